import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Logger } from 'pino';
import type { HttpConfig } from '../../config/config.js';
import { errorCode, errorMessage, InputError } from '../../input/error.js';
import { SAMPLE_INTERVAL_MS } from './activity.js';
import { readAsset } from './assets.js';
import { refuseOversized } from './body.js';
import { localUrl, readOrCreateToken, removeAddress, writeAddress } from './files.js';
import { Guard } from './guard.js';
import { jsonReply, Refusal, type Reply, textReply } from './reply.js';
import { type ApiParts, apiRoutes, type Route } from './routes.js';

export interface HttpOptions extends ApiParts {
  readonly metrics: { readonly contentType: string; render(): Promise<string> };
  readonly log: Logger;
}

export interface HttpServer {
  readonly url: string;
  /** Opens the status page signed in. It holds the token, so only the demo prints it, and never to the log. */
  readonly link: string;
  close(): Promise<void>;
}

const FITS_HEADER = /^[!-~]([ -~]*[!-~])?$/;
const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT_MS = 10_000;

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    // The browser itself then refuses to turn a string into markup.
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

const LISTEN_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use; stop the program that has it, or choose another http.port',
  EACCES: 'permission denied; choose an http.port above 1023',
  EADDRNOTAVAIL: 'this machine has no such address; check http.host',
  ENOTFOUND: 'there is no such host; check http.host',
};

/** Serves health, metrics, the status page and the control API. */
export async function startHttp(options: HttpOptions): Promise<HttpServer> {
  const { config, engine, activity, log } = options;
  const token = config.http.token ?? readOrCreateToken(config.dataDir);
  // Better to learn now than when a halt is refused.
  if (!FITS_HEADER.test(token)) {
    throw new InputError(
      'the control token cannot be sent in a header; use printable ASCII in http.token, with no space at either end',
    );
  }
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS, connectionsCheckingInterval: 2000 });
  server.maxConnections = MAX_CONNECTIONS;
  const { address, port } = await listen(server, config.http);
  const handler = new Handler(options, token, new Guard(config.http, token, address));
  server.on('request', (request, response) => void handler.serve(request, response));
  // Running out of file descriptors, say, must not take the bot down with its orders resting.
  server.on('error', (error) =>
    log.error({ error: error.message }, 'the HTTP server could not take a connection'),
  );

  const url = localUrl(address, port);
  try {
    writeAddress(config.dataDir, url);
  } catch (error) {
    server.close();
    throw error;
  }
  const sampler = setInterval(() => activity.sample(engine.markets), SAMPLE_INTERVAL_MS).unref();
  return {
    url,
    link: `${url}/#token=${encodeURIComponent(token)}`,
    async close(): Promise<void> {
      clearInterval(sampler);
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
      removeAddress(config.dataDir);
    },
  };
}

async function listen(server: Server, { host, port }: HttpConfig): Promise<AddressInfo> {
  try {
    await once(server.listen(port, host), 'listening');
    return server.address() as AddressInfo;
  } catch (error) {
    const fault = LISTEN_FAULTS[errorCode(error)] ?? errorMessage(error);
    throw new InputError(`cannot listen on ${host}:${port}: ${fault}`);
  }
}

class Handler {
  private readonly routes: ReadonlyMap<string, Route>;

  constructor(
    private readonly options: HttpOptions,
    private readonly token: string,
    private readonly guard: Guard,
  ) {
    this.routes = apiRoutes(options);
  }

  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { status, contentType, body } = await this.answer(request).catch((error: unknown) =>
      this.fail(error),
    );
    if (status === 401) response.setHeader('www-authenticate', 'Bearer');
    // Keeping the connection would mean reading the rest of a body that was refused.
    if (status >= 400 && !request.complete) response.setHeader('connection', 'close');
    response.writeHead(status, { ...HEADERS, 'content-type': contentType }).end(body);
  }

  private async answer(request: IncomingMessage): Promise<Reply> {
    const [, path = '', query = ''] = /^([^?]*)\??(.*)$/.exec(request.url ?? '') ?? [];
    refuseOversized(Number(request.headers['content-length'] ?? 0));
    // A link from another site, such as a dashboard, may open the page.
    const opensPage = path === '/' && request.headers['sec-fetch-dest'] === 'document';
    if (!opensPage) this.guard.refuseCrossSite(request);
    const route = this.routes.get(path);
    const method = route?.method ?? 'GET';
    if (request.method?.replace('HEAD', 'GET') !== method)
      throw new Refusal(405, `this path takes ${method} only`);

    const probe = await this.answerProbe(path);
    if (probe) return probe;
    this.guard.refuseForeignHost(request);
    if (path.startsWith('/assets/')) return readAsset(path.slice('/assets/'.length));
    const allowed = method === 'POST' ? this.guard.hasToken(request) : this.guard.mayRead(request);
    // The page holds no data of its own. Sent with the refusal, it asks for the token.
    if (path === '/') return { ...(await readAsset('index.html')), status: allowed ? 200 : 401 };
    if (!allowed) {
      throw new Refusal(
        401,
        'the token is missing or wrong; it is http.token, or in control-token in dataDir',
      );
    }
    if (!route) throw new Refusal(404, 'there is no such path; the status page is at /');
    return this.json(200, await route.answer(request, new URLSearchParams(query)));
  }

  /** Prometheus and Kubernetes come without a token, and by whatever name they know the bot. */
  private async answerProbe(path: string): Promise<Reply | undefined> {
    const { metrics } = this.options;
    switch (path) {
      case '/healthz':
        return textReply(200, 'ok\n');
      case '/readyz':
        return this.options.ready() ? textReply(200, 'ready\n') : textReply(503, 'not ready\n');
      case '/metrics':
        return { status: 200, contentType: metrics.contentType, body: await metrics.render() };
      default:
        return undefined;
    }
  }

  private fail(error: unknown): Reply {
    if (error instanceof Refusal) return this.json(error.status, { error: error.message });
    this.options.log.error({ error: errorMessage(error) }, 'an HTTP request failed');
    return this.json(500, { error: "the request failed; the bot's log has the cause" });
  }

  private json(status: number, value: unknown): Reply {
    const secrets = [...this.options.config.secrets, this.token];
    return jsonReply(status, value, secrets);
  }
}
