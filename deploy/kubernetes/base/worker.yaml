apiVersion: apps/v1
kind: Deployment
metadata:
  name: niclstream-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/component: worker}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      # Otherwise a service's name could set one of the programs' variables.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/component: worker}
      containers:
        - name: worker
          image: niclstream
          command: [worker]
          ports: [{name: http, containerPort: 9464}]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          # Not being ready is no reason to restart: the program waits for its servers by itself.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          envFrom: [{configMapRef: {name: niclstream}}]
          env:
            - {name: NICL_LISTEN, value: ":9464"}
            - {name: NATS_URL_FILE, value: /run/secrets/niclstream/nats-url}
            - {name: DATABASE_URL_FILE, value: /run/secrets/niclstream/database-url}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {cpu: "2", memory: 512Mi}
          volumeMounts:
            - {name: secrets, mountPath: /run/secrets/niclstream, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: secrets
          secret:
            secretName: niclstream
            defaultMode: 0440
            items: # A worker has no use for the tokens.
              - {key: nats-url, path: nats-url}
              - {key: database-url, path: database-url}
        - name: tmp # for a workbook's large spreadsheets, while they are read
          emptyDir: {sizeLimit: 2Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: niclstream-worker
spec:
  maxUnavailable: 1
  # While NATS or Postgres is away no pod is ready, which must not keep a node from being drained.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: worker}
