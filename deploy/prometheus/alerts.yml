# docs/operations.md says what to do about each alert.
groups:
  - name: niclstream
    rules:
      - alert: NiclNoWorkers
        expr: absent(up{job="worker"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No worker is running, so records only queue.

      - alert: NiclWorkerNotReady
        expr: nicl_ready == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Worker {{ $labels.instance }} can't work; its /readyz says why.

      - alert: NiclDatabaseMismatch
        expr: nicl_database_mismatch == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Worker {{ $labels.instance }} takes nothing, since its database does not match the stream; its /readyz says how.

      - alert: NiclDatabaseBehind
        expr: max(nicl_missing_messages) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Postgres lacks {{ $value }} acknowledged messages, and workers are reading them again.

      - alert: NiclWorkerRestarting
        expr: changes(process_start_time_seconds{job="worker"}[30m]) > 3
        labels: {severity: warning}
        annotations:
          summary: Worker {{ $labels.instance }} keeps restarting.

      - alert: NiclPublisherDown
        expr: up{job="publisher"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The publisher does not answer, so webhooks and uploads fail.

      - alert: NiclWebhooksRefused
        expr: sum by (result) (increase(nicl_webhook_requests_total{result=~"invalid|too_large|unavailable"}[15m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Fulcrum's webhooks are being refused as {{ $labels.result }}.

      - alert: NiclFeedbackCollided
        # The range keeps it firing through a restart of the process.
        expr: time() - max by (form, record) (max_over_time(nicl_feedback_collision_timestamp_seconds[1d])) < 86400
        labels: {severity: critical}
        annotations:
          summary: Someone edited Fulcrum record {{ $labels.record }} at the moment of its feedback; check that the edit was kept.

      - alert: NiclFeedbackFailing
        expr: >-
          sum by (form) (increase(nicl_feedback_errors_total[15m])) > 0
          or sum by (form) (increase(nicl_feedback_verdicts_total{result="refused"}[1h])) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Verdicts are not reaching the crews of form {{ $labels.form }}.

      - alert: NiclFeedbackDown
        expr: count(max_over_time(up{job="feedback"}[1d])) unless count(up{job="feedback"} == 1)
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Feedback to Fulcrum ran within the last day, and does not now.

      - alert: NiclNoWorkbook
        expr: max(nicl_workbook_revision) == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The workers have no workbook, so records only queue.

      - alert: NiclStalled
        expr: max(nicl_lag_messages) > 0 unless sum(increase(nicl_inputs_total[5m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} messages are queued, and none is being finished."

      - alert: NiclFallingBehind
        expr: max(nicl_lag_messages) > 10000 and max(nicl_lag_messages) > max(nicl_lag_messages offset 15m)
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} messages are queued, and the queue is growing."

      - alert: NiclDownstreamBehind
        # A busy worker always has some outcomes on their way, and no failed tries.
        expr: max(nicl_unpublished_outcomes) > 0 and sum(increase(nicl_retries_total{task="publish"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} outcomes are in Postgres but not yet downstream."

      - alert: NiclInternalFailures
        # The second half catches a series in its first 15 minutes, when it has no increase yet.
        expr: >-
          sum by (product, table) (
            increase(nicl_failures_total{rule="internal"}[15m]) > 0
            or (nicl_failures_total{rule="internal"} unless nicl_failures_total{rule="internal"} offset 15m))
        labels: {severity: critical}
        annotations:
          summary: A bug in the engine rejected records of {{ $labels.table }}.

      - alert: NiclUnknownTable
        expr: max(nicl_records{table="_unknown", status="rejected"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} records were sent to tables that the workbook lacks."

      - alert: NiclManyRejections
        expr: >-
          sum by (product, table) (increase(nicl_outcomes_total{status="rejected"}[1h])) > 100
          and sum by (product, table) (increase(nicl_outcomes_total{status="rejected"}[1h]))
            > 0.5 * sum by (product, table) (increase(nicl_outcomes_total[1h]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Most of the last hour's records of {{ $labels.table }} were rejected.

      - alert: NiclRecordsWaiting
        expr: max by (product, table) (min_over_time(nicl_records{status="waiting"}[1h])) > 0
        for: 7d
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.table }} has had records waiting for their samples for a week."

      - alert: NiclReplayNeeded
        expr: max(nicl_outdated_records) > 0
        for: 1d
        labels: {severity: info}
        annotations:
          summary: "{{ $value }} records were judged by older rules than their tables have now."
