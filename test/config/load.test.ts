import { readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { jsonSchema } from '../../scripts/config-json-schema.js';
import { reference } from '../../scripts/config-reference.js';
import { configShapes } from '../../scripts/config-shapes.js';
import { loadConfig } from '../../src/config/load.js';
import { InputError } from '../../src/input/error.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { parse, refusal, SAMPLE, variable } from './sample.js';

const HEDGED = `${SAMPLE.replace('markets:', '  bg: { type: bitget, environment: test }\nmarkets:')}    hedge: { market: perp, maxUnhedged: 1 }
  - { id: perp, venue: bg, symbol: ETHUSDT, risk: { maxPosition: 9 } }
`;

describe('a valid config', () => {
  it('gets its defaults, with dataDir beside the file', async () => {
    const config = await parse(SAMPLE);
    expect(config).toMatchObject({
      instance: 'requote',
      dataDir: resolve('data'),
      http: { host: '127.0.0.1', port: 9464 },
      venues: { fm: { type: 'finery', environment: 'test', share: 1, budget: { reserve: 0.2 } } },
      markets: [{ requote: { toleranceBps: 0.5 }, risk: { maxPosition: '20', maxRejects: { count: 20 } } }],
    });
    expect(config.markets[0]?.strategy?.ordersPerSide).toBe(5);
  });

  it.each(['0.12345678901234567890123', '"0.12345678901234567890123"', variable('SIZE')])(
    'keeps every digit of %s',
    async (size) => {
      const text = SAMPLE.replace('0.5', size);
      const config = await parse(text, { env: { SIZE: '0.12345678901234567890123' } });
      expect(config.markets[0]?.strategy?.sizes[0]).toBe('0.12345678901234567890123');
    },
  );

  it('takes ~/ for the home folder', async () => {
    expect((await parse(`dataDir: ~/desk\n${SAMPLE}`)).dataDir).toBe(join(homedir(), 'desk'));
  });

  it('takes numbers, flags and defaults from variables', async () => {
    const text = SAMPLE.replace('levels: 5', `levels: ${variable('N')}, coverFees: "${variable('F:-true')}"`);
    const { resolved } = await parse(text, { env: { N: '7' } });
    expect(resolved).toMatchObject({ markets: [{ strategy: { levels: 7, coverFees: true } }] });
  });

  it.each(['00123', '1e5', '0x1F', 'true', '12345678901234567890'])(
    'keeps the secret %s as text',
    async (secret) => {
      const config = await parse(SAMPLE.replace('the-secret', secret).replace('the-key', variable('K')), {
        env: { K: secret },
      });
      expect(config.venues.fm?.settings).toMatchObject({ credentials: { key: secret, secret } });
      expect(config.secrets).toEqual([secret]);
      expect(config.resolved).toMatchObject({
        venues: { fm: { credentials: { key: '***', secret: '***' } } },
      });
    },
  );

  it('reads secrets from files, and never as YAML', async () => {
    const { save } = scratchFolder();
    save('key.txt', '\ufeffa: "b" #c\r\n');
    const text = SAMPLE.replace('the-key', variable('file:key.txt')).replace('the-secret', variable('S'));
    const config = await loadConfig(save('bot.yaml', text), {
      env: { S_FILE: save('s', `${variable('X')}\n`) },
    });
    expect(config.secrets).toEqual(['a: "b" #c', variable('X')]);
  });

  it.each([
    ['a byte-order mark and CRLF', Buffer.from(`\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(SAMPLE, 'utf16le').swap16()],
    ['no-break spaces', SAMPLE.replaceAll(' ', '\u00a0')],
    ['JSON', JSON.stringify(parseYaml(SAMPLE), null, '\t')],
    ['a merged anchor', `x-risk: &r { maxPosition: 20 }\n${SAMPLE.replace('maxPosition: 20', '<<: *r')}`],
  ])('is the same with %s', async (_, content) => {
    const { save } = scratchFolder();
    const clean = await loadConfig(save('clean.yaml', SAMPLE));
    expect((await loadConfig(save('other.yaml', content))).resolved).toEqual(clean.resolved);
  });

  it('does without credentials offline, but not without a variable that shapes the quotes', async () => {
    const offline = { purpose: 'offline' } as const;
    expect((await parse(SAMPLE.replace(/ +credentials.*\n/, ''), offline)).markets).toHaveLength(1);
    expect((await parse(SAMPLE.replace('the-key', variable('K')), offline)).markets).toHaveLength(1);
    expect((await parse(SAMPLE.replace('the-key', '“key”'), offline)).markets).toHaveLength(1);
    expect(await refusal(parse(SAMPLE.replace('5', variable('N')), offline))).toContain('variable N');
  });

  it("never falls back to a real venue's address when reading market data", async () => {
    const text = HEDGED.replace('bitget,', `bitget, endpoints: { ws: ${variable('WS')} },`);
    expect(await refusal(parse(text, { purpose: 'market-data' }))).toContain('variable WS');
  });
});

describe('a faulty config', () => {
  it.each([
    ['offsetBps', 'ofsetBps', '10: markets[0].strategy.ofsetBps is not a setting; did you mean offsetBps?'],
    ['stepBps', 'step', '10: markets[0].strategy.step is not a setting; did you mean stepBps?'],
    ['ladder', 'lader', '10: markets[0].strategy.type is not a built-in strategy; did you mean ladder?'],
    ['finery', 'Finery', '3: venues.fm.type is not a kind of venue; did you mean finery?'],
    ['test', 'prod', '4: venues.fm.environment must be one of: test, live'],
    ['levels: 5', 'levels: 2.5', '10: markets[0].strategy.levels must be a whole number'],
    ['0.5', '-1', '10: markets[0].strategy.size must be more than 0'],
    [
      '0.5',
      '"0,5"',
      '10: markets[0].strategy.size must be a decimal number, such as 0.5; write it with a decimal point and no commas',
    ],
    ['20', '1,5', '11: markets[0].risk holds a stray number; write decimals with a point, not a comma'],
    [
      '20',
      '20, maxDailyLoss: ',
      '11: markets[0].risk.maxDailyLoss has no value; give it one, or remove the key',
    ],
    ['20', '20, maxPosition: 9', '11: maxPosition is already set on line 11; remove one of the two'],
    ['venue: fm', 'venue: fn', '8: markets[0].venue is not a name under venues; did you mean fm?'],
    ['    symbol', '\tsymbol', '9: the config is not valid YAML: a tab is used to indent; use spaces'],
    [
      'levels: 5',
      'levels: 31',
      '10: markets[0].strategy.levels asks for 31 orders a side, but finery allows at most 30 a side; use 30 levels or fewer',
    ],
    [
      'the-key',
      variable('KEY'),
      '5: venues.fm.credentials.key needs the environment variable KEY, which is not set; export it, or name a file in KEY_FILE, or put it in .env beside the config',
    ],
  ])('names the line and remedy when %s becomes %s', async (from, to, message) => {
    expect(await refusal(parse(SAMPLE.replace(from, to)))).toBe(`bot.yaml:${message}`);
  });

  it.each([
    ['id: perp', 'id: eth', 'is also the id of markets[0]'],
    ['venue: bg, symbol: ETHUSDT', 'venue: fm, symbol: ETH-USD', 'is also the symbol of markets[0]'],
    ['market: perp', 'market: prep', "names prep, which is no market's id"],
    ['market: perp', 'market: eth', 'is this market itself'],
    ['id: perp,', 'id: perp, hedge: { market: eth, maxUnhedged: 1 },', 'has a hedge of its own'],
    [', risk: { maxPosition: 9 }', '', 'a market that takes hedges needs the most that it may hold'],
    ['    risk: { maxPosition: 20 }\n', '', 'a market that quotes needs the most that it may hold'],
    ['type: finery', 'type: finery\n    role: taker', 'a taker account, which cannot rest orders'],
    ['venue: bg', 'venue: fm', 'a maker account, which cannot take'],
    [
      'type: bitget',
      'type: bitget',
      'venues.bg.credentials is missing; add it, with key, secret, passphrase',
    ],
    ['type: bitget', 'type: deribit, endpoints: { fix: nowhere }', 'venues.bg.endpoints.fix must'],
    [
      /type: ladder[^}]*/,
      'type: cross-venue, market: x, size: 1, edgeBps: 1',
      "names x, which is no market's id",
    ],
  ])('checks markets against each other and their venues: %s to %s', async (from, to, message) => {
    expect(await refusal(parse(HEDGED.replace(from, to)))).toContain(message);
  });

  it.each([
    ['the-secret', '“hunter2”', 'secret is in curly quotes; use straight ones'],
    ['the-secret', '$SECRET', `secret names a variable without braces; write ${variable('NAME')}`],
    ['venues:', 'http: { host: "localhost:9464" }\nvenues:', 'the port goes in http.port'],
  ])('catches a slip that would fail only once it runs: %s to %s', async (from, to, message) => {
    expect(await refusal(parse(SAMPLE.replace(from, to), { env: { SECRET: 'x' } }))).toContain(message);
  });

  it('lists every problem at once, in line order', async () => {
    const text = `htp: {}\n${SAMPLE}`.replace('test', 'x').replace('symbol', 'symbl').replace('0.5', 'big');
    const lines = (await refusal(parse(text))).split('\n');
    expect(lines.map((line) => line.split(':')[1])).toEqual(['1', '5', '10', '11']);
  });

  it.each(['', '- a', 'a: &a [*a]', 'venues: 3\nmarkets: [4, null]', 'a: 1\n---\nb: 2'])(
    'refuses %j',
    async (text) => {
      expect(await refusal(parse(text))).toMatch(/^bot\.yaml:\d+: /);
    },
  );

  it.each([
    'secret:hunter2',
    'hunter2',
    'secret: *hunter2',
    'secret: !hunter2',
    'secret: "hunter2',
    'secret: [hunter2]',
    'secret: "${hunter2"',
  ])('keeps the secret out of the error for %s', async (entry) => {
    expect(await refusal(parse(SAMPLE.replace('secret: the-secret', entry)))).not.toContain('hunter2');
  });

  it('is accepted or refused with its line, however it is mangled', async () => {
    const junk = fc.constantFrom(
      '',
      ':',
      '\n',
      ' ',
      '[',
      '}',
      '"',
      '*',
      '- ',
      ',',
      '${',
      '1e999',
      '~',
      '__proto__',
    );
    const property = fc.asyncProperty(fc.nat(HEDGED.length), fc.nat(12), junk, async (at, cut, insert) => {
      await parse(HEDGED.slice(0, at) + insert + HEDGED.slice(at + cut), { purpose: 'offline' }).catch(
        (error) => {
          expect(error).toBeInstanceOf(InputError);
          expect(error.message).toMatch(/^bot\.yaml:\d+: /);
        },
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe('the shipped files', () => {
  it.each(readdirSync('config').filter((name) => name.endsWith('.yaml')))('config/%s loads', async (name) => {
    const config = await loadConfig(join('config', name), { purpose: 'offline', env: {} });
    expect(config.markets.length).toBeGreaterThan(0);
  });

  it('are as `npm run generate:config` would write them', async () => {
    const shapes = await configShapes();
    expect(JSON.parse(readFileSync('config/schema.json', 'utf8'))).toEqual(jsonSchema(shapes));
    expect(readFileSync('docs/configuration-reference.md', 'utf8')).toBe(reference(shapes));
  });

  it('describe every setting', async () => {
    expect(reference(await configShapes()).match(/^.*\| {2}\|$/gm)).toBeNull();
  });
});
