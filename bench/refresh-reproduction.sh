#!/bin/sh
# Copies the figures and tables of `mlda reproduce --out DIR` into docs/reproduction.md.
# Usage: bench/refresh-reproduction.sh DIR
set -eu

results=${1:?Usage: $0 DIR, where DIR is the --out folder of mlda reproduce}
docs=$(dirname "$0")/../docs
page=$docs/reproduction.md
[ -f "$results/claims.md" ] || { echo "$results has no claims.md. Run: mlda reproduce --gather --out $results" >&2; exit 2; }

mkdir -p "$docs/figures"
cp "$results"/[1-7]-*.svg "$docs/figures/"
for table in claims medians iterations factor; do
  [ -f "$results/$table.md" ] || continue
  sed -e "/^<!-- $table -->/,/^<!-- end -->/{/^<!-- /!d;}" -e "/^<!-- $table -->/r $results/$table.md" "$page" >"$page.new"
  mv "$page.new" "$page"
done
