//! A table that is open for searching. Several searches can share one reading of it.

use super::advice::advise;
use super::no_paths::warn_of_time_limit;
use super::pair_search::PairSearch;
use super::result_rows::Printer;
use super::route_search::{RouteSearch, RowReading};
use super::sharing::Sharing;
use super::stats::{Phases, Recorder, Stats};
use crate::arguments::Arguments;
use crate::condition::Condition;
use crate::once::remark;
use crate::session::fail;
use crate::settings;
use crate::table::{Function, Input, NodeIds, Part, Reader, RouteSource, TableSource};
use hpp_engine::{Aggregate, Algorithm, Answer, Edges, Method, Query, Request, Route, UNLIMITED};
use std::cell::Ref;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

pub enum Reading {
    /// Of several rows for one pair of nodes, the best counts.
    Pairs(Box<Edges<TableSource>>),
    Rows(Box<RowReading>),
}

pub struct Searcher<'a> {
    session: &'a Sharing,
    arguments: &'a Arguments,
    condition: Option<&'a Condition>,
    /// For pairs, with the keys of its end nodes.
    pub query: Query,
    reading: Reading,
    started: Instant,
    recorder: Recorder,
}

impl<'a> Searcher<'a> {
    /// Checks the columns.
    pub fn open(
        session: &'a Sharing,
        input: &Input,
        arguments: &'a Arguments,
        condition: Option<&'a Condition>,
        recorder: Recorder,
    ) -> Self {
        let (started, columns, mut query) =
            (Instant::now(), &arguments.columns, arguments.request.paths);
        let mut reading = session.earlier_reading();
        match &mut reading {
            Some(Reading::Pairs(edges)) => edges.source_mut().resume(),
            Some(Reading::Rows(rows)) => rows.source.resume(),
            None => {}
        }
        let mut reading = reading.unwrap_or_else(|| match columns.function {
            Function::HeavyPaths => Reading::Pairs(
                Edges::new(TableSource::new(session, input, &columns.edge, &query)).into(),
            ),
            _ => {
                let is_product = query.aggregate == Aggregate::Product;
                let source = RouteSource::new(
                    session,
                    input,
                    columns,
                    condition.map(Condition::columns),
                    is_product,
                );
                Reading::Rows(RowReading { source, table: None, checked_rows: 0 }.into())
            }
        });
        match &mut reading {
            Reading::Pairs(edges) => {
                [query.start, query.end] = PairSearch { session, arguments, edges }.begin();
            }
            Reading::Rows(rows) => {
                query.directed |= rows.source.details.columns.opposite && !columns.is_undirected;
            }
        }
        Self { session, arguments, condition, query, reading, started, recorder }
    }

    /// The table, if a later call can go on with it.
    pub fn into_reading(mut self) -> Option<Reading> {
        let can_go_on = match &mut self.reading {
            Reading::Pairs(edges) => edges.source_mut().suspend(),
            Reading::Rows(rows) => rows.source.suspend() && rows.table.is_some(),
        };
        can_go_on.then_some(self.reading)
    }

    /// For routes of at most `length` edges. The part has the rows that the answer is made of,
    /// unless those are the reading's.
    pub fn search(&mut self, length: usize) -> (Answer, Option<Part>) {
        let (answer, part) =
            catch_unwind(AssertUnwindSafe(|| self.answer(length))).unwrap_or_else(|error| {
                self.record(None, &None, Duration::ZERO);
                resume_unwind(error)
            });
        self.recorder.0.counters.add(answer.counters);
        self.record(Some(&answer), &part, Duration::ZERO);
        (answer, part)
    }

    /// Tells the caller of an answer that time has cut short.
    pub fn mention_time_limit(&self) {
        let Stats { hint: Some(hint), paths, proven, .. } = &self.recorder.0 else { return };
        match paths {
            0 => warn_of_time_limit(hint),
            // It is the last of the progress reports.
            _ if settings::progress_interval().is_none() => {}
            _ => remark(
                "time_limit",
                format!("time_limit ran out with {proven} of {paths} rows proven"),
                &hint[..],
            ),
        }
    }

    fn answer(&mut self, length: usize) -> (Answer, Option<Part>) {
        let Self { session, arguments, condition, query, .. } = *self;
        let min_length = arguments.request.min_length.min(length);
        let request =
            Request { paths: query, ..arguments.request }.with_lengths(min_length, length);
        session.set_deadline(arguments.deadline);
        let outcome = match &mut self.reading {
            Reading::Pairs(edges) => {
                PairSearch { session, arguments, edges }.run(&request).map(|answer| (answer, None))
            }
            Reading::Rows(reading) => {
                RouteSearch { session, arguments, condition, request, reading }.run()
            }
        };
        session.set_deadline(None);
        // Interrupts are handled anywhere from here on.
        session.join_threads();
        let (answer, part) = outcome.unwrap_or_else(|stop| fail(stop, self.remedy()));
        for route in answer.routes() {
            session.tick(1).unwrap_or_else(|stop| fail(stop, self.remedy()));
            self.check_weight(route, &part);
        }
        (answer, part)
    }

    /// How else a call could need less memory.
    fn remedy(&self) -> &'static str {
        match (self.arguments.columns.function, self.query) {
            (Function::HeavyPaths, Query { algorithm: Algorithm::Auto, .. }) => {
                "ask for fewer paths, or pass fewer edges"
            }
            (Function::HeavyPaths, _) => {
                "use algorithm => 'auto', which needs room only for the edges and the result"
            }
            (_, Query { count: UNLIMITED, .. }) => {
                "ask for fewer routes with k, threshold or max_l, or pass fewer rows"
            }
            (_, Query { length: 33.., .. })
                if self.arguments.columns.function == Function::BestRoutes =>
            {
                "pass a max_l of 32 or less, which lets the rows spill to disk, or ask for fewer routes"
            }
            _ => "ask for fewer routes, or pass fewer rows",
        }
    }

    /// Without an answer, an error has ended the search. It calls nothing of PostgreSQL's.
    pub fn record(&mut self, answer: Option<&Answer>, part: &Option<Part>, writing: Duration) {
        let (session, reader, progress) =
            (self.session, self.reader(part), self.session.progress());
        let in_ms = |time: Duration| time.as_secs_f64() * 1e3;
        let ([condition, building, ranking], writing) =
            (progress.phases.map(in_ms), in_ms(writing));
        let reading = reader.stats.read_ms;
        let search_ms = (in_ms(self.started.elapsed()) - reading - writing).max(0.0);
        let searching = (search_ms - condition - building - ranking).max(0.0);
        let mut stats = Stats {
            method: answer.and_then(|answer| answer.method).map(Method::name).or(progress.method),
            columns: reader.column_names(),
            indexes: reader.indexes.clone(),
            condition: self.condition.map(Condition::usage),
            read: reader.stats,
            spilling: progress.spilling,
            work: session.work(),
            paths: answer.map_or(0, Answer::len),
            proven: answer.map_or(progress.proven, |answer| {
                answer.routes().filter(|route| route.exact).count()
            }),
            complete: answer.is_some_and(|answer| answer.complete),
            upper_bound: answer.and_then(|answer| answer.upper_bound),
            hint: None,
            peak_memory_bytes: session.budget().peak(),
            threads: session.threads_used(),
            search_ms,
            phases_ms: Phases { reading, condition, building, searching, ranking, writing },
            ..self.recorder.0
        };
        stats.hint = (!stats.complete).then(|| advise(&stats, self.arguments));
        self.recorder.0 = stats;
    }

    fn reader<'b>(&'b self, part: &'b Option<Part>) -> &'b Reader {
        match (part, &self.reading) {
            (Some(part), _) => &part.source.reader,
            (None, Reading::Pairs(edges)) => &edges.source().reader,
            (None, Reading::Rows(rows)) => &rows.source.reader,
        }
    }

    pub fn ids(&self) -> Ref<'_, NodeIds> {
        self.reader(&None).nodes.borrow()
    }

    pub fn printer<'b>(&'b self, part: &'b Option<Part>) -> Printer<'b> {
        let rows = match (part, &self.reading) {
            (Some(Part { source, rows }), _) => Some((&source.details, rows)),
            (None, Reading::Rows(reading)) => {
                reading.table.as_ref().map(|table| (&reading.source.details, table.rows()))
            }
            (None, Reading::Pairs(_)) => None,
        };
        Printer { nodes: self.reader(part).nodes.borrow(), rows }
    }

    pub fn check_weight(&self, route: Route, part: &Option<Part>) {
        if !route.weight.is_finite() {
            self.printer(part).refuse_weight(route, self.arguments.columns.function);
        }
    }
}
