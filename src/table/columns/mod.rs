//! Finds the source, target and weight columns.

use super::input::Input;
use crate::pg::report::{Code, Report};
use crate::pg::text::{Text, quote_identifier, quote_literal};
use crate::text;

/// The names given for the source, the target and the weight.
pub type ColumnChoice = [Option<Text>; 3];

const ARGUMENTS: [&str; 3] = ["source_column", "target_column", "weight_column"];
const WEIGHT: usize = 2;
const END_NAMES: [[&str; 2]; 10] = [
    ["source", "target"],
    ["src", "dst"],
    ["src", "dest"],
    ["source", "destination"],
    ["from", "to"],
    ["origin", "destination"],
    ["start", "end"],
    ["u", "v"],
    ["a", "b"],
    ["node1", "node2"],
];
const END_SUFFIXES: [&str; 3] = ["", "_id", "_node"];
const WEIGHT_NAMES: [&str; 8] =
    ["weight", "w", "score", "cost", "similarity", "distance", "amount", "value"];

/// The positions of the source, the target and the weight.
pub fn find(input: &Input, choice: &ColumnChoice) -> [usize; 3] {
    let mut finder = Finder { input, found: [None; 3] };
    for (role, name) in choice.iter().enumerate() {
        finder.found[role] = name.as_ref().map(|name| finder.named(role, name));
    }
    finder.check_distinct();
    finder.find_weight();
    let pairs = finder.pairs();
    if let [pair] = pairs[..] {
        finder.found[..2].copy_from_slice(&pair.map(Some));
    }
    if input.columns.len() == 3 {
        for role in [WEIGHT, 1, 0] {
            finder.found[role] = finder.found[role].or(finder.free().last());
        }
    }
    let [Some(source), Some(target), Some(weight)] = finder.found else { finder.give_up(&pairs) };
    finder.mention_reverse_cost([source, target, weight], choice[WEIGHT].is_some());
    [source, target, weight]
}

struct Finder<'a> {
    input: &'a Input,
    found: [Option<usize>; 3],
}

impl Finder<'_> {
    fn name(&self, column: usize) -> &Text {
        &self.input.columns[column].name
    }

    fn is_called(&self, column: usize, name: impl AsRef<[u8]>) -> bool {
        self.name(column).eq_ignore_ascii_case(name.as_ref())
    }

    fn all(&self) -> std::ops::Range<usize> {
        0..self.input.columns.len()
    }

    fn free(&self) -> impl Iterator<Item = usize> {
        self.all().filter(|&column| !self.found.contains(&Some(column)))
    }

    fn argument(&self, role: usize, column: usize) -> Text {
        text![ARGUMENTS[role], " => ", quote_literal(self.name(column))]
    }

    fn fail(&self, code: Code, problem: Text, hint: Text) -> ! {
        Report::new(code, text![problem, " in ", self.input.description])
            .detail(self.input.list_columns())
            .hint(hint)
            .raise()
    }

    /// The column of exactly that name, else of that name in another letter case.
    fn named(&self, role: usize, name: &Text) -> usize {
        let mut matches: Vec<_> = self.all().filter(|&column| self.name(column) == name).collect();
        if matches.is_empty() {
            matches.extend(self.all().filter(|&column| self.is_called(column, name)));
        }
        let (code, problem, hint) = match matches[..] {
            [column] => return column,
            [] => (
                Code::ERRCODE_UNDEFINED_COLUMN,
                "\" does not exist",
                "Pass the name of one column, without double quotes, as ",
            ),
            _ => (
                Code::ERRCODE_AMBIGUOUS_COLUMN,
                "\" is ambiguous",
                "Pass a name that only one column has, in its exact letter case, as ",
            ),
        };
        self.fail(code, text!["column \"", name, problem], text![hint, ARGUMENTS[role], "."])
    }

    fn check_distinct(&self) {
        if let Some(column) = self.found[0].filter(|_| self.found[0] == self.found[1]) {
            let problem =
                text!["column \"", self.name(column), "\" cannot be both source and target"];
            self.fail(
                Code::ERRCODE_INVALID_PARAMETER_VALUE,
                problem,
                text!["Pass different columns as source_column and target_column."],
            );
        }
    }

    fn find_weight(&mut self) {
        let is_weight =
            |&column: &usize| WEIGHT_NAMES.iter().any(|name| self.is_called(column, name));
        let candidates: Vec<_> = self.free().filter(is_weight).collect();
        if self.found[WEIGHT].is_none() && candidates.len() > 1 {
            let options: Vec<_> =
                candidates.iter().map(|&column| self.argument(WEIGHT, column)).collect();
            let hint = text!["Pass ", options.join(&b" or "[..]), "."];
            self.fail(
                Code::ERRCODE_AMBIGUOUS_COLUMN,
                text!["more than one column could be the weight"],
                hint,
            );
        }
        self.found[WEIGHT] = self.found[WEIGHT].or(candidates.first().copied());
    }

    /// The pairs of columns that the names and the given ends allow.
    fn pairs(&self) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        let mut one_sided = Vec::new();
        for (names, suffix) in
            END_NAMES.iter().flat_map(|names| END_SUFFIXES.map(|suffix| (names, suffix)))
        {
            let names = names.map(|name| format!("{name}{suffix}"));
            let called = |end: usize| {
                self.free()
                    .filter(|&column| self.is_called(column, &names[end]))
                    .collect::<Vec<_>>()
            };
            let Some(given_end) = (0..2).find(|&end| self.found[end].is_some()) else {
                let targets = called(1);
                pairs.extend(
                    called(0)
                        .into_iter()
                        .flat_map(|source| targets.iter().map(move |&target| [source, target])),
                );
                continue;
            };
            let Some(given) = self.found[given_end].filter(|_| self.found[1 - given_end].is_none())
            else {
                break;
            };
            let with_given = |other| if given_end == 0 { [given, other] } else { [other, given] };
            // Naming a pair's second column as the source turns the edges round.
            for end in (0..2).filter(|&end| self.is_called(given, &names[end])) {
                pairs.extend(called(1 - end).into_iter().map(with_given));
            }
            one_sided.extend(called(1 - given_end).into_iter().map(with_given));
        }
        let mut pairs = if pairs.is_empty() { one_sided } else { pairs };
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    fn give_up(&self, pairs: &[[usize; 2]]) -> ! {
        if self.input.columns.len() < 3 {
            let hint = "Edges need a source, a target and a weight. For unweighted ones, select a constant as the weight in heavy_paths_query.";
            self.fail(
                Code::ERRCODE_UNDEFINED_COLUMN,
                text!["there are fewer than three columns"],
                text![hint],
            );
        }
        let missing: Vec<_> = (0..3).filter(|&role| self.found[role].is_none()).collect();
        let mut spare =
            self.free().filter(|column| pairs.first().is_none_or(|pair| !pair.contains(column)));
        let mut example = |role: usize| {
            let column =
                pairs.first().and_then(|pair| pair.get(role).copied()).or_else(|| spare.next());
            self.argument(role, column.unwrap_or(0))
        };
        let arguments: Vec<_> = missing.iter().map(|&role| example(role)).collect();
        let hint =
            text!["Name the columns in the call, for example: ", arguments.join(&b", "[..]), "."];
        if pairs.len() > 1 {
            self.fail(
                Code::ERRCODE_AMBIGUOUS_COLUMN,
                text!["more than one pair of columns could be source and target"],
                hint,
            );
        }
        let roles: Vec<_> =
            missing.iter().map(|&role| ARGUMENTS[role].trim_end_matches("_column")).collect();
        self.fail(
            Code::ERRCODE_UNDEFINED_COLUMN,
            text!["cannot tell the ", roles.join(" and "), " column"],
            hint,
        )
    }

    /// In pgRouting's tables a row is two edges, and a negative cost means that one is missing.
    fn mention_reverse_cost(&self, found: [usize; 3], weight_was_named: bool) {
        let Some(reverse) = self.free().find(|&column| self.is_called(column, "reverse_cost"))
        else {
            return;
        };
        let [source, target, weight, reverse] = [found[0], found[1], found[2], reverse]
            .map(|column| quote_identifier(self.name(column)));
        let from = self.input.name_for_hints();
        let half = |a: &Text, b: &Text, cost: &Text| {
            text!["SELECT ", a, ", ", b, ", ", cost, " FROM ", from, " WHERE ", cost, " >= 0"]
        };
        let both =
            text![half(&source, &target, &weight), " UNION ALL ", half(&target, &source, &reverse)];
        let hint =
            text!["To use it, call heavy_paths_query with directed => true and: ", both, "."];
        let message =
            text!["hpp does not read the reverse_cost column of ", self.input.description];
        if weight_was_named {
            Report::new(Code::ERRCODE_SUCCESSFUL_COMPLETION, message).hint(hint).notice();
        } else {
            let hint =
                text![hint, " To go without it, pass ", self.argument(WEIGHT, found[WEIGHT]), "."];
            Report::new(Code::ERRCODE_AMBIGUOUS_COLUMN, message)
                .detail(self.input.list_columns())
                .hint(hint)
                .raise();
        }
    }
}
