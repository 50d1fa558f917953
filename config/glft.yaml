# yaml-language-server: $schema=./schema.json
# The GLFT model, which has no end time, on an ETH perpetual. See docs/strategies.md.
instance: desk-a

venues:
  bitget:
    type: bitget
    environment: test # demo trading. A backtest needs no credentials
    credentials:
      key: "${BITGET_KEY}"
      secret: "${BITGET_SECRET}"
      passphrase: "${BITGET_PASSPHRASE}"

markets:
  - id: eth
    venue: bitget
    symbol: ETHUSDT
    strategy:
      type: glft
      gamma: 2 # per USDT
      size: 0.05 # Δ, in ETH
      levels: 3 # the model prices the first, and the rest stand behind it
      stepBps: 2
      minSpreadBps: 1
      coverFees: true # the spread is at least that plus two maker fees
      # All three are estimated unless they are fixed here:
      # sigma: 0.5 # USDT over one second
      # A: 2 # takers a second on one side
      # k: 5 # per USDT: a quote 0.2 USDT further out is reached 1/e as often
      warmUpMs: 10000
    requote: { toleranceBps: 0.5 }
    risk: { maxPosition: 1, maxDailyLoss: 100 }
