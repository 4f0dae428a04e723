#!/usr/bin/env bash
# Simulates spectra with the paper's design, searches them with real Comet, and prints the tables.
# Usage: reproduce_search.sh SIZE FOLDER [SEED]. It needs gcpsm and comet-ms (Debian: comet-ms) on the PATH.
set -euo pipefail
command -v comet-ms > /dev/null || { echo "Error: comet-ms is not on the PATH. On Debian: apt install comet-ms" >&2; exit 1; }
mkdir -p "$2"
cd "$2"

gcpsm simulate spectra --size "$1" --seed "${3:-0}" -o search
comet-ms -Psearch.comet.params search.mgf > comet.log
# xcorr stands for the paper's raw score (Table E4), and expect for its normalised one (Table E5).
for score in xcorr expect; do
  printf '\n== %s ==\n' "$score"
  gcpsm compare search.pep.xml --truth search.truth.tsv --score "$score" --min-group-size 0 -o "$score"
done
