//! The aggregate `routes_html`.

use super::drawing::{Names, Picture, add, finish};
use super::picture_text::read_utf8;
use super::printed_times::moment_of;
use crate::pg::report::{Code, Report};
use crate::pg::types::{Type, Value};
use hpp_analysis::pictures::{Heading, RoutesPage};
use hpp_engine::{Buf, Control, Key, Result};

crate::sql_function!(hpp_routes_html_add, pg_finfo_hpp_routes_html_add, add::<RoutesPage>);
crate::sql_function!(hpp_routes_html_finish, pg_finfo_hpp_routes_html_finish, finish::<RoutesPage>);

impl Picture for RoutesPage {
    const NOUN: &str = "route";
    const RULE: &str = "A route has no NULL node and at least one edge, each with a finite weight. \
        edge_ids and edge_times are NULL, or as long as edge_weights. Pass rows of best_routes or heavy_routes.";

    fn begin(control: &Control, directed: bool) -> Self {
        Self::new(control, directed)
    }

    fn take(&mut self, control: &Control, row: Value, keys: &[Key], weights: &[f64]) -> Result<()> {
        let [ids, times] =
            [c"edge_ids", c"edge_times"].map(|name| Some(row.field(name)?.elements()));
        let lengths_differ = ids.iter().chain(&times).any(|each| each.len() != weights.len());
        if weights.is_empty() || lengths_differ {
            Self::refuse_row(row);
        }
        if !self.has_room_for(weights.len()) {
            refuse_more();
        }
        let edges = self.add(control, heading_of(row), keys, weights)?;
        for (edge, id) in edges.clone().zip(ids.into_iter().flatten()) {
            id.map_or(Ok(()), |id| read_utf8(id, |id| self.set_id(edge, id)))?;
        }
        for (edge, time) in edges.zip(times.into_iter().flatten()) {
            let time = time.unwrap_or_else(|| Self::refuse_row(row));
            let moment = Type::TEXT.storage().with_image(time, moment_of);
            read_utf8(time, |time| self.set_time(edge, time, &moment))?;
        }
        Ok(())
    }

    fn text(&self, control: &Control, names: &Names) -> Result<Buf<u8>> {
        self.html(control, |key| names.label(key))
    }
}

fn heading_of(route: Value) -> Heading {
    Heading {
        rank: route.field(c"rank").and_then(Value::as_integer),
        weight: route.field(c"weight").and_then(Value::as_float),
        exact: route.field(c"exact").map(|exact| exact.print() == b"t"),
        spent: route.field(c"spent").and_then(Value::as_float),
    }
}

fn refuse_more() -> ! {
    let (routes, edges) = (RoutesPage::MOST_ROUTES, RoutesPage::MOST_EDGES);
    let message = format!("routes_html draws at most {routes} routes, with {edges} edges in all");
    Report::new(Code::ERRCODE_PROGRAM_LIMIT_EXCEEDED, message)
        .hint("Lower k, pick routes with WHERE, or make several pages with GROUP BY.")
        .raise()
}
