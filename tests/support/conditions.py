"""Random conditions, and PostgreSQL's own verdict on each route of a small table."""

import math

from support.route_oracle import Leg, RouteOracle

TABLES = """
    CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad');
    CREATE TABLE legs (
        id integer PRIMARY KEY, source integer, target bigint, weight float8, back float8,
        at integer, until integer, toll numeric,
        amount numeric, share float8, tag text COLLATE "C", word text COLLATE "en-x-icu",
        seen timestamptz, day date, wait interval, mood mood, small smallint, flag boolean
    );
    CREATE TABLE turns (a bigint, b integer, tag text COLLATE "C");
"""
VALUES = {
    "amount": ["1.10", "0.88", "1.1", "0.1", "0.2", "0.3", "-2", "0", "1e-20", "12345678901234.5"],
    "share": ["0.1", "0.2", "0.3", "0.30000000000000004", "0", "-0", "-1", "2"],
    "tag": ["a", "B", "b", "", "x" * 300],
    "word": ["a", "B", "b", "é"],
    "seen": ["2020-01-01 10:00+00", "2020-01-01 11:00+01", "2020-01-02 00:00+00", "-infinity"],
    "day": ["2020-01-01", "2020-01-02", "2019-12-31"],
    "wait": ["1 day", "24 hours", "1 month", "30 days", "1 minute", "-1 hour"],
    "mood": ["sad", "calm", "glad"],
    "small": ["0", "1", "2", "3", "-1"],
    "flag": ["t", "f"],
}
# Expressions that can be compared with each other, and a few constants of their kind.
KINDS = [
    (["@amount", "0.8 * @amount", "@amount / 3", "@small", "@toll"], ["0.88", "1", "0.3"]),
    (
        ["@share", "@weight", "@share + 0.1", "@small", "@share::real"],
        ["0.3", "1.5", "'NaN'::float8"],
    ),
    (["@source", "@target", "@target % 3", "@small", "@id"], ["8", "1", "$1::integer"]),
    (["@tag", "lower(@tag)"], ["'b'", "$2"]),
    (["@word", "upper(@word)"], ["'b'"]),
    (["@seen", "@day", "@seen + @wait"], ["'2020-01-01 12:00+00'::timestamptz"]),
    (["@wait", "2 * @wait"], ["'1 day'::interval"]),
    (["@mood"], ["'calm'"]),
]
SUMS = [
    *[("amount", "1.1"), ("amount", "0.3"), ("share", "0.6"), ("share", "0.3"), ("toll", "4")],
    *[("small", "2"), ("wait", "'2 days'"), ("share::real", "0.3"), ("weight", "first.toll")],
]
PARAMS = ["9", "b"]
OPERATORS = ["<", "<=", "=", "<>", ">=", ">"]


def draw_row(rng, id_, nodes, lowest):
    at = rng.randrange(8)
    return (
        *(id_, 7 + rng.randrange(nodes), 7 + rng.randrange(nodes)),
        *(rng.randint(lowest, 12) / 4, rng.randint(-4, 12) / 4),
        *(at, at + rng.randrange(3), rng.randrange(8) / 2),
        *(None if rng.random() < 0.08 else rng.choice(values) for values in VALUES.values()),
    )


def draw_test(rng, roles, depth=2):
    """A boolean expression over rows in these roles."""

    def role():
        return rng.choice(roles) + "."

    if depth and rng.random() < 0.3:
        one, other = (draw_test(rng, roles, depth - 1) for _ in range(2))
        forms = [f"({one} OR {other})", f"NOT ({one} AND {other})", f"({one}) IS NOT FALSE"]
        return rng.choice([*forms, f"({one} OR {other})", f"({one}) = ({other})"])
    sides, constants = rng.choice(KINDS)
    left, right = (rng.choice(sides).replace("@", role()) for _ in range(2))
    operator, a, b = rng.choice(OPERATORS), role(), role()
    negation = rng.choice(["", "NOT "])
    return rng.choice(
        [f"{left} {operator} {right}"] * 6
        + [f"{left} {operator} {rng.choice(constants)}"] * 2
        + [
            f"{left} IS {negation}DISTINCT FROM {right}",
            f"{a}flag",
            f"abs({a}small - {b}small) < 2",
            f"({a}small = 0 OR {b}small > 2 / {a}small)",
            f"({a}id, {b}small) {negation}IN (SELECT a, b FROM turns)",
            f"{negation}EXISTS (SELECT FROM turns t WHERE (t.a, t.b) = ({a}id, {b}small))",
            f"{negation}EXISTS (SELECT FROM turns t"
            f" WHERE {a}tag = t.tag AND t.b = {b}small AND a > 2)",
            f"{a}small <= (SELECT count(*) FROM turns t WHERE t.a < {b}id)",
        ]
    )


def draw_aggregates(rng):
    roles = rng.choice([["this"], ["this"], ["this", "prev"], ["this", "first"], ["this", "last"]])

    def test():
        # An aggregate of nothing but the first row would be the oracle's outer query's.
        while "this." not in (drawn := draw_test(rng, roles, 1)):
            pass
        return drawn

    sides, constants = rng.choice(KINDS)
    side, operator = rng.choice(sides).replace("@", "this."), rng.choice(OPERATORS)
    where = rng.choice(["", f" FILTER (WHERE {test()})"])
    count = rng.choice(["0", "1", "1", "2", "2", "3", "1.5", "NULL::integer"])
    summand, limit = rng.choice(SUMS)
    bound = rng.choice([*constants, rng.choice(sides).replace("@", "first.")])
    drawn = rng.choice(
        [
            f"sum(this.{summand}){where} {operator} {limit}",
            f"{limit} {operator} sum(this.{summand}){where}",
            f"count(*){where} {operator} {count}",
            f"count({side}){where} BETWEEN 1 AND {count}",
            f"{rng.choice(['bool_or', 'bool_and', 'every'])}({test()}){where}",
            f"bool_or({test()})",
            f"{rng.choice(['min', 'max'])}({side}){where} {operator} {bound}",
            f"{bound} {operator} {rng.choice(['min', 'max'])}({side})",
            f"count(DISTINCT {side}) = count({rng.choice(['*', side])})",
            f"count(DISTINCT {side}) {operator} {count}",
            f"max_repeats({side}) {operator} {count}",
            "string_agg(this.tag, ',') < 'b,a'",
            "(avg(this.small) > last.small OR count(prev.id) = 1)",
        ]
    )
    return f"NOT ({drawn})" if rng.random() < 0.2 else drawn


def draw_part(rng):
    """Its SQL, and whether it has aggregates."""
    if rng.random() < 0.5:
        return draw_aggregates(rng), True
    roles = ["this", "this prev", "this prev", "this first", "first", "last", "first last"]
    return draw_test(rng, rng.choice([*roles, "this prev first", "this last"]).split()), False


class BestOracle(RouteOracle):
    """Takes the arguments of best_routes, with the condition as its parts."""

    def __init__(self, db, rows, k, parts, **options):
        has_reverse = "reverse_weight_column" in options
        defaults = {"min_l": 1, "directed": has_reverse or "time_column" in options}
        legs = []
        for id_, source, target, weight, back, *rest in rows:
            ways = [(source, target, weight), *[(target, source, back)] * has_reverse]
            legs += [Leg(id_, *way, *rest[:3]) for way in ways if way[2] >= 0 or not has_reverse]
        self.db, self.parts = db, parts
        length = options.get("max_l", math.inf)
        super().__init__(legs, length, math.inf if k is None else k, **defaults | options)

    def _may_follow(self, legs, leg):
        return all(leg.id != other.id for other in legs) and super()._may_follow(legs, leg)

    def _all_readings(self):
        readings = super()._all_readings()
        if not self.parts:
            return readings
        steps = [
            (number, step, leg.id, nodes[step], nodes[step + 1], leg.weight)
            for number, (nodes, legs) in enumerate(readings)
            for step, leg in enumerate(legs)
        ]
        self.db.execute("""DROP TABLE IF EXISTS steps;
            CREATE TEMP TABLE steps (route int, step int, id int, a int, b int, w float8)""")
        self.db.copy_in("steps", steps)
        verdicts = " AND ".join(map(self._verdict, self.parts))
        for number, value in enumerate(PARAMS, start=1):
            verdicts = verdicts.replace(f"${number}", f"'{value}'")
        valid = self.db.rows(f"""
            SELECT route FROM (
                SELECT route, array_agg(ROW(id, a, b, w, back, at, until, toll, {", ".join(VALUES)})
                                        ::legs ORDER BY step) AS rows
                FROM steps JOIN legs USING (id) GROUP BY route) AS r,
                LATERAL (SELECT (r.rows[1]).*) AS first,
                LATERAL (SELECT (r.rows[cardinality(r.rows)]).*) AS last
            WHERE {verdicts}""")
        return [readings[row.route] for row in valid]

    def _verdict(self, part):
        text, has_aggregates = part
        rows = """generate_subscripts(r.rows, 1) AS i,
                  LATERAL (SELECT (r.rows[i]).*) AS this,
                  LATERAL (SELECT (r.rows[i - 1]).*) AS prev"""
        if has_aggregates:
            return f"(SELECT {text} FROM {rows})"
        skipped = int("prev." in text)
        return f"(SELECT count(*) FROM {rows} WHERE i > {skipped} AND ({text}) IS NOT TRUE) = 0"
