import type { Account, Deal } from './account.js';
import { bookRows, bookView } from './books.js';
import type { FineryContext } from './context.js';
import { CODE, missing, type Params, Rejection } from './protocol.js';

const MAX_PAGE = 250n;
const FILTERS = ['all', 'subaccounts', 'external'];

/** The reply to a method that changes nothing. */
export function query(context: FineryContext, account: Account, method: string, params: Params): unknown {
  const { catalog, switches } = context;
  if (!FILTERS.includes(params.text('filter') ?? 'all')) throw new Rejection(CODE.badParameter, 'filter');
  switch (method) {
    case 'instruments':
      return [catalog.currencyRows(6), catalog.instrumentRows(), []];
    case 'book': {
      const listing = catalog.named(params.text('instrument') ?? missing('instrument'));
      return bookRows(listing, bookView(listing, params.flag('tradable') ?? false, switches));
    }
    case 'positions':
      return account.snapshot();
    case 'dealHistory':
      return dealHistory(context, account, params);
    case 'climits':
      return account.credit.rows();
    case 'limits':
      if (!switches.globalLimits) throw new Rejection(CODE.notImplemented);
      return account.credit.globalRows();
    default:
      throw new Rejection(CODE.notImplemented);
  }
}

function dealHistory(context: FineryContext, account: Account, params: Params): unknown[] {
  const symbols = readSymbols(context, params);
  const counterparties = params.integers('counterpartyIds') ?? [];
  const [till, fromMs, toMs] = ['till', 'from', 'to'].map((name) => params.integer(name));
  const limit = params.integer('limit', 1n) ?? MAX_PAGE;
  const matches = ({ id, fill, counterpartyId }: Deal): boolean =>
    (till === undefined || id < till) &&
    (fromMs === undefined || fill.atMs >= fromMs) &&
    (toMs === undefined || fill.atMs < toMs) &&
    (symbols.length === 0 || symbols.includes(fill.order.symbol)) &&
    (counterparties.length === 0 || counterparties.includes(BigInt(counterpartyId)));
  const latest = account.deals.filter(matches).slice(-Number(limit < MAX_PAGE ? limit : MAX_PAGE));
  if (context.switches.historyNewestFirst) latest.reverse();
  return latest.map((deal) => account.dealRow(deal));
}

/** Documented as a list, and sent as one name in the official example. */
function readSymbols({ catalog }: FineryContext, params: Params): string[] {
  return [params.unchecked('instrument') ?? []].flat().map((name: unknown) => {
    if (typeof name !== 'string') throw new Rejection(CODE.badParameter, 'instrument');
    return catalog.named(name).market.symbol;
  });
}
