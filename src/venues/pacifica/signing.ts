import { base58 } from '@scure/base';
import sodium from 'sodium-native';
import type { Command } from '../../core/venue/commands.js';

const KEY_BYTES = 32;

type Operation = 'create_order' | 'edit_order' | 'cancel_order';

export interface Action {
  readonly operation: Operation;
  /** The operation's JSON members, without braces and sorted by key: the very text that is signed and sent. */
  readonly fields: string;
}

export function isAddress(text: string): boolean {
  return decode(text)?.length === KEY_BYTES;
}

export function isPrivateKey(text: string): boolean {
  return readKeyPair(text) !== undefined;
}

/** An edit or a cancel names the order id, so that a late copy cannot hit the order's replacement. */
export function actionFor(command: Command): Action {
  const symbol = `"symbol":${JSON.stringify(command.symbol)}`;
  switch (command.action) {
    case 'place': {
      const { size, clientId, price, side } = command;
      const tif = command.intent === 'quote' ? 'ALO' : 'IOC';
      const order = `"amount":"${size}","client_order_id":"${clientId}","price":"${price}"`;
      return {
        operation: 'create_order',
        fields: `${order},"reduce_only":${command.reduceOnly === true},"side":"${side}",${symbol},"tif":"${tif}"`,
      };
    }
    case 'amend':
      return {
        operation: 'edit_order',
        fields: `"amount":"${command.size}","order_id":${command.venueId},"price":"${command.price}",${symbol}`,
      };
    case 'cancel': {
      const { venueId, clientId } = command;
      const name = venueId === undefined ? `"client_order_id":"${clientId}"` : `"order_id":${venueId}`;
      return { operation: 'cancel_order', fields: `${name},${symbol}` };
    }
  }
}

/** Signs for one account, with its own key or with an agent wallet's. */
export class Signer {
  /** The key's address, when it is not the account's own. */
  readonly agent: string | undefined;
  readonly #secretKey: Buffer;
  private readonly identity: string;
  private readonly signature = Buffer.alloc(sodium.crypto_sign_BYTES);

  constructor(
    account: string,
    privateKey: string,
    private readonly expiryWindowMs: number,
  ) {
    const keys = readKeyPair(privateKey);
    if (!keys) throw new Error('credentials.privateKey is not a base58 Ed25519 key');
    this.#secretKey = keys.secretKey;
    const address = base58.encode(keys.publicKey);
    this.agent = address === account ? undefined : address;
    this.identity = `"account":"${account}"${this.agent ? `,"agent_wallet":"${this.agent}"` : ''}`;
  }

  /** The flat JSON object that the socket and REST both take. */
  sign({ operation, fields }: Action, timestampMs: number): string {
    const validity = `"expiry_window":${this.expiryWindowMs},"timestamp":${timestampMs}`;
    const message = `{"data":{${fields}},${validity},"type":"${operation}"}`;
    sodium.crypto_sign_detached(this.signature, Buffer.from(message), this.#secretKey);
    return `{${this.identity},"signature":"${base58.encode(this.signature)}",${validity},${fields}}`;
  }
}

/** Takes a Solana keypair (the private key, then the public one) or the private key alone. */
function readKeyPair(text: string): { publicKey: Buffer; secretKey: Buffer } | undefined {
  const bytes = decode(text);
  if (bytes?.length !== KEY_BYTES && bytes?.length !== 2 * KEY_BYTES) return undefined;
  const publicKey = Buffer.alloc(sodium.crypto_sign_PUBLICKEYBYTES);
  const secretKey = Buffer.alloc(sodium.crypto_sign_SECRETKEYBYTES);
  sodium.crypto_sign_seed_keypair(publicKey, secretKey, bytes.subarray(0, KEY_BYTES));
  const halvesMatch = bytes.length === KEY_BYTES || publicKey.equals(bytes.subarray(KEY_BYTES));
  return halvesMatch ? { publicKey, secretKey } : undefined;
}

/** The decoder's own error is dropped because it quotes its input, which may be a secret. */
function decode(text: string): Buffer | undefined {
  try {
    return Buffer.from(base58.decode(text));
  } catch {
    return undefined;
  }
}
