/** When one kind of record was seen. */
export class Span {
  fromMs = 0;
  toMs = 0;
  count = 0;
  private onTheSecond = 0;

  add(timeMs: number): void {
    if (this.count++ === 0) this.fromMs = timeMs;
    this.toMs = timeMs;
    if (Number.isInteger(timeMs / 1000)) this.onTheSecond++;
  }

  get isCutToSeconds(): boolean {
    return this.onTheSecond > this.count / 2;
  }

  toString(): string {
    const [from, to] = [this.fromMs, this.toMs].map((ms) =>
      new Date(ms).toISOString().slice(0, 19).replace('T', ' '),
    );
    return `${from} to ${to} UTC`;
  }
}
