//! The different rows that a condition can see, numbered. A row taken backwards may be another.

use super::layout::Layout;
use crate::pg::expression::{BackendOnly, Evaluator, Expression};
use crate::pg::types::Value;
use crate::table::Extras;
use hpp_engine::runtime::Bits;
use hpp_engine::{Control, Result, RouteRows, Step, Stop};

/// So many are handed to PostgreSQL at once.
const BATCH: usize = 256;
const SWAPPED: u32 = 1;
const REVERSE_WEIGHT: u32 = 2;

pub struct Tuples<'a> {
    source: BackendOnly<(&'a Layout, &'a Extras)>,
    /// A number is that of the row's extras, followed by so many bits for the way it is taken.
    way_bits: u32,
    ways: u32,
    /// The number of the row before the first, which is all NULL, and the greatest.
    pub null: u32,
    /// Those that routes can have.
    pub live: Bits,
}

impl<'a> Tuples<'a> {
    pub fn new(
        control: &Control,
        layout: &'a Layout,
        extras: &'a Extras,
        rows: &RouteRows,
        directed: bool,
    ) -> Result<Self> {
        let ways =
            layout.ends.map_or(0, |_| SWAPPED) | layout.weights.map_or(0, |_| REVERSE_WEIGHT);
        let (way_bits, count) = (u32::BITS - ways.leading_zeros(), extras.images.count());
        let null = u32::try_from(count << way_bits).ok().filter(|&null| null < u32::MAX);
        let null = null.ok_or(Stop::AllocationFailed { bytes: count << way_bits })?;
        let live = Bits::new(control, null as usize + 1)?;
        let mut tuples =
            Self { source: BackendOnly::new((layout, extras)), way_bits, ways, null, live };
        for block in control.blocks(rows.len()) {
            for row in block?.map(|row| row as u32) {
                for is_backwards in [false, !directed] {
                    tuples.live.set(tuples.number_of(
                        rows.extra(row) as u32,
                        rows.is_twin(row),
                        is_backwards,
                    ));
                }
            }
        }
        Ok(tuples)
    }

    #[inline]
    fn number_of(&self, extra: u32, is_twin: bool, is_backwards: bool) -> u32 {
        let way =
            (u32::from(is_twin != is_backwards) * SWAPPED) | (u32::from(is_twin) * REVERSE_WEIGHT);
        extra << self.way_bits | way & self.ways
    }

    #[inline]
    pub fn number(&self, step: Step) -> u32 {
        match self.ways {
            0 => step.extra() as u32,
            _ => self.number_of(step.extra() as u32, step.is_twin(), step.is_backwards()),
        }
    }

    pub fn depend_on_way(&self) -> bool {
        self.ways != 0
    }

    pub fn evaluator(
        &self,
        expressions: &[Expression],
        is_of_one_row: bool,
        expected_rows: usize,
    ) -> Evaluator {
        Evaluator::new(&self.source.get().0.columns, expressions, is_of_one_row, expected_rows)
    }

    /// Gives the column at a place of a tuple, in the current memory context.
    pub fn reader(&self) -> impl Fn(u32, usize) -> Option<Value> {
        let &(layout, extras) = self.source.get();
        move |number, place| {
            let way = (number != self.null).then_some(number & self.ways)?;
            extras.value(
                number >> self.way_bits,
                layout.slot(place, way & SWAPPED != 0, way & REVERSE_WEIGHT != 0),
            )
        }
    }

    /// Visits the values of `expressions` for each live tuple, and perhaps the NULL one. Each is
    /// about one row, of whichever role.
    pub fn evaluate(
        &self,
        control: &Control,
        expressions: &[Expression],
        with_null: bool,
        mut visit: impl FnMut(u32, &[Option<Value>]) -> Result<()>,
    ) -> Result<()> {
        let (mut evaluator, value) =
            (self.evaluator(expressions, true, self.null as usize), self.reader());
        let mut numbers = (0..self.null)
            .filter(|&number| self.live.get(number))
            .chain(with_null.then_some(self.null));
        loop {
            let batch: Vec<_> = numbers.by_ref().take(BATCH).collect();
            if batch.is_empty() {
                return Ok(());
            }
            control.tick(32 * batch.len() * expressions.len())?;
            batch.iter().for_each(|&number| evaluator.push(|_, place| value(number, place)));
            let (mut batch, mut outcome) = (batch.into_iter(), Ok(()));
            evaluator.run(|values| {
                outcome = visit(batch.next().expect("each row has one result"), values);
                outcome.is_ok()
            });
            outcome?;
        }
    }

    /// Leaves only those live for which all of `tests` hold. Returns whether there were others.
    pub fn keep_where(&mut self, control: &Control, tests: &[Expression]) -> Result<bool> {
        let (mut kept, mut has_dropped) = (Bits::new(control, self.null as usize + 1)?, false);
        if tests.is_empty() {
            return Ok(false);
        }
        self.evaluate(control, &[Expression::all_of(tests)], false, |number, result| {
            match result[0].and_then(Value::as_boolean) {
                Some(true) => kept.set(number),
                _ => has_dropped = true,
            }
            Ok(())
        })?;
        self.live = kept;
        Ok(has_dropped)
    }
}
