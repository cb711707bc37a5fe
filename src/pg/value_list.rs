//! The values that an aggregate has been given so far, in its own memory.

use super::call::Call;
use super::types::{Type, Value};
use pgrx::pg_sys::{self, ArrayBuildState, Oid};

fn list_of(call: &Call) -> (*mut ArrayBuildState, pg_sys::MemoryContext) {
    let state = call.at(0).filter(|state| state.type_().0 == pg_sys::INTERNALOID);
    let mut memory = std::ptr::null_mut();
    // SAFETY: it only reads the call's record.
    let kind = unsafe { pg_sys::AggCheckCallContext(call.info, &mut memory) };
    assert!(kind != 0, "the function was called outside its aggregate");
    (state.map_or(std::ptr::null_mut(), |state| state.datum.cast_mut_ptr()), memory)
}

/// The state that a transition function returns: the call's first argument, with a copy of `value`.
pub fn with_value(call: &Call, value: Value) -> Value {
    let (mut list, memory) = list_of(call);
    // SAFETY: the state is null or one that this made, for values of the aggregate's one type. Only
    // a superuser could define an aggregate that passes another's.
    unsafe {
        if list.is_null() {
            list = pg_sys::initArrayResult(value.type_().0, memory, false);
        }
        let list = pg_sys::accumArrayResult(list, value.datum, false, value.type_().0, memory);
        Value::new(list.into(), Type(pg_sys::INTERNALOID))
    }
}

/// Those in the call's first argument.
pub fn values(call: &Call) -> impl ExactSizeIterator<Item = Value> {
    // SAFETY: as above.
    let list = unsafe { list_of(call).0.as_ref() };
    (0..list.map_or(0, |list| list.nelems as usize)).map(move |at| {
        let list = list.expect("it has values");
        // SAFETY: it has so many values of that type.
        unsafe { Value::new(*list.dvalues.add(at), Type(list.element_type)) }
    })
}

pub fn collation(call: &Call) -> Oid {
    // SAFETY: the record is that of the call under way.
    unsafe { (*call.info).fncollation }
}
