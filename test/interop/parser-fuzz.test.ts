import { vi } from 'vitest';

// The properties of `npm test`, on another seed and thirty times as many inputs.
vi.stubEnv('FUZZ_SEED', process.env.FUZZ_SEED ?? '2');
vi.stubEnv('FUZZ_SCALE', process.env.FUZZ_SCALE ?? '30');

await import('../fuzz/csv.test.js');
await import('../fuzz/fix.test.js');
await import('../fuzz/http.test.js');
await import('../fuzz/json.test.js');
