# Put POSTGRES_PASSWORD and REDIS_PASSWORD in .env first: see docs/operations.md.
x-emclab: &emclab
  build: .
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  volumes: ["data:/data"]
  environment:
    DATABASE_URL: postgres://emclab:${POSTGRES_PASSWORD:?set it in .env}@postgres/emclab
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis/0
    EMCLAB_ALLOWED_HOSTS: ${EMCLAB_ALLOWED_HOSTS:-}
    EMCLAB_BEHIND_TLS: ${EMCLAB_BEHIND_TLS:-false}
    EMCLAB_TIME_ZONE: ${EMCLAB_TIME_ZONE:-Asia/Shanghai}
    EMCLAB_SIGNING_KEY: ${EMCLAB_SIGNING_KEY:-}
    EMCLAB_SIGNING_PASSWORD: ${EMCLAB_SIGNING_PASSWORD:-}
    EMCLAB_TIME_STAMP_URL: ${EMCLAB_TIME_STAMP_URL:-}
    EMCLAB_MAIL_FROM: ${EMCLAB_MAIL_FROM:-emclab@localhost}
    EMAIL_URL: ${EMAIL_URL:-}
  # The web server migrates the database before it answers.
  depends_on:
    web: {condition: service_healthy}

x-checked: &checked
  interval: 30s
  timeout: 20s
  start_period: 120s

services:
  web:
    <<: *emclab
    command: emclab serve --only web --host 0.0.0.0 --port 8000
    ports: ["127.0.0.1:8000:8000"]
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/?only=database')"]

  evaluate:
    <<: *emclab
    command: emclab serve --only evaluate
    deploy: {replicas: 2}
    healthcheck:
      <<: *checked
      test: [CMD, emclab, doctor, evaluate-worker]

  report:
    <<: *emclab
    command: emclab serve --only report
    healthcheck:
      <<: *checked
      test: [CMD, emclab, doctor, report-worker, fonts]

  scheduler:
    <<: *emclab
    command: emclab serve --only scheduler
    healthcheck:
      <<: *checked
      test: [CMD, emclab, doctor, broker, evaluate-worker]

  postgres:
    image: postgres:15.14-bookworm
    restart: unless-stopped
    user: postgres
    environment:
      POSTGRES_USER: emclab
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, emclab]
      interval: 5s
      start_period: 60s

  # It keeps nothing: the database is the record of work to do.
  redis:
    image: redis:7.4.6-bookworm
    restart: unless-stopped
    user: redis
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
