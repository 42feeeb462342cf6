-- Format 1. Sizes are billionths of the user's unit; times are milliseconds since 1970.

CREATE TABLE shifts (
    shift      INTEGER PRIMARY KEY,
    started_ms INTEGER NOT NULL,
    ended_ms   INTEGER,
    goal       TEXT NOT NULL,
    stacking   TEXT NOT NULL,    -- the problem's order
    bins       TEXT NOT NULL,    -- a JSON list of sizes, in the user's unit
    unit       TEXT,             -- input.unit, or else the first unit that a feed stated
    first_seq  INTEGER NOT NULL,
    end_seq    INTEGER,          -- one past its last item, once it has ended
    first_bin  INTEGER NOT NULL,
    rejected   INTEGER NOT NULL DEFAULT 0
);

-- One row for each place reply. Rows are only ever appended.
CREATE TABLE items (
    seq      INTEGER PRIMARY KEY,
    time_ms  INTEGER NOT NULL,
    bin      INTEGER NOT NULL,
    level    INTEGER NOT NULL,
    size     INTEGER NOT NULL,
    load     INTEGER NOT NULL,
    capacity INTEGER NOT NULL,
    closed   TEXT,               -- the reply's JSON list
    id       TEXT,
    lane     TEXT,
    rank     INTEGER,
    lifted   INTEGER,
    fallback INTEGER
);

-- Bins closed as idle or by the operator.
CREATE TABLE closings (
    bin       INTEGER PRIMARY KEY,
    shift     INTEGER NOT NULL,
    after_seq INTEGER NOT NULL,
    time_ms   INTEGER NOT NULL,
    reason    TEXT NOT NULL
);

-- 'ratio': a line of the ratio log. 'heuristic': the name of one that took over.
-- 'reject': one of the shift's latest reject replies.
CREATE TABLE events (
    shift   INTEGER NOT NULL,
    kind    TEXT NOT NULL,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
);
CREATE INDEX events_by_shift ON events (shift, kind);

-- Every item, at the level where it ends up, in the user's unit.
CREATE VIEW load_list AS
SELECT shift, lane, bin,
       row_number() OVER (
           PARTITION BY shift, bin
           ORDER BY CASE stacking WHEN 'resort' THEN -coalesce(rank, size) END, seq
       ) AS level,
       seq, id, size / 1e9 AS size, rank / 1e9 AS rank, capacity / 1e9 AS capacity,
       strftime('%Y-%m-%dT%H:%M:%SZ', time_ms / 1000, 'unixepoch') AS time
FROM shifts JOIN items ON seq >= first_seq AND seq < coalesce(end_seq, 9223372036854775807);

-- Every bin; `closed` is the reason, or NULL while it is open.
CREATE VIEW bins AS
SELECT used.shift, lane, used.bin, items, load, capacity,
       coalesce(reason, CASE WHEN ended_ms IS NOT NULL THEN 'shift' END) AS closed
FROM (
    SELECT shift, ended_ms, lane, bin, count(*) AS items, max(load) / 1e9 AS load, capacity / 1e9 AS capacity
    FROM shifts JOIN items ON seq >= first_seq AND seq < coalesce(end_seq, 9223372036854775807)
    GROUP BY shift, bin
) AS used
LEFT JOIN (
    SELECT bin, reason FROM closings
    UNION ALL
    SELECT CAST(json_extract(value, '$.bin') AS INTEGER), json_extract(value, '$.reason')
    FROM items, json_each(items.closed)
) AS gone ON gone.bin = used.bin;
