//! A page that draws the top paths and their communities, and needs no other file.

use super::document::Document;
use super::frame::Frame;
use super::{Labels, lines};
use crate::communities::{Core, Cores, PathGraph, Ranking, Zooms};
use hpp_engine::runtime::{Buf, Control, Result};
use hpp_engine::{Aggregate, Answer, Query};
use serde::Serialize;

const FRAME: Frame = Frame {
    body: include_str!("assets/communities/body.html"),
    style: include_str!("assets/communities/style.css"),
    scripts: &[
        include_str!("assets/communities/view.js"),
        include_str!("assets/communities/curve.js"),
        include_str!("assets/communities/main.js"),
    ],
};

pub struct Page<'a> {
    /// Read as a label is.
    pub title: &'a [u8],
    pub query: &'a Query,
    pub support: u32,
    /// The query's answer for each length from 1 to its own.
    pub answers: &'a [Answer],
    /// The union of all the answers.
    pub graph: &'a PathGraph,
    pub labels: &'a Labels,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SettingsData<'a> {
    title: &'a str,
    directed: bool,
    lightest: bool,
    aggregate: Aggregate,
    k: usize,
    support: u32,
    least_support: u32,
}

#[derive(Serialize)]
struct PathData<'a> {
    weight: f64,
    nodes: &'a [u32],
    edges: &'a [u32],
}

impl Page<'_> {
    /// ASCII.
    pub fn html(&self, control: &Control) -> Result<Buf<u8>> {
        FRAME.html(control, |json| self.push_data(control, json))
    }

    /// The slider stops short of 0, at which every path is a core, unless that was asked for.
    fn least_support(&self) -> u32 {
        self.support.min(1)
    }

    fn push_data(&self, control: &Control, json: &mut Document) -> Result<()> {
        json.push(r#"{"settings":"#)?;
        json.push_json(&SettingsData {
            title: &String::from_utf8_lossy(self.title),
            directed: self.query.directed,
            lightest: self.query.lightest,
            aggregate: self.query.aggregate,
            k: self.query.count,
            support: self.support,
            least_support: self.least_support(),
        })?;
        json.push(r#","labels":"#)?;
        json.push_array(self.graph.keys(), |json, &key| {
            json.push_json(&self.labels.get(key).map(String::from_utf8_lossy))
        })?;
        json.push(r#","edges":"#)?;
        let line_of = lines(control, self.graph.links())?;
        json.push_array(self.graph.links(), |json, link| json.push_json(&line_of(link)))?;
        json.push(r#","lengths":"#)?;
        json.push_array((1..).zip(self.answers), |json, (length, answer)| {
            self.push_length(control, json, length, answer)
        })?;
        json.push("}")
    }

    fn push_length(
        &self,
        control: &Control,
        json: &mut Document,
        length: usize,
        answer: &Answer,
    ) -> Result<()> {
        let ranking =
            Ranking::new(control, self.graph, length, answer.routes().map(|path| path.nodes))?;
        json.push(r#"{"paths":"#)?;
        json.push_array(answer.routes().zip(ranking.paths()), |json, (path, (nodes, edges))| {
            json.push_json(&PathData { weight: path.weight, nodes, edges })
        })?;
        json.push(r#","communities":"#)?;
        let zooms = Zooms::All { least_support: self.least_support() };
        let cores = Cores::find(control, &ranking, zooms, self.query)?;
        json.push_array(cores.iter(), |json, core| {
            push_community(json, &core, &ranking.community(control, &core)?.links)
        })?;
        json.push("}")
    }
}

/// `links` are the community's at the largest k. At a smaller one, those still drawn remain.
fn push_community(json: &mut Document, core: &Core, links: &[u32]) -> Result<()> {
    json.push(r#"{"core":"#)?;
    json.push_json(&PathData { weight: core.weight, nodes: core.nodes, edges: core.links })?;
    json.push(r#","edges":"#)?;
    json.push_json(links)?;
    json.push(r#","sightings":"#)?;
    json.push_array(core.sightings, |json, seen| {
        json.push_json(&[seen.first_k, seen.last_k, seen.least_support, seen.holders])
    })?;
    json.push("}")
}
