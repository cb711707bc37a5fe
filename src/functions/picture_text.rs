//! Text on its way into a picture and out of it.

use crate::pg::encoding::{as_server_text, as_utf8};
use crate::pg::report::{Code, Report};
use crate::pg::types::{Type, Value};
use hpp_engine::{Control, Result};

/// The longest text value, less its header.
const MOST_BYTES: usize = (1 << 30) - 5;

pub fn read_utf8<T>(text: Value, read: impl FnOnce(&[u8]) -> T) -> T {
    Type::TEXT.storage().with_image(text, |text| as_utf8(text, read))
}

/// A finished picture as a text value.
pub fn picture_value(control: &Control, utf8: &[u8]) -> Result<Value> {
    if utf8.len() > MOST_BYTES {
        let message = format!("the picture is too long for a text value: {} bytes", utf8.len());
        Report::new(Code::ERRCODE_PROGRAM_LIMIT_EXCEEDED, message)
            .hint("Draw fewer paths.")
            .raise();
    }
    let mut copy = control.budget().reservation();
    copy.resize(utf8.len())?;
    Ok(as_server_text(utf8, Value::text))
}
