-- The demo's tables. They need no extension, and come out the same on every server.

-- The paper's worked example: a complete graph on six nodes.
CREATE TABLE edges (source integer, target integer, weight numeric);
INSERT INTO edges VALUES
    (1, 2, 0.93), (1, 3, 0.87), (1, 4, 0.73), (1, 5, 0.70), (1, 6, 0.76),
    (2, 3, 0.93), (2, 4, 0.77), (2, 5, 0.73), (2, 6, 0.70),
    (3, 4, 0.73), (3, 5, 0.70), (3, 6, 0.66),
    (4, 5, 0.69), (4, 6, 0.58),
    (5, 6, 0.72);

-- A generated institute: 24 labs of 40 authors, who are called "Optics 1" to "Optics 40" and so on.
CREATE TABLE authors (id integer PRIMARY KEY, name text NOT NULL, lab text NOT NULL);
INSERT INTO authors
SELECT 100 * number + member, lab || ' ' || member, lab
FROM unnest(ARRAY[
         'Optics', 'Lasers', 'Plasma', 'Acoustics', 'Robotics', 'Vision', 'Graphics', 'Databases',
         'Networks', 'Compilers', 'Logic', 'Algebra', 'Topology', 'Statistics', 'Genomics',
         'Proteins', 'Virology', 'Ecology', 'Botany', 'Oceans', 'Climate', 'Geology', 'Polymers',
         'Catalysis'
     ]) WITH ORDINALITY AS labs (lab, number),
     generate_series(1, 40) AS member;

-- A repeatable random number in [0, 1).
CREATE FUNCTION pg_temp.draw(item bigint, seed bigint) RETURNS float8
IMMUTABLE RETURN (hashint8extended(item, seed) & 4294967295) / 4294967296::float8;

-- Each lab is a tree of supervision: member n is advised by member n / 2. A paper is by a member,
-- their adviser, and often the next one up, a colleague or a guest from a lab down the corridor.
CREATE TABLE authorships AS
SELECT DISTINCT paper, author
FROM generate_series(1, 7200) AS paper,
     LATERAL (SELECT 1 + paper % 24, 2 + floor(39 * pg_temp.draw(paper, 1) ^ 1.6)::integer)
         AS first_author (lab, member),
     LATERAL (VALUES
         (1.00, 2, 100 * lab + member),
         (1.00, 3, 100 * lab + member / 2),
         (0.30, 4, 100 * lab + greatest(member / 4, 1)),
         (0.50, 5, 100 * lab + 1 + floor(40 * pg_temp.draw(paper, 8) ^ 2)::integer),
         (0.15, 6, 100 * (1 + lab % 24) + 1 + floor(8 * pg_temp.draw(paper, 9))::integer)
     ) AS candidates (chance, seed, author)
WHERE pg_temp.draw(paper, seed) < chance;

-- A paper by n authors adds 1/n to each pair of them.
CREATE TABLE coauthors AS
SELECT a.author AS source, b.author AS target, round(sum(1.0 / size), 2) AS weight
FROM authorships AS a
JOIN authorships AS b ON b.paper = a.paper AND b.author > a.author
JOIN (SELECT paper, count(*) AS size FROM authorships GROUP BY paper) AS papers
    ON papers.paper = a.paper
GROUP BY a.author, b.author;

-- A generated quarter of payments between 120 firms. Most are small, and a few are large.
CREATE TABLE payments AS
WITH firms AS (
    SELECT array_agg(tree || ' ' || trade ORDER BY tree, trade) AS names
    FROM unnest('{Alder,Ash,Beech,Birch,Cedar,Elm,Fir,Hazel,Larch,Maple,Oak,Pine}'::text[]) AS tree,
         unnest('{Cargo,Estates,Farms,Foods,Media,Metals,Mills,Motors,Tools,Trust}'::text[]) AS trade
)
SELECT id,
       timestamp '2025-01-01' + (21 * id + floor(20 * pg_temp.draw(id, 11))) * interval '1 minute'
           AS paid_at,
       names[1 + payer] AS payer,
       names[1 + (payer + 1 + floor(119 * pg_temp.draw(id, 13))::integer) % 120] AS payee,
       round((20 + 9980 * pg_temp.draw(id, 14) ^ 6)::numeric) AS amount
FROM firms, generate_series(1, 6000) AS id,
     LATERAL (SELECT floor(120 * pg_temp.draw(id, 12))::integer) AS chosen (payer);

-- Eight generated songs, and the chance that a listener goes on from one to another.
CREATE TABLE follows AS
WITH songs AS (
    SELECT * FROM unnest('{anthem,ballad,blues,lullaby,march,polka,tango,waltz}'::text[])
        WITH ORDINALITY AS songs (song, number)
)
SELECT a.song, b.song AS next_song,
       round((plays / sum(plays) OVER (PARTITION BY a.song))::numeric, 3) AS probability
FROM songs AS a JOIN songs AS b ON b.number <> a.number,
     LATERAL (SELECT 0.01 + pg_temp.draw(10 * a.number + b.number, 15) ^ 4) AS counted (plays);

-- A generated town of 12 by 12 crossings, A1 to L12, in pgRouting's form: a street takes `cost`
-- seconds one way and `reverse_cost` the other, and -1 makes it a one-way street.
CREATE TABLE streets AS
SELECT id, chr(64 + x) || y AS source, chr(64 + x + east) || (y + 1 - east) AS target, cost,
       CASE WHEN pg_temp.draw(id, 17) < 0.2 THEN -1 ELSE cost END AS reverse_cost
FROM generate_series(1, 12) AS x, generate_series(1, 12) AS y, generate_series(0, 1) AS east,
     LATERAL (SELECT 1000 * x + 10 * y + east) AS numbered (id),
     LATERAL (SELECT 20 + floor(70 * pg_temp.draw(id, 16))::integer) AS timed (cost)
WHERE x + east <= 12 AND y + 1 - east <= 12;

DROP FUNCTION pg_temp.draw;
ANALYZE edges, authors, authorships, coauthors, payments, streets, follows;
