import { createRequire } from 'node:module';

/** Firewalls in front of venues may refuse a request that has none. */
export const USER_AGENT = `requote/${createRequire(import.meta.url)('requote/package.json').version}`;
