//! The settings that have several parts, such as the objective's terms.

use super::Settings;
use crate::formats::proto::pb;
use crate::formats::table::mapping::Kind;
use crate::formats::table::text::number::Readings;
use crate::formats::table::text::{key, measure};
use crate::model::{Terms, limits, quoted};

/// The items of `1, 1.5` or of `1; 1,5`.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let separator = if text.contains(';') { ';' } else { ',' };
    text.split(separator).map(str::trim).filter(|item| !item.is_empty())
}

/// In a list, no mark groups thousands.
pub fn item_number(text: &str) -> Option<f64> {
    Readings::of(&text.trim().replace(',', ".")).point
}

pub fn speeds(text: &str) -> Result<Vec<f64>, String> {
    if items(text).nth(limits::MACHINES).is_some() {
        return Err(format!("exceeds the limit of {} machines", limits::MACHINES));
    }
    let speeds: Option<Vec<f64>> = items(text).map(item_number).collect();
    speeds.ok_or_else(|| "is not a list of numbers such as 1,1,2".to_owned())
}

pub fn units(text: &str) -> Vec<String> {
    items(text).map(|unit| measure::usual(&unit.to_lowercase())).collect()
}

/// From `Customer` or `Customer: Alpha, Beta`.
pub fn separation(text: &str) -> Result<pb::Separation, String> {
    let (label, values) = text.split_once(':').unwrap_or((text, ""));
    let label = ["customer", "part"].into_iter().find(|own| *own == key(label)).unwrap_or(label);
    let values: Vec<String> = items(values).map(str::to_owned).collect();
    if label.trim().is_empty() || values.len() == 1 {
        return Err("is not like \"Customer\" or \"Customer: Alpha, Beta\"".into());
    }
    Ok(pb::Separation { label: label.trim().to_owned(), values })
}

/// From `3` or `Machines:3`.
pub fn header_row(text: &str) -> Result<(Option<Kind>, u32), String> {
    let parsed = || match text.split_once(':') {
        Some((kind, row)) => Some((Some(Kind::named(kind)?), row.trim().parse().ok()?)),
        None => Some((None, text.parse().ok()?)),
    };
    parsed().ok_or("is not like 3 or Machines:3".into())
}

/// As the setting gives it.
pub fn objective_text(factors: &Terms, settings: &Settings) -> String {
    let used = factors.named().into_iter().filter(|term| term.1 != 0.0);
    let each: Vec<_> =
        used.map(|(name, factor)| format!("{}={factor}", settings.term(name))).collect();
    each.join(",")
}

pub fn objective(text: &str, settings: &Settings) -> Result<pb::Objective, String> {
    let terms = Terms::default().named().map(|term| term.0);
    let mut factors = [None; 11];
    for item in items(text) {
        let (name, factor) = item.split_once(['=', ':']).unwrap_or((item, "1"));
        let named = |term: &&str| [key(name), key(&format!("weighted{name}"))].contains(&key(term));
        let term = terms.iter().position(named).ok_or_else(|| {
            let known = terms.map(|term| settings.term(term)).join(", ");
            format!("has the unknown term {}; the terms are {known}", quoted(name))
        })?;
        let factor = item_number(factor)
            .ok_or_else(|| format!("is not like {}=10,makespan=1", settings.term(terms[1])))?;
        if factors[term].replace(factor).is_some() {
            return Err(format!("names {} twice", settings.term(terms[term])));
        }
    }
    Ok(pb::Objective {
        weighted_completion: factors[0],
        weighted_tardiness: factors[1],
        weighted_late_jobs: factors[2],
        makespan: factors[3],
        run_time: factors[4],
        setup_cost: factors[5],
        setup_time: factors[6],
        changed_batches: factors[7],
        weighted_delay: factors[8],
        energy_cost: factors[9],
        extra_parts: factors[10],
    })
}
