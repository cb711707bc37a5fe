//! Rust values that last from one call of an aggregate's functions to the next.
//!
//! pgrx's `#[pg_aggregate]` writes the SQL itself, and its `Internal` checks neither the state's
//! type nor that the caller is an aggregate.

use super::call::Call;
use super::types::{Type, Value};
use pgrx::PgMemoryContexts;
use pgrx::pg_sys;
use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

/// What an `internal` state points to.
type Cell = RefCell<Box<dyn Any>>;

/// One group's state. PostgreSQL drops it when it is done with the group, or on an error.
pub struct State<'call>(&'call Cell);

impl<'call> State<'call> {
    pub fn new(call: &'call Call, value: impl Any) -> Self {
        let cell: Cell = RefCell::new(Box::new(value));
        // SAFETY: the aggregate's memory outlives the call, and the value is dropped only with it.
        Self(unsafe { &*aggregate_memory(call).leak_and_drop_on_delete(cell) })
    }

    /// The call's first argument, unless that is NULL.
    pub fn of(call: &'call Call) -> Option<Self> {
        let state = call.at(0).filter(|state| state.type_().0 == pg_sys::INTERNALOID)?;
        aggregate_memory(call);
        // SAFETY: this is an aggregate's call, so the pointer is one that `value` gave. Only a
        // superuser could define an aggregate that passes another's state.
        Some(Self(unsafe { &*state.datum.cast_mut_ptr::<Cell>() }))
    }

    pub fn with<T: Any, R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(self.0.borrow_mut().downcast_mut().expect("the state is this aggregate's"))
    }

    /// What a transition function returns.
    pub fn value(&self) -> Value {
        // SAFETY: any pointer is a value of `internal`.
        unsafe { Value::new(std::ptr::from_ref(self.0).into(), Type(pg_sys::INTERNALOID)) }
    }
}

/// A value that the groups of one aggregate in one query share.
pub fn shared_by_groups<T: Any>(call: &Call, make: impl FnOnce() -> T) -> Rc<T> {
    // SAFETY: `fn_extra` is the called function's to use, and only this sets it: to a value that
    // lasts as long as the record that points to it.
    let shared = unsafe {
        let function = (*call.info).flinfo;
        if (*function).fn_extra.is_null() {
            let shared: Rc<dyn Any> = Rc::new(make());
            let mut memory = PgMemoryContexts::For((*function).fn_mcxt);
            (*function).fn_extra = memory.leak_and_drop_on_delete(shared).cast();
        }
        Rc::clone(&*(*function).fn_extra.cast::<Rc<dyn Any>>())
    };
    shared.downcast().expect("a function shares one kind of value")
}

fn aggregate_memory(call: &Call) -> PgMemoryContexts {
    let mut memory = std::ptr::null_mut();
    // SAFETY: it only reads the call's record.
    let kind = unsafe { pg_sys::AggCheckCallContext(call.info, &mut memory) };
    assert!(kind != 0, "the function was called outside its aggregate");
    PgMemoryContexts::For(memory)
}
