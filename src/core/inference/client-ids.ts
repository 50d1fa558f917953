/** Each costs a lookup after a crash. */
const RESERVED = 16;

/**
 * Hands out client ids. Where a venue cannot list missed fills, an order that is placed and filled just
 * before a crash could be found again only by its id, so ids are stored before they are used.
 */
export class ClientIds {
  /** Minted, in the order of use. The first `stored` of them are safe to use. */
  private readonly reserved: string[] = [];
  private stored = 0;
  /** Reserved by an earlier run, and not yet looked up. */
  readonly inherited: Set<string>;

  constructor(
    private readonly port: { newClientId(): string },
    private readonly reserving: boolean,
    inherited: readonly string[],
    private readonly onLow: () => void,
  ) {
    this.inherited = new Set(inherited);
  }

  /** Notes that an id has been accounted for, and returns whether it was an inherited one. */
  claim(clientId: string): boolean {
    return this.inherited.delete(clientId);
  }

  get available(): boolean {
    return !this.reserving || this.stored > 0;
  }

  next(): string {
    if (!this.reserving) return this.port.newClientId();
    this.stored = Math.max(0, this.stored - 1);
    if (this.stored < RESERVED / 2) this.onLow();
    return this.reserved.shift() ?? this.port.newClientId();
  }

  save(): string[] {
    while (this.reserving && this.reserved.length < RESERVED) this.reserved.push(this.port.newClientId());
    return [...this.inherited, ...this.reserved];
  }

  saved(ids: readonly string[]): void {
    this.stored = Math.max(this.stored, this.reserved.filter((id) => ids.includes(id)).length);
  }
}
