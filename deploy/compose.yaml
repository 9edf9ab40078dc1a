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
  healthcheck:
    # The image has no HTTP client.
    test:
      - CMD
      - bash
      - -c
      - exec 3<>/dev/tcp/127.0.0.1/50051 && printf 'GET /readyz HTTP/1.0\r\n\r\n' >&3 && head -1 <&3 | grep -q ' 200 '
    interval: 10s
    timeout: 3s

services:
  serve:
    <<: *kilnplan
    command: [serve, --workers, "0"]
    # Add TLS before you publish it beyond this machine: tokens would cross the network as text.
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
