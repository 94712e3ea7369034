# Has KEDA scale the workers on their backlog.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - scaledobject.yaml
patches:
  # KEDA owns the number, and each apply would otherwise set it back.
  - target: {kind: Deployment, name: niclstream-worker}
    patch: '[{"op": "remove", "path": "/spec/replicas"}]'
