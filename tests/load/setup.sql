-- What the pgbench scripts beside this file ask, with answers from the plain depth-first search.

CREATE FUNCTION require(holds boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF holds IS NOT TRUE THEN
        RAISE 'wrong answer';
    END IF;
END $$;

CREATE TABLE answers AS
SELECT row_number() OVER ()::integer AS id, *, ARRAY(
           SELECT round(weight::numeric, 6)
           FROM heavy_paths(edges, l, 10, directed, aggregate => aggregate,
                            start_node => start_node, algorithm => 'dfs')
       ) AS weights
FROM (VALUES ('plain'::regclass), ('indexed')) AS tables (edges),
     generate_series(1, 3) AS l,
     (VALUES (false), (true)) AS directions (directed),
     unnest('{sum,product,bottleneck}'::text[]) AS aggregate,
     (VALUES (NULL), (7)) AS starts (start_node);

-- Too long for that search, and long enough for threads.
CREATE TABLE long_answer AS
SELECT ARRAY(SELECT p FROM heavy_paths('small_dense', 26, 10) AS p) AS paths;
