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
    SELECT i, nodes[i OPERATOR(pg_catalog.+) 1], nodes[i], weights[i]
    -- A slice is numbered from 1, whatever the array's own bounds. OFFSET has it cut only once.
    FROM (SELECT (path).nodes[:], (path).edge_weights[:] OFFSET 0) AS arrays(nodes, weights),
         pg_catalog.generate_series(0, pg_catalog.cardinality(nodes) OPERATOR(pg_catalog.-) 1) AS steps(i);
END;

COMMENT ON FUNCTION path_steps(heavy_path) IS 'a row for each node of a path, with the node before it and the weight of the edge between them';

CREATE FUNCTION heavy_paths_stats() RETURNS jsonb
    AS 'MODULE_PATHNAME', 'hpp_heavy_paths_stats'
    LANGUAGE c VOLATILE PARALLEL RESTRICTED;

COMMENT ON FUNCTION heavy_paths_stats() IS 'what this connection''s last search read and did; NULL before the first';

CREATE FUNCTION cooccurrence_edges(
    members_sql text,
    measure     text    DEFAULT 'credit',
    min_shared  integer DEFAULT 1,
    scaled      boolean DEFAULT false
) RETURNS TABLE (source text, target text, weight float8)
    AS 'MODULE_PATHNAME', 'hpp_cooccurrence_edges'
    LANGUAGE c STABLE COST 10000;

COMMENT ON FUNCTION cooccurrence_edges(text, text, integer, boolean)
    IS 'a weighted edge for each two members that share a group, from a read-only query of (group, member) rows';

CREATE FUNCTION heavy_communities(
    edge_table    regclass,
    l             integer DEFAULT 5,
    k             integer DEFAULT 100,
    support       integer DEFAULT 10,
    directed      boolean DEFAULT false,
    lightest      boolean DEFAULT false,
    aggregate     text    DEFAULT 'sum',
    start_node    "any"   DEFAULT NULL,
    end_node      "any"   DEFAULT NULL,
    source_column text    DEFAULT NULL,
    target_column text    DEFAULT NULL,
    weight_column text    DEFAULT NULL,
    algorithm     text    DEFAULT 'auto'
) RETURNS TABLE (
    community integer, core text[], core_weight float8, support integer, members text[], edges jsonb
)
    AS 'MODULE_PATHNAME', 'hpp_heavy_communities'
    LANGUAGE c STABLE ROWS 10 COST 10000;

COMMENT ON FUNCTION heavy_communities(regclass, integer, integer, integer, boolean, boolean, text, "any", "any", text, text, text, text)
    IS 'the longest sub-paths that lie in more than support of the k heaviest paths, each with the edges around it';

CREATE FUNCTION heavy_paths_html(
    edge_table    regclass,
    l             integer DEFAULT 5,
    k             integer DEFAULT 100,
    support       integer DEFAULT 10,
    labels_sql    text    DEFAULT NULL,
    directed      boolean DEFAULT false,
    lightest      boolean DEFAULT false,
    aggregate     text    DEFAULT 'sum',
    start_node    "any"   DEFAULT NULL,
    end_node      "any"   DEFAULT NULL,
    source_column text    DEFAULT NULL,
    target_column text    DEFAULT NULL,
    weight_column text    DEFAULT NULL,
    algorithm     text    DEFAULT 'auto',
    title         text    DEFAULT NULL
) RETURNS text
    AS 'MODULE_PATHNAME', 'hpp_heavy_paths_html'
    LANGUAGE c STABLE COST 10000;

COMMENT ON FUNCTION heavy_paths_html(regclass, integer, integer, integer, text, boolean, boolean, text, "any", "any", text, text, text, text, text)
    IS 'a self-contained web page that draws the heaviest paths and their communities, with sliders for l, k and support';

CREATE FUNCTION paths_dot_add(state internal, path heavy_path) RETURNS internal
    AS 'MODULE_PATHNAME', 'hpp_paths_dot_add'
    LANGUAGE c IMMUTABLE PARALLEL SAFE;

COMMENT ON FUNCTION paths_dot_add(internal, heavy_path) IS 'the transition function of paths_dot';

CREATE FUNCTION paths_dot_add(state internal, path heavy_path, directed boolean, labels jsonb) RETURNS internal
    AS 'MODULE_PATHNAME', 'hpp_paths_dot_add'
    LANGUAGE c IMMUTABLE PARALLEL SAFE;

COMMENT ON FUNCTION paths_dot_add(internal, heavy_path, boolean, jsonb) IS 'the transition function of paths_dot with options';

CREATE FUNCTION paths_dot_finish(state internal) RETURNS text
    AS 'MODULE_PATHNAME', 'hpp_paths_dot_finish'
    LANGUAGE c IMMUTABLE PARALLEL SAFE;

COMMENT ON FUNCTION paths_dot_finish(internal) IS 'the final function of paths_dot';

CREATE AGGREGATE paths_dot(path heavy_path) (
    SFUNC = paths_dot_add, STYPE = internal, FINALFUNC = paths_dot_finish, PARALLEL = SAFE
);

COMMENT ON AGGREGATE paths_dot(heavy_path) IS 'Graphviz text that draws the union of the paths';

CREATE AGGREGATE paths_dot(path heavy_path, directed boolean, labels jsonb) (
    SFUNC = paths_dot_add, STYPE = internal, FINALFUNC = paths_dot_finish, PARALLEL = SAFE
);

COMMENT ON AGGREGATE paths_dot(heavy_path, boolean, jsonb)
    IS 'Graphviz text that draws the union of the paths, with arrows if directed, and labels from an object keyed by node';
