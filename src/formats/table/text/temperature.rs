//! Temperatures as planners write them: `550`, `540-560 °C`, `550 ± 10`, `max 650`.

use super::number::plain;

/// How the numbers of a text make a range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range<T> {
    One(T),
    Between(T, T),
    /// The middle, and how far it may be off.
    Around(T, T),
    AtLeast(T),
    AtMost(T),
}

/// The parts are still to be read as numbers.
pub fn range(text: &str) -> Range<String> {
    let text = plain(text).to_lowercase().replace("+/-", "±").replace("+-", "±");
    let number = |part: &str| {
        part.trim_end_matches(|c: char| c.is_alphabetic() || "°℃℉ ".contains(c)).trim().to_owned()
    };
    let after = |signs: &[&str]| {
        let rest = signs.iter().find_map(|sign| text.strip_prefix(sign))?;
        Some(number(rest.trim_start_matches([':', '=', '.'])))
    };
    // A dash at the start is a minus.
    let between = ["..", "…", " to ", " bis ", "~", "—", "-"].into_iter().find_map(|sign| {
        let at = text.match_indices(sign).map(|own| own.0).find(|&at| at > 0)?;
        Some(Range::Between(
            number(&text[..at]),
            number(text[at + sign.len()..].trim_start_matches("..")),
        ))
    });
    let around =
        text.split_once('±').map(|(middle, off)| Range::Around(number(middle), number(off)));
    (after(&["≥", ">", "min", "from"]).map(Range::AtLeast))
        .or_else(|| after(&["≤", "<", "max", "up to"]).map(Range::AtMost))
        .or(around)
        .or(between)
        .unwrap_or_else(|| Range::One(number(&text)))
}

#[cfg(test)]
mod tests {
    use super::Range::{Around, AtLeast, AtMost, Between, One};

    #[test]
    fn a_range_has_many_spellings() {
        let text = str::to_owned;
        for spelling in ["540-560", "540 – 560 °C", "540°C to 560°C", "540..560", "540~560"] {
            assert_eq!(super::range(spelling), Between(text("540"), text("560")), "{spelling}");
        }
        assert_eq!(super::range("-80--60"), Between(text("-80"), text("-60")));
        assert_eq!(super::range("550 +/- 10"), Around(text("550"), text("10")));
        assert_eq!(super::range(">= 540"), AtLeast(text("540")));
        assert_eq!(super::range("max. 650 F"), AtMost(text("650")));
        assert_eq!(super::range("-80 °C"), One(text("-80")));
    }
}
