import type { Side } from '../../core/venue/commands.js';
import type { MarketResult, Ranking, Result, Run, Sample, Trace } from '../result.js';
import { drawChart, escapeHtml, fillLabel, type Series } from './chart.js';
import {
  headline,
  marketRows,
  marketTitle,
  type Row,
  rankingTable,
  rankingTitle,
  sizeUnit,
  totalRows,
  venueRows,
  venueTitle,
} from './tables.js';

const STYLE = `
:root { color-scheme: light dark; --page: #fff; --text: #1b2230; --soft: #5d6878; --rule: #e3e7ed;
  --card: #f4f6f9; --main: #27364d; --muted: #98a3b3; --bid: #0b74c9; --ask: #d95f0e; }
@media (prefers-color-scheme: dark) { :root { --page: #12161d; --text: #e4e8ee; --soft: #9aa5b5;
  --rule: #29313d; --card: #1b212b; --main: #dbe2ec; --muted: #6b7788; --bid: #58aef5; --ask: #f79a55; } }
body { margin: 0 auto; max-width: 1040px; padding: 24px 16px 48px; background: var(--page);
  color: var(--text); font: 15px/1.5 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
h1 { margin: 0; font-size: 24px; } h2 { margin: 32px 0 8px; font-size: 18px; } p { margin: 4px 0; }
p, th, figcaption span, .cards span { color: var(--soft); font-weight: 400; }
.cards { display: flex; flex-wrap: wrap; gap: 10px; margin-top: 16px; }
.cards div { flex: 1 1 max(130px, 20%); padding: 10px 14px; border-radius: 8px; background: var(--card); }
.cards b { display: block; font-size: 20px; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 4px 12px 4px 0; border-top: 1px solid var(--rule); text-align: left; vertical-align: top; }
th[scope=row] { width: 9em; } .ranking { overflow-x: auto; } .ranking :is(th, td) { text-align: right; }
.ranking tr:nth-child(2) { font-weight: 600; background: var(--card); }
figure { margin: 16px 0; } figcaption span { margin-left: 16px; font-size: 13px; display: inline-block; }
h2, li, p, td, .cards b { overflow-wrap: anywhere; } .ranking td { white-space: nowrap; }
.plot { position: relative; margin: 10px 20px 32px 0; color: var(--soft); font-size: 12px; }
.plot :is(small, time) { position: absolute; top: 0; padding: 0 6px; font-size: inherit; white-space: nowrap; }
.plot .value { right: 100%; transform: translateY(-50%); } .plot time { top: 100%; padding: 4px 0; transform: translateX(-50%); }
svg { display: block; width: 100%; overflow: visible; } path { vector-effect: non-scaling-stroke; }
.main { color: var(--main); } .muted { color: var(--muted); } .bid { color: var(--bid); } .ask { color: var(--ask); }
.grid { stroke: var(--rule); } .zero { stroke: var(--muted); } .held { fill: var(--card); }
path.line, path.steps { fill: none; stroke: currentColor; stroke-width: 1.4; stroke-linejoin: round; }
path.bid, path.ask { stroke-width: 1; opacity: 0.55; } .dots path { stroke: currentColor; stroke-width: 5; stroke-linecap: round; }
i { display: inline-block; width: 14px; height: 2px; margin-right: 5px; vertical-align: middle; background: currentColor; }
i.dots { width: 8px; height: 8px; border-radius: 50%; }
@media (max-width: 700px) {
  .plot time:not(:nth-of-type(3n + 1)), .ranking tr:first-child { display: none; } .dots path { stroke-width: 3; }
  th[scope=row] { width: 7.5em; } ul { padding-left: 20px; }
  .ranking tr { display: grid; grid-template-columns: 1.6fr 0.8fr 1fr; padding: 6px; border-top: 1px solid var(--rule); }
  .ranking td { padding: 2px 6px 2px 0; border: 0; text-align: left; white-space: normal; }
  .ranking td::before { content: attr(data-label); display: block; color: var(--soft); font-size: 12px; }
  .ranking td:is(:nth-last-child(3), :nth-last-child(6)) { grid-column: 1; }
}
`;

/** One page that loads nothing and runs no script. */
export function htmlReport({ result, traces }: Run): string {
  const cards = totalRows(result).map(
    ([label, value]) => `<div><span>${escapeHtml(label)}</span><b>${escapeHtml(value)}</b></div>`,
  );
  const markets = result.markets.flatMap((market, index) => [
    `<h2>Market ${escapeHtml(marketTitle(market))}</h2>`,
    ...charts(result, market, traces[index] ?? { samples: [], fills: [] }),
    table(marketRows(market)),
  ]);
  const venues = result.venues.map(
    (venue) => `<h2>Venue ${escapeHtml(venueTitle(venue))}</h2>${table(venueRows(venue))}`,
  );
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Requote backtest</title><style>${STYLE}</style></head><body>
<h1>Requote backtest</h1><p>${escapeHtml(headline(result))}</p>
<div class="cards">${cards.join('')}</div>
${result.sweep ? ranking(result.sweep) : ''}
${list('Notes', result.notes)}
${[...markets, ...venues].join('\n')}
${list('Left out of the model', result.leftOut)}
</body></html>
`;
}

function charts(result: Result, market: MarketResult, trace: Trace): string[] {
  const frame = {
    fromMs: Date.parse(result.start),
    toMs: Date.parse(result.end),
    heldOutMs: result.sweep && Date.parse(result.sweep.heldOutFrom),
  };
  const sampled = (
    name: string,
    colour: Series['colour'],
    shape: Series['shape'],
    read: (sample: Sample) => number | undefined,
  ): Series => ({
    name,
    colour,
    shape,
    points: trace.samples.map((sample) => ({ timeMs: sample.timeMs, value: read(sample) })),
  });
  const pnl = [
    sampled('before fees', 'muted', 'line', (sample) => sample.pnl + sample.fees),
    sampled('after fees', 'main', 'line', (sample) => sample.pnl),
  ];
  if (market.funding !== null)
    pnl.push(sampled('with funding', 'bid', 'line', (sample) => sample.pnl + sample.funding));
  const prices = [
    sampled('our best bid', 'bid', 'steps', (sample) => sample.bid),
    sampled('our best ask', 'ask', 'steps', (sample) => sample.ask),
    sampled('mid', 'main', 'line', (sample) => sample.mid),
    fillDots(trace, 'bid', 'bought'),
    fillDots(trace, 'ask', 'sold'),
  ];
  const position = [sampled('position', 'main', 'steps', (sample) => sample.position)];
  const shown = trace.fills.length < market.fills ? ` (${trace.fills.length} of ${market.fills} shown)` : '';
  const quotes = drawChart({
    ...frame,
    title: `Quotes and fills${shown}`,
    height: 300,
    withZero: false,
    series: prices,
  });
  if (market.fills === 0) return [quotes];
  return [
    drawChart({ ...frame, title: `P&L in ${market.currency}`, height: 180, withZero: true, series: pnl }),
    quotes,
    drawChart({
      ...frame,
      title: `Position in ${sizeUnit(market)}`,
      height: 140,
      withZero: true,
      series: position,
    }),
  ];
}

function fillDots(trace: Trace, side: Side, verb: string): Series {
  const points = trace.fills
    .filter((fill) => fill.side === side)
    .map(({ timeMs, price, size }) => ({
      timeMs,
      value: price,
      label: fillLabel(verb, size, price, timeMs),
    }));
  return { name: verb, colour: side, shape: 'dots', points };
}

function table(rows: readonly Row[]): string {
  const lines = rows.map(
    ([label, value]) => `<tr><th scope="row">${escapeHtml(label)}</th><td>${escapeHtml(value)}</td></tr>`,
  );
  return `<table>${lines.join('\n')}</table>`;
}

function ranking(sweep: Ranking): string {
  const [header = [], ...rows] = rankingTable(sweep).map((cells) => cells.map(escapeHtml));
  // On a narrow page each row is a block of its own, and each cell shows its label.
  const cellsOf = (row: string[]): string[] =>
    row.map((cell, index) => `<td data-label="${header[index]}">${cell}</td>`);
  const lines = [header.map((cell) => `<th>${cell}</th>`), ...rows.map(cellsOf)].map(
    (cells) => `<tr>${cells.join('')}</tr>`,
  );
  return `<h2>Sweep</h2><p>${escapeHtml(rankingTitle(sweep))}.</p>
<div class="ranking"><table>${lines.join('\n')}</table></div>`;
}

function list(title: string, items: readonly string[]): string {
  if (items.length === 0) return '';
  return `<h2>${title}</h2><ul>${items.map((item) => `<li>${escapeHtml(item)}</li>`).join('')}</ul>`;
}
