import { WebSocket } from 'ws';
import { job, Quote, Side } from './quote.js';

const { symbol, size, credentials } = job;
const socket = new WebSocket(job.endpoints.ws, { perMessageDeflate: false });
const bids = new Side(Math.max);
const asks = new Side(Math.min);
let requestId = 0;
let orderId;

function send(method, members) {
  socket.send(`{"jsonrpc":"2.0","id":${++requestId},"method":"${method}","params":{${members}}}`);
}

const terms = `"amount":${size},"post_only":true,"reject_post_only":true`;
const quote = new Quote(
  (price) => send('private/buy', `"instrument_name":"${symbol}","price":${price},${terms}`),
  (price) => send('private/edit', `"order_id":"${orderId}","price":${price},${terms}`),
);

socket.on('open', () => {
  const key = `"client_id":"${credentials.clientId}","client_secret":"${credentials.clientSecret}"`;
  send('public/auth', `"grant_type":"client_credentials",${key}`);
});
socket.on('message', (bytes) => {
  const { params, result, error } = JSON.parse(bytes.toString());
  if (params) {
    for (const [, price, amount] of params.data.bids) bids.set(price, amount);
    for (const [, price, amount] of params.data.asks) asks.set(price, amount);
    quote.onBook(bids.best, asks.best);
  } else if (error) {
    throw new Error(`refused: ${bytes}`);
  } else if (result.access_token) {
    send('public/subscribe', `"channels":["book.${symbol}.raw"]`);
  } else if (result.order) {
    orderId = result.order.order_id;
    quote.onAnswer();
  }
});
