# A whole run, each party in a container of its own. docs/compose.md lists the variables.
name: fairdraw

x-fairdraw: &fairdraw
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-health: &health
  interval: 2s
  timeout: 5s
  retries: 30

x-party: &party
  <<: *fairdraw
  entrypoint: [sh, -c]
  depends_on:
    setup: {condition: service_completed_successfully}

# A small game leaves some seats empty. The same keys play again at each `up`.
x-player: &player
  <<: *party
  command:
    - test ! -f invitation || exec fairdraw play "$$(cat invitation)" --key player.key --yes --allow-rerun

services:
  ledger:
    <<: *fairdraw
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
    <<: *fairdraw
    command: [evaluator, --host, 0.0.0.0, --port, "8401", --ledger, "http://ledger:8400"]
    ports: ["127.0.0.1:${PAGE_PORT:-8401}:8401"]
    restart: unless-stopped
    depends_on:
      ledger: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, python, /app/docker/healthy.py, "8401"]

  setup:
    <<: *fairdraw
    entrypoint: [python, /app/docker/seat_players.py]
    command: [/seats, "http://ledger:8400", /token/operator.token]
    environment:
      GAME: /app/examples/${GAME:-coauthors-14.json}
      PROTOCOL: ${PROTOCOL:-naive}
      EPSILON: ${EPSILON:-0.1}
    volumes:
      - token:/token:ro
      - player1:/seats/player1
      - player2:/seats/player2
      - player3:/seats/player3
      - coalition:/seats/coalition
    depends_on:
      ledger: {condition: service_healthy}

  player1:
    <<: *player
    volumes: [player1:/data]

  player2:
    <<: *player
    volumes: [player2:/data]

  player3:
    <<: *player
    volumes: [player3:/data]

  coalition:
    <<: *party
    command:
      - exec fairdraw attack "$$(cat invitation)" --key . --victim "$$(cat victim)"
    environment:
      FAIRDRAW_ADVERSARY: ${ADVERSARY:-greedy}
      FAIRDRAW_ATTACK_BUDGET: ${ATTACK_BUDGET:-100}
    volumes: [coalition:/data]

  # Any other command: docker compose run --rm cli list
  cli:
    <<: *fairdraw
    profiles: [cli]
    environment:
      FAIRDRAW_LEDGER: http://ledger:8400
      FAIRDRAW_TOKEN_FILE: /token/operator.token
    volumes: [cli:/data, "token:/token:ro"]

  # It has no network, and so needs no password: only the ledger can reach its socket.
  postgres:
    image: postgres:17
    profiles: [postgres]
    user: postgres
    network_mode: none
    environment:
      POSTGRES_USER: fairdraw
      POSTGRES_HOST_AUTH_METHOD: trust
    volumes: [postgres:/var/lib/postgresql/data, postgres-socket:/run/postgresql]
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
  cli:
  postgres:
  postgres-socket:
