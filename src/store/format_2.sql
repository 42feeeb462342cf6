-- From format 1 to format 2: limits, weights and removed items. No row is rewritten.
-- Weights are billionths of their unit, as sizes are.

ALTER TABLE shifts ADD COLUMN max_lift INTEGER;   -- at its start; later ones are events
ALTER TABLE shifts ADD COLUMN max_items TEXT;     -- these three: a JSON list that matches `bins`
ALTER TABLE shifts ADD COLUMN max_weight TEXT;
ALTER TABLE shifts ADD COLUMN costs TEXT;
ALTER TABLE shifts ADD COLUMN weighed INTEGER NOT NULL DEFAULT 0;
ALTER TABLE shifts ADD COLUMN obeys_bears INTEGER NOT NULL DEFAULT 0;
ALTER TABLE shifts ADD COLUMN weight_unit TEXT;

ALTER TABLE items ADD COLUMN weight INTEGER;
ALTER TABLE items ADD COLUMN bin_weight INTEGER;
ALTER TABLE items ADD COLUMN bears INTEGER;

-- Items taken out of their bins. Their rows in `items` stay, as the replies that were given.
CREATE TABLE removals (
    seq       INTEGER PRIMARY KEY,
    after_seq INTEGER NOT NULL,
    time_ms   INTEGER NOT NULL
);

-- Every item that is in a bin, at the level where it ends up, in the user's units.
DROP VIEW load_list;
CREATE VIEW load_list AS
SELECT shift, lane, bin,
       row_number() OVER (
           PARTITION BY shift, bin
           ORDER BY CASE stacking WHEN 'resort' THEN -coalesce(rank, size) END, seq
       ) AS level,
       seq, id, size / 1e9 AS size, rank / 1e9 AS rank, capacity / 1e9 AS capacity,
       strftime('%Y-%m-%dT%H:%M:%SZ', time_ms / 1000, 'unixepoch') AS time,
       weight / 1e9 AS weight, bears / 1e9 AS bears
FROM shifts JOIN items ON seq >= first_seq AND seq < coalesce(end_seq, 9223372036854775807)
WHERE seq NOT IN (SELECT seq FROM removals);

-- Every bin that has an item; `closed` is the reason, or NULL while it is open.
DROP VIEW bins;
CREATE VIEW bins AS
SELECT used.shift, lane, used.bin, items, load, capacity,
       coalesce(reason, CASE WHEN ended_ms IS NOT NULL THEN 'shift' END) AS closed,
       weight,
       json_extract(max_items, entry) AS max_items,
       json_extract(max_weight, entry) AS max_weight,
       json_extract(costs, entry) AS cost
FROM (
    SELECT shift, ended_ms, lane, bin, count(*) AS items, sum(size) / 1e9 AS load, capacity / 1e9 AS capacity,
           sum(weight * 1.0) / 1e9 AS weight, max_items, max_weight, costs,
           coalesce((SELECT fullkey FROM json_each(shifts.bins) WHERE abs(value * 1e9 - capacity) <= capacity * 1e-15),
                    '$[0]') AS entry
    FROM shifts JOIN items ON seq >= first_seq AND seq < coalesce(end_seq, 9223372036854775807)
    WHERE seq NOT IN (SELECT seq FROM removals)
    GROUP BY shift, bin
) AS used
LEFT JOIN (
    SELECT bin, reason FROM closings
    UNION ALL
    SELECT CAST(json_extract(value, '$.bin') AS INTEGER), json_extract(value, '$.reason')
    FROM items, json_each(items.closed)
) AS gone ON gone.bin = used.bin;
