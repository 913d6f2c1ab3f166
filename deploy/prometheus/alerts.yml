# docs/operations.md has more on each. Only the first depends on the name of the scrape job.
groups:
  - name: bitextd-service
    rules:
      - alert: BitextdDown
        expr: up{job="bitextd"} == 0 or absent(up{job="bitextd"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A bitextd process does not answer.
          runbook: Read its last log line, which says why it stopped and what to do.

      # Service discovery forgets a process that is gone, and its lag goes with it. Each process has a series
      # of this metric for each role that it runs.
      - alert: BitextdRoleMissing
        expr: |
          label_replace(
            group by (job) (bitextd_build_info) unless on (job) bitextd_assignments_total{role="weigh"},
            "role", "weigh", "", "")
          or
          label_replace(
            group by (job) (bitextd_build_info) unless on (job) bitextd_assignments_total{role="score"},
            "role", "score", "", "")
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No process runs the {{ $labels.role }} role, so nothing new is published.
          runbook: Start one, and read the last log line of the one that stopped. Its input waits until retention removes it.

      - alert: BitextdNotReady
        expr: bitextd_ready == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has not been ready for 15 minutes."
          runbook: Ask /readyz for the reason. Let a restore finish; otherwise check the brokers.

      # A bulk load that is being worked off does not fire this: its lag falls.
      - alert: BitextdLagGrowing
        expr: |
          sum by (job, role) (bitextd_consumer_lag) > 1000
          and
          sum by (job, role) (bitextd_consumer_lag) > sum by (job, role) (bitextd_consumer_lag offset 15m)
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.role }} role keeps falling behind.
          runbook: Add score processes or threads, or give weigh a core of its own, before retention removes input.

      - alert: BitextdPartitionStalled
        expr: |
          bitextd_consumer_lag > 0 and changes(bitextd_consumer_offset[5m]) == 0
          unless on (job, instance) bitextd_restore_progress_ratio < 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Partition {{ $labels.partition }} of the {{ $labels.role }} role has input and does not move.
          runbook: Look for aborts in the log and for an open transaction on its input. A restart is safe.

      - alert: BitextdTransactionsAborting
        expr: sum by (job, role) (increase(bitextd_transactions_total{outcome="aborted"}[15m])) > 5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Transactions of the {{ $labels.role }} role keep aborting.
          runbook: Nothing is lost. The log has the broker's error; check in-sync replicas and rebalances.

      # Not increase(), which misses a loss that is found before the first scrape.
      - alert: BitextdInputLost
        expr: bitextd_lost_offsets_total > 0 unless bitextd_lost_offsets_total == bitextd_lost_offsets_total offset 1h
        labels: {severity: critical}
        annotations:
          summary: The broker removed records before the {{ $labels.role }} role had read them.
          runbook: The log names the offsets. Raise the topic's retention and send that input again.

  - name: bitextd-data
    rules:
      - alert: BitextdDeadLetters
        expr: |
          sum by (job) (rate(bitextd_records_total{outcome="invalid"}[15m]))
            > 0.01 * sum by (job) (rate(bitextd_records_total[15m]))
          or
          sum by (job) (rate(bitextd_dead_letters_total{reason="internal_error"}[15m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of the records are invalid, or one met an internal error.
          runbook: Read the bitextd.error header on the dead topic, mend the producer, and send them again.

      - alert: BitextdOnlyInvalidRecords
        expr: bitextd_consecutive_invalid_records >= 100
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The last {{ $value }} records were all invalid.
          runbook: A producer has changed its format, or topics.raw names the wrong topic. Read the dead topic.

      - alert: BitextdKeepRateChanged
        expr: |
          abs(
            sum by (job, lang_pair) (rate(bitextd_pairs_total{verdict="keep"}[15m]))
              / sum by (job, lang_pair) (rate(bitextd_pairs_total[15m]))
            -
            sum by (job, lang_pair) (rate(bitextd_pairs_total{verdict="keep"}[6h] offset 15m))
              / sum by (job, lang_pair) (rate(bitextd_pairs_total[6h] offset 15m))
          ) > 0.2
          and sum by (job, lang_pair) (increase(bitextd_pairs_total[15m])) > 1000
          and sum by (job, lang_pair) (increase(bitextd_pairs_total[6h] offset 15m)) > 1000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The keep rate of {{ $labels.lang_pair }} has moved by over 20 points.
          runbook: See which drop reason moved, and which sites are worst on the status page.

      - alert: BitextdScoreChanged
        expr: |
          abs(
            sum by (job, lang_pair) (rate(bitextd_pair_score_sum[15m]))
              / sum by (job, lang_pair) (rate(bitextd_pair_score_count[15m]))
            -
            sum by (job, lang_pair) (rate(bitextd_pair_score_sum[6h] offset 15m))
              / sum by (job, lang_pair) (rate(bitextd_pair_score_count[6h] offset 15m))
          ) > 0.15
          and sum by (job, lang_pair) (increase(bitextd_pair_score_count[15m])) > 1000
          and sum by (job, lang_pair) (increase(bitextd_pair_score_count[6h] offset 15m)) > 1000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The mean score of {{ $labels.lang_pair }} has moved by over 0.15.
          runbook: See whether the model has changed. If not, the crawl has; read recent pairs on the status page.

      - alert: BitextdWeightsStale
        expr: bitextd_weights_age_seconds > 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The graph of {{ $labels.lang_pair }} has had unsolved changes for over an hour.
          runbook: Pairs still get first weights. Check solve time and the weigh role's CPU, or lower graph.max_pairs.

      - alert: BitextdGraphNearBound
        expr: bitextd_graph_pairs / bitextd_graph_max_pairs > 0.9
        for: 5m
        labels: {severity: info}
        annotations:
          summary: The graph of {{ $labels.lang_pair }} is over 90% of graph.max_pairs.
          runbook: At the bound the oldest pairs retire with their last weight. Raise it if memory allows.

      - alert: BitextdPagesLeaveEarly
        expr: sum by (job, reason) (increase(bitextd_unpaired_pages_total{reason=~"crowded_out|text_expired"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: Pages have left as {{ $labels.reason }} before their time to find a partner was up.
          runbook: Raise pages.max_held if memory allows, or lengthen the retention of the extracted topic.
