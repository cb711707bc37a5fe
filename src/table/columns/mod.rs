//! Finds the source, target and weight columns.
//!
//! Only this file and `messages` know of PostgreSQL. The others go from names and kinds of type to
//! a choice, doubts about it, and offers of something better.

mod choice;
mod doubts;
mod field;
mod layout;
mod messages;
mod offers;
mod pairs;
mod reverse;
mod words;

use super::function::Function;
use super::input::Input;
use crate::pg::catalog::Column;
use crate::pg::report::{Code, Report};
use crate::pg::text::Text;
use crate::pg::types::{Comparison, Type};
use crate::text;
use field::{Field, Kind};
use layout::{Layout, WEIGHT};
use messages::Messages;

pub use messages::{COLUMN_ARGUMENTS, Setting};

/// The names given for the source, the target and the weight.
pub type ColumnChoice = [Option<Text>; 3];

/// The positions of the source, the target and the weight, which holds numbers.
pub fn find(input: &Input, names: &ColumnChoice) -> [usize; 3] {
    let setting = Setting {
        query_function: Function::HeavyPaths.for_query(),
        taken: &[],
        spare_id: None,
        cost: None,
        stand_in: None,
        reverse_of: &|_| None,
    };
    find_in(input, names, &setting)
}

/// Like `find`. The columns that are taken count for nothing here, unless `names` names them too.
/// A spare id may become an end, but is never guessed to be the weight.
pub fn find_in(input: &Input, names: &ColumnChoice, setting: &Setting) -> [usize; 3] {
    let mut given =
        [0, 1, 2].map(|role| Some(named(input, COLUMN_ARGUMENTS[role], names[role].as_ref()?)));
    given[WEIGHT] = setting.stand_in.or(given[WEIGHT]);
    if let Some(column) = given[0].filter(|_| given[0] == given[1]) {
        let problem =
            text!["column \"", input.columns[column].name, "\" cannot be both source and target"];
        Report::new(
            Code::ERRCODE_INVALID_PARAMETER_VALUE,
            text![problem, " in ", input.description],
        )
        .detail(input.list_columns())
        .hint("Pass different columns as source_column and target_column.")
        .raise();
    }
    let attempt = |taken: &[usize]| {
        let fields = input.columns.iter().enumerate().map(|(at, column)| {
            let kind = if Some(at) == setting.stand_in { Kind::Float } else { kind_of(column) };
            Field::new(&column.name, kind)
        });
        let layout = Layout::new(fields.collect(), given, taken);
        (choice::choose(&layout), layout)
    };
    let first = attempt(setting.taken);
    let without_id = setting.spare_id.map(|id| (id, attempt(&[setting.taken, &[id]].concat())));
    let (choice, layout) = match (&first.0, without_id) {
        // The id may be all that keeps the others from going by place.
        (Err(_), Some((_, second))) if second.0.is_ok() => second,
        (Ok(choice), Some((id, second)))
            if choice.by_place[WEIGHT] && choice.columns[WEIGHT] == id =>
        {
            second
        }
        _ => first,
    };
    let layout = &layout;
    let messages = Messages { input, layout, setting };
    let choice = choice.unwrap_or_else(|failure| messages.refuse(&failure));
    let is_settled = setting.stand_in.or((setting.reverse_of)(choice.columns[WEIGHT])).is_some();
    if let Some(reverse) = reverse::find(layout, choice.columns).filter(|_| !is_settled) {
        messages.mention_reverse_cost(choice.columns, &reverse);
    }
    if let Some(doubt) = doubts::first(layout, &choice) {
        messages.warn(&choice, doubt);
    }
    choice.columns
}

/// The columns of exactly this name, else of this name in another letter case.
pub fn called(input: &Input, name: &[u8]) -> Vec<usize> {
    let those = |is_it: fn(&[u8], &[u8]) -> bool| -> Vec<_> {
        (0..input.columns.len()).filter(|&at| is_it(&input.columns[at].name, name)).collect()
    };
    let exact = those(<[u8]>::eq);
    if exact.is_empty() { those(<[u8]>::eq_ignore_ascii_case) } else { exact }
}

/// The one column that is called by the name that came in `argument`.
pub fn named(input: &Input, argument: &str, name: &[u8]) -> usize {
    let (code, problem, hint) = match called(input, name)[..] {
        [column] => return column,
        [] => (
            Code::ERRCODE_UNDEFINED_COLUMN,
            "\" does not exist in ",
            "Pass the name of one column, without double quotes, as ",
        ),
        _ => (
            Code::ERRCODE_AMBIGUOUS_COLUMN,
            "\" is ambiguous in ",
            "Pass a name that only one column has, in its exact letter case, as ",
        ),
    };
    Report::new(code, text!["column \"", name, problem, input.description])
        .detail(input.list_columns())
        .hint(text![hint, argument, "."])
        .raise()
}

fn kind_of(column: &Column) -> Kind {
    match column.type_.base() {
        Type::INT2 | Type::INT4 | Type::INT8 => Kind::Integer,
        Type::NUMERIC | Type::MONEY => Kind::Decimal,
        Type::FLOAT4 | Type::FLOAT8 => Kind::Float,
        Type::INTERVAL => Kind::Interval,
        Type::BOOLEAN => Kind::Boolean,
        type_ if type_.is_string() => Kind::Text,
        type_ if type_.is_time() => Kind::Time,
        type_ if Comparison::of(type_, column.collation).is_some() => Kind::Other(type_.0.to_u32()),
        _ => Kind::NoEquality,
    }
}
