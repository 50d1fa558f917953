import { describe, expect, it } from 'vitest';
import { diffConfigs } from '../../src/config/diff.js';
import { parseConfig } from '../../src/config/load.js';
import { parseProxy } from '../../src/venues/transport/proxy.js';
import { parse, refusal, SAMPLE } from './sample.js';

const withNetwork = (block: string) => SAMPLE.replace(/^( +)type: finery$/m, `$&\n$1network: ${block}`);
const withProxy = (url: string) => withNetwork(`{ proxy: "${url}" }`);

describe('the network block', () => {
  it.each([
    ['http://proxy.invalid', { scheme: 'http', host: 'proxy.invalid', port: 80, user: '', password: '' }],
    ['HTTPS://u:p%40ss@proxy.invalid/', { scheme: 'https', port: 443, user: 'u', password: 'p@ss' }],
    ['socks5h://[::1]', { scheme: 'socks5', host: '::1', port: 1080 }],
    [' socks5://u:p@ss@127.0.0.1:9 ', { host: '127.0.0.1', port: 9, password: 'p@ss' }],
  ])('reads %s', (url, proxy) => expect(parseProxy(url)).toMatchObject(proxy));

  it('masks the proxy in the settings and in a change, which needs a restart', async () => {
    const before = await parse(withProxy('http://u:first%20planted@proxy.invalid'));
    const after = await parse(withProxy('http://u:second-planted@proxy.invalid'));
    expect(before.venues.fm.network).toEqual({ proxy: 'http://u:first%20planted@proxy.invalid' });
    expect(before.secrets).toContain('first planted');
    expect(diffConfigs(before, after)).toEqual([
      { path: 'venues.fm.network.proxy', from: '***', to: '***', needsRestart: true },
    ]);
    expect(JSON.stringify([before.resolved, diffConfigs(await parse(SAMPLE), after)])).not.toMatch(/planted/);
  });

  it.each([
    ['{ proxy: "u:planted@proxy.invalid:8080" }', /proxy must be an http:/],
    ['{ proxy: "socks4://u:planted@proxy.invalid" }', /proxy must be an http:/],
    ['{ proxy: "http://u:1/planted@proxy.invalid" }', /percent-encoded/],
    ['{ proxy: "http://u:#planted@proxy.invalid" }', /percent-encoded/],
    ['{ proxy: "http://u:100%planted@proxy.invalid" }', /percent-encoded/],
    [`{ proxy: "socks5://u:${'planted'.repeat(40)}@proxy.invalid" }`, /proxy must be/],
    ['{ proxy: http://u:a,planted@proxy.invalid }', /has a key that is not a setting/],
    ['http://u:planted@proxy.invalid', /network must be/],
    ['{ localAddress: "127.0.0.1:80" }', /localAddress must be one of this machine's/],
    ['{ localAdress: 127.0.0.1 }', /localAddress/],
  ])('refuses %s, and quotes no password', async (block, complaint) => {
    const message = await refusal(parse(withNetwork(block)));
    expect(message).toMatch(complaint);
    expect(message).not.toContain('planted');
  });

  it("needs the proxy's variable wherever a venue is reached, so that nothing goes direct", async () => {
    const options = (purpose) => ({ file: 'bot.yaml', env: {}, purpose });
    const text = withProxy(`\${PROXY_URL}`);
    await expect(parseConfig(text, options('market-data'))).rejects.toThrow(/PROXY_URL/);
    await expect(parseConfig(text, options('offline'))).resolves.toMatchObject({ instance: 'requote' });
  });
});
