# Keeps the volumes of a project that has been given another name. See docs/operations.md.
# The two that hold data must exist, so a wrong former name can't start an empty deployment.
volumes:
  nats: {external: true, name: "${NICL_FORMER_PROJECT:-deploy}_nats"}
  postgres: {external: true, name: "${NICL_FORMER_PROJECT:-deploy}_postgres"}
  prometheus: {name: "${NICL_FORMER_PROJECT:-deploy}_prometheus"}
  grafana: {name: "${NICL_FORMER_PROJECT:-deploy}_grafana"}
