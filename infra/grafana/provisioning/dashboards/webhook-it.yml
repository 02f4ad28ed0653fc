apiVersion: 1
providers:
  - name: webhook-it
    options: { path: /etc/grafana/dashboards }
