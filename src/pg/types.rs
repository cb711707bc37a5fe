//! Types, values of any type, and their comparison.
//!
//! pgrx's conversions need a Rust type for each SQL type, and ids may be of any.

use super::backend::with_exact_floats;
use super::c_text::to_c;
use super::report::{Code, is_of_class};
use super::text::{Text, from_c, from_varlena, to_varlena};
use pgrx::PgTryBuilder;
use pgrx::pg_sys::panic::CaughtError;
use pgrx::pg_sys::{self, Datum, Oid};
use std::cmp::Ordering;
use std::panic::UnwindSafe;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Type(pub Oid);

impl Type {
    pub const BOOLEAN: Self = Self(pg_sys::BOOLOID);
    pub const BYTEA: Self = Self(pg_sys::BYTEAOID);
    pub const CHAR_N: Self = Self(pg_sys::BPCHAROID);
    pub const DATE: Self = Self(pg_sys::DATEOID);
    pub const FLOAT4: Self = Self(pg_sys::FLOAT4OID);
    pub const FLOAT8: Self = Self(pg_sys::FLOAT8OID);
    pub const INT2: Self = Self(pg_sys::INT2OID);
    pub const INT4: Self = Self(pg_sys::INT4OID);
    pub const INT8: Self = Self(pg_sys::INT8OID);
    pub const INTERVAL: Self = Self(pg_sys::INTERVALOID);
    pub const MONEY: Self = Self(pg_sys::MONEYOID);
    pub const NUMERIC: Self = Self(pg_sys::NUMERICOID);
    pub const TEXT: Self = Self(pg_sys::TEXTOID);
    pub const TEXT_ARRAY: Self = Self(pg_sys::TEXTARRAYOID);
    pub const TIME: Self = Self(pg_sys::TIMEOID);
    pub const TIMESTAMP: Self = Self(pg_sys::TIMESTAMPOID);
    pub const TIMESTAMPTZ: Self = Self(pg_sys::TIMESTAMPTZOID);
    pub const UUID: Self = Self(pg_sys::UUIDOID);
    pub const VARCHAR: Self = Self(pg_sys::VARCHAROID);

    /// The type under any domains.
    pub fn base(self) -> Self {
        // SAFETY: raises an error for an unknown type.
        Self(unsafe { pg_sys::getBaseType(self.0) })
    }

    pub fn is_integer(self) -> bool {
        [Self::INT2, Self::INT4, Self::INT8].contains(&self)
    }

    pub fn is_number(self) -> bool {
        self.is_integer()
            || [Self::FLOAT4, Self::FLOAT8, Self::NUMERIC, Self::MONEY].contains(&self)
    }

    /// Such as `record`.
    pub fn is_pseudo(self) -> bool {
        self.kind() == pg_sys::TYPTYPE_PSEUDO
    }

    /// Whether its own values look like array literals.
    pub fn prints_in_braces(self) -> bool {
        self.element().is_some()
            || self.0 == pg_sys::JSONBOID
            || self.kind() == pg_sys::TYPTYPE_MULTIRANGE
    }

    fn kind(self) -> u8 {
        // SAFETY: gives zero for an unknown type.
        unsafe { pg_sys::get_typtype(self.0) as u8 }
    }

    /// The type, under any domains, of an array's elements.
    pub fn element(self) -> Option<Self> {
        // SAFETY: gives no type for one that is not an array's.
        let element = unsafe { pg_sys::get_element_type(self.0) };
        (element != Oid::INVALID).then(|| Self(element).base())
    }

    /// Its name, for a message.
    pub fn name(self) -> Text {
        // SAFETY: gives a terminated string or raises an error.
        unsafe { from_c(pg_sys::format_type_be(self.0)) }
    }

    pub fn array(self) -> Option<Self> {
        // SAFETY: gives no type for an unknown one.
        Some(Self(unsafe { pg_sys::get_array_type(self.0) }))
            .filter(|array| array.0 != Oid::INVALID)
    }

    /// The type that UNION would give columns of both types.
    pub fn common_with(self, other: Self) -> Option<Self> {
        // SAFETY: the list holds two expressions. Without a context a mismatch is no error.
        unsafe {
            let null_of = |type_: Self| pg_sys::makeNullConst(type_.0, -1, Oid::INVALID).cast();
            let both = pg_sys::lappend(
                pg_sys::lappend(std::ptr::null_mut(), null_of(self)),
                null_of(other),
            );
            let common = pg_sys::select_common_type(
                std::ptr::null_mut(),
                both,
                std::ptr::null(),
                std::ptr::null_mut(),
            );
            let implicit = pg_sys::CoercionContext::COERCION_IMPLICIT;
            let fits = common != Oid::INVALID
                && pg_sys::can_coerce_type(
                    2,
                    [self.0, other.0].as_ptr(),
                    [common; 2].as_ptr(),
                    implicit,
                );
            fits.then_some(Self(common))
        }
    }

    pub fn storage(self) -> Storage {
        let (mut length, mut by_value, mut alignment) = (0, false, 0);
        // SAFETY: writes the three outputs or raises an error.
        unsafe { pg_sys::get_typlenbyvalalign(self.0, &mut length, &mut by_value, &mut alignment) };
        Storage { type_: self, length, by_value, alignment }
    }

    /// Reads `text` as this type, or raises the type's own error.
    pub fn parse(self, text: &[u8]) -> Value {
        let (mut function, mut parameter) = (Oid::INVALID, Oid::INVALID);
        // SAFETY: the input function gets a terminated string, and gives a value of this type.
        unsafe {
            pg_sys::getTypeInputInfo(self.0, &mut function, &mut parameter);
            Value::new(pg_sys::OidInputFunctionCall(function, to_c(text), parameter, -1), self)
        }
    }

    /// Like `parse`, but gives the code of a data error, and the caller must then raise its own.
    pub fn try_parse(self, text: &[u8]) -> Result<Value, Code> {
        catching_data_errors(|| self.parse(text))
    }

    pub fn is_string(self) -> bool {
        self.category() == pg_sys::TYPCATEGORY_STRING
    }

    /// A string, or a literal that has no type yet.
    pub fn is_text(self) -> bool {
        self.0 == pg_sys::UNKNOWNOID || self.is_string()
    }

    /// Dates, times of day and timestamps.
    pub fn is_time(self) -> bool {
        self.category() == pg_sys::TYPCATEGORY_DATETIME
    }

    fn category(self) -> u8 {
        // SAFETY: raises an error for an unknown type.
        unsafe { pg_sys::TypeCategory(self.0) as u8 }
    }
}

fn catching_data_errors(make: impl FnOnce() -> Value + UnwindSafe) -> Result<Value, Code> {
    PgTryBuilder::new(|| Ok(make()))
        .catch_others(|caught| match &caught {
            CaughtError::PostgresError(error)
                if is_of_class(error.sql_error_code(), Code::ERRCODE_DATA_EXCEPTION) =>
            {
                Err(error.sql_error_code())
            }
            _ => caught.rethrow(),
        })
        .execute()
}

/// A value that is not NULL. It lasts as long as the row, call or memory context that it is from.
#[derive(Clone, Copy)]
pub struct Value {
    pub(super) datum: Datum,
    type_: Type,
}

impl Value {
    /// # Safety
    /// `datum` is a value of `type_`.
    #[inline]
    pub(super) unsafe fn new(datum: Datum, type_: Type) -> Self {
        Self { datum, type_ }
    }

    pub fn integer(value: i32) -> Self {
        Self { datum: value.into(), type_: Type::INT4 }
    }

    pub fn bigint(value: i64) -> Self {
        Self { datum: value.into(), type_: Type::INT8 }
    }

    pub fn float(value: f64) -> Self {
        Self { datum: value.to_bits().into(), type_: Type::FLOAT8 }
    }

    pub fn real(value: f32) -> Self {
        Self { datum: (value.to_bits() as i32).into(), type_: Type::FLOAT4 }
    }

    pub fn boolean(value: bool) -> Self {
        Self { datum: value.into(), type_: Type::BOOLEAN }
    }

    pub fn text(value: &[u8]) -> Self {
        Self { datum: to_varlena(value), type_: Type::TEXT }
    }

    pub fn jsonb(json: &[u8]) -> Self {
        Type(pg_sys::JSONBOID).parse(json)
    }

    #[inline]
    pub fn type_(self) -> Type {
        self.type_
    }

    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        let bits = self.datum.value();
        match self.type_ {
            Type::INT8 => Some(bits as i64),
            Type::INT4 => Some((bits as i32).into()),
            Type::INT2 => Some((bits as i16).into()),
            _ => None,
        }
    }

    /// A float or an integer as a `float8`.
    #[inline]
    pub fn as_float(self) -> Option<f64> {
        match self.type_ {
            Type::FLOAT8 => Some(f64::from_bits(self.datum.value() as u64)),
            Type::FLOAT4 => Some(f32::from_bits(self.datum.value() as u32).into()),
            _ => self.as_integer().map(|integer| integer as f64),
        }
    }

    /// By one of PostgreSQL's own casts: an implicit one, or one between kinds of time. `None` if
    /// there is none, and for strings. An error is as in `Type::try_parse`.
    pub fn try_cast(self, type_: Type) -> Option<Result<Self, Code>> {
        let both = [self.type_, type_];
        if both
            .iter()
            .any(|each| each.is_string() || each.0.to_u32() >= pg_sys::FirstNormalObjectId)
        {
            return None;
        }
        let context = match both.map(Type::is_time) {
            [true, true] => pg_sys::CoercionContext::COERCION_ASSIGNMENT,
            _ => pg_sys::CoercionContext::COERCION_IMPLICIT,
        };
        let mut function = Oid::INVALID;
        // SAFETY: the datum is of the new type as it is, or the function makes one from it alone.
        unsafe {
            match pg_sys::find_coercion_pathway(type_.0, self.type_.0, context, &mut function) {
                pg_sys::CoercionPathType::COERCION_PATH_RELABELTYPE => {
                    Some(Ok(Self::new(self.datum, type_)))
                }
                pg_sys::CoercionPathType::COERCION_PATH_FUNC
                    if pg_sys::get_func_nargs(function) == 1 =>
                {
                    let cast = || pg_sys::OidFunctionCall1Coll(function, Oid::INVALID, self.datum);
                    Some(catching_data_errors(|| Self::new(cast(), type_)))
                }
                _ => None,
            }
        }
    }

    /// The value as its type prints it, but with floats in full whatever `extra_float_digits` says,
    /// and char(n) without the padding that would keep it from matching as text.
    pub fn print(self) -> Text {
        // SAFETY: each output function gets a value of its type, and gives a terminated string.
        unsafe {
            if self.type_ == Type::NUMERIC {
                let printed =
                    pgrx::direct_function_call_as_datum(pg_sys::numeric_out, &[Some(self.datum)]);
                return printed.map_or(Text::new(), |printed| from_c(printed.cast_mut_ptr()));
            }
            let (mut function, mut is_varlena) = (Oid::INVALID, false);
            pg_sys::getTypeOutputInfo(self.type_.0, &mut function, &mut is_varlena);
            let mut printed =
                from_c(with_exact_floats(|| pg_sys::OidOutputFunctionCall(function, self.datum)));
            while self.type_ == Type::CHAR_N && printed.last() == Some(&b' ') {
                printed.pop();
            }
            printed
        }
    }
}

/// How a type's values are laid out. A value's *image* is its bytes, unpacked and without a header.
#[derive(Clone, Copy)]
pub struct Storage {
    pub type_: Type,
    length: i16,
    by_value: bool,
    alignment: std::ffi::c_char,
}

impl Storage {
    /// False for C strings, which only pseudo-types are.
    pub fn has_images(&self) -> bool {
        self.length >= -1
    }

    #[inline(always)]
    pub fn with_image<T>(&self, value: Value, read: impl FnOnce(&[u8]) -> T) -> T {
        assert!(value.type_ == self.type_ && self.has_images());
        if self.by_value {
            // The bits above a short value are not always the same.
            let unused = 64 - 8 * self.length as u32;
            return read(&(((value.datum.value() as i64) << unused) >> unused).to_ne_bytes());
        }
        // SAFETY: the value has this layout, and is only read during this call.
        read(unsafe {
            match self.length {
                -1 => from_varlena(value.datum),
                length => std::slice::from_raw_parts(value.datum.cast_mut_ptr(), length as usize),
            }
        })
    }

    /// The value of an image that `with_image` gave, in the current memory context.
    pub fn value_of(&self, image: &[u8]) -> Value {
        let datum = match image.try_into() {
            Ok(bytes) if self.by_value => i64::from_ne_bytes(bytes).into(),
            _ if self.length == -1 => to_varlena(image),
            _ => to_c(image).into(),
        };
        Value { datum, type_: self.type_ }
    }

    /// A one-dimensional array in the current memory context. The type must have an array type.
    pub fn array_of(&self, values: impl ExactSizeIterator<Item = Value>) -> Value {
        let count = values.len();
        let type_ = self.type_.array().expect("the type has an array type");
        // SAFETY: the block has room for `count` datums, of which `filled` are values of this type.
        unsafe {
            let datums = pg_sys::palloc(count * size_of::<Datum>()).cast::<Datum>();
            let mut filled = 0;
            for value in values.take(count) {
                assert!(value.type_ == self.type_);
                datums.add(filled).write(value.datum);
                filled += 1;
            }
            let array = pg_sys::construct_array(
                datums,
                filled as i32,
                self.type_.0,
                self.length.into(),
                self.by_value,
                self.alignment,
            );
            Value { datum: array.into(), type_ }
        }
    }
}

/// A type's own equality, hash and order.
#[derive(Clone, Copy)]
pub struct Comparison {
    entry: *mut pg_sys::TypeCacheEntry,
    collation: Oid,
}

impl Comparison {
    /// `None` if the type has no equality by which values could be grouped.
    pub fn of(type_: Type, collation: Oid) -> Option<Self> {
        let wanted = pg_sys::TYPECACHE_EQ_OPR
            | pg_sys::TYPECACHE_EQ_OPR_FINFO
            | pg_sys::TYPECACHE_CMP_PROC_FINFO
            | pg_sys::TYPECACHE_HASH_PROC_FINFO
            | pg_sys::TYPECACHE_HASH_EXTENDED_PROC_FINFO;
        // SAFETY: raises an error for an unknown type. An entry lasts as long as the backend.
        let entry = unsafe { pg_sys::lookup_type_cache(type_.0, wanted as i32) };
        let comparison = Self { entry, collation };
        // SAFETY: as above.
        let can_group = unsafe { [(*entry).hash_proc, (*entry).cmp_proc] != [Oid::INVALID; 2] };
        (can_group && comparison.operator() != Oid::INVALID).then_some(comparison)
    }

    pub fn operator(&self) -> Oid {
        // SAFETY: an entry lasts as long as the backend.
        unsafe { (*self.entry).eq_opr }
    }

    /// Calls one of the entry's functions, if the type has it.
    ///
    /// # Safety
    /// `function` points into the entry, and takes `value` and perhaps `second`.
    unsafe fn call(
        &self,
        function: *mut pg_sys::FmgrInfo,
        collation: Oid,
        value: Value,
        second: Option<Datum>,
    ) -> Option<usize> {
        // SAFETY: the caller's promise.
        unsafe {
            assert!(value.type_.0 == (*self.entry).type_id);
            let result = match second {
                _ if (*function).fn_oid == Oid::INVALID => return None,
                Some(second) => pg_sys::FunctionCall2Coll(function, collation, value.datum, second),
                None => pg_sys::FunctionCall1Coll(function, collation, value.datum),
            };
            Some(result.value())
        }
    }

    pub fn equal(&self, a: Value, b: Value) -> bool {
        assert!(a.type_ == b.type_);
        // SAFETY: equality takes two values of the type.
        let result = unsafe {
            self.call(&raw mut (*self.entry).eq_opr_finfo, self.collation, a, Some(b.datum))
        };
        result.is_some_and(|result| result as u8 != 0)
    }

    pub fn has_hash(&self) -> bool {
        // SAFETY: an entry lasts as long as the backend.
        unsafe { (*self.entry).hash_proc != Oid::INVALID }
    }

    pub fn hash(&self, value: Value) -> Option<u64> {
        // SAFETY: the extended hash takes a value and a seed, the plain one a value.
        unsafe {
            let extended = self.call(
                &raw mut (*self.entry).hash_extended_proc_finfo,
                self.collation,
                value,
                Some(0i64.into()),
            );
            let plain = || {
                self.call(&raw mut (*self.entry).hash_proc_finfo, self.collation, value, None)
                    .map(|hash| u64::from(hash as u32))
            };
            extended.map(|hash| hash as u64).or_else(plain)
        }
    }

    /// Strings are ordered by their bytes, whatever the column's collation.
    pub fn order(&self, a: Value, b: Value) -> Option<Ordering> {
        self.compare(a, b, pg_sys::C_COLLATION_OID)
    }

    /// An order in which exactly the values that are `equal` tie.
    pub fn own_order(&self, a: Value, b: Value) -> Option<Ordering> {
        self.compare(a, b, self.collation)
    }

    fn compare(&self, a: Value, b: Value, collation: Oid) -> Option<Ordering> {
        assert!(a.type_ == b.type_);
        // SAFETY: a comparison takes two values of the type.
        let result = unsafe {
            self.call(&raw mut (*self.entry).cmp_proc_finfo, collation, a, Some(b.datum))
        };
        result.map(|result| (result as i32).cmp(&0))
    }
}
