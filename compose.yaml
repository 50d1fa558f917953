# The demo against simulated venues, with Prometheus and Grafana: docker compose up
# The log shows the status page's link. Grafana is at http://127.0.0.1:3000.
name: requote-demo

include:
  - deploy/monitoring.yaml

services:
  requote:
    build: .
    command: demo --host 0.0.0.0 --port 9464
    ports: ["127.0.0.1:9464:9464"]
    read_only: true
    tmpfs: [/tmp] # the demo keeps its config and journal here
    cap_drop: [ALL]
    stop_grace_period: 60s
