# Your own config with the watchdog, Prometheus and Grafana. See docs/deployment.md.
#   docker compose -f compose.run.yaml up -d --build
name: requote

include:
  - deploy/monitoring.yaml

x-requote: &requote
  build: .
  env_file: .env # the variables that the config names
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  logging: { driver: local } # rotates, where the default grows without end

services:
  requote:
    <<: *requote
    # A live venue needs REQUOTE_FLAGS=--live.
    command: run -c /config/requote.yaml ${REQUOTE_FLAGS:-}
    ports: ["127.0.0.1:9464:9464"]
    volumes:
      # The folder and not the file: an editor replaces the file, and a mount would keep the old one.
      - ${REQUOTE_CONFIG_DIR:-./deploy/config}:/config:ro
      - data:/data
    stop_grace_period: 60s # longer than shutdownTimeoutMs
    depends_on: [watchdog] # so the watchdog starts first and stops last

  watchdog:
    <<: *requote
    command: watchdog -c /config/requote.yaml --url http://requote:9464
    volumes:
      - ${REQUOTE_CONFIG_DIR:-./deploy/config}:/config:ro
    healthcheck: { disable: true } # it serves no HTTP

volumes:
  data:
