import { figure } from './tables.js';

/** The drawing is this wide, and is stretched to the page. Its labels are HTML, so they keep their size. */
const WIDTH = 1000;
const TIME_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400];

interface Point {
  readonly timeMs: number;
  /** A line breaks where there is none. */
  readonly value: number | undefined;
  /** Shown on hovering over a dot. */
  readonly label?: string;
}

export interface Series {
  readonly name: string;
  /** A class of the page's style sheet. */
  readonly colour: 'main' | 'muted' | 'bid' | 'ask';
  readonly shape: 'line' | 'steps' | 'dots';
  readonly points: readonly Point[];
}

export interface Chart {
  readonly title: string;
  readonly height: number;
  readonly fromMs: number;
  readonly toMs: number;
  readonly withZero: boolean;
  /** Shaded from here on. */
  readonly heldOutMs: number | undefined;
  readonly series: readonly Series[];
}

interface Scales {
  x(timeMs: number): number;
  y(value: number): number;
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A figure with its caption and legend, in inline SVG. */
export function drawChart(chart: Chart): string {
  const { height, fromMs, toMs } = chart;
  const series = chart.series.filter(({ points }) => points.some(({ value }) => value !== undefined));
  const values = series.flatMap(({ points }) => points.flatMap(({ value }) => value ?? []));
  const [low, high] = rangeOf(chart.withZero || values.length === 0 ? [0, ...values] : values);
  const scales: Scales = {
    x: (timeMs) => along(0, WIDTH, (timeMs - fromMs) / (toMs - fromMs || 1)),
    y: (value) => along(height, 0, (value - low) / (high - low)),
  };
  const across = (timeMs: number): string => `left:${((100 * scales.x(timeMs)) / WIDTH).toFixed(1)}%`;
  const ticks = valueTicks(low, high, height / 30).map((tick) => ({
    line: `<path class="${tick === 0 ? 'zero' : 'grid'}" d="M0 ${scales.y(tick)}H${WIDTH}"/>`,
    y: scales.y(tick),
    text: tick.toLocaleString('en-US', { maximumSignificantDigits: 12 }),
  }));
  const labels = [
    ...ticks.map(({ y, text }) => `<small class="value" style="top:${y}px">${text}</small>`),
    ...timeTicks(fromMs, toMs).map(([timeMs, text]) => `<time style="${across(timeMs)}">${text}</time>`),
  ];
  const shapes = [...ticks.map(({ line }) => line), ...series.map((one) => drawSeries(one, scales))];
  if (chart.heldOutMs !== undefined) {
    shapes.unshift(
      `<path class="held" d="M${scales.x(chart.heldOutMs)} 0H${WIDTH}V${height}H${scales.x(chart.heldOutMs)}z"/>`,
    );
    labels.push(`<small style="${across(chart.heldOutMs)}">held out</small>`);
  }
  const gutter = Math.max(6, ...ticks.map(({ text }) => text.length));
  const legend = series.map(
    ({ name, colour, shape }) => `<span><i class="${colour} ${shape}"></i>${escapeHtml(name)}</span>`,
  );
  const title = escapeHtml(chart.title);
  return `<figure><figcaption><b>${title}</b>${chart.series.length > 1 ? legend.join('') : ''}</figcaption>
<div class="plot" style="margin-left:${gutter + 1}ch">
<svg viewBox="0 0 ${WIDTH} ${height}" height="${height}" preserveAspectRatio="none" role="img" aria-label="${title}">
${shapes.join('\n')}
</svg>${labels.join('')}</div></figure>`;
}

export function fillLabel(verb: string, size: number, price: number, timeMs: number): string {
  return `${verb} ${figure(size)} at ${price}, ${new Date(timeMs).toISOString().slice(11, 23)}`;
}

function along(from: number, to: number, share: number): number {
  return Math.round((from + (to - from) * share) * 10) / 10;
}

function drawSeries({ colour, shape, points }: Series, scales: Scales): string {
  const pieces = points.map(({ timeMs, value, label = '' }, index) => {
    if (value === undefined) return '';
    const [x, y] = [scales.x(timeMs), scales.y(value)];
    // A circle would be stretched with the drawing, and the round end of a line is not.
    if (shape === 'dots') return `<path d="M${x} ${y}h0.01"><title>${escapeHtml(label)}</title></path>`;
    if (points[index - 1]?.value === undefined) return `M${x} ${y}`;
    return shape === 'steps' ? `H${x}V${y}` : `L${x} ${y}`;
  });
  if (shape === 'dots') return `<g class="dots ${colour}">${pieces.join('')}</g>`;
  return `<path class="${shape} ${colour}" d="${pieces.join('')}"/>`;
}

/** With a margin, so that no line runs along the edge. */
function rangeOf(values: readonly number[]): [low: number, high: number] {
  const low = Math.min(...values);
  const high = Math.max(...values);
  const margin = (high - low) * 0.06 || Math.abs(high) / 1000 || 1;
  return [low - margin, high + margin];
}

function valueTicks(low: number, high: number, most: number): number[] {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => power * factor >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function timeTicks(fromMs: number, toMs: number): [timeMs: number, label: string][] {
  const roughS = (toMs - fromMs) / 8000;
  const stepMs = 1000 * (TIME_STEPS_S.find((step) => step >= roughS) ?? Math.ceil(roughS / 86_400) * 86_400);
  const ticks: [number, string][] = [];
  for (let timeMs = Math.ceil(fromMs / stepMs) * stepMs; timeMs <= toMs; timeMs += stepMs) {
    const iso = new Date(timeMs).toISOString().replace('T', ' ');
    ticks.push([timeMs, stepMs >= 21_600_000 ? iso.slice(5, 16) : iso.slice(11, stepMs < 60_000 ? 19 : 16)]);
  }
  return ticks;
}
