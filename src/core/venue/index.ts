export * from './commands.js';
export * from './dialect.js';
export * from './events.js';
export * from './funds.js';
export * from './instrument.js';
export * from './queries.js';
