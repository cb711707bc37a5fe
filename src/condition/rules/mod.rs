//! The engine's rules for the claims of a part.

mod asked;
mod classes;
mod each;
mod filter;
mod known;
mod total;

pub use asked::Asked;
pub use filter::Filter;

use super::forms::{Claim, Limit, Plan};
use super::keys::Keys;
use super::part::Part;
use super::tuples::Tuples;
use crate::pg::expression::{Role, Test};
use crate::pg::report::{Code, is_of_class};
use crate::pg::subtransaction;
use classes::Classes;
use each::Each;
use hpp_engine::{Control, Result, Rule};
use known::Known;
use std::sync::Arc;
use total::{Amounts, Total};

type Rules<'a> = Vec<Box<dyn Rule + 'a>>;

/// `None` if PostgreSQL must be asked about whole routes instead.
pub fn of<'a>(
    control: &Control,
    part: &'a Part,
    tuples: &'a Tuples<'a>,
    most_edges: usize,
) -> Result<Option<Rules<'a>>> {
    let Some(plan) = &part.plan else { return Ok(None) };
    let make = || make(control, part, plan, tuples, most_edges);
    if !subtransaction::is_possible() {
        return make();
    }
    // A side of a comparison is worked out for every row, also where the rest of the part would have
    // kept it from failing.
    let classes = [
        Code::ERRCODE_DATA_EXCEPTION,
        Code::ERRCODE_CARDINALITY_VIOLATION,
        Code::ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION,
        Code::ERRCODE_PLPGSQL_ERROR,
        Code::ERRCODE_UNDEFINED_FUNCTION,
    ];
    subtransaction::attempt(make, |code| classes.iter().any(|&class| is_of_class(code, class)))
        .unwrap_or(Ok(None))
}

fn make<'a>(
    control: &Control,
    part: &'a Part,
    plan: &'a Plan,
    tuples: &'a Tuples<'a>,
    most_edges: usize,
) -> Result<Option<Rules<'a>>> {
    let with_null = part.has_aggregates && part.roles.has(Role::Previous);
    let Some(keys) = Keys::new(control, &plan.needs.all, tuples, with_null)? else {
        return Ok(None);
    };
    let (known, mut rules): (_, Rules) = (Known { tuples, keys: Arc::new(keys) }, Vec::new());
    for claim in &plan.claims {
        let known = known.clone();
        rules.push(match claim {
            Claim::Each { formula, skips_first } => {
                Box::new(Each::new(known, formula, *skips_first))
            }
            Claim::Any { formula, is_rare } => Box::new(Total::any(known, formula, *is_rare)),
            Claim::Total { summand, filter, limit } => {
                let Some((test, value)) = value_of(tuples, *limit) else { return Ok(None) };
                let Some(amounts) = Amounts::new(control, &known, *summand, *limit, most_edges)?
                else {
                    return Ok(None);
                };
                let judge = (!amounts.is_exact()).then(|| Asked::new(control, part, tuples));
                Box::new(Total::new(known, amounts, filter.as_ref(), (test, value), judge))
            }
            Claim::Classes { column, counts_repeats, limit } => {
                let Some(limit) = value_of(tuples, *limit) else { return Ok(None) };
                Box::new(Classes::new(control, known, *column, *counts_repeats, limit)?)
            }
        });
    }
    Ok(Some(rules))
}

/// `None` for a limit that is not a number, or too large to add to.
fn value_of(tuples: &Tuples, Limit(test, expression): Limit) -> Option<(Test, f64)> {
    let Some(expression) = expression else { return Some((test, 1.0)) };
    // Nothing passes a comparison with NULL.
    let (mut evaluator, mut limit) =
        (tuples.evaluator(&[expression], true, 1), (Test([false; 3]), 0.0));
    evaluator.push(|_, _| None);
    evaluator.run(|result| {
        limit = result[0].map_or(limit, |value| (test, value.as_amount()));
        true
    });
    (!limit.1.is_nan()).then_some((limit.0, limit.1.clamp(-1e300, 1e300)))
}
