//! Cell formats such as `"WO-"0000` and `0.0" h"`, as far as they say more than the value.

use ssfmt::ast::{FormatPart, FormatType};
use ssfmt::{FormatOptions, NumberFormat};

use crate::formats::table::text::number::Readings;

/// The longest that a spreadsheet takes.
const MOST_CODE_BYTES: usize = 255;

/// A text in a format such as `"WO-"@` or `0;0;0;"WO-"@`.
pub fn text(text: &str, code: &str) -> Option<String> {
    if !code.contains('@') || !(2..=MOST_CODE_BYTES).contains(&code.len()) {
        return None;
    }
    let format = NumberFormat::parse(code).ok()?;
    let section = format.sections().last().filter(|section| section.has_text_placeholder())?;
    let shown = section.parts.iter().map(|part| match part {
        FormatPart::TextPlaceholder => text,
        FormatPart::Literal(own) | FormatPart::EscapedLiteral(own) => own,
        _ => "",
    });
    Some(shown.collect())
}

/// A number as its format shows it. `None` if the format only groups or rounds its digits.
pub fn number(number: f64, code: &str) -> Option<String> {
    if ["", "General", "0", "@"].contains(&code) || code.len() > MOST_CODE_BYTES {
        return None;
    }
    let options = FormatOptions::default();
    let shown = match code.contains("?/") {
        true => without_fractions(code)?.format(number, &options),
        false => ssfmt::format(number, code, &options).ok()?,
    };
    // A comma after the digits shows thousands.
    let is_scaled = code.split(';').next().is_some_and(|own| own.ends_with(','));
    (is_scaled || says_more(number, shown.trim())).then_some(shown)
}

/// With a plain number in the place of a fraction, since ssfmt drops the text around one.
fn without_fractions(code: &str) -> Option<NumberFormat> {
    let mut sections = NumberFormat::parse(code).ok()?.sections().to_vec();
    for section in &mut sections {
        if let Some(part) =
            section.parts.iter_mut().find(|own| matches!(own, FormatPart::Fraction { .. }))
        {
            (*part, section.metadata.format_type) =
                (FormatPart::GeneralNumber, FormatType::General);
        }
    }
    Some(NumberFormat::from_sections(sections))
}

/// Whether what a cell shows has text of its own, or keeps zeros that a name would lose.
pub fn says_more(number: f64, shown: &str) -> bool {
    let is_numeral = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,'/()".contains(c);
    match Readings::of(shown) {
        Readings { point: None, comma: None } => {
            shown.contains(|c: char| c.is_ascii_digit())
                && (number.fract() == 0.0 && number >= 0.0 || !shown.chars().all(is_numeral))
        }
        _ => !shown.contains('E') && shown.replace(',', ".").parse() == Ok(number),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_value_appears_as_in_a_spreadsheet() {
        for (number, code, shown) in [
            (7.0, "\"WO-\"0000", Some("WO-0007")),
            (123.0, "000\\-000", Some("000-123")),
            (1.1, "0.00", Some("1.10")),
            (2.5, "0.0#\" h\";[Red]0", Some("2.5 h")),
            (90.0, "[<10]0.0\" h\";0\" min\"", Some("90 min")),
            (1.5, "# ?/?\" h\"", Some("1.5 h")),
            (1_500.0, "#,##0\\ \"kg\"", Some("1,500 kg")),
            (45.0, "General\" min\"", Some("45 min")),
            (0.8, "0%", Some("80%")),
            (1_500.0, "0.0,\"t\"", Some("1.5t")),
            (1.25, "0.0", None),
            (1.5, "# ?/?", Some("1.5")),
            (12_345.0, "#,##0.00_)", None),
            (12_345.0, "0.00E+00", None),
        ] {
            assert_eq!(super::number(number, code).as_deref(), shown, "{code}");
        }
        for code in ["\"WO-\"@", "0;0;0;\"WO-\"@", "0;\"WO-\"@"] {
            assert_eq!(super::text("17", code).as_deref(), Some("WO-17"), "{code}");
        }
    }
}
