//! Cell formats such as `"WO-"0000` and `0.0" h"`, as far as they say more than the number.

use crate::formats::table::text::number::Readings;

enum Token {
    /// `0`, or with `false` one that may stay empty.
    Digit(bool),
    Point,
    Comma,
    Percent,
    /// `General` or `@`.
    Value,
    Text(char),
}

/// The tokens of the format's first section.
fn tokens(code: &str) -> Vec<Token> {
    let (mut tokens, mut rest) = (Vec::new(), code.chars());
    while let Some(letter) = rest.next() {
        match letter {
            ';' => break,
            '"' => tokens.extend(rest.by_ref().take_while(|&c| c != '"').map(Token::Text)),
            '\\' => tokens.extend(rest.next().map(Token::Text)),
            '_' | '*' => drop(rest.next()),
            '[' => drop(rest.find(|&c| c == ']')),
            '0' | '#' | '?' => tokens.push(Token::Digit(letter == '0')),
            '.' => tokens.push(Token::Point),
            ',' => tokens.push(Token::Comma),
            '%' => tokens.push(Token::Percent),
            '@' => tokens.push(Token::Value),
            _ if rest.as_str().get(..6).is_some_and(|s| s.eq_ignore_ascii_case("eneral")) => {
                rest.nth(5);
                tokens.push(Token::Value);
            }
            _ => tokens.push(Token::Text(letter)),
        }
    }
    tokens
}

/// A text in a format such as `"WO-"@`.
pub fn text(text: &str, code: &str) -> Option<String> {
    (code.contains('@') && code.len() > 1 && !code.contains(';'))
        .then(|| around(text, &tokens(code)))
}

fn around(value: &str, tokens: &[Token]) -> String {
    let (mut shown, mut value) = (String::new(), Some(value));
    for token in tokens {
        match token {
            Token::Text(letter) => shown.push(*letter),
            Token::Percent => shown.push('%'),
            _ => shown.extend(value.take()),
        }
    }
    shown
}

/// A number as its format shows it. `None` if the format only groups or rounds its digits.
pub fn number(number: f64, code: &str) -> Option<String> {
    if ["", "General", "0", "@"].contains(&code) || code.len() > 255 {
        return None;
    }
    if code.contains("E+") || code.contains("?/") {
        return None;
    }
    let tokens = tokens(code);
    let has = |wanted: fn(&Token) -> bool| tokens.iter().any(wanted);
    let has_text = has(|token| matches!(token, Token::Text(c) if !c.is_whitespace()));
    let last_digit = tokens.iter().rposition(|token| matches!(token, Token::Digit(_)));
    if has(|token| matches!(token, Token::Percent)) {
        return Some(around(&((number * 1e11).round() / 1e9).to_string(), &tokens));
    }
    if has_text && last_digit.is_some_and(|at| matches!(tokens.get(at + 1), Some(Token::Comma))) {
        return Some(format!("{} in thousands", around(&number.to_string(), &tokens)));
    }
    if last_digit.is_none() || number < 0.0 || has(|token| matches!(token, Token::Comma)) {
        return has_text.then(|| around(&number.to_string(), &tokens));
    }
    let shown = laid_out(number, &tokens);
    (has_text || shown.replace(' ', "").parse() == Ok(number)).then_some(shown)
}

fn laid_out(number: f64, tokens: &[Token]) -> String {
    let point = tokens.iter().position(|token| matches!(token, Token::Point));
    let (before, after) = tokens.split_at(point.unwrap_or(tokens.len()));
    let is_digit = |token: &&Token| matches!(token, Token::Digit(_));
    let decimals = after.iter().filter(is_digit).count();
    let digits = format!("{number:.decimals$}");
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));

    // The whole part fills its places from the right, and the first place takes what is left.
    let (mut whole, mut places) = (whole.chars().rev(), before.iter().filter(is_digit).count());
    let mut reversed = String::new();
    for token in before.iter().rev() {
        match token {
            Token::Digit(pads) => {
                reversed.extend(whole.next().or(pads.then_some('0')));
                places -= 1;
                if places == 0 {
                    reversed.extend(&mut whole);
                }
            }
            Token::Text(letter) => reversed.push(*letter),
            _ => {}
        }
    }
    let mut shown: String = reversed.chars().rev().collect();
    let mut fraction = fraction.trim_end_matches('0').chars();
    for token in after {
        match token {
            Token::Digit(pads) => shown.extend(fraction.next().or(pads.then_some('0'))),
            Token::Point => shown.push('.'),
            Token::Text(letter) => shown.push(*letter),
            _ => {}
        }
    }
    shown.trim_end_matches('.').to_owned()
}

/// The same choice for a file that holds the shown text and not its format.
pub fn says_more(number: f64, shown: &str) -> bool {
    match Readings::of(shown) {
        Readings { point: None, comma: None } => true,
        _ => !shown.contains('E') && shown.replace(',', ".").parse() == Ok(number),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_number_appears_as_in_a_spreadsheet() {
        for (number, code, shown) in [
            (7.0, "\"WO-\"0000", Some("WO-0007")),
            (123.0, "000\\-000", Some("000-123")),
            (12_345.0, "00\\-00", Some("123-45")),
            (1.1, "0.00", Some("1.10")),
            (2.5, "0.0#\" h\";[Red]0", Some("2.5 h")),
            (1_500.0, "#,##0\\ \"kg\"", Some("1500 kg")),
            (45.0, "General\" min\"", Some("45 min")),
            (0.8, "0%", Some("80%")),
            (1_500.0, "0.0,\"t\"", Some("1500t in thousands")),
            (1.25, "0.0", None),
            (12_345.0, "#,##0.00_)", None),
            (12_345.0, "0.00E+00", None),
        ] {
            assert_eq!(super::number(number, code).as_deref(), shown, "{code}");
        }
    }
}
