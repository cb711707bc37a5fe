//! Finds a call's routes: among the rows around its given nodes if indexes serve, else among all
//! rows in memory, and else in a spill.

use super::no_paths::{explain_routes, explain_without_rows};
use super::sharing::Sharing;
use crate::pg::report::{Code, Report};
use crate::pg::temp_file::TempFiles;
use crate::pg::types::Value;
use crate::route_request::RouteRequest;
use crate::session::fail_after_narrowing;
use crate::table::{Gaps, Overflow, Part, RouteReader, Scanned, node_set, return_memory};
use hpp_engine::runtime::{if_it_fits, sort_by};
use hpp_engine::{
    Algorithm, Buf, Chosen, Control, Key, Orders, Query, Result, RouteAnswer, RouteQuery,
    RouteRows, RouteTable, Spill, Stop,
};
use std::ops::RangeInclusive;

/// All of a table's rows, or as much as is known before they are read.
pub struct Reading {
    pub reader: RouteReader,
    pub table: Option<RouteTable>,
}

/// The arguments that only a reader gives a meaning.
struct Question {
    gaps: Option<Gaps>,
    sets: [Option<Buf<Key>>; 2],
}

impl Question {
    fn new(control: &Control, reader: &mut RouteReader, request: &RouteRequest) -> Result<Self> {
        let gaps = reader.times.as_ref().map(|times| Gaps::read(request.gaps, times));
        let mut set = |nodes: Option<Value>, argument| {
            nodes.map(|nodes| node_set(control, &mut reader.nodes, nodes, argument)).transpose()
        };
        Ok(Self {
            gaps,
            sets: [set(request.start_nodes, "start_nodes")?, set(request.end_nodes, "end_nodes")?],
        })
    }

    /// Its timing holds only once the rows are read.
    fn query<'a>(&'a self, reader: &RouteReader, request: &RouteRequest) -> RouteQuery<'a> {
        RouteQuery {
            starts: self.sets[0].as_deref(),
            ends: self.sets[1].as_deref(),
            timing: self
                .gaps
                .as_ref()
                .zip(reader.times.as_ref())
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
        let mut question = Question::new(control, &mut self.reading.reader, self.request)?;
        if self.request.query.paths.count == 0 {
            return Ok((RouteAnswer::none(control), None));
        }
        control.set_deadline(self.request.deadline);
        let outcome = self.search(&mut question);
        control.set_deadline(None);
        // Interrupts are handled anywhere from here on.
        control.join_threads();
        let (answer, part) = match outcome {
            Err(Stop::TimeUp) => (RouteAnswer::unfinished(control), None),
            outcome => outcome?,
        };
        if answer.is_empty() && answer.complete {
            let Reading { reader, table } = &*self.reading;
            let query = question.query(reader, self.request);
            match table.as_ref().filter(|_| part.is_none()) {
                Some(table) => explain_routes(control, reader, table.rows(), &query)?,
                None => {
                    explain_without_rows(reader, &query, part.as_ref().map(|part| &part.reader))
                }
            }
        }
        Ok((answer, part))
    }

    fn search(&mut self, question: &mut Question) -> Result<(RouteAnswer, Option<Part>)> {
        let (control, request) = (self.session, self.request);
        // Indexes come first even where an earlier call has left the rows, as they would alone.
        let query = question.query(&self.reading.reader, request);
        if query.paths.algorithm == Algorithm::Auto
            && let Some((reader, rows)) = self.reading.reader.read_around(control, &query)?
            && let lengths = (query.min_length..=query.paths.length)
            && let Some((answer, part)) = if_it_fits(self.search_part(reader, rows, lengths))?
        {
            return Ok((answer, Some(part)));
        }
        let sign = query.paths.reading().sign();
        let files = hpp_engine::may_spill(&query.paths).then(TempFiles::of_this_call);
        let mut overflow = Overflow { files, spill: None, are_rows_large: false };
        let Reading { reader, table } = &mut *self.reading;
        let whole = match table {
            Some(table) => {
                overflow.weigh_rows(control);
                table
            }
            None => match reader.read(control, &mut overflow, sign)? {
                Scanned::InMemory(rows) => table.insert(RouteTable::new(*rows)),
                Scanned::Spilled(spill) => return self.search_spill(spill, question),
            },
        };
        let query = question.query(reader, request);
        whole.begin_call(control.expects_more());
        let mut outcome = solve(control, reader, whole, &query);
        if control.has_cramped_search(outcome.is_err()) {
            drop(outcome);
            whole.begin_call(false);
            outcome = solve(control, reader, whole, &query);
        }
        match (outcome, table.take()) {
            (Err(stop), Some(whole)) => {
                let spill = reader.spill(control, whole.into_rows(), &mut overflow, sign, stop)?;
                *question = Question::new(control, reader, request)?;
                self.search_spill(spill, question)
            }
            (outcome, whole) => {
                *table = whole;
                Ok((outcome?, None))
            }
        }
    }

    fn search_part(
        &self,
        mut reader: RouteReader,
        rows: RouteRows,
        lengths: RangeInclusive<usize>,
    ) -> Result<(RouteAnswer, Part)> {
        let question = Question::new(self.session, &mut reader, self.request)?;
        let query = question.query(&reader, self.request);
        let paths = Query { length: *lengths.end(), ..query.paths };
        let query = RouteQuery { paths, min_length: *lengths.start(), ..query };
        let mut table = RouteTable::new(rows);
        let answer = solve(self.session, &reader, &mut table, &query)?;
        Ok((answer, Part { reader, rows: table.into_rows() }))
    }

    fn search_spill(
        &self,
        mut spill: Spill,
        question: &Question,
    ) -> Result<(RouteAnswer, Option<Part>)> {
        let (control, reader) = (self.session, &self.reading.reader);
        control.clear_shelf();
        return_memory(control);
        let apart = |set: &Buf<Key>| {
            let mut keys = control.buf();
            for &key in set.iter() {
                control.tick(32)?;
                keys.push(reader.nodes.apart(key).0)?;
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
            let mut own = reader.another(control);
            let rows = own.load(control, rows, query.paths.reading().sign())?;
            let found = self.search_part(own, rows, lengths)?;
            Part::gather(control, reader, [Some(found)], query.paths.lightest)
        };
        let found = hpp_engine::heavy_routes_in_spill(control, &mut spill, &query, search)
            .unwrap_or_else(|stop| {
                fail_after_narrowing(
                    control,
                    stop,
                    "ask for fewer or shorter routes, or pass fewer rows",
                )
            });
        let (answer, part) = Part::gather(control, reader, found, query.paths.lightest)?;
        Ok((answer, Some(part)))
    }
}

fn solve(
    control: &Control,
    reader: &RouteReader,
    table: &mut RouteTable,
    query: &RouteQuery,
) -> Result<RouteAnswer> {
    if reader.met_infinite_cost && query.budget == Some(f64::INFINITY) {
        Report::new(Code::ERRCODE_INVALID_PARAMETER_VALUE, "budget and a cost are both infinite")
            .hint("Pass a finite budget, or none.")
            .raise();
    }
    let row_ids = reader.row_ids.as_ref();
    let orders = Orders {
        nodes: &|a, b| reader.nodes.order(a, b),
        ids: &|a, b| row_ids.map_or(a.cmp(&b), |ids| ids.order(a, b)),
    };
    let answer = hpp_engine::heavy_routes(control, table, query, orders);
    // PostgreSQL is called next.
    control.join_threads();
    answer
}
