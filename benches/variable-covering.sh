#!/usr/bin/env bash
# The study of variable-sized covering in docs/paper.md, as a Markdown table of mean ratios.
# Usage: benches/variable-covering.sh STOWD
set -euo pipefail
stowd=$1
heuristics=(first-fit harmonic woeginger-zhang size-class adaptive)

field() { sed "s/.*\"$1\":\([^,}]*\).*/\1/" <<<"$2"; }

echo "| Sizes | Order | Bins |$(printf ' `%s` |' "${heuristics[@]}") Unproven |"
echo "| --- | --- | --- |$(printf ' --- |%.0s' "${heuristics[@]}") --- |"
for kind in uniform discrete; do
    for order in free stack; do
        for bins in 1 1,0.8 1,0.8,0.6 1,0.8,0.6,0.4; do
            cells= most=0
            for heuristic in "${heuristics[@]}"; do
                row=$("$stowd" experiment --goal cover --kind $kind --order $order --bins $bins \
                    --heuristic "$heuristic" --items 50 --runs 200 --seed 1 --json)
                mean=$(field mean_ratio "$row") unproven=$(field unproven "$row")
                [ "$mean" = null ] && cells+=" - |" || cells+=$(LC_ALL=C printf ' %.3f |' "$mean")
                most=$((unproven > most ? unproven : most))
            done
            echo "| $kind | \`$order\` | ${bins//,/, } |$cells $most |"
        done
    done
done
