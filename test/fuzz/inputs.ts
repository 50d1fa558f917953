import fc from 'fast-check';

/** `FUZZ_SCALE=100 FUZZ_SEED=7 npx vitest run test/fuzz` goes further than `npm test` does. */
export function runs(count: number) {
  return { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: count * Number(process.env.FUZZ_SCALE ?? 1) };
}

/** A place in an input of any length. fast-check's own integers crowd at their bounds. */
export const place = fc.noBias(fc.nat(99_999));
export const places = fc.array(place, { maxLength: 12 });

export function split(bytes: Buffer, at: readonly number[]) {
  const cuts = [0, ...at.map((one) => one % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  return cuts
    .slice(1)
    .map((end, index) => bytes.subarray(cuts[index], end))
    .filter((piece) => piece.length > 0);
}

/** Texts with a few stretches dropped, or replaced by any byte or by one of the format's own `tokens`. */
export function damaged(texts: fc.Arbitrary<string>, tokens: readonly string[]) {
  const byte = fc.nat(255).map((code) => String.fromCharCode(code));
  const edit = fc.tuple(
    place,
    fc.nat(3),
    fc.oneof(byte, fc.constantFrom('', ...tokens), fc.constantFrom(...tokens)),
  );
  return fc.tuple(texts, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([text, edits]) =>
    edits.reduce((rest, [at, dropped, added]) => {
      const start = at % (rest.length + 1);
      return rest.slice(0, start) + added + rest.slice(start + dropped);
    }, text),
  );
}

/** The reader's result, or undefined if it throws the one kind of error that it may. */
export function attempt<Value>(read: () => Value, allowed: new (message: string) => Error) {
  try {
    return read();
  } catch (error) {
    if (error instanceof allowed && /^.{10,300}$/s.test(error.message)) return undefined;
    throw error;
  }
}
