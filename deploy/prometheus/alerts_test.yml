# promtool test rules deploy/prometheus/alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a busy, healthy deployment is quiet
    interval: 1m
    input_series:
      - {series: 'up{job="worker"}', values: 1x120}
      - {series: nicl_ready, values: 1x120}
      - {series: nicl_workbook_revision, values: 3x120}
      - {series: nicl_lag_messages, values: 900000-5000x120}
      - {series: nicl_unpublished_outcomes, values: 1000x120}
      - {series: 'nicl_retries_total{task="publish"}', values: 4x120}
      - {series: 'nicl_inputs_total{lane="live"}', values: 0+5000x120}
      - {series: 'nicl_outcomes_total{product="P",table="t",status="accepted"}', values: 0+4900x120}
      - {series: 'nicl_outcomes_total{product="P",table="t",status="rejected"}', values: 0+100x120}
      - {series: 'nicl_failures_total{product="P",table="t",rule="internal"}', values: 1x120}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 2h, exp_samples: []}

  - name: nothing answers
    interval: 1m
    input_series:
      - {series: 'up{job="worker"}', values: 0x15}
      - {series: 'up{job="publisher"}', values: 0x15}
      - {series: 'nicl_webhook_requests_total{result="unavailable"}', values: 0+1x15}
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 14m
        exp_samples:
          - {labels: '{alertname="NiclNoWorkers"}', value: 1}
          - {labels: '{alertname="NiclPublisherDown"}', value: 1}
          - {labels: '{alertname="NiclWebhooksRefused"}', value: 1}

  - name: a worker is stuck
    interval: 1m
    input_series:
      - {series: 'up{job="worker"}', values: 1x60}
      - {series: nicl_ready, values: 0x60}
      - {series: nicl_database_mismatch, values: 1x60}
      - {series: nicl_missing_messages, values: 1000x60}
      - {series: 'process_start_time_seconds{job="worker"}', values: 0+60x60}
      - {series: nicl_workbook_revision, values: 0x60}
      - {series: nicl_lag_messages, values: 20000+100x60}
      - {series: nicl_unpublished_outcomes, values: 7x60}
      - {series: 'nicl_retries_total{task="publish"}', values: 0+60x60}
    promql_expr_test:
      - expr: *firing
        eval_time: 45m
        exp_samples:
          - {labels: '{alertname="NiclWorkerNotReady"}', value: 1}
          - {labels: '{alertname="NiclDatabaseMismatch"}', value: 1}
          - {labels: '{alertname="NiclDatabaseBehind"}', value: 1}
          - {labels: '{alertname="NiclWorkerRestarting"}', value: 1}
          - {labels: '{alertname="NiclNoWorkbook"}', value: 1}
          - {labels: '{alertname="NiclStalled"}', value: 1}
          - {labels: '{alertname="NiclFallingBehind"}', value: 1}
          - {labels: '{alertname="NiclDownstreamBehind"}', value: 1}

  - name: bad data, and the very first internal failure
    interval: 1m
    input_series:
      - {series: 'up{job="worker"}', values: 1x60}
      - {series: 'nicl_failures_total{product="P",table="t",rule="internal"}', values: _x40 1x20}
      - {series: 'nicl_records{product="_unknown",table="_unknown",status="rejected"}', values: 2x60}
      - {series: 'nicl_outcomes_total{product="P",table="t",status="accepted"}', values: 0+10x60}
      - {series: 'nicl_outcomes_total{product="P",table="t",status="rejected"}', values: 0+50x60}
    promql_expr_test:
      - expr: *firing
        eval_time: 45m
        exp_samples:
          - {labels: '{alertname="NiclInternalFailures"}', value: 1}
          - {labels: '{alertname="NiclUnknownTable"}', value: 1}
          - {labels: '{alertname="NiclManyRejections"}', value: 1}

  - name: chores left undone
    interval: 4m
    input_series:
      - {series: 'up{job="worker"}', values: 1x2600}
      - {series: 'nicl_records{product="P",table="t",status="waiting"}', values: 3x2600}
      - {series: nicl_outdated_records, values: 9x2600}
    promql_expr_test:
      - expr: *firing
        eval_time: 169h
        exp_samples:
          - {labels: '{alertname="NiclRecordsWaiting"}', value: 1}
          - {labels: '{alertname="NiclReplayNeeded"}', value: 1}

  - name: feedback collides, fails, and stops
    interval: 1m
    input_series:
      - {series: 'up{job="worker"}', values: 1x1500}
      - {series: 'up{job="feedback"}', values: 1x60}
      - {series: 'nicl_feedback_errors_total{form="f"}', values: 0+1x60}
      - {series: 'nicl_feedback_collision_timestamp_seconds{form="f",record="r7"}', values: _x10 600x50}
    alert_rule_test:
      - alertname: NiclFeedbackCollided
        eval_time: 5h
        exp_alerts:
          - exp_labels: {severity: critical, form: f, record: r7}
            exp_annotations:
              summary: Someone edited Fulcrum record r7 at the moment of its feedback; check that the edit was kept.
      - {alertname: NiclFeedbackCollided, eval_time: 1455m, exp_alerts: []}
    promql_expr_test:
      - expr: *firing
        eval_time: 50m
        exp_samples:
          - {labels: '{alertname="NiclFeedbackCollided"}', value: 1}
          - {labels: '{alertname="NiclFeedbackFailing"}', value: 1}
      - expr: *firing
        eval_time: 2h
        exp_samples:
          - {labels: '{alertname="NiclFeedbackCollided"}', value: 1}
          - {labels: '{alertname="NiclFeedbackDown"}', value: 1}
