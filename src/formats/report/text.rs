//! Numbers and users' text, made fit to read.

use std::borrow::Cow;

/// A number for reading: three decimals, or four digits of a small one.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 {
        return "0".to_owned();
    }
    if !(1e-5..1e15).contains(&size) {
        return format!("{value:.3e}");
    }
    let decimals = (3 - size.log10().floor() as i32).max(3) as usize;
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A share as a percentage. Only an exact 0 reads `0%`, so that a small gap is not hidden.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        0.0 => "0%".to_owned(),
        small if small < 0.01 => "<0.01%".to_owned(),
        small if small < 10.0 => format!("{small:.2}%"),
        large => format!("{large:.1}%"),
    }
}

pub fn count(amount: usize, one: &str, many: &str) -> String {
    format!("{amount} {}", if amount == 1 { one } else { many })
}

/// Users' text with escapes in place of whatever could steer a terminal or reorder a line.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}

fn is_unprintable(c: char) -> bool {
    let reorders = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}');
    c.is_control() || reorders || matches!(c, '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

#[cfg(test)]
mod tests {
    use super::{number, percent, printable};

    #[test]
    fn numbers_are_short_and_keep_their_size() {
        let values = [0.0, 100.0, 0.1 + 0.2, 2.0 / 3.0, 1234.56789, 0.000_123_44, -2.5, 1e300];
        let texts = ["0", "100", "0.3", "0.6667", "1234.568", "0.0001234", "-2.5", "1.000e300"];
        assert_eq!(values.map(number), texts);
    }

    #[test]
    fn a_small_gap_never_reads_as_none() {
        assert_eq!([0.0, 1e-7, 0.0123, 0.5].map(percent), ["0%", "<0.01%", "1.23%", "50.0%"]);
    }

    #[test]
    fn text_cannot_steer_a_terminal() {
        assert_eq!(printable("Öfen 窯 \"1\""), "Öfen 窯 \"1\"");
        assert_eq!(printable("a\x1b[2J\n\u{9b}\u{202e}"), r"a\u{1b}[2J\n\u{9b}\u{202e}");
    }
}
