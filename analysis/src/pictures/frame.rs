//! What all pages have in common: one file with their style, data and scripts.

use super::document::Document;
use hpp_engine::runtime::{Buf, Control, Result};

const MARKUP: &str = include_str!("assets/page.html");
const STYLE: &str = concat!(include_str!("assets/page.css"), include_str!("assets/paper.css"));
const LIBRARY_LICENCE: &str = include_str!("vendor/LICENSE");
const LIBRARY: &[&str] = &[
    include_str!("vendor/d3-dispatch.min.js"),
    include_str!("vendor/d3-quadtree.min.js"),
    include_str!("vendor/d3-timer.min.js"),
    include_str!("vendor/d3-force.min.js"),
];
/// These share one scope, with a page's own.
const SCRIPTS: &[&str] = &[
    include_str!("assets/elements.js"),
    include_str!("assets/numbers.js"),
    include_str!("assets/names.js"),
    include_str!("assets/layout.js"),
    include_str!("assets/labels.js"),
    include_str!("assets/picture.js"),
    include_str!("assets/lists.js"),
    include_str!("assets/search.js"),
    include_str!("assets/paper.js"),
    include_str!("assets/stage.js"),
];

/// What one kind of page adds.
pub struct Frame {
    pub body: &'static str,
    pub style: &'static str,
    pub scripts: &'static [&'static str],
}

impl Frame {
    /// `push_data` writes the JSON that the scripts know as `data`.
    pub fn html(
        &self,
        control: &Control,
        push_data: impl FnOnce(&mut Document) -> Result<()>,
    ) -> Result<Buf<u8>> {
        let (head, rest) = MARKUP.split_once("<!-- style -->").expect("page.html has this mark");
        let (neck, end) = rest.split_once("<!-- body -->").expect("page.html has this mark");
        let mut html = Document::new(control);
        write!(html, "{head}<style>\n{STYLE}\n{}</style>{neck}{}", self.style, self.body)?;
        html.push(r#"<script id="data" type="application/json">"#)?;
        push_data(&mut html)?;
        write!(html, "</script>\n<script>\n/*\n{LIBRARY_LICENCE}*/\n{}", LIBRARY.join("\n"))?;
        let scripts = [SCRIPTS, self.scripts].concat().join("\n");
        write!(html, "</script>\n<script type=\"module\">\n{scripts}</script>{end}")?;
        Ok(html.into_bytes())
    }
}
