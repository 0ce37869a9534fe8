name: CI

on: [push, pull_request]

jobs:
  verify:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Install the solver
        run: sudo apt-get update && sudo apt-get install -y z3
      - name: Install cargo-lola from the lola-build that this crate uses
        run: |
          manifest=$(cargo metadata --format-version 1 | jq -r '.packages[] | select(.name == "lola-build").manifest_path')
          cargo install --debug --path "$(dirname "$manifest")" --features cli
      - run: cargo lola test
      - run: cargo test
      - run: cargo test --features ghost
      - run: cargo lola verify

  # A second opinion, which runs once the repository variable PRUSTI_URL holds the address of
  # prusti-release-ubuntu-latest.zip from a Prusti release. Prusti deletes all but its last few nightly
  # releases, so keep a copy. It builds everything with its own compiler, which must be Rust 1.88 or later.
  # Lola's tests check the contracts with Prusti's macros, but have never run its verifier or this job.
  prusti:
    if: vars.PRUSTI_URL != ''
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 21
      - name: Install Prusti and its compiler
        env:
          # Prusti stops at any environment variable with its prefix that is not one of its flags.
          RELEASE_URL: ${{ vars.PRUSTI_URL }}
        working-directory: ${{ runner.temp }}
        run: |
          curl --fail --location --output prusti.zip "$RELEASE_URL"
          unzip -q prusti.zip -d prusti && cd prusti
          chmod -R +x .
          rustup toolchain install
          pwd >> "$GITHUB_PATH"
      - run: cargo prusti --features ghost
