const ISO =
  /^(\d{4})[-/](\d\d)[-/](\d\d)[T ](\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|UTC|([+-])([01]\d|2[0-3]):?([0-5]\d)?)?$/i;

/**
 * Microseconds since the epoch, from seconds, milliseconds, microseconds or nanoseconds. Between 1973
 * and 2286 the size tells the unit. NaN for any other number.
 */
export function epochMicros(value: number): number {
  if (value >= 1e14 && value < 1e16) return Math.round(value);
  if (value >= 1e11 && value < 1e13) return Math.round(value * 1e3);
  if (value >= 1e8 && value < 1e10) return Math.round(value * 1e6);
  return value >= 1e17 && value < 1e19 ? Math.round(value / 1e3) : NaN;
}

/** Microseconds since the epoch, or NaN. A time with no zone is UTC, whatever the machine's zone. */
export function isoMicros(text: string): number {
  const match = ISO.exec(text);
  if (!match) return NaN;
  const [, year, month, day, hour = '', minute, second = '00', fraction = '0', sign, zoneHours, zoneMinutes] =
    match;
  const wallMs = Date.parse(`${year}-${month}-${day}T${hour.padStart(2, '0')}:${minute}:${second}Z`);
  // Date.parse would take 30 February for a day in March.
  if (new Date(wallMs).getUTCDate() !== Number(day)) return NaN;
  const zoneMs = (Number(zoneHours ?? 0) * 60 + Number(zoneMinutes ?? 0)) * 60_000;
  return (sign === '-' ? wallMs + zoneMs : wallMs - zoneMs) * 1e3 + Math.round(Number(`0.${fraction}`) * 1e6);
}
