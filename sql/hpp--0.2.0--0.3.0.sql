-- Replaced functions keep their identity, and so their views and grants.

CREATE OR REPLACE FUNCTION path_steps(path heavy_path)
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

-- Of the next two, only the default of directed changes.

CREATE OR REPLACE FUNCTION heavy_routes(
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

CREATE OR REPLACE FUNCTION heavy_routes_query(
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
