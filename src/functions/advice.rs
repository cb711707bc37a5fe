//! What would most help a search that did not end. It calls nothing of PostgreSQL's, as an error may
//! be on its way.

use super::stats::Stats;
use crate::arguments::Arguments;
use crate::pg::text::Text;
use crate::table::{Access, Function};
use crate::text;
use hpp_engine::{Aggregate, UNLIMITED};

/// A part that has turned down so many whole routes is what took the time.
const MANY_REJECTED: u64 = 1000;

pub fn advise(stats: &Stats, arguments: &Arguments) -> Text {
    let (request, function) = (&arguments.request, arguments.columns.function);
    let worst_part = stats.condition.iter().flatten().max_by_key(|usage| usage.rejected);
    if let Some(usage) = worst_part.filter(|usage| usage.rejected >= MANY_REJECTED) {
        return text!["Rewrite this part of condition in a form that prunes: ", usage.part];
    }
    let phases = stats.phases_ms;
    if phases.reading + phases.building + phases.condition
        >= phases.searching + phases.ranking + phases.writing
    {
        let has_ends = arguments.ends.iter().any(Option::is_some);
        let remedy = match function {
            _ if stats.read.access == Access::Index => "Allow more time, or pass fewer rows.",
            Function::HeavyPaths if !has_ends => {
                "Indexes on the weight, the source and the target can spare a scan."
            }
            _ if has_ends => "Indexes on the source and the target can spare a scan.",
            _ => "Pass fewer rows, or give start_nodes and index the source and the target.",
        };
        return text!["Most of the time went into reading the table. ", remedy];
    }
    let (query, least) = (request.paths, request.min_length);
    let length = if function == Function::BestRoutes { "max_l" } else { "l" };
    let is_heaviest = !query.lightest && query.aggregate == Aggregate::Sum;
    match (query.count, query.length) {
        (UNLIMITED, _) => text!["Ask for fewer rows, with k or a stricter threshold."],
        (2.., _) if stats.proven > 0 && request.per.is_none() => match stats.proven {
            1 => text!["Ask for fewer rows: the first could be proven."],
            proven => format!("Ask for fewer rows: the first {proven} could be proven.").into(),
        },
        _ if request.per.is_some() && stats.proven > 0 => {
            text!["Ask for fewer groups, or for fewer rows in each."]
        }
        // Short routes would be the best, if they were allowed.
        (_, edges) if query.lightest && (3..edges).contains(&least) => {
            shorter(&format!("min_l = {least}"))
        }
        (_, UNLIMITED) if is_heaviest && arguments.ends.iter().all(Option::is_some) => text![
            "Limit the routes' length with max_l. For the shortest routes, pass lightest => true."
        ],
        (_, UNLIMITED) => text!["Limit the routes' length with max_l."],
        (_, edges) if edges == least && function == Function::BestRoutes => {
            shorter(&format!("min_l = max_l = {edges}"))
        }
        (_, edges) => shorter(&format!("{length} = {edges}")),
    }
}

fn shorter(length: &str) -> Text {
    text!["Ask for shorter routes: each edge less than ", length, " makes the proof much quicker."]
}
