# Quotes ETH-USD from a maker account on Finery's test environment. See docs/venues/finery.md.
instance: desk-a # marks our orders; other programs' orders are left alone
dataDir: ./data
http: { host: 127.0.0.1, port: 9464 }

venues:
  fm:
    type: finery
    environment: test # live also needs `run --live`
    credentials: { key: "${FINERY_KEY}", secret: "${FINERY_SECRET}" } # a key that nothing else uses
    role: maker # a taker account can only hedge
    maker:
      orderType: postOnly # limit lets a quote trade on entry
      cancelOnDisconnect: true
    rateLimit: { requestsPerSecond: 10 } # Finery publishes no limit: ask for yours

markets:
  - id: eth
    venue: fm
    symbol: ETH-USD
    # Finery's API gives no minimum size and no fee. Use those of your agreement.
    options: { minSize: 0.01, makerFeeBps: 0 }
    strategy: { type: ladder, levels: 5, offsetBps: 4, stepBps: 2, size: 0.5 } # at most 30 levels
    requote: { toleranceBps: 0.5, afterFill: refill }
    risk: { maxPosition: 20, maxDailyLoss: 500 } # unsettled ETH over all counterparties, and USD
