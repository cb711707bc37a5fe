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
