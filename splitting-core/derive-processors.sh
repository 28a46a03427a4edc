#!/usr/bin/env bash
# Derives the catalogue's own processors again: all of them, or those named. About two minutes for
# each of order 6. A released name keeps its coefficients, so `git diff` must stay empty.
set -euo pipefail
cd "$(dirname "$0")/src/catalogue/processors"
splitting=${SPLITTING:-cargo run --quiet --release -p splitting-cli --}

[ $# -gt 0 ] || set -- *.txt
for name in "${@%.txt}"; do
  command="derive $name --attempts 400 --bare"
  [[ $name != wh_* ]] || command="derive $name --near-integrable --bare"
  betas=$($splitting $command)
  printf '# splitting %s\n%s\n' "$command" "$betas" >"$name.txt"
done
