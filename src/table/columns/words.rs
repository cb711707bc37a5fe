//! Splits a name into words, and looks words up in lists.

use heck::ToSnakeCase;

/// In lower case. `FromNodeId`, `:START_ID` and `protein1` have three, two and two.
pub fn split(name: &[u8]) -> Vec<String> {
    let (snake, mut words) = (String::from_utf8_lossy(name).to_snake_case(), Vec::new());
    for part in snake.split('_') {
        let runs = part.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        words.extend(runs.map(|run| String::from_utf8_lossy(run).into_owned()));
    }
    words
}

/// A vocabulary, as words between spaces.
#[derive(Clone, Copy)]
pub struct Words(pub &'static str);

impl Words {
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split_ascii_whitespace()
    }

    pub fn has(self, word: &str) -> bool {
        self.iter().any(|known| known == word)
    }

    pub fn has_any(self, words: &[String]) -> bool {
        words.iter().any(|word| self.has(word))
    }

    /// Also as the end of a word, as SQL folds `edgeWeight` into one. Short words would match by
    /// accident there.
    pub fn ends(self, word: &str) -> bool {
        self.iter().any(|known| known == word || (known.len() > 5 && word.ends_with(known)))
    }
}
