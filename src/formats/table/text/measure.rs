//! The units of sizes, of power and of prices. All are named in lower case.

use super::{is_among, key};

/// The kilograms in each unit of mass.
#[rustfmt::skip]
const MASSES: [(&str, f64); 6] = [
    ("kg", 1.0), ("g", 0.001), ("t", 1_000.0), ("lb", 0.453_592_37), ("short tons", 907.184_74),
    ("long tons", 1_016.046_908_8),
];

/// The usual name of a unit, and its other spellings.
const SPELLINGS: [(&str, &str); 12] = [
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
    ("ft3", "ft3 ft³ cuft"),
    ("ft2", "ft2 ft² sqft"),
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

/// How many kWh a price in a unit such as `eur/mwh` or `ct per kwh` is for, and the word for its money.
pub fn priced_energy(unit: &str) -> Option<(f64, &str)> {
    let words = unit.split(|c: char| !c.is_alphanumeric() && !"¢€$£¥".contains(c));
    let words: Vec<&str> = words.filter(|word| !word.is_empty() && *word != "per").collect();
    let at = words.iter().position(|word| word.starts_with("kwh") || word.starts_with("mwh"))?;
    let money = at.checked_sub(1).map_or("", |before| words[before]);
    Some((if words[at].starts_with('m') { 1_000.0 } else { 1.0 }, money))
}

/// What such a price is divided by to be that of a kWh. `None` if its money may be cents.
pub fn price_divisor(unit: &str) -> Option<f64> {
    let (energy, money) = priced_energy(unit)?;
    let is_whole = energy > 1.0 || is_currency(money) || is_among(money, "price rate tariff preis");
    if is_cents(money) { Some(100.0 * energy) } else { is_whole.then_some(energy) }
}

pub fn is_cents(money: &str) -> bool {
    is_among(money, "c ct cts cent cents ¢ c€ p pence rp öre øre ore snt gr")
}

/// `C` or `F`, from a unit such as `°c`, `deg F` or `°C/min`.
pub fn temperature_scale(unit: &str) -> Option<char> {
    let names = super::words(&unit.replace(['°', 'º'], " ").replace('℃', " c").replace('℉', " f"));
    let has = |known| names.iter().any(|word| is_among(word, known));
    has("f degf fahrenheit").then_some('F').or(has("c degc celsius").then_some('C'))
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
    // `4S0` is a slip, and no number of "s0".
    let is_digit = |c: char| c.is_ascii_digit();
    let is_unit = |(at, c): &(usize, char)| {
        let is_exponent = "eE".contains(*c)
            && text[at + 1..]
                .starts_with(|next: char| next.is_ascii_digit() || "+-".contains(next));
        (c.is_alphabetic() || *c == '%') && !is_exponent
    };
    match text.char_indices().find(is_unit) {
        Some((at, _)) if !text[at..].contains(is_digit) || is_known(&text[at..]) => {
            (text[..at].trim_end(), Some(&text[at..]))
        }
        _ => (text, None),
    }
}
