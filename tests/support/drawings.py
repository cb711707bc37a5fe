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
