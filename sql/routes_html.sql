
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
