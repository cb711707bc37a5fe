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

CREATE TYPE heavy_route AS (
    rank         integer,
    weight       float8,
    nodes        text[],
    edge_weights float8[],
    exact        boolean,
    edge_ids     text[],
    edge_times   text[],
    spent        float8
);

COMMENT ON TYPE heavy_route IS 'a ranked sequence of a table''s rows: the fields of heavy_path, then the rows'' ids, their times and their total cost';

CREATE FUNCTION heavy_routes_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'hpp_route_estimate'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

COMMENT ON FUNCTION heavy_routes_support(internal) IS 'tells the planner that heavy_routes and heavy_routes_query return k rows for each group';

CREATE FUNCTION heavy_routes(
    edge_table     regclass,
    l              integer,
    k              integer,
    directed       boolean  DEFAULT NULL,
    lightest       boolean  DEFAULT false,
    aggregate      text     DEFAULT 'sum',
    start_nodes    "any"    DEFAULT NULL,
    end_nodes      "any"    DEFAULT NULL,
    min_l          integer  DEFAULT NULL,
    cycle          boolean  DEFAULT false,
    time_column    text     DEFAULT NULL,
    arrival_column text     DEFAULT NULL,
    min_gap        "any"    DEFAULT NULL,
    max_gap        "any"    DEFAULT NULL,
    max_span       "any"    DEFAULT NULL,
    per            text     DEFAULT NULL,
    max_shared     integer  DEFAULT NULL,
    budget         float8   DEFAULT NULL,
    budget_column  text     DEFAULT NULL,
    time_limit     interval DEFAULT NULL,
    source_column  text     DEFAULT NULL,
    target_column  text     DEFAULT NULL,
    weight_column  text     DEFAULT NULL,
    id_column      text     DEFAULT NULL,
    algorithm      text     DEFAULT 'auto'
) RETURNS SETOF heavy_route
    AS 'MODULE_PATHNAME', 'hpp_heavy_routes'
    LANGUAGE c STABLE ROWS 10 COST 10000 SUPPORT heavy_routes_support;

COMMENT ON FUNCTION heavy_routes(regclass, integer, integer, boolean, boolean, text, "any", "any", integer, boolean, text, text, "any", "any", "any", text, integer, float8, text, interval, text, text, text, text, text)
    IS 'the k heaviest routes over the rows of a table or view: in time order, in cycles, in groups or within a budget';

CREATE FUNCTION heavy_routes_query(
    edges_sql      text,
    l              integer,
    k              integer,
    directed       boolean  DEFAULT NULL,
    lightest       boolean  DEFAULT false,
    aggregate      text     DEFAULT 'sum',
    start_nodes    "any"    DEFAULT NULL,
    end_nodes      "any"    DEFAULT NULL,
    min_l          integer  DEFAULT NULL,
    cycle          boolean  DEFAULT false,
    time_column    text     DEFAULT NULL,
    arrival_column text     DEFAULT NULL,
    min_gap        "any"    DEFAULT NULL,
    max_gap        "any"    DEFAULT NULL,
    max_span       "any"    DEFAULT NULL,
    per            text     DEFAULT NULL,
    max_shared     integer  DEFAULT NULL,
    budget         float8   DEFAULT NULL,
    budget_column  text     DEFAULT NULL,
    time_limit     interval DEFAULT NULL,
    source_column  text     DEFAULT NULL,
    target_column  text     DEFAULT NULL,
    weight_column  text     DEFAULT NULL,
    id_column      text     DEFAULT NULL,
    algorithm      text     DEFAULT 'auto'
) RETURNS SETOF heavy_route
    AS 'MODULE_PATHNAME', 'hpp_heavy_routes'
    LANGUAGE c STABLE ROWS 10 COST 10000 SUPPORT heavy_routes_support;

COMMENT ON FUNCTION heavy_routes_query(text, integer, integer, boolean, boolean, text, "any", "any", integer, boolean, text, text, "any", "any", "any", text, integer, float8, text, interval, text, text, text, text, text)
    IS 'the k heaviest routes over the rows of a read-only query: in time order, in cycles, in groups or within a budget';

CREATE FUNCTION route_as_path(route heavy_route) RETURNS heavy_path
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ROW((route).rank, (route).weight, (route).nodes, (route).edge_weights, (route).exact)::heavy_path;

COMMENT ON FUNCTION route_as_path(heavy_route) IS 'the cast from heavy_route to heavy_path';

CREATE CAST (heavy_route AS heavy_path) WITH FUNCTION route_as_path(heavy_route) AS IMPLICIT;

COMMENT ON CAST (heavy_route AS heavy_path) IS 'lets path_steps and paths_dot take a route';

CREATE FUNCTION route_steps(route heavy_route)
    RETURNS TABLE (step integer, node text, previous_node text, edge_weight float8, edge_id text, edge_time text)
    LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 10
BEGIN ATOMIC
    SELECT step, node, previous_node, edge_weight, ids[step], times[step]
    FROM (SELECT (route).edge_ids[:], (route).edge_times[:] OFFSET 0) AS arrays(ids, times),
         path_steps(route_as_path(route));
END;

COMMENT ON FUNCTION route_steps(heavy_route) IS 'a row for each node of a route, with the node before it and the weight, id and time of the edge between them';

CREATE FUNCTION routes_html_add(state internal, route heavy_route) RETURNS internal
    AS 'MODULE_PATHNAME', 'hpp_routes_html_add'
    LANGUAGE c STABLE PARALLEL SAFE;

COMMENT ON FUNCTION routes_html_add(internal, heavy_route) IS 'the transition function of routes_html';

CREATE FUNCTION routes_html_add(state internal, route heavy_route, directed boolean, labels jsonb) RETURNS internal
    AS 'MODULE_PATHNAME', 'hpp_routes_html_add'
    LANGUAGE c STABLE PARALLEL SAFE;

COMMENT ON FUNCTION routes_html_add(internal, heavy_route, boolean, jsonb) IS 'the transition function of routes_html with options';

CREATE FUNCTION routes_html_finish(state internal) RETURNS text
    AS 'MODULE_PATHNAME', 'hpp_routes_html_finish'
    LANGUAGE c IMMUTABLE PARALLEL SAFE;

COMMENT ON FUNCTION routes_html_finish(internal) IS 'the final function of routes_html';

CREATE AGGREGATE routes_html(route heavy_route) (
    SFUNC = routes_html_add, STYPE = internal, FINALFUNC = routes_html_finish, PARALLEL = SAFE
);

COMMENT ON AGGREGATE routes_html(heavy_route)
    IS 'a self-contained web page that lists the routes beside their graph and their timeline';

CREATE AGGREGATE routes_html(route heavy_route, directed boolean, labels jsonb) (
    SFUNC = routes_html_add, STYPE = internal, FINALFUNC = routes_html_finish, PARALLEL = SAFE
);

COMMENT ON AGGREGATE routes_html(heavy_route, boolean, jsonb)
    IS 'a self-contained web page of the routes, with arrows if directed, and labels from an object keyed by node';

CREATE FUNCTION best_routes_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'hpp_best_estimate'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

COMMENT ON FUNCTION best_routes_support(internal) IS 'tells the planner that best_routes and best_routes_query return k rows for each group';

CREATE FUNCTION best_routes(
    edge_table            regclass,
    k                     integer,
    condition             text     DEFAULT NULL,
    params                text[]   DEFAULT NULL,
    min_l                 integer  DEFAULT NULL,
    max_l                 integer  DEFAULT NULL,
    directed              boolean  DEFAULT NULL,
    lightest              boolean  DEFAULT false,
    aggregate             text     DEFAULT 'sum',
    threshold             float8   DEFAULT NULL,
    start_nodes           "any"    DEFAULT NULL,
    end_nodes             "any"    DEFAULT NULL,
    cycle                 boolean  DEFAULT false,
    time_column           text     DEFAULT NULL,
    arrival_column        text     DEFAULT NULL,
    min_gap               "any"    DEFAULT NULL,
    max_gap               "any"    DEFAULT NULL,
    max_span              "any"    DEFAULT NULL,
    per                   text     DEFAULT NULL,
    distinct_on           text     DEFAULT NULL,
    max_shared            integer  DEFAULT NULL,
    max_overlap           float8   DEFAULT NULL,
    budget                float8   DEFAULT NULL,
    budget_column         text     DEFAULT NULL,
    time_limit            interval DEFAULT NULL,
    source_column         text     DEFAULT NULL,
    target_column         text     DEFAULT NULL,
    weight_column         text     DEFAULT NULL,
    reverse_weight_column text     DEFAULT NULL,
    id_column             text     DEFAULT NULL,
    options               jsonb    DEFAULT NULL
) RETURNS SETOF heavy_route
    AS 'MODULE_PATHNAME', 'hpp_best_routes'
    LANGUAGE c STABLE ROWS 10 COST 10000 SUPPORT best_routes_support;

COMMENT ON FUNCTION best_routes(regclass, integer, text, text[], integer, integer, boolean, boolean, text, float8, "any", "any", boolean, text, text, "any", "any", "any", text, text, integer, float8, float8, text, interval, text, text, text, text, text, jsonb)
    IS 'the k best routes over the rows of a table or view: of any length, and under any condition';

CREATE FUNCTION best_routes_query(
    edges_sql             text,
    k                     integer,
    condition             text     DEFAULT NULL,
    params                text[]   DEFAULT NULL,
    min_l                 integer  DEFAULT NULL,
    max_l                 integer  DEFAULT NULL,
    directed              boolean  DEFAULT NULL,
    lightest              boolean  DEFAULT false,
    aggregate             text     DEFAULT 'sum',
    threshold             float8   DEFAULT NULL,
    start_nodes           "any"    DEFAULT NULL,
    end_nodes             "any"    DEFAULT NULL,
    cycle                 boolean  DEFAULT false,
    time_column           text     DEFAULT NULL,
    arrival_column        text     DEFAULT NULL,
    min_gap               "any"    DEFAULT NULL,
    max_gap               "any"    DEFAULT NULL,
    max_span              "any"    DEFAULT NULL,
    per                   text     DEFAULT NULL,
    distinct_on           text     DEFAULT NULL,
    max_shared            integer  DEFAULT NULL,
    max_overlap           float8   DEFAULT NULL,
    budget                float8   DEFAULT NULL,
    budget_column         text     DEFAULT NULL,
    time_limit            interval DEFAULT NULL,
    source_column         text     DEFAULT NULL,
    target_column         text     DEFAULT NULL,
    weight_column         text     DEFAULT NULL,
    reverse_weight_column text     DEFAULT NULL,
    id_column             text     DEFAULT NULL,
    options               jsonb    DEFAULT NULL
) RETURNS SETOF heavy_route
    AS 'MODULE_PATHNAME', 'hpp_best_routes'
    LANGUAGE c STABLE ROWS 10 COST 10000 SUPPORT best_routes_support;

COMMENT ON FUNCTION best_routes_query(text, integer, text, text[], integer, integer, boolean, boolean, text, float8, "any", "any", boolean, text, text, "any", "any", "any", text, text, integer, float8, float8, text, interval, text, text, text, text, text, jsonb)
    IS 'the k best routes over the rows of a read-only query: of any length, and under any condition';

CREATE FUNCTION max_repeats_add(internal, "any") RETURNS internal
    AS 'MODULE_PATHNAME', 'hpp_max_repeats_add'
    LANGUAGE c IMMUTABLE PARALLEL SAFE;

COMMENT ON FUNCTION max_repeats_add(internal, "any") IS 'the transition function of max_repeats';

CREATE FUNCTION max_repeats_finish(internal) RETURNS bigint
    AS 'MODULE_PATHNAME', 'hpp_max_repeats_finish'
    LANGUAGE c IMMUTABLE PARALLEL SAFE;

COMMENT ON FUNCTION max_repeats_finish(internal) IS 'the final function of max_repeats';

CREATE AGGREGATE max_repeats("any") (
    SFUNC = max_repeats_add, STYPE = internal, FINALFUNC = max_repeats_finish, PARALLEL = SAFE
);

COMMENT ON AGGREGATE max_repeats("any") IS 'how often the commonest value other than NULL occurs';
