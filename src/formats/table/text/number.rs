//! Numbers as people write them, with either decimal mark and with grouped thousands.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

/// What a text means with a decimal point, and with a decimal comma.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Readings {
    pub point: Option<f64>,
    pub comma: Option<f64>,
}

impl Readings {
    pub fn of(text: &str) -> Self {
        if text.len() < 16 && text.bytes().all(|byte| byte.is_ascii_digit()) {
            let whole = text.parse().ok();
            return Self { point: whole, comma: whole };
        }
        let text = plain(text);
        Self { point: read(&text, '.'), comma: read(&text, ',') }
    }

    /// The mark that the text proves its writer to use.
    pub fn proof(self) -> Option<Mark> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }
}

/// With ASCII in place of full-width digits, typographic signs and no-break spaces.
pub fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let ascii = |c: char| match c {
        '！'..='～' => char::from_u32(c as u32 - 0xFEE0).unwrap_or(c),
        '−' | '–' => '-',
        '’' => '\'',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    text.chars().map(ascii).collect::<String>().into()
}

fn read(text: &str, mark: char) -> Option<f64> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, ""));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let grouped = !all_digits(whole);
    if !all_digits(fraction) || grouped && !(exponent.is_empty() && is_grouped(whole)) {
        return None;
    }
    let number: f64 = if mark == '.' && !grouped {
        text.parse().ok()?
    } else {
        let sign = &text[..text.len() - unsigned.len()];
        let whole = whole.replace(|c: char| !c.is_ascii_digit(), "");
        format!("{sign}{whole}.{fraction}{}", &unsigned[digits.len()..]).parse().ok()?
    };
    number.is_finite().then_some(number)
}

pub fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_grouped(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|c| [',', '.', ' ', '\''].contains(c)) else {
        return false;
    };
    whole.split(separator).enumerate().all(|(position, group)| {
        let leads = position == 0 && (1..=3).contains(&group.len()) && !group.starts_with('0');
        all_digits(group) && (leads || position > 0 && group.len() == 3)
    })
}

#[cfg(test)]
mod tests {
    use super::Readings;

    #[test]
    fn each_text_has_the_readings_that_people_give_it() {
        let both = |number| (Some(number), Some(number));
        for (text, expected) in [
            ("12", both(12.0)),
            ("１２", both(12.0)),
            ("−3", both(-3.0)),
            ("1\u{a0}250", both(1250.0)),
            ("1.5", (Some(1.5), None)),
            ("0,250", (None, Some(0.25))),
            ("1,250", (Some(1250.0), Some(1.25))),
            ("1.250", (Some(1.25), Some(1250.0))),
            ("1.250,5", (None, Some(1250.5))),
            ("1'250.5", (Some(1250.5), None)),
            ("1,250,000", (Some(1_250_000.0), None)),
            ("1,250E+03", (None, Some(1250.0))),
        ] {
            let readings = Readings::of(text);
            assert_eq!((readings.point, readings.comma), expected, "{text}");
        }
        for text in ["", "-", ".", "NaN", "inf", "1e999", "1 2", "1,2,3", "04.01.2027", "10²", "5%"]
        {
            assert_eq!(Readings::of(text), Readings { point: None, comma: None }, "{text}");
        }
    }
}
