# Install the project, run the quick tests and build the reports, on each operating system with
# the oldest and the newest supported Python. No step needs make.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        # "3.x" is the newest stable release.
        python: ["3.11", "3.x"]
    env:
      # Git ignores this folder, and it has the same relative path on every system.
      CVCHINOOK_CACHE: ${{ github.workspace }}/.cvchinook_cache
    steps:
      - uses: actions/checkout@v5
        with:
          # The tests of earlier releases read those releases' files from the history.
          fetch-depth: 0
          persist-credentials: false

      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          check-latest: true
          cache: pip
          cache-dependency-path: constraints.txt

      - name: Install
        run: python -m pip install --constraint constraints.txt --editable ".[lab,word,cluster,dev]"

      # data/sources.csv holds every file's checksum, and the fetch verifies each restored file.
      # An older cache is therefore safe to start from, and one cache serves every system.
      - name: Restore the study data
        id: study-data
        uses: actions/cache/restore@v4
        with:
          path: .cvchinook_cache/study
          key: study-data-${{ hashFiles('data/sources.csv') }}
          restore-keys: study-data-
          enableCrossOsArchive: true

      # A failed fetch fails the job, because the tests that need study data would be skipped.
      - name: Fetch the study data
        id: fetch
        run: cvchinook data fetch

      # The server limits anonymous downloads. A partial fetch is saved under a key of its own, so
      # that the next run fetches only the files that are still missing.
      - name: Save the study data
        if: ${{ !cancelled() && steps.study-data.outputs.cache-hit != 'true' && steps.fetch.outcome != 'skipped' }}
        uses: actions/cache/save@v4
        with:
          path: .cvchinook_cache/study
          key: >-
            study-data-${{ steps.fetch.outcome == 'success' && hashFiles('data/sources.csv')
            || format('partial-{0}-{1}-{2}', github.run_id, github.run_attempt, strategy.job-index) }}
          enableCrossOsArchive: true

      - name: Run the quick tests
        run: python -m pytest -m "not slow" --numprocesses 2 --dist loadfile --durations 30

      - name: Build the reports
        if: ${{ !cancelled() && steps.fetch.outcome == 'success' }}
        run: cvchinook report --data study
