/** Whether the journal has this market. One that cannot be read has none: cancelling never depends on it. */
export async function journalHas(dataDir: string, venue: string, symbol: string): Promise<boolean> {
  try {
    const { JournalReader } = await import('../../journal/reader.js');
    const journal = new JournalReader(dataDir);
    journal.close();
    return journal.markets.some((market) => market.venue === venue && market.symbol === symbol);
  } catch {
    return false;
  }
}
