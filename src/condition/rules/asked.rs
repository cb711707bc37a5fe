//! PostgreSQL is asked about each whole route that could enter the answer.
//!
//! Of a part without aggregates, the rows that broke it are remembered, and no search takes them
//! together again (nogood recording). Of any other a fingerprint of the route is, as a search may come
//! back to it.

use super::known::{casts, last_cast};
use crate::condition::formula::Cast;
use crate::condition::part::Part;
use crate::condition::tuples::Tuples;
use crate::once::remark;
use crate::pg::expression::Role::{self, Last, Previous, This};
use crate::pg::expression::{BackendOnly, Evaluator, Roles};
use crate::pg::text::abbreviate;
use crate::pg::types::Value;
use crate::text;
use hpp_engine::runtime::{Table, mix};
use hpp_engine::{Control, Relaxation, Result, Rule, Steps};
use std::cell::RefCell;
use std::sync::{PoisonError, RwLock};
use xxhash_rust::xxh3::xxh3_128;

/// After so many routes the caller is told why the search is slow.
const MANY_ROUTES: u64 = 10_000;
/// Makes the planner expect that a subquery is run again and again.
const EXPECTED_ROWS: usize = 1000;
/// So many nogoods are kept, and as many again as there are tuples.
const LEAST_NOGOODS: usize = 1 << 20;

pub struct Asked<'a> {
    tuples: &'a Tuples<'a>,
    roles: Roles,
    /// Whether it is about each row, and not the last.
    has_nogoods: bool,
    nogoods: RwLock<(Table<Cast>, usize)>,
    part: BackendOnly<(&'a Part, RefCell<Option<Evaluator>>)>,
}

impl<'a> Asked<'a> {
    pub fn new(control: &Control, part: &'a Part, tuples: &'a Tuples<'a>) -> Self {
        Self {
            tuples,
            roles: part.roles,
            has_nogoods: !part.has_aggregates && !part.roles.has(Last),
            nogoods: RwLock::new((Table::new(control), 0)),
            part: BackendOnly::new((part, RefCell::new(None))),
        }
    }

    /// Plans it at once, so that a missing right is an error even if no route comes up.
    pub fn prepared(self) -> Self {
        self.with_evaluator(|_| ());
        self
    }

    pub fn reads_only_this(&self) -> bool {
        self.roles.are_among(&[This])
    }

    fn with_evaluator<T>(&self, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        let (part, evaluator) = self.part.get();
        let make = || self.tuples.evaluator(&[part.conjunct.expression], false, EXPECTED_ROWS);
        work(evaluator.borrow_mut().get_or_insert_with(make))
    }

    #[inline]
    fn as_read(&self, cast: Cast) -> Cast {
        Role::ALL.map(|role| if self.roles.has(role) { cast[role as usize] } else { 0 })
    }

    #[inline]
    fn is_nogood(&self, cast: Cast) -> bool {
        self.knows(self.as_read(cast))
    }

    #[inline]
    fn knows(&self, key: Cast) -> bool {
        let nogoods = self.nogoods.read().unwrap_or_else(PoisonError::into_inner);
        nogoods.1 > 0 && nogoods.0.find(hash(&key), |known| *known == key).is_some()
    }

    /// That two agree by chance is far less likely than a fault of the hardware.
    fn fingerprint(&self, route: Steps) -> Cast {
        let bytes: Vec<_> =
            route.iter().flat_map(|step| self.tuples.number(step).to_le_bytes()).collect();
        let hash = xxh3_128(&bytes);
        std::array::from_fn(|word| (hash >> (32 * word)) as u32)
    }

    fn remember(&self, control: &Control, key: Cast) {
        let is_new = !self.knows(key);
        let (known, count) = &mut *self.nogoods.write().unwrap_or_else(PoisonError::into_inner);
        // Without room for it, the search is only slower.
        let has_room = control.budget().available() / 8 > *count * size_of::<Cast>();
        if is_new
            && has_room
            && *count < LEAST_NOGOODS + self.tuples.null as usize
            && known.insert(control, key, hash).is_ok()
        {
            *count += 1;
        }
    }
}

fn hash(cast: &Cast) -> u64 {
    cast.iter().fold(0, |hash, &tuple| mix(hash << 32 ^ hash >> 32 ^ u64::from(tuple)))
}

impl Rule for Asked<'_> {
    /// A search may still be below a pair of rows that has since turned out to be a nogood.
    fn extends(&self, steps: Steps, work: &mut u64) -> bool {
        const RECENT: usize = 32;
        match steps.iter().len() {
            _ if !self.has_nogoods => true,
            edges @ ..=RECENT => {
                *work += 8 * edges as u64;
                !casts(self.tuples, steps).any(|cast| self.is_nogood(cast))
            }
            _ => !self.is_nogood(last_cast(self.tuples, steps)),
        }
    }

    fn accepts(&self, control: &Control, route: Steps) -> Result<bool> {
        let fingerprint = (!self.has_nogoods).then(|| self.fingerprint(route));
        if fingerprint.is_some_and(|key| self.knows(key)) {
            return Ok(false);
        }
        control.tick(256 + 64 * route.iter().len())?;
        control.join_threads();
        let (part, value, mut broken) = (self.part.get().0, self.tuples.reader(), Vec::new());
        let skipped = usize::from(!part.has_aggregates && self.roles.has(Previous));
        let mut rows = casts(self.tuples, route).skip(skipped);
        self.with_evaluator(|evaluator| {
            rows.clone()
                .for_each(|cast| evaluator.push(|role, place| value(cast[role as usize], place)));
            evaluator.run(|result| {
                broken.extend(
                    rows.next().filter(|_| result[0].and_then(Value::as_boolean) != Some(true)),
                );
                broken.is_empty()
            });
        });
        let Some(&cast) = broken.first() else { return Ok(true) };
        self.remember(control, fingerprint.unwrap_or(self.as_read(cast)));
        if part.rejected.replace(part.rejected.get() + 1) + 1 == MANY_ROUTES {
            let quoted = abbreviate(&part.conjunct.text, 500);
            remark(
                &format!("slow part {}", String::from_utf8_lossy(&quoted)),
                text![
                    "this part of condition is checked on whole routes, and has ruled out ",
                    MANY_ROUTES.to_string(),
                    " so far: ",
                    quoted
                ],
                "A search is much quicker if it can keep to a part as it goes: compare something of one row with something of prev or first, or a sum or a count with a value.",
            );
        }
        Ok(false)
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        if self.has_nogoods && self.roles.are_among(&[This, Previous]) && self.roles.has(Previous) {
            relaxation.pairs.push(Box::new(|previous, step| {
                !self.is_nogood([self.tuples.number(step), self.tuples.number(previous), 0, 0])
            }));
        }
    }
}
