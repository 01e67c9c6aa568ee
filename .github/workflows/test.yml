name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:
  # Dependencies, hassfest and HACS all move by themselves.
  schedule:
    - cron: "17 3 * * 1"

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  PACKAGES: espeak-ng ffmpeg haproxy iproute2

jobs:
  test:
    runs-on: ubuntu-24.04
    # The live tests want Debian's Chromium, and root for their network namespaces.
    container:
      image: python:3.11-bookworm
      options: --privileged --init
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # The upgrade test installs the released commit.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: apt-get update && xargs apt-get install --yes --no-install-recommends <<<"$PACKAGES"
        shell: bash
      - uses: actions/cache@v4
        with:
          path: ~/.cache/wyoming-cloudasr/whisper
          key: whisper-container-${{ hashFiles('wyoming_cloudasr/providers/offline/catalog.py', 'wyoming_cloudasr/providers/offline/whisper/convert*.py') }}
      - run: script/test
        env:
          CLOUDASR_REQUIRE_ALL: "1"

  package:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { end: oldest, python: "3.11" }
          - { end: newest, python: "3.14" }
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: sudo apt-get update && xargs sudo apt-get install --yes --no-install-recommends <<<"$PACKAGES"
      - uses: actions/cache@v4
        with:
          path: ~/.cache/wyoming-cloudasr/whisper
          key: whisper-${{ matrix.end }}-${{ hashFiles('wyoming_cloudasr/providers/offline/catalog.py', 'wyoming_cloudasr/providers/offline/whisper/convert*.py') }}
      - run: script/test-pythons ${{ matrix.end }}

  wheels:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v5
      - run: script/check-wheels

  image:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: sudo apt-get update && sudo apt-get install --yes --no-install-recommends espeak-ng
      - run: docker compose config --quiet
      - run: script/test tests/install/test_image.py
        env:
          CLOUDASR_ENGINE: docker

  hassfest:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v5
      - uses: home-assistant/actions/hassfest@master

  hacs:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: hacs/action@main
        with:
          category: integration
