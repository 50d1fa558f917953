// A minimal ccxt bot: no throttle, no order stream, and the socket for orders where ccxt can use it.
import { Socket } from 'node:net';
import { base58 } from '@scure/base';
import ccxt from 'ccxt';
import { job, Quote } from './quote.js';

const { credentials, endpoints } = job;
const size = Number(job.size);

/** ccxt defaults to the live venue, so any connection but to the simulated one ends the process. */
function guardConnections() {
  const { connect } = Socket.prototype;
  Socket.prototype.connect = function (...args) {
    const [first, second] = args.flat();
    const target = typeof first === 'object' ? `${first.host}:${first.port}` : `${second}:${first}`;
    if (target === job.address) return connect.apply(this, args);
    console.error(`ccxt turned to ${target}, which is not the simulated venue`);
    process.exit(1);
  };
}

function pacifica() {
  const { account, privateKey, apiKey } = credentials;
  const signer = base58.encode(base58.decode(privateKey).slice(32));
  const client = new ccxt.pro.pacifica({
    privateKey,
    walletAddress: account,
    enableRateLimit: false,
    options: { builderFee: false, apiKey, ...(signer !== account && { agentAddress: signer }) },
  });
  const origin = `http://${job.address}`;
  const urls = { public: origin, private: origin, ws: { public: endpoints.ws } };
  client.urls = { api: urls, test: urls };
  const symbol = 'ETH/USDC:USDC';
  let order;
  const place = async (price) => {
    order = await client.createOrderWs(symbol, 'limit', 'buy', size, price, { timeInForce: 'ALO' });
  };
  const amend = async (price) => {
    order = await client.editOrderWs(order.id, symbol, 'limit', 'buy', size, price);
  };
  return { client, symbol, place, amend };
}

function bitget() {
  const uta = job.kind === 'bitget-unified';
  const client = new ccxt.pro.bitget({
    apiKey: credentials.key,
    secret: credentials.secret,
    password: credentials.passphrase,
    enableRateLimit: false,
    options: { uta, defaultType: 'swap', fetchMarkets: { types: ['swap'] } },
  });
  const { api } = client.urls;
  for (const [name, value] of Object.entries(api)) {
    if (typeof value === 'string') api[name] = endpoints.rest;
    else for (const key of Object.keys(value)) value[key] = endpoints.ws + new URL(value[key]).pathname;
  }
  client.has.fetchCurrencies = false;
  const symbol = 'ETH/USDT:USDT';
  let count = 0;
  const place = (price) =>
    client.createOrder(symbol, 'limit', 'buy', size, price, { postOnly: true, clientOrderId: 'q0' });
  // Classic's reply does not name the new order, so the client id has to.
  const ids = () =>
    uta ? { clientOrderId: 'q0' } : { clientOrderId: `q${count}`, newClientOid: `q${++count}` };
  const amend = (price) => client.editOrder(undefined, symbol, 'limit', 'buy', size, price, ids());
  return { client, symbol, place, amend };
}

/** ccxt's Deribit client reads the book from the socket, and sends orders over HTTP. */
function deribit() {
  const client = new ccxt.pro.deribit({
    apiKey: credentials.clientId,
    secret: credentials.clientSecret,
    enableRateLimit: false,
    options: { watchOrderBookForSymbols: { interval: 'raw' } },
  });
  client.urls.api = { rest: `http://${job.address}`, ws: endpoints.ws };
  client.has.fetchCurrencies = false;
  // ccxt's nonce is the millisecond, which two amends can share here.
  let nonce = Date.now();
  client.nonce = () => ++nonce;
  const symbol = 'ETH/USDC:USDC';
  const flags = { post_only: true, reject_post_only: true };
  let order;
  const place = async (price) => {
    order = await client.createOrder(symbol, 'limit', 'buy', size, price, flags);
  };
  const amend = (price) => client.editOrder(order.id, symbol, 'limit', 'buy', size, price, flags);
  return { client, symbol, place, amend };
}

guardConnections();
const { client, symbol, place, amend } = ({ pacifica, 'deribit-json-rpc': deribit }[job.kind] ?? bitget)();
// ccxt refuses a ws:// URL until this has been called.
await client.loadHttpProxyAgent();
await client.loadMarkets();

const answered = () => quote.onAnswer();
const quote = new Quote(
  (price) => place(Number(price)).then(answered),
  (price) => amend(Number(price)).then(answered),
);
for (;;) {
  const { bids, asks } = await client.watchOrderBook(symbol);
  quote.onBook(bids[0][0], asks[0][0]);
}
