# Builds the wheel and the binary for each platform, and tries both on an example.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: cargo build --release --locked --bin vrpmc --bin vrpmc-check
      - run: target/release/vrpmc solve gvrp examples/gvrp.json
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist --target-dir target/wheel
          manylinux: "2_28"
      - run: |
          pip install dist/*.whl
          python -c "import vrpmc; assert vrpmc.solve('gvrp', 'examples/gvrp.json').status == 'optimal'"
      - run: |
          cp LICENSE-* NOTICE dist
          find target/release -maxdepth 1 -type f -name 'vrpmc*' ! -name '*.d' ! -name '*.pdb' -exec cp {} dist ';'
      - uses: actions/upload-artifact@v4
        with:
          name: vrpmc-${{ matrix.os }}
          path: dist
