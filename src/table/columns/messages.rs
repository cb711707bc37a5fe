//! Words the errors and warnings about columns. Arguments and SQL in a hint work as printed.

use super::choice::{Cause, Choice, Failure};
use super::doubts::Doubt;
use super::field::{Kind, Look};
use super::layout::{Layout, WEIGHT};
use super::offers::{self, Offer, is_castable};
use super::reverse::{Reverse, twin};
use crate::once::is_news;
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, quote_identifier, quote_literal};
use crate::table::input::Input;
use crate::text;

pub const COLUMN_ARGUMENTS: [&str; 3] = ["source_column", "target_column", "weight_column"];
const ROLES: [&str; 3] = ["source", "target", "weight"];
/// For a hint's query that keeps a column under one of the names in `ROLES`.
const OTHER_NAMES: [&str; 3] = ["src", "dst", "w"];

/// What the call wants of the table beside a source, a target and a weight.
pub struct Setting<'a> {
    /// The function that hints name for a query.
    pub query_function: &'static str,
    /// The columns that the call names for other roles.
    pub taken: &'a [usize],
    /// The column that holds the rows' ids, unless it is needed for an edge.
    pub spare_id: Option<usize>,
    /// The one of `taken` that may be the weight too.
    pub cost: Option<usize>,
    /// Where no weight is needed, one of `taken` that holds its place.
    pub stand_in: Option<usize>,
    /// The column that will be read as the reverse of a weight.
    pub reverse_of: &'a dyn Fn(usize) -> Option<usize>,
}

pub struct Messages<'a> {
    pub input: &'a Input,
    pub layout: &'a Layout,
    pub setting: &'a Setting<'a>,
}

impl Messages<'_> {
    pub fn refuse(&self, failure: &Failure) -> ! {
        let mut found = failure.found;
        let (code, problem) = match failure.cause {
            Cause::NotANumber(column) => self.refuse_weight(failure, column),
            Cause::TooFewColumns => {
                let are_all = self.layout.width() == self.input.columns.len();
                let others = if are_all { "" } else { " without another role" };
                (
                    Code::ERRCODE_UNDEFINED_COLUMN,
                    text!["there are fewer than three columns", others],
                )
            }
            Cause::SeveralWeights => {
                (Code::ERRCODE_AMBIGUOUS_COLUMN, text!["more than one column could be the weight"])
            }
            Cause::SeveralPairs => (
                Code::ERRCODE_AMBIGUOUS_COLUMN,
                text!["more than one pair of columns could be source and target"],
            ),
            Cause::NoName => {
                let missing: Vec<_> =
                    (0..3).filter(|&role| found[role].is_none()).map(|role| ROLES[role]).collect();
                (
                    Code::ERRCODE_UNDEFINED_COLUMN,
                    text!["cannot tell the ", missing.join(" and "), " column"],
                )
            }
        };
        let first_role = if found[..2].contains(&None) { 0 } else { WEIGHT };
        found[WEIGHT].take_if(|&mut weight| !self.layout[weight].kind.is_number());
        let hint = self.advise(&offers::best(self.layout, found, None), first_role).unwrap_or_else(|| {
            text!["Edges need two id columns of one type, and a number. Select those in a view or in ", self.setting.query_function, "."]
        });
        let hint = match self.setting.cost.filter(|_| found[WEIGHT].is_none()) {
            Some(cost) => text![
                hint,
                "\nTo weigh edges by their cost, pass ",
                self.argument(WEIGHT, cost),
                "."
            ],
            None => hint,
        };
        Report::new(code, text![problem, " in ", self.input.description])
            .detail(self.input.list_columns())
            .hint(hint)
            .raise()
    }

    fn refuse_weight(&self, failure: &Failure, column: usize) -> ! {
        let [source, target, _] = failure.found;
        let mut offers = offers::best(self.layout, [source, target, None], None);
        let is_given =
            self.layout.given[WEIGHT].is_some() && self.layout[column].kind == Kind::Text;
        if is_castable(&self.layout[column]) || is_given {
            let cast = Offer { weight: Some(column), ..offers[0] };
            offers.retain(|&offer| offer != cast && offer.weight.is_some());
            offers.insert(0, cast);
        }
        let type_ = self.input.columns[column].type_.name();
        let message = text![
            "weight column ",
            self.quoted(column),
            " is of type ",
            type_,
            ", which is not a number"
        ];
        Report::new(Code::ERRCODE_DATATYPE_MISMATCH, message)
            .hint(self.advise(&offers, WEIGHT).expect("the ends are known"))
            .raise()
    }

    pub fn warn(&self, choice: &Choice, doubt: Doubt) {
        let (columns, mut found) = (choice.columns, self.layout.given);
        let (ends, [source, target, weight]) =
            ([columns[0], columns[1]], columns.map(|column| self.quoted(column)));
        let taken = text![
            "hpp took ",
            source,
            " for the source, ",
            target,
            " for the target and ",
            weight,
            " for the weight"
        ];
        let message = text![taken, " in ", self.input.description];
        if !is_news(&message) {
            return;
        }
        let reason = match doubt {
            Doubt::LooksLike(role, look) => {
                text!["Column ", self.quoted(columns[role]), " looks like ", describe(look), "."]
            }
            Doubt::OtherEnds => text!["Other columns could be the source and the target."],
            Doubt::OtherWeight(other) => {
                text!["Column ", self.quoted(other), " could be the weight."]
            }
        };
        let mut offers = if let Doubt::LooksLike(WEIGHT, _) = doubt {
            offers::best(self.layout, [Some(ends[0]), Some(ends[1]), None], None)
        } else if let Doubt::OtherWeight(other) = doubt {
            vec![Offer { ends, weight: Some(other) }]
        } else {
            found[WEIGHT] = Some(columns[WEIGHT]).filter(|_| !choice.by_place[WEIGHT]);
            offers::best(self.layout, found, Some(ends))
        };
        offers.truncate(2);
        let keep = match self.arguments(Offer { ends, weight: Some(columns[WEIGHT]) }, 0) {
            Some(arguments) => text!["To keep these columns, pass ", arguments, "."],
            None => text!["To keep these columns, call them source, target and weight."],
        };
        let hint = self.advise(&offers, 0).map_or(keep.clone(), |better| text![better, "\n", keep]);
        Report::new(Code::ERRCODE_WARNING, message).detail(reason).hint(hint).warn();
    }

    pub fn mention_reverse_cost(&self, columns: [usize; 3], reverse: &Reverse) {
        let [source, target, weight] = columns;
        let half = |ends, weight, cost: Option<usize>, stand_ins: &[_]| {
            let open =
                cost.map_or(Text::new(), |cost| text![" WHERE ", self.number(cost), " >= 0"]);
            text![self.select(Offer { ends, weight: Some(weight) }, stand_ins), open]
        };
        let twins =
            self.setting.taken.iter().filter_map(|&own| Some((own, twin(self.layout, own)?)));
        let costs = reverse.forward.map(|forward| (forward, reverse.column));
        let stand_ins: Vec<_> = costs.into_iter().chain(twins).collect();
        let hint = text![
            "best_routes reads such a table as it is. To read both directions here, call ",
            self.setting.query_function,
            " with directed => true and: ",
            half([source, target], weight, reverse.forward, &[]),
            " UNION ALL ",
            half([target, source], reverse.weight, Some(reverse.column), &stand_ins)
        ];
        let name = &self.input.columns[reverse.column].name;
        let message = text!["hpp does not read the ", name, " column of ", self.input.description];
        let report = |code, hint: &Text| {
            Report::new(code, message.clone())
                .detail("In pgRouting's tables a negative cost means that the way is closed in that direction. hpp takes it for a weight like any other.")
                .hint(hint.clone())
        };
        if self.layout.given[WEIGHT].is_some() {
            if is_news(&message) {
                report(Code::ERRCODE_SUCCESSFUL_COMPLETION, &hint).notice();
            }
            return;
        }
        let hint = text![hint, "\nTo go without it, pass ", self.argument(WEIGHT, weight), "."];
        // Under its other names the column never stopped a call.
        if self.layout[reverse.column].name == "reverse_cost" {
            report(Code::ERRCODE_AMBIGUOUS_COLUMN, &hint).raise();
        } else if is_news(&message) {
            report(Code::ERRCODE_WARNING, &hint).warn();
        }
    }

    /// A line of arguments from `first_role` on, and a line of SQL for the first offer that takes
    /// more than arguments. The better comes first.
    fn advise(&self, offers: &[Offer], first_role: usize) -> Option<Text> {
        let is_passable = |offer: &Offer| self.arguments(*offer, first_role).is_some();
        let arguments: Vec<_> =
            offers.iter().filter_map(|&offer| self.arguments(offer, first_role)).collect();
        let mut lines = Vec::new();
        if !arguments.is_empty() {
            lines.push(text!["Pass ", arguments.join(&b" or "[..]), "."]);
        }
        if let Some(at) = offers.iter().position(|offer| !is_passable(offer)) {
            let purpose = match offers[at].weight {
                None => "For edges without weights, ",
                Some(weight) if self.layout[weight].kind.is_number() => {
                    "To tell the columns apart, "
                }
                Some(_) => "To read the weight as a number, ",
            };
            let (function, sql) = (self.setting.query_function, self.select(offers[at], &[]));
            lines.insert(
                at.min(1),
                text![purpose, "use this in a view or in ", function, ": ", sql],
            );
        }
        (!lines.is_empty()).then(|| lines.join(&b'\n'))
    }

    /// Those that the call lacks. `None` if the offer takes a cast, or a name that several share.
    fn arguments(&self, offer: Offer, first_role: usize) -> Option<Text> {
        let weight = offer.weight.filter(|&weight| self.layout[weight].kind.is_number())?;
        let (columns, all) = ([offer.ends[0], offer.ends[1], weight], &self.input.columns);
        let argument = |role: usize| {
            let namesakes = all.iter().filter(|other| other.name == all[columns[role]].name);
            (namesakes.count() == 1).then(|| self.argument(role, columns[role]))
        };
        let roles = (first_role..3).filter(|&role| self.layout.given[role] != Some(columns[role]));
        Some(roles.map(argument).collect::<Option<Vec<_>>>()?.join(&b", "[..]))
    }

    fn argument(&self, role: usize, column: usize) -> Text {
        text![COLUMN_ARGUMENTS[role], " => ", quote_literal(&self.input.columns[column].name)]
    }

    /// Each of `stand_ins` is a column that the call names for another role, and the one to read for it.
    fn select(&self, offer: Offer, stand_ins: &[(usize, usize)]) -> Text {
        let [source, target] = offer.ends.map(|column| self.input.column_for_hints(column));
        let weight = offer.weight.map_or(text!["1"], |column| self.number(column));
        let is_free = |id: &usize| !offer.ends.contains(id) && offer.weight != Some(*id);
        let mut kept =
            [self.setting.taken, self.setting.spare_id.filter(is_free).as_slice()].concat();
        kept.sort_unstable();
        kept.dedup();
        let is_kept = |name: &str| {
            kept.iter().any(|&at| self.input.columns[at].name.eq_ignore_ascii_case(name.as_bytes()))
        };
        let names = if ROLES.into_iter().any(is_kept) { OTHER_NAMES } else { ROLES };
        let edge = [source, target, weight].into_iter().zip(names.map(Text::from));
        let others = kept.iter().map(|&column| {
            let read = stand_ins.iter().find(|both| both.0 == column).map_or(column, |both| both.1);
            (self.input.column_for_hints(read), quote_identifier(&self.input.columns[column].name))
        });
        let item =
            |(sql, name): (Text, Text)| if sql == name { sql } else { text![sql, " AS ", name] };
        let items: Vec<_> = edge.chain(others).map(item).collect();
        text!["SELECT ", items.join(&b", "[..]), " FROM ", self.input.source_for_hints()]
    }

    fn number(&self, column: usize) -> Text {
        let name = self.input.column_for_hints(column);
        match self.layout[column].kind {
            Kind::Text => text![name, "::float8"],
            Kind::Boolean => text![name, "::integer"],
            Kind::Interval => text!["extract(epoch FROM ", name, ")"],
            _ => name,
        }
    }

    fn quoted(&self, column: usize) -> Text {
        text!["\"", self.input.columns[column].name, "\""]
    }
}

fn describe(look: Look) -> &'static str {
    match look {
        Look::RowNumber => "a row number",
        Look::Identifier => "an id",
        Look::Time => "a time",
        Look::Label => "a label",
        Look::Weight | Look::Quantity | Look::Unknown => "a weight",
    }
}
