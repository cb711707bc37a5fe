//! A graph in Graphviz's language.

use super::document::Document;
use super::{Line, lines};
use crate::communities::PathGraph;
use hpp_engine::Key;
use hpp_engine::runtime::{Buf, Control, Result};

const STYLE: &str = r##"  graph [rankdir=LR, overlap=false];
  node [shape=box, style="rounded,filled", color="#4269d0", fillcolor="#eef2fc", fontname="Helvetica"];
  edge [color="#7b8494", fontname="Helvetica", fontsize=10];
"##;

/// Graphviz refuses a quoted string of 16 kB, but joins shorter ones.
const CHARS_IN_A_STRING: usize = 1000;

/// Nodes are named by number, so a user's text is never more than a label.
pub fn dot<'a>(
    control: &Control,
    graph: &PathGraph,
    label_of: impl Fn(Key) -> &'a [u8],
) -> Result<Buf<u8>> {
    let (kind, joint) = if graph.directed() { ("digraph", "->") } else { ("graph", "--") };
    let mut text = Document::new(control);
    write!(text, "{kind} paths {{\n{STYLE}")?;
    for (node, &key) in graph.keys().iter().enumerate() {
        write!(text, "  n{node} [label=\"")?;
        push_escaped(&mut text, &String::from_utf8_lossy(label_of(key)))?;
        text.push("\"];\n")?;
    }
    let line_of = lines(control, graph.links())?;
    for Line { source, target, weight, width } in graph.links().iter().map(line_of) {
        let label = rounded(weight);
        writeln!(text, "  n{source} {joint} n{target} [label=\"{label}\", penwidth={width}];")?;
    }
    text.push("}\n")?;
    Ok(text.into_bytes())
}

fn push_escaped(text: &mut Document, label: &str) -> Result<()> {
    for (index, letter) in label.chars().enumerate() {
        if index > 0 && index % CHARS_IN_A_STRING == 0 {
            text.push("\" + \"")?;
        }
        match letter {
            '"' | '\\' => write!(text, "\\{letter}"),
            // Graphviz reads entities in labels.
            '&' => text.push("&amp;"),
            '\n' => text.push("\\n"),
            // SVG cannot hold these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => text.push(" "),
            _ => write!(text, "{letter}"),
        }?;
    }
    Ok(())
}

/// Six significant digits, with an exponent only where it saves room.
fn rounded(weight: f64) -> String {
    let weight = format!("{weight:.5e}").parse().unwrap_or(weight);
    let plain = weight == 0.0 || (1e-4..1e9).contains(&weight.abs());
    if plain { format!("{weight}") } else { format!("{weight:e}") }
}
