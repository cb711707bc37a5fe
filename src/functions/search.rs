//! An edge table that is open for searching. Several searches can share one reading of it.

use super::no_paths;
use super::result_rows::refuse_weight;
use super::sharing::Sharing;
use super::stats::{self, Stats};
use crate::pg::temp_file::TempFiles;
use crate::request::Request;
use crate::session::{fail, fail_after_narrowing};
use crate::table::{Census, Input, NodeIds, TableSource, load, return_memory};
use hpp_engine::{Algorithm, Answer, Chosen, Counters, Edges, Key, Path, Query, Result, Stop};
use std::cell::{Ref, RefCell};
use std::rc::Rc;
use std::time::Instant;

pub struct Searcher<'a> {
    control: &'a Sharing,
    edges: Edges<TableSource>,
    ids: Rc<RefCell<NodeIds>>,
    /// The request's query, with its end nodes.
    pub query: Query,
    started: Instant,
    deadline: Option<Instant>,
    counters: Counters,
}

impl<'a> Searcher<'a> {
    /// Checks the columns and the end nodes.
    pub fn open(control: &'a Sharing, input: &Input, request: &Request) -> Self {
        let started = Instant::now();
        let mut edges = match control.earlier_reading::<Edges<TableSource>>() {
            Some(mut edges) => {
                edges.source_mut().resume();
                edges
            }
            None => Edges::new(TableSource::new(control, input, &request.columns, &request.query)),
        };
        edges.begin_call(control.expects_more());
        let ids = edges.source().reader.nodes.clone();
        let [start, end] = [(request.start_node, "start_node"), (request.end_node, "end_node")]
            .map(|(node, argument)| {
                let key = ids.borrow_mut().key_of_argument(control, node?, argument);
                Some(key.unwrap_or_else(|stop| fail(stop, "pass a shorter node id")))
            });
        edges.source_mut().overflow.census = Census::new(control, start.into_iter().chain(end));
        Self {
            control,
            edges,
            ids,
            query: Query { start, end, ..request.query },
            started,
            deadline: request.deadline,
            counters: Counters::default(),
        }
    }

    /// The table, if a later call can go on with it.
    pub fn into_reading(mut self) -> Option<Edges<TableSource>> {
        self.edges.source_mut().suspend().then_some(self.edges)
    }

    pub fn ids(&self) -> Ref<'_, NodeIds> {
        self.ids.borrow()
    }

    /// Runs `query`, which may differ from `self.query` in length and count, and records its stats.
    pub fn search(&mut self, query: &Query) -> Answer {
        let control = self.control;
        control.set_deadline(self.deadline);
        let mut outcome = self.search_in_memory(query, !control.can_make_room());
        if control.has_cramped_search(outcome.is_err()) {
            drop(outcome);
            self.edges.begin_call(false);
            outcome = self.search_in_memory(query, true);
        }
        let outcome = outcome.or_else(|stop| self.search_in_spill(query, stop));
        control.set_deadline(None);
        // Interrupts are handled anywhere from here on.
        control.join_threads();
        let answer = outcome.unwrap_or_else(|stop| self.fail(stop, query));
        for path in answer.paths() {
            control.tick(1).unwrap_or_else(|stop| self.fail(stop, query));
            self.check_weight(path);
        }
        if answer.is_empty() && !answer.complete {
            no_paths::warn_of_time_limit();
        } else if answer.is_empty() && query.count > 0 {
            self.explain_no_paths(query);
        }
        self.counters.add(answer.counters);
        let read = self.edges.source().reader.stats;
        stats::record(Stats {
            algorithm: query.algorithm,
            columns: Some(self.edges.source().reader.column_names()),
            read,
            spilling: control.spilling(),
            counters: self.counters,
            paths: answer.len(),
            complete: answer.complete,
            upper_bound: answer.upper_bound,
            peak_memory_bytes: control.budget().peak(),
            threads: control.threads_used(),
            search_ms: self.started.elapsed().as_secs_f64() * 1e3 - read.read_ms,
        });
        answer
    }

    fn search_in_memory(&mut self, query: &Query, may_spill: bool) -> Result<Answer> {
        let may_spill = may_spill && hpp_engine::may_spill(query);
        let order = |a, b| self.ids.borrow().order(a, b);
        loop {
            self.edges.source_mut().begin_search(may_spill.then(TempFiles::of_this_call));
            let outcome = hpp_engine::heavy_paths(self.control, &mut self.edges, query, &order);
            let Some(source) = self.edges.source_mut().successor() else { return outcome };
            self.edges = Edges::new(source);
        }
    }

    /// For when `stop` has ended a search in memory.
    fn search_in_spill(&mut self, query: &Query, stop: Stop) -> Result<Answer> {
        let control = self.control;
        self.edges.begin_call(false);
        let spill = match self.edges.source_mut().spill(control, stop) {
            Err(Stop::TimeUp) => return Ok(Answer::unfinished(control, query)),
            spill => spill?,
        };
        control.clear_shelf();
        return_memory(control);
        let ids = &mut *self.ids.borrow_mut();
        let [start, end] = [query.start, query.end].map(|end| end.map(|key| ids.apart(key).0));
        let is_hopeless = query.start.is_some() && query.start == query.end;
        let count = if is_hopeless { 0 } else { query.count };
        let search = |rows: Chosen| {
            return_memory(control);
            let mut own_ids = ids.another(control);
            let mut adopt = |end: Option<Key>| {
                end.map(|key| own_ids.adopt(control, ids, key, false)).transpose()
            };
            let query = Query { start: adopt(query.start)?, end: adopt(query.end)?, ..*query };
            let mut edges = Edges::new(load(control, rows, query.reading(), &mut own_ids)?);
            let answer =
                hpp_engine::heavy_paths(control, &mut edges, &query, &|a, b| own_ids.order(a, b));
            // PostgreSQL's files are used next.
            control.join_threads();
            // The other ids must not take the room of the next search.
            let (mut answer, mut its_ids) = (answer?, ids.another(control));
            control.without_deadline(|| {
                answer.rename_nodes(|key| its_ids.adopt(control, &own_ids, key, true))
            })?;
            Ok((answer, its_ids))
        };
        let found = hpp_engine::heavy_paths_in_spill(
            control,
            spill,
            &Query { start, end, count, ..*query },
            search,
        );
        let found = found.unwrap_or_else(|stop| {
            fail_after_narrowing(
                control,
                self.edges.source().overflow.id_bytes.correct(stop),
                "ask for fewer or shorter paths, or pass fewer edges",
            )
        });
        let Some((mut answer, own_ids)) = found else {
            return Ok(Answer::unfinished(control, query));
        };
        control.without_deadline(|| {
            answer.rename_nodes(|key| ids.adopt(control, &own_ids, key, true))
        })?;
        Ok(answer)
    }

    fn explain_no_paths(&self, query: &Query) {
        self.control.set_deadline(self.deadline);
        let outcome = no_paths::explain(self.control, self.edges.source(), query);
        self.control.set_deadline(None);
        match outcome {
            // The answer stands without its explanation.
            Ok(()) | Err(Stop::TimeUp) => {}
            Err(stop) => self.fail(stop, query),
        }
    }

    fn fail(&self, stop: Stop, query: &Query) -> ! {
        let remedy = match query.algorithm {
            Algorithm::Auto => "ask for fewer paths, or pass fewer edges",
            _ => "use algorithm => 'auto', which needs room only for the edges and the result",
        };
        fail(stop, remedy)
    }

    pub fn check_weight(&self, path: Path) {
        if !path.weight.is_finite() {
            refuse_weight(&self.ids(), path.nodes, path.edge_weights, "heavy_paths_query");
        }
    }
}
