import { base58 } from '@scure/base';
import sodium from 'sodium-native';
import { canonical, type JsonObject } from './json.js';
import { invalid, REFUSALS, type Refusal } from './refusals.js';
import type { PacificaSwitches } from './switches.js';

const DEFAULT_EXPIRY_WINDOW_MS = 30_000;
const MAX_REMEMBERED_SIGNATURES = 10_000;

export interface Wallet {
  readonly address: string;
  readonly privateKey: string;
}

/** The seed counts up from `firstByte`, so these keys are public: never fund them. */
function dummyWallet(firstByte: number): Wallet {
  const publicKey = Buffer.alloc(sodium.crypto_sign_PUBLICKEYBYTES);
  const keypair = Buffer.alloc(sodium.crypto_sign_SECRETKEYBYTES);
  const seed = Buffer.from(Array.from({ length: 32 }, (_, index) => firstByte + index));
  sodium.crypto_sign_seed_keypair(publicKey, keypair, seed);
  return { address: base58.encode(publicKey), privateKey: base58.encode(keypair) };
}

export const OWNER = dummyWallet(0x01);
/** Already bound to the owner's account. */
export const AGENT = dummyWallet(0x21);
export const API_KEY = 'simulated-pacifica-config-key';

const KNOWN_KEYS = new Map<unknown, Buffer | undefined>(
  [OWNER, AGENT].map(({ address }) => [address, decode(address, sodium.crypto_sign_PUBLICKEYBYTES)]),
);

export type Verified = { readonly kind: 'verified'; readonly data: JsonObject } | Refusal;

export class SignatureCheck {
  private readonly seen = new Set<unknown>();

  constructor(private readonly switches: PacificaSwitches) {}

  /** Returns the operation's own fields, which are all that remains without the five signing fields. */
  verify(type: string, body: JsonObject, nowMs: number): Verified {
    const { account, agent_wallet: agent, signature, timestamp, expiry_window: windowMs, ...data } = body;
    const signatureBytes = decode(signature, sodium.crypto_sign_BYTES);
    if (!signatureBytes) return invalid('Invalid signature: expected 64 bytes in base58', 401);
    const signerKey = publicKey(agent ?? account);
    if (!signerKey || !publicKey(account))
      return invalid('Invalid public key: expected 32 bytes in base58', 402);
    const timeFault = this.timeFault(timestamp, windowMs ?? DEFAULT_EXPIRY_WINDOW_MS, nowMs);
    if (timeFault) return invalid(`Invalid message: ${timeFault}`);

    const header =
      windowMs === undefined ? { type, timestamp } : { type, timestamp, expiry_window: windowMs };
    const message = Buffer.from(canonical({ ...header, data }));
    if (!sodium.crypto_sign_verify_detached(signatureBytes, message, signerKey)) {
      return REFUSALS.badSignature;
    }
    if (account !== OWNER.address) return REFUSALS.unknownAccount;
    if (!KNOWN_KEYS.has(agent ?? account)) {
      return invalid('Agent not authorized for account', 402);
    }
    if (this.isRefusedReplay(signature)) return invalid('Invalid message: signature already used');
    return { kind: 'verified', data };
  }

  private timeFault(timestamp: unknown, windowMs: unknown, nowMs: number): string | undefined {
    if (!isWhole(timestamp) || !isWhole(windowMs)) return 'timestamp and expiry_window must be integers';
    if (windowMs > this.switches.maxExpiryWindowMs) return 'expiry_window is too long';
    if (timestamp + windowMs < nowMs) return 'signature expired';
    if (timestamp > nowMs + this.switches.maxClockLeadMs) return 'timestamp is in the future';
    return undefined;
  }

  private isRefusedReplay(signature: unknown): boolean {
    if (this.switches.replayedRequest === 'runs') return false;
    if (this.seen.has(signature)) return true;
    this.seen.add(signature);
    if (this.seen.size > MAX_REMEMBERED_SIGNATURES) this.seen.delete(this.seen.values().next().value);
    return false;
  }
}

function isWhole(value: unknown): value is number {
  return typeof value === 'number' && Number.isSafeInteger(value) && value >= 0;
}

export function publicKey(address: unknown): Buffer | undefined {
  return KNOWN_KEYS.get(address) ?? decode(address, sodium.crypto_sign_PUBLICKEYBYTES);
}

function decode(text: unknown, length: number): Buffer | undefined {
  if (typeof text !== 'string' || text.length > 2 * length) return undefined;
  try {
    const bytes = Buffer.from(base58.decode(text));
    return bytes.length === length ? bytes : undefined;
  } catch {
    return undefined;
  }
}
