//! The SQL that reads edges, and the turning of its rows into keys and weights.

use super::columns::QUERY_FUNCTION;
use super::ids::NodeIds;
use super::input::Input;
use super::weights;
use crate::pg::catalog::{Column, is_deterministic, qualified_type};
use crate::pg::report::{Code, Report, is_of_class};
use crate::pg::spi::Statement;
use crate::pg::subtransaction;
use crate::pg::text::Text;
use crate::pg::types::{Type, Value};
use crate::text;
use hpp_engine::{Aggregate, Control, Key, Query, Result, Side, Stop};
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// Takes the rows that are read.
pub trait Sink {
    fn push(&mut self, source: Key, target: Key, weight: f64) -> Result<()>;

    /// Called when a row could not be taken. Unless this fails, the row is tried once more.
    fn make_room(&mut self, _: &mut NodeIds, stop: Stop) -> Result<()> {
        Err(stop)
    }
}

impl<F: FnMut(Key, Key, f64) -> Result<()>> Sink for F {
    fn push(&mut self, source: Key, target: Key, weight: f64) -> Result<()> {
        self(source, target, weight)
    }
}

pub struct Reader {
    pub ids: Rc<RefCell<NodeIds>>,
    /// SELECT and FROM.
    select: Text,
    ends: [Text; 2],
    weight: Text,
    weight_type: Type,
    allows_lookups: bool,
    weights_are_factors: bool,
    pub rows_read: u64,
    pub rows_skipped: u64,
    pub time: Duration,
}

impl Reader {
    /// `positions` are those of the source, the target and the weight.
    pub fn new(control: &Control, input: &Input, positions: [usize; 3], query: &Query) -> Self {
        let [source, target, weight] = positions.map(|position| &input.columns[position]);
        let ids = NodeIds::new(control, &[source, target]);
        let ends = [0, 1].map(|end| id_sql(input, [positions[0], positions[1]], end, ids.type_()));
        let weight_sql = input.column(positions[2]);
        Self {
            select: text![
                "SELECT ",
                ends[0],
                ", ",
                ends[1],
                ", ",
                weights::cast(&weight_sql, weight.type_),
                " FROM ",
                input.from
            ],
            allows_lookups: allows_lookups([source, target], &ids),
            ids: Rc::new(RefCell::new(ids)),
            ends,
            weight: weight_sql,
            weight_type: weight.type_.base(),
            weights_are_factors: query.aggregate == Aggregate::Product,
            rows_read: 0,
            rows_skipped: 0,
            time: Duration::ZERO,
        }
    }

    pub fn all_rows(&self) -> Statement {
        Statement::prepare(&self.select, None)
    }

    /// The first `limit` edges by weight, among those for which `weight <comparison> 0` holds.
    pub fn sorted_rows(
        &self,
        descending: bool,
        limit: usize,
        comparison: Option<&str>,
    ) -> Statement {
        let weight_test = match comparison {
            Some(operator) => text![
                "CAST(",
                self.weight,
                " AS pg_catalog.numeric) OPERATOR(pg_catalog.",
                operator,
                ") 0.0"
            ],
            None => text![self.weight, " IS NOT NULL"],
        };
        self.sorted_rows_where(&weight_test, descending, limit)
    }

    fn sorted_rows_where(&self, test: &[u8], descending: bool, limit: usize) -> Statement {
        // Unlike IS NOT NULL, this accepts a composite id with a NULL field.
        let known = |column: &Text| text!["NOT (", column, " IS NOT DISTINCT FROM NULL) AND "];
        let order =
            text![self.weight, if descending { " DESC" } else { "" }, format!(" LIMIT {limit}")];
        let sql = text![
            self.select,
            " WHERE ",
            known(&self.ends[0]),
            known(&self.ends[1]),
            test,
            " ORDER BY ",
            order
        ];
        Statement::prepare(&sql, None)
    }

    /// Whether other servers sort and compare the columns as the types that they have here. `run`
    /// must run the statement that it is given, or return false.
    pub fn remote_types_match(&self, run: impl FnOnce(&Statement) -> bool) -> bool {
        let tests = type_tests(&[&self.ends[0], &self.ends[1], &self.weight]);
        let test = text![self.weight, " IS NOT NULL", tests];
        if_types_match(|| run(&self.sorted_rows_where(&test, true, 1))) == Some(true)
    }

    /// Whether `node` is on `side` of any edge. `None` unless an index can tell.
    pub fn has_edge_at(&self, control: &Control, node: Key, side: Side) -> Result<Option<bool>> {
        let Some(statement) = self.rows_at(side).filter(|rows| !rows.estimate().has_full_scan)
        else {
            return Ok(None);
        };
        let (ids, mut found) = (&mut *self.ids.borrow_mut(), Ok(false));
        statement.for_each(Some(ids.array(&[node])), |row| {
            if let [Some(source), Some(target), Some(_)] = row {
                found =
                    ids.key(control, source).and_then(|key| Ok(key != ids.key(control, target)?));
            }
            matches!(found, Ok(false))
        });
        found.map(Some)
    }

    pub fn has_rows(&self) -> bool {
        let mut found = false;
        self.all_rows().for_each::<3, _>(None, |_| {
            found = true;
            false
        });
        found
    }

    /// The rows whose `side` is in an array of ids, if such a query can be written.
    pub fn rows_at(&self, side: Side) -> Option<Statement> {
        let column = Some(&self.ends[side as usize]).filter(|_| self.allows_lookups)?;
        lookup(&self.select, column, b"", &self.ids.borrow())
    }

    /// Whether a weight can be too close to zero for a `float8`.
    pub fn weights_can_underflow(&self) -> bool {
        self.weight_type == Type::NUMERIC
    }

    /// Runs one of the statements above. `sink` gets each row that has no NULL.
    /// Stops early, and returns false, after `most_rows` rows.
    #[inline]
    pub fn read(
        &mut self,
        control: &Control,
        statement: &Statement,
        argument: Option<Value>,
        most_rows: u64,
        sink: &mut impl Sink,
    ) -> Result<bool> {
        // PostgreSQL handles interrupts itself while it runs a query.
        control.join_threads();
        let (started, mut outcome) = (Instant::now(), Ok(()));
        // The counts are kept even if the time limit unwinds this call.
        let mut counts = scopeguard::guard((0, 0), |(read, skipped)| {
            self.rows_read += read;
            self.rows_skipped += skipped;
            self.time += started.elapsed();
        });
        let (read, skipped) = &mut *counts;
        let (ids, is_factor) = (&mut *self.ids.borrow_mut(), self.weights_are_factors);
        statement.for_each(
            argument,
            #[inline(always)]
            |row| {
                *read += 1;
                let taken = control.tick(ROW_WORK).and_then(
                    #[inline(always)]
                    |()| {
                        let [Some(source), Some(target), Some(weight)] = row else {
                            return Ok(false);
                        };
                        let weight = weights::read(weight, is_factor).unwrap_or_else(|flaw| {
                            weights::refuse(flaw, weight, [source, target], QUERY_FUNCTION)
                        });
                        match take(control, ids, sink, [source, target], weight) {
                            Err(stop) => retake(control, ids, sink, [source, target], weight, stop),
                            taken => taken,
                        }
                    },
                );
                match taken {
                    Ok(is_edge) => *skipped += u64::from(!is_edge),
                    Err(stop) => outcome = Err(stop),
                }
                taken.is_ok() && *read <= most_rows
            },
        );
        outcome.map(|()| *read <= most_rows)
    }
}

/// Returns whether the row is an edge.
#[inline(always)]
fn take(
    control: &Control,
    ids: &mut NodeIds,
    sink: &mut impl Sink,
    ends: [Value; 2],
    weight: f64,
) -> Result<bool> {
    let (source, target) = (ids.key(control, ends[0])?, ids.key(control, ends[1])?);
    sink.push(source, target, weight).map(|()| source != target)
}

/// For a row that `stop` has kept out. Apart, so that the loop over the rows stays small.
#[cold]
#[inline(never)]
fn retake(
    control: &Control,
    ids: &mut NodeIds,
    sink: &mut impl Sink,
    ends: [Value; 2],
    weight: f64,
    stop: Stop,
) -> Result<bool> {
    sink.make_room(ids, stop)?;
    take(control, ids, sink, ends, weight)
}

/// Conditions, each after an AND, that another server refuses unless the columns have the types
/// that they have here: only arrays of the very same type can be compared.
pub fn type_tests(columns: &[&Text]) -> Text {
    columns
        .iter()
        .flat_map(|column| text![" AND ARRAY[", column, "] OPERATOR(pg_catalog.<>) '{}'"])
        .collect()
}

/// Runs queries with `type_tests`. `None` if those fail.
pub fn if_types_match<T>(work: impl FnOnce() -> T) -> Option<T> {
    let is_mismatch = |code| is_of_class(code, Code::ERRCODE_UNDEFINED_FUNCTION);
    subtransaction::is_possible().then(|| subtransaction::attempt(work, is_mismatch))?
}

/// Whether comparing either column with ids finds the rows that `ids` counts as equal.
pub fn allows_lookups([source, target]: [&Column; 2], ids: &NodeIds) -> bool {
    let same_equality = source.collation == target.collation
        || (is_deterministic(source.collation) && is_deterministic(target.collation));
    same_equality && ids.type_().array().is_some()
}

/// The rows of `select` whose `column` is in an array of ids, and that pass `tests`.
pub fn lookup(select: &[u8], column: &[u8], tests: &[u8], ids: &NodeIds) -> Option<Statement> {
    let sql = text![select, " WHERE ", column, " ", ids.equality_operator()?, " ANY ($1)", tests];
    Some(Statement::prepare(&sql, Some(ids.type_().array()?)))
}

/// `description` is that of the view that the statement reads.
pub fn refuse_row_locks(statement: &Statement, description: &[u8]) {
    if statement.locks_rows() {
        Report::new(Code::ERRCODE_INVALID_PARAMETER_VALUE, text![description, " locks rows"])
            .hint("Pass a view without FOR UPDATE or FOR SHARE.")
            .raise();
    }
}

/// One of the `ends` as SQL of the ids' type, which is named only if the caller has the right to.
pub fn id_sql(input: &Input, ends: [usize; 2], end: usize, id_type: Type) -> Text {
    let [source, target] = ends.map(|position| input.column(position));
    let (own, type_) = ([&source, &target][end], input.columns[ends[end]].type_);
    // An integer keeps its width, so that its index still applies.
    let wanted = if id_type == Type::INT8 { type_.base() } else { id_type };
    if type_ == wanted {
        return own.clone();
    }
    // The planner reduces each CASE to a cast: to the type under a domain, or to that of a UNION.
    match qualified_type(wanted) {
        Some(name) => text!["CAST(", own, " AS ", name, ")"],
        None if type_.base() == wanted => text!["(CASE WHEN true THEN ", own, " END)"],
        None => text![
            "(CASE WHEN ",
            ["false", "true"][end],
            " THEN ",
            target,
            " ELSE ",
            source,
            " END)"
        ],
    }
}

/// Makes the deadline be looked at every few hundred rows.
pub const ROW_WORK: usize = 32;
