//! What a header says besides its name, such as `(decimal hours)`, `[mm:ss]` or `(UTC)`.

use jiff::tz::TimeZone;

use super::date::Order;
use super::{duration, is_among, zone};

/// Words that do not change what a value means.
const HARMLESS: &str = "in of the as decimal dec planned plan plann estimated estimate approx \
    expected target nominal standard actual required optional total net gross max maximum unit \
    units no number id name code text list factor relative rel ratio x date time datetime local \
    iso 24h from after since start customer confirmed requested promised plant";
/// A time is a job's, so these add nothing either.
const WHOLES: [&str; 6] = ["job", "lot", "order", "batch", "load", "cycle"];

/// What a note says about times.
#[derive(Clone, Default)]
pub struct TimeNote {
    /// The seconds in a plain number.
    pub unit: Option<f64>,
    /// The seconds in each part of a text such as `45:30`.
    pub form: Option<Vec<f64>>,
    pub order: Option<Order>,
    /// Dates are digits alone, such as `20270104`.
    pub in_digits: bool,
    pub zone: Option<TimeZone>,
    /// Short names of a zone, such as `cet`.
    pub zone_names: Vec<String>,
    /// Some of it is not understood.
    pub is_unknown: bool,
}

/// The words of a note in lower case that may bear on a value.
pub fn words(note: &str) -> Vec<String> {
    let mut text = note.strip_suffix("(s").unwrap_or(note).replace("(s)", "");
    for whole in WHOLES {
        text = text.replace(&format!("per {whole}"), "").replace(&format!("/{whole}"), "");
    }
    let words = text.split([' ', ',', ';', '(', ')', '[', ']', '*', '\n']);
    let bears = |word: &&str| !is_among(word.trim_end_matches('.'), HARMLESS);
    words
        .filter(|word| !word.trim_matches('-').is_empty())
        .filter(bears)
        .map(str::to_owned)
        .collect()
}

impl TimeNote {
    pub fn parse(note: &str, of_dates: bool) -> Self {
        let mut read = Self::default();
        let note = note.replace("[h]", "h").replace("[mm]", "mm").replace("d hh:", "d:hh:");
        for word in words(&note) {
            if let Some(unit) = duration::unit(&word).filter(|_| read.unit.is_none()) {
                read.unit = Some(unit);
            } else if let Some(form) = duration::form(&word) {
                read.form = Some(form);
            } else if !(of_dates && read.take_for_dates(&word)) {
                read.is_unknown = true;
            }
        }
        read
    }

    fn take_for_dates(&mut self, word: &str) -> bool {
        let is_short_name = |name: &str| {
            (2..=4).contains(&name.len()) && name.ends_with('t') || is_among(name, "mez mesz msk")
        };
        if let Some(order) = order(word) {
            (self.order, self.in_digits) = (Some(order), word.chars().all(char::is_alphabetic));
        } else if let Some(offset) = zone::offset(word) {
            self.zone = Some(zone::fixed(offset));
        } else if word.split('/').all(is_short_name) {
            let english = word.replace("mesz", "cest").replace("mez", "cet");
            self.zone_names.extend(english.split('/').map(str::to_owned));
        } else if let Some(zone) = zone::named(word) {
            self.zone = Some(zone);
        } else {
            return is_among(word, "am/pm");
        }
        true
    }
}

/// From `dd/mm/yyyy`, `yy-mm-dd`, `yyyymmdd` or `tt.mm.jjjj`.
fn order(pattern: &str) -> Option<Order> {
    let date = pattern.split('h').next()?.replace('t', "d").replace(['j', 'a'], "y");
    let mut letters: Vec<char> = date.chars().filter(|c| !"/-.".contains(*c)).collect();
    letters.dedup();
    match letters[..] {
        ['d', 'm', 'y'] | ['d', 'm'] => Some(Order::Dmy),
        ['m', 'd', 'y'] | ['m', 'd'] => Some(Order::Mdy),
        ['y', 'm', 'd'] => Some(Order::Ymd),
        _ => None,
    }
}
