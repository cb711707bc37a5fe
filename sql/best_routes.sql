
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
