# promtool test rules grafana/alerts.test.yml
# Samples are a minute apart. Each alert is checked once while it must be quiet, and once when it must fire.
rule_files: [alerts.yml]

tests:
  - interval: 1m
    input_series:
      - series: up{instance="a", job="requote"}
        values: 1x4 0x40
    alert_rule_test:
      - { alertname: RequoteDown, eval_time: 5m }
      - alertname: RequoteDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, job: requote }
            exp_annotations:
              summary: "a does not answer, and its orders may still rest"
              runbook: docs/runbook.md#requotedown

  - interval: 1m
    input_series:
      - series: requote_process_start_time_seconds{instance="a"}
        values: 1 2 3 3 3 4x5
    alert_rule_test:
      - { alertname: RequoteRestarting, eval_time: 4m }
      - alertname: RequoteRestarting
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a keeps restarting"
              runbook: docs/runbook.md#requoterestarting

  - interval: 1m
    input_series:
      - series: requote_link_up{instance="a", venue="bg"}
        values: 1x4 0x40
    alert_rule_test:
      - { alertname: RequoteVenueDisconnected, eval_time: 5m }
      - alertname: RequoteVenueDisconnected
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: bg }
            exp_annotations:
              summary: "The trading link to bg is down"
              runbook: docs/runbook.md#requotevenuedisconnected

  - interval: 1m
    input_series:
      - series: requote_reconnects_total{instance="a", venue="bg", connection="trading"}
        values: 0 1x9 2+2x10
    alert_rule_test:
      - { alertname: RequoteReconnecting, eval_time: 10m }
      - alertname: RequoteReconnecting
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg, connection: trading }
            exp_annotations:
              summary: "The trading connection to bg keeps dropping"
              runbook: docs/runbook.md#requotereconnecting

  - interval: 1m
    input_series:
      - series: requote_mode{instance="a", venue="bg", market="eth", mode="paused"}
        values: 1x4 stale
      - series: requote_mode{instance="a", venue="bg", market="eth", mode="halted"}
        values: _x5 1x5
    alert_rule_test:
      - { alertname: RequoteMarketHalted, eval_time: 4m }
      - alertname: RequoteMarketHalted
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: bg, market: eth, mode: halted }
            exp_annotations:
              summary: "eth is halted until someone resumes it"
              runbook: docs/runbook.md#requotemarkethalted

  - interval: 1m
    input_series:
      - series: requote_hold{instance="a", venue="bg", market="eth", code="price-jump"}
        values: 1x2 stale
      - series: requote_hold{instance="a", venue="bg", market="eth", code="no-book"}
        values: _x3 1x10
      - series: requote_hold{instance="a", venue="bg", market="btc", code="paused"}
        values: 1x13
    alert_rule_test:
      - { alertname: RequoteNotQuoting, eval_time: 4m }
      - alertname: RequoteNotQuoting
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg, market: eth }
            exp_annotations:
              summary: "eth has not quoted for five minutes"
              runbook: docs/runbook.md#requotenotquoting

  - interval: 1m
    input_series:
      - series: requote_feed_age_seconds{instance="a", venue="bg", market="eth"}
        values: 1x4 60+60x10
    alert_rule_test:
      - { alertname: RequoteFeedStale, eval_time: 5m }
      - alertname: RequoteFeedStale
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg, market: eth }
            exp_annotations:
              summary: "eth has no fresh market data"
              runbook: docs/runbook.md#requotefeedstale

  - interval: 1m
    input_series:
      - series: requote_rejects_total{instance="a", venue="bg", reason="rate-limit"}
        values: 0x4 1x40
    alert_rule_test:
      - { alertname: RequoteRateLimited, eval_time: 4m }
      - alertname: RequoteRateLimited
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: bg, reason: rate-limit }
            exp_annotations:
              summary: "bg refused a request for its rate limit"
              runbook: docs/runbook.md#requoteratelimited

  - interval: 1m
    input_series:
      - series: requote_rejects_total{instance="a", venue="bg", reason="no-funds"}
        values: 0x4 1x40
      - series: requote_rejects_total{instance="a", venue="bg", reason="would-cross"}
        values: 0+1x10
    alert_rule_test:
      - { alertname: RequoteAccountRefused, eval_time: 4m }
      - alertname: RequoteAccountRefused
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: bg, reason: no-funds }
            exp_annotations:
              summary: "bg refuses orders: no-funds"
              runbook: docs/runbook.md#requoteaccountrefused

  - interval: 1m
    input_series:
      - series: requote_unknown_outcomes_total{instance="a", venue="bg"}
        values: 0 1x3 5+5x10
    alert_rule_test:
      - { alertname: RequoteRequestsUnanswered, eval_time: 4m }
      - alertname: RequoteRequestsUnanswered
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg }
            exp_annotations:
              summary: "bg leaves order requests unanswered"
              runbook: docs/runbook.md#requoterequestsunanswered

  - interval: 1m
    input_series:
      - series: requote_reconciliations_total{instance="a", venue="bg", query="snapshot", result="failed"}
        values: 0+1x20
      - series: requote_reconciliations_total{instance="a", venue="bg", query="snapshot", result="ok"}
        values: 0+1x5 5x15
    alert_rule_test:
      - { alertname: RequoteReconciliationFailing, eval_time: 8m }
      - alertname: RequoteReconciliationFailing
        eval_time: 14m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: bg, query: snapshot, result: failed }
            exp_annotations:
              summary: "The account on bg cannot be checked"
              runbook: docs/runbook.md#requotereconciliationfailing

  - interval: 1m
    input_series:
      - series: requote_position_corrections_total{instance="a", venue="bg", market="eth", cause="unexplained"}
        values: 0x4 1x40
      - series: requote_position_corrections_total{instance="a", venue="bg", market="eth", cause="settlement"}
        values: 0+1x10
    alert_rule_test:
      - { alertname: RequotePositionMismatch, eval_time: 4m }
      - alertname: RequotePositionMismatch
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: bg, market: eth, cause: unexplained }
            exp_annotations:
              summary: "The position in eth differed from the venue's"
              runbook: docs/runbook.md#requotepositionmismatch

  - interval: 1m
    input_series:
      - series: requote_position{instance="a", venue="bg", market="eth"}
        values: 17x9 -19x10
      - series: requote_position_limit{instance="a", venue="bg", market="eth"}
        values: 20x20
    alert_rule_test:
      - { alertname: RequotePositionNearLimit, eval_time: 14m }
      - alertname: RequotePositionNearLimit
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg, market: eth }
            exp_annotations:
              summary: "eth holds over 90% of maxPosition"
              runbook: docs/runbook.md#requotepositionnearlimit

  - interval: 1m
    input_series:
      - series: requote_unhedged{instance="a", venue="bg", market="eth"}
        values: 0.4x4 -0.8x10
      - series: requote_unhedged_limit{instance="a", venue="bg", market="eth"}
        values: 1x20
    alert_rule_test:
      - { alertname: RequoteUnhedged, eval_time: 5m }
      - alertname: RequoteUnhedged
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: bg, market: eth }
            exp_annotations:
              summary: "The hedge of eth is not catching up"
              runbook: docs/runbook.md#requoteunhedged

  - interval: 1m
    input_series:
      - series: requote_margin_maintenance{instance="a", venue="bg", pool="USDT"}
        values: 400x4 600x20
      - series: requote_margin_equity{instance="a", venue="bg", pool="USDT"}
        values: 1000x25
    alert_rule_test:
      - { alertname: RequoteMarginHigh, eval_time: 4m }
      - alertname: RequoteMarginHigh
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: bg, pool: USDT }
            exp_annotations:
              summary: "Maintenance margin on bg is over half of the equity"
              runbook: docs/runbook.md#requotemarginhigh

  - interval: 1m
    input_series:
      - series: requote_liquidation_price{instance="a", market="eth"}
        values: 2000x25
      - series: requote_fair_price{instance="a", market="eth"}
        values: 2100x4 2050x20
    alert_rule_test:
      - { alertname: RequoteLiquidationNear, eval_time: 4m }
      - alertname: RequoteLiquidationNear
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, market: eth }
            exp_annotations:
              summary: "eth is within 3% of its liquidation price"
              runbook: docs/runbook.md#requoteliquidationnear

  - interval: 1m
    input_series:
      - series: requote_margin_age_seconds{instance="a", venue="bg", pool="USDT"}
        values: 20x4 100+60x20
    alert_rule_test:
      - { alertname: RequoteMarginUnknown, eval_time: 6m }
      - alertname: RequoteMarginUnknown
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg, pool: USDT }
            exp_annotations:
              summary: "The margin on bg cannot be read"
              runbook: docs/runbook.md#requotemarginunknown

  - interval: 1m
    input_series:
      - series: requote_account_warnings{instance="a", venue="fm"}
        values: 0x4 1x20
    alert_rule_test:
      - { alertname: RequoteAccountWarning, eval_time: 4m }
      - alertname: RequoteAccountWarning
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, venue: fm }
            exp_annotations:
              summary: "fm is short of margin or credit"
              runbook: docs/runbook.md#requoteaccountwarning

  - interval: 1m
    input_series:
      - series: requote_forced_fills_total{instance="a", market="eth", kind="liquidation"}
        values: 0x4 1x20
      - series: requote_forced_fills_total{instance="a", market="eth", kind="delivery"}
        values: 0 1x24
    alert_rule_test:
      - { alertname: RequoteForcedTrade, eval_time: 4m }
      - alertname: RequoteForcedTrade
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, market: eth, kind: liquidation }
            exp_annotations:
              summary: "The venue closed a position in eth by liquidation"
              runbook: docs/runbook.md#requoteforcedtrade

  - interval: 1m
    input_series:
      - series: requote_reconciliations_total{instance="a", venue="bg", query="funding", result="failed"}
        values: 0x4 1+1x50
      - series: requote_reconciliations_total{instance="a", venue="bg", query="funding", result="ok"}
        values: 0+1x4 4x50
    alert_rule_test:
      - { alertname: RequoteFundingUnread, eval_time: 20m }
      - alertname: RequoteFundingUnread
        eval_time: 40m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg, query: funding, result: failed }
            exp_annotations:
              summary: "Funding payments on bg cannot be read"
              runbook: docs/runbook.md#requotefundingunread

  - interval: 1m
    input_series:
      - series: requote_flatten{instance="a", market="eth", state="working"}
        values: 1x4 stale
      - series: requote_flatten{instance="a", market="eth", state="stopped"}
        values: _x5 1x20
    alert_rule_test:
      - { alertname: RequoteNotFlat, eval_time: 4m }
      - alertname: RequoteNotFlat
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, market: eth, state: stopped }
            exp_annotations:
              summary: "eth could not be flattened"
              runbook: docs/runbook.md#requotenotflat

  - interval: 1m
    input_series:
      - series: requote_portfolio_daily_loss_usd{instance="a"}
        values: 390x4 410x20
      - series: requote_portfolio_daily_loss_limit_usd{instance="a"}
        values: 500x25
    alert_rule_test:
      - { alertname: RequoteDailyLossNear, eval_time: 4m }
      - alertname: RequoteDailyLossNear
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a has lost over 80% of its daily limit"
              runbook: docs/runbook.md#requotedailylossnear

  - interval: 1m
    input_series:
      - series: requote_coverage_ratio{instance="a", venue="bg", market="eth"}
        values: 0.9x9 0.2x20
    alert_rule_test:
      - { alertname: RequoteLowCoverage, eval_time: 15m }
      - alertname: RequoteLowCoverage
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg, market: eth }
            exp_annotations:
              summary: "The orders of eth are off their targets"
              runbook: docs/runbook.md#requotelowcoverage

  - interval: 1m
    input_series:
      - series: requote_budget_shared{instance="a", venue="bg", limit="modify"}
        values: 0 0 1x4 0x10
    alert_rule_test:
      - { alertname: RequoteSharedBudgetLost, eval_time: 6m }
      - alertname: RequoteSharedBudgetLost
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, venue: bg }
            exp_annotations:
              summary: "bg runs on its fallback share, without Redis"
              runbook: docs/runbook.md#requotesharedbudgetlost

  - interval: 1m
    input_series:
      - series: requote_config_reloads_total{instance="a", result="failed"}
        values: 0x4 1x40
    alert_rule_test:
      - { alertname: RequoteReloadFailed, eval_time: 4m }
      - alertname: RequoteReloadFailed
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, result: failed }
            exp_annotations:
              summary: "a refused a new config and runs on the old one"
              runbook: docs/runbook.md#requotereloadfailed

  - interval: 1m
    input_series:
      - series: requote_event_loop_delay_seconds_bucket{instance="a", le="0.05"}
        values: 0+100x10 1090+90x15
      - series: requote_event_loop_delay_seconds_bucket{instance="a", le="0.25"}
        values: 0+100x26
      - series: requote_event_loop_delay_seconds_bucket{instance="a", le="+Inf"}
        values: 0+100x26
    alert_rule_test:
      - { alertname: RequoteEventLoopSlow, eval_time: 12m }
      - alertname: RequoteEventLoopSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a is slow to react"
              runbook: docs/runbook.md#requoteeventloopslow

  - interval: 1m
    input_series:
      - series: requote_process_resident_memory_bytes{instance="a"}
        values: 200000000x4 600000000x20
    alert_rule_test:
      - { alertname: RequoteMemoryHigh, eval_time: 14m }
      - alertname: RequoteMemoryHigh
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: "a uses over 500 MB"
              runbook: docs/runbook.md#requotememoryhigh
