export * from './grid.js';
export * from './qty.js';
export * from './side.js';
