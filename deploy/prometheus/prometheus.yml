global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The service's name resolves to every replica, however it is scaled.
  - job_name: worker
    dns_sd_configs:
      - {names: [worker], type: A, port: 9464, refresh_interval: 15s}
  - job_name: publisher
    static_configs:
      - targets: ["publisher:8080"]
  # The name resolves only while the profile runs.
  - job_name: feedback
    dns_sd_configs:
      - {names: [feedback], type: A, port: 9466, refresh_interval: 1m}
