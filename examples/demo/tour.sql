-- The queries that `make demo` shows.
\set ECHO queries
\pset footer off

\echo '\n-- The three heaviest paths of four edges in the paper''s six-node example.\n'
SELECT * FROM heavy_paths('edges', 4, 3);

\echo '-- A generated institute, in which an edge weighs what two authors wrote together.\n'
SELECT (SELECT count(*) FROM authors) AS authors, count(*) AS edges FROM coauthors;

\timing on
\echo '-- Its five strongest chains that share no author, joined with the authors'' names.\n'
SELECT p.rank, round(p.weight::numeric, 2) AS weight,
       string_agg(a.name, ' - ' ORDER BY s.step) AS chain
FROM heavy_paths('coauthors', 5, 5, disjoint => true) AS p
CROSS JOIN path_steps(p) AS s
JOIN authors AS a ON a.id = s.node::integer
GROUP BY p.rank, p.weight
ORDER BY p.rank;

\echo '\n-- The way from Optics 1 to Plasma 1 in six steps whose weakest tie is strongest.\n'
SELECT s.step, a.name, a.lab, s.edge_weight
FROM heavy_paths('coauthors', 6, 1, aggregate => 'bottleneck',
                 start_node => 101, end_node => 301) AS p
CROSS JOIN path_steps(p) AS s
JOIN authors AS a ON a.id = s.node::integer
ORDER BY s.step;

\echo '\n-- Paths of 16 edges, far beyond a self-join, and what the search took.\n'
SELECT rank, round(weight::numeric, 2) AS weight, nodes, exact
FROM heavy_paths('coauthors', 16, 3);
\timing off
\echo
SELECT jsonb_pretty(heavy_paths_stats()) AS stats;

\echo '\n-- The shortest route across a generated town, and two others that overlap by half at most.\n'
SELECT rank, weight AS seconds, array_to_string(nodes, ' ') AS crossings
FROM best_routes('streets', 3, lightest => true, start_nodes => 'B9', end_nodes => 'J3',
                 max_overlap => 0.5);

\echo '\n-- A condition, on 6,000 generated payments: each passes on 80 to 100% of the one before it.\n'
SELECT s.edge_id AS payment, s.edge_time AS paid_at, s.previous_node AS payer, s.node AS payee,
       s.edge_weight AS amount
FROM best_routes('payments', 1, 'amount BETWEEN 0.8 * prev.amount AND prev.amount',
                 min_l => 3, time_column => 'paid_at', max_gap => '1 week') AS r
CROSS JOIN route_steps(r) AS s
WHERE s.step > 0
ORDER BY s.step;

\echo '\n-- Cycles: money that came back to its sender within a month.\n'
SELECT rank, weight AS at_most, array_to_string(nodes, ' > ') AS firms, edge_ids AS payments
FROM best_routes('payments', 3, min_l => 3, max_l => 5, aggregate => 'bottleneck',
                 cycle => true, time_column => 'paid_at', max_span => '30 days');

\echo '\n-- The likeliest playlist for every song, in one call.\n'
SELECT nodes[1] AS song, round(weight::numeric, 3) AS chance, nodes AS playlist
FROM best_routes('follows', 1, min_l => 4, max_l => 4, directed => true, aggregate => 'product',
                 per => 'start');
\echo
