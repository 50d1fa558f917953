# A five-level ladder on Bitget's demo trading. See docs/venues/bitget.md.
instance: desk-a # marks our orders; other programs' orders are left alone
dataDir: ./data

venues:
  bitget:
    type: bitget
    environment: test # demo trading, with a demo key. `live` also needs `run --live`
    account: auto # asks Bitget whether the account is Classic or Unified
    product: USDT-FUTURES
    credentials:
      key: "${BITGET_KEY}"
      secret: "${BITGET_SECRET}"
      passphrase: "${BITGET_PASSPHRASE}"
    # A VIP tier allows more than the default 10 a second of each:
    # rateLimit: { placePerSecond: 60, modifyPerSecond: 60, cancelPerSecond: 60 }

markets:
  - id: eth
    venue: bitget
    symbol: ETHUSDT
    strategy: { type: ladder, levels: 5, offsetBps: 4, stepBps: 2, size: 0.05 } # size in ETH
    requote: { toleranceBps: 0.5, afterFill: refill }
    risk: { maxPosition: 1, maxDailyLoss: 100 } # in ETH, and in USDT
    # Presets on every quote. On Classic each amend then takes two modifies:
    # options: { takeProfitBps: 50, stopLossBps: 100 }
