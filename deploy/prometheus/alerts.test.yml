# promtool test rules deploy/prometheus/alerts.test.yml
#
# The tests ask ALERTS which alerts fire, so that they do not repeat the annotations.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a process that stays away is down, and one that restarts is not
    interval: 1m
    input_series:
      - {series: 'up{job="bitextd",instance="a"}', values: 1 0x10}
      - {series: 'up{job="bitextd",instance="b"}', values: 1 0 0 1x8}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdDown", alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdDown", alertstate="firing"})
        eval_time: 7m
        exp_samples: [{labels: '{instance="a",job="bitextd"}', value: 1}]

  - name: no process at all is down too
    interval: 1m
    input_series:
      - {series: 'up{job="other"}', values: 1x10}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdDown", alertstate="firing"})
        eval_time: 7m
        exp_samples: [{labels: '{job="bitextd"}', value: 1}]

  - name: a role is missing when its last process has gone, and not during a restart
    interval: 1m
    input_series:
      - {series: 'bitextd_build_info{job="no-weigh",instance="a"}', values: 1x12}
      - {series: 'bitextd_assignments_total{job="no-weigh",instance="a",role="score"}', values: 1x12}
      - {series: 'bitextd_assignments_total{job="no-weigh",instance="b",role="weigh"}', values: 1 1 stale}
      - {series: 'bitextd_build_info{job="no-score",instance="a"}', values: 1x12}
      - {series: 'bitextd_assignments_total{job="no-score",instance="a",role="weigh"}', values: 1x12}
      - {series: 'bitextd_build_info{job="restart",instance="a"}', values: 1x12}
      - {series: 'bitextd_assignments_total{job="restart",instance="a",role="score"}', values: 1x12}
      - {series: 'bitextd_assignments_total{job="restart",instance="b",role="weigh"}', values: 1 1 stale}
      - {series: 'bitextd_assignments_total{job="restart",instance="c",role="weigh"}', values: _x5 0x7}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdRoleMissing", alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdRoleMissing", alertstate="firing"})
        eval_time: 8m
        exp_samples: [{labels: '{job="no-weigh",role="weigh"}', value: 1}, {labels: '{job="no-score",role="score"}', value: 1}]

  - name: a short restore is no cause for alarm
    interval: 1m
    input_series:
      - {series: 'bitextd_ready{instance="a"}', values: 0x20}
      - {series: 'bitextd_ready{instance="b"}', values: 0x10 1x10}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdNotReady", alertstate="firing"})
        eval_time: 10m
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdNotReady", alertstate="firing"})
        eval_time: 16m
        exp_samples: [{labels: '{instance="a"}', value: 1}]

  - name: lag that rises fires, and a bulk load that drains does not
    interval: 1m
    input_series:
      - {series: 'bitextd_consumer_lag{role="score",partition="0"}', values: 0+500x60}
      - {series: 'bitextd_consumer_lag{role="weigh",partition="0"}', values: 0x19 900000-1000x40}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdLagGrowing", alertstate="firing"})
        eval_time: 40m
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdLagGrowing", alertstate="firing"})
        eval_time: 55m
        exp_samples: [{labels: '{role="score"}', value: 1}]

  - name: a partition is stalled only if it has input, stands still and is not being restored
    interval: 1m
    input_series:
      - {series: 'bitextd_consumer_lag{instance="stuck",role="score",partition="0"}', values: 40x20}
      - {series: 'bitextd_consumer_offset{instance="stuck",role="score",partition="0"}', values: 7x20}
      - {series: 'bitextd_consumer_lag{instance="busy",role="score",partition="1"}', values: 40x20}
      - {series: 'bitextd_consumer_offset{instance="busy",role="score",partition="1"}', values: 7+1x20}
      - {series: 'bitextd_consumer_lag{instance="idle",role="score",partition="2"}', values: 0x20}
      - {series: 'bitextd_consumer_offset{instance="idle",role="score",partition="2"}', values: 7x20}
      - {series: 'bitextd_consumer_lag{instance="restoring",role="weigh",partition="0"}', values: 40x20}
      - {series: 'bitextd_consumer_offset{instance="restoring",role="weigh",partition="0"}', values: 7x20}
      - {series: 'bitextd_restore_progress_ratio{instance="restoring",partition="0"}', values: 0+0.04x20}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdPartitionStalled", alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdPartitionStalled", alertstate="firing"})
        eval_time: 12m
        exp_samples: [{labels: '{instance="stuck",partition="0",role="score"}', value: 1}]

  - name: one abort at a rebalance is normal
    interval: 1m
    input_series:
      - {series: 'bitextd_transactions_total{role="score",outcome="aborted"}', values: 0+1x20}
      - {series: 'bitextd_transactions_total{role="weigh",outcome="aborted"}', values: 0x5 1x15}
      - {series: 'bitextd_transactions_total{role="weigh",outcome="committed"}', values: 0+90x20}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdTransactionsAborting", alertstate="firing"})
        eval_time: 20m
        exp_samples: [{labels: '{role="score"}', value: 1}]

  - name: lost input fires for an hour, even if it was lost before the first scrape
    interval: 1m
    input_series:
      - {series: 'bitextd_lost_offsets_total{role="score"}', values: 250x70}
      - {series: 'bitextd_lost_offsets_total{role="weigh"}', values: 0x70}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdInputLost", alertstate="firing"})
        eval_time: 1m
        exp_samples: [{labels: '{role="score"}', value: 1}]
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdInputLost", alertstate="firing"})
        eval_time: 65m
        exp_samples: []

  - name: a few dead letters are normal, unless they are our own fault
    interval: 1m
    input_series:
      - {series: 'bitextd_records_total{job="many",outcome="processed"}', values: 0+1000x20}
      - {series: 'bitextd_records_total{job="many",outcome="invalid"}', values: 0+50x20}
      - {series: 'bitextd_records_total{job="few",outcome="processed"}', values: 0+1000x20}
      - {series: 'bitextd_records_total{job="few",outcome="invalid"}', values: 0+2x20}
      - {series: 'bitextd_dead_letters_total{job="few",reason="not_json"}', values: 0+2x20}
      - {series: 'bitextd_dead_letters_total{job="bug",reason="internal_error"}', values: 0x4 1x16}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdDeadLetters", alertstate="firing"})
        eval_time: 15m
        exp_samples: [{labels: '{job="many"}', value: 1}, {labels: '{job="bug"}', value: 1}]

  - name: a long run of invalid records fires until a valid one comes
    interval: 1m
    input_series:
      - {series: 'bitextd_consecutive_invalid_records{instance="a"}', values: 3 500x4 0x5}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdOnlyInvalidRecords", alertstate="firing"})
        eval_time: 0m
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdOnlyInvalidRecords", alertstate="firing"})
        eval_time: 4m
        exp_samples: [{labels: '{instance="a"}', value: 1}]
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdOnlyInvalidRecords", alertstate="firing"})
        eval_time: 8m
        exp_samples: []

  - name: a fall in the keep rate fires, but not a steady low rate or a trickle
    interval: 1m
    input_series:
      - {series: 'bitextd_pairs_total{lang_pair="zh-en",verdict="keep"}', values: 0+800x120 96200+200x40}
      - {series: 'bitextd_pairs_total{lang_pair="zh-en",verdict="drop"}', values: 0+200x120 24800+800x40}
      - {series: 'bitextd_pairs_total{lang_pair="de-en",verdict="keep"}', values: 0+200x160}
      - {series: 'bitextd_pairs_total{lang_pair="de-en",verdict="drop"}', values: 0+800x160}
      - {series: 'bitextd_pairs_total{lang_pair="fr-en",verdict="keep"}', values: 0+20x120 2400x40}
      - {series: 'bitextd_pairs_total{lang_pair="fr-en",verdict="drop"}', values: 0x120 20+20x40}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdKeepRateChanged", alertstate="firing"})
        eval_time: 2h
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdKeepRateChanged", alertstate="firing"})
        eval_time: 2h25m
        exp_samples: [{labels: '{lang_pair="zh-en"}', value: 1}]

  - name: a jump in the mean score fires, upwards too
    interval: 1m
    input_series:
      - {series: 'bitextd_pair_score_sum{lang_pair="zh-en"}', values: 0+500x120 60950+950x40}
      - {series: 'bitextd_pair_score_count{lang_pair="zh-en"}', values: 0+1000x160}
      - {series: 'bitextd_pair_score_sum{lang_pair="de-en"}', values: 0+800x120 96750+750x40}
      - {series: 'bitextd_pair_score_count{lang_pair="de-en"}', values: 0+1000x160}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdScoreChanged", alertstate="firing"})
        eval_time: 2h
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdScoreChanged", alertstate="firing"})
        eval_time: 2h25m
        exp_samples: [{labels: '{lang_pair="zh-en"}', value: 1}]

  - name: weights are stale when changes wait, not when nothing changes
    interval: 1m
    input_series:
      - {series: 'bitextd_weights_age_seconds{lang_pair="zh-en"}', values: 0+60x70}
      - {series: 'bitextd_weights_age_seconds{lang_pair="de-en"}', values: 0x70}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdWeightsStale", alertstate="firing"})
        eval_time: 55m
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdWeightsStale", alertstate="firing"})
        eval_time: 70m
        exp_samples: [{labels: '{lang_pair="zh-en"}', value: 1}]

  - name: each graph is held against its own bound
    interval: 1m
    input_series:
      - {series: 'bitextd_graph_pairs{lang_pair="zh-en"}', values: 950x10}
      - {series: 'bitextd_graph_max_pairs{lang_pair="zh-en"}', values: 1000x10}
      - {series: 'bitextd_graph_pairs{lang_pair="de-en"}', values: 950x10}
      - {series: 'bitextd_graph_max_pairs{lang_pair="de-en"}', values: 2000x10}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdGraphNearBound", alertstate="firing"})
        eval_time: 10m
        exp_samples: [{labels: '{lang_pair="zh-en"}', value: 1}]

  - name: pages that leave early matter, and pages whose time is up do not
    interval: 1m
    input_series:
      - {series: 'bitextd_unpaired_pages_total{reason="no_partner"}', values: 0+100x30}
      - {series: 'bitextd_unpaired_pages_total{reason="crowded_out"}', values: 0x19 500x10}
    promql_expr_test:
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdPagesLeaveEarly", alertstate="firing"})
        eval_time: 15m
        exp_samples: []
      - expr: sum without (alertname, alertstate, severity) (ALERTS{alertname="BitextdPagesLeaveEarly", alertstate="firing"})
        eval_time: 25m
        exp_samples: [{labels: '{reason="crowded_out"}', value: 1}]
