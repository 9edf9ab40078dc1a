//! Values as people write them.

pub mod date;
pub mod days;
pub mod duration;
pub mod measure;
pub mod note;
pub mod number;
pub mod zone;

use unicode_normalization::UnicodeNormalization;

/// A name without its letter case, spaces and punctuation.
pub fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a word is one of those that spaces separate.
pub fn is_among(word: &str, words: &str) -> bool {
    words.split_ascii_whitespace().any(|known| known == word)
}

/// `weighted tardiness` for `weightedTardiness`.
pub fn spaced(name: &str) -> String {
    let letters = name
        .chars()
        .flat_map(|c| [c.is_ascii_uppercase().then_some(' '), Some(c.to_ascii_lowercase())]);
    letters.flatten().collect()
}

/// A name without its letter case, width, spaces and final punctuation.
pub fn gist(name: &str) -> String {
    let letters = name.trim_end_matches(['.', ',', ';', ':']).nfkc().filter(|c| !c.is_whitespace());
    letters.flat_map(char::to_lowercase).collect()
}
