# Laid over compose.yaml, it adds a Prefect server on PostgreSQL, which `tan45 serve` joins.
# The UI moves to port 4210, and port 4200 keeps the reports.
services:
  serve:
    environment:
      PREFECT_API_URL: http://prefect:4210/api
      PREFECT_UI_URL: http://127.0.0.1:4210
    depends_on:
      prefect: {condition: service_healthy}

  prefect:
    image: tan45:local
    pull_policy: never
    init: true
    restart: unless-stopped
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    command: [prefect, server, start, --host=0.0.0.0, --port=4210, --analytics-off]
    environment:
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_SERVER_API_AUTH_STRING:?give USER:PASSWORD for the UI}
      PREFECT_SERVER_CORS_ALLOWED_ORIGINS: http://127.0.0.1:4210
      PREFECT_SERVER_DATABASE_DRIVER: postgresql+asyncpg
      PREFECT_SERVER_DATABASE_HOST: postgres
      PREFECT_SERVER_DATABASE_NAME: prefect
      PREFECT_SERVER_DATABASE_USER: prefect
      PREFECT_SERVER_DATABASE_PASSWORD: ${POSTGRES_PASSWORD:?give a password for the database}
      PREFECT_SERVER_UI_API_URL: /api
      PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT: "false"
      PREFECT_SERVER_UI_STATIC_DIRECTORY: /home/tan45/ui # the installation is read-only
    ports: ["127.0.0.1:4210:4210"]
    networks: [default, database]
    healthcheck:
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 4210))"]
      interval: 5s
      start_period: 5m
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?give a password for the database}
    networks: [database]
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=prefect]
      interval: 5s
      start_period: 1m

networks:
  database: {internal: true}

volumes:
  database: {}
