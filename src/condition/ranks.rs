//! Integers that compare as the values of two expressions do.

use crate::pg::context::Scratch;
use crate::pg::expression::Order;
use crate::pg::types::{Storage, Type, Value};
use crate::table::Images;
use hpp_engine::runtime::sort_by;
use hpp_engine::{Buf, Control, Result};

pub const NULL: i64 = i64::MIN;
/// What PostgreSQL takes for a value besides its bytes, at the most twice over.
const VALUE_BYTES: usize = 32;

/// The values of one side of a comparison.
pub struct Side {
    pub keys: Buf<i64>,
    /// With these, a key is the number of its value's image until the sides are ranked.
    images: Option<(Storage, Images)>,
    /// False once a value has had no key of its own, and both sides must be sorted.
    pub is_sound: bool,
}

impl Side {
    pub fn new(control: &Control, order: Order, side: usize, is_sorted: bool) -> Self {
        let [left, right] = order.types;
        let are_both = |test: fn(Type) -> bool| test(left) && test(right);
        let has_own_keys = order.is_usual
            && (are_both(Type::is_integer)
                || are_both(Type::is_float)
                || (left == right && left.has_order_keys()));
        let images = (is_sorted || !has_own_keys)
            .then(|| (order.types[side].storage(), Images::new(control)));
        Self { keys: control.buf(), images, is_sound: true }
    }

    /// The keys between the last one and this are NULL.
    #[inline]
    pub fn set(&mut self, control: &Control, place: usize, value: Option<Value>) -> Result<()> {
        let Some(value) = value else { return self.keys.resize(place + 1, NULL) };
        let key = match &mut self.images {
            Some((storage, images)) => {
                storage.with_image(value, |image| images.number(control, image))?.into()
            }
            None => value.order_key().unwrap_or(NULL),
        };
        self.is_sound &= key != NULL;
        self.keys.resize(place, NULL)?;
        self.keys.push(key)
    }

    /// Sorts the left values, which get the odd numbers. A right value that equals none of them
    /// gets the even number in between.
    pub fn rank(
        &mut self,
        control: &Control,
        order: Order,
        right: Option<&mut Self>,
    ) -> Result<()> {
        let Some((storage, images)) = self.images.take() else { return Ok(()) };
        let mut charge = control.budget().reservation();
        charge.resize(2 * images.total_bytes() + VALUE_BYTES * images.count())?;
        Scratch::new().run(|| {
            let (compare, scratch) = (order.comparing_with(0), Scratch::new());
            let compare = |a: &(Value, u32), b: &(Value, u32)| scratch.run(|| compare(a.0, b.0));
            let mut sorted = control.tabulate(images.count(), |number| {
                (storage.value_of(images.get(number as u32)), number as u32)
            })?;
            sort_by(control, &mut sorted, &compare)?;
            let (mut ranks, mut distinct) = (control.filled(sorted.len(), 0)?, control.buf());
            for equal in sorted.chunk_by(|a, b| compare(a, b).is_eq()) {
                control.tick(16 * equal.len())?;
                equal
                    .iter()
                    .for_each(|value| ranks[value.1 as usize] = 2 * distinct.len() as i64 + 1);
                distinct.push(equal[0].0)?;
            }
            self.renumber(control, &ranks)?;
            let Some(right) = right else { return Ok(()) };
            let ((storage, images), compare) =
                (right.images.take().expect("both are sorted"), order.comparing_with(1));
            let ranks = control.tabulate(images.count(), |number| {
                scratch.run(|| {
                    let value = storage.value_of(images.get(number as u32));
                    let place = distinct.binary_search_by(|&left| compare(left, value));
                    place.map_or_else(|before| 2 * before as i64, |equal| 2 * equal as i64 + 1)
                })
            })?;
            right.renumber(control, &ranks)
        })
    }

    fn renumber(&mut self, control: &Control, ranks: &[i64]) -> Result<()> {
        for block in control.blocks(self.keys.len()) {
            let known = self.keys[block?].iter_mut().filter(|key| **key != NULL);
            known.for_each(|key| *key = ranks[*key as usize]);
        }
        Ok(())
    }
}
