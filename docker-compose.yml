# Upriver on a server. Copy deploy/env.example to .env and fill it in, then:
#   docker compose up --detach --build
# docs/deployment.md has the rest.
name: upriver

x-service: &service
  restart: unless-stopped
  logging:
    driver: local # rotates, so that logs cannot fill the disk

x-upriver: &upriver
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    DATABASE_URL: postgresql://upriver@postgres/upriver
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    CELERY_BROKER_URL: redis://redis:6379/0
    UPRIVER_BEHIND_PROXY: "1"
    UPRIVER_HOSTS: ${UPRIVER_DOMAIN:?Set UPRIVER_DOMAIN in .env},127.0.0.1
    UPRIVER_SETUP_CODE: ${UPRIVER_SETUP_CODE:?Set UPRIVER_SETUP_CODE in .env}
    UPRIVER_DAILY_BACKUPS: ${UPRIVER_DAILY_BACKUPS:-7}
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
  volumes:
    - home:/var/lib/upriver
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-timing: &timing
  interval: 15s
  timeout: 10s
  retries: 4
  start_period: 60s

services:
  migrate:
    <<: *upriver
    command: [upriver, migrate, --no-input]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *upriver
    command: [upriver, run, web, --host, 0.0.0.0, --port, "8000", --processes, "${UPRIVER_WEB_PROCESSES:-2}"]
    healthcheck:
      <<: *timing
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/', timeout=8)"]

  fast-worker:
    <<: *upriver
    command: [upriver, run, fast-worker, --ready-file, /tmp/ready]
    # The workers lower their own priority, but that counts only within a container.
    cpu_shares: 128 # of the usual 1024, and only while cores are short
    healthcheck:
      <<: *timing
      test: [CMD, test, -e, /tmp/ready]

  # Two processes: one for model fits, and one for imports and reports, which wait for no fit.
  slow-worker:
    <<: *upriver
    command: [upriver, run, slow-worker, --ready-file, /tmp/ready]
    cpu_shares: 32
    healthcheck:
      <<: *timing
      test: [CMD, test, -e, /tmp/ready]

  beat:
    <<: *upriver
    command: [upriver, run, beat, --ready-file, /tmp/ready]
    healthcheck:
      <<: *timing
      test: [CMD, sh, -c, "find /tmp/ready -mmin -2 | grep -q ."]

  postgres:
    <<: *service
    image: postgres:15
    shm_size: 256mb
    environment:
      POSTGRES_USER: upriver
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *timing
      # Over TCP: while the image sets itself up, a temporary server answers on the socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, upriver]

  redis:
    <<: *service
    image: redis:7
    # It keeps nothing on disk: the database knows what work is due.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      <<: *timing
      test: [CMD, redis-cli, ping]

  proxy:
    <<: *service
    image: caddy:2
    ports: ["80:80", "443:443"]
    environment:
      UPRIVER_DOMAIN: ${UPRIVER_DOMAIN:?Set UPRIVER_DOMAIN in .env}
      UPRIVER_TLS: ${UPRIVER_TLS:?Set UPRIVER_TLS in .env}
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - ./deploy/certificates:/certificates:ro
      - proxy:/data
    depends_on:
      web:
        condition: service_healthy
    healthcheck:
      <<: *timing
      test: [CMD, nc, -z, 127.0.0.1, "443"]

networks:
  default:
    # Without it Docker relays IPv6 clients, who then all have the gateway's address, and one
    # stranger's wrong guesses shut them all out.
    enable_ipv6: ${UPRIVER_IPV6:-true}

volumes:
  database:
  home:
  proxy:
