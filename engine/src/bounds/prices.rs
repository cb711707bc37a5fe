//! Lagrangian relaxation: walks pay for what paths may not do.
//!
//! Each *item*, such as a visit to some node, has a *price*, its Lagrange multiplier, and a valid
//! path uses no more of it than an allowance. Every walk pays for what it uses and is refunded the
//! allowances, so it bounds the valid paths under any prices.
//! Subgradient steps raise the prices of what the best walk overuses.

use crate::runtime::{Buf, Control, Numbering, Result};
use crate::tuning;

pub struct Prices {
    items: Numbering,
    prices: Buf<f64>,
}

/// The best walk under some prices.
pub struct BestWalk {
    pub value: f64,
    /// The sum of its scores' magnitudes.
    pub size: f64,
    /// Items and amounts. An item may come more than once.
    pub uses: Buf<(u64, f64)>,
}

impl Prices {
    pub fn new(control: &Control) -> Self {
        Self { items: Numbering::new(control), prices: control.buf() }
    }

    pub fn of(&self, item: u64) -> f64 {
        self.items.get(item).and_then(|item| self.prices.get(item as usize)).copied().unwrap_or(0.0)
    }

    /// The items that have a price.
    pub fn iter(&self) -> impl Iterator<Item = (u64, f64)> {
        let all = self.items.keys().iter().copied().zip(self.prices.iter().copied());
        all.filter(|item| item.1 > 0.0)
    }

    pub fn are_set(&self) -> bool {
        self.iter().next().is_some()
    }

    /// A valid path pays no more than the `refund`, so this much covers the rounding of prices too.
    pub fn with_rounding(&self, refund: f64, length: usize) -> f64 {
        refund * (1.0 + (4 * length + self.prices.len() + 8) as f64 * f64::EPSILON)
    }

    /// Looks for the prices under which the best walk is worth least, for about `work` or until
    /// that is `floor`.
    pub fn tune(
        &mut self,
        control: &Control,
        (floor, work): (f64, u64),
        allowance: impl Fn(u64) -> f64,
        mut best_walk: impl FnMut(&Self) -> Result<BestWalk>,
    ) -> Result<()> {
        let until = control.work().saturating_add(work);
        let (mut least, mut best_prices) = (f64::INFINITY, control.buf());
        // How far below the least value so far a step aims.
        let (mut reach, mut failures) = (f64::INFINITY, 0);
        let mut direction = control.buf();
        for _ in 0..tuning::SUBGRADIENT_STEPS {
            let walk = best_walk(self)?;
            failures += 1;
            if walk.value < least {
                (least, failures) = (walk.value, 0);
                best_prices = control.tabulate(self.prices.len(), |item| self.prices[item])?;
            }
            if least <= floor || control.work() >= until {
                break;
            }
            if failures == tuning::SUBGRADIENT_PATIENCE {
                (reach, failures) = (reach / 2.0, 0);
            }
            reach = reach.min(2.0 * (least - floor)).min(walk.size / 4.0);
            let length = self.turn(control, &walk.uses, &allowance, &mut direction)?;
            let step = (walk.value - least + reach) / length;
            if !step.is_normal() {
                break;
            }
            for (price, change) in self.prices.iter_mut().zip(direction.iter()) {
                *price = (*price + step * change).clamp(0.0, tuning::HIGHEST_PRICE);
            }
        }
        self.prices = best_prices;
        Ok(())
    }

    /// Turns `direction` towards what is overused. Returns its squared length.
    fn turn(
        &mut self,
        control: &Control,
        uses: &[(u64, f64)],
        allowance: impl Fn(u64) -> f64,
        direction: &mut Buf<f64>,
    ) -> Result<f64> {
        control.tick(8 * uses.len() + self.items.keys().len())?;
        uses.iter().try_for_each(|&(item, _)| self.items.number(control, item).map(drop))?;
        let items = self.items.keys();
        self.prices.resize(items.len(), 0.0)?;
        direction.resize(items.len(), 0.0)?;
        for (change, &item) in direction.iter_mut().zip(items) {
            *change = tuning::SUBGRADIENT_MEMORY * *change - allowance(item);
        }
        for &(item, amount) in uses {
            self.items.get(item).into_iter().for_each(|item| direction[item as usize] += amount);
        }
        for (change, _) in direction.iter_mut().zip(&*self.prices).filter(|item| *item.1 == 0.0) {
            *change = change.max(0.0);
        }
        Ok(direction.iter().map(|change| change * change).sum())
    }
}
