//! The parts of rows and arrays.
//!
//! pgrx's `PgHeapTuple` and `Array` need a Rust type for each part, and its text type is UTF-8.

use super::types::{Type, Value};
use pgrx::pg_sys::{self, Oid};
use std::ffi::CStr;

impl Value {
    /// A field of a value of a named row type, unless it is NULL.
    pub fn field(self, name: &CStr) -> Option<Value> {
        // SAFETY: only a row type has a relation with attributes, so the datum is such a row, and
        // the field has its attribute's type.
        unsafe {
            let relation = pg_sys::get_typ_typrelid(self.type_().0);
            let number = pg_sys::get_attnum(relation, name.as_ptr());
            assert!(number > 0, "the row type has been altered");
            let row = pg_sys::pg_detoast_datum(self.datum.cast_mut_ptr());
            let mut is_null = false;
            let field = pg_sys::GetAttributeByNum(row.cast(), number, &mut is_null);
            (!is_null).then(|| Value::new(field, Type(pg_sys::get_atttype(relation, number))))
        }
    }

    /// Whether it prints like an array: in braces, perhaps after bounds such as `[0:1]=`.
    pub fn looks_like_array(self) -> bool {
        let is_of_bounds =
            |byte: &u8| b"[]:=+-0123456789".contains(byte) || byte.is_ascii_whitespace();
        let printed = self.print();
        let (bounds, rest) =
            printed.split_at(printed.iter().take_while(|byte| is_of_bounds(byte)).count());
        matches!(bounds.trim_ascii(), [] | [b'[', .., b'='])
            && matches!(rest.trim_ascii(), [b'{', .., b'}'])
    }

    /// Visits an array's elements that are not NULL, without listing them first.
    pub fn try_for_each_element<E>(
        self,
        mut visit: impl FnMut(Value) -> Result<(), E>,
    ) -> Result<(), E> {
        let type_ = self.type_().element().expect("the value is an array");
        let (mut datum, mut is_null) = (pg_sys::Datum::from(0), false);
        // SAFETY: only an array type has an element type, so the datum is such an array. The
        // iterator lives in the current memory context.
        unsafe {
            let array = pg_sys::pg_detoast_datum(self.datum.cast_mut_ptr());
            let elements = pg_sys::array_create_iterator(array.cast(), 0, std::ptr::null_mut());
            while pg_sys::array_iterate(elements, &mut datum, &mut is_null) {
                if !is_null {
                    visit(Value::new(datum, type_))?;
                }
            }
        }
        Ok(())
    }

    /// An array's elements in storage order, unpacked into the current memory context.
    pub fn elements(self) -> impl ExactSizeIterator<Item = Option<Value>> + Clone {
        let (mut datums, mut nulls, mut count) = (std::ptr::null_mut(), std::ptr::null_mut(), 0);
        let (mut length, mut by_value, mut alignment) = (0, false, 0);
        // SAFETY: only an array type has an element type, so the datum is such an array.
        let type_ = unsafe {
            let element = pg_sys::get_element_type(self.type_().0);
            assert!(element != Oid::INVALID, "the value is not an array");
            pg_sys::get_typlenbyvalalign(element, &mut length, &mut by_value, &mut alignment);
            pg_sys::deconstruct_array(
                pg_sys::pg_detoast_datum(self.datum.cast_mut_ptr()).cast(),
                element,
                length.into(),
                by_value,
                alignment,
                &mut datums,
                &mut nulls,
                &mut count,
            );
            Type(element).base()
        };
        // SAFETY: both lists have `count` entries, and last as long as the values do.
        (0..count as usize).map(move |index| unsafe {
            (!*nulls.add(index)).then(|| Value::new(*datums.add(index), type_))
        })
    }
}
