//! What the rules of one part know of each tuple: columns of integers that PostgreSQL has filled.

use super::ranks::{NULL, Side};
use super::tuples::Tuples;
use crate::pg::expression::{Evaluator, Expression, Membership, Order};
use crate::pg::types::Value;
use hpp_engine::runtime::{Table, mix};
use hpp_engine::{Buf, Control, Result};

/// Each expression is about one row.
pub enum Need {
    /// 0, 1 or NULL.
    Truth(Expression),
    /// 1 unless it is NULL.
    Presence(Expression),
    /// The bits of a float.
    Number(Expression),
    /// Two columns, which compare as the two sides do.
    Ranks([Expression; 2], Order),
    /// Equal where the values are.
    Classes(Expression, Order),
    /// A column for each key, and the set of the query's rows in the same terms.
    Members(Membership),
}

impl Need {
    pub fn expressions(&self) -> Vec<Expression> {
        match self {
            Self::Truth(one) | Self::Presence(one) | Self::Number(one) | Self::Classes(one, _) => {
                vec![*one]
            }
            Self::Ranks(both, _) => both.to_vec(),
            Self::Members(membership) => membership.keys.iter().map(|key| key.0).collect(),
        }
    }
}

pub struct Keys {
    /// In the order of the needs.
    columns: Vec<Buf<i64>>,
    /// By the first column of their keys.
    sets: Vec<(usize, Set)>,
}

enum Collector {
    Plain(fn(Value) -> i64, Buf<i64>),
    Compared(Box<Side>),
}

impl Keys {
    /// `None` if the rules cannot be exact with these values.
    pub fn new(
        control: &Control,
        needs: &[Need],
        tuples: &Tuples,
        with_null: bool,
    ) -> Result<Option<Self>> {
        let (mut is_sorted, mut keys) = (vec![false; needs.len()], None);
        while keys.is_none() {
            keys = Self::attempt(control, needs, tuples, with_null, &mut is_sorted)?;
        }
        Ok(keys.filter(|keys: &Self| keys.sets.iter().all(|set| set.1.is_exact)))
    }

    /// `None` if more of the needs have been found to take sorting.
    fn attempt(
        control: &Control,
        needs: &[Need],
        tuples: &Tuples,
        with_null: bool,
        is_sorted: &mut [bool],
    ) -> Result<Option<Self>> {
        let mut collectors = Vec::new();
        for (need, &is_sorted) in needs.iter().zip(&*is_sorted) {
            let compared = |order, side| {
                Collector::Compared(Side::new(control, order, side, is_sorted).into())
            };
            let plain = |key: fn(Value) -> i64| Collector::Plain(key, control.buf());
            match *need {
                Need::Truth(_) => {
                    collectors.push(plain(|value| (value.as_boolean() == Some(true)).into()))
                }
                Need::Presence(_) => collectors.push(plain(|_| 1)),
                Need::Number(_) => {
                    collectors.push(plain(|value| (value.as_amount() + 0.0).to_bits() as i64))
                }
                Need::Ranks(_, order) => {
                    collectors.extend([compared(order, 0), compared(order, 1)])
                }
                Need::Classes(_, order) => collectors.push(compared(order, 0)),
                Need::Members(ref membership) => {
                    collectors.extend(membership.keys.iter().map(|key| compared(key.1, 0)))
                }
            }
        }
        let (expressions, count): (Vec<_>, _) =
            (needs.iter().flat_map(Need::expressions).collect(), tuples.null as usize + 1);
        let mut nulls = vec![false; collectors.len()];
        for collector in &mut collectors {
            collector.keys().reserve(count)?;
        }
        if !expressions.is_empty() {
            tuples.evaluate(control, &expressions, with_null, |number, values| {
                for ((collector, &value), has_null) in
                    collectors.iter_mut().zip(values).zip(&mut nulls)
                {
                    *has_null |= value.is_none();
                    match collector {
                        Collector::Plain(key, keys) => {
                            keys.resize_reserved(number as usize, NULL);
                            keys.push_reserved(value.map_or(NULL, *key));
                        }
                        Collector::Compared(side) => side.set(control, number as usize, value)?,
                    }
                }
                Ok(())
            })?;
        }
        let (mut sets, mut first, mut is_sound) = (Vec::new(), 0, true);
        for (need, is_sorted) in needs.iter().zip(is_sorted) {
            let own = first..first + need.expressions().len();
            let mut sides: Vec<_> =
                collectors[own.clone()].iter_mut().filter_map(Collector::side).collect();
            let mut listed = match need {
                Need::Members(membership) => members(control, membership, *is_sorted)?,
                _ => Vec::new(),
            };
            if !(sides.iter().all(|side| side.is_sound) && listed.iter().all(|side| side.is_sound))
            {
                (*is_sorted, is_sound) = (true, false);
            }
            match (need, &mut sides[..]) {
                _ if !is_sound => {}
                (Need::Ranks(_, order), [left, right]) => {
                    left.rank(control, *order, Some(right))?
                }
                (Need::Classes(_, order), [only]) => {
                    only.rank(control, order.for_equality(), None)?
                }
                (Need::Members(membership), sides) => {
                    for ((own, listed), key) in
                        sides.iter_mut().zip(&mut listed).zip(&membership.keys)
                    {
                        own.rank(control, key.1.for_equality(), Some(listed))?;
                    }
                    let mut set =
                        Set::new(control, listed.into_iter().map(|side| side.keys).collect())?;
                    set.is_exact = !membership.minds_nulls
                        || (set.is_exact && !nulls[own.clone()].contains(&true));
                    sets.push((first, set));
                }
                _ => {}
            }
            first = own.end;
        }
        let mut columns: Vec<_> =
            collectors.iter_mut().map(|collector| collector.keys().take()).collect();
        columns.iter_mut().try_for_each(|column| column.resize(count, NULL))?;
        Ok(is_sound.then_some(Self { columns, sets }))
    }

    #[inline]
    pub fn get(&self, column: usize, tuple: u32) -> i64 {
        self.columns[column][tuple as usize]
    }

    #[inline]
    pub fn known(&self, column: usize, tuple: u32) -> Option<i64> {
        Some(self.get(column, tuple)).filter(|&key| key != NULL)
    }

    #[inline]
    pub fn number(&self, column: usize, tuple: u32) -> Option<f64> {
        self.known(column, tuple).map(|bits| f64::from_bits(bits as u64))
    }

    /// Whether the keys of `tuples`, in the columns from `first` on, are a row of their set.
    #[inline]
    pub fn are_members(&self, first: usize, tuples: impl Iterator<Item = u32> + Clone) -> bool {
        let set = self.sets.iter().find(|set| set.0 == first).expect("the need has a set");
        set.1.has((first..).zip(tuples).map(|(column, tuple)| self.get(column, tuple)))
    }
}

impl Collector {
    fn keys(&mut self) -> &mut Buf<i64> {
        match self {
            Self::Plain(_, keys) => keys,
            Self::Compared(side) => &mut side.keys,
        }
    }

    fn side(&mut self) -> Option<&mut Side> {
        if let Self::Compared(side) = self { Some(side) } else { None }
    }
}

fn members(control: &Control, membership: &Membership, is_sorted: bool) -> Result<Vec<Side>> {
    let mut sides: Vec<_> =
        membership.keys.iter().map(|key| Side::new(control, key.1, 1, is_sorted)).collect();
    let mut outcome = Ok(());
    Evaluator::of_members(membership).run(|values| {
        let add =
            |(side, &value): (&mut Side, &Option<Value>)| side.set(control, side.keys.len(), value);
        outcome = control.tick(32).and_then(|()| sides.iter_mut().zip(values).try_for_each(add));
        outcome.is_ok()
    });
    outcome.map(|()| sides)
}

/// Rows of keys, without those that have a NULL.
struct Set {
    columns: Vec<Buf<i64>>,
    rows: Table<usize>,
    /// False where a NULL would have to be told from a miss.
    is_exact: bool,
}

impl Set {
    fn new(control: &Control, columns: Vec<Buf<i64>>) -> Result<Self> {
        let mut set = Self { columns, rows: Table::new(control), is_exact: true };
        for row in 0..set.columns[0].len() {
            control.tick(16)?;
            let keys = |row: usize| set.columns.iter().map(move |column| column[row]);
            if keys(row).any(|key| key == NULL) {
                set.is_exact = false;
            } else if !set.has(keys(row)) {
                set.rows.insert(control, row, |&row| hash(keys(row)))?;
            }
        }
        Ok(set)
    }

    #[inline]
    fn has(&self, keys: impl Iterator<Item = i64> + Clone) -> bool {
        let is_it = |&row: &usize| self.columns.iter().map(|column| column[row]).eq(keys.clone());
        self.rows.find(hash(keys.clone()), is_it).is_some()
    }
}

#[inline]
fn hash(keys: impl Iterator<Item = i64>) -> u64 {
    keys.fold(0, |hash, key| mix(hash.rotate_left(7) ^ key as u64))
}
