/** How far our records can be trusted. */
type Trust =
  /** The position is still the last run's. */
  | { readonly stage: 'starting' }
  /** Something may have been missed since the last snapshot. */
  | { readonly stage: 'reconciling' }
  | { readonly stage: 'trading' };

/** A market leaves when the bot stops or the config drops it. A reload can bring it back, to `trust`. */
type State = Trust | { readonly stage: 'leaving'; readonly venueIsClear: boolean; readonly trust: Trust };

/** A market's life, from its start to the venue's word that no order is left. */
export class Life {
  private state: State = { stage: 'starting' };

  constructor(private readonly records: { readonly empty: boolean }) {}

  get leaving(): boolean {
    return this.state.stage === 'leaving';
  }

  get trading(): boolean {
    return this.state.stage === 'trading';
  }

  /** Whether the venue has confirmed the position at least once in this run. */
  get caughtUp(): boolean {
    return this.trust.stage !== 'starting';
  }

  /** It is leaving, and knows of no order that rests or may come to. */
  get drained(): boolean {
    return this.leaving && this.records.empty;
  }

  /** It is leaving, and the venue has confirmed that nothing is left. */
  get clear(): boolean {
    return this.state.stage === 'leaving' && this.state.venueIsClear && this.records.empty;
  }

  onConfigured(leaving: boolean): void {
    if (leaving !== this.leaving)
      this.state = leaving ? { stage: 'leaving', venueIsClear: false, trust: this.trust } : this.trust;
  }

  onDoubt(): void {
    if (this.trust.stage === 'trading') this.trust = { stage: 'reconciling' };
  }

  /** `unbroken` is false if a stream broke after the snapshot was asked for, so that another is needed. */
  onAgreed(unbroken: boolean): void {
    if (this.trust.stage !== 'trading') this.trust = { stage: unbroken ? 'trading' : 'reconciling' };
  }

  onVenueClear(venueIsClear: boolean): void {
    if (this.state.stage === 'leaving') this.state = { ...this.state, venueIsClear };
  }

  private get trust(): Trust {
    return this.state.stage === 'leaving' ? this.state.trust : this.state;
  }

  private set trust(trust: Trust) {
    this.state = this.state.stage === 'leaving' ? { ...this.state, trust } : trust;
  }
}
