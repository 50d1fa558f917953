# yaml-language-server: $schema=./schema.json
# Avellaneda and Stoikov's model on ETH. See docs/strategies.md.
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
      type: avellaneda-stoikov
      gamma: 0.1 # with σ = 0.5, each ETH held moves the centre by 0.1 × 0.5² × 60 = 1.5 USDT
      horizonMs: 60000
      size: 0.05 # in ETH
      minSpreadBps: 1
      coverFees: true # the spread is at least that plus two maker fees
      # Both are estimated unless they are fixed here:
      # sigma: 0.5 # USDT over one second
      # k: 5 # per USDT: a quote 0.2 USDT further out is reached 1/e as often
      warmUpMs: 10000
    requote: { toleranceBps: 0.5 }
    risk: { maxPosition: 1, maxDailyLoss: 100 }
