//! The words on a chart's bars and beside its rows.

use foldhash::HashMap;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::formats::report::text::{count, number};
use crate::formats::report::{clock, load, words};
use crate::model::{Batch, Problem};

/// In narrow letters; a wide one counts twice.
const NAME_WIDTH: usize = 30;
const HEAD_WIDTH: usize = 12;

pub struct Caption {
    pub headline: String,
    /// Wordings of the second line, from the longest down.
    pub details: Vec<String>,
}

pub fn caption(problem: &Problem, batch: &Batch) -> Caption {
    let jobs = match problem.contents(batch).next().filter(|_| batch.jobs.len() == 1) {
        Some((job, units)) if units != problem.jobs()[job].quantity => {
            format!("{} × {}", problem.job_id(job), number(units))
        }
        Some((job, _)) => problem.job_id(job).to_owned(),
        None => count(batch.jobs.len(), "job", "jobs"),
    };
    let (headline, detail) = match load::family(problem, batch) {
        "" => (jobs, clock::duration(problem.clock(), batch.end.0 - batch.start.0)),
        family => (family.to_owned(), jobs),
    };
    let headline = words::temperature(batch)
        .into_iter()
        .fold(headline, |own, degrees| format!("{own} · {degrees}"));
    let fuller = problem.fill(batch).map(|own| format!("{detail} · {} full", share(own)));
    Caption { headline, details: fuller.into_iter().chain([detail]).collect() }
}

pub fn share(share: f64) -> String {
    format!("{}%", number((100.0 * share).round()))
}

/// Names short enough for the chart's margin, of which no two are alike. A long one keeps its
/// beginning, and its end or else the place where it parts from the name that is most like it.
pub fn short_names(names: &[&str]) -> Vec<String> {
    let ends: Vec<String> = names.iter().map(|name| shortened(name, name.len())).collect();
    let parting = |name: &str| {
        let shared =
            |other: &&str| name.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
        names.iter().filter(|other| **other != name).map(shared).max().unwrap_or(0)
    };
    let parted = mended(ends, |at, _| shortened(names[at], parting(names[at]) + 8));
    mended(parted, |at, name| format!("{name} #{}", at + 1))
}

/// Replaces each text that occurs more than once.
fn mended(texts: Vec<String>, mend: impl Fn(usize, &str) -> String) -> Vec<String> {
    let mut counts = HashMap::<&str, usize>::default();
    texts.iter().for_each(|text| *counts.entry(text).or_default() += 1);
    let own = |(at, text): (usize, &String)| match counts[text.as_str()] {
        1 => text.clone(),
        _ => mend(at, text),
    };
    texts.iter().enumerate().map(own).collect()
}

/// The beginning of a name, and what lies before the byte `end`.
fn shortened(name: &str, end: usize) -> String {
    if name.width() <= NAME_WIDTH {
        return name.to_owned();
    }
    let head: String = within(name.chars(), HEAD_WIDTH).collect();
    let end = name.floor_char_boundary(end).max(head.len());
    let tail: Vec<char> =
        within(name[head.len()..end].chars().rev(), NAME_WIDTH - HEAD_WIDTH - 2).collect();
    let tail: String = tail.into_iter().rev().collect();
    let dots = |is_cut: bool| if is_cut { "…" } else { "" };
    format!("{head}{}{tail}{}", dots(head.len() + tail.len() < end), dots(end < name.len()))
}

/// The first letters, as far as they fit a width.
pub fn within(letters: impl Iterator<Item = char>, width: usize) -> impl Iterator<Item = char> {
    letters.scan(0, move |used, letter| {
        *used += letter.width().unwrap_or(1);
        (*used <= width).then_some(letter)
    })
}
