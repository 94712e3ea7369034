# Workers and the publisher, for a NATS and a Postgres that you provide. docs/kubernetes.md says what to set.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
  - pairs: {app.kubernetes.io/name: niclstream}
    includeSelectors: true
resources:
  - worker.yaml
  - publisher.yaml
configMapGenerator:
  - name: niclstream
    literals: [NICL_LOG_FORMAT=json]
