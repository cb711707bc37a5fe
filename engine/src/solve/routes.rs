//! `heavy_routes`.

use super::by_pairs;
use super::each_start::EachStart;
use super::group::{Findings, Group};
use super::route_ranking::{Orders, Ranking};
use super::shares::take_turns;
use crate::bounds::prices::Prices;
use crate::model::granularity::Granularity;
use crate::model::graph::Node;
use crate::model::route_answer::RouteAnswer;
use crate::model::route_query::{Per, RouteQuery};
use crate::model::rules::{RouteRules, Scope};
use crate::model::timetable::Plan;
use crate::runtime::{Control, Result, Stop, if_it_fits, sort_by};
use crate::search::solve_routes;
use crate::sources::RouteTable;

/// Finds the best routes. At the control's deadline it returns those found so far.
pub fn heavy_routes(
    control: &Control,
    table: &mut RouteTable,
    query: &RouteQuery,
    orders: Orders,
) -> Result<RouteAnswer> {
    let query = simplified(*query);
    let is_hopeless = query.paths.count == 0 || query.budget.is_some_and(|budget| budget < 0.0);
    if is_hopeless || query.min_length > query.paths.length {
        return Ok(RouteAnswer::none(control));
    }
    let by_pairs = by_pairs::suits(&query)
        .then(|| if_it_fits(by_pairs::solve(control, table, &query, orders)));
    match by_pairs
        .unwrap_or(Ok(None))
        .transpose()
        .unwrap_or_else(|| solve(control, table, query, orders))
    {
        // Nothing had been searched yet.
        Err(Stop::TimeUp) => Ok(RouteAnswer::unfinished(control)),
        outcome => outcome,
    }
}

/// The same question, without the options that say nothing.
fn simplified(mut query: RouteQuery) -> RouteQuery {
    (query.paths.start, query.paths.end, query.paths.disjoint) = (None, None, false);
    if query.cycle {
        query.min_length = query.min_length.max(2);
        query.per = query.per.map(|per| if per == Per::End { Per::Start } else { per });
    }
    query.max_shared =
        query.max_shared.filter(|&most| most < query.counted_nodes() && query.paths.count > 1);
    query
}

fn solve(
    control: &Control,
    table: &mut RouteTable,
    mut query: RouteQuery,
    orders: Orders,
) -> Result<RouteAnswer> {
    let is_mirrored = query.per == Some(Per::End);
    if is_mirrored {
        (query.starts, query.ends, query.per) = (query.ends, query.starts, Some(Per::Start));
    }
    let scoring = table.scoring(control, &query.paths)?;
    let plan = Plan {
        reading: query.paths.reading(),
        aggregate: query.paths.aggregate,
        timing: query.timing,
        is_mirrored,
    };
    let (rows, timetable) = table.timetable(control, plan, scoring)?;
    let (rules, network) = (RouteRules::new(control, query, rows, timetable), &timetable.network);
    let granularity = Granularity::of_routes(control, &query, &network.scores)?;
    let mut starts = control.buf();
    for block in control.blocks(network.node_count()) {
        let may_start =
            |node: &Node| !network.arcs_from(*node).is_empty() && rules.may_start(*node);
        starts.extend(block?.map(|node| node as Node).filter(may_start))?;
    }
    let (mut findings, mut ranking) =
        (Findings::new(control), Ranking::new(control, scoring, orders));
    findings.reports = query.per.is_none();
    if query.per == Some(Per::Start) {
        let mut groups = control.filled(starts.len(), Group::UNSEARCHED)?;
        let (findings, rules) = (&mut findings, &rules);
        EachStart {
            control,
            rules,
            scoring,
            granularity,
            findings,
            starts: &starts,
            groups: &mut groups,
            complete_groups: 0,
        }
        .run()?;
        control.without_deadline(|| {
            let mut places =
                control.tabulate(starts.len(), |place| (rules.key(starts[place]), place))?;
            sort_by(control, &mut places, &|a, b| (orders.nodes)(a.0, b.0))?;
            let mut rules = rules.anew(control, query);
            places.iter().try_for_each(|&(_, place)| {
                rules.only_start = Some(starts[place]);
                ranking.push(&rules, findings, &groups[place])
            })
        })?;
    } else {
        let queries = query.groups_by_length();
        let mut groups = vec![Group::UNSEARCHED; queries.len()];
        take_turns(control, queries.len(), |index| {
            let mut prices = Prices::new(control);
            let (rules, group) = (rules.anew(control, queries[index]), &mut groups[index]);
            findings.search(control, rules, scoring, group, &mut |search, rules| {
                solve_routes(search, rules, network, Scope::from(&starts), granularity, &mut prices)
                    .map(|()| true)
            })?;
            Ok(group.is_complete())
        })?;
        control.without_deadline(|| {
            groups.iter().try_for_each(|group| ranking.push(&rules, &findings, group))
        })?;
    }
    Ok(RouteAnswer { counters: findings.counters, ..ranking.answer })
}
