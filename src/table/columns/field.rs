//! One column, and what its name and type suggest that it holds.

use super::words::{self, Words};

/// Whole names that have meant the weight since 0.1.0, and so outrank all others.
const PLAIN_WEIGHTS: Words = Words("weight w score cost similarity distance amount value");
/// Words that make a column the weight.
const WEIGHTS: Words = Words(
    "weight weights wt score cost similarity distance dist amount amt value length duration \
     capacity probability prob strength rating confidence correlation count frequency freq \
     traveltime combinedscore",
);
/// Words for a number that is worth offering as the weight, but not taking.
const QUANTITIES: Words = Words(
    "total sum price fare volume quantity qty n num cnt rate ratio flow passengers seats trips \
     len size bytes packets seconds minutes hours km miles meters metres chance",
);
/// Whole names that a reader would take for the weight before any that only has a word for one.
const MAIN_QUANTITIES: Words = Words("total sum price fare");
const ROW_NUMBERS: Words = Words(
    "id index idx key pk gid fid ogcfid osmid edgeid row rowid rownum rownumber rowindex rn seq \
     serial nonce step level0 edgeindex indexlevel0",
);
const IDENTIFIERS: Words = Words("id ids uuid guid key code hash no nr");
/// Any other word that ends in "id" is taken for one that SQL has folded, as it does `txId`.
const NOT_IDS: Words = Words(
    "aid paid unpaid repaid prepaid bid mid grid valid invalid void acid fluid liquid solid hybrid \
     euclid sigmoid centroid",
);
const TIMES: Words = Words(
    "time timestamp datetime ts date epoch unixtime unixts year month week day hour created \
     updated unix blocknumber blocknum blockheight starttime endtime stoptime startdate enddate",
);
const TIME_ENDINGS: Words = Words("at on timestamp datetime ts date epoch utc");
const TIME_UNITS: Words = Words("s sec secs ms millis us ns");
/// With one of these, "time" is a length of time.
const DURATIONS: Words =
    Words("travel trip air elapsed transfer transit wait run lead response total");
const LABELS: Words =
    Words("type kind class category label layer status flag currency zip center centre");
const PROSE: Words = Words(
    "name title note notes memo comment description interaction relation relationship rel \
     predicate reason tag tags color colour",
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Decimal,
    Float,
    Text,
    Time,
    Interval,
    Boolean,
    /// Any other type with equality, by its number.
    Other(u32),
    NoEquality,
}

impl Kind {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal | Self::Float)
    }

    /// Whether the two could be the ends of an edge.
    pub fn matches(self, other: Self) -> bool {
        (self == other && self != Self::NoEquality) || (self.is_number() && other.is_number())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    RowNumber,
    Identifier,
    Time,
    Label,
    Weight,
    Quantity,
    Unknown,
}

pub struct Field {
    /// In lower case.
    pub name: String,
    pub words: Vec<String>,
    pub kind: Kind,
    pub look: Look,
}

impl Field {
    pub fn new(name: &[u8], kind: Kind) -> Self {
        let words = words::split(name);
        let look = if kind == Kind::Time { Look::Time } else { look_of(&words) };
        Self { name: String::from_utf8_lossy(name).to_ascii_lowercase(), words, kind, look }
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }

    pub fn is_plain_weight(&self) -> bool {
        PLAIN_WEIGHTS.has(&self.name)
    }

    /// As `edge_length` does, and `length_class` does not.
    pub fn ends_in_weight(&self) -> bool {
        self.words.last().is_some_and(|last| WEIGHTS.ends(last))
    }

    pub fn is_main_quantity(&self) -> bool {
        self.kind.is_number() && MAIN_QUANTITIES.has(&self.name)
    }

    /// Whether its name says that its text is words, and no number.
    pub fn is_prose(&self) -> bool {
        self.kind == Kind::Text && self.words.last().is_some_and(|last| PROSE.has(last))
    }

    pub fn is_measure(&self) -> bool {
        matches!(self.look, Look::Weight | Look::Quantity)
    }

    /// Whether nothing but perhaps its type speaks against it as the weight.
    pub fn could_be_weight(&self) -> bool {
        self.is_measure() || self.look == Look::Unknown
    }

    /// Floats count only under an id's name, which pandas gives them where a value is missing.
    pub fn could_be_node(&self) -> bool {
        match self.kind {
            Kind::Integer | Kind::Decimal | Kind::Text | Kind::Other(_) => {
                !self.is_measure() && self.look != Look::Time
            }
            Kind::Float => self.look == Look::Identifier,
            Kind::Time | Kind::Interval | Kind::Boolean | Kind::NoEquality => false,
        }
    }
}

fn look_of(words: &[String]) -> Look {
    let Some(last) = words.last() else { return Look::Unknown };
    let whole = words.concat();
    let is_moment = last == "time" && !DURATIONS.has_any(words);
    // A bare `time_ms` is as often a length of time.
    let unitless =
        words.split_last().filter(|(unit, rest)| TIME_UNITS.has(unit) && **rest != ["time"]);
    if unitless.is_some_and(|(_, rest)| look_of(rest) == Look::Time) {
        Look::Time
    } else if ROW_NUMBERS.has(&whole) || last == "idx" || words[0] == "unnamed" {
        Look::RowNumber
    } else if IDENTIFIERS.has(last) || (last.ends_with("id") && !NOT_IDS.has(last)) {
        Look::Identifier
    } else if TIMES.has(&whole) || TIME_ENDINGS.has(last) || is_moment {
        Look::Time
    } else if LABELS.has(last) {
        Look::Label
    } else if whole == "w" || WEIGHTS.has(&whole) || words.iter().any(|word| WEIGHTS.ends(word)) {
        Look::Weight
    } else if QUANTITIES.has(last) || QUANTITIES.has(&words[0]) || last == "time" {
        Look::Quantity
    } else {
        Look::Unknown
    }
}
