//! The settings of a construction. No one set suits every plant, so several are tried.

use crate::solver::plant::shop::{Shop, Task};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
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

impl Recipe {
    /// How many settings [`Self::variants`] can vary.
    pub const SETTINGS: usize = 6;
    /// How often each is varied at most.
    pub const PASSES: usize = 3;

    pub fn first(shop: &Shop) -> Self {
        let batches_per_family = shop.tasks.len() as f64 / (8 * shop.family_count) as f64;
        Self {
            rule: rules(shop)[0],
            class_width: 2.0 / batches_per_family.sqrt(),
            patience: 0.0,
            campaign: 1,
            thrifty: false,
            efficiency: 0.7,
        }
    }

    /// The recipes that differ from this one in one setting that matters to the shop.
    pub fn variants(self, shop: &Shop, setting: usize) -> Vec<Self> {
        let any = |holds: fn(&Task) -> bool| shop.tasks.iter().any(holds);
        let mut variants: Vec<Self> = match setting {
            0 => rules(shop).into_iter().map(|rule| Self { rule, ..self }).collect(),
            1 => [0.25, 0.5, 2.0, 4.0]
                .map(|factor| Self { class_width: self.class_width * factor, ..self })
                .into(),
            2 if shop.setups.exist() => {
                [1, 3, 10, 40, usize::MAX].map(|campaign| Self { campaign, ..self }).into()
            }
            3 if any(|task| task.release > 0.0) => {
                [0.0, 0.3, 1.0, 4.0, 1e6].map(|patience| Self { patience, ..self }).into()
            }
            4 if shop.ovens.len() > 1 => vec![Self { thrifty: !self.thrifty, ..self }],
            5 if self.rule == Rule::Slack || any(|task| task.release > 0.0) => {
                [0.3, 0.5, 0.7, 0.9].map(|efficiency| Self { efficiency, ..self }).into()
            }
            _ => Vec::new(),
        };
        variants.retain(|variant| *variant != self);
        variants
    }
}

/// The rules that suit the shop, the likeliest first.
fn rules(shop: &Shop) -> Vec<Rule> {
    let any = |holds: fn(&Task) -> bool| shop.tasks.iter().any(holds);
    let has_dues = any(|task| task.due.is_finite());
    let rules = [
        (Rule::Deadline, any(|task| task.deadline.is_finite())),
        (Rule::Slack, has_dues),
        (Rule::Ratio, has_dues || any(|task| task.waiting_rate > 0.0)),
        (Rule::Due, has_dues),
        (Rule::Longest, true),
    ];
    rules.into_iter().filter_map(|(rule, suits)| suits.then_some(rule)).collect()
}
