//! What reading has found: faults, warnings, and the questions that the user must answer.
//!
//! Reading goes on with a question's first choice, so that all questions come at once.

use foldhash::{HashMap, HashSet};

use super::Origin;
use super::mapping::Kind;
use super::settings::{ANSWER, setting};
use super::text::{gist, one_line};
use crate::formats::proto::pb;
use crate::model::{Fault, Faults, quoted};

const MOST_QUESTIONS: usize = 100;
/// So many topics of one question each get a choice of their own.
const MOST_APART: usize = 10;

#[derive(Default)]
pub struct Findings {
    pub origin: Origin,
    pub faults: Faults,
    /// None of them can change the plan.
    pub warnings: Vec<Fault>,
    pub questions: Vec<pb::Question>,
    /// The choice that the user has made on each topic. Both are gists.
    pub answers: HashMap<String, String>,
    /// What today's file says that tomorrow's may leave out, as answers.
    pub to_keep: Vec<String>,
    /// A required column is still a question, so the faults of cells may be none.
    pub is_provisional: bool,
    /// Questions on the unit of times, each with the unit that the header names. Times that all
    /// have one unknown unit give the right plan without an answer.
    pub unit_questions: Vec<(String, pb::Question)>,
    /// Some cell is a date or a time of day.
    pub needs_start: bool,
    /// Some time carries its unit.
    pub has_unit: bool,
    /// The unit of the main dimension of sizes and capacities.
    pub size_unit: String,
    /// `C` or `F`. The first that is named holds for all temperatures.
    pub temperature_scale: Option<char>,
    /// Each family as it is spelled in the plan, by each of its spellings and by its gist.
    pub families: (HashMap<String, String>, HashMap<String, String>),
    /// The memory that the rows have taken so far, as parts of the instance.
    pub footprint: usize,
    /// The cells of each table's first rows as they were understood, by table, row and position.
    pub samples: HashMap<(Kind, u32, usize), String>,
    asked: HashSet<Vec<String>>,
}

pub fn question(place: &str, text: &str, choices: Vec<pb::Choice>) -> pb::Question {
    pb::Question { place: place.to_owned(), text: text.to_owned(), choices, other: None }
}

/// A choice that one setting makes.
pub fn choice(label: impl Into<String>, name: &str, value: impl Into<String>) -> pb::Choice {
    pb::Choice { label: label.into(), answers: vec![setting(name, value)] }
}

impl Findings {
    pub fn new(origin: Origin) -> Self {
        Self { origin, ..Self::default() }
    }

    /// One answer settles every place that needs it, so only the first is asked.
    pub fn ask(&mut self, question: pb::Question) {
        let answers = question.choices.iter().flat_map(|choice| &choice.answers);
        let mut key: Vec<String> =
            answers.map(|own| format!("{}={}", own.name, own.value)).collect();
        key.sort_unstable();
        if self.questions.len() < MOST_QUESTIONS && self.asked.insert(key) {
            self.questions.push(question);
        }
    }

    /// Whether an open question may yet give this field a column.
    pub fn offers(&self, field: &str) -> bool {
        let mut answers =
            self.questions.iter().flat_map(|own| &own.choices).flat_map(|own| &own.answers);
        answers.any(|own| own.value.rsplit_once('=').is_some_and(|own| own.1 == field))
    }

    /// Whether the user has made this choice on a topic.
    pub fn is_chosen(&self, topic: &str, choice: &str) -> bool {
        self.chosen(topic) == Some(&gist(&one_line(choice)))
    }

    pub fn chosen(&self, topic: &str) -> Option<&String> {
        self.answers.get(&gist(&one_line(topic)))
    }

    /// For an answer that follows from another.
    pub fn assume(&mut self, topic: &str, choice: &str) {
        self.answers.insert(gist(&one_line(topic)), gist(choice));
    }

    /// The user's choice, or else the first and a question. Each is a name and what it means.
    pub fn choose<'c>(
        &mut self,
        topic: &str,
        place: &str,
        text: &str,
        choices: &[(&'c str, &str)],
    ) -> &'c str {
        if let Some((name, _)) = choices.iter().find(|(name, _)| self.is_chosen(topic, name)) {
            return name;
        }
        let each = choices.iter().map(|(name, label)| choice(*label, ANSWER, answer(topic, name)));
        self.ask(question(place, text, each.collect()));
        choices.first().map_or("", |first| first.0)
    }

    /// For what has one reading that may not be meant. The other way is to mend the file.
    pub fn confirm(&mut self, topic: &str, place: &str, text: &str, meaning: &str) {
        self.choose(topic, place, text, &[("accept", meaning)]);
    }

    /// One question on several topics. Each keeps an answer of its own, so that a new one is asked
    /// about. Gives those on which the first choice holds.
    pub fn choose_for_each<'t>(
        &mut self,
        topics: &'t [String],
        place: &str,
        text: &str,
        choices: [(&str, &str); 2],
    ) -> HashSet<&'t str> {
        let is_open = |topic: &&String| !choices.iter().any(|own| self.is_chosen(topic, own.0));
        let mut open: Vec<&String> = topics.iter().filter(is_open).collect();
        open.sort_unstable();
        open.dedup();
        if !open.is_empty() {
            let with = |label: String, is_second: &dyn Fn(&String) -> bool| {
                let name = |topic| choices[usize::from(is_second(topic))].0;
                let answers = open.iter().map(|topic| setting(ANSWER, answer(topic, name(topic))));
                pb::Choice { label, answers: answers.collect() }
            };
            let mut each =
                vec![with(choices[0].1.into(), &|_| false), with(choices[1].1.into(), &|_| true)];
            for &one in open.iter().filter(|_| (2..=MOST_APART).contains(&open.len())) {
                let name = quoted(one.rsplit(':').next().unwrap_or_default());
                each.push(with(format!("{}, but only for {name}", choices[1].1), &|own| {
                    own == one
                }));
            }
            self.ask(question(place, text, each));
        }
        topics.iter().map(String::as_str).filter(|own| !self.is_chosen(own, choices[1].0)).collect()
    }
}

fn answer(topic: &str, choice: &str) -> String {
    format!("{}={}", one_line(topic), one_line(choice))
}
