// Preloaded into the bot and its children: a connection beyond loopback is noted in a file, and never made.
const { appendFileSync } = require('node:fs');
const { Socket } = require('node:net');

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [{ host }] = args.flat();
  if (host === '127.0.0.1') return connect.apply(this, args);
  appendFileSync(process.env.ESCAPES_FILE, `${host}\n`);
  throw new Error(`${host} is not on loopback`);
};
