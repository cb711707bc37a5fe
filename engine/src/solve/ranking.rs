//! Puts the groups, and the routes of each, in the order in which users see them.

use super::check::check;
use super::findings::{Findings, Group};
use crate::model::answer::{Answer, Method, Place};
use crate::model::request::Per;
use crate::model::weight::Weight;
use crate::runtime::{Buf, Phase, Result, if_it_fits, sort_by};
use std::cmp::Ordering;

/// It takes no notice of the deadline, as the searches have set time aside for it.
pub fn rank(findings: Findings, method: Method) -> Result<Answer> {
    let control = findings.control;
    let mut answer = Answer::none(control);
    let mut place_all = || {
        let mut groups = control.tabulate(findings.groups.len(), |group| group)?;
        sort_by(control, &mut groups, &|&a, &b| order_of_groups(&findings, [a, b]))?;
        // The best score of a route that may have been left out.
        let (mut left_out, mut routes) = (f64::NEG_INFINITY, control.buf());
        for group in groups.iter().map(|&group| &findings.groups[group]) {
            sort_routes(&findings, group, &mut routes)?;
            answer.places.extend((0..).zip(routes.iter()).map(
                |(above, &RankedRoute { weight, route, .. })| Place {
                    route,
                    rank: above + 1,
                    weight: weight.to_f64(),
                    exact: (above as usize) < group.proven,
                },
            ))?;
            answer.complete &= group.is_complete();
            // In a greedy answer only the routes that could be another row count as left out.
            let (count, worst) = findings.extent(group);
            let last =
                if count == findings.request.paths.count { worst } else { f64::NEG_INFINITY };
            let ceiling = group.ceiling.min(findings.scoring.ceiling(findings.request.min_length));
            if last.max(ceiling) > left_out {
                left_out = last.max(ceiling);
                answer.upper_bound = match routes.last() {
                    Some(route) if last >= ceiling => Some(route.weight.to_f64()),
                    _ => Some(findings.scoring.weight_of_score(ceiling))
                        .filter(|_| ceiling.is_finite()),
                };
            }
        }
        Ok(())
    };
    control.timed(Phase::Ranking, || control.without_deadline(&mut place_all))?;
    Ok(Answer {
        routes: findings.routes,
        counters: findings.counters,
        method: Some(method),
        ..answer
    })
}

fn order_of_groups(findings: &Findings, groups: [usize; 2]) -> Ordering {
    let nodes = groups.map(|group| {
        let first = findings.groups[group].routes.clone().next();
        first.map(|route| findings.routes.get(route).nodes)
    });
    let [Some(a), Some(b)] = nodes else { return nodes[0].is_some().cmp(&nodes[1].is_some()) };
    let order = findings.ties.orders.nodes;
    match findings.request.per {
        Some(Per::Start) => order(a[0], b[0]),
        Some(Per::End) => order(a[a.len() - 1], b[b.len() - 1]),
        Some(Per::Pair) => order(a[0], b[0]).then_with(|| order(a[a.len() - 1], b[b.len() - 1])),
        Some(Per::Length) | None => a.len().cmp(&b.len()),
    }
}

#[derive(Clone, Copy)]
struct RankedRoute {
    weight: Weight,
    /// Settles most ties without a look at the routes, which lie far apart in memory.
    prefix: u64,
    route: u32,
}

/// Sets `routes` to the group's, best first. Ties that are not sorted stay as they were chosen.
fn sort_routes(findings: &Findings, group: &Group, routes: &mut Buf<RankedRoute>) -> Result<()> {
    let (control, query) = (findings.control, findings.request.paths);
    let (mut factors, mut nodes) = (Vec::new(), Vec::new());
    let mut prefixes = None;
    if group.routes.len() >= query.tuning.many_rows {
        let some = group.routes.clone();
        prefixes = if_it_fits(findings.ties.prefixes(control, &findings.routes, some))?;
    }
    routes.clear();
    routes.reserve(group.routes.len())?;
    for number in group.routes.clone() {
        let route = findings.routes.get(number);
        control.tick(16 * route.nodes.len())?;
        check(&findings.request, findings.ties.rows, route, &mut nodes);
        let weight = match query.aggregate.is_of_times() {
            true => Weight::plain(findings.scoring.weight_of_score(route.score)),
            false => Weight::of(route.edge_weights, query.aggregate, query.lightest, &mut factors),
        };
        // The searches leave room for rounding at the threshold.
        let sign = query.sense().sign();
        if findings.request.threshold.is_none_or(|least| sign * weight.to_f64() >= sign * least) {
            let prefix = prefixes.as_ref().map_or(0, |all| all[number - group.routes.start]);
            routes.push(RankedRoute { weight, prefix, route: number as u32 })?;
        }
    }
    sort_by(control, routes, &|a, b| {
        let by_weight =
            if query.lightest { a.weight.cmp(&b.weight) } else { b.weight.cmp(&a.weight) };
        by_weight.then_with(|| {
            if !findings.is_symmetric {
                return a.route.cmp(&b.route);
            } else if a.prefix != b.prefix {
                return a.prefix.cmp(&b.prefix);
            }
            let [a, b] = [a, b].map(|route| findings.routes.get(route.route as usize));
            // With no deadline a tick cannot fail. Long tied routes make comparisons slow.
            let _ = control.tick(a.nodes.len());
            findings.ties.order(&a, &b)
        })
    })
}
