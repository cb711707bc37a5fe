//! Finds in a part the forms that a search can keep to as it goes.

use super::formula::{Formula, Needs};
use super::keys::Need;
use crate::pg::expression::{Aggregation, Expression, Operation, Order, Role, Shape, Test};
use crate::pg::types::Type;

const MOST_DEPTH: usize = 32;

/// A part is true exactly if all its claims are.
#[derive(Default)]
pub struct Plan {
    pub claims: Vec<Claim>,
    pub needs: Needs,
}

pub enum Claim {
    /// It holds for each row, but perhaps the first.
    Each { formula: Formula, skips_first: bool },
    /// It holds for some row. `is_rare` is false if most routes are likely to have one.
    Any { formula: Formula, is_rare: bool },
    /// A sum, or without a summand a count, of the rows that pass the filter.
    Total { summand: Option<(usize, Type)>, filter: Option<Formula>, limit: Limit },
    /// How often the commonest class occurs, or else how many classes do.
    Classes { column: usize, counts_repeats: bool, limit: Limit },
}

/// What an aggregate is compared with, which reads no row. `None` stands for one.
#[derive(Clone, Copy)]
pub struct Limit(pub Test, pub Option<Expression>);

impl Plan {
    pub fn of(part: Expression) -> Option<Self> {
        let mut plan = Self::default();
        if part.has_aggregates() {
            plan.claim(part, true, MOST_DEPTH)?;
        } else {
            let skips_first = part.roles().has(Role::Previous);
            let formula = plan.needs.formula(part)?;
            plan.claims.push(Claim::Each { formula, skips_first });
        }
        Some(plan)
    }

    /// False if it compares each row with the last, which is known only of a whole route.
    pub fn prunes(&self) -> bool {
        self.claims.iter().any(|claim| match claim {
            Claim::Each { formula, .. } => {
                !formula.roles().has(Role::Last)
                    || formula.roles().are_among(&[Role::First, Role::Last])
            }
            _ => true,
        })
    }

    /// Claims that `part` is `wanted`, and not NULL.
    fn claim(&mut self, part: Expression, wanted: bool, depth: usize) -> Option<()> {
        let depth = depth.checked_sub(1)?;
        let signed = |formula: Formula| if wanted { formula } else { formula.negated() };
        if !part.has_aggregates() {
            let formula = signed(self.needs.formula(part)?);
            self.claims.push(Claim::Each { formula, skips_first: false });
            return Some(());
        }
        match (part.shape(), wanted) {
            (Shape::And(parts), true) | (Shape::Or(parts), false) => {
                parts.into_iter().try_for_each(|part| self.claim(part, wanted, depth))
            }
            (Shape::Not(part), _) => self.claim(part, !wanted, depth),
            (Shape::Aggregation(call), _)
                if [&b"bool_or"[..], b"bool_and", b"every"].contains(&&call.name[..]) =>
            {
                let formula = signed(self.needs.formula(call.argument?)?);
                self.quantify(&call, formula, (call.name == b"bool_or") != wanted)
            }
            (Shape::Comparison(operation), _) if operation.order.is_usual => {
                self.compare(Operation {
                    test: if wanted { operation.test } else { operation.test.negated() },
                    ..operation
                })
            }
            _ => None,
        }
    }

    /// Aggregates pass over NULL, and are NULL if there is nothing else.
    fn quantify(&mut self, call: &Aggregation, formula: Formula, is_for_all: bool) -> Option<()> {
        let filter = self.filter(call)?;
        if is_for_all {
            let cases =
                filter.iter().cloned().map(Formula::not_true).chain([formula.clone().not_false()]);
            self.claims
                .push(Claim::Each { formula: Formula::Or(cases.collect()), skips_first: false });
        }
        let is_rare = !is_for_all || filter.is_some();
        self.claims.push(Claim::Any {
            formula: Formula::And(filter.into_iter().chain([formula]).collect()),
            is_rare,
        });
        Some(())
    }

    fn filter(&mut self, call: &Aggregation) -> Option<Option<Formula>> {
        call.filter.map_or(Some(None), |filter| self.needs.formula(filter).map(Some))
    }

    fn compare(&mut self, operation: Operation) -> Option<()> {
        let calls = operation.sides.map(|side| match side.without_cast().shape() {
            Shape::Aggregation(call) => Some(call),
            _ => None,
        });
        let (side, call) = match calls {
            [Some(left), Some(right)] => return self.all_differ(operation.test, [left, right]),
            [Some(call), None] => (0, call),
            [None, Some(call)] => (1, call),
            [None, None] => return None,
        };
        let (other, test) = (
            operation.sides[1 - side],
            if side == 0 { operation.test } else { operation.test.swapped() },
        );
        if other.has_aggregates() {
            return None;
        } else if [&b"min"[..], b"max"].contains(&&call.name[..]) {
            return self.extreme(operation, side, &call, test);
        }
        let (limit, is_of_one_row) = (
            Limit(test, Some(other)),
            call.argument.is_none_or(|own| own.roles().are_among(&[Role::This])),
        );
        let claim = match (&call.name[..], call.argument, call.is_distinct) {
            _ if !other.reads().is_empty() => return None,
            (b"count", argument, false) => {
                let present =
                    argument.map_or(Some(None), |argument| self.presence(argument).map(Some))?;
                let tests: Vec<_> = self.filter(&call)?.into_iter().chain(present).collect();
                Claim::Total {
                    summand: None,
                    filter: (!tests.is_empty()).then_some(Formula::And(tests)),
                    limit,
                }
            }
            (b"sum", Some(argument), false) if is_of_one_row => {
                let summand = Some((self.needs.add(Need::Number(argument))?, argument.type_()));
                Claim::Total { summand, filter: self.filter(&call)?, limit }
            }
            (b"count", _, true) | (b"max_repeats", _, false)
                if other.without_cast().type_().is_integer() =>
            {
                Claim::Classes {
                    column: self.classes(&call)?,
                    counts_repeats: !call.is_distinct,
                    limit,
                }
            }
            _ => return None,
        };
        self.claims.push(claim);
        Some(())
    }

    /// The least is above a value if all are, and below it if any is.
    fn extreme(
        &mut self,
        mut operation: Operation,
        side: usize,
        call: &Aggregation,
        test: Test,
    ) -> Option<()> {
        operation.sides[side] = operation.sides[side].with_same_cast(call.argument?)?;
        let beyond = if call.name == b"min" { Test::AT_LEAST } else { Test::AT_MOST };
        let is_strict_beyond = test == beyond.swapped().negated();
        let mut claim = |test: Test, is_for_all| {
            let test = if side == 0 { test } else { test.swapped() };
            let formula = self.needs.comparison(Operation { test, ..operation })?;
            self.quantify(call, formula, is_for_all)
        };
        match test {
            _ if call.collation != operation.order.collation || test == Test::EQUAL.negated() => {
                None
            }
            Test::EQUAL => claim(beyond, true).and_then(|()| claim(test, false)),
            _ => claim(test, test == beyond || is_strict_beyond),
        }
    }

    /// `count(DISTINCT x) = count(*)`, or `= count(x)`.
    fn all_differ(&mut self, test: Test, calls: [Aggregation; 2]) -> Option<()> {
        let (test, [distinct, all]) = match &calls {
            [left, right] if left.is_distinct => (test, [left, right]),
            [left, right] => (test.swapped(), [right, left]),
        };
        let (argument, are_counts) = (
            distinct.argument?,
            calls.iter().all(|call| call.name == b"count" && call.filter.is_none()),
        );
        let is_like = all.argument.is_none_or(|own| own.is_same_as(argument));
        if !(are_counts
            && is_like
            && distinct.is_distinct
            && !all.is_distinct
            && [Test::EQUAL, Test::AT_LEAST].contains(&test))
        {
            return None;
        }
        let column = self.classes(distinct)?;
        self.claims.push(Claim::Classes {
            column,
            counts_repeats: true,
            limit: Limit(Test::AT_MOST, None),
        });
        if all.argument.is_none() {
            let formula = self.presence(argument)?;
            self.claims.push(Claim::Each { formula, skips_first: false });
        }
        Some(())
    }

    fn presence(&mut self, argument: Expression) -> Option<Formula> {
        let role = argument.roles().single()?;
        Some(Formula::Flag(self.needs.add(Need::Presence(argument))?, role))
    }

    fn classes(&mut self, call: &Aggregation) -> Option<usize> {
        let argument = call
            .argument
            .filter(|own| own.roles().are_among(&[Role::This]) && call.filter.is_none())?;
        self.needs.add(Need::Classes(argument, Order::of_type(argument.type_(), call.collation)?))
    }
}
