# Two small ladders on Deribit's test network. See docs/venues/deribit.md.
#   requote check -c config/deribit.yaml
#   requote run -c config/deribit.yaml
instance: desk-a # marks our client order ids; other programs' orders are left alone
dataDir: ./data
http: { host: 127.0.0.1, port: 9464 }

venues:
  deribit:
    type: deribit
    protocol: json-rpc # `fix` works until Deribit retires it, which is planned for 2 February 2027
    environment: test # live also needs `run --live`; the two have separate accounts and keys
    credentials: # a key with the scopes trade:read_write and account:read_write
      clientId: "${DERIBIT_CLIENT_ID}"
      clientSecret: "${DERIBIT_CLIENT_SECRET}"
    # rateLimit: { ordersPerSecond: 3 } # to use less than the account's limit, which is read from the venue
    validForMs: 5000 # an order or an amend that arrives later than this expires

markets:
  - id: eth
    venue: deribit
    symbol: ETH_USDC-PERPETUAL # linear: sizes are in ETH
    strategy: { type: ladder, levels: 3, offsetBps: 6, stepBps: 3, size: 0.05 }
    requote: { toleranceBps: 1.5, afterFill: refill }
    risk: { maxPosition: 0.5, maxDailyLoss: 100 } # the loss is in USDC

  - id: btc
    venue: deribit
    symbol: BTC-PERPETUAL # inverse: sizes are in USD, in multiples of 10
    options:
      postOnly: reject # `reprice` has the venue move a crossing quote to a tick short instead
      # displaySize: 50 # show no more than this of each quote
      # mmp: true # once Deribit has enabled market maker protection and its limits are set
    strategy: { type: ladder, levels: 2, offsetBps: 6, stepBps: 3, size: 100 }
    requote: { toleranceBps: 1.5, afterFill: refill }
    risk: { maxPosition: 1000, maxDailyLoss: 0.001 } # the loss is in BTC
