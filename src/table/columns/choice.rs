//! Chooses the columns that the call does not name: by plain names, by words, and then by place.

use super::field::Look;
use super::layout::{Layout, Roles, WEIGHT};
use super::pairs::{self, Content, Pair, Strength};
use super::reverse::is_reverse;

pub struct Choice {
    pub columns: [usize; 3],
    /// For each role, whether no name spoke for its column.
    pub by_place: [bool; 3],
    /// Whether the names could as well mean other ends.
    pub has_rival: bool,
}

pub struct Failure {
    pub cause: Cause,
    /// The columns that were settled.
    pub found: Roles,
}

pub enum Cause {
    TooFewColumns,
    SeveralWeights,
    SeveralPairs,
    NoName,
    /// The weight is this column.
    NotANumber(usize),
}

pub fn choose(layout: &Layout) -> Result<Choice, Failure> {
    let mut chooser = Chooser { layout, found: layout.given, tie: None, has_rival: false };
    chooser.take_weight(plain_weights(layout));
    let may_go_by_place = layout.width() == 3 && chooser.tie.is_none();
    chooser.take_plain_pair();
    chooser.take_pair_by_words();
    chooser.take_weight(chooser.weights_by_words());
    let by_place = chooser.found.map(|column| column.is_none());
    if may_go_by_place {
        chooser.take_by_place();
    }
    let Chooser { mut found, tie, has_rival, .. } = chooser;
    let cause = match found {
        [Some(source), Some(target), Some(weight)] if layout[weight].kind.is_number() => {
            return Ok(Choice { columns: [source, target, weight], by_place, has_rival });
        }
        [Some(_), Some(_), Some(weight)] => Cause::NotANumber(weight),
        _ if layout.width() < 3 => Cause::TooFewColumns,
        _ => tie.unwrap_or(Cause::NoName),
    };
    if has_rival && !matches!(cause, Cause::NotANumber(_)) {
        // The hint then settles the ends too.
        found[..2].copy_from_slice(&layout.given[..2]);
    }
    Err(Failure { cause, found })
}

fn plain_weights(layout: &Layout) -> Vec<usize> {
    let mut columns: Vec<_> =
        layout.free(layout.given).filter(|&at| layout[at].is_plain_weight()).collect();
    prefer(&mut columns, |&column| layout[column].kind.is_number());
    prefer(&mut columns, |&column| layout[column].name == "weight");
    columns
}

/// Keeps only the better ones, if there are any.
fn prefer<T>(items: &mut Vec<T>, is_better: impl Fn(&T) -> bool) {
    if items.iter().any(&is_better) {
        items.retain(is_better);
    }
}

struct Chooser<'a> {
    layout: &'a Layout,
    found: Roles,
    /// The first role for which names were equally good. Weaker names do not settle it.
    tie: Option<Cause>,
    has_rival: bool,
}

impl Chooser<'_> {
    fn lacks_ends(&self) -> bool {
        self.found[..2].contains(&None)
    }

    fn take_weight(&mut self, candidates: Vec<usize>) {
        match candidates[..] {
            _ if self.found[WEIGHT].is_some()
                || matches!(self.tie, Some(Cause::SeveralWeights)) => {}
            [] => {}
            [column] => self.found[WEIGHT] = Some(column),
            _ => self.tie = self.tie.take().or(Some(Cause::SeveralWeights)),
        }
    }

    fn take_ends(&mut self, ends: [usize; 2]) {
        self.found[..2].copy_from_slice(&ends.map(Some));
    }

    fn take_plain_pair(&mut self) {
        let layout = self.layout;
        let mut pairs = pairs::plain(layout, self.found);
        if layout.width() > 3 {
            prefer(&mut pairs, |ends| ends.iter().all(|&end| layout[end].could_be_node()));
        }
        match pairs[..] {
            [] => {}
            [ends] => {
                // These are as often the limits of a span.
                self.has_rival = self.found[..2] == [None; 2]
                    && layout[ends[0]].name == "start"
                    && pairs::by_words(layout, self.found).iter().any(|pair| {
                        pair.ends != ends
                            && pair.strength == Strength::Sure
                            && !layout[pair.ends[0]].has_word("start")
                    });
                self.take_ends(ends);
            }
            _ => self.tie = self.tie.take().or(Some(Cause::SeveralPairs)),
        }
    }

    fn take_pair_by_words(&mut self) {
        if !self.lacks_ends() || !pairs::plain(self.layout, self.found).is_empty() {
            return;
        }
        let pairs = pairs::by_words(self.layout, self.found);
        let [best, others @ ..] = &pairs[..] else { return };
        if others
            .iter()
            .any(|other| (other.content, other.strength) == (best.content, best.strength))
        {
            self.tie = self.tie.take().or(Some(Cause::SeveralPairs));
        } else if self.layout.width() != 3 || self.outweighs_places(best) {
            let is_weak = best.content == Content::Property && best.strength != Strength::Sure;
            let is_doubtful = pairs.iter().all(|pair| pair.is_doubtful);
            self.has_rival = ((is_weak || is_doubtful) && self.layout.width() > 3)
                || others.iter().any(|other| rivals(self.layout, other, best));
            self.take_ends(best.ends);
        }
    }

    /// Among three columns, a pair that is not sure must leave one that could be the weight.
    fn outweighs_places(&self, pair: &Pair) -> bool {
        let mut rest = self.layout.free([Some(pair.ends[0]), Some(pair.ends[1]), None]);
        pair.strength == Strength::Sure
            || pair.ends.iter().all(|&end| Some(end) != self.layout.free(self.found).last())
            || self.found[WEIGHT].is_some()
            || rest.all(|column| {
                self.layout[column].kind.is_number() && self.layout[column].could_be_weight()
            })
    }

    fn weights_by_words(&self) -> Vec<usize> {
        let layout = self.layout;
        let mut columns: Vec<_> = layout
            .free(self.found)
            .filter(|&at| {
                layout[at].look == Look::Weight
                    && layout[at].kind.is_number()
                    && !is_reverse(&layout[at])
            })
            .collect();
        prefer(&mut columns, |&column| layout[column].has_word("weight"));
        // `length_m` beside `length` is the same thing in other units.
        if let Some(&shortest) = columns.iter().min_by_key(|&&column| layout[column].words.len()) {
            let base = &layout[shortest].words;
            columns.retain(|&at| layout[at].words == *base || !layout[at].words.starts_with(base));
        }
        // Among three columns it takes a clear name to displace the last one.
        if let Some(last) = layout.free(self.found).last().filter(|_| layout.width() == 3) {
            let displaces = |at: usize| layout[at].ends_in_weight() && !layout[last].is_measure();
            columns.retain(|&column| column == last || displaces(column));
        }
        columns
    }

    fn take_by_place(&mut self) {
        let (layout, guesses_both_ends) = (self.layout, self.found[..2] == [None; 2]);
        let free: Vec<_> = layout.free(self.found).collect();
        let numbers: Vec<_> =
            free.iter().copied().filter(|&at| layout[at].kind.is_number()).collect();
        if let [only] = numbers[..]
            && free.iter().all(|&other| other == only || !layout[other].is_measure())
        {
            self.found[WEIGHT].get_or_insert(only);
        }
        for role in [WEIGHT, 1, 0] {
            self.found[role] = self.found[role].or(layout.free(self.found).last());
        }
        if let [Some(source), Some(target), _] = self.found
            && guesses_both_ends
            && pairs::is_backwards(layout, [source, target])
        {
            self.take_ends([target, source]);
        }
    }
}

/// Whether a reader could take `other` for the ends, although `best` ranks higher.
fn rivals(layout: &Layout, other: &Pair, best: &Pair) -> bool {
    // As `preferredName_A` does beside `stringId_A`.
    let only_names_them =
        other.strength == Strength::Numbered && layout[other.ends[0]].has_word("name");
    other.strength < best.strength
        || (other.strength == best.strength
            && best.content != Content::Nodes
            && other.content != Content::Property
            && other.subject != best.subject
            && !only_names_them)
}
