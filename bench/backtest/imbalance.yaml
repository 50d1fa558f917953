venues:
  bitget: { type: bitget, environment: test }
markets:
  - id: eth
    venue: bitget
    symbol: ETHUSDT
    strategy: { type: ladder, levels: 5, offsetBps: 4, stepBps: 2, size: 0.5 }
    fairPrice: { imbalanceBps: 0.5 }
    requote: { toleranceBps: 0.5 }
    # Neither a full position nor the seam between two copies of the data may stop the quoting.
    risk: { maxPosition: 1000000, maxJumpBps: 10000 }
