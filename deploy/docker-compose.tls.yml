# Adds TLS to NATS. NICL_TLS_DIR (deploy/tls) holds ca.pem, and server.pem and server-key.pem for the name "nats".
#   docker compose -f deploy/docker-compose.yml -f deploy/docker-compose.tls.yml up

x-client: &client
  environment:
    NICL_NATS_CA: /etc/nats-ca.pem
  volumes:
    - ${NICL_TLS_DIR:-./tls}/ca.pem:/etc/nats-ca.pem:ro

services:
  nats:
    command: [nats-server, --config, /etc/nats/tls.conf]
    volumes:
      - ${NICL_TLS_DIR:-./tls}:/etc/nats-tls:ro
  workbook: *client
  worker: *client
  publisher: *client
  feedback: *client
