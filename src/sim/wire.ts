/**
 * A simulated venue as the network sees it. It opens no socket itself, so the same server runs on
 * loopback and on a virtual network.
 */
export interface WireServer {
  http?(request: WireRequest): WireResponse | Promise<WireResponse>;
  /** Refuses the upgrade with a response, or returns what to do with the open socket. */
  upgrade?(request: WireRequest): WireResponse | ((peer: Peer<string>) => Session<string>);
  tcp?(peer: Peer<Buffer>): Session<Buffer>;
}

export interface WireRequest {
  readonly method: string;
  /** With its query string, as it was sent. */
  readonly path: string;
  /** Names are in lower case. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: string;
}

export interface WireResponse {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body: string;
}

/** The client's end of a connection. */
export interface Peer<Data> {
  send(data: Data): void;
  /** Closes after what was sent has gone out. The session's `closed` follows. `code` is for a WebSocket. */
  close(code?: number): void;
}

/** The server's end of a connection. */
export interface Session<Data> {
  receive(data: Data): void;
  /** A WebSocket ping frame, which the host has already answered. */
  pinged?(): void;
  /** Called once, whichever side closed. */
  closed(): void;
}
