import { scrub } from '../../ops/log.js';

export const SOH = '\u0001';

const MASK = '[secret]';
const MAX_LEARNT = 10_000;
/** A shorter value is masked where it stands but not sought elsewhere, where it would match by chance. */
const SHORTEST_LEARNT = 8;

const SECRET_HEADER = /key|sign|pass|secret|token|auth|cookie/i;
const SECRET_MEMBER =
  /("(?:sign|signature|api_?key|passphrase|password|secret|(?:access_|refresh_)?token)"\s*:\s*")((?:[^"\\]|\\.)*)/gi;
/** RawData, Username, Password and an application's signature. A venue echoes them in its logon. */
const SECRET_TAG = new RegExp(`(${SOH}(?:96|553|554|9005)=)([^${SOH}]*)`, 'g');

/** Masks credentials and signatures by where they stand, and from then on wherever their values recur. */
export class Redactor {
  private readonly values = new Set<string>();

  constructor(secrets: readonly string[]) {
    for (const secret of secrets) this.learn(secret);
  }

  maskHeaders(headers: Readonly<Record<string, unknown>>): Record<string, unknown> {
    const masked = Object.entries(headers).map(([name, value]) => [
      name,
      SECRET_HEADER.test(name) ? this.mask(String(value)) : value,
    ]);
    return Object.fromEntries(masked);
  }

  /** For JSON and FIX messages. */
  maskFields(message: string): string {
    const replace = (_match: string, lead: string, value: string): string => lead + this.mask(value);
    return message.replace(SECRET_MEMBER, replace).replace(SECRET_TAG, replace);
  }

  redact(text: string): string {
    return scrub(text, [...this.values]);
  }

  private mask(value: string): string {
    if (value.length >= SHORTEST_LEARNT && this.values.size < MAX_LEARNT) this.learn(value);
    return MASK;
  }

  private learn(value: string): void {
    // Some JSON writers escape the slashes of base64.
    this.values.add(value).add(value.replaceAll('/', '\\/'));
  }
}
