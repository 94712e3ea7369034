# Copy this folder, and set your own namespace, image and Prometheus.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: niclstream
resources:
  - ../base
components:
  - ../keda
images:
  - {name: niclstream, newName: registry.example/niclstream, newTag: "1"}
configMapGenerator:
  - name: niclstream
    behavior: merge
    literals: [NICL_LOG_LEVEL=info]
patches:
  - target: {kind: ScaledObject}
    patch: '[{"op": "replace", "path": "/spec/triggers/0/metadata/serverAddress", "value": "http://prometheus.monitoring.svc:9090"}]'
