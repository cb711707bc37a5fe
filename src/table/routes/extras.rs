//! The columns that a condition reads. Rows that agree in all of them share a number.

use crate::pg::types::{Storage, Type, Value};
use crate::table::images::Images;
use hpp_engine::{Buf, Control, Key, Result};

/// A value comes after one byte with its length, or one of these.
const NULL: u8 = u8::MAX;
const LONG: u8 = u8::MAX - 1;

pub struct Extras {
    storages: Vec<Storage>,
    pub images: Images,
    packed: Buf<u8>,
}

impl Extras {
    pub fn new(control: &Control, types: impl Iterator<Item = Type>) -> Self {
        let storages = types.map(|type_| type_.base().storage()).collect();
        Self { storages, images: Images::new(control), packed: control.buf() }
    }

    /// For other rows of the same table.
    pub fn another(&self, control: &Control) -> Self {
        Self {
            storages: self.storages.clone(),
            images: Images::new(control),
            packed: control.buf(),
        }
    }

    #[inline]
    pub fn key(&mut self, control: &Control, values: &[Option<Value>]) -> Result<Key> {
        let packed = &mut self.packed;
        packed.clear();
        for (storage, value) in self.storages.iter().zip(values) {
            let Some(value) = *value else {
                packed.push(NULL)?;
                continue;
            };
            storage.with_image(value, |image| {
                packed.push(image.len().min(LONG.into()) as u8)?;
                if image.len() >= LONG.into() {
                    packed.extend_from_slice(&(image.len() as u32).to_le_bytes())?;
                }
                packed.extend_from_slice(image)
            })?;
        }
        self.images.number(control, packed).map(Key::from)
    }

    /// In the current memory context.
    #[inline]
    pub fn value(&self, key: u32, column: usize) -> Option<Value> {
        let (mut rest, mut image) = (self.images.get(key), None);
        for _ in 0..=column {
            let length = match *rest.split_off_first()? {
                NULL => None,
                LONG => Some(u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?) as usize),
                length => Some(length.into()),
            };
            image = length.and_then(|length| rest.split_off(..length));
        }
        image.map(|image| self.storages[column].value_of(image))
    }
}
