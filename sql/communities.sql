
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
