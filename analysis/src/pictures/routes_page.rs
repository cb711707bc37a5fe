//! A page that draws routes as a graph and along their times, and needs no other file.

use super::frame::Frame;
use super::{Line, lines};
use crate::communities::Link;
use hpp_engine::Key;
use hpp_engine::runtime::{Buf, Control, Numbering, Result};
use serde::Serialize;
use std::borrow::Cow;
use std::ops::Range;

const FRAME: Frame = Frame {
    body: include_str!("assets/routes/body.html"),
    style: include_str!("assets/routes/style.css"),
    scripts: &[
        include_str!("assets/routes/rows.js"),
        include_str!("assets/routes/shape.js"),
        include_str!("assets/routes/order.js"),
        include_str!("assets/routes/axis.js"),
        include_str!("assets/routes/timeline.js"),
        include_str!("assets/routes/main.js"),
    ],
};

/// Routes in the order of their arrival. Their text is read as a label is.
pub struct RoutesPage {
    directed: bool,
    nodes: Numbering,
    /// Each with its place among `links` and `details`.
    routes: Buf<(Heading, Range<usize>)>,
    links: Buf<Link>,
    details: Buf<Details>,
    text: Buf<u8>,
}

/// What is said of a route as a whole.
#[derive(Clone, Copy, Serialize)]
pub struct Heading {
    pub rank: Option<i64>,
    pub weight: Option<f64>,
    pub exact: Option<bool>,
    pub spent: Option<f64>,
}

/// An edge's texts, as places in the page's.
#[derive(Clone, Default)]
struct Details {
    id: Option<Range<usize>>,
    time: Option<Range<usize>>,
    moment: Option<Range<usize>>,
}

#[derive(Serialize)]
struct StepData<'a> {
    #[serde(flatten)]
    line: Line,
    id: Option<Cow<'a, str>>,
    time: Option<Cow<'a, str>>,
    moment: Option<Cow<'a, str>>,
}

impl RoutesPage {
    /// With more, a browser is slow and a reader lost.
    pub const MOST_ROUTES: usize = 500;
    pub const MOST_EDGES: usize = 10_000;

    pub fn new(control: &Control, directed: bool) -> Self {
        Self {
            directed,
            nodes: Numbering::new(control),
            routes: control.buf(),
            links: control.buf(),
            details: control.buf(),
            text: control.buf(),
        }
    }

    pub fn has_room_for(&self, edges: usize) -> bool {
        self.routes.len() < Self::MOST_ROUTES && self.links.len() + edges <= Self::MOST_EDGES
    }

    /// Returns the numbers of its edges.
    pub fn add(
        &mut self,
        control: &Control,
        heading: Heading,
        keys: &[Key],
        weights: &[f64],
    ) -> Result<Range<usize>> {
        let first = self.links.len();
        for (ends, &weight) in keys.windows(2).zip(weights) {
            control.tick(16)?;
            let source = self.nodes.number(control, ends[0])?;
            let target = self.nodes.number(control, ends[1])?;
            self.links.push(Link { source, target, weight })?;
            self.details.push(Details::default())?;
        }
        self.routes.push((heading, first..self.links.len()))?;
        Ok(first..self.links.len())
    }

    pub fn set_id(&mut self, edge: usize, id: &[u8]) -> Result<()> {
        self.details[edge].id = Some(self.keep(id)?);
        Ok(())
    }

    /// `time` is shown. `moment`, a decimal number of any precision, places it among the others.
    pub fn set_time(&mut self, edge: usize, time: &[u8], moment: &[u8]) -> Result<()> {
        self.details[edge].time = Some(self.keep(time)?);
        self.details[edge].moment = Some(self.keep(moment)?);
        Ok(())
    }

    /// ASCII.
    pub fn html<'a>(
        &self,
        control: &Control,
        label_of: impl Fn(Key) -> &'a [u8],
    ) -> Result<Buf<u8>> {
        let line_of = lines(control, &self.links)?;
        let text_at = |span: Option<Range<usize>>| Some(String::from_utf8_lossy(&self.text[span?]));
        FRAME.html(control, |json| {
            write!(json, r#"{{"settings":{{"directed":{}}},"labels":"#, self.directed)?;
            json.push_array(self.nodes.keys(), |json, &key| {
                json.push_json(&String::from_utf8_lossy(label_of(key)))
            })?;
            json.push(r#","routes":"#)?;
            json.push_array(self.routes.iter(), |json, (heading, edges)| {
                json.push(r#"{"heading":"#)?;
                json.push_json(heading)?;
                json.push(r#","steps":"#)?;
                json.push_array(edges.clone(), |json, edge| {
                    let Details { id, time, moment } = self.details[edge].clone();
                    let [id, time, moment] = [id, time, moment].map(text_at);
                    json.push_json(&StepData { line: line_of(&self.links[edge]), id, time, moment })
                })?;
                json.push("}")
            })?;
            json.push("}")
        })
    }

    fn keep(&mut self, text: &[u8]) -> Result<Range<usize>> {
        let start = self.text.len();
        self.text.extend_from_slice(text)?;
        Ok(start..self.text.len())
    }
}
