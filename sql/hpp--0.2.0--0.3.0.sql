-- Only the default of directed changes. The functions keep their identity, and so their views and grants.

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
