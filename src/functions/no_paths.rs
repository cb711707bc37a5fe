//! Says why a search found nothing, where the cause is likely to be a mistake in the call.

use crate::once::is_news;
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::table::{Presence, TableSource};
use crate::text;
use hpp_engine::{Control, Query, Result, Side};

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
        notify(
            argument,
            message,
            "Check the id's spelling and letter case. Rows with a NULL, and self-loops, are no edges.",
        );
    }
    Ok(())
}

fn notify(topic: &str, cause: Text, hint: &str) {
    if is_news(topic.as_bytes()) {
        Report::new(Code::ERRCODE_SUCCESSFUL_COMPLETION, text!["no paths: ", cause])
            .hint(hint)
            .notice();
    }
}
