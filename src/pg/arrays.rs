//! Writes the arrays of result rows in one piece, without a call to PostgreSQL for each element.
//!
//! pgrx makes such a call to turn a `Vec` into an array, and takes text only as UTF-8.

use super::backend::check_for_interrupts;
use super::heap::out_of_memory;
use super::report::{Code, Report};
use super::text::to_varlena;
use super::types::{Type, Value};
use pgrx::pg_sys;

const DATA_OFFSET_AT: usize = 4;
const COUNT_AT: usize = 12;
/// A row with such an array is still within PostgreSQL's 1 GB for a value.
const MOST_BYTES: usize = (1 << 30) - (1 << 16);

/// The bytes of a one-dimensional array, but for its length.
#[derive(Default)]
pub struct ArrayWriter(Vec<u8>);

impl ArrayWriter {
    /// A `text[]` in the current memory context. It holds the texts that `print` passes on.
    pub fn texts<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        print: impl FnMut(T, &mut dyn FnMut(&[u8])),
    ) -> Value {
        self.begin(Type::TEXT);
        let count = self.append_texts(items, print);
        self.finish(count, Type::TEXT_ARRAY)
    }

    /// Like `texts`, with a NULL for each `None`. `print` must pass on one text for each item.
    pub fn texts_or_nulls<T>(
        &mut self,
        items: impl Iterator<Item = Option<T>> + Clone,
        print: impl FnMut(T, &mut dyn FnMut(&[u8])),
    ) -> Value {
        self.begin(Type::TEXT);
        let (count, present) = (items.clone().count(), items.clone().flatten().count());
        if present < count {
            let mut bitmap = vec![0; count.div_ceil(64) * 8];
            for (place, item) in items.clone().enumerate() {
                bitmap[place / 8] |= u8::from(item.is_some()) << (place % 8);
            }
            self.append(&bitmap);
            let data_offset = (pg_sys::VARHDRSZ + self.0.len()) as u32;
            self.0[DATA_OFFSET_AT..][..4].copy_from_slice(&data_offset.to_ne_bytes());
        }
        assert!(self.append_texts(items.flatten(), print) == present);
        self.finish(count, Type::TEXT_ARRAY)
    }

    /// Returns their number.
    fn append_texts<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(T, &mut dyn FnMut(&[u8])),
    ) -> usize {
        let mut count = 0;
        for item in items {
            check_for_interrupts();
            print(item, &mut |text| {
                let mut header = [0u32];
                // SAFETY: the header is four aligned bytes. If the length is too great for it, so
                // is the array's for `to_varlena`.
                unsafe {
                    pgrx::set_varsize_4b(
                        header.as_mut_ptr().cast(),
                        (pg_sys::VARHDRSZ + text.len()) as i32,
                    )
                };
                self.append(&header[0].to_ne_bytes());
                self.append(text);
                self.append(&[0; 3][..text.len().next_multiple_of(4) - text.len()]);
                count += 1;
            });
        }
        count
    }

    /// A `float8[]` in the current memory context.
    pub fn floats(&mut self, values: &[f64]) -> Value {
        self.begin(Type::FLOAT8);
        values.iter().for_each(|value| self.append(&value.to_ne_bytes()));
        self.finish(values.len(), Type(pg_sys::FLOAT8ARRAYOID))
    }

    fn begin(&mut self, element: Type) {
        let (dimensions, null_bitmap, count, lower_bound) = (1, 0, 0, 1);
        self.0.clear();
        for field in [dimensions, null_bitmap, element.0.to_u32(), count, lower_bound] {
            self.append(&field.to_ne_bytes());
        }
    }

    #[inline]
    fn append(&mut self, bytes: &[u8]) {
        if self.0.len() + bytes.len() > MOST_BYTES {
            too_long();
        }
        self.0.try_reserve(bytes.len()).unwrap_or_else(|_| out_of_memory());
        self.0.extend_from_slice(bytes);
    }

    fn finish(&mut self, count: usize, type_: Type) -> Value {
        assert!(count > 0, "an empty array has no dimensions");
        self.0[COUNT_AT..][..4].copy_from_slice(&(count as u32).to_ne_bytes());
        // SAFETY: this is an array's layout: a header of 24 bytes, a bitmap if there are NULLs,
        // then the other elements, aligned.
        unsafe { Value::new(to_varlena(&self.0), type_) }
    }
}

#[cold]
fn too_long() -> ! {
    Report::new(Code::ERRCODE_PROGRAM_LIMIT_EXCEEDED, "the ids of one row take more than 1 GB")
        .hint("Use shorter ids, and join the long values afterwards.")
        .raise()
}
