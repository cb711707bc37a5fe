//! The aggregate `paths_dot`.

use super::picture_text::{picture_value, read_utf8};
use crate::pg::aggregate::{State, shared_by_groups};
use crate::pg::call::Call;
use crate::pg::jsonb::Object;
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, abbreviate};
use crate::pg::types::Value;
use crate::session::{Session, fail};
use crate::text;
use hpp_engine::communities::PathUnion;
use hpp_engine::pictures::{Labels, dot};
use hpp_engine::runtime::Reservation;
use hpp_engine::{Key, Result};
use std::rc::Rc;
use xxhash_rust::xxh3::xxh3_64;

const REMEDY: &str = "draw fewer paths";

crate::sql_function!(hpp_paths_dot_add, pg_finfo_hpp_paths_dot_add, add);
crate::sql_function!(hpp_paths_dot_finish, pg_finfo_hpp_paths_dot_finish, finish);

/// One group's paths so far.
struct Drawing {
    union: PathUnion,
    /// `NodeIds` cannot outlive a call, as it owns a memory context.
    ids: Labels,
    labels: Labels,
    _own_size: Reservation,
    session: Rc<Session>,
}

fn add(call: &Call) -> Option<Value> {
    let Some(path) = call.any("path") else { return call.at(0) };
    let directed = call.boolean("directed").unwrap_or(false);
    let labels = call.any("labels").map(|labels| {
        Object::of(labels).unwrap_or_else(|| {
            let hint = "Pass an object from node to label, as jsonb_object_agg(id, name) makes.";
            refuse(text!["labels is not an object: ", abbreviate(&labels.print(), 200)], hint)
        })
    });
    let state = State::of(call).unwrap_or_else(|| {
        let drawing = Drawing::new(shared_by_groups(call, Session::without_reports), directed);
        State::new(call, drawing.unwrap_or_else(|stop| fail(stop, REMEDY)))
    });
    state.with(|drawing: &mut Drawing| {
        if directed != drawing.union.directed() {
            let message = "directed is true for some paths and false for others";
            refuse(message.into(), "Pass one value for all, or GROUP BY it.");
        }
        drawing.add(path, labels.as_ref()).unwrap_or_else(|stop| fail(stop, REMEDY));
    });
    Some(state.value())
}

fn finish(call: &Call) -> Option<Value> {
    let text = State::of(call)?.with(|drawing: &mut Drawing| drawing.text());
    Some(text.unwrap_or_else(|stop| fail(stop, REMEDY)))
}

impl Drawing {
    fn new(session: Rc<Session>, directed: bool) -> Result<Self> {
        let mut own_size = session.budget().reservation();
        own_size.resize(size_of::<Self>())?;
        let (ids, labels) = (Labels::new(&session), Labels::new(&session));
        let union = PathUnion::new(&session, directed);
        Ok(Self { union, ids, labels, _own_size: own_size, session })
    }

    fn add(&mut self, path: Value, labels: Option<&Object>) -> Result<()> {
        let parts = path.field(c"nodes").zip(path.field(c"edge_weights"));
        let (nodes, edge_weights) = parts.unwrap_or_else(|| refuse_path(path));
        let (mut keys, mut weights) = (self.session.buf(), self.session.buf());
        for node in nodes.elements() {
            let node = node.unwrap_or_else(|| refuse_path(path));
            let key = read_utf8(node, |id| self.key(id))?;
            keys.push(key)?;
            if let Some(label) = labels.and_then(|labels| labels.text_at(node)) {
                read_utf8(label, |label| self.labels.offer(&self.session, key, label))?;
            }
        }
        for weight in edge_weights.elements() {
            let weight = weight.and_then(Value::as_float).filter(|weight| weight.is_finite());
            weights.push(weight.unwrap_or_else(|| refuse_path(path)))?;
        }
        if keys.len() != weights.len() + 1 {
            refuse_path(path);
        }
        self.union.add(&self.session, &keys, &weights)
    }

    /// The id's hash, moved on if another id has it.
    fn key(&mut self, id: &[u8]) -> Result<Key> {
        let mut key = xxh3_64(id);
        while self.ids.get(key).is_some_and(|other| other != id) {
            key = key.wrapping_add(1);
        }
        self.ids.offer(&self.session, key, id).map(|()| key)
    }

    fn text(&self) -> Result<Value> {
        let graph =
            self.union.graph(&self.session, &|a, b| self.ids.get(a).cmp(&self.ids.get(b)))?;
        let label_of = |key| self.labels.get(key).or(self.ids.get(key)).unwrap_or_default();
        picture_value(&self.session, &dot(&self.session, &graph, label_of)?)
    }
}

fn refuse_path(path: Value) -> ! {
    refuse(
        text!["this is not a path: ", abbreviate(&path.print(), 200)],
        "A path has no NULL node, and one finite weight for each edge. Pass rows of heavy_paths.",
    )
}

fn refuse(message: Text, hint: &str) -> ! {
    Report::new(Code::ERRCODE_INVALID_PARAMETER_VALUE, message).hint(hint).raise()
}
