"""What the tests of the Graphviz text and of the page share."""

# Text that means something to HTML, JavaScript, JSON, DOT or Graphviz's labels.
AWKWARD_TEXTS = [
    "</script><script>alert(1)</script>",
    "<!--<script>",
    "<img src=x onerror=alert(1)>",
    "<!-- scripts -->",
    '"]; x -- y [label="',
    "it's `${1}`",
    "ends in a backslash\\",
    r"\N \G \l \u0041",
    "&amp; &#65; <b>",
    "%1 node {a|b}",
    "__proto__",
    "Zoë 李雷 שלום 🎵",
]


def chain_of(nodes):
    """Edges that join the nodes in order, each heavier than the last."""
    return [(nodes[i - 1], nodes[i], i) for i in range(1, len(nodes))]


def page_of_times(db, type_, times):
    """routes_html of one route for each time, the last first. Route n starts at node n."""
    rows = ", ".join(f"({n}, {n + 1}, {n}, '{time}'::{type_})" for n, time in enumerate(times))
    search = "heavy_routes_query(%s, 1, 9, directed => true, time_column => 'column4')"
    return db.value(f"SELECT routes_html(r) FROM {search} AS r", [f"VALUES {rows}"])


LONG_NAMES = [
    "NORDDEUTSCHE LANDESBANK GIROZENTRALE",
    "Internationale Handelsgesellschaft für Rohstoffe Nord",
    "Internationale Handelsgesellschaft für Rohstoffe Süd",
    "MT84MALT011000012345MTLCAST001S",
    "DE89370400440532013000",
    "6f1c2a9e-77b3-4d0a-9c55-0e8d41b7a3f2",
]


def page_of_cycles(db, names=LONG_NAMES):
    """routes_html of the round trips over these accounts, by payments with uuids."""
    db.execute("""CREATE TABLE transfers (id uuid DEFAULT gen_random_uuid(), source text,
                                          target text, weight numeric, at timestamptz)""")
    db.execute(
        """INSERT INTO transfers (source, target, weight, at)
           SELECT names[n %% size + 1], names[(n + 1) %% size + 1], 1272711.04 - 1000.01 * n,
                  timestamptz '2025-03-03 09:00Z' + n * n * n * interval '61 seconds'
           FROM CAST(%s AS text[]) AS names, cardinality(names) AS size,
                generate_series(0, size + 1) AS n""",
        [names],
    )
    search = "heavy_routes('transfers', %s, 9, cycle => true, time_column => 'at')"
    return db.value(f"SELECT routes_html(r) FROM {search} AS r", [len(names)])
