\set id random(1, :answers)
\set algorithm random(1, 4)
SET enable_seqscan = off;
SELECT require(weights = ARRAY(
    SELECT round(weight::numeric, 6)
    FROM heavy_paths(edges, l, 10, directed, aggregate => aggregate, start_node => start_node,
                     algorithm => ('{auto,auto,rsa,saa}'::text[])[:algorithm])
))
FROM answers WHERE id = :id;
RESET enable_seqscan;
