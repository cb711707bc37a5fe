//! Says why a search found nothing, where the cause is likely to be a mistake in the call.

use crate::once::is_news;
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::table::{Presence, RouteReader, TableSource};
use crate::text;
use hpp_engine::{Control, Key, Query, Result, RouteQuery, RouteRows, Side};

const CHECK_THE_ID: &str =
    "Check the id's spelling and letter case. Rows with a NULL, and self-loops, are no edges.";

pub fn warn_of_time_limit() {
    Report::new(Code::ERRCODE_WARNING, "time_limit ran out before any path was found")
        .hint("There may still be paths. Raise time_limit, which includes the time to read the table.")
        .warn();
}

/// For a search that ran to its end.
pub fn explain(control: &Control, source: &TableSource, query: &Query) -> Result<()> {
    let name = |key| abbreviate(&source.ids().borrow().print(key), 200);
    if let Some(node) = query.start.filter(|_| query.start == query.end) {
        let message = text!["start_node and end_node are both \"", name(node), "\""];
        notify(
            "same node",
            message,
            "A path visits no node twice. Pass different nodes, or only one of them.",
        );
        return Ok(());
    }
    if source.has_only_skipped_rows(control)? {
        let message = text!["every row of ", source.description(), " was skipped"];
        notify(
            "skipped",
            message,
            "A row with a NULL source, target or weight is no edge, nor is one from a node to itself.",
        );
        return Ok(());
    }
    for (node, side, argument) in
        [(query.start, Side::Source, "start_node"), (query.end, Side::Target, "end_node")]
    {
        let Some(node) = node else { continue };
        let problem = match (source.presence(control, node, side)?, side) {
            (Presence::Possible, _) => continue,
            (Presence::Nowhere, _) => "is in no edge of ",
            (Presence::NotOnItsSide, Side::Source) => "is the source of no edge of ",
            (Presence::NotOnItsSide, Side::Target) => "is the target of no edge of ",
        };
        let message = text![argument, " \"", name(node), "\" ", problem, source.description()];
        notify(argument, message, CHECK_THE_ID);
    }
    Ok(())
}

/// For a search for routes that ran to its end.
pub fn explain_routes(
    control: &Control,
    reader: &RouteReader,
    rows: &RouteRows,
    query: &RouteQuery,
) -> Result<()> {
    if explain_same_node(reader, query) {
        return Ok(());
    }
    if rows.is_empty() && reader.stats.rows_skipped > 0 {
        notify(
            "skipped",
            text!["every row of ", reader.description, " was skipped"],
            "A row with a NULL in any column read but the id is no edge, nor is one from a node to itself.",
        );
        return Ok(());
    }
    for (set, argument) in [(query.starts, "start_nodes"), (query.ends, "end_nodes")] {
        let Some(set @ [first, ..]) = set else { continue };
        if !has_any(control, rows, set)? {
            let which = match set.len() {
                1 => text![argument, " ", quoted(reader, *first), " is in no edge of "],
                count => text![format!("none of the {count} {argument} is in an edge of ")],
            };
            notify(argument, text![which, reader.description], CHECK_THE_ID);
        }
    }
    Ok(())
}

/// The same where not all rows are at hand. `part` has read those that were searched.
pub fn explain_without_rows(reader: &RouteReader, query: &RouteQuery, part: Option<&RouteReader>) {
    let (false, Some(part)) = (explain_same_node(reader, query), part) else { return };
    let only_side = match (query.starts, query.ends) {
        (Some(_), None) => Some(Side::Source),
        (None, Some(_)) => Some(Side::Target),
        _ => None,
    };
    let found_no_edge = part.stats.rows_read == part.stats.rows_skipped;
    let (nodes, which) = match part.barren_side.or(only_side.filter(|_| found_no_edge)) {
        Some(Side::Source) => (query.starts, " leads from start_nodes"),
        Some(Side::Target) => (query.ends, " leads to end_nodes"),
        None => return,
    };
    if nodes.is_some_and(|nodes| !nodes.is_empty()) {
        notify("no edge", text!["no edge of ", reader.description, which], CHECK_THE_ID);
    }
}

fn explain_same_node(reader: &RouteReader, query: &RouteQuery) -> bool {
    let Some(&[node]) = query.starts.filter(|_| query.starts == query.ends) else { return false };
    notify(
        "same node",
        text!["start_nodes and end_nodes are both ", quoted(reader, node)],
        "For routes that return to their start, pass cycle => true and no end_nodes.",
    );
    true
}

fn quoted(reader: &RouteReader, node: Key) -> Text {
    text!["\"", abbreviate(&reader.nodes.print(node), 200), "\""]
}

fn has_any(control: &Control, rows: &RouteRows, nodes: &[Key]) -> Result<bool> {
    for block in control.blocks(rows.len()) {
        let mut ends = block?.flat_map(|row| rows.row(row as u32).ends);
        if ends.any(|node| nodes.binary_search(&node).is_ok()) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn notify(topic: &str, cause: Text, hint: &str) {
    if is_news(topic.as_bytes()) {
        Report::new(Code::ERRCODE_SUCCESSFUL_COMPLETION, text!["no paths: ", cause])
            .hint(hint)
            .notice();
    }
}
