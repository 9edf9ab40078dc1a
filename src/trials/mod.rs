//! What would help: changes to a plan's instance, each tried beside a control with no change.
//!
//! Every run is an ordinary schedule. Its labels say which trial it belongs to, so nothing else is
//! stored.

mod changes;
mod suggest;
mod verdict;

use std::collections::BTreeMap;

pub use changes::{DAYS, changed};
pub use suggest::suggest;
pub use verdict::{Runs, judge, words};

use crate::formats::proto::{self, pb};
use crate::model::ZONE_LABEL;
use crate::replan;

/// The id that all runs of one call share.
pub const LABEL: &str = "kilnplan/trials";
/// The schedule that they start from, how many trials and seeds there are, and which trial this is.
const SCHEDULE_LABEL: &str = "kilnplan/trialOf";
const COUNT_LABEL: &str = "kilnplan/trialCount";
const SEEDS_LABEL: &str = "kilnplan/trialSeeds";
const NUMBER_LABEL: &str = "kilnplan/trial";

/// Where a run stands among those of its call. The control is trial 0.
pub struct Place {
    pub schedule_id: String,
    pub number: usize,
    pub count: usize,
    pub seeds: usize,
}

impl Place {
    pub fn label(&self, id: &str, instance: &mut pb::Instance) {
        instance.labels.retain(|key, _| key == ZONE_LABEL);
        let labels = [
            (LABEL, id.to_owned()),
            (SCHEDULE_LABEL, self.schedule_id.clone()),
            (NUMBER_LABEL, self.number.to_string()),
            (COUNT_LABEL, self.count.to_string()),
            (SEEDS_LABEL, self.seeds.to_string()),
        ];
        instance.labels.extend(labels.map(|(key, value)| (key.to_owned(), value)));
    }

    pub fn of(labels: &BTreeMap<String, String>) -> Option<Self> {
        let number = |key: &str| labels.get(key)?.parse::<u8>().ok().map(usize::from);
        Some(Self {
            schedule_id: labels.get(SCHEDULE_LABEL)?.clone(),
            number: number(NUMBER_LABEL)?,
            count: number(COUNT_LABEL)?,
            seeds: number(SEEDS_LABEL)?,
        })
    }
}

/// The instance with its plan to start from. A trial asks what the shop could do, so it keeps no
/// promises and puts no price on change.
pub fn control(instance: pb::Instance, plan: pb::Solution) -> pb::Instance {
    let mut instance = proto::as_solved(instance, &plan);
    if let Some(objective) = &mut instance.objective {
        (objective.changed_batches, objective.weighted_delay) = (None, None);
    }
    pb::Instance {
        name: "no change".to_owned(),
        baseline: replan::baseline(plan, false),
        keep_promises: false,
        default_change_price: false,
        reusable: None,
        ..instance
    }
}
