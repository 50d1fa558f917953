import type { Unsubscribe } from './listeners.js';
import type { WireRequest, WireResponse, WireServer } from './wire.js';

/** A proxy in front of a venue, which answers some requests with an HTML page of its own. */
export class ErrorPages {
  private readonly rules = new Set<{ readonly pathPart: string; readonly status: number }>();

  add(pathPart: string, status: number): Unsubscribe {
    const rule = { pathPart, status };
    this.rules.add(rule);
    return () => this.rules.delete(rule);
  }

  before(server: WireServer): WireServer {
    const [http, upgrade] = [server.http?.bind(server), server.upgrade?.bind(server)];
    return {
      ...(http && { http: (request: WireRequest) => this.pageFor(request) ?? http(request) }),
      ...(upgrade && { upgrade: (request: WireRequest) => this.pageFor(request) ?? upgrade(request) }),
      ...(server.tcp && { tcp: server.tcp.bind(server) }),
    };
  }

  private pageFor({ path }: WireRequest): WireResponse | undefined {
    for (const { pathPart, status } of this.rules) {
      if (!path.includes(pathPart)) continue;
      const title = `${status} The request could not be passed on`;
      const body = `<html>\r\n<head><title>${title}</title></head>\r\n<body><h1>${title}</h1></body>\r\n</html>\r\n`;
      return { status, headers: { 'content-type': 'text/html' }, body };
    }
    return undefined;
  }
}
