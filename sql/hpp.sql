-- The C functions find their arguments by these names.

CREATE TYPE heavy_path AS (
    rank         integer,
    weight       float8,
    nodes        text[],
    edge_weights float8[],
    exact        boolean
);

COMMENT ON TYPE heavy_path IS 'a ranked simple path: its weight, its nodes, its edges'' weights, and whether its rank is proven';

CREATE FUNCTION heavy_paths_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'hpp_row_estimate'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

COMMENT ON FUNCTION heavy_paths_support(internal) IS 'tells the planner that heavy_paths and heavy_paths_query return k rows';

CREATE FUNCTION heavy_paths(
    edge_table    regclass,
    l             integer,
    k             integer,
    directed      boolean  DEFAULT false,
    lightest      boolean  DEFAULT false,
    aggregate     text     DEFAULT 'sum',
    start_node    "any"    DEFAULT NULL,
    end_node      "any"    DEFAULT NULL,
    disjoint      boolean  DEFAULT false,
    time_limit    interval DEFAULT NULL,
    source_column text     DEFAULT NULL,
    target_column text     DEFAULT NULL,
    weight_column text     DEFAULT NULL,
    algorithm     text     DEFAULT 'auto'
) RETURNS SETOF heavy_path
    AS 'MODULE_PATHNAME', 'hpp_heavy_paths'
    LANGUAGE c STABLE ROWS 10 COST 10000 SUPPORT heavy_paths_support;

COMMENT ON FUNCTION heavy_paths(regclass, integer, integer, boolean, boolean, text, "any", "any", boolean, interval, text, text, text, text)
    IS 'the k heaviest simple paths of l edges in a table or view of (source, target, weight) rows';

CREATE FUNCTION heavy_paths_query(
    edges_sql     text,
    l             integer,
    k             integer,
    directed      boolean  DEFAULT false,
    lightest      boolean  DEFAULT false,
    aggregate     text     DEFAULT 'sum',
    start_node    "any"    DEFAULT NULL,
    end_node      "any"    DEFAULT NULL,
    disjoint      boolean  DEFAULT false,
    time_limit    interval DEFAULT NULL,
    source_column text     DEFAULT NULL,
    target_column text     DEFAULT NULL,
    weight_column text     DEFAULT NULL,
    algorithm     text     DEFAULT 'auto'
) RETURNS SETOF heavy_path
    AS 'MODULE_PATHNAME', 'hpp_heavy_paths'
    LANGUAGE c STABLE ROWS 10 COST 10000 SUPPORT heavy_paths_support;

COMMENT ON FUNCTION heavy_paths_query(text, integer, integer, boolean, boolean, text, "any", "any", boolean, interval, text, text, text, text)
    IS 'the k heaviest simple paths of l edges in the (source, target, weight) rows of a read-only query';

-- The body is parsed here and now, so no caller's search_path affects it.
CREATE FUNCTION path_steps(path heavy_path)
    RETURNS TABLE (step integer, node text, previous_node text, edge_weight float8)
    LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 10
BEGIN ATOMIC
    SELECT i, node, nodes[i], weights[i]
    -- A slice is numbered from 1, whatever the array's own bounds. OFFSET has it cut only once.
    FROM (SELECT (path).nodes[:], (path).edge_weights[:] OFFSET 0) AS arrays(nodes, weights),
         -- The planner expects 10 rows of unnest. It would expect 1000 of a series, and so shun indexes.
         pg_catalog.unnest(nodes) WITH ORDINALITY AS steps(node, place),
         LATERAL (SELECT CAST(place AS integer) OPERATOR(pg_catalog.-) 1) AS numbers(i);
END;

COMMENT ON FUNCTION path_steps(heavy_path) IS 'a row for each node of a path, with the node before it and the weight of the edge between them';

CREATE FUNCTION heavy_paths_stats() RETURNS jsonb
    AS 'MODULE_PATHNAME', 'hpp_heavy_paths_stats'
    LANGUAGE c VOLATILE PARALLEL RESTRICTED;

COMMENT ON FUNCTION heavy_paths_stats() IS 'what this connection''s last search read and did; NULL before the first';
