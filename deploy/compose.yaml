# One API, two workers and a PostgreSQL. See "Containers" in docs/operations.md.
name: kilnplan

x-kilnplan: &kilnplan
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  depends_on:
    postgres:
      condition: service_healthy
  environment:
    DATABASE_URL: postgres://kilnplan@postgres/kilnplan
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    KILNPLAN_TOKENS: ${KILNPLAN_TOKENS:?give at least one NAME:ROLE:SECRET}
    # Only where a proxy encrypts the link can KILNPLAN_ALLOW_PLAINTEXT take their place.
    KILNPLAN_TLS_CERT: /etc/kilnplan/tls/server.crt
    KILNPLAN_TLS_KEY: /etc/kilnplan/tls/server.key
  volumes: ["${TLS_FOLDER:?name a folder with server.crt and server.key}:/etc/kilnplan/tls:ro"]
  healthcheck:
    test: [CMD, curl, --fail, --silent, --insecure, "https://127.0.0.1:50051/readyz"]
    interval: 10s
    timeout: 3s

services:
  serve:
    <<: *kilnplan
    command: [serve, --workers, "0"]
    ports: ["127.0.0.1:50051:50051"]

  work:
    <<: *kilnplan
    command: [work]
    deploy:
      replicas: 2

  postgres:
    image: postgres:17-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: kilnplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, kilnplan]
      interval: 2s
      retries: 30

volumes:
  database:
