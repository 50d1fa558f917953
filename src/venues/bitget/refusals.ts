import type { Outcome, RejectReason } from '../../core/venue/commands.js';
import { describeError } from '../transport/json.js';

/** One table serves both kinds of account, since Classic's codes turn up on Unified too. */
const CODES: Readonly<Partial<Record<RejectReason, string>>> = {
  'rate-limit': '429 25004',
  'symbol-rate-limit': '40500',
  expired: '40005 40008',
  'not-found': '40109 40768 43001 45057 22001 43004 45031 45055 25204 24056',
  'not-amendable': '40922 25568 25569',
  // The last two say that a modify changes nothing, so an earlier one has landed unseen.
  busy: '45129 25113 25114 25572 25573 25653 40923 25571',
  'bad-price':
    '45115 45035 43028 25244 22046 22047 40815 40816 25205 25206 41117 41118 40820 40821 25654 25655',
  'bad-size': '22034 22038 43027 45110 45111 45112 25207 25208 25567 25610 25611 25241',
  'no-funds':
    '25202 43012 40754 40798 45002 12001 25203 40800 40762 25230 25233 40715 40763 45120 25234 25235 40930',
  'too-many-orders': '40723 40761 45118 25211',
  'market-closed': '25100 25101 25102 25106 25108 40200 40844 41114 45043 22043 22067',
};

/** A refusal that will be repeated until a person acts. */
export interface Obstacle {
  readonly scope: 'account' | 'symbol';
  readonly remedy: string;
}

const RESTRICTED_CODES = '40022 40710 40760 45009 25006 25007 25008 25012';
const DELISTED_CODES = '25104 40309 40845 41113';
const MARGIN_MODE_CODES = '45117 40716 22005 22069 22070';

const OBSTACLES: readonly (readonly [codes: string, scope: Obstacle['scope'], remedy: string])[] = [
  [
    '40099',
    'account',
    'The key belongs to the other environment: `environment: test` needs a demo key, and `live` a live one.',
  ],
  [
    '40001 40002 40006 40009 40011 40012 40036 40037',
    'account',
    'Check the key, secret and passphrase. `environment: test` needs a demo key, and `live` a live one.',
  ],
  ['40018 40038', 'account', "Add this machine's IP address to those that the key allows."],
  ['40014 25620', 'account', 'Let the key trade futures and, on a Unified account, read account management.'],
  ['40085', 'account', 'The account is Unified: set `account` to `auto` or `unified`.'],
  ['40084 25245', 'account', 'The account is Classic: set `account` to `auto` or `classic`.'],
  [
    RESTRICTED_CODES,
    'account',
    'The account is restricted, at risk or in liquidation: look at it on Bitget.',
  ],
  [
    '40774 40775 43075 45020 45021 45109 25236 25237 25238',
    'account',
    'The account has left one-way mode: change the position mode back in the futures settings.',
  ],
  [
    MARGIN_MODE_CODES,
    'symbol',
    "The symbol does not take this margin mode: set `marginMode` to the symbol's own, or close its position and orders.",
  ],
  ['25223 25150', 'symbol', "Lower the symbol's leverage on Bitget."],
  [
    `${DELISTED_CODES} 25105 45119 25013`,
    'symbol',
    'The symbol is delisted, or closed to opening or to the API: remove the market, or resume it once it reopens.',
  ],
];

/** Timeouts and faults inside the venue, after which the request may yet have taken effect. */
const FAULTS = '40010 40015 40725 40808 40908 40910 45001 25000 25001 25003';
/** An order with this client id is open, so it must not be forgotten. */
const DUPLICATE_ID = '40786 43118 45034 25212';
/** A parameter or a path that the venue does not take. */
const BAD_REQUEST = '40017 40019 40020 400172 40034 40404 25200';

export interface Failure {
  /** The venue's code. Undefined when no answer of the venue's could be read. */
  readonly code: string | undefined;
  readonly detail: string;
}

function isAmong(codes: string, { code }: Failure): boolean {
  return code !== undefined && codes.split(' ').includes(code);
}

export function obstacleOf(failure: Failure): Obstacle | undefined {
  const row = OBSTACLES.find(([codes]) => isAmong(codes, failure));
  return row && { scope: row[1], remedy: row[2] };
}

export function remedyForRead(error: unknown): string {
  const usual = "The bot goes on trying. If it lasts, check the key's permissions and `endpoints`.";
  return obstacleOf(failureIn(error))?.remedy ?? usual;
}

export function reasonOf(failure: Failure): RejectReason {
  const obstacle = obstacleOf(failure);
  if (obstacle) return obstacle.scope === 'account' ? 'not-authorised' : 'market-closed';
  const row = Object.entries(CODES).find(([, codes]) => isAmong(codes, failure));
  return (row?.[0] as RejectReason | undefined) ?? 'other';
}

/** The venue's words, and the remedy where there is one. */
export function explain(failure: Failure): string {
  const obstacle = obstacleOf(failure);
  return obstacle ? `${failure.detail}. ${obstacle.remedy}` : failure.detail;
}

export function outcomeOf(failure: Failure): Outcome {
  const unknown = failure.code === undefined || isAmong(FAULTS, failure) || isAmong(DUPLICATE_ID, failure);
  const detail = explain(failure);
  return unknown ? { kind: 'unknown', detail } : { kind: 'refused', reason: reasonOf(failure), detail };
}

export function isWrongMarginMode(failure: Failure): boolean {
  return isAmong(MARGIN_MODE_CODES, failure);
}

/** A liquidation ends, and the bot must still be there to book it. A key that is refused stays so. */
export function isKeyRefused(failure: Failure): boolean {
  return obstacleOf(failure)?.scope === 'account' && !isAmong(RESTRICTED_CODES, failure);
}

/** How a query may be refused that names a symbol which has expired. */
export function isSymbolGone(failure: Failure): boolean {
  return isAmong(`${DELISTED_CODES} 40034 25100 25102`, failure);
}

/** Market-maker accounts may not send reduce-only orders. */
export function isReduceOnlyBarred({ code }: Failure): boolean {
  return code === '22057';
}

export function isBadRequest(failure: Failure): boolean {
  return isAmong(BAD_REQUEST, failure);
}

/** A query that the venue refused or did not answer. */
export class RequestError extends Error {
  constructor(
    path: string,
    readonly failure: Failure,
  ) {
    super(`Bitget ${path}: ${explain(failure)}`);
  }
}

export function failureIn(error: unknown): Failure {
  return error instanceof RequestError ? error.failure : { code: undefined, detail: describeError(error) };
}
