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
  state: State = { stage: 'starting' };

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

  onConfigured(leaving: boolean): void {
    if (leaving !== this.leaving)
      this.state = leaving ? { stage: 'leaving', venueIsClear: false, trust: this.trust } : this.trust;
  }

  onDoubt(): void {
    if (this.trust.stage === 'trading') this.trust = { stage: 'reconciling' };
  }

  /** A snapshot from before a break in the streams does not cover it. */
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
