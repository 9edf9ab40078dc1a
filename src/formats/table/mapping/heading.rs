//! The field, unit and key that a header names.

use super::kinds::{Field, Holds, Kind, Layout};
use crate::formats::table::text::{
    MOST_HEADER_BYTES, days, duration, is_among, key, measure, note, without_per_piece, zone,
};

/// How the header of a field that has a column for each machine, family or label begins.
const PREFIXES: [(&str, &str); 3] = [
    ("machineTimes", "time on |duration on |processing time on |cycle time on |machinetimes."),
    ("familyCapacities", "capacity for |familycapacities."),
    ("labels", "label:|label |labels."),
];

/// What a header cell may name.
#[derive(Clone)]
pub struct Heading {
    pub field: &'static Field,
    /// The lowest wins when two columns name one field. 0 is for the user's own choice.
    pub rank: usize,
    /// What it says in brackets or after the name, such as a unit, in lower case.
    pub note: String,
    /// The machine, family or label that it is for.
    pub key: String,
    /// It says that its values are for one piece.
    pub is_per_piece: bool,
}

impl Heading {
    pub fn new(field: &'static Field, rank: usize, note: &str, key: &str) -> Self {
        let (note, key) = (note.trim().to_lowercase(), key.to_owned());
        Self { field, rank, note, key, is_per_piece: false }
    }
}

impl Layout {
    /// Every field that a header may name.
    pub fn headings(&self, text: &str, machines: &[String]) -> Vec<Heading> {
        if text.len() > MOST_HEADER_BYTES || !text.contains(char::is_alphabetic) {
            return Vec::new();
        }
        let (rest, is_per_piece) = without_per_piece(text);
        let of_piece = is_per_piece.then(|| self.whole_headings(&rest, machines));
        let of_piece: Vec<_> =
            of_piece.into_iter().flatten().filter_map(|own| self.per_piece(own)).collect();
        if of_piece.is_empty() { self.whole_headings(text, machines) } else { of_piece }
    }

    /// What a heading becomes if it is for one piece.
    pub fn per_piece(&self, heading: Heading) -> Option<Heading> {
        let field = match heading.field.path {
            "processingTime" | "addedTime" => self.field("unitTime")?,
            "size" | "mass" | "weight" | "unitTime" => heading.field,
            _ => return None,
        };
        Some(Heading { field, is_per_piece: true, ..heading })
    }

    fn whole_headings(&self, text: &str, machines: &[String]) -> Vec<Heading> {
        let (name, bracket, note) = split_bracket(text);
        if let Some(heading) = self.keyed(text, name, bracket, machines) {
            return vec![heading];
        }
        let mut headings = self.named(&key(name), &note);
        if headings.is_empty()
            && let Some((name, last)) = split_last_word(name)
        {
            headings = self.named(&name, format!("{last} {note}").trim());
            headings.retain(|heading| is_note_for(heading.field, &last));
        }
        if self.field("processingTime").is_some() && is_among(&key(text), "hours minutes") {
            headings = self.named("time", text);
        }
        // Markets name the column after their region.
        if headings.is_empty() && measure::priced_energy(&text.to_lowercase()).is_some() {
            headings = self.named("price", &text.to_lowercase());
            headings.iter_mut().for_each(|heading| heading.rank += 1);
        }
        headings
    }

    fn named(&self, name: &str, note: &str) -> Vec<Heading> {
        let heading = |field: &'static Field| {
            let rank = field.rank(name).filter(|_| !field.is_keyed())? + 1;
            Some(Heading::new(field, rank, note, ""))
        };
        self.fields.iter().filter_map(heading).collect()
    }

    /// Such as `Time on oven-1 (h)`, `Duration (oven-1)`, `Capacity for anneal` or `Label: colour`.
    fn keyed(&self, text: &str, name: &str, bracket: &str, machines: &[String]) -> Option<Heading> {
        let machine = |name: &str| {
            let wanted = key(name);
            let alike = || machines.iter().find(|id| !wanted.is_empty() && key(id) == wanted);
            machines.iter().find(|id| *id == name).or_else(alike).cloned()
        };
        let heading =
            |path, key: String, note: &str| Some(Heading::new(self.field(path)?, 1, note, &key));
        if let Some(day) = self.field("weekday").and_then(|_| days::weekday(&key(name))) {
            return heading("weekday", day.to_string(), "");
        } else if self.field("weekday").is_some()
            && (name.contains('-') || key(name).starts_with("weekend"))
            && days::list(name).is_some()
        {
            return heading("weekday", name.to_owned(), "");
        }
        let spaced = text.to_ascii_lowercase().replace('_', " ");
        for (path, prefixes) in PREFIXES {
            let Some(prefix) = prefixes.split('|').find(|p| spaced.starts_with(p)) else {
                continue;
            };
            let (whole, own) = (text[prefix.len()..].trim(), name.get(prefix.len()..)?.trim());
            return match path {
                "machineTimes" => match machine(whole) {
                    Some(id) => heading(path, id, ""),
                    None => heading(path, machine(own)?, bracket),
                },
                "labels" => heading(path, if own.is_empty() { bracket } else { whole }.into(), ""),
                _ => heading(path, own.to_owned(), bracket),
            };
        }
        self.field("processingTime")?.rank(&key(name))?;
        let (id, note) = bracket.split_once([',', ')', ']']).unwrap_or((bracket, ""));
        let is_unit = duration::unit(&id.to_lowercase()).is_some();
        heading("machineTimes", machine(id).filter(|_| !is_unit)?, note)
    }
}

/// A header's name, what it has in brackets, and the note that this makes.
fn split_bracket(header: &str) -> (&str, &str, String) {
    let (name, bracket) = header.split_once(['(', '[']).unwrap_or((header, ""));
    let bracket = bracket.trim_matches([')', ']', ' ', '*']);
    let note = format!("{}{bracket}", if name.contains('%') { "% " } else { "" });
    (name, bracket, note.trim().to_lowercase())
}

/// The key and the last word of `duration_min`, `durationMinutes` or `Duration in hours`.
fn split_last_word(header: &str) -> Option<(String, String)> {
    let header = header.trim_end();
    let by_space = header.rfind([' ', '_', '\n']).or_else(|| header.rfind(['-', '/', ',', '.']));
    let stem = header.trim_end_matches(char::is_lowercase).trim_end_matches(char::is_uppercase);
    let cut = by_space.or((1..header.len()).contains(&stem.len()).then_some(stem.len()))?;
    let (name, last) =
        (key(&header[..cut]), header[cut..].trim_matches(|c: char| !c.is_alphanumeric()));
    Some((name.strip_suffix("in").unwrap_or(&name).to_owned(), last.to_lowercase()))
}

fn is_note_for(field: &Field, word: &str) -> bool {
    match field.holds {
        Holds::Point if zone::offset(word).is_some() => true,
        Holds::Duration | Holds::Point => {
            let note = note::TimeNote::parse(word, false);
            note.unit.is_some() || note.form.is_some()
        }
        Holds::Temperature => measure::temperature_scale(word).is_some(),
        Holds::Size | Holds::Number => {
            measure::is_known(word) || measure::kilowatts(word).is_some() || word == "baskets"
        }
        _ => false,
    }
}

impl Field {
    /// Whether its header goes on to name a machine, a family or a label.
    pub fn is_keyed(&self) -> bool {
        self.path == "weekday" || PREFIXES.iter().any(|(path, _)| *path == self.path)
    }

    /// The note in a header that the user has given to this field.
    pub fn note_in(&self, header: &str) -> String {
        let (name, _, note) = split_bracket(header);
        let last =
            split_last_word(name).map(|(_, last)| last).filter(|last| is_note_for(self, last));
        // A header such as `Pounds` is all unit.
        let last = last
            .or(Some(key(name)).filter(|own| self.holds == Holds::Size && measure::is_mass(own)));
        format!("{} {note}", last.unwrap_or_default()).trim().to_owned()
    }

    fn rank(&self, name: &str) -> Option<usize> {
        // A bare `id` is often an export's row number, beside the real name.
        let title = self.title.chars().filter(|c| *c != ' ').map(|c| c.to_ascii_lowercase());
        let own = title.eq(name.chars()) || name.eq_ignore_ascii_case(self.path);
        let own = own.then_some(usize::from(name == "id"));
        own.or_else(|| self.names.split('|').position(|names| is_among(name, names)))
    }
}

pub fn is_known_header(text: &str) -> bool {
    Kind::ALL.iter().any(|kind| !kind.layout().headings(text, &[]).is_empty())
}
