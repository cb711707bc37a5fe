//! From a request and a table to the answer.

use super::findings::Findings;
use super::planner::plan;
use super::prepared::Prepared;
use super::ranking::rank;
use super::shares::{share_of_time, unhurried};
use super::ties::{Orders, Ties};
use super::{by_network, by_paths, subsets};
use crate::model::answer::{Answer, Method};
use crate::model::request::Request;
use crate::runtime::{Control, Result, Stop, if_it_fits};
use crate::sources::{EdgeSource, Edges, RouteTable};
use crate::tuning::{self, Technique};

pub enum EdgeTable<'a> {
    /// Of several rows for one pair of nodes, the best counts. The request has one length, and no
    /// rule but given end nodes and `disjoint`.
    Pairs(&'a mut Edges<dyn EdgeSource>),
    /// Every row is an edge of its own.
    Rows(&'a mut RouteTable),
}

/// Finds the best routes. At the control's deadline it returns those found so far.
///
/// `orders` are asked only about keys that the table has given out.
pub fn search(
    control: &Control,
    table: EdgeTable,
    request: &Request,
    orders: Orders,
) -> Result<Answer> {
    let request = request.simplified();
    if request.paths.count == 0 || request.min_length > request.paths.length {
        return Ok(Answer::none(control));
    }
    control.update(|progress| {
        (progress.wanted, progress.has_groups) = (request.paths.count, request.per.is_some());
    });
    let outcome = match table {
        EdgeTable::Pairs(edges) => edges.scoring(control, &request.paths).and_then(|scoring| {
            let method = Method::Paths.begun(control);
            let mut findings =
                Findings::new(control, request, scoring, Ties { orders, rows: None });
            by_paths::solve(&mut findings, edges)?;
            rank(findings, method)
        }),
        EdgeTable::Rows(table) => unhurried(
            control,
            || {
                table.start_over();
                search_whole(control, table, request, orders)
            },
            |answer| answer.complete,
        ),
    };
    match outcome {
        // The rows not yet seen could outweigh any that were, so there is no route to give.
        Err(Stop::TimeUp) => Ok(Answer::unfinished(control)),
        outcome => outcome,
    }
}

/// Tries the best paths first, where rules keep the request from being a search for those.
fn search_whole(
    control: &Control,
    table: &mut RouteTable,
    request: Request,
    orders: Orders,
) -> Result<Answer> {
    let scoring = table.scoring(control, &request.paths)?;
    let is_for_paths =
        |request: &Request| plan(control, request, scoring, || Ok(Some(0))) == Ok(Method::Paths);
    if let Some(relaxed) = subsets::about_paths(control, request).filter(is_for_paths) {
        let ([each, more], edges) =
            (tuning::BEST_PATHS_WORK, table.rows().len() * request.paths.length);
        let search = |table: &mut RouteTable, request: Request| {
            search_rows(control, table, request, orders, false)
        };
        let attempt = || subsets::among_best_paths(control, table, (request, relaxed), search);
        let found = control.with_share(share_of_time(control, 4), || {
            control.within_work(each * edges as u64 + more, attempt)
        });
        if let Ok(Some(Some(answer))) = found {
            return Ok(answer);
        }
    }
    search_rows(control, table, request, orders, true)
}

fn search_rows(
    control: &Control,
    table: &mut RouteTable,
    request: Request,
    orders: Orders,
    may_narrow: bool,
) -> Result<Answer> {
    let places = request.timing.map_or(0, |timing| timing.places);
    let scoring = table.scoring(control, &request.paths)?.with_places(places);
    if request.min_length > table.rows().len()
        || request.threshold.is_some_and(|least| scoring.score_of_threshold(least) == f64::INFINITY)
    {
        return Ok(Answer::none(control));
    }
    let best_walk = || Prepared::new(control, table, request, scoring)?.edges_of_best_walk();
    let mut method = plan(control, &request, scoring, best_walk)?.begun(control);
    if method == Method::Paths {
        Technique::AsPaths.record(control);
        let by_paths = table.pairs(control, &request.paths).and_then(|(rows, edges)| {
            let ties = Ties { orders, rows: Some(rows) };
            let mut findings = Findings::new(control, request, scoring, ties);
            by_paths::solve(&mut findings, edges)?;
            rank(findings, method)
        });
        match if_it_fits(by_paths)? {
            Some(answer) => return Ok(answer),
            None => method = Method::BranchAndBound.begun(control),
        }
    }
    let prepared = Prepared::new(control, table, request, scoring)?;
    let is_narrowed = may_narrow
        && prepared.request.starts.is_some()
        && method != Method::DepthFirst
        && (request.timing.is_some() || !request.is_only_capped())
        && request.paths.tuning.uses(Technique::Reach);
    if is_narrowed && let Some(rows) = if_it_fits(subsets::within_reach(&prepared))?.flatten() {
        let search = |table: &mut RouteTable| search_rows(control, table, request, orders, false);
        if let Some(answer) =
            if_it_fits(subsets::search_among(control, prepared.view.rows, &rows, search))?
        {
            return Ok(answer);
        }
    }
    let (findings, method) = by_network::solve(prepared, method, orders)?;
    rank(findings, method)
}
