import type { DestinationStream } from 'pino';
import { prettyFactory } from 'pino-pretty';
import { type Block, isBlock } from '../../config/checker.js';
import { standardStream } from '../../ops/log.js';
import { plain } from './status.js';

/** The log for a person at a terminal. Its lines arrive as JSON, with their secrets masked already. */
export function readableLog(): DestinationStream {
  const stream = standardStream('stdout');
  const format = lineFormatter(process.stdout.hasColors());
  return { write: (line) => stream.write(format(line)) };
}

export function lineFormatter(colorize: boolean): (line: string) => string {
  return prettyFactory({
    colorize,
    translateTime: 'UTC:HH:MM:ss',
    hideObject: true,
    messageFormat: describe,
  });
}

function describe({ level: _level, time: _time, msg, venue, market, err, ...fields }: Block): string {
  const subject = market ?? venue;
  const words =
    msg === 'fill' && isBlock(fields.fill) ? [describeFill(fields.fill)] : [msg, ...pairs(fields)];
  const lines = [
    `${subject === undefined ? '' : `[${subject}] `}${words.join('  ')}`,
    ...(err === undefined ? [] : String(isBlock(err) ? (err.stack ?? err.message) : err).split('\n')),
  ];
  // A venue's words must not move the cursor, or pass for a line of ours.
  return lines.map(plain).join('\n    ');
}

function describeFill({ side, size, price, maker, fee, forced }: Block): string {
  const notes = [forced ? `forced: ${forced}` : maker ? 'maker' : 'taker', ...(fee ? [`fee ${fee}`] : [])];
  return `${side === 'bid' ? 'bought' : 'sold'} ${size} at ${price} (${notes.join(', ')})`;
}

function pairs(fields: Block): string[] {
  return Object.entries(fields).flatMap(([key, value]) => {
    if (isBlock(value)) return pairs(value);
    if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value.join('; ');
    if (key === 'detail') return String(value);
    return `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`;
  });
}
