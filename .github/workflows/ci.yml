name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14"]
    env:
      BBBC_DATA: ${{ github.workspace }}/out/orlib
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - uses: actions/cache@v6
        with:
          path: ${{ env.BBBC_DATA }}
          key: orlib-${{ hashFiles('bbbc/catalogue.csv') }}
      - name: Download any missing instance, and repeat the stored runs
        run: make verify
      - run: bash .ci/run
        env:
          SKIP_COLAB: ${{ matrix.python != '3.13' && 'yes' || '' }}  # Colab has Python 3.13
