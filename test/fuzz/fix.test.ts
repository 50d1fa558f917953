import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Decoder } from '../../src/venues/deribit/fix/decoder.js';
import { encodeFrame, field, SOH } from '../../src/venues/deribit/fix/encoder.js';
import { FixError } from '../../src/venues/deribit/fix/fields.js';
import { formatTime, parseTime } from '../../src/venues/deribit/fix/time.js';
import { attempt, damaged, place, places, runs, split } from './inputs.js';

const TAGS = [44, 58, 268, 269, 270, 100_010];
const TOKENS = [SOH, '=', '-', '.', 'e', '0', '9', `95=3${SOH}96=`, `10=000${SOH}`, `8=FIX.4.4${SOH}9=`];

const values = fc.constantFrom('0', '1', '2', '2681.50', '-.5', '1e-8', 'a=b', '\xe9', '8=FIX.4.4', '');
const fieldLists = fc.array(fc.tuple(fc.constantFrom(...TAGS), values), { maxLength: 8 });
const bodyOf = (list) => field(35, 'W') + list.map(([tag, value]) => field(tag, value)).join('');
const streams = fc.array(fieldLists, { minLength: 1, maxLength: 4 });
const framesOf = (lists) => lists.map((list) => encodeFrame(bodyOf(list)));

function decode(text: string, at: readonly number[] = []) {
  const decoder = new Decoder();
  const messages = [];
  for (const piece of split(Buffer.from(text, 'latin1'), at)) {
    const { messages: more, error } = decoder.push(piece);
    messages.push(...more);
    if (error) return { messages, error };
  }
  return { messages, error: undefined };
}

describe('the FIX codec', () => {
  it('gives every whole frame of a stream that is split and cut, and nothing of the rest', () => {
    const property = fc.property(streams, place, places, (lists, end, at) => {
      const frames = framesOf(lists);
      const text = frames.join('').slice(0, end % (frames.join('').length + 1));
      const whole = lists.filter((_, index) => frames.slice(0, index + 1).join('').length <= text.length);
      const { messages, error } = decode(text, at);
      expect(error).toBeUndefined();
      expect(messages.map(({ fields }) => TAGS.map((tag) => fields.get(tag)))).toEqual(
        whole.map((list) => TAGS.map((tag) => list.find(([one]) => one === tag)?.[1] || undefined)),
      );
    });
    fc.assert(property, runs(200));
  });

  it('reads a damaged stream the same way whatever the split', () => {
    const texts = damaged(
      streams.map((lists) => framesOf(lists).join('')),
      TOKENS,
    );
    const property = fc.property(texts, places, (text, at) => {
      expect(decode(text, at)).toEqual(decode(text));
    });
    fc.assert(property, runs(200));
  });

  it('reads each field of a damaged body under a true checksum exactly, or throws a FixError', () => {
    const property = fc.property(damaged(fieldLists.map(bodyOf), TOKENS), (body) => {
      const { messages, error } = decode(encodeFrame(body));
      expect(messages.length).toBe(error ? 0 : 1);
      for (const { fields } of messages) {
        const entries = attempt(() => fields.group(268, 269), FixError) ?? [];
        for (const [entry, tag] of [fields, ...entries].flatMap((one) => TAGS.map((tag) => [one, tag]))) {
          for (const reader of ['count', 'float', 'decimal', 'positive']) {
            const value = attempt(() => entry[reader](tag), FixError);
            if (value === undefined) continue;
            expect(Number.isFinite(Number(value)) && Number(value) === Number(entry.get(tag))).toBe(true);
          }
        }
      }
    });
    fc.assert(property, runs(200));
  });

  it('reads a damaged time as the moment that it spells, or not at all', () => {
    const times = fc.integer({ min: 0, max: 4e12 }).map(formatTime);
    const twoDigits = fc.nat(32).map((value) => String(value).padStart(2, '0'));
    const odd = fc
      .array(twoDigits, { minLength: 3, maxLength: 3 })
      .map(([month, day, hour]) => `2027${month}${day}-${hour}:00:00`);
    const property = fc.property(fc.oneof(odd, damaged(times, TOKENS)), (text) => {
      const timeMs = parseTime(text);
      if (timeMs !== undefined) expect(formatTime(timeMs).slice(0, 17)).toBe(text.slice(0, 17));
    });
    fc.assert(property, { ...runs(500), examples: [['20270230-10:00:00.000']] });
  });
});
