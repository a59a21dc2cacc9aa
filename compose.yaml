# docker compose up --build --wait      the whole installation, at http://localhost:8000
# docker compose up --build demo        the demo alone, at http://localhost:8001
# Settings go in a file .env beside this one. See docs/docker.md.
name: railway-ops

x-image: &image
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-installation: &installation
  <<: *image
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  environment:
    RAILWAY_OPS_DATA: /data
    RAILWAY_OPS_URL: ${RAILWAY_OPS_URL:-http://localhost:${RAILWAY_OPS_PORT:-8000}}
    DATABASE_URL: postgresql:///railway-ops?host=/run/postgresql&user=railway-ops&server_side_binding=true&prepare_threshold=2
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
    - socket:/run/postgresql

# The web process migrates and makes the keys before it listens, and these two wait for that.
x-after-web: &after-web
  depends_on:
    web: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  web:
    <<: *installation
    command: [railway-ops, serve, --host, 0.0.0.0, --port, "${RAILWAY_OPS_PORT:-8000}"]
    # Loopback alone: others come through a proxy with TLS.
    ports: ["127.0.0.1:${RAILWAY_OPS_PORT:-8000}:${RAILWAY_OPS_PORT:-8000}"]
    depends_on:
      postgres: { condition: service_healthy }
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from http.client import HTTPConnection as C; c = C('127.0.0.1', ${RAILWAY_OPS_PORT:-8000}); c.request('GET', '/health'); assert c.getresponse().status == 200
      interval: 10s
      # An upgrade makes a backup before it migrates.
      start_period: 30m

  worker:
    <<: [*installation, *after-web]
    command: [railway-ops, work]
    # Its heartbeats are kept under this name.
    hostname: worker

  beat:
    <<: [*installation, *after-web]
    command: [railway-ops, beat]

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    # It has no network, and so needs no password: only a container that is given the socket can reach it.
    network_mode: none
    environment:
      POSTGRES_USER: railway-ops
      POSTGRES_HOST_AUTH_METHOD: trust
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C.UTF-8
    volumes:
      - database:/var/lib/postgresql/data
      - socket:/var/run/postgresql
    healthcheck:
      # By TCP, since the server that runs briefly at the first start answers on the socket too.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, railway-ops]
      interval: 5s
      start_period: 5m

  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    # It carries only ticks, so it keeps nothing.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  demo:
    <<: *image
    profiles: [demo]
    command: [railway-ops, demo, --host, 0.0.0.0, --port, "8001"]
    environment:
      RAILWAY_OPS_URL: http://localhost:8001
    ports: ["127.0.0.1:8001:8001"]
    volumes: ["demo:/data"]

volumes:
  data:
  database:
  socket:
  demo:
