//! Values as people write them.

pub mod date;
pub mod days;
pub mod duration;
pub mod measure;
pub mod note;
pub mod number;
pub mod temperature;
pub mod zone;

use unicode_normalization::UnicodeNormalization;

/// A longer cell is no header.
pub const MOST_HEADER_BYTES: usize = 300;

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

/// Fit for one line of a setting, whose last `=` ends what it is about.
pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control() || c == '=');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A header up to its brackets.
pub fn before_brackets(header: &str) -> &str {
    header.split(['(', '[']).next().unwrap_or_default()
}

/// Whether a name stands for a header, with or without the header's brackets.
pub fn is_name_of(name: &str, header: &str) -> bool {
    let is_like = |wanted: String| {
        !wanted.is_empty() && (wanted == key(header) || wanted == key(before_brackets(header)))
    };
    header == name || header.len() <= MOST_HEADER_BYTES && is_like(key(name))
}

/// The words of a text in lower case, also of one such as `netWeight_kg`.
pub fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for letter in text.chars() {
        spaced.extend((last.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase());
        last = letter;
    }
    spaced
        .split(|c: char| !c.is_alphabetic())
        .filter(|own| !own.is_empty())
        .map(str::to_owned)
        .collect()
}

/// A header without words such as `per piece` or `/pc`, and whether it had them.
pub fn without_per_piece(header: &str) -> (String, bool) {
    let lower = header.to_ascii_lowercase().replace('_', " ");
    let is_end = |at: usize| !header[at..].starts_with(char::is_lowercase);
    let units = "piece pieces pc pcs pce unit part item each ea stk stück st";
    let phrases = ["per ", "per", "/ ", "/", "je ", "pro "]
        .into_iter()
        .flat_map(|word| units.split(' ').map(move |unit| format!("{word}{unit}")));
    let found = phrases.chain([" each".to_owned(), "(each)".to_owned()]).find_map(|phrase| {
        let start = lower.find(&phrase)?;
        let is_inside = header[start..].starts_with(char::is_lowercase)
            && header[..start].ends_with(char::is_alphabetic);
        (is_end(start + phrase.len()) && !is_inside).then_some(start..start + phrase.len())
    });
    match found {
        Some(span) => (
            format!("{}{}", header[..span.start].trim_end_matches([' ', '_']), &header[span.end..]),
            true,
        ),
        None => (header.to_owned(), false),
    }
}

/// What a cell such as `yes`, `x`, `0` or `FALSE` says.
pub fn flag(text: &str) -> Option<bool> {
    let lower = text.to_lowercase();
    let is_yes = is_among(&lower, "yes y true 1 x ✓ ✔ on ja j wahr oui vrai sí si");
    (is_yes || is_among(&lower, "no n false 0 off nein falsch non faux")).then_some(is_yes)
}
