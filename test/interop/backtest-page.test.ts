import { expect, it, onTestFinished } from 'vitest';
import { htmlReport } from '../../src/backtest/report/html.js';
import { sweep } from '../../src/backtest/sweep/sweep.js';
import { writeSample } from '../../src/tools/record/sample.js';
import { configText } from '../backtest/desk.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { launchBrowser } from './support/browser.js';

it("fits a backtest's page, with its charts and a sweep, on a phone and on a desk", async () => {
  const files = await writeSample(scratchFolder().folder, 'ETH-USD', 300_000, 1);
  const options = {
    configFile: 'bot.yaml',
    configText: configText(),
    files,
    latencyMs: 20,
    holdOut: 0.3,
    jobs: 1,
  };
  const html = htmlReport(
    await sweep({ ...options, sweeps: ['offsetBps=2,3', 'markets.eth.requote.toleranceBps=1'] }),
  );
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  for (const width of [390, 1280]) {
    const page = await browser.newPage({ viewport: { width, height: 800 } });
    await page.setContent(html);
    expect(await page.locator('svg').count()).toBe(3);
    const outside = await page.evaluate(`[...document.querySelectorAll('body *')]
      .filter((element) => element.getBoundingClientRect().right > innerWidth || element.getBoundingClientRect().left < 0)
      .map((element) => element.tagName)`);
    expect(outside).toEqual([]);
  }
});
