# deploy/new-secrets
# docker compose -f deploy/docker-compose.yml up --scale worker=3
#
# docs/operations.md lists the settings.

x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "5"}

x-niclstream: &niclstream
  <<: *service
  image: ${NICL_IMAGE:-niclstream:local}
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 40s

x-broker: &broker
  NATS_URL: nats://nats:4222
  NICL_NATS_TOKEN: ${NICL_NATS_TOKEN:?run deploy/new-secrets}
  NICL_LOG_FORMAT: ${NICL_LOG_FORMAT:-json}
  NICL_LOG_LEVEL: ${NICL_LOG_LEVEL:-}

x-database: &database
  DATABASE_URL: postgres://nicl@postgres:5432/nicl
  PGPASSWORD: ${POSTGRES_PASSWORD:?run deploy/new-secrets}

x-check: &check
  interval: 5s
  timeout: 5s
  retries: 3
  start_period: 2m

services:
  nats:
    <<: *service
    image: ${NICL_NATS_IMAGE:-nats:2.15-alpine}
    command: [nats-server, --config, /etc/nats/nats.conf]
    environment:
      # The server parses the value, and would take a token like 1e5 for a number.
      NATS_TOKEN: '"${NICL_NATS_TOKEN:?run deploy/new-secrets}"'
    volumes:
      - ./nats:/etc/nats:ro
      - nats:/data
    ports: ["127.0.0.1:${NICL_NATS_PORT:-4222}:4222"]
    stop_grace_period: 1m
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]

  postgres:
    <<: *service
    image: ${NICL_POSTGRES_IMAGE:-postgres:17-alpine}
    command: [postgres, -c, shared_buffers=512MB, -c, max_wal_size=4GB, -c, max_connections=200]
    environment:
      POSTGRES_USER: nicl
      POSTGRES_DB: nicl
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run deploy/new-secrets}
      PGDATA: /var/lib/postgresql/data/pgdata
    volumes: ["postgres:/var/lib/postgresql/data"]
    ports: ["127.0.0.1:${NICL_POSTGRES_PORT:-5432}:5432"]
    shm_size: 256m
    stop_signal: SIGINT
    stop_grace_period: 1m
    healthcheck:
      <<: *check
      test: [CMD, pg_isready, --quiet, --host, 127.0.0.1, --username, nicl]

  # Gives a new deployment the example workbook, and leaves any other in place.
  # Only this service builds the image, since two builds of one name collide. The
  # others that use it depend on this one, so that it is there before they look for it.
  workbook:
    <<: *niclstream
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        GO_IMAGE: ${NICL_GO_IMAGE:-golang:1.26-alpine}
        BASE_IMAGE: ${NICL_BASE_IMAGE:-alpine:3.22}
        VERSION: ${NICL_VERSION:-}
    command: [publisher, workbook, --initial, /usr/share/niclstream/example/workbook]
    environment: *broker
    read_only: true
    restart: on-failure
    depends_on:
      nats: {condition: service_healthy}

  worker:
    <<: *niclstream
    pull_policy: never
    command: [worker]
    mem_limit: ${NICL_WORKER_MEMORY:-0}
    environment:
      <<: [*broker, *database]
      NICL_LISTEN: :9464
      NICL_BATCH_SIZE: ${NICL_BATCH_SIZE:-}
    read_only: true
    depends_on: &servers
      nats: {condition: service_healthy}
      postgres: {condition: service_healthy}
      workbook: {condition: service_started}
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9464/readyz"]

  publisher:
    <<: *niclstream
    pull_policy: never
    command: [publisher, serve]
    environment:
      <<: [*broker, *database]
      NICL_LISTEN: :8080
      NICL_WEBHOOK_SECRET: ${NICL_WEBHOOK_SECRET:?run deploy/new-secrets}
      NICL_OPERATOR_TOKEN: ${NICL_OPERATOR_TOKEN:?run deploy/new-secrets}
      NICL_LAB_TOKENS: ${NICL_LAB_TOKENS:-}
      NICL_READER_TOKENS: ${NICL_READER_TOKENS:-}
      NICL_WEBHOOK_REFETCH: ${NICL_WEBHOOK_REFETCH:-}
      NICL_FULCRUM_TOKEN: ${NICL_FULCRUM_TOKEN:-}
      NICL_FULCRUM_URL: ${NICL_FULCRUM_URL:-}
    ports: ["${NICL_WEB_ADDRESS:-127.0.0.1}:${NICL_WEB_PORT:-8080}:8080"]
    depends_on: *servers
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]

  # Writes each record's verdict back to Fulcrum. docs/fulcrum.md says what to set.
  feedback:
    <<: *niclstream
    profiles: [feedback]
    command: [publisher, fulcrum, feedback]
    environment:
      <<: [*broker, *database]
      NICL_LISTEN: :9466
      NICL_FORM: ${NICL_FEEDBACK_FORM:-}
      NICL_STATUS_FIELD: ${NICL_FEEDBACK_STATUS_FIELD:-}
      NICL_MESSAGE_FIELD: ${NICL_FEEDBACK_MESSAGE_FIELD:-}
      NICL_QUIET_FOR: ${NICL_FEEDBACK_QUIET_FOR:-}
      NICL_LOADED_WORD: ${NICL_FEEDBACK_LOADED_WORD:-}
      NICL_FAILED_WORD: ${NICL_FEEDBACK_FAILED_WORD:-}
      NICL_PENDING_WORD: ${NICL_FEEDBACK_PENDING_WORD:-}
      NICL_SKIP_WORD: ${NICL_FEEDBACK_SKIP_WORD:-}
      NICL_FULCRUM_RATE: ${NICL_FEEDBACK_RATE:-}
      NICL_FULCRUM_TOKEN: ${NICL_FULCRUM_TOKEN:-}
      NICL_FULCRUM_URL: ${NICL_FULCRUM_URL:-}
    read_only: true
    depends_on: *servers
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9466/readyz"]

  prometheus:
    <<: *service
    profiles: [monitoring]
    image: ${NICL_PROMETHEUS_IMAGE:-prom/prometheus:v3.5.0}
    command: [--config.file=/etc/prometheus/prometheus.yml, --storage.tsdb.path=/prometheus]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:${NICL_PROMETHEUS_PORT:-9090}:9090"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  grafana:
    <<: *service
    profiles: [monitoring]
    image: ${NICL_GRAFANA_IMAGE:-grafana/grafana:12.1.0}
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run deploy/new-secrets}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/niclstream.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:${NICL_GRAFANA_PORT:-3000}:3000"]
    depends_on: [prometheus]
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

volumes:
  nats:
  postgres:
  prometheus:
  grafana:
