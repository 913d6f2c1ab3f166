apiVersion: 1
providers:
  - name: bitextd
    type: file
    options:
      path: /etc/grafana/dashboards
