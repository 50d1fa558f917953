import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { type WebSocket, WebSocketServer } from 'ws';

const FILE = fileURLToPath(
  new URL('../../../../shared/market-data/binance-futures_frames_ETHUSDT.txt.gz', import.meta.url),
);
export const HAS_FRAMES = existsSync(FILE);

const ETHUSDT = {
  symbol: 'ETHUSDT',
  pair: 'ETHUSDT',
  contractType: 'PERPETUAL',
  deliveryDate: 4133404800000,
  status: 'TRADING',
  baseAsset: 'ETH',
  quoteAsset: 'USDT',
  marginAsset: 'USDT',
  filters: [
    { filterType: 'PRICE_FILTER', tickSize: '0.01' },
    { filterType: 'LOT_SIZE', stepSize: '0.001', minQty: '0.001' },
  ],
};

/** The recorded payloads of one kind, such as `bookTicker`, oldest first. */
export function frames(kind: string) {
  return gunzipSync(readFileSync(FILE))
    .toString()
    .split('\n')
    .filter((line) => line.includes(`"e":"${kind}"`))
    .map((line) => JSON.parse(line.slice(line.indexOf(' '))).data);
}

/** As much of Binance's USD-M futures as ccxt needs for public prices, on loopback. */
export async function startBinance() {
  const subscribers = new Map<WebSocket, string>();
  const visits: { path: string; from: string | undefined }[] = [];
  const note = ({ url = '', socket }: IncomingMessage) =>
    visits.push({ path: url, from: socket.remoteAddress });
  const state = { answers: true, book: { lastUpdateId: 1, bids: [['1', '1']], asks: [['2', '1']] } };
  const server = createServer((request, response) => {
    note(request);
    if (!state.answers) return;
    const path = request.url?.split('?')[0] ?? '';
    const body = { '/fapi/v1/exchangeInfo': { symbols: [ETHUSDT] }, '/fapi/v1/depth': state.book }[path];
    response.writeHead(body ? 200 : 404).end(JSON.stringify(body ?? {}));
  });
  const sockets = new WebSocketServer({ server }).on('connection', (socket, request) => {
    note(request);
    socket.on('close', () => subscribers.delete(socket)).on('error', () => undefined);
    socket.on('message', (text) => {
      const { id, params } = JSON.parse(String(text));
      socket.send(JSON.stringify({ result: null, id }));
      subscribers.set(socket, params[0].split('@')[1]);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  let timer: NodeJS.Timeout | undefined;
  const send = (stream: string, payload: object) => {
    for (const [socket, wanted] of subscribers) if (wanted === stream) socket.send(JSON.stringify(payload));
  };
  const dropConnections = () => {
    for (const socket of sockets.clients) socket.terminate();
    server.closeAllConnections();
  };
  onTestFinished(() => {
    clearInterval(timer);
    dropConnections();
    server.close();
  });
  return {
    endpoints: { rest: `http://${host}`, ws: `ws://${host}` },
    state,
    visits,
    send,
    dropConnections,
    isSubscribed: (stream: string) => [...subscribers.values()].includes(stream),
    /** Sends the recorded best prices round and round, stamped with the present time. */
    play(): void {
      const tickers = frames('bookTicker');
      let sent = 0;
      timer = setInterval(
        () => send('bookTicker', { ...tickers[sent++ % tickers.length], E: Date.now() }),
        20,
      );
    },
    /** Sends nothing more, and keeps the connections open. */
    stall: () => clearInterval(timer),
  };
}
