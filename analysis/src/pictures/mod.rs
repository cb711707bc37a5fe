//! Pictures of paths: Graphviz text, and pages for a browser.

mod document;
mod dot;
mod frame;
mod labels;
mod page;
mod routes_page;

pub use dot::dot;
pub use labels::Labels;
pub use page::Page;
pub use routes_page::{Heading, RoutesPage};

use crate::communities::Link;
use hpp_engine::runtime::{Control, Result};

#[derive(serde::Serialize)]
struct Line {
    source: u32,
    target: u32,
    weight: f64,
    /// From 1 for the lightest to 7 for the heaviest.
    width: f64,
}

/// How each of these links is drawn.
fn lines(control: &Control, links: &[Link]) -> Result<impl Fn(&Link) -> Line + use<>> {
    let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
    for block in control.blocks(links.len()) {
        for link in &links[block?] {
            (least, most) = (least.min(link.weight), most.max(link.weight));
        }
    }
    // The difference of two halves cannot overflow.
    let span = most / 2.0 - least / 2.0;
    Ok(move |&Link { source, target, weight }: &Link| {
        let share = if span > 0.0 { (weight / 2.0 - least / 2.0) / span } else { 0.2 };
        Line { source, target, weight, width: (100.0 + 600.0 * share).round() / 100.0 }
    })
}
