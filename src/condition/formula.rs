//! AND, OR and NOT of tests that each compare the keys of one row with those of another.

use super::keys::{Keys, Need};
use super::ranks::NULL;
use crate::pg::expression::{Expression, Operation, Role, Roles, Shape, Test};

/// Threads work formulas out on small stacks, and each column takes memory for every row.
const MOST_DEPTH: usize = 32;
const MOST_COLUMNS: usize = 256;

/// The tuple in each role.
pub type Cast = [u32; 4];

/// SQL's truth values, in the order in which AND takes the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    Null,
    True,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}

/// A number is that of the first of its columns.
#[derive(Clone)]
pub enum Formula {
    Flag(usize, Role),
    Compare(usize, [Role; 2], Test),
    IsDistinct(usize, [Role; 2]),
    Member(usize, Vec<Role>),
    Not(Box<Self>),
    /// By what it gives for false, NULL and true.
    Is(Box<Self>, [bool; 3]),
    And(Vec<Self>),
    Or(Vec<Self>),
}

/// What the formulas of one part need to know of each row.
#[derive(Default)]
pub struct Needs {
    pub all: Vec<Need>,
    columns: usize,
}

impl Needs {
    /// Returns the need's first column.
    pub fn add(&mut self, need: Need) -> Option<usize> {
        let first = self.columns;
        self.columns += need.expressions().len();
        self.all.push(need);
        (self.columns <= MOST_COLUMNS).then_some(first)
    }

    /// For an expression without aggregates.
    pub fn formula(&mut self, expression: Expression) -> Option<Formula> {
        self.formula_within(expression, MOST_DEPTH)
    }

    fn formula_within(&mut self, expression: Expression, depth: usize) -> Option<Formula> {
        if let Some(role) = expression.roles().single() {
            return Some(Formula::Flag(self.add(Need::Truth(expression))?, role));
        }
        let depth = depth.checked_sub(1)?;
        let mut each = |parts: Vec<_>| {
            parts
                .into_iter()
                .map(|part| self.formula_within(part, depth))
                .collect::<Option<Vec<_>>>()
        };
        Some(match expression.shape() {
            Shape::And(parts) => Formula::And(each(parts)?),
            Shape::Or(parts) => Formula::Or(each(parts)?),
            Shape::Not(part) => self.formula_within(part, depth)?.negated(),
            Shape::Is(part, results) => {
                Formula::Is(self.formula_within(part, depth)?.into(), results)
            }
            Shape::Comparison(operation) => self.comparison(operation)?,
            Shape::IsDistinct(operation) => match self.comparison(operation)? {
                Formula::Compare(column, roles, Test::EQUAL) => Formula::IsDistinct(column, roles),
                _ => return None,
            },
            Shape::Membership(membership) => {
                let roles = membership
                    .keys
                    .iter()
                    .map(|key| key.0.roles().single())
                    .collect::<Option<_>>()?;
                Formula::Member(self.add(Need::Members(membership))?, roles)
            }
            Shape::Aggregation(_) | Shape::Other => return None,
        })
    }

    pub fn comparison(&mut self, Operation { sides, test, order }: Operation) -> Option<Formula> {
        let roles = [sides[0].roles().single()?, sides[1].roles().single()?];
        let order = if test == test.swapped() { order.for_equality() } else { order };
        Some(Formula::Compare(self.add(Need::Ranks(sides, order))?, roles, test))
    }
}

impl Formula {
    pub fn negated(self) -> Self {
        Self::Not(self.into())
    }

    pub fn not_false(self) -> Self {
        Self::Is(self.into(), [false, true, true])
    }

    pub fn not_true(self) -> Self {
        Self::Is(self.into(), [true, true, false])
    }

    pub fn roles(&self) -> Roles {
        Roles::of(Role::ALL.into_iter().filter(|&role| self.reads(role)))
    }

    fn reads(&self, role: Role) -> bool {
        match self {
            Self::Flag(_, own) => *own == role,
            Self::Compare(_, roles, _) | Self::IsDistinct(_, roles) => roles.contains(&role),
            Self::Member(_, roles) => roles.contains(&role),
            Self::Not(part) | Self::Is(part, _) => part.reads(role),
            Self::And(parts) | Self::Or(parts) => parts.iter().any(|part| part.reads(role)),
        }
    }

    #[inline]
    pub fn holds(&self, keys: &Keys, cast: &Cast) -> bool {
        match self {
            Self::And(parts) => parts.iter().all(|part| part.truth(keys, cast) == Truth::True),
            _ => self.truth(keys, cast) == Truth::True,
        }
    }

    #[inline(always)]
    fn truth(&self, keys: &Keys, cast: &Cast) -> Truth {
        let pair = |column: usize, roles: &[Role; 2]| {
            [
                keys.get(column, cast[roles[0] as usize]),
                keys.get(column + 1, cast[roles[1] as usize]),
            ]
        };
        match self {
            Self::Flag(column, role) => keys
                .known(*column, cast[*role as usize])
                .map_or(Truth::Null, |flag| (flag == 1).into()),
            Self::Compare(column, roles, test) => match pair(*column, roles) {
                [NULL, _] | [_, NULL] => Truth::Null,
                [left, right] => test.holds(left.cmp(&right)).into(),
            },
            Self::IsDistinct(column, roles) => {
                let [left, right] = pair(*column, roles);
                (left != right).into()
            }
            _ => self.truth_of_parts(keys, cast),
        }
    }

    fn truth_of_parts(&self, keys: &Keys, cast: &Cast) -> Truth {
        let truth = |part: &Self| part.truth(keys, cast);
        match self {
            Self::Member(column, roles) => {
                keys.are_members(*column, roles.iter().map(|&role| cast[role as usize])).into()
            }
            Self::Not(part) => [Truth::True, Truth::Null, Truth::False][truth(part) as usize],
            Self::Is(part, results) => results[truth(part) as usize].into(),
            Self::And(parts) => parts.iter().map(truth).min().unwrap_or(Truth::True),
            Self::Or(parts) => parts.iter().map(truth).max().unwrap_or(Truth::False),
            _ => truth(self),
        }
    }
}
