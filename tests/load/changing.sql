-- Whatever the writer does, each step is an edge that this statement sees.
SELECT require(count(*) = 30 AND bool_and(EXISTS (
    SELECT FROM changing AS e
    WHERE (e.source, e.target, e.weight) = (s.previous_node::bigint, s.node::bigint, s.edge_weight)
)))
FROM heavy_paths('changing', 3, 10, directed => true) AS p, path_steps(p) AS s
WHERE s.step > 0;
