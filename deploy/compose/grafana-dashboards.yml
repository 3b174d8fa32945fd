apiVersion: 1
providers:
  - name: scnpg
    type: file
    options:
      path: /etc/grafana/dashboards
