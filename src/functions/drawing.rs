//! What the aggregates that draw paths or routes have in common.

use super::picture_text::{picture_value, read_utf8};
use crate::pg::aggregate::{State, shared_by_groups};
use crate::pg::call::Call;
use crate::pg::jsonb::Object;
use crate::pg::report::refuse;
use crate::pg::text::abbreviate;
use crate::pg::types::Value;
use crate::session::{Session, fail};
use crate::text;
use hpp_analysis::pictures::Labels;
use hpp_engine::runtime::Reservation;
use hpp_engine::{Buf, Control, Key, Result};
use std::rc::Rc;
use xxhash_rust::xxh3::xxh3_64;

pub trait Picture: Sized + 'static {
    /// What is drawn: the argument's name, and the word for it in messages.
    const NOUN: &str;
    /// The hint for a malformed one.
    const RULE: &str;

    fn begin(control: &Control, directed: bool) -> Self;

    /// `keys` are the row's nodes, and `weights` one fewer.
    fn take(&mut self, control: &Control, row: Value, keys: &[Key], weights: &[f64]) -> Result<()>;

    /// UTF-8.
    fn text(&self, control: &Control, names: &Names) -> Result<Buf<u8>>;

    fn refuse_row(row: Value) -> ! {
        refuse(text!["this is not a ", Self::NOUN, ": ", abbreviate(&row.print(), 200)], Self::RULE)
    }
}

/// The nodes so far. `NodeIds` cannot outlive a call, as it owns a memory context.
pub struct Names {
    pub ids: Labels,
    labels: Labels,
}

/// One group's rows so far.
struct Drawing<P> {
    picture: P,
    directed: bool,
    names: Names,
    _own_size: Reservation,
    session: Rc<Session>,
}

/// The transition function.
pub fn add<P: Picture>(call: &Call) -> Option<Value> {
    let Some(row) = call.any(P::NOUN) else { return call.at(0) };
    let directed = call.boolean("directed").unwrap_or(false);
    let labels = call.any("labels").map(|labels| {
        Object::of(labels).unwrap_or_else(|| {
            let hint = "Pass an object from node to label, as jsonb_object_agg(id, name) makes.";
            refuse(text!["labels is not an object: ", abbreviate(&labels.print(), 200)], hint)
        })
    });
    let state = State::of(call).unwrap_or_else(|| {
        let session = shared_by_groups(call, Session::without_reports);
        State::new(call, or_fail::<P, _>(Drawing::<P>::new(session, directed)))
    });
    state.with(|drawing: &mut Drawing<P>| {
        if directed != drawing.directed {
            let message = text!["directed is true for some ", P::NOUN, "s and false for others"];
            refuse(message, "Pass one value for all, or GROUP BY it.");
        }
        or_fail::<P, _>(drawing.add(row, labels.as_ref()));
    });
    Some(state.value())
}

/// The final function.
pub fn finish<P: Picture>(call: &Call) -> Option<Value> {
    let text = State::of(call)?.with(|Drawing { picture, names, session, .. }: &mut Drawing<P>| {
        picture_value(session, &picture.text(session, names)?)
    });
    Some(or_fail::<P, _>(text))
}

impl<P: Picture> Drawing<P> {
    fn new(session: Rc<Session>, directed: bool) -> Result<Self> {
        let mut own_size = session.budget().reservation();
        own_size.resize(size_of::<Self>())?;
        let names = Names { ids: Labels::new(&session), labels: Labels::new(&session) };
        let picture = P::begin(&session, directed);
        Ok(Self { picture, directed, names, _own_size: own_size, session })
    }

    fn add(&mut self, row: Value, labels: Option<&Object>) -> Result<()> {
        let parts = row.field(c"nodes").zip(row.field(c"edge_weights"));
        let (nodes, edge_weights) = parts.unwrap_or_else(|| P::refuse_row(row));
        let (mut keys, mut weights) = (self.session.buf(), self.session.buf());
        for node in nodes.elements() {
            let node = node.unwrap_or_else(|| P::refuse_row(row));
            let key = read_utf8(node, |id| self.names.key(&self.session, id))?;
            keys.push(key)?;
            if let Some(label) = labels.and_then(|labels| labels.text_at(node)) {
                read_utf8(label, |label| self.names.labels.offer(&self.session, key, label))?;
            }
        }
        for weight in edge_weights.elements() {
            let weight = weight.and_then(Value::as_float).filter(|weight| weight.is_finite());
            weights.push(weight.unwrap_or_else(|| P::refuse_row(row)))?;
        }
        if keys.len() != weights.len() + 1 {
            P::refuse_row(row);
        }
        self.picture.take(&self.session, row, &keys, &weights)
    }
}

impl Names {
    pub fn label(&self, key: Key) -> &[u8] {
        self.labels.get(key).or(self.ids.get(key)).unwrap_or_default()
    }

    /// The id's hash, moved on if another id has it.
    fn key(&mut self, control: &Control, id: &[u8]) -> Result<Key> {
        let mut key = xxh3_64(id);
        while self.ids.get(key).is_some_and(|other| other != id) {
            key = key.wrapping_add(1);
        }
        self.ids.offer(control, key, id).map(|()| key)
    }
}

fn or_fail<P: Picture, T>(outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|stop| fail(stop, &format!("draw fewer {}s", P::NOUN)))
}
