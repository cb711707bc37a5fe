//! The argument `condition`: SQL that PostgreSQL evaluates, turned into rules that the engine obeys.
//!
//! The `layout` says which columns are read. Each part that has one of the `forms` becomes rules
//! that compare integer `keys`, which PostgreSQL has worked out for each row. Of any other part
//! PostgreSQL is asked on whole routes.

mod forms;
mod formula;
mod keys;
mod layout;
mod part;
mod ranks;
mod rules;
mod scan;
mod tuples;

pub use part::Usage;

use crate::pg::context::Scratch;
use crate::pg::expression::{self, Expression};
use crate::pg::parameters::Parameters;
use crate::pg::text::Text;
use crate::pg::types::Type;
use crate::table::{Extras, Input, RouteChoice, in_time};
use hpp_engine::{Control, Phase, Request, Result, RouteTable, Rule};
use layout::Layout;
use part::{Part, Use};
use rules::{Asked, Filter};
use tuples::Tuples;

pub struct Condition {
    layout: Layout,
    parts: Vec<Part>,
}

impl Condition {
    pub fn parse(
        sql: &[u8],
        parameters: &mut Parameters,
        input: &Input,
        names: &RouteChoice,
        directed: bool,
    ) -> Self {
        let mut layout = Layout::new(input, names, directed);
        let conjuncts = expression::parse(sql, &layout.columns, parameters);
        layout.read(
            input,
            conjuncts.iter().flat_map(|part| part.expression.reads()).map(|read| read.1),
        );
        Self { layout, parts: conjuncts.into_iter().map(Part::new).collect() }
    }

    /// What must be read with each row, as SQL.
    pub fn columns(&self) -> &[(Text, Type)] {
        &self.layout.selected
    }

    pub fn usage(&self) -> Vec<Usage> {
        self.parts.iter().map(Part::usage).collect()
    }

    /// Runs `search` with the rules for these rows.
    pub fn with_rules<T>(
        &self,
        control: &Control,
        (extras, table): (&Extras, &mut RouteTable),
        request: &Request,
        search: impl FnOnce(&mut RouteTable, &[&dyn Rule]) -> Result<T>,
    ) -> Result<T> {
        Scratch::new().run(|| {
            let rows = table.rows();
            let mut tuples =
                Tuples::new(control, &self.layout, extras, rows, request.paths.directed)?;
            // The other parts never see a row that these rule out.
            let (filters, others): (Vec<_>, Vec<_>) =
                self.parts.iter().partition(|part| part.is_filter());
            let filters: Vec<Expression> =
                filters.iter().map(|part| part.conjunct.expression).collect();
            let has_dropped = evaluate(control, || tuples.keep_where(control, &filters))?;
            let (tuples, most_edges) = (&tuples, request.paths.length.min(rows.len()));
            let mut rules: Vec<Box<dyn Rule>> = Vec::new();
            rules.extend(
                has_dropped.then(|| Box::new(Filter::new(tuples, request.paths.directed)) as _),
            );
            let mut asked = Vec::new();
            for part in others {
                match evaluate(control, || rules::of(control, part, tuples, most_edges))? {
                    Some(own) => rules.extend(own),
                    None => asked.push(part),
                }
            }
            let is_asked = !asked.is_empty();
            let search = || {
                let mut rules = rules;
                for part in asked {
                    part.use_.set(Use::WholeRoutes);
                    rules.push(Box::new(Asked::new(control, part, tuples).prepared()));
                }
                let found = search(table, &rules.iter().map(|rule| &**rule).collect::<Vec<_>>());
                control.join_threads();
                found
            };
            // A function that is slow must not overrun the limit.
            if is_asked { in_time(control, search) } else { search() }
        })
    }
}

fn evaluate<T>(control: &Control, work: impl FnOnce() -> Result<T>) -> Result<T> {
    control.timed(Phase::Rules, || in_time(control, work))
}
