//! Reads and builds `jsonb` in the server's encoding, without going through JSON text.
//!
//! pgrx's `JsonB` prints and parses the whole value, and only as UTF-8.

use super::c_text::to_c;
use super::text::{Text, from_varlena};
use super::types::{Type, Value};
use pgrx::direct_function_call_as_datum;
use pgrx::pg_sys::{self, Datum, JsonbIteratorToken as Token, JsonbValue, jbvType};

const JSONB: Type = Type(pg_sys::JSONBOID);

/// An object, unpacked into the current memory context.
pub struct Object(Datum);

impl Object {
    /// `None` for anything but a `jsonb` object.
    pub fn of(value: Value) -> Option<Self> {
        // SAFETY: the function takes a `jsonb`, which the value is by then, and gives text.
        (value.type_() == JSONB).then_some(value.datum).and_then(|datum| unsafe {
            let unpacked = Datum::from(pg_sys::pg_detoast_datum(datum.cast_mut_ptr()));
            let kind = direct_function_call_as_datum(pg_sys::jsonb_typeof, &[Some(unpacked)])?;
            (from_varlena(kind) == b"object").then_some(Self(unpacked))
        })
    }

    pub fn keys(&self) -> Vec<Text> {
        let (mut keys, mut item) = (Vec::new(), JsonbValue::default());
        // SAFETY: the value is an unpacked object, whose keys are strings of the length given.
        unsafe {
            let root = &raw mut (*self.0.cast_mut_ptr::<pg_sys::Jsonb>()).root;
            let mut items = pg_sys::JsonbIteratorInit(root);
            loop {
                match pg_sys::JsonbIteratorNext(&mut items, &mut item, true) {
                    Token::WJB_DONE => return keys,
                    Token::WJB_KEY => {
                        let key = item.val.string;
                        keys.push(
                            std::slice::from_raw_parts(key.val.cast(), key.len as usize).into(),
                        );
                    }
                    _ => {}
                }
            }
        }
    }

    /// As the operator `->>` does.
    pub fn text_at(&self, key: Value) -> Option<Value> {
        assert!(key.type_() == Type::TEXT);
        let arguments = [Some(self.0), Some(key.datum)];
        // SAFETY: the function takes a `jsonb` and a text, and gives text or NULL.
        unsafe {
            let text = direct_function_call_as_datum(pg_sys::jsonb_object_field_text, &arguments)?;
            Some(Value::new(text, Type::TEXT))
        }
    }
}

#[derive(Clone, Copy)]
pub enum Scalar<'a> {
    Text(&'a [u8]),
    /// Finite.
    Number(f64),
}

/// An array of flat objects that is being built in the current memory context.
pub struct ObjectArray(*mut pg_sys::JsonbParseState);

impl ObjectArray {
    /// About what PostgreSQL allocates for an object of a few fields, besides their text.
    pub const OBJECT_BYTES: usize = 1024;

    pub fn begin() -> Self {
        let mut array = Self(std::ptr::null_mut());
        array.write(Token::WJB_BEGIN_ARRAY, None);
        array
    }

    pub fn push(&mut self, fields: &[(&str, Scalar)]) {
        self.write(Token::WJB_BEGIN_OBJECT, None);
        for &(key, value) in fields {
            self.write(Token::WJB_KEY, Some(Scalar::Text(key.as_bytes())));
            self.write(Token::WJB_VALUE, Some(value));
        }
        self.write(Token::WJB_END_OBJECT, None);
    }

    pub fn finish(mut self) -> Value {
        let array = self.write(Token::WJB_END_ARRAY, None);
        // SAFETY: closing the outermost container gives the whole value.
        unsafe { Value::new(pg_sys::JsonbValueToJsonb(array).into(), JSONB) }
    }

    fn write(&mut self, token: Token::Type, scalar: Option<Scalar>) -> *mut JsonbValue {
        let mut value = scalar.map(jsonb_value);
        let value = value.as_mut().map_or(std::ptr::null_mut(), std::ptr::from_mut);
        // SAFETY: the methods above write well-nested tokens. The value is copied, and what it
        // points to is in the current memory context.
        unsafe { pg_sys::pushJsonbValue(&mut self.0, token, value) }
    }
}

fn jsonb_value(scalar: Scalar) -> JsonbValue {
    let mut value = JsonbValue::default();
    match scalar {
        Scalar::Text(text) => {
            value.type_ = jbvType::jbvString;
            value.val.string.val = to_c(text);
            value.val.string.len = text.len() as i32;
        }
        Scalar::Number(number) => {
            value.type_ = jbvType::jbvNumeric;
            // A cast to numeric would keep only 15 digits.
            let numeric = Type::NUMERIC.parse(format!("{number:e}").as_bytes());
            value.val.numeric = numeric.datum.cast_mut_ptr();
        }
    }
    value
}
