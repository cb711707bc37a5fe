//! Puts a question to the engine. Nothing else here knows its front door.

use crate::bytes::Bytes;
use crate::enters::Enters;
use crate::queries::{Question, With};
use crate::shapes::{Leg, generate};
use hpp_engine::{
    Aggregate, Clock, Control, Distinct, EdgeTable, Edges, MemoryRows, Orders, Per, Query, Request,
    Result, RouteColumns, RouteRow, RouteRows, RouteTable, Spill, Timing, Tuning, UNLIMITED,
};

pub fn ask(control: &Control, question: Question, tuning: Tuning) -> Result<()> {
    let Question(shape, weights, nodes, length, options) = question;
    let (legs, query) = (generate(shape, weights, nodes), query_of(length, options, tuning));
    let order = &|a: u64, b: u64| a.cmp(&b);
    let orders = Orders { nodes: order, ids: order };
    let find_paths = |legs: &[Leg]| {
        let mut rows = MemoryRows::new(control, query.paths.sense());
        legs.iter().try_for_each(|leg| rows.push(leg.ends[0], leg.ends[1], leg.weight))?;
        rows.finish();
        hpp_engine::search(control, EdgeTable::Pairs(&mut Edges::new(rows)), &query, orders)
    };
    let found = if options.contains(&With::Routes) {
        let (start, cost) = (query.timing.is_some(), query.options.budget.is_some());
        let mut rows = RouteRows::new(control, RouteColumns { start, cost, ..Default::default() });
        for &Leg { ends, weight, time, cost } in &legs {
            let row =
                RouteRow { ends, weight, start: time, arrival: time, cost, ..Default::default() };
            rows.push(control, &row)?;
        }
        hpp_engine::search(control, EdgeTable::Rows(&mut RouteTable::new(rows)), &query, orders)?
            .len()
    } else if options.contains(&With::Spill) {
        let mut spill = Spill::new(Box::new(Bytes::default()));
        for (number, Leg { ends, weight, .. }) in legs.iter().enumerate() {
            let row = query.paths.sense().row(ends[0], ends[1], *weight).unwrap();
            spill.push(control, row, &[&number.to_le_bytes()])?;
        }
        let found = hpp_engine::search_spill(control, &mut spill, &query, 128, |rows, _| {
            let mut chosen = Vec::new();
            rows.for_each(control, |_, mut fields| {
                chosen.push(legs[usize::from_le_bytes(fields.take().try_into().unwrap())]);
                Ok(())
            })?;
            Ok((find_paths(&chosen)?, ()))
        })?;
        found.iter().flatten().map(|found| found.0.len()).sum()
    } else {
        find_paths(&legs)?.len()
    };
    assert!(found >= query.paths.count, "{}: only {found} rows", question.name());
    Ok(())
}

fn query_of(length: usize, options: &[With], tuning: Tuning) -> Request<'static> {
    let mut query = Request::new(Query { tuning, ..Query::new(length, 10) });
    let in_time = Timing {
        clock: Clock::Whole,
        min_gap: None,
        max_gap: None,
        max_span: None,
        places: 0,
        epoch: 0,
    };
    for &option in options {
        match option {
            With::Count(count) => query.paths.count = count,
            With::Directed => query.paths.directed = true,
            With::Lightest => query.paths.lightest = true,
            With::Product => query.paths.aggregate = Aggregate::Product,
            With::Bottleneck => query.paths.aggregate = Aggregate::Bottleneck,
            With::Start => query.starts = Some(&[5]),
            With::End => query.ends = Some(&[2444]),
            With::AnyLength => query = query.with_lengths(length, UNLIMITED),
            With::Via => query.rules = &[&Enters(7070)],
            With::MaxOverlap => query.options.max_overlap = Some(0.5),
            With::DistinctStarts => query.distinct_on = Some(Distinct::Start),
            With::Disjoint => query.paths.disjoint = true,
            With::Cycle => query.cycle = true,
            With::Times => query.timing = Some(in_time),
            With::Span(span) => query.timing = Some(Timing { max_span: Some(span), ..in_time }),
            With::Budget(budget) => query.options.budget = Some(budget),
            With::MaxShared(nodes) => query.options.max_shared = Some(nodes),
            With::PerStart => query.per = Some(Per::Start),
            With::Spill | With::Routes => {}
        }
    }
    query
}
