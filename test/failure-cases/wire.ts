import type { SimKind } from '../../src/sim/venue.js';
import type { Desk } from '../contract/desk.js';
import type { Connection, Fault, WireMessage } from '../support/virtual-network.js';

const SOH = '\x01';
const FIX_START = `8=FIX.4.4${SOH}`;
/** Sender, target, sequence number and time. */
const FIX_SESSION_TAGS = /^(49|56|34|52)=/;

const BITGET_BOOK = /"(channel|topic)":"books\d*"/;
const BOOK_DATA: Record<SimKind, RegExp> = {
  finery: /^\["B"/,
  bitget: BITGET_BOOK,
  'bitget-unified': BITGET_BOOK,
  pacifica: /"channel":"(book|bbo)"/,
  deribit: new RegExp(`${SOH}35=[WX]${SOH}`),
  'deribit-json-rpc': /"channel":"(book|quote|ticker)\./,
};

/** What only the connection for orders and fills ever sends. */
const TRADING_HELLO: Record<SimKind, RegExp> = {
  finery: /"feed":"O"/,
  bitget: /"op":"login"/,
  'bitget-unified': /"op":"login"/,
  pacifica: /account_order_updates/,
  deribit: new RegExp(`${SOH}35=AD${SOH}`),
  'deribit-json-rpc': /"user\.(changes|orders)\./,
};

type Rule = (message: WireMessage) => Fault | undefined;

/** A desk's virtual network, in terms that mean the same on every venue. Make it before the bot starts. */
export class Wire {
  /** Decide the fate of what the venue sends. */
  fromVenue: Rule | undefined;
  toVenue: Rule | undefined;
  private readonly tradingIds = new Set<number>();

  constructor(private readonly desk: Desk) {
    desk.rig.network.onMessage = (message) => {
      if (message.direction === 'to-client') return this.fromVenue?.(message);
      if (TRADING_HELLO[desk.kind].test(message.data)) this.tradingIds.add(message.connection.id);
      return this.toVenue?.(message);
    };
  }

  readonly isTrading = (connection: Connection): boolean => this.tradingIds.has(connection.id);

  isBook({ connection, data }: WireMessage): boolean {
    return connection.kind !== 'http' && BOOK_DATA[this.desk.kind].test(data);
  }

  /** Replies and events about orders and fills, and the answers to queries. */
  isAccountNews(message: WireMessage): boolean {
    return (
      message.connection.kind === 'http' || (this.isTrading(message.connection) && !this.isBook(message))
    );
  }
}

export function isSocket(connection: Connection): boolean {
  return connection.kind !== 'http';
}

/** As if it had never been sent. FIX would notice a gap, so there a heartbeat takes its place. */
export function withhold(message: WireMessage): Fault {
  return message.connection.kind === 'tcp' ? substitute(message, `35=0${SOH}`) : { kind: 'drop' };
}

/** Delivers other content in a message's place, on FIX under that message's sequence number. */
export function substitute({ connection, data }: WireMessage, content: string): Fault {
  if (connection.kind !== 'tcp') return { kind: 'replace', data: content };
  const [type, ...body] = fixFields(content).filter((field) => !FIX_SESSION_TAGS.test(field));
  const session = fixFields(data).filter((field) => FIX_SESSION_TAGS.test(field));
  const fields = [type, ...session, ...body].join(SOH) + SOH;
  const frame = `${FIX_START}9=${fields.length}${SOH}${fields}`;
  const checksum = Buffer.from(frame, 'latin1').reduce((sum, byte) => sum + byte, 0) % 256;
  return { kind: 'replace', data: `${frame}10=${String(checksum).padStart(3, '0')}${SOH}` };
}

function fixFields(frame: string): string[] {
  return frame.split(SOH).filter((field) => field !== '' && !/^(8|9|10)=/.test(field));
}
