//! `distinct_on` by a route's ends, as the best route of each group that `per` would make.
//!
//! One search for the best `k` kinds must pass over every route that beats the last of them. Where few
//! kinds are left without a row, that is nearly all routes, and a search for each group is quicker.

use super::findings::Findings;
use super::prepared::Prepared;
use crate::model::answer::Method;
use crate::model::request::{Distinct, Per, Request};
use crate::rules::RuleSet;
use crate::runtime::Result;
use crate::tuning;

/// `search` answers the request that `prepared` has, as it stands.
pub fn solve<'a>(
    mut prepared: Prepared<'a>,
    method: Method,
    search: impl Fn(&Prepared<'a>) -> Result<(Findings<'a>, Method)>,
) -> Result<(Findings<'a>, Method)> {
    let Prepared { control, asked, request, view, .. } = prepared;
    let may_group = method != Method::DepthFirst && !RuleSet::new(control, request).is_greedy();
    let Some(grouped) = in_groups(request).filter(|_| may_group) else {
        return search(&prepared);
    };
    let (network, count) = (prepared.network(), request.paths.count);
    let mut together = None;
    if request.distinct_ends()[1] {
        // Each last node takes bounds of its own.
        let ends = request.ends.map_or(network.node_count(), <[_]>::len) as u64;
        let layers = if method.lists_best_first() { 1 } else { request.paths.length as u64 };
        let each = tuning::KIND_WORK_PER_ARC * network.arc_count() as u64;
        let work = (ends * layers).saturating_mul(each);
        let firsts = if request.distinct_ends()[0] { prepared.starts.len() as u64 } else { 1 };
        let may_fill = count as u64 <= firsts * ends || request.threshold.is_some();
        together = may_fill
            .then(|| control.within_work(work, || search(&prepared)))
            .transpose()?
            .flatten();
        let is_late = control.poll().is_err();
        if let Some(found) = together.take_if(|found| is_late || found.0.is_complete()) {
            return Ok(found);
        }
        // Its drafts are of use only if time runs out.
        together.take_if(|_| control.deadline().is_none());
    } else if method.lists_best_first()
        || prepared.starts.len() / tuning::STARTS_PER_DISTINCT_ROW >= count
    {
        return search(&prepared);
    }
    prepared.request = grouped;
    let Request { per, distinct_on, paths, .. } =
        if view.timetable.plan.is_mirrored { grouped.mirrored() } else { grouped };
    (prepared.asked.per, prepared.asked.distinct_on) = (per, distinct_on);
    prepared.asked.paths.count = paths.count;
    let (findings, method) = search(&prepared)?;
    let merged = findings.merged(asked)?;
    let is_better =
        |drafts: &Findings| !merged.is_complete() && drafts.whole_extent() > merged.whole_extent();
    Ok(together.filter(|found| is_better(&found.0)).unwrap_or((merged, method)))
}

/// A request whose groups hold the answer's rows. Only first nodes are left to tell kinds apart.
fn in_groups(request: Request) -> Option<Request> {
    let [by_start, by_end] = request.distinct_ends();
    if request.per == Some(Per::Length) || request.paths.count == 1 {
        return None;
    }
    let (per, distinct_on) = match (by_start, by_end) {
        (true, true) => (Per::End, Some(Distinct::Start)),
        (false, true) if request.is_per_start() => (Per::Pair, None),
        (false, true) => (Per::End, None),
        (true, false) if request.per.is_none() => (Per::Start, None),
        _ => return None,
    };
    let mut grouped = Request { per: Some(per), distinct_on, ..request };
    grouped.paths.count = distinct_on.map_or(1, |_| request.paths.count);
    Some(grouped)
}
