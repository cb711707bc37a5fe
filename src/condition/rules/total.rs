//! A sum or a count over a route's rows keeps to a limit.
//!
//! It is added up in floats. Where rounding could change the verdict, PostgreSQL gives that.

use super::asked::Asked;
use super::known::{Known, ORDERLESS, casts};
use crate::condition::forms::Limit;
use crate::condition::formula::{Cast, Formula};
use crate::pg::expression::Role::{Last, Previous, This};
use crate::pg::expression::Test;
use crate::pg::types::Type;
use hpp_engine::{Control, OfPair, Relaxation, Resource, Result, Rule, Shortcuts, Step, Steps};

/// What a row adds if it counts.
pub struct Amounts {
    /// Absent for a count.
    column: Option<usize>,
    /// The least and the greatest, with zero between them.
    range: [f64; 2],
    /// Each addition, here or in PostgreSQL, is off by at most this share. Zero for whole numbers.
    rounding: f64,
    /// Whether PostgreSQL's own sum depends on the order of the rows.
    is_of_floats: bool,
    most_edges: f64,
}

impl Amounts {
    const ONES: Self = Self {
        column: None,
        range: [0.0, 1.0],
        rounding: 0.0,
        is_of_floats: false,
        most_edges: 0.0,
    };

    /// `None` unless all are finite, with room to add them up.
    pub fn new(
        control: &Control,
        known: &Known,
        summand: Option<(usize, Type)>,
        limit: Limit,
        most_edges: usize,
    ) -> Result<Option<Self>> {
        let (mut amounts, mut are_whole) =
            (Self { most_edges: most_edges as f64, ..Self::ONES }, true);
        if let Some((column, type_)) = summand {
            let [mut least, mut most] = [0.0f64; 2];
            for block in control.blocks(known.tuples.null as usize) {
                for amount in block?.filter_map(|tuple| known.keys.number(column, tuple as u32)) {
                    if amount.is_nan() || amount.abs() > 1e280 {
                        return Ok(None);
                    }
                    (least, most, are_whole) =
                        (least.min(amount), most.max(amount), are_whole && amount.fract() == 0.0);
                }
            }
            are_whole &= ![Type::NUMERIC, Type::FLOAT4].contains(&type_)
                && most.max(-least) * amounts.most_edges < 2f64.powi(52);
            amounts = Self {
                column: Some(column),
                range: [least, most],
                is_of_floats: type_.is_float() && !are_whole,
                ..amounts
            };
        }
        let is_short = summand.is_some_and(|summand| summand.1 == Type::FLOAT4);
        if !are_whole || limit.1.is_some_and(|limit| limit.without_cast().type_() == Type::NUMERIC)
        {
            amounts.rounding = 2.0 * if is_short { f32::EPSILON.into() } else { f64::EPSILON };
        }
        Ok(Some(amounts))
    }

    pub fn is_exact(&self) -> bool {
        self.rounding == 0.0
    }

    /// By how much a sum of `terms` with this total `size` may be off.
    fn error(&self, terms: f64, size: f64) -> f64 {
        if self.is_exact() { 0.0 } else { self.rounding * (terms + 2.0) * size + f64::MIN_POSITIVE }
    }
}

pub struct Total<'a> {
    known: Known<'a>,
    amounts: Amounts,
    filter: Option<&'a Formula>,
    test: Test,
    limit: f64,
    /// Of the whole part.
    judge: Option<Asked<'a>>,
    is_worth_counting: bool,
}

impl<'a> Total<'a> {
    pub fn new(
        known: Known<'a>,
        amounts: Amounts,
        filter: Option<&'a Formula>,
        (test, limit): (Test, f64),
        judge: Option<Asked<'a>>,
    ) -> Self {
        Self { known, amounts, filter, test, limit, judge, is_worth_counting: true }
    }

    pub fn any(known: Known<'a>, formula: &'a Formula, is_rare: bool) -> Self {
        Self {
            is_worth_counting: is_rare,
            ..Self::new(known, Amounts::ONES, Some(formula), (Test::AT_LEAST, 1.0), None)
        }
    }

    /// `None` if the row does not count.
    #[inline]
    fn term(&self, cast: Cast) -> Option<f64> {
        let counts = self.filter.is_none_or(|filter| self.known.holds(filter, cast));
        counts.then(|| self.amount(cast[0]))?
    }

    #[inline]
    fn amount(&self, tuple: u32) -> Option<f64> {
        self.amounts.column.map_or(Some(1.0), |column| self.known.keys.number(column, tuple))
    }

    fn reads_only(&self, roles: &[crate::pg::expression::Role]) -> bool {
        self.filter.is_none_or(|filter| filter.roles().are_among(roles))
    }

    /// The most that the total times `sign` can be in a valid route, if there is a most, and whether
    /// a row can lower it.
    fn bound(&self, sign: f64) -> Option<(f64, bool)> {
        let (Test([_, allows_equal, allows_more]), limit) =
            (if sign > 0.0 { self.test } else { self.test.swapped() }, sign * self.limit);
        let Amounts { range: [least, most], most_edges, .. } = self.amounts;
        let has_gains = (sign * least).min(sign * most) < 0.0;
        let size =
            if has_gains { most_edges * most.max(-least) + limit.abs() } else { 2.0 * limit.abs() };
        let bound = match self.amounts.is_exact() {
            true if allows_equal => limit.floor(),
            true => limit.ceil() - 1.0,
            false => limit + 2.0 * self.amounts.error(most_edges, size),
        };
        (!allows_more && self.is_worth_counting).then_some((bound.min(f64::MAX), has_gains))
    }

    fn resource(&self, sign: f64) -> Option<Resource<'_>> {
        let ((most, has_gains), tuples) = (self.bound(sign)?, self.known.tuples);
        if self.reads_only(&[This]) {
            let amount = Box::new(move |step: Step| {
                sign * self.term([tuples.number(step); 4]).unwrap_or(0.0) + 0.0
            });
            return Some(Resource { most, amount, surcharge: None, has_gains });
        }
        // A row is taken to count if that is good for the route, until the row before it is known.
        let filter = self.filter.filter(|_| self.reads_only(&[This, Previous]))?;
        let signed = move |step: Step| sign * self.amount(tuples.number(step)).unwrap_or(0.0);
        let surcharge: OfPair<f64> = Box::new(move |previous, step| {
            let own = signed(step);
            if self.known.holds_for(filter, previous, step) {
                own.max(0.0)
            } else {
                (-own).max(0.0)
            }
        });
        Some(Resource {
            most,
            amount: Box::new(move |step| signed(step).min(0.0) + 0.0),
            surcharge: Some(surcharge),
            has_gains,
        })
    }
}

impl Rule for Total<'_> {
    /// For a filter that reads the first row, which no resource can.
    fn extends(&self, steps: Steps, work: &mut u64) -> bool {
        if self.reads_only(&[This, Previous])
            || self.filter.is_some_and(|filter| filter.roles().has(Last))
        {
            return true;
        }
        *work += 4 * steps.iter().len() as u64;
        let total: f64 = casts(self.known.tuples, steps).filter_map(|cast| self.term(cast)).sum();
        [1.0, -1.0].into_iter().all(|sign| {
            self.bound(sign).is_none_or(|(most, has_gains)| has_gains || sign * total <= most)
        })
    }

    fn accepts(&self, control: &Control, route: Steps) -> Result<bool> {
        let terms = casts(self.known.tuples, route).filter_map(|cast| self.term(cast));
        let [count, total, size] = terms.fold([0.0; 3], |[count, total, size], term| {
            [count + 1.0, total + term, size + term.abs()]
        });
        // The sum of no rows is NULL.
        if count == 0.0 && self.amounts.column.is_some() {
            return Ok(false);
        }
        match &self.judge {
            Some(judge)
                if (total - self.limit).abs()
                    <= self.amounts.error(count, size + self.limit.abs()) =>
            {
                judge.accepts(control, route)
            }
            _ => Ok(self.test.holds(total.total_cmp(&(self.limit + 0.0)))),
        }
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        relaxation.resources.extend([1.0, -1.0].into_iter().filter_map(|sign| self.resource(sign)));
    }

    fn bears(&self) -> Shortcuts {
        let is_orderless = self.reads_only(&[This])
            && !self.amounts.is_of_floats
            && self.judge.as_ref().is_none_or(Asked::reads_only_this);
        if is_orderless { ORDERLESS } else { Shortcuts::NONE }
    }
}
