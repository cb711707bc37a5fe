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
