//! Hands the parts about one row to the query that reads the table, and so to its indexes.

use super::Condition;
use super::part::Part;
use crate::pg::catalog::Column;
use crate::pg::expression::{Expression, Role, Roles, Shape};
use crate::pg::text::Text;
use crate::table::Input;
use crate::text;
use hpp_engine::Side;

impl Condition {
    pub fn filter(&self, input: &mut Input) {
        let parts = self.parts.iter().filter(|part| part.is_filter());
        if let Some(sql) = self.to_sql(input, parts) {
            input.keep_where(&sql);
        }
    }

    /// Has `narrow` use what the row at `side` of every route passes.
    pub fn narrow_by_end<T>(
        &self,
        input: &mut Input,
        side: Side,
        narrow: impl FnOnce(&mut Input, &[u8]) -> Option<T>,
    ) -> Option<T> {
        let role = Roles::of([if side == Side::Source { Role::First } else { Role::Last }]);
        let parts = self.parts.iter().filter(|part| part.roles == role && !part.has_aggregates);
        let narrowed = self.to_sql(input, parts.clone()).and_then(|test| narrow(input, &test));
        parts.filter(|_| narrowed.is_none()).for_each(|part| part.is_in_scan.set(false));
        narrowed
    }

    /// Those of `parts` that a query can test. Each must be about one row.
    fn to_sql<'a>(&self, input: &Input, parts: impl Iterator<Item = &'a Part>) -> Option<Text> {
        let can_be_tested = |part: &&Part| {
            let expression = part.conjunct.expression;
            let reads = expression.reads();
            let is_as_stored = |place: usize| {
                !self.layout.depends_on_way(place)
                    && self.layout.columns[place].type_ == input.columns[place].type_
            };
            // A view or a query may test its own conditions last, and its other rows must stay unseen.
            reads.iter().all(|read| is_as_stored(read.1))
                && !reads.is_empty()
                && !part.conjunct.has_whole_rows
                && (input.is_table || is_harmless(expression))
        };
        let parts: Vec<_> =
            parts.filter(can_be_tested).inspect(|part| part.is_in_scan.set(true)).collect();
        let named = |(place, column): (usize, &Column)| Column {
            name: input.name_in_sql(place),
            ..column.clone()
        };
        let columns: Vec<_> = input.columns.iter().enumerate().map(named).collect();
        let all: Vec<_> = parts.iter().map(|part| part.conjunct.expression).collect();
        (!all.is_empty()).then(|| text!["(", Expression::all_of(&all).to_sql(&columns), ")"])
    }
}

fn is_harmless(expression: Expression) -> bool {
    let compares_column = |part: Expression| match part.shape() {
        Shape::Comparison(both) => {
            both.order.is_usual
                && both.sides.iter().all(|side| side.is_column() || side.reads().is_empty())
        }
        _ => false,
    };
    expression.is_leakproof()
        || match expression.shape() {
            Shape::And(parts) => parts.into_iter().all(compares_column),
            _ => compares_column(expression),
        }
}
