# KEDA's own JetStream trigger sees one consumer, and so no replay and no stale
# record. The workers' metrics count all three.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: niclstream-worker
  labels: {app.kubernetes.io/name: niclstream}
spec:
  scaleTargetRef: {name: niclstream-worker}
  # Only a running worker reports the backlog.
  minReplicaCount: 1
  # The backlog also grows while Postgres is down, and each worker takes up to seven connections.
  maxReplicaCount: 8
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown: {stabilizationWindowSeconds: 300}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus-operated.monitoring.svc:9090
        # Every worker reports the same backlog.
        query: max(nicl_lag_messages + nicl_replay_messages + nicl_missing_messages + nicl_stale_records)
        # The backlog for one worker.
        threshold: "200000"
        # With no metrics, keep the workers that there are.
        ignoreNullValues: "false"
