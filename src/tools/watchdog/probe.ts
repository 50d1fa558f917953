import type { Config } from '../../config/config.js';
import { localUrl, readAddress } from '../../ops/http/files.js';
import type { Network } from '../../venues/transport/network.js';

/** Where the config says that the service listens. With port 0, only the service's own note tells. */
export function serviceUrl({ http, dataDir }: Config): string | undefined {
  if (http.port !== 0) return localUrl(http.host, http.port);
  try {
    return readAddress(dataDir);
  } catch {
    return undefined;
  }
}

/** Whether the service's event loop answers. A frozen process still accepts connections, and says nothing. */
export async function isAlive(network: Network, url: string, timeoutMs: number): Promise<boolean> {
  if (!URL.canParse(url)) return false;
  const { origin, pathname } = new URL(url);
  const path = `${pathname.replace(/\/(healthz\/?)?$/, '')}/healthz`;
  const http = network.http(origin);
  try {
    const { status } = await http.request({ method: 'GET', path, headers: {}, timeoutMs });
    return status === 200;
  } catch {
    return false;
  } finally {
    void http.close();
  }
}
