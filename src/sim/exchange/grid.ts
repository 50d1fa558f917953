import { Decimal } from 'decimal.js';
import type { DecimalText } from '../../core/venue/instrument.js';

const PLAIN_DECIMAL = /^(-?)(\d{1,30})(?:\.(\d{1,30}))?$/;

/** Converts exactly between decimal text and whole steps, such as ticks or lots. */
export class Grid {
  readonly decimals: number;
  /** The step is `units / 10 ** decimals`. */
  private readonly units: bigint;
  private readonly approximateStep: number;

  constructor(readonly step: DecimalText) {
    const match = PLAIN_DECIMAL.exec(step);
    if (!match || !(Number(step) > 0)) {
      throw new RangeError(`A tick or lot must be a positive plain decimal, such as 0.01, not "${step}"`);
    }
    const fraction = (match[3] ?? '').replace(/0+$/, '');
    this.decimals = fraction.length;
    this.units = BigInt(`${match[2]}${fraction}`);
    this.approximateStep = Number(step);
  }

  /** Undefined unless the text is a plain decimal, on the grid, and within safe integers. */
  parse(text: string): number | undefined {
    const match = PLAIN_DECIMAL.exec(text);
    if (!match) return undefined;
    const fraction = (match[3] ?? '').replace(/0+$/, '');
    if (fraction.length > this.decimals) return undefined;
    const scaled = BigInt(`${match[1]}${match[2]}${fraction.padEnd(this.decimals, '0')}`);
    if (scaled % this.units !== 0n) return undefined;
    const steps = Number(scaled / this.units);
    return Number.isSafeInteger(steps) ? steps : undefined;
  }

  /** Like `parse`, for values that the caller chose itself. */
  steps(text: DecimalText): number {
    const steps = this.parse(text);
    if (steps === undefined) throw new RangeError(`${text} is not a multiple of ${this.step}`);
    return steps;
  }

  /** With every decimal of the step: `2500.10`. The price of a forced trade may lie between steps. */
  padded(steps: number): DecimalText {
    if (!Number.isInteger(steps)) return new Decimal(steps).times(this.step).toFixed();
    const digits = (BigInt(Math.abs(steps)) * this.units).toString().padStart(this.decimals + 1, '0');
    const point = digits.length - this.decimals;
    const fraction = this.decimals > 0 ? `.${digits.slice(point)}` : '';
    return `${steps < 0 ? '-' : ''}${digits.slice(0, point)}${fraction}`;
  }

  /** Without trailing zeros: `2500.1`. */
  text(steps: number): DecimalText {
    const padded = this.padded(steps);
    return this.decimals > 0 ? padded.replace(/\.?0+$/, '') : padded;
  }

  /** Snaps a float onto the grid. Values within float dust of a step count as on it. */
  snap(value: number, rounding: 'down' | 'up' | 'nearest' = 'nearest'): number {
    const steps = value / this.approximateStep;
    const nearest = Math.round(steps);
    if (rounding === 'nearest' || Math.abs(steps - nearest) < 1e-6) return nearest;
    return rounding === 'down' ? Math.floor(steps) : Math.ceil(steps);
  }
}
