/**
 * What a market is allowed to do. People and the risk limits set it, and it survives a restart.
 * `paused` is a person's choice; `halted` asks for a look before anyone resumes.
 */
export type Mode = 'quoting' | 'reduce-only' | 'paused' | 'halted';
