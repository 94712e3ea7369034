apiVersion: apps/v1
kind: Deployment
metadata:
  name: niclstream-publisher
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/component: publisher}
  template:
    metadata:
      labels: {app.kubernetes.io/component: publisher}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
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
            matchLabels: {app.kubernetes.io/component: publisher}
      containers:
        - name: publisher
          image: niclstream
          command: [publisher, serve]
          ports: [{name: http, containerPort: 8080}]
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
            - {name: NICL_LISTEN, value: ":8080"}
            - {name: NATS_URL_FILE, value: /run/secrets/niclstream/nats-url}
            - {name: DATABASE_URL_FILE, value: /run/secrets/niclstream/database-url}
            - {name: NICL_OPERATOR_TOKEN_FILE, value: /run/secrets/niclstream/operator-token}
            - {name: NICL_WEBHOOK_SECRET_FILE, value: /run/secrets/niclstream/webhook-secret}
          lifecycle:
            preStop: # It goes on answering until the service has stopped sending it requests.
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {cpu: "2", memory: 2Gi}
          volumeMounts:
            - {name: secrets, mountPath: /run/secrets/niclstream, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: secrets
          secret: {secretName: niclstream, defaultMode: 0440}
        - name: tmp # for files while they are checked, and for exports
          emptyDir: {sizeLimit: 20Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: niclstream-publisher
spec:
  selector: {app.kubernetes.io/component: publisher}
  ports: [{name: http, port: 80, targetPort: http}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: niclstream-publisher
spec:
  maxUnavailable: 1
  # While NATS or Postgres is away no pod is ready, which must not keep a node from being drained.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: publisher}
