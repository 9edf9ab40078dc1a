//! The settings of a construction. No one set suits every plant, so several are tried.

use crate::solver::plant::model::{Job, Plant};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters {
    pub rule: Rule,
    /// The logarithm of the factor by which the times in one class may differ.
    pub class_width: f64,
    /// How long a batch waits for more jobs, in its own durations.
    pub patience: f64,
    /// The most batches of one family that a machine runs in a row while others are more urgent.
    pub campaign: usize,
    /// The cheapest machine is chosen, not the one that ends first.
    pub thrifty: bool,
    /// The share of the plant's capacity that the order of urgency counts on.
    pub efficiency: f64,
}

/// Which released job is the most urgent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// The most weight for its room and time.
    Ratio,
    Due,
    /// By ratio among the jobs that are nearly due, and else by due date.
    Slack,
    Deadline,
    Longest,
}

impl Parameters {
    /// How many settings [`Self::variants`] can vary.
    pub const SETTINGS: usize = 6;
    /// How often each is varied at most.
    pub const PASSES: usize = 3;

    pub fn first(plant: &Plant) -> Self {
        let batches_per_family = plant.jobs.len() as f64 / (8 * plant.family_count) as f64;
        Self {
            rule: rules(plant)[0],
            class_width: 2.0 / batches_per_family.sqrt(),
            patience: 0.0,
            campaign: 1,
            thrifty: false,
            efficiency: 0.7,
        }
    }

    /// The parameter_sets that differ from this one in one setting that matters to the plant.
    pub fn variants(self, plant: &Plant, setting: usize) -> Vec<Self> {
        let any = |holds: fn(&Job) -> bool| plant.jobs.iter().any(holds);
        let mut variants: Vec<Self> = match setting {
            0 => rules(plant).into_iter().map(|rule| Self { rule, ..self }).collect(),
            1 => [0.25, 0.5, 2.0, 4.0]
                .map(|factor| Self { class_width: self.class_width * factor, ..self })
                .into(),
            2 if plant.setups.exist() => {
                [1, 3, 10, 40, usize::MAX].map(|campaign| Self { campaign, ..self }).into()
            }
            3 if any(|job| job.release > 0.0) => {
                [0.0, 0.3, 1.0, 4.0, 1e6].map(|patience| Self { patience, ..self }).into()
            }
            4 if plant.machines.len() > 1 => vec![Self { thrifty: !self.thrifty, ..self }],
            5 if self.rule == Rule::Slack || any(|job| job.release > 0.0) => {
                [0.3, 0.5, 0.7, 0.9].map(|efficiency| Self { efficiency, ..self }).into()
            }
            _ => Vec::new(),
        };
        variants.retain(|variant| *variant != self);
        variants
    }
}

/// The rules that suit the plant, the likeliest first.
fn rules(plant: &Plant) -> Vec<Rule> {
    let any = |holds: fn(&Job) -> bool| plant.jobs.iter().any(holds);
    let has_dues = any(|job| job.due.is_finite());
    let rules = [
        (Rule::Deadline, any(|job| job.deadline.is_finite())),
        (Rule::Slack, has_dues),
        (Rule::Ratio, has_dues || any(|job| job.waiting_rate > 0.0)),
        (Rule::Due, has_dues),
        (Rule::Longest, true),
    ];
    rules.into_iter().filter_map(|(rule, suits)| suits.then_some(rule)).collect()
}
