//! The SQL that reads edges, and the turning of its rows into keys and weights.

use super::columns::{self, ColumnChoice};
use super::ids::NodeIds;
use super::input::Input;
use super::weights;
use crate::pg::catalog::is_deterministic;
use crate::pg::spi::Statement;
use crate::pg::text::Text;
use crate::pg::types::{Type, Value};
use crate::text;
use hpp_engine::{Aggregate, Control, Key, Query, Result, Side};
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

pub struct Reader {
    pub ids: Rc<RefCell<NodeIds>>,
    /// SELECT and FROM.
    select: Text,
    ends: [Text; 2],
    weight: Text,
    weight_type: Type,
    /// Whether comparing either column with ids finds the rows that `ids` counts as equal.
    allows_lookups: bool,
    weights_are_factors: bool,
    pub rows_read: u64,
    pub rows_skipped: u64,
    pub time: Duration,
}

impl Reader {
    pub fn new(control: &Control, input: &Input, choice: &ColumnChoice, query: &Query) -> Self {
        let positions = columns::find(input, choice);
        let [source, target, weight] = positions.map(|position| &input.columns[position]);
        let weight_type = weights::check_type(weight);
        let ids = NodeIds::new(control, &[source, target]);
        let ends = [0, 1]
            .map(|end| ids.cast(input.column(positions[end]), input.columns[positions[end]].type_));
        let weight_sql = input.column(positions[2]);
        let same_equality = source.collation == target.collation
            || (is_deterministic(source.collation) && is_deterministic(target.collation));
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
            allows_lookups: same_equality && ids.type_().array().is_some(),
            ids: Rc::new(RefCell::new(ids)),
            ends,
            weight: weight_sql,
            weight_type: if weight.type_.base() == Type::MONEY { Type::MONEY } else { weight_type },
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
        // Unlike IS NOT NULL, this accepts a composite id with a NULL field.
        let known = |column: &Text| text!["NOT (", column, " IS NOT DISTINCT FROM NULL) AND "];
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
        let order =
            text![self.weight, if descending { " DESC" } else { "" }, format!(" LIMIT {limit}")];
        let sql = text![
            self.select,
            " WHERE ",
            known(&self.ends[0]),
            known(&self.ends[1]),
            weight_test,
            " ORDER BY ",
            order
        ];
        Statement::prepare(&sql, None)
    }

    /// The rows whose `side` is in an array of ids, if such a query can be written.
    pub fn rows_at(&self, side: Side) -> Option<Statement> {
        let ids = self.ids.borrow();
        let array = ids.type_().array().filter(|_| self.allows_lookups)?;
        let sql = text![
            self.select,
            " WHERE ",
            self.ends[side as usize],
            " ",
            ids.equality_operator(),
            " ANY ($1)"
        ];
        Some(Statement::prepare(&sql, Some(array)))
    }

    /// Whether a weight can be too close to zero for a `float8`.
    pub fn weights_can_underflow(&self) -> bool {
        self.weight_type == Type::NUMERIC
    }

    /// Runs one of the statements above. `visit` gets each row that has no NULL.
    /// Stops early, and returns false, after `most_rows` rows.
    #[inline]
    pub fn read(
        &mut self,
        control: &Control,
        statement: &Statement,
        argument: Option<Value>,
        most_rows: u64,
        mut visit: impl FnMut(Key, Key, f64) -> Result<()>,
    ) -> Result<bool> {
        // PostgreSQL handles interrupts itself while it runs a query.
        control.join_threads();
        let started = Instant::now();
        let (mut read, mut skipped, mut outcome) = (0, 0, Ok(()));
        let (ids, is_factor) = (&mut *self.ids.borrow_mut(), self.weights_are_factors);
        statement.for_each(
            argument,
            #[inline(always)]
            |row| {
                read += 1;
                let taken = control.tick(ROW_WORK).and_then(
                    #[inline(always)]
                    |()| {
                        let [Some(source), Some(target), Some(weight)] = row else {
                            return Ok(false);
                        };
                        let weight = weights::read(weight, is_factor)
                            .unwrap_or_else(|flaw| weights::refuse(flaw, [source, target, weight]));
                        let (source, target) =
                            (ids.key(control, source)?, ids.key(control, target)?);
                        visit(source, target, weight).map(|()| source != target)
                    },
                );
                match taken {
                    Ok(is_edge) => skipped += u64::from(!is_edge),
                    Err(stop) => outcome = Err(stop),
                }
                taken.is_ok() && read <= most_rows
            },
        );
        self.rows_read += read;
        self.rows_skipped += skipped;
        self.time += started.elapsed();
        outcome.map(|()| read <= most_rows)
    }
}

/// Makes the deadline be looked at every few hundred rows.
const ROW_WORK: usize = 32;
