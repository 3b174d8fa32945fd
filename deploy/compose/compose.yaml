# The server alone:            docker compose up --detach
# With Prometheus and Grafana: export SCNPG_TOKEN=$(openssl rand -hex 32)
#                              docker compose --profile monitoring up --detach
# Without SCNPG_TOKEN the server makes a token of its own, which Prometheus cannot know.
# For users, uncomment the two lines below. SCNPG_TOKEN then serves only Prometheus, and must be an
# administrator's token.

name: scnpg

services:
  scnpg:
    image: scnpg
    build:
      context: ../..
      dockerfile: deploy/Dockerfile
    environment:
      SCNPG_TOKEN:
      # SCNPG_USERS: /etc/scnpg/users
    ports:
      - 127.0.0.1:7420:7420
      - 127.0.0.1:7421:7421
    volumes:
      - data:/var/lib/scnpg
      # - /etc/scnpg:/etc/scnpg:ro
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v2.53.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - prometheus:/prometheus
    secrets: [token]
    restart: unless-stopped

  grafana:
    profiles: [monitoring]
    image: grafana/grafana:11.1.0
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./grafana-source.yml:/etc/grafana/provisioning/datasources/scnpg.yml:ro
      - ./grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/scnpg.yml:ro
      - ../grafana:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    restart: unless-stopped

secrets:
  token:
    environment: SCNPG_TOKEN

volumes:
  data:
  prometheus:
  grafana:
