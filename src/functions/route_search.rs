//! Finds a call's routes: among the rows around its given nodes if indexes serve, else among all
//! rows in memory, and else in a spill.

use super::no_paths::explain_routes;
use super::repeats;
use super::sharing::Sharing;
use crate::pg::report::{Code, Report};
use crate::pg::temp_file::TempFiles;
use crate::pg::types::Value;
use crate::route_request::RouteRequest;
use crate::session::fail_after_narrowing;
use crate::table::{
    Access, Census, Gaps, Overflow, Part, RouteSource, Scanned, node_set, return_memory,
};
use hpp_engine::runtime::{if_it_fits, sort_by};
use hpp_engine::{
    Algorithm, Buf, Chosen, Control, Key, Orders, Query, Result, RouteAnswer, RouteQuery,
    RouteRows, RouteTable, Spill, Stop,
};
use std::ops::RangeInclusive;

/// Calls that share a reading pass over it this many times, and over so many rows more, just to
/// look for mistakes in calls that have found routes.
const CHECKS: (usize, usize) = (4, 4_000_000);

/// All of a table's rows, or as much as is known before they are read.
pub struct Reading {
    pub source: RouteSource,
    pub table: Option<RouteTable>,
    pub checked_rows: usize,
}

impl Reading {
    /// Whether one more pass over the table is affordable.
    fn may_check(&mut self) -> bool {
        let rows = self.table.as_ref().map_or(0, |table| table.rows().len());
        self.checked_rows = self.checked_rows.saturating_add(rows);
        self.checked_rows <= CHECKS.0 * rows + CHECKS.1
    }
}

/// The arguments that only a source gives a meaning.
struct Question {
    gaps: Option<Gaps>,
    sets: [Option<Buf<Key>>; 2],
}

impl Question {
    fn new(control: &Control, source: &mut RouteSource, request: &RouteRequest) -> Result<Self> {
        let gaps = source.details.times.as_ref().map(|times| Gaps::read(request.gaps, times));
        let set = |nodes: Option<Value>, argument| {
            nodes
                .map(|nodes| {
                    node_set(control, &mut source.reader.nodes.borrow_mut(), nodes, argument)
                })
                .transpose()
        };
        Ok(Self {
            gaps,
            sets: [set(request.start_nodes, "start_nodes")?, set(request.end_nodes, "end_nodes")?],
        })
    }

    /// Its timing holds only once the rows are read.
    fn query<'a>(&'a self, source: &RouteSource, request: &RouteRequest) -> RouteQuery<'a> {
        RouteQuery {
            starts: self.sets[0].as_deref(),
            ends: self.sets[1].as_deref(),
            timing: self
                .gaps
                .as_ref()
                .zip(source.details.times.as_ref())
                .map(|(gaps, times)| gaps.timing(times)),
            ..request.query
        }
    }
}

pub struct RouteSearch<'a> {
    pub session: &'a Sharing,
    pub request: &'a RouteRequest,
    pub reading: &'a mut Reading,
}

impl RouteSearch<'_> {
    /// The answer, and the rows that it is made of unless those are the reading's.
    pub fn run(mut self) -> Result<(RouteAnswer, Option<Part>)> {
        let control = self.session;
        let mut question = Question::new(control, &mut self.reading.source, self.request)?;
        if self.request.query.paths.count == 0 {
            return Ok((RouteAnswer::none(control), None));
        }
        let given = question.sets.iter().flatten().flat_map(|set| set.iter().copied());
        let mut overflow = Overflow { census: Census::new(control, given), ..Overflow::default() };
        control.set_deadline(self.request.deadline);
        let outcome = self.search(&mut question, &mut overflow);
        // Interrupts are handled anywhere from here on.
        control.join_threads();
        if let Ok((answer, part)) = &outcome {
            // The answer stands without the remarks, if there is no time or room for them.
            self.remark(&question, &overflow.census, answer, part.as_ref()).ok();
        }
        control.set_deadline(None);
        match outcome {
            Err(Stop::TimeUp) => Ok((RouteAnswer::unfinished(control), None)),
            outcome => outcome,
        }
    }

    /// Points out what is likely to be a mistake in the call.
    fn remark(
        &mut self,
        question: &Question,
        census: &Census,
        answer: &RouteAnswer,
        part: Option<&Part>,
    ) -> Result<()> {
        let control = self.session;
        if part.is_none() && !answer.is_empty() && !self.reading.may_check() {
            return Ok(());
        }
        let Reading { source, table, .. } = &*self.reading;
        let (searched, rows) = match (part, table) {
            (Some(part), _) => (&part.source, &part.rows),
            (None, Some(table)) => (source, table.rows()),
            (None, None) => return Ok(()),
        };
        let ends = |number| rows.row(number).ends;
        census
            .meet_all(control, answer.routes().flat_map(|route| route.rows).copied().map(ends))?;
        census.meet_all(control, (0..rows.len() as u32).map(ends))?;
        let query = question.query(source, self.request);
        let is_empty = answer.is_empty() && answer.complete;
        explain_routes(control, &source.reader, searched, census, &query, is_empty)?;
        // What is left of a spill has each row once.
        if part.is_none() || searched.reader.stats.access == Access::Index {
            repeats::mention(control, searched, rows, answer)?;
        }
        Ok(())
    }

    fn search(
        &mut self,
        question: &mut Question,
        overflow: &mut Overflow,
    ) -> Result<(RouteAnswer, Option<Part>)> {
        let (control, request) = (self.session, self.request);
        // Indexes come first even where an earlier call has left the rows, as they would alone.
        let query = question.query(&self.reading.source, request);
        if query.paths.algorithm == Algorithm::Auto
            && let Some((source, rows)) = self.reading.source.read_around(control, &query)?
            && let lengths = (query.min_length..=query.paths.length)
            && let Some((answer, part)) = if_it_fits(self.search_part(source, rows, lengths))?
        {
            return Ok((answer, Some(part)));
        }
        let sign = query.paths.reading().sign();
        overflow.files = hpp_engine::may_spill(&query.paths).then(TempFiles::of_this_call);
        let Reading { source, table, .. } = &mut *self.reading;
        let whole = match table {
            Some(table) => {
                overflow.weigh_rows(control);
                table
            }
            None => match source.read(control, overflow, sign)? {
                Scanned::InMemory(rows) => table.insert(RouteTable::new(*rows)),
                Scanned::Spilled(spill) => return self.search_spill(spill, question, overflow),
            },
        };
        let query = question.query(source, request);
        whole.begin_call(control.expects_more());
        let mut outcome = solve(control, source, whole, &query);
        if control.has_cramped_search(outcome.is_err()) {
            drop(outcome);
            whole.begin_call(false);
            outcome = solve(control, source, whole, &query);
        }
        match (outcome, table.take()) {
            (Err(stop), Some(whole)) => {
                let spill = source.spill(control, whole.into_rows(), overflow, sign, stop)?;
                *question = Question::new(control, source, request)?;
                self.search_spill(spill, question, overflow)
            }
            (outcome, whole) => {
                *table = whole;
                Ok((outcome?, None))
            }
        }
    }

    fn search_part(
        &self,
        mut source: RouteSource,
        rows: RouteRows,
        lengths: RangeInclusive<usize>,
    ) -> Result<(RouteAnswer, Part)> {
        let question = Question::new(self.session, &mut source, self.request)?;
        let query = question.query(&source, self.request);
        let paths = Query { length: *lengths.end(), ..query.paths };
        let query = RouteQuery { paths, min_length: *lengths.start(), ..query };
        let mut table = RouteTable::new(rows);
        let answer = solve(self.session, &source, &mut table, &query)?;
        Ok((answer, Part { source, rows: table.into_rows() }))
    }

    fn search_spill(
        &self,
        mut spill: Spill,
        question: &Question,
        overflow: &Overflow,
    ) -> Result<(RouteAnswer, Option<Part>)> {
        let (control, source) = (self.session, &self.reading.source);
        control.clear_shelf();
        return_memory(control);
        let apart = |set: &Buf<Key>| {
            let mut keys = control.buf();
            for &key in set.iter() {
                control.tick(32)?;
                keys.push(source.reader.nodes.borrow().apart(key).0)?;
            }
            sort_by(control, &mut keys, &Ord::cmp).map(|()| keys)
        };
        let [starts, ends] =
            question.sets.each_ref().map(|set| set.as_ref().map(apart).transpose());
        let (starts, ends) = (starts?, ends?);
        let query =
            RouteQuery { starts: starts.as_deref(), ends: ends.as_deref(), ..self.request.query };
        let search = |rows: Chosen, lengths| {
            return_memory(control);
            let mut own = source.another(control);
            let rows = own.load(control, rows, query.paths.reading().sign())?;
            let found = self.search_part(own, rows, lengths)?;
            repeats::mention(control, &found.1.source, &found.1.rows, &found.0).ok();
            Part::gather(control, source, [Some(found)], query.paths.lightest)
        };
        let found = hpp_engine::heavy_routes_in_spill(control, &mut spill, &query, search)
            .unwrap_or_else(|stop| {
                fail_after_narrowing(
                    control,
                    overflow.id_bytes.correct(stop),
                    "ask for fewer or shorter routes, or pass fewer rows",
                )
            });
        let (answer, part) = Part::gather(control, source, found, query.paths.lightest)?;
        Ok((answer, Some(part)))
    }
}

fn solve(
    control: &Control,
    source: &RouteSource,
    table: &mut RouteTable,
    query: &RouteQuery,
) -> Result<RouteAnswer> {
    if source.details.met_infinite_cost && query.budget == Some(f64::INFINITY) {
        Report::new(Code::ERRCODE_INVALID_PARAMETER_VALUE, "budget and a cost are both infinite")
            .hint("Pass a finite budget, or none.")
            .raise();
    }
    let row_ids = source.details.row_ids.as_ref();
    let orders = Orders {
        nodes: &|a, b| source.reader.nodes.borrow().order(a, b),
        ids: &|a, b| row_ids.map_or(a.cmp(&b), |ids| ids.order(a, b)),
    };
    let answer = hpp_engine::heavy_routes(control, table, query, orders);
    // PostgreSQL is called next.
    control.join_threads();
    answer
}
