//! The settings that are lists: speeds, and the objective's terms.

use super::Settings;
use crate::formats::proto::pb;
use crate::formats::table::text::key;
use crate::formats::table::text::number::Readings;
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
