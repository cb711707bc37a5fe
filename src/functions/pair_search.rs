//! Finds a call's paths: in memory, and else in a spill.

use super::no_paths;
use super::sharing::Sharing;
use crate::arguments::Arguments;
use crate::pg::temp_file::TempFiles;
use crate::session::{fail, fail_after_narrowing};
use crate::table::{Census, NodeIds, TableSource, load, return_memory};
use hpp_engine::{
    Answer, Chosen, Control, EdgeSource, EdgeTable, Edges, Key, Orders, Query, Request, Result,
    Stop,
};
use std::cmp::Ordering;

/// What a search takes for each row of a spill that it is given.
const BYTES_PER_ROW: usize = 128;

pub struct PairSearch<'a> {
    pub session: &'a Sharing,
    pub arguments: &'a Arguments,
    pub edges: &'a mut Edges<TableSource>,
}

impl PairSearch<'_> {
    /// Begins a call, and gives the keys of its end nodes.
    pub fn begin(self) -> [Option<Key>; 2] {
        let Self { session, arguments, edges } = self;
        edges.begin_call(session.expects_more());
        let source = edges.source_mut();
        let ends = [0, 1].map(|end| {
            let (node, name) =
                (arguments.ends[end]?, arguments.columns.function.end_arguments()[end]);
            let key = source.reader.nodes.borrow_mut().key_of_argument(session, node, name);
            Some(key.unwrap_or_else(|stop| fail(stop, "pass a shorter node id")))
        });
        source.overflow.census = Census::new(session, ends.into_iter().flatten());
        ends
    }

    pub fn run(mut self, request: &Request) -> Result<Answer> {
        let (control, query) = (self.session, &request.paths);
        let mut outcome = self.search_in_memory(query, !control.can_make_room());
        if control.may_have_lacked_memory(outcome.is_err()) {
            drop(outcome);
            self.edges.begin_call(false);
            outcome = self.search_in_memory(query, true);
        }
        let answer = outcome.or_else(|stop| self.search_in_spill(query, stop))?;
        control.join_threads();
        if answer.is_empty() && answer.complete && query.count > 0 {
            match no_paths::explain(control, self.edges.source(), query) {
                // The answer stands without its explanation.
                Ok(()) | Err(Stop::TimeUp) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(answer)
    }

    fn search_in_memory(&mut self, query: &Query, may_spill: bool) -> Result<Answer> {
        let may_spill = may_spill && hpp_engine::may_spill(query);
        let ids = self.edges.source().reader.nodes.clone();
        loop {
            self.edges.source_mut().begin_search(may_spill.then(TempFiles::of_this_call));
            let outcome = solve(self.session, self.edges, query, &|a, b| ids.borrow().order(a, b));
            let Some(source) = self.edges.source_mut().successor() else { return outcome };
            *self.edges = Edges::new(source);
        }
    }

    /// For when `stop` has ended a search in memory.
    fn search_in_spill(&mut self, query: &Query, stop: Stop) -> Result<Answer> {
        let (control, ids) = (self.session, self.edges.source().reader.nodes.clone());
        self.edges.begin_call(false);
        let spill = match self.edges.source_mut().spill(control, stop) {
            Err(Stop::TimeUp) => return Ok(Answer::unfinished(control)),
            spill => spill?,
        };
        control.clear_cache();
        return_memory(control);
        let ids = &mut *ids.borrow_mut();
        let [start, end] = [query.start, query.end].map(|end| end.map(|key| ids.apart(key).0));
        let is_hopeless = query.start.is_some() && query.start == query.end;
        let apart =
            Query { start, end, count: if is_hopeless { 0 } else { query.count }, ..*query };
        let search = |rows: Chosen, _| {
            return_memory(control);
            let mut own_ids = ids.another(control);
            let mut adopt = |end: Option<Key>| {
                end.map(|key| own_ids.adopt(control, ids, key, false)).transpose()
            };
            let query = Query { start: adopt(query.start)?, end: adopt(query.end)?, ..*query };
            let mut edges = Edges::new(load(control, rows, query.sense(), &mut own_ids)?);
            let answer = solve(control, &mut edges, &query, &|a, b| own_ids.order(a, b));
            // PostgreSQL's files are used next.
            control.join_threads();
            // The other ids must not take the room of the next search.
            let mut its_ids = ids.another(control);
            Ok((with_keys_of(control, &mut its_ids, (answer?, own_ids))?, its_ids))
        };
        let request = Request::of_paths(&apart);
        let found = hpp_engine::search_spill(control, spill, &request, BYTES_PER_ROW, search)
            .unwrap_or_else(|stop| {
                fail_after_narrowing(
                    control,
                    self.edges.source().overflow.id_bytes.correct(stop),
                    "ask for fewer or shorter paths, or pass fewer edges",
                )
            });
        match found.into_iter().flatten().next() {
            Some(found) => with_keys_of(control, ids, found),
            None => Ok(Answer::unfinished(control)),
        }
    }
}

fn solve(
    control: &Control,
    edges: &mut Edges<dyn EdgeSource>,
    query: &Query,
    nodes: &dyn Fn(Key, Key) -> Ordering,
) -> Result<Answer> {
    let orders = Orders { nodes, ids: &|a, b| a.cmp(&b) };
    hpp_engine::search(control, EdgeTable::Pairs(edges), &Request::of_paths(query), orders)
}

fn with_keys_of(
    control: &Control,
    ids: &mut NodeIds,
    (mut answer, own_ids): (Answer, NodeIds),
) -> Result<Answer> {
    control
        .without_deadline(|| answer.translate(|key| ids.adopt(control, &own_ids, key, true), Ok))?;
    Ok(answer)
}
