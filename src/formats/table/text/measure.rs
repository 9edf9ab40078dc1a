//! The units of sizes, of power and of prices. All are named in lower case.

use super::{is_among, key};

/// The kilograms in each unit of mass.
const MASSES: [(&str, f64); 4] = [("kg", 1.0), ("g", 0.001), ("t", 1_000.0), ("lb", 0.453_592_37)];

/// The usual name of a unit, and its other spellings.
const SPELLINGS: [(&str, &str); 10] = [
    ("kg", "kg kgs kgm kilo kilos kilogram kilograms kilogramm kilogrammes"),
    ("g", "g gram grams gramm"),
    ("t", "t to tonne tonnes tonnen mt tne metricton metrictons"),
    ("lb", "lb lbs lbm lbr pound pounds"),
    // Short, long or metric, so that it converts to nothing.
    ("tons", "ton tons"),
    ("oz", "oz ounce ounces"),
    ("pieces", "pc pcs pce piece pieces ea each st stk stück unit units"),
    ("l", "l ltr litre litres liter liters"),
    ("m3", "m3 m³ cbm"),
    ("m2", "m2 m² sqm"),
];

/// One spelling for each unit, so that `lbs.` and `lb` are equal.
pub fn usual(unit: &str) -> String {
    let name = key(unit);
    match SPELLINGS.iter().find(|(_, spellings)| is_among(&name, spellings)) {
        Some((usual, _)) => (*usual).to_owned(),
        None if is_among(&name, "percent pct") => "%".to_owned(),
        None => unit.trim_end_matches('.').to_owned(),
    }
}

pub fn is_known(unit: &str) -> bool {
    let unit = usual(unit);
    unit == "%" || SPELLINGS.iter().any(|(usual, _)| *usual == unit)
}

/// Whether any of its words is a unit of mass, as in `net kg`.
pub fn is_mass(unit: &str) -> bool {
    let mut words = unit.split(|c: char| !c.is_alphabetic()).map(usual);
    words.any(|word| is_among(&word, "kg g t lb tons oz"))
}

/// How many of `to` are in one `from`. Both have their usual names.
pub fn ratio(from: &str, to: &str) -> Option<f64> {
    let kilograms = |unit| MASSES.iter().find(|mass| mass.0 == unit).map(|mass| mass.1);
    let singular = |unit: &str| unit.trim_end_matches('s').trim_end_matches('e').to_owned();
    if singular(from) == singular(to) { Some(1.0) } else { Some(kilograms(from)? / kilograms(to)?) }
}

pub fn kilowatts(unit: &str) -> Option<f64> {
    Some(match key(unit).as_str() {
        "w" | "watt" | "watts" => 0.001,
        "kw" | "kilowatt" | "kilowatts" => 1.0,
        "mw" | "megawatt" | "megawatts" => 1_000.0,
        _ => return None,
    })
}

/// What a price in a unit such as `eur/mwh` or `ct per kwh` is divided by to be that of a kWh.
pub fn price_divisor(unit: &str) -> Option<f64> {
    let words: Vec<&str> = unit.split(|c: char| !c.is_alphanumeric() && c != '¢').collect();
    let has = |names| words.iter().any(|word| is_among(word, names));
    let energy = if has("mwh") { 1_000.0 } else { has("kwh").then_some(1.0)? };
    Some(if has("c ct cts cent cents ¢ p pence rp öre øre") { 100.0 * energy } else { energy })
}

pub fn without_currency(text: &str) -> &str {
    text.trim_matches(['€', '$', '£', '¥', ' ', '\u{a0}'])
}

pub fn is_currency(unit: &str) -> bool {
    let codes =
        "eur euro euros usd dollars gbp chf sek nok dkk pln czk huf jpy cny inr cad aud mxn brl";
    without_currency(unit).is_empty() || is_among(unit, codes)
}

/// The number and the unit in `800 kg` or `80%`.
pub fn split(text: &str) -> (&str, Option<&str>) {
    let text = without_currency(text);
    let is_unit = |(at, c): &(usize, char)| {
        let is_exponent = "eE".contains(*c)
            && text[at + 1..]
                .starts_with(|next: char| next.is_ascii_digit() || "+-".contains(next));
        (c.is_alphabetic() || *c == '%') && !is_exponent
    };
    match text.char_indices().find(is_unit) {
        Some((at, _)) => (text[..at].trim_end(), Some(&text[at..])),
        None => (text, None),
    }
}
