name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    # Debian, for its builds of Chromium and Prometheus.
    container:
      image: node:${{ matrix.node }}-bookworm
      options: --init
    strategy:
      fail-fast: false
      matrix:
        node: [20, 24]
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: git config --global --add safe.directory "$PWD"
      - run: .ci/run

  compose:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    env:
      COMPOSE_PROFILES: monitoring
    steps:
      - uses: actions/checkout@v4
      - name: Start the stack
        run: docker compose up --detach --wait --scale worker=3
      - name: Send a webhook through
        run: docker compose exec -T admin node container/smoke-test.js
      - name: Check the published ports and the admin key
        run: |
          key=$(docker compose exec -T admin cat /secrets/admin-key)
          curl --fail --silent --show-error http://localhost:4505/readyz
          curl --fail --silent --show-error --header "X-API-Key: $key" http://127.0.0.1:4506/queues/api/queues
      - name: Wait for Prometheus to scrape all five processes
        timeout-minutes: 3
        run: |
          until curl --silent 'http://127.0.0.1:9090/api/v1/query?query=sum(up)' |
            jq --exit-status '.data.result[0].value[1] == "5"'; do sleep 5; done
      - name: Check that Grafana has the dashboard
        run: |
          password=$(docker compose exec -T grafana cat /monitoring/grafana-password)
          curl --fail --silent --show-error --user "admin:$password" http://127.0.0.1:4508/api/dashboards/uid/webhook-it
      - name: Start again on the same volumes
        run: |
          docker compose down
          docker compose up --detach --wait
          docker compose exec -T admin node container/smoke-test.js
      - if: failure()
        run: docker compose logs
