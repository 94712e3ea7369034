apiVersion: 1
providers:
  - name: niclstream
    type: file
    options:
      path: /etc/grafana/dashboards
