//! From a request and a table to the answer.

use super::findings::Findings;
use super::planner::plan;
use super::prepared::Prepared;
use super::ranking::rank;
use super::shares::unhurried;
use super::ties::{Orders, Ties};
use super::{by_network, by_paths};
use crate::model::answer::{Answer, Method};
use crate::model::request::Request;
use crate::runtime::{Control, Result, Stop, if_it_fits};
use crate::sources::{EdgeSource, Edges, RouteTable};
use crate::tuning::Technique;

pub enum Table<'a> {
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
    table: Table,
    request: &Request,
    orders: Orders,
) -> Result<Answer> {
    let request = request.simplified();
    if request.paths.count == 0 || request.min_length > request.paths.length {
        return Ok(Answer::none(control));
    }
    let outcome = match table {
        Table::Pairs(edges) => edges.scoring(control, &request.paths).and_then(|scoring| {
            let mut findings =
                Findings::new(control, request, scoring, Ties { orders, rows: None });
            by_paths::solve(&mut findings, edges)?;
            rank(findings, Method::Paths)
        }),
        Table::Rows(table) => unhurried(
            control,
            || {
                table.start_over();
                search_rows(control, table, request, orders)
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

fn search_rows(
    control: &Control,
    table: &mut RouteTable,
    request: Request,
    orders: Orders,
) -> Result<Answer> {
    let places = request.timing.map_or(0, |timing| timing.places);
    let scoring = table.scoring(control, &request.paths)?.with_places(places);
    if request.threshold.is_some_and(|least| scoring.score_of_threshold(least) == f64::INFINITY) {
        return Ok(Answer::none(control));
    }
    let longest_walk = || Prepared::new(control, table, request, scoring)?.longest_walk();
    let mut method = plan(control, &request, scoring, longest_walk)?;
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
            None => method = Method::BranchAndBound,
        }
    }
    let (findings, method) =
        by_network::solve(Prepared::new(control, table, request, scoring)?, method, orders)?;
    rank(findings, method)
}
