# yaml-language-server: $schema=./schema.json
# Quotes on Bitget around Binance's price, which moves first. See docs/venues/ccxt.md.
instance: desk-a

venues:
  bitget:
    type: bitget
    environment: test # demo trading. `run --paper` and a backtest need no credentials
    credentials: { key: "${BITGET_KEY}", secret: "${BITGET_SECRET}", passphrase: "${BITGET_PASSPHRASE}" }
  binance:
    type: ccxt # public prices only: no credentials, and no order is ever sent
    exchange: binanceusdm # ccxt's id. Others are okx and bybit
    # network: { proxy: "${PROXY_URL}" }
    # To read a server of your own, such as a replay on loopback:
    # endpoints: { rest: "http://127.0.0.1:9100", ws: "ws://127.0.0.1:9100" }

markets:
  - id: lead
    venue: binance
    symbol: "ETH/USDT:USDT" # as ccxt writes the perpetual. Spot is ETH/USDT
    risk: { staleAfterMs: 3000 } # after this long without news, `eth` cancels its quotes

  - id: eth
    venue: bitget
    symbol: ETHUSDT
    fairPrice:
      market: lead
      basis: { halfLifeMs: 10000 } # learns how far Bitget trades from Binance. Or fix it: { bps: 2.4 }
      # imbalanceBps: 0.5 # leans toward the side of Binance's touch that holds more size
    strategy: { type: ladder, levels: 3, offsetBps: 4, stepBps: 2, size: 0.05, skewBps: 2 } # size in ETH
    risk: { maxPosition: 1, maxDailyLoss: 100 }
