#!/usr/bin/env bash
# Swaps next fit for first fit in mid-feed, while tailing the ratio log.
source "$(dirname "$0")/common.sh"

cat >stowd.toml <<'TOML'
[problem]
bins = 100
[heuristic]
name = "next-fit"
[ratio]
every_items = 150
log = "ratio.jsonl"
TOML

mkfifo conveyor
touch ratio.jsonl
stowd run -c stowd.toml <conveyor >replies.jsonl 2>stowd.log &
daemon=$!
tail -n +1 -f --pid=$daemon ratio.jsonl &
exec 3>conveyor

echo "# 150 parcels by next fit"
head -n 151 "$examples/conveyor.csv" >&3
await grep '"scope":"history"' ratio.jsonl

echo "# edit the config, send SIGHUP, and 150 more by first fit"
sed -i 's/next-fit/first-fit/' stowd.toml
kill -HUP $daemon
await grep reloaded stowd.log
tail -n +152 "$examples/conveyor.csv" >&3
exec 3>&-
wait

echo "# the window shows the gain at once; the history still carries next fit's bins"
tail -n 3 stowd.log
