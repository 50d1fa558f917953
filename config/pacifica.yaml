# A three-level ladder on Pacifica's testnet. See docs/venues/pacifica.md.
#   requote check -c config/pacifica.yaml
#   requote run -c config/pacifica.yaml
instance: desk-a # marks our client order ids; other programs' orders are left alone
dataDir: ./data
http: { host: 127.0.0.1, port: 9464 }

venues:
  pacifica:
    type: pacifica
    environment: test # live also needs `run --live`
    credentials:
      account: "${PACIFICA_ACCOUNT}" # the owner's wallet address
      privateKey: "${PACIFICA_PRIVATE_KEY}" # an agent wallet's key, so the main key stays off this machine
      # apiKey: "${PACIFICA_API_KEY}" # an API config key: 300 credits a minute instead of 100
    # rateLimit: { tier: tier-2 } # with an API config key, your fee tier gives more

markets:
  - id: eth
    venue: pacifica
    symbol: ETH # case-sensitive
    # Sizes are in ETH. Each order must be worth the market's minimum in USD.
    strategy: { type: ladder, levels: 3, offsetBps: 8, stepBps: 4, size: 0.05 }
    # The lowest tier pays for less than one amend a second, so small moves are let pass.
    requote: { toleranceBps: 2, afterFill: refill }
    risk: { maxPosition: 0.5, maxDailyLoss: 100 } # in ETH, and in USD
