//! Says why a search found nothing, or nothing at a given node, where the cause is likely to be a
//! mistake in the call.

use crate::once::{is_said, remark};
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::table::{Access, Census, Presence, Reader, RouteSource, TableSource, in_time};
use crate::text;
use hpp_engine::{Control, Key, Query, Request, Result, Side};

/// Indexes are asked about so many nodes of a set that are in none of the rows fetched.
const MOST_LOOKUPS: usize = 64;
const CHECK_THE_ID: &str =
    "Check the id's spelling and letter case. Rows with a NULL, and self-loops, are no edges.";

/// `advice` says what else would help.
pub fn warn_of_time_limit(advice: &[u8]) {
    Report::new(Code::ERRCODE_WARNING, "time_limit ran out before any path was found")
        .hint(text!["There may still be paths. Raise time_limit, which includes the time to read the table. ", advice].trim_ascii())
        .warn();
}

/// For a search that ran to its end.
pub fn explain(control: &Control, source: &TableSource, query: &Query) -> Result<()> {
    let reader = &source.reader;
    if let Some(node) = query.start.filter(|_| query.start == query.end) {
        notify(
            "same node",
            text!["start_node and end_node are both ", quoted(reader, node)],
            "A path visits no node twice. Pass different nodes, or only one of them.",
        );
        return Ok(());
    }
    if source.has_only_skipped_rows(control)? {
        explain_skipping(reader);
        return Ok(());
    }
    let mut is_explained = false;
    for (node, side, argument) in
        [(query.start, Side::Source, "start_node"), (query.end, Side::Target, "end_node")]
    {
        if let Some(node) = node
            && let Some(problem) = absence(reader, source.presence(control, node, side)?, side)
        {
            notify(argument, text![argument, " ", quoted(reader, node), problem], CHECK_THE_ID);
            is_explained = true;
        }
    }
    if !is_explained {
        explain_nulls(reader);
    }
    Ok(())
}

/// The nodes of `query` have the keys of `reader`. `census` has met all the rows that `searched`
/// has read. `is_empty` says that the search ran to its end, and found nothing.
pub fn explain_routes(
    control: &Control,
    reader: &Reader,
    searched: &RouteSource,
    census: &Census,
    query: &Request,
    is_empty: bool,
) -> Result<()> {
    if is_empty && explain_no_routes(reader, searched, query) {
        return Ok(());
    }
    let (by_index, mut is_explained) = (searched.reader.stats.access == Access::Index, false);
    for (set, side, argument) in
        [(query.starts, Side::Source, "start_nodes"), (query.ends, Side::Target, "end_nodes")]
    {
        let set = set.unwrap_or_default();
        let unmet = || set.iter().copied().filter(|&node| census.lacks(node));
        let presence = |node| match by_index {
            true => in_time(control, || reader.presence(control, node, side, query.paths.directed)),
            false => Ok(Presence::Nowhere),
        };
        is_explained |= is_said(argument);
        for node in unmet().take(if is_said(argument) { 0 } else { MOST_LOOKUPS }) {
            let Some(problem) = absence(reader, presence(node)?, side) else { continue };
            let (node, count) = (quoted(reader, node), if by_index { 1 } else { unmet().count() });
            let message = match count {
                1 => text![argument, " ", node, problem],
                _ if count == set.len() => {
                    text![
                        format!("none of the {count} {argument} is in an edge of "),
                        reader.description
                    ]
                }
                _ => text![argument, " ", node, problem, format!(", like {} more", count - 1)],
            };
            let lead = if is_empty && count == set.len() { "no paths: " } else { "" };
            remark(argument, text![lead, message], CHECK_THE_ID);
            is_explained = true;
            break;
        }
    }
    if is_empty && !is_explained {
        explain_nulls(&searched.reader);
    }
    Ok(())
}

/// Returns whether it has found a cause.
fn explain_no_routes(reader: &Reader, searched: &RouteSource, query: &Request) -> bool {
    if let Some(&[node]) = query.starts.filter(|_| query.starts == query.ends) {
        notify(
            "same node",
            text!["start_nodes and end_nodes are both ", quoted(reader, node)],
            "For routes that return to their start, pass cycle => true and no end_nodes.",
        );
        return true;
    }
    let stats = searched.reader.stats;
    if stats.access == Access::Scan && stats.skipped_all {
        explain_skipping(reader);
        return true;
    }
    let (nodes, which) = match searched.barren_side {
        Some(Side::Source) => (query.starts, " leads from start_nodes"),
        Some(Side::Target) => (query.ends, " leads to end_nodes"),
        None => return false,
    };
    if nodes.is_some_and(|nodes| !nodes.is_empty()) && !explain_nulls(&searched.reader) {
        notify("no edge", text!["no edge of ", reader.description, which], CHECK_THE_ID);
    }
    true
}

fn explain_skipping(reader: &Reader) {
    notify(
        "skipped",
        text!["every row of ", reader.description, " was skipped"],
        "A row with a NULL in any column read but the id is no edge, nor is one from a node to itself.",
    );
}

/// Returns whether there were any.
fn explain_nulls(reader: &Reader) -> bool {
    let Some(column) = reader.null_column() else { return false };
    notify(
        "skipped",
        text!["rows of ", reader.description, " were skipped for a NULL in \"", column, "\""],
        "In a view or a query, give those rows a value with coalesce, or leave them out.",
    );
    true
}

/// The rest of a sentence about a node.
fn absence(reader: &Reader, presence: Presence, side: Side) -> Option<Text> {
    let problem = match (presence, side) {
        (Presence::Possible, _) => return None,
        (Presence::Nowhere, _) => " is in no edge of ",
        (Presence::NotOnItsSide, Side::Source) => " is the source of no edge of ",
        (Presence::NotOnItsSide, Side::Target) => " is the target of no edge of ",
    };
    Some(text![problem, reader.description])
}

fn quoted(reader: &Reader, node: Key) -> Text {
    text!["\"", abbreviate(&reader.nodes.borrow().print(node), 200), "\""]
}

fn notify(topic: &str, cause: Text, hint: &str) {
    remark(topic, text!["no paths: ", cause], hint);
}
