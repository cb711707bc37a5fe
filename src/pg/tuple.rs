//! Picks a few columns out of a table's stored rows.
//!
//! `heap_deform_tuple` would cost a guarded call for each row, and unpack every column.

use super::types::{Type, Value};
use pgrx::pg_sys::{self, Datum, HeapTupleHeader};

/// How one attribute is stored.
#[derive(Clone, Copy)]
struct Attribute {
    /// In bytes, or -1 for a value that starts with its length.
    length: i16,
    by_value: bool,
    /// One less than the multiple that its offset is.
    padding: u8,
    /// Its value in the rows that are older than it.
    when_absent: Option<Datum>,
}

pub struct Picker {
    /// The table's attributes as far as the last one wanted, with room for their values.
    attributes: Vec<(Attribute, Option<Datum>)>,
    columns: Vec<Pick>,
    /// Whether the columns have the same offsets in all rows without NULLs.
    is_fixed: bool,
}

/// A column that is wanted.
struct Pick {
    place: usize,
    type_: Type,
    attribute: Attribute,
    fixed_offset: usize,
}

impl Picker {
    /// `columns` are places among the attributes, with their types.
    ///
    /// # Safety
    /// `descriptor` is a table's and outlives the picker. Each column's type is stored as its
    /// attribute's is.
    pub unsafe fn new(descriptor: pg_sys::TupleDesc, columns: &[(usize, Type)]) -> Self {
        // SAFETY: the caller's promise; this form of the wrapper does not release the descriptor.
        let all = unsafe { pgrx::PgTupleDesc::from_pg_unchecked(descriptor) };
        let needed = columns.iter().map(|column| column.0 + 1).max().unwrap_or(0);
        let attribute = |(number, attribute)| {
            let mut is_null = false;
            // SAFETY: the descriptor has an attribute of this number.
            let default = unsafe { pg_sys::getmissingattr(descriptor, number, &mut is_null) };
            Attribute::new(attribute, (!is_null).then_some(default))
        };
        let attributes: Vec<_> = (1..).zip(all.iter()).take(needed).map(attribute).collect();
        assert!(attributes.len() == needed && attributes.iter().all(|each| each.length >= -1));
        let offset_of = |place: usize| {
            let end = attributes[..place]
                .iter()
                .fold(0, |offset, before| before.align(offset) + before.length as usize);
            attributes[place].align(end)
        };
        let is_fixed = attributes.iter().all(|attribute| attribute.length > 0);
        let pick = |&(place, type_): &(usize, Type)| {
            let fixed_offset = if is_fixed { offset_of(place) } else { 0 };
            Pick { place, type_, attribute: attributes[place], fixed_offset }
        };
        Self {
            columns: columns.iter().map(pick).collect(),
            attributes: attributes.into_iter().map(|attribute| (attribute, None)).collect(),
            is_fixed,
        }
    }

    /// `values` has a place for each column.
    ///
    /// # Safety
    /// `row` is a row of the table. The values last only as long as it does.
    #[inline(always)]
    pub unsafe fn pick(&mut self, row: HeapTupleHeader, values: &mut [Option<Value>]) {
        let columns = &self.columns[..values.len()];
        // SAFETY: the caller's promise. The row holds its first `width` attributes, but for those
        // that its bitmap marks as NULL, laid out as the page format says.
        unsafe {
            let width = usize::from(pg_sys::HeapTupleHeaderGetNatts(row));
            let has_nulls = (*row).t_infomask & pg_sys::HEAP_HASNULL as u16 != 0;
            let data = row.cast::<u8>().add(usize::from((*row).t_hoff));
            let bitmap = (&raw const (*row).t_bits).cast::<u8>();
            if self.is_fixed && !has_nulls && width >= self.attributes.len() {
                for (value, column) in values.iter_mut().zip(columns) {
                    let datum = column.attribute.read(data.add(column.fixed_offset));
                    *value = Some(Value::new(datum, column.type_));
                }
                return;
            }
            let mut offset = 0;
            for (place, (attribute, datum)) in self.attributes.iter_mut().enumerate() {
                *datum = if place >= width {
                    attribute.when_absent
                } else if has_nulls && *bitmap.add(place / 8) >> (place % 8) & 1 == 0 {
                    None
                } else {
                    Some(attribute.read_next(data, &mut offset))
                };
            }
            for (value, column) in values.iter_mut().zip(columns) {
                let datum = self.attributes[column.place].1;
                *value = datum.map(|datum| Value::new(datum, column.type_));
            }
        }
    }
}

impl Attribute {
    fn new(attribute: &pg_sys::FormData_pg_attribute, when_absent: Option<Datum>) -> Self {
        let alignment = match attribute.attalign as u8 {
            pg_sys::TYPALIGN_DOUBLE => pg_sys::ALIGNOF_DOUBLE,
            pg_sys::TYPALIGN_INT => pg_sys::ALIGNOF_INT,
            pg_sys::TYPALIGN_SHORT => pg_sys::ALIGNOF_SHORT,
            _ => 1,
        };
        Self {
            length: attribute.attlen,
            by_value: attribute.attbyval,
            padding: alignment as u8 - 1,
            when_absent,
        }
    }

    #[inline]
    fn align(self, offset: usize) -> usize {
        (offset + usize::from(self.padding)) & !usize::from(self.padding)
    }

    /// Reads the value that follows `offset`, and moves that to its end.
    ///
    /// # Safety
    /// In `data`, a value of this attribute follows `offset`.
    #[inline]
    unsafe fn read_next(self, data: *mut u8, offset: &mut usize) -> Datum {
        // SAFETY: the caller's promise.
        unsafe {
            // Padding is zeros. A short value is not padded, and its first byte is never zero.
            let is_short = self.length < 0 && *data.add(*offset) != 0;
            let start = if is_short { *offset } else { self.align(*offset) };
            let value = data.add(start);
            let length =
                usize::try_from(self.length).unwrap_or_else(|_| pgrx::varsize_any(value.cast()));
            *offset = start + length;
            self.read(value)
        }
    }

    /// # Safety
    /// A value of this attribute starts at `value`.
    #[inline]
    unsafe fn read(self, value: *mut u8) -> Datum {
        // SAFETY: the caller's promise; stored values are aligned.
        unsafe {
            match (self.by_value, self.length) {
                (true, 8) => value.cast::<i64>().read().into(),
                (true, 4) => value.cast::<i32>().read().into(),
                (true, 2) => value.cast::<i16>().read().into(),
                (true, _) => value.cast::<i8>().read().into(),
                (false, _) => value.into(),
            }
        }
    }
}
