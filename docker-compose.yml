# A whole run, each party in a container of its own. See docs/compose.md. Needs Compose 2.20.
name: fairdraw

x-confined: &confined
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-build: &build
  context: .
  args: [BASE_IMAGE]

x-health: &health
  interval: 2s
  timeout: 5s
  retries: 60

x-environment: &environment
  PYTHONPATH: /app/docker
  PYTHONUNBUFFERED: "1"
  FOLDER: ${FOLDER:-}
  LEDGER_URL: http://127.0.0.1:${LEDGER_PORT:-8400}
  PAGE_URL: http://127.0.0.1:${PAGE_PORT:-8401}
  # Docker puts the user's proxy settings into every container.
  NO_PROXY: &direct ledger,evaluator,localhost,127.0.0.1
  no_proxy: *direct

x-operator: &operator
  <<: *environment
  FAIRDRAW_TOKEN_FILE: /token/operator.token

# A missing folder is an error. Docker would otherwise make it, and as root.
x-folder: &folder
  type: bind
  source: ${FOLDER:-./examples}
  target: /folder
  bind: {create_host_path: false}

x-read-only-folder: &read-only-folder
  <<: *folder
  read_only: true

# Whatever sees the user's folder runs as its owner, and reaches volumes through the image's group.
x-client: &client
  <<: *confined
  image: &image ${COMPOSE_PROJECT_NAME}-ledger
  pull_policy: never
  user: ${OWNER:-10001:10001}
  group_add: ["10001"]
  environment: *environment

x-party: &party
  <<: *client
  depends_on:
    setup: {condition: service_completed_successfully}

x-player: &player
  <<: *party
  entrypoint: [python, -m, fairdraw_compose, play]
  attach: false

x-on-demand: &on-demand
  <<: *client
  build: *build
  profiles: [cli]

services:
  ledger:
    <<: *confined
    # Every other service runs this image, which each `up` brings up to date.
    image: *image
    build: *build
    pull_policy: build
    entrypoint: [sh, /app/docker/share_token.sh, fairdraw]
    command: [ledger, --host, 0.0.0.0, --port, "8400", --token-file, /token/operator.token]
    environment:
      FAIRDRAW_DB: ${DB:-sqlite:///ledger.db}
    volumes: [ledger:/data, token:/token, postgres-socket:/run/postgresql]
    ports: ["127.0.0.1:${LEDGER_PORT:-8400}:8400"]
    restart: unless-stopped
    depends_on:
      postgres: {condition: service_healthy, required: false}
    healthcheck:
      <<: *health
      test: [CMD, python, /app/docker/healthy.py, "8400"]

  evaluator:
    <<: *client
    entrypoint: [python, -m, fairdraw_compose, evaluator]
    command: --host 0.0.0.0 --port 8401 --ledger http://ledger:8400 ${EVALUATOR_OPTIONS:-}
    volumes: [*read-only-folder]
    ports: ["127.0.0.1:${PAGE_PORT:-8401}:8401"]
    restart: unless-stopped
    depends_on:
      ledger: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, python, /app/docker/healthy.py, "8401"]

  # The demonstration.

  setup:
    <<: *client
    entrypoint: [python, -m, fairdraw_compose, setup, "${GAME:-coauthors-14.json}"]
    command: ${OPTIONS:---bound=tight}
    environment:
      <<: *operator
      FAIRDRAW_PROTOCOL: ${PROTOCOL:-}
      FAIRDRAW_EPSILON: ${EPSILON:-}
      FAIRDRAW_ADVERSARY: ${ADVERSARY:-greedy}
      FAIRDRAW_ATTACK_BUDGET: ${ATTACK_BUDGET:-100}
      FAIRDRAW_PACE: ${PACE:-}
    volumes:
      - *folder
      - token:/token:ro
      - player1:/seats/player1
      - player2:/seats/player2
      - player3:/seats/player3
      - coalition:/seats/coalition
      - story:/seats/story
    depends_on:
      ledger: {condition: service_healthy}

  player1:
    <<: *player
    volumes: [*read-only-folder, player1:/data]

  player2:
    <<: *player
    volumes: [*read-only-folder, player2:/data]

  player3:
    <<: *player
    volumes: [*read-only-folder, player3:/data]

  coalition:
    <<: *party
    entrypoint: [python, -m, fairdraw_compose, attack]
    volumes: [*read-only-folder, coalition:/data]

  story:
    <<: *client
    entrypoint: [python, -m, fairdraw_compose, story]
    environment: *operator
    volumes: [*folder, "token:/token:ro", story:/data]
    depends_on:
      setup: {condition: service_completed_successfully}
      evaluator: {condition: service_healthy}

  # Clients of your own: docker compose run --rm NAME

  create:
    <<: *on-demand
    entrypoint: [python, -m, fairdraw_compose, create]
    environment: *operator
    volumes: [*read-only-folder, "token:/token:ro", ./docker/seats:/seats]

  play:
    <<: *on-demand
    entrypoint: [python, -m, fairdraw_compose, play]
    volumes:
      - *read-only-folder
      - <<: *folder
        source: ./docker/seats/latest/${SEAT:-set-SEAT-to-a-name}
        target: /data/latest

  attack:
    <<: *on-demand
    entrypoint: [python, -m, fairdraw_compose, attack]
    volumes:
      - *read-only-folder
      - <<: *folder
        source: ./docker/seats/latest/coalition
        target: /data/latest

  attest:
    <<: *on-demand
    entrypoint: [python, -m, fairdraw_compose, attest]
    volumes:
      - *read-only-folder
      - <<: *folder
        source: ./docker/seats/latest/referee
        target: /data/latest

  cli:
    <<: *on-demand
    entrypoint: [python, -m, fairdraw_compose, cli]
    environment: *operator
    volumes: [*folder, "token:/token:ro", cli:/data]

  # It has no network, and so needs no password: only the ledger can reach its socket.
  postgres:
    image: ${POSTGRES_IMAGE:-postgres:17}
    profiles: [postgres]
    user: postgres
    network_mode: none
    environment:
      POSTGRES_USER: fairdraw
      POSTGRES_HOST_AUTH_METHOD: trust
      PGDATA: /var/lib/postgresql
    # PostgreSQL 17 and 18 both take a volume there. An older volume has its cluster at the top.
    entrypoint:
      - sh
      - -c
      - test -s $$PGDATA/PG_VERSION || PGDATA=$$PGDATA/ledger; exec docker-entrypoint.sh postgres
    volumes: [postgres:/var/lib/postgresql, postgres-socket:/run/postgresql]
    restart: unless-stopped
    healthcheck:
      <<: *health
      # While it sets itself up, a temporary server answers on the socket but not on TCP.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, fairdraw]

volumes:
  ledger:
  token:
  player1:
  player2:
  player3:
  coalition:
  story:
  cli:
  postgres:
  postgres-socket:
