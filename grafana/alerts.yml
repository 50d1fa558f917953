# Each alert has an entry in docs/runbook.md and a test in alerts.test.yml.
groups:
  - name: requote
    rules:
      - alert: RequoteDown
        expr: up{job="requote"} == 0
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer, and its orders may still rest"
          runbook: docs/runbook.md#requotedown

      - alert: RequoteRestarting
        expr: changes(requote_process_start_time_seconds[15m]) >= 3
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} keeps restarting"
          runbook: docs/runbook.md#requoterestarting

      - alert: RequoteVenueDisconnected
        expr: requote_link_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The trading link to {{ $labels.venue }} is down"
          runbook: docs/runbook.md#requotevenuedisconnected

      - alert: RequoteReconnecting
        expr: increase(requote_reconnects_total[10m]) > 5
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.connection }} connection to {{ $labels.venue }} keeps dropping"
          runbook: docs/runbook.md#requotereconnecting

      - alert: RequoteMarketHalted
        expr: requote_mode{mode="halted"} == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.market }} is halted until someone resumes it"
          runbook: docs/runbook.md#requotemarkethalted

      - alert: RequoteNotQuoting
        expr: max without (code) (requote_hold{code!~"none|paused|halted|stopping|no-strategy|flat"})
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.market }} has not quoted for five minutes"
          runbook: docs/runbook.md#requotenotquoting

      - alert: RequoteFeedStale
        expr: requote_feed_age_seconds > 30
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.market }} has no fresh market data"
          runbook: docs/runbook.md#requotefeedstale

      - alert: RequoteRateLimited
        expr: increase(requote_rejects_total{reason="rate-limit"}[5m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.venue }} refused a request for its rate limit"
          runbook: docs/runbook.md#requoteratelimited

      - alert: RequoteAccountRefused
        expr: increase(requote_rejects_total{reason=~"no-funds|not-authorised"}[5m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.venue }} refuses orders: {{ $labels.reason }}"
          runbook: docs/runbook.md#requoteaccountrefused

      - alert: RequoteRequestsUnanswered
        expr: increase(requote_unknown_outcomes_total[5m]) > 5
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.venue }} leaves order requests unanswered"
          runbook: docs/runbook.md#requoterequestsunanswered

      - alert: RequoteReconciliationFailing
        expr: >-
          increase(requote_reconciliations_total{query="snapshot", result="failed"}[5m]) > 0
          unless ignoring (result)
          increase(requote_reconciliations_total{query="snapshot", result="ok"}[5m]) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The account on {{ $labels.venue }} cannot be checked"
          runbook: docs/runbook.md#requotereconciliationfailing

      - alert: RequotePositionMismatch
        expr: increase(requote_position_corrections_total{cause="unexplained"}[15m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "The position in {{ $labels.market }} differed from the venue's"
          runbook: docs/runbook.md#requotepositionmismatch

      - alert: RequotePositionNearLimit
        expr: abs(requote_position) / (requote_position_limit > 0) > 0.9
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.market }} holds over 90% of maxPosition"
          runbook: docs/runbook.md#requotepositionnearlimit

      - alert: RequoteUnhedged
        expr: abs(requote_unhedged) / (requote_unhedged_limit > 0) > 0.5
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The hedge of {{ $labels.market }} is not catching up"
          runbook: docs/runbook.md#requoteunhedged

      - alert: RequoteMarginHigh
        expr: requote_margin_maintenance > 0 and requote_margin_maintenance > 0.5 * requote_margin_equity
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Maintenance margin on {{ $labels.venue }} is over half of the equity"
          runbook: docs/runbook.md#requotemarginhigh

      - alert: RequoteLiquidationNear
        expr: abs(requote_liquidation_price / requote_fair_price - 1) < 0.03
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.market }} is within 3% of its liquidation price"
          runbook: docs/runbook.md#requoteliquidationnear

      - alert: RequoteMarginUnknown
        expr: requote_margin_age_seconds > 90
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "The margin on {{ $labels.venue }} cannot be read"
          runbook: docs/runbook.md#requotemarginunknown

      - alert: RequoteAccountWarning
        expr: requote_account_warnings > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.venue }} is short of margin or credit"
          runbook: docs/runbook.md#requoteaccountwarning

      - alert: RequoteForcedTrade
        expr: increase(requote_forced_fills_total{kind!="delivery"}[15m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "The venue closed a position in {{ $labels.market }} by {{ $labels.kind }}"
          runbook: docs/runbook.md#requoteforcedtrade

      - alert: RequoteFundingUnread
        expr: >-
          increase(requote_reconciliations_total{query="funding", result="failed"}[15m]) > 0
          unless ignoring (result)
          increase(requote_reconciliations_total{query="funding", result="ok"}[15m]) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Funding payments on {{ $labels.venue }} cannot be read"
          runbook: docs/runbook.md#requotefundingunread

      - alert: RequoteNotFlat
        expr: requote_flatten{state="stopped"} == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.market }} could not be flattened"
          runbook: docs/runbook.md#requotenotflat

      - alert: RequoteDailyLossNear
        expr: requote_portfolio_daily_loss_usd > 0.8 * requote_portfolio_daily_loss_limit_usd
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has lost over 80% of its daily limit"
          runbook: docs/runbook.md#requotedailylossnear

      - alert: RequoteLowCoverage
        expr: avg_over_time(requote_coverage_ratio[5m]) < 0.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The orders of {{ $labels.market }} are off their targets"
          runbook: docs/runbook.md#requotelowcoverage

      - alert: RequoteSharedBudgetLost
        expr: min without (limit) (requote_budget_shared) == 0
        for: 3m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.venue }} runs on its fallback share, without Redis"
          runbook: docs/runbook.md#requotesharedbudgetlost

      - alert: RequoteReloadFailed
        expr: increase(requote_config_reloads_total{result="failed"}[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refused a new config and runs on the old one"
          runbook: docs/runbook.md#requotereloadfailed

      - alert: RequoteEventLoopSlow
        expr: histogram_quantile(0.99, rate(requote_event_loop_delay_seconds_bucket[5m])) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is slow to react"
          runbook: docs/runbook.md#requoteeventloopslow

      - alert: RequoteMemoryHigh
        expr: requote_process_resident_memory_bytes > 500e6
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} uses over 500 MB"
          runbook: docs/runbook.md#requotememoryhigh
