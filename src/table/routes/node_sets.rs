//! Reads `start_nodes` and `end_nodes`: one id, or an array of them.

use crate::pg::context::Scratch;
use crate::pg::report::Report;
use crate::pg::text::abbreviate;
use crate::pg::types::{Type, Value};
use crate::table::ids::NodeIds;
use crate::text;
use hpp_engine::runtime::sort_distinct;
use hpp_engine::{Buf, Control, Key, Result};

/// Reading an id from text takes about this much.
const ELEMENT_WORK: usize = 128;

/// The keys, sorted and each once. `argument` names the value in errors.
pub fn node_set(
    control: &Control,
    ids: &mut NodeIds,
    value: Value,
    argument: &str,
) -> Result<Buf<Key>> {
    let (mut keys, scratch, id_type) = (control.buf(), Scratch::new(), ids.type_());
    let mut add = |id| {
        control.tick(ELEMENT_WORK)?;
        keys.push(scratch.run(|| ids.key_of_argument(control, id, argument))?)
    };
    // An array that is parsed or unpacked here must not stay in the call's memory.
    Scratch::new().run(|| match as_array(value, id_type, argument) {
        Some(array) => array.try_for_each_element(add),
        None => add(value),
    })?;
    sort_distinct(control, &mut keys)?;
    keys.shrink_to_fit();
    Ok(keys)
}

/// `None` if the value is one id.
fn as_array(value: Value, id_type: Type, argument: &str) -> Option<Value> {
    if let Some(element) = value.type_().element() {
        // No array holds arrays, so a set of such ids comes as their text, like `nodes`.
        let holds_arrays = || {
            let mut items = value.elements().flatten();
            element.element().is_some() || (element.is_text() && items.all(Value::looks_like_array))
        };
        return (id_type.element().is_none() || holds_arrays()).then_some(value);
    }
    // Text that has its type is taken at its word, which is the way to pass an id in braces.
    let may_be_one_id =
        id_type.prints_in_braces() || (id_type.is_string() && value.type_().is_string());
    if !value.type_().is_text() || may_be_one_id || !value.looks_like_array() {
        return None;
    }
    let printed = value.print();
    Some(Type::TEXT_ARRAY.try_parse(&printed).unwrap_or_else(|code| {
        Report::new(code, text![argument, " \"", abbreviate(&printed, 200), "\" is not an array"])
            .hint("Pass ARRAY[...], with one element for a single id in braces.")
            .raise()
    }))
}
