# The server, a scheduler and workers on one machine. docs/clusters.md lists the variables to set.
name: tan45

x-tan45: &tan45
  image: tan45:local
  pull_policy: never
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  secrets: [ca.crt, tls.crt, tls.key]

x-dask: &dask
  <<: *tan45
  networks: [dask]
  environment:
    DASK_DISTRIBUTED__SCHEDULER__ACTIVE_MEMORY_MANAGER__START: "False"
    DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED: "False"
    DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__GIL__ENABLED: "False"
    DASK_DISTRIBUTED__SCHEDULER__HTTP__ROUTES: "[]"
    DASK_DISTRIBUTED__WORKER__HTTP__ROUTES: "[]"

services:
  serve:
    <<: *tan45
    command:
      - tan45
      - serve
      - --host=0.0.0.0
      - --port=4200
      - --public-url=http://127.0.0.1:4200
      - --scheduler=tls://scheduler:8786
      - --home=/data/serve
      - --store=/data/store
      - --root=/cases
    working_dir: /cases
    environment:
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_SERVER_API_AUTH_STRING:?give USER:PASSWORD for the UI}
      TAN45_TLS_CA_FILE: /run/secrets/ca.crt
      TAN45_TLS_CERT: /run/secrets/tls.crt
      TAN45_TLS_KEY: /run/secrets/tls.key
    ports: ["127.0.0.1:4200:4200"]
    networks: [default, dask]
    volumes:
      - data:/data
      - {type: bind, source: "${CASES_FOLDER:?give the folder of cases}", target: /cases, read_only: true}
    stop_grace_period: 1m
    depends_on: [scheduler, worker]

  scheduler:
    <<: *dask
    command:
      - dask
      - scheduler
      - --protocol=tls
      - --host=0.0.0.0
      - --port=8786
      - --no-dashboard
      - --dashboard-address=127.0.0.1:0
      - --tls-ca-file=/run/secrets/ca.crt
      - --tls-cert=/run/secrets/tls.crt
      - --tls-key=/run/secrets/tls.key

  worker:
    <<: *dask
    command:
      - dask
      - worker
      - tls://scheduler:8786
      - --nthreads=1
      - --no-dashboard
      - --dashboard-address=127.0.0.1:0
      - --memory-limit=0
      - --tls-ca-file=/run/secrets/ca.crt
      - --tls-cert=/run/secrets/tls.crt
      - --tls-key=/run/secrets/tls.key
    deploy: {replicas: 2}
    depends_on: [scheduler]

networks:
  default: {}
  dask: {internal: true}

volumes:
  data: {}

secrets:
  ca.crt: {file: "${TAN45_TLS_CA_FILE:?give the certificate of the authority}"}
  tls.crt: {file: "${TAN45_TLS_CERT:?give the certificate}"}
  tls.key: {file: "${TAN45_TLS_KEY:?give its key}"}
