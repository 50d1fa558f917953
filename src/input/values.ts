import { Decimal } from 'decimal.js';
import { z } from 'zod';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i;

/** An exact decimal, quoted or not, as plain text. The loader keeps digits that a float would lose. */
export const decimal = z
  .union([z.number(), z.string()], 'must be a decimal number, such as 0.5')
  .refine((value) => DECIMAL.test(String(value).trim()), {
    error: 'must be a decimal number, such as 0.5',
    abort: true,
  })
  .transform((value) => new Decimal(String(value).trim()).toFixed());

export const positiveDecimal = decimal.refine((text) => new Decimal(text).gt(0), 'must be more than 0');

/** A value that never reaches a log, an error or the journal. It lives under a `credentials` key. */
export const secret = z.string().min(1, 'must not be empty');

export const environment = z
  .enum(['test', 'live'])
  .describe("The venue's test environment, or the live one. Live also needs `run --live`.");
