# A five-level ladder on a Bitget Unified account's demo trading. See docs/venues/bitget-unified.md.
instance: desk-a # marks our orders; other programs' orders are left alone
dataDir: ./data

venues:
  bitget:
    type: bitget
    environment: test # demo trading, with a demo key. `live` also needs `run --live`
    account: unified
    product: USDT-FUTURES
    credentials: # the key must also be allowed to read account management
      key: "${BITGET_KEY}"
      secret: "${BITGET_SECRET}"
      passphrase: "${BITGET_PASSPHRASE}"
    # Amend a partly filled order, where the default is to cancel it and place another:
    # amendPartlyFilled: true
    # If the bot dies, Bitget cancels EVERY order of the account, ours or not. Bitget enables it on request:
    # countdownSeconds: 20

markets:
  - id: eth
    venue: bitget
    symbol: ETHUSDT
    strategy: { type: ladder, levels: 5, offsetBps: 4, stepBps: 2, size: 0.05 } # size in ETH
    requote: { toleranceBps: 0.5, afterFill: refill }
    risk: { maxPosition: 1, maxDailyLoss: 100 } # in ETH, and in USDT
