# Waybill on one host. docs/operator/deployment.md says how to make the .env file that this needs.
name: waybill

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-checks: &checks
  interval: 5s
  timeout: 5s
  retries: 6
  start_period: 1m

x-waybill: &waybill
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  stop_grace_period: 45s

x-shop: &shop
  PUBLIC_URL: https://${SHOP_DOMAIN:?Set it in .env}
  DATABASE_URL: postgres://shop:${SHOP_DB_PASSWORD:?Set it in .env}@postgres:5432/shop
  TEMPORAL_ADDRESS: ${TEMPORAL_ADDRESS:-temporal:7233}
  TEMPORAL_NAMESPACE: ${TEMPORAL_NAMESPACE:-waybill}
  TEMPORAL_API_KEY: ${TEMPORAL_API_KEY:-}
  TEMPORAL_UI_URL: ${TEMPORAL_UI_URL:-http://localhost:8233}
  STRIPE_SECRET_KEY: ${STRIPE_SECRET_KEY:-}
  STRIPE_WEBHOOK_SECRET: ${STRIPE_WEBHOOK_SECRET:-}
  SMTP_URL: ${SMTP_URL:-}
  METRICS_TOKEN: ${METRICS_TOKEN:-}
  # Left unset, each container would make a key of its own, and lose it when it is replaced.
  WAYBILL_CREDENTIALS_KEY: ${WAYBILL_CREDENTIALS_KEY:-none}
  WAYBILL_PRIVATE_FILE_SERVERS: ${WAYBILL_PRIVATE_FILE_SERVERS:-}
  LOG_LEVEL: ${LOG_LEVEL:-info}

services:
  postgres:
    <<: *service
    image: postgres:18.6-trixie
    command: [postgres, -c, max_connections=300, -c, shared_buffers=512MB]
    shm_size: 256mb
    stop_grace_period: 1m
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C --locale-provider=icu --icu-locale=und
      SHOP_DB_PASSWORD: ${SHOP_DB_PASSWORD:?Set it in .env}
      TEMPORAL_DB_PASSWORD: ${TEMPORAL_DB_PASSWORD:?Set it in .env}
    volumes:
      - postgres:/var/lib/postgresql
      - ./deploy/databases.sql:/docker-entrypoint-initdb.d/databases.sql:ro
    healthcheck:
      <<: *checks
      # Over TCP, because the server that makes the databases answers on its socket before they exist.
      test: [CMD-SHELL, "pg_isready -h 127.0.0.1 -p 5432 -U postgres"]

  temporal-schema:
    <<: *service
    image: temporalio/admin-tools:1.32.0
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: "5432"
      SQL_USER: temporal
      SQL_PASSWORD: ${TEMPORAL_DB_PASSWORD:?Set it in .env}
    command:
      - sh
      - -ec
      - |
        schemas=/etc/temporal/schema/postgresql/v12
        temporal-sql-tool --db temporal setup-schema -v 0.0
        temporal-sql-tool --db temporal update-schema -d $$schemas/temporal/versioned
        temporal-sql-tool --db temporal_visibility setup-schema -v 0.0
        temporal-sql-tool --db temporal_visibility update-schema -d $$schemas/visibility/versioned

  temporal:
    <<: *service
    image: temporalio/server:1.32.0
    depends_on:
      temporal-schema: { condition: service_completed_successfully }
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: temporal
      POSTGRES_PWD: ${TEMPORAL_DB_PASSWORD:?Set it in .env}
      BIND_ON_IP: 0.0.0.0
      # This can never be changed once the server has started.
      NUM_HISTORY_SHARDS: "512"
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/dynamic.yaml
      TEMPORAL_ALLOW_NO_AUTH: "true"
      TEMPORAL_VERSION_CHECK_DISABLED: "1"
      LOG_LEVEL: warn
    volumes:
      - ./deploy/temporal.yaml:/etc/temporal/dynamic.yaml:ro
    healthcheck:
      <<: *checks
      test: [CMD-SHELL, "nc -z 127.0.0.1 7233"]

  temporal-namespace:
    <<: *service
    image: temporalio/admin-tools:1.32.0
    restart: "no"
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_NAMESPACE: ${TEMPORAL_NAMESPACE:-waybill}
    # The port opens before the server can answer, and a new namespace takes some seconds to reach all its parts.
    command:
      - sh
      - -c
      - |
        operator() { temporal operator "$$@" --namespace "$$TEMPORAL_NAMESPACE"; }
        for attempt in $$(seq 60); do
          operator search-attribute list >/dev/null 2>&1 && exit 0
          operator namespace describe >/dev/null 2>&1 || operator namespace create --retention 720h
          sleep 2
        done
        exit 1

  temporal-ui:
    <<: *service
    image: temporalio/ui:2.54.1
    networks: [default, edge]
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_DEFAULT_NAMESPACE: ${TEMPORAL_NAMESPACE:-waybill}
      TEMPORAL_CSRF_COOKIE_INSECURE: "true"
      TEMPORAL_DISABLE_NEWS_FETCH: "true"
    healthcheck:
      <<: *checks
      test: [CMD-SHELL, "wget -q -O /dev/null http://127.0.0.1:8080/"]

  migrate:
    <<: *waybill
    command: [migrate]
    restart: "no"
    environment: *shop
    depends_on:
      postgres: { condition: service_healthy }

  web:
    <<: *waybill
    command: [web]
    scale: ${WEB_REPLICAS:-2}
    networks: [default, edge]
    environment:
      <<: *shop
      PORT: "3000"
      TRUST_PROXY: "1"
      MAX_REQUESTS: ${MAX_REQUESTS:-}
      LOG_REQUESTS: ${LOG_REQUESTS:-}
    # Not on Temporal: the shop takes orders without it.
    depends_on:
      migrate: { condition: service_completed_successfully }
    healthcheck:
      <<: *checks
      test: [CMD, node, -e, "fetch('http://127.0.0.1:3000/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]

  worker:
    <<: *waybill
    command: [worker]
    scale: ${WORKER_REPLICAS:-2}
    environment:
      <<: *shop
      WORKER_PORT: "3001"
    depends_on:
      migrate: { condition: service_completed_successfully }
      temporal-namespace: { condition: service_completed_successfully, required: false }
    healthcheck:
      <<: *checks
      test: [CMD, node, -e, "fetch('http://127.0.0.1:3001/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]

  proxy:
    <<: *service
    # Releases up to 2.11.1 lose the body of a post that they retry.
    image: caddy:2.11.7-alpine
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    networks: [edge]
    ports:
      - "80:80"
      - "443:443"
      # The Temporal UI has no sign-in, so only this host can reach it.
      - "127.0.0.1:8233:8233"
    environment:
      SHOP_DOMAIN: ${SHOP_DOMAIN:?Set it in .env}
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      <<: *checks
      test: [CMD-SHELL, "nc -z 127.0.0.1 443"]

networks:
  edge:
    # Without it Docker relays IPv6 visitors from its own address, and they all share one rate limit.
    enable_ipv6: ${ENABLE_IPV6:-true}

volumes:
  postgres:
  certificates:
