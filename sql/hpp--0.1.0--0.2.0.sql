-- Nothing that 0.1.0 created changes, so views, stored values and grants stay as they are.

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
    directed       boolean  DEFAULT false,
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
    directed       boolean  DEFAULT false,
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
