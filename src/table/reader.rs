//! The SQL that reads edges with any other columns, and the loop that hands its rows to a sink.

use super::deadline::with_grace;
use super::ids::NodeIds;
use super::input::Input;
use super::overflow::{NO_ROOM, Overflow};
use super::sink::{Edge, Sink};
use super::weights;
use crate::pg::backend::with_settings;
use crate::pg::catalog::{is_deterministic, qualified_type};
use crate::pg::report::{Code, is_of_class, refuse};
use crate::pg::spi::Statement;
use crate::pg::subtransaction;
use crate::pg::text::Text;
use crate::pg::types::{Type, Value};
use crate::text;
use hpp_engine::{Control, Key, Result, Side, Stop};
use serde::Serialize;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Instant;

/// Makes the deadline be looked at every few hundred rows.
const ROW_WORK: usize = 32;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Access {
    Index,
    #[default]
    Scan,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct ReadStats {
    pub access: Access,
    pub rows_read: u64,
    pub rows_skipped: u64,
    pub read_ms: f64,
    /// Whether a scan has met rows, and none that is an edge.
    #[serde(skip)]
    pub skipped_all: bool,
    /// The first of the `numbers` for whose NULL a row with both its ends was skipped.
    #[serde(skip)]
    pub null_number: Option<usize>,
}

/// The columns to read, by their positions in the input.
pub struct Selection<'a> {
    pub ends: [usize; 2],
    /// The weight if there is one, and then all others without which a row is no edge.
    pub numbers: &'a [usize],
    pub has_weight: bool,
    /// As SQL. These may be NULL, and of any type.
    pub others: &'a [Text],
    pub weights_are_factors: bool,
    /// The function that hints name for a query.
    pub query_function: &'static str,
}

/// Where a given node is among the edges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Possible,
    Nowhere,
    /// It is not on the side where a path needs it, and no index tells about the other.
    NotOnItsSide,
}

/// A clone shares the keys of the nodes.
#[derive(Clone)]
pub struct Reader {
    pub nodes: Rc<RefCell<NodeIds>>,
    pub description: Text,
    pub stats: ReadStats,
    /// The names of those that its queries have used.
    pub indexes: Vec<Text>,
    /// The names of the ends and the numbers, and the same in SQL.
    names: Vec<Text>,
    sql: Vec<Text>,
    /// SELECT and FROM.
    select: Text,
    weight_type: Type,
    /// Whether comparing either end with ids finds the rows that `nodes` counts as equal.
    allows_lookups: bool,
    has_weight: bool,
    weights_are_factors: bool,
    query_function: &'static str,
}

impl Reader {
    pub fn new(control: &Control, input: &Input, selection: &Selection) -> Self {
        let &Selection { ends, numbers, others, has_weight, weights_are_factors, query_function } =
            selection;
        let [source, target] = ends.map(|at| &input.columns[at]);
        let nodes = NodeIds::new(control, &[source, target]);
        let same_equality = source.collation == target.collation
            || (is_deterministic(source.collation) && is_deterministic(target.collation));
        let end_sql = [0, 1].map(|end| id_sql(input, ends, end, nodes.type_()));
        let cast = |&at: &usize| weights::cast(&input.column(at), input.columns[at].type_);
        let plain = |&at: &usize| input.column(at);
        let items = end_sql.iter().cloned().chain(numbers.iter().map(cast));
        let items: Vec<_> = items.chain(others.iter().cloned()).collect();
        Self {
            description: input.description.clone(),
            stats: ReadStats::default(),
            indexes: Vec::new(),
            names: ends.iter().chain(numbers).map(|&at| input.columns[at].name.clone()).collect(),
            sql: end_sql.into_iter().chain(numbers.iter().map(plain)).collect(),
            select: text!["SELECT ", items.join(&b", "[..]), " FROM ", input.from],
            weight_type: input.columns[numbers[0]].type_.base(),
            allows_lookups: same_equality && nodes.type_().array().is_some(),
            nodes: Rc::new(RefCell::new(nodes)),
            has_weight,
            weights_are_factors,
            query_function,
        }
    }

    /// For other rows of the same table, with keys of their own.
    pub fn another(&self, control: &Control) -> Self {
        Self { nodes: Rc::new(RefCell::new(self.nodes.borrow().another(control))), ..self.clone() }
    }

    /// Ends a call. Returns whether a later one can go on from here.
    pub fn suspend(&mut self) -> bool {
        self.nodes.borrow_mut().suspend()
    }

    pub fn resume(&mut self) {
        self.nodes.borrow_mut().resume();
        (self.stats.rows_read, self.stats.read_ms, self.indexes) = Default::default();
    }

    /// Of the source, the target and the weight.
    pub fn column_names(&self) -> [Option<Text>; 3] {
        std::array::from_fn(|at| (at < 2 || self.has_weight).then(|| self.names[at].clone()))
    }

    /// The name of a column whose NULL has kept a row with both its ends from being an edge.
    pub fn null_column(&self) -> Option<&Text> {
        self.stats.null_number.map(|number| &self.names[2 + number])
    }

    /// Whether a weight can be too close to zero for a `float8`.
    pub fn weights_can_underflow(&self) -> bool {
        self.weight_type == Type::NUMERIC
    }

    pub fn all_rows(&self) -> Statement {
        let statement = Statement::prepare(&self.select, None);
        if statement.locks_rows() {
            let hint = "Pass a view without FOR UPDATE or FOR SHARE.";
            refuse(text![self.description, " locks rows"], hint);
        }
        statement
    }

    /// The first `limit` edges by weight, among those for which `weight <comparison> 0` holds.
    pub fn sorted_rows(
        &self,
        descending: bool,
        limit: usize,
        comparison: Option<&str>,
    ) -> Statement {
        let weight = &self.sql[2];
        let test = comparison.map_or(text![weight, " IS NOT NULL"], |operator| {
            let number = text!["CAST(", weight, " AS pg_catalog.numeric)"];
            text![number, " OPERATOR(pg_catalog.", operator, ") 0.0"]
        });
        self.sorted_rows_where(&test, descending, limit)
    }

    fn sorted_rows_where(&self, test: &[u8], descending: bool, limit: usize) -> Statement {
        // Unlike IS NOT NULL, this accepts a composite id with a NULL field.
        let known = |end: usize| text!["NOT (", self.sql[end], " IS NOT DISTINCT FROM NULL) AND "];
        let direction = if descending { " DESC" } else { "" };
        let order = text![" ORDER BY ", self.sql[2], direction, format!(" LIMIT {limit}")];
        Statement::prepare(&text![self.select, " WHERE ", known(0), known(1), test, order], None)
    }

    /// A sorted row, which another server refuses unless it sorts and compares the ends and the
    /// weight as the types that they have here.
    pub fn type_probe(&self) -> Statement {
        self.sorted_rows_where(&text![self.sql[2], " IS NOT NULL", self.type_tests(3)], true, 1)
    }

    /// Conditions on the first columns, each after an AND: only arrays of the very same type can
    /// be compared.
    fn type_tests(&self, columns: usize) -> Text {
        let test = |column| text![" AND ARRAY[", column, "] OPERATOR(pg_catalog.<>) '{}'"];
        self.sql[..columns].iter().flat_map(test).collect()
    }

    /// The rows whose `side` is in an array of ids, if such a query can be written. With
    /// `tests_types`, another server refuses it unless the ends have the types that they have here.
    pub fn rows_at(&self, side: Side, tests_types: bool) -> Option<Statement> {
        let nodes = Some(self.nodes.borrow()).filter(|_| self.allows_lookups)?;
        let test = text![self.sql[side as usize], " ", nodes.equality_operator()?, " ANY ($1)"];
        let sql =
            text![self.select, " WHERE ", test, self.type_tests(2 * usize::from(tests_types))];
        Some(Statement::prepare(&sql, Some(nodes.type_().array()?)))
    }

    /// As far as indexes tell, of a node that a directed path has on `side` of its edge.
    pub fn presence(
        &self,
        control: &Control,
        node: Key,
        side: Side,
        directed: bool,
    ) -> Result<Presence> {
        if self.has_edge_at(control, node, side)? != Some(false) {
            return Ok(Presence::Possible);
        }
        Ok(match self.has_edge_at(control, node, side.opposite())? {
            Some(false) => Presence::Nowhere,
            None if directed => Presence::NotOnItsSide,
            _ => Presence::Possible,
        })
    }

    /// `None` unless an index can tell.
    fn has_edge_at(&self, control: &Control, node: Key, side: Side) -> Result<Option<bool>> {
        let is_served = |rows: &Statement| !rows.estimate().has_full_scan;
        let Some(statement) = self.rows_at(side, false).filter(is_served) else { return Ok(None) };
        let (ids, mut found) = (&mut *self.nodes.borrow_mut(), Ok(false));
        statement.for_each(Some(ids.array(&[node])), |row| {
            if let [Some(source), Some(target), ref numbers @ ..] = row[..self.sql.len()]
                && numbers.iter().all(Option::is_some)
            {
                found =
                    ids.key(control, source).and_then(|key| Ok(key != ids.key(control, target)?));
            }
            matches!(found, Ok(false))
        });
        found.map(Some)
    }

    /// Whether `number <operator> limit` holds in any row, for one of the selection's numbers. An
    /// index or a CHECK constraint can tell without a scan.
    pub fn has_number(&self, number: usize, operator: &str, limit: f64) -> bool {
        let test =
            text![self.sql[2 + number], format!(" OPERATOR(pg_catalog.{operator}) '{limit}'")];
        let mut found = false;
        with_settings(&[(c"constraint_exclusion", c"on")], || {
            // With a LIMIT the planner would count on meeting a row early in a scan.
            let statement = Statement::prepare(&text![self.select, " WHERE ", test], None);
            statement.for_each(None, |_| {
                found = true;
                false
            });
        });
        found
    }

    pub fn has_rows(&self) -> bool {
        let mut found = false;
        self.all_rows().for_each(None, |_| {
            found = true;
            false
        });
        found
    }

    /// Reads `all_rows`. Afterwards they are all in the sink, or all in the overflow's spill.
    pub fn scan(
        &mut self,
        control: &Control,
        all_rows: &Statement,
        sink: &mut impl Sink,
        overflow: &mut Overflow,
    ) -> Result<()> {
        // The scan meets again any rows that indexes gave.
        (self.stats.access, self.stats.rows_skipped) = (Access::Scan, 0);
        overflow.lasting_ids = self.nodes.borrow().count();
        let before = self.stats.rows_read;
        with_grace(control, || self.read(control, (all_rows, None), u64::MAX, sink, overflow))?;
        let rows = self.stats.rows_read - before;
        self.stats.skipped_all = rows > 0 && rows == self.stats.rows_skipped;
        if overflow.spill.is_some() {
            overflow.make_room(control, &mut self.nodes.borrow_mut(), sink, NO_ROOM)?;
        }
        Ok(())
    }

    /// Runs one of the statements above, with its argument. Stops early, and returns false, after
    /// `most_rows` rows.
    pub fn read(
        &mut self,
        control: &Control,
        (statement, argument): (&Statement, Option<Value>),
        most_rows: u64,
        sink: &mut impl Sink,
        overflow: &mut Overflow,
    ) -> Result<bool> {
        // PostgreSQL handles interrupts itself while it runs a query.
        control.join_threads();
        let (started, mut outcome) = (Instant::now(), Ok(()));
        self.indexes.extend(statement.indexes());
        self.indexes.sort_unstable();
        self.indexes.dedup();
        let Self { stats, has_weight, weights_are_factors, query_function, .. } = self;
        let (last_row, numbers) = (stats.rows_read.saturating_add(most_rows), self.sql.len() - 2);
        // The time is kept even if the time limit unwinds this call.
        let mut stats = scopeguard::guard(stats, |stats| {
            stats.read_ms += started.elapsed().as_secs_f64() * 1e3;
        });
        let ids = &mut *self.nodes.borrow_mut();
        statement.for_each(
            argument,
            #[inline(always)]
            |row| {
                stats.rows_read += 1;
                let taken = control.tick(ROW_WORK).and_then(
                    #[inline(always)]
                    |()| {
                        let [Some(source), Some(target), ref values @ ..] = *row else {
                            return Ok(false);
                        };
                        let null =
                            values.iter().position(Option::is_none).filter(|&at| at < numbers);
                        let (None, &[Some(weight), ref more @ ..]) = (null, values) else {
                            stats.null_number = stats.null_number.or(null);
                            return Ok(false);
                        };
                        let (weight, more) = match *has_weight {
                            true => (
                                weights::read(weight, *weights_are_factors).unwrap_or_else(
                                    |flaw| {
                                        weights::refuse(
                                            flaw,
                                            weight,
                                            [source, target],
                                            query_function,
                                        )
                                    },
                                ),
                                more,
                            ),
                            false => (0.0, values),
                        };
                        let edge = || Edge { ends: [source, target], weight, more };
                        match take(control, ids, sink, overflow, edge()) {
                            Err(stop) => retake(control, ids, sink, overflow, edge(), stop),
                            taken => taken,
                        }
                    },
                );
                match taken {
                    Ok(is_edge) => stats.rows_skipped += u64::from(!is_edge),
                    Err(stop) => outcome = Err(stop),
                }
                taken.is_ok() && stats.rows_read <= last_row
            },
        );
        outcome.map(|()| stats.rows_read <= last_row)
    }
}

/// Returns whether the row is an edge.
#[inline(always)]
fn take(
    control: &Control,
    ids: &mut NodeIds,
    sink: &mut impl Sink,
    overflow: &Overflow,
    edge: Edge,
) -> Result<bool> {
    overflow.check_batch(sink)?;
    let keys = [ids.key(control, edge.ends[0])?, ids.key(control, edge.ends[1])?];
    sink.push(control, keys, edge)
}

/// For a row that `stop` has kept out. Apart, so that the loop over the rows stays small.
#[cold]
#[inline(never)]
fn retake(
    control: &Control,
    ids: &mut NodeIds,
    sink: &mut impl Sink,
    overflow: &mut Overflow,
    edge: Edge,
    stop: Stop,
) -> Result<bool> {
    overflow.make_room(control, ids, sink, stop)?;
    take(control, ids, sink, overflow, edge)
}

/// Runs queries that test types. `None` if those fail.
pub fn if_types_match<T>(work: impl FnOnce() -> T) -> Option<T> {
    let is_mismatch = |code| is_of_class(code, Code::ERRCODE_UNDEFINED_FUNCTION);
    subtransaction::is_possible().then(|| subtransaction::attempt(work, is_mismatch))?
}

/// One of the `ends` as SQL of the ids' type, which is named only if the caller has the right to.
fn id_sql(input: &Input, ends: [usize; 2], end: usize, id_type: Type) -> Text {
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
