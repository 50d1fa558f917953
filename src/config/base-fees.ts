import type { Instrument } from '../core/venue/instrument.js';

/** The base tier for perpetuals, on the venues whose fees a live bot reads from the account. */
export const BASE_FEES: Readonly<Record<string, Pick<Instrument, 'makerFeeBps' | 'takerFeeBps'>>> = {
  bitget: { makerFeeBps: 2, takerFeeBps: 6 },
  pacifica: { makerFeeBps: 1.5, takerFeeBps: 4 },
};
