//! A route's costs add up to no more than a budget.

use crate::model::request::Request;
use crate::model::rule::{Relaxation, Resource, Rule, Shortcuts};
use crate::model::steps::{Step, Steps};
use crate::model::weight::exact_sum;
use crate::runtime::{Control, Result};

/// A route's cost may be over the budget by this share of it.
const TOLERANCE: f64 = 5e-13;

pub struct CostBudget(f64);

impl CostBudget {
    pub fn of(request: &Request) -> Option<Self> {
        request.options.budget.filter(|&budget| budget < f64::INFINITY).map(Self)
    }

    /// It stays finite.
    fn stretched(&self, share: f64) -> f64 {
        (self.0 * (1.0 + share)).min(f64::MAX).max(self.0).max(f64::MIN)
    }
}

impl Rule for CostBudget {
    fn accepts(&self, _: &Control, route: Steps) -> Result<bool> {
        Ok(exact_sum(route.iter().map(Step::cost)) <= self.stretched(TOLERANCE))
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        relaxation.resources.push(Resource {
            most: self.stretched(2.0 * TOLERANCE),
            amount: Box::new(|step| step.cost()),
            surcharge: None,
            has_gains: false,
        });
    }

    fn bears(&self) -> Shortcuts {
        Shortcuts { any_rows: false, ..Shortcuts::ALL }
    }
}
