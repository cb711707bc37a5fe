//! Finds the pairs of columns whose names make them a source and a target.

use super::field::{Field, Look};
use super::layout::{Layout, Roles};
use super::words::Words;
use std::collections::BTreeMap;

/// Whole names that have meant the ends since 0.1.0, and so outrank all others.
const PLAIN_PAIRS: [[&str; 2]; 10] = [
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
const PLAIN_SUFFIXES: [&str; 3] = ["", "_id", "_node"];

const SIDES: [Words; 2] = [
    Words("from source src origin orig originator sender payer start begin"),
    Words("to target tgt trg dst dest destination receiver recipient payee beneficiary end stop"),
];
/// These begin too many other names to tell a side on their own.
const VAGUE_SIDES: Words = Words("start begin end stop");

/// Two names make a pair if they differ only in a word from each list.
const MARKERS: [(Strength, [Words; 2]); 28] = {
    use Strength::{Likely, Numbered, Sure, Unordered};
    [
        (Sure, SIDES),
        (Likely, [Words("follower"), Words("followee followed following")]),
        (Likely, [Words("caller"), Words("callee called")]),
        (Likely, [Words("citing"), Words("cited")]),
        (Likely, [Words("lender"), Words("borrower")]),
        (Likely, [Words("debit"), Words("credit")]),
        (Likely, [Words("debtor"), Words("creditor")]),
        (Likely, [Words("input"), Words("output")]),
        (Likely, [Words("rater"), Words("ratee rated")]),
        (Likely, [Words("exporter"), Words("importer")]),
        (Likely, [Words("pickup pu"), Words("dropoff do")]),
        (Likely, [Words("departure depart dep"), Words("arrival arrive arr")]),
        (Likely, [Words("prev previous predecessor"), Words("next successor curr current")]),
        (Likely, [Words("curr current"), Words("next")]),
        (Numbered, [Words("0"), Words("1")]),
        (Numbered, [Words("1"), Words("2")]),
        (Numbered, [Words("a"), Words("b")]),
        (Numbered, [Words("u"), Words("v")]),
        (Numbered, [Words("first"), Words("second")]),
        (Unordered, [Words("parent"), Words("child")]),
        (Unordered, [Words("buyer"), Words("seller")]),
        (Unordered, [Words("head"), Words("tail")]),
        (Unordered, [Words("left"), Words("right")]),
        (Unordered, [Words("subject"), Words("object")]),
        (Unordered, [Words("winner"), Words("loser")]),
        (Unordered, [Words("row"), Words("col column")]),
        (Unordered, [Words("i"), Words("j")]),
        (Unordered, [Words("x"), Words("y")]),
    ]
};
/// A name with one of these makes a pair with the same name without it: `song` and `next_song`.
const BEFORE: Words = Words("from prev previous");
const AFTER: Words = Words("to next 1 2");
const RELATIVES: Words =
    Words("parent child other related similar friend neighbor neighbour manager");
/// Those that a row's own id can have, so that it may be a node.
const OF_ROWS: Words = Words("parent manager prev previous next");

/// What the rest of a pair's names may say: nothing, that they hold ids, that they hold some
/// property of the ends, or that they hold no nodes at all.
const FILLERS: Words = Words("id node nodeid vertex key");
const KEYS: Words = Words("id address addr account acct wallet code key ip iata icao");
const PROPERTIES: Words = Words(
    "bank city state country region currency port type zip phone line terminal gate platform label",
);
const NOT_NODES: Words = Words(
    "time date day hour year month timestamp lat lon lng long latitude longitude x y z geom delay \
     balance oldbalance newbalance amount value pos position offset age valid effective period",
);

/// How clearly the names say that two columns are the ends, and which is which.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    Sure,
    Likely,
    Numbered,
    /// The ends are in the table's order.
    Unordered,
}

/// What the pair holds, the likeliest nodes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    Nodes,
    Keys,
    Unknown,
    Property,
    NoNodes,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub content: Content,
    pub strength: Strength,
    pub ends: [usize; 2],
    /// What the nodes are: "station" for both `start_station_id` and `start_station_name`.
    pub subject: String,
    /// Whether a column without a telling name could as well be one of the ends.
    pub is_doubtful: bool,
}

/// The pairs of plain names that the known `roles` allow, unless both ends are known.
pub fn plain(layout: &Layout, roles: Roles) -> Vec<[usize; 2]> {
    let (mut pairs, mut one_sided) = (Vec::new(), Vec::new());
    for (names, suffix) in
        PLAIN_PAIRS.iter().flat_map(|names| PLAIN_SUFFIXES.map(|suffix| (names, suffix)))
    {
        let is = |column: usize, end: usize| {
            layout[column].name.strip_prefix(names[end]) == Some(suffix)
        };
        let called = |end| layout.free(roles).filter(move |&column| is(column, end));
        let (known_end, known) = match roles {
            [None, None, _] => {
                pairs.extend(
                    called(0).flat_map(|source| called(1).map(move |target| [source, target])),
                );
                continue;
            }
            [Some(source), None, _] => (0, source),
            [None, Some(target), _] => (1, target),
            [Some(_), Some(_), _] => break,
        };
        let with_known = |other| if known_end == 0 { [known, other] } else { [other, known] };
        // Naming a pair's second column as the source turns the edges round.
        for end in (0..2).filter(|&end| is(known, end)) {
            pairs.extend(called(1 - end).map(with_known));
        }
        one_sided.extend(called(1 - known_end).map(with_known));
    }
    let mut pairs = if pairs.is_empty() { one_sided } else { pairs };
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// The pairs by their words that could hold nodes and that the known `roles` allow, best first.
pub fn by_words(layout: &Layout, roles: Roles) -> Vec<Pair> {
    let columns: Vec<_> = layout.free([None, None, roles[2]]).collect();
    let mut pairs = among(layout, &columns);
    pairs.retain_mut(|pair| {
        if roles[0] == Some(pair.ends[1]) || roles[1] == Some(pair.ends[0]) {
            pair.ends.reverse();
        }
        let has_known = (0..2).all(|end| roles[end].is_none_or(|known| known == pair.ends[end]));
        has_known && pair.content != Content::NoNodes
    });
    pairs
}

/// Whether the names say that the second of two ends is the source.
pub fn is_backwards(layout: &Layout, ends: [usize; 2]) -> bool {
    if let Some(pair) = among(layout, &ends).first() {
        return pair.ends != ends;
    }
    let side = |column: usize| {
        let first = layout[column].words.first().filter(|word| !VAGUE_SIDES.has(word))?;
        SIDES.iter().position(|words| words.has(first))
    };
    matches!(ends.map(side), [Some(1), None] | [None, Some(0)])
}

/// Whether the name is that of one of a node's kin, as `parent_id` is beside `id`.
pub fn is_relative(field: &Field) -> bool {
    [BEFORE, AFTER, RELATIVES, SIDES[0], SIDES[1]].iter().any(|words| words.has_any(&field.words))
}

/// Whether the name is that of a place or of one end's property, as `start_lat` is, and no measure.
pub fn is_about_nodes(field: &Field) -> bool {
    let lists = [SIDES[0], SIDES[1], NOT_NODES, KEYS];
    !field.is_measure()
        && field.words.len() > 1
        && lists.iter().any(|words| words.has_any(&field.words))
}

fn among(layout: &Layout, columns: &[usize]) -> Vec<Pair> {
    let mut pairs = marked_on_both_sides(layout, columns);
    let is_single = |column: &usize| pairs.iter().all(|pair| !pair.ends.contains(column));
    let singles: Vec<_> = columns.iter().copied().filter(is_single).collect();
    pairs.extend(marked_on_one_side(layout, &singles));
    if pairs.iter().all(|pair| pair.content == Content::NoNodes) {
        pairs.extend(of_unlike_names(layout, &singles));
    }
    pairs.sort_by_key(|pair| (pair.ends, pair.content, pair.strength));
    pairs.dedup_by_key(|pair| pair.ends);
    pairs.sort();
    pairs
}

/// What is left of a name without one of `markers`, in each way that it has one.
fn stems(field: &Field, markers: Words) -> Vec<Vec<String>> {
    let mut stems = Vec::new();
    for (at, word) in field.words.iter().enumerate() {
        for marker in markers.iter().filter(|&marker| marker.len() > 1 || marker == word) {
            // SQL folds `nameOrig` into one word.
            if let Some(rest) = word.strip_prefix(marker).or_else(|| word.strip_suffix(marker)) {
                let mut stem = field.words.clone();
                stem[at] = rest.into();
                stem.retain(|word| !word.is_empty());
                stems.push(stem);
            }
        }
    }
    stems
}

fn marked_on_both_sides(layout: &Layout, columns: &[usize]) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for (strength, [first, second]) in MARKERS {
        let mut sources = BTreeMap::new();
        for &column in columns {
            sources
                .extend(stems(&layout[column], first).iter().map(|stem| (stem.concat(), column)));
        }
        for &target in columns.iter().filter(|_| !sources.is_empty()) {
            for stem in stems(&layout[target], second) {
                let Some(&source) = sources.get(&stem.concat()) else { continue };
                let is_one_of_many =
                    strength == Strength::Numbered && is_series(layout, columns, &stem);
                if source != target && !is_one_of_many {
                    pairs.push(pair(layout, [source, target], strength, &stem));
                }
            }
        }
    }
    pairs
}

/// Whether `stem` comes more than twice but for a number, as in `column1`, `column2` and `column3`.
fn is_series(layout: &Layout, columns: &[usize], stem: &[String]) -> bool {
    let is_number = |word: &&String| word.bytes().all(|byte| byte.is_ascii_digit());
    let is_member = |&&column: &&usize| {
        let words = &layout[column].words;
        words.len() <= stem.len() + 1 && words.iter().filter(|word| !is_number(word)).eq(stem)
    };
    columns.iter().filter(is_member).count() > 2
}

fn marked_on_one_side(layout: &Layout, columns: &[usize]) -> Vec<Pair> {
    let bare: BTreeMap<_, _> =
        columns.iter().map(|&column| (layout[column].words.concat(), column)).collect();
    let mut pairs = Vec::new();
    for &marked in columns {
        for (markers, strength, side) in [
            (BEFORE, Strength::Numbered, 0),
            (AFTER, Strength::Numbered, 1),
            (RELATIVES, Strength::Unordered, 1),
        ] {
            for stem in stems(&layout[marked], markers) {
                let Some(&bare) = bare.get(&stem.concat()) else { continue };
                // In `id, user_id, friend_id` the first only numbers the rows.
                let beside = if side == 0 { marked + 1 } else { marked.wrapping_sub(1) };
                let is_better = layout[bare].look == Look::RowNumber
                    && columns.contains(&beside)
                    && layout[beside].look == Look::Identifier
                    && layout[beside].kind.matches(layout[marked].kind);
                let is_doubtful = is_better && OF_ROWS.has_any(&layout[marked].words);
                let with = |other| {
                    let ends = if side == 0 { [marked, other] } else { [other, marked] };
                    Pair { is_doubtful, ..pair(layout, ends, strength, &stem) }
                };
                if !is_series(layout, columns, &stem) {
                    pairs.push(with(if is_better { beside } else { bare }));
                    pairs.extend(
                        is_doubtful.then(|| Pair { content: Content::Unknown, ..with(bare) }),
                    );
                }
            }
        }
    }
    pairs
}

/// As `from_user` and `to_item`, if no other name begins with a side.
fn of_unlike_names(layout: &Layout, columns: &[usize]) -> Option<Pair> {
    let only = |side: Words| {
        let mut marked = columns.iter().copied().filter(|&column| {
            let field = &layout[column];
            let is_marked = field.words.first().is_some_and(|first| side.has(first));
            is_marked && field.could_be_node() && !NOT_NODES.has_any(&field.words)
        });
        marked.next().filter(|_| marked.next().is_none())
    };
    let ends = [only(SIDES[0])?, only(SIDES[1])?];
    Some(pair(layout, ends, Strength::Sure, &layout[ends[0]].words[1..]))
}

fn pair(layout: &Layout, mut ends: [usize; 2], strength: Strength, stem: &[String]) -> Pair {
    // A creditor is paid through its account, but by itself it may be the one who lends.
    let is_loan = stem.is_empty() && layout[ends[0]].has_word("debtor");
    if strength == Strength::Unordered || is_loan {
        ends.sort_unstable();
    }
    let [source, target] = ends.map(|column| &layout[column]);
    let fits = source.kind.matches(target.kind) && source.could_be_node() && target.could_be_node();
    let is_point = stem.is_empty() && source.name == "x";
    let content = if !fits || is_point || NOT_NODES.has_any(stem) {
        Content::NoNodes
    } else if stem.iter().all(|word| FILLERS.has(word)) {
        Content::Nodes
    } else if PROPERTIES.has_any(stem) || source.look == Look::Label {
        Content::Property
    } else if KEYS.has_any(stem) || stem.last().is_some_and(|word| word.ends_with("id")) {
        Content::Keys
    } else {
        Content::Unknown
    };
    let whole = stem.concat();
    let subject = ["id", "name", "code"].iter().find_map(|ending| whole.strip_suffix(ending));
    let is_weak =
        source.look == Look::Label || (strength >= Strength::Numbered && content != Content::Nodes);
    let is_doubtful = is_weak && has_unnamed_pair_before(layout, ends[0].min(ends[1]));
    Pair { content, strength, ends, subject: subject.unwrap_or(&whole).into(), is_doubtful }
}

/// As `customer, merchant` before `address1, address2`: the ends of an edge tend to come first.
fn has_unnamed_pair_before(layout: &Layout, column: usize) -> bool {
    let before: Vec<_> = layout.free([None; 3]).take_while(|&other| other < column).collect();
    let is_node = |field: &Field| {
        field.could_be_node() && matches!(field.look, Look::Identifier | Look::Unknown)
    };
    before.windows(2).any(|both| {
        let [one, other] = [&layout[both[0]], &layout[both[1]]];
        is_node(one) && is_node(other) && (one.kind, one.look) == (other.kind, other.look)
    })
}
