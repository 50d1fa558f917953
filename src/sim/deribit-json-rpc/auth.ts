import { createHmac } from 'node:crypto';
import { CREDENTIALS } from '../deribit/logon.js';
import type { SimBase } from '../venue.js';
import type { WireRequest } from '../wire.js';
import type { Call, Methods } from './call.js';
import type { Connection } from './connection.js';
import { RpcError } from './errors.js';
import type { DeribitJsonRpcSwitches } from './switches.js';

const SIGNATURE_LIFE_MS = 60_000;
const MAX_SESSIONS = 16;
const LEVELS = ['none', 'read', 'read_write'];
const GRANT_TYPES = ['client_signature', 'client_credentials', 'refresh_token'] as const;
const NEEDED_SCOPES: readonly (readonly [method: RegExp, scope: string])[] = [
  [/\/(enable|disable)_cancel_on_disconnect$/, 'account:read_write'],
  [/\/get_(account_summar|cancel_on_disconnect|transaction_log)/, 'account:read'],
  [/\/(buy|sell|edit|cancel|set_mmp|reset_mmp)/, 'trade:read_write'],
  [/\/get_/, 'trade:read'],
];

interface Token {
  readonly access: string;
  readonly refresh: string;
  readonly scope: readonly string[];
  /** Such as `session:bot`. A token without one dies with its socket. */
  readonly session: string | undefined;
  readonly expiresAtMs: number;
}

/** Logins, tokens and scopes. */
export class Auth {
  readonly methods: Methods = { 'public/auth': (call) => this.logIn(call) };
  private readonly tokens = new Map<string, Token>();
  private readonly logins = new WeakMap<Connection, Token>();
  /** When each nonce was used, oldest first. */
  private readonly nonces = new Map<string, number>();
  private issued = 0;

  constructor(
    private readonly base: SimBase,
    private readonly switches: DeribitJsonRpcSwitches,
  ) {}

  isLoggedIn(connection: Connection): boolean {
    return this.logins.has(connection);
  }

  /** Whether the socket's private subscriptions still deliver. */
  hearsAccount(connection: Connection): boolean {
    const login = this.logins.get(connection);
    return login !== undefined && (this.switches.onTokenExpiry === 'refuses-calls' || this.isLive(login));
  }

  /** Throws unless the caller may make this private call. `request` is given over HTTP. */
  admit(call: Call, request?: WireRequest): void {
    const granted = request ? this.scopeOfRequest(request) : this.scopeOnSocket(call);
    const needed = NEEDED_SCOPES.find(([method]) => method.test(call.method))?.[1];
    if (needed !== undefined && !granted.some((scope) => scope.startsWith(needed))) {
      throw new RpcError('forbidden', { data: { reason: `required scope ${needed}` } });
    }
  }

  private scopeOnSocket(call: Call): readonly string[] {
    const login = this.logins.get(call.socket());
    const given = call.text('access_token');
    if (given !== undefined) return this.liveToken(given).scope;
    if (!login || (this.switches.tokenInCalls === 'required' && login.session === undefined)) {
      throw new RpcError('authorization_required');
    }
    return this.liveToken(login.access).scope;
  }

  private scopeOfRequest({ method, path, body, headers }: WireRequest): readonly string[] {
    const [scheme = '', value = ''] = headers.authorization?.split(' ') ?? [];
    if (scheme.toLowerCase() === 'bearer') return this.liveToken(value).scope;
    if (scheme !== 'deri-hmac-sha256') throw new RpcError('authorization_required');
    const { id, ts, nonce = '', sig } = Object.fromEntries(value.split(',').map((pair) => pair.split('=')));
    this.checkSignature(id, Number(ts), nonce, `${method}\n${path}\n${body}\n`, sig);
    return this.grant([]);
  }

  private logIn(call: Call): object {
    const grantType = call.choice('grant_type', GRANT_TYPES) ?? call.missing('grant_type');
    const asked = grantType === 'refresh_token' ? this.redeem(call) : this.identify(call, grantType);
    const session = asked.find((scope) => scope.startsWith('session:'));
    const serial = `${this.base.now()}.${++this.issued}`;
    const token: Token = {
      access: `${serial}.dummy-access-token`,
      refresh: `${serial}.dummy-refresh-token`,
      scope: [...this.grant(asked), session ?? 'connection', 'mainaccount'],
      session,
      expiresAtMs: this.base.now() + this.switches.tokenLifeS * 1000,
    };
    this.keep(token);
    if (call.connection) this.attach(call.connection, token);
    return {
      access_token: token.access,
      refresh_token: token.refresh,
      expires_in: this.switches.tokenLifeS,
      scope: token.scope.join(' '),
      token_type: 'bearer',
      enabled_features: [],
    };
  }

  /** Returns the scopes asked for. */
  private identify(call: Call, grantType: 'client_signature' | 'client_credentials'): readonly string[] {
    const id = call.required('client_id');
    if (grantType === 'client_signature') {
      const timestamp = call.integer('timestamp') ?? call.missing('timestamp');
      const [nonce = '', data = ''] = [call.text('nonce'), call.text('data')];
      this.checkSignature(id, timestamp, nonce, data, call.required('signature'));
    } else if (id !== CREDENTIALS.clientId || call.required('client_secret') !== CREDENTIALS.clientSecret) {
      throw new RpcError('invalid_credentials');
    }
    return call.text('scope')?.split(' ') ?? [];
  }

  /** Returns the scopes of the token that is being renewed. */
  private redeem(call: Call): readonly string[] {
    const refresh = call.required('refresh_token');
    const old = [...this.tokens.values()].find((token) => token.refresh === refresh);
    if (!old) throw new RpcError('invalid_credentials');
    if (old.session === undefined) this.tokens.delete(old.access);
    return old.scope;
  }

  private checkSignature(
    id: string,
    timestamp: number,
    nonce: string,
    data: string,
    signature: string,
  ): void {
    const nowMs = this.base.now();
    for (const [used, atMs] of this.nonces) {
      if (nowMs - atMs <= 2 * SIGNATURE_LIFE_MS) break;
      this.nonces.delete(used);
    }
    const hmac = createHmac('sha256', CREDENTIALS.clientSecret).update(`${timestamp}\n${nonce}\n${data}`);
    const isFresh = Math.abs(nowMs - timestamp) <= SIGNATURE_LIFE_MS && !this.nonces.has(nonce);
    if (id !== CREDENTIALS.clientId || signature !== hmac.digest('hex') || !isFresh) {
      throw new RpcError('invalid_credentials');
    }
    this.nonces.set(nonce, nowMs);
  }

  /** Asking for more than the key allows is no error: the token just gets less. */
  private grant(asked: readonly string[]): string[] {
    return this.switches.keyScope.split(' ').map((allowed) => {
      const [area, level = ''] = allowed.split(':');
      const wanted = asked.find((scope) => scope.startsWith(`${area}:`))?.split(':')[1] ?? level;
      return LEVELS.indexOf(wanted) < LEVELS.indexOf(level) ? `${area}:${wanted}` : allowed;
    });
  }

  private keep(token: Token): void {
    this.tokens.set(token.access, token);
    const sessions = [...new Set([...this.tokens.values()].flatMap(({ session }) => session ?? []))];
    const evicted = sessions.slice(0, -MAX_SESSIONS);
    for (const { access, session } of this.tokens.values()) {
      if (session !== undefined && evicted.includes(session)) this.tokens.delete(access);
    }
  }

  private attach(connection: Connection, token: Token): void {
    this.logins.set(connection, token);
    if (token.session === undefined) connection.onEnd(() => this.tokens.delete(token.access));
    if (this.switches.onTokenExpiry !== 'closes') return;
    const stop = this.base.timers.after(token.expiresAtMs - this.base.now(), () => {
      if (this.logins.get(connection) === token) connection.close();
    });
    connection.onEnd(stop);
  }

  private liveToken(access: string): Token {
    const token = this.tokens.get(access);
    if (token && this.isLive(token)) return token;
    const reason = token ? 'token has expired' : 'invalid_token';
    throw new RpcError('unauthorized', { data: { reason, param: 'access_token' } });
  }

  private isLive(token: Token): boolean {
    return this.base.now() < token.expiresAtMs;
  }
}
