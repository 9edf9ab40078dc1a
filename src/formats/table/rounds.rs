//! Keeps the questions to one round, and few.

use super::findings::question;
use super::settings::COLUMN;
use crate::formats::proto::pb;
use crate::model::quoted;

/// Each look reads the files again.
const MOST_LOOKS: usize = 2;
const MOST_SINGLE_QUESTIONS: usize = 5;

fn likely(question: &pb::Question) -> &[pb::Setting] {
    question.choices.first().map_or(&[], |choice| &choice.answers)
}

fn is_on_columns(question: &pb::Question) -> bool {
    likely(question).iter().all(|answer| answer.name == COLUMN)
}

/// A column that comes into use may raise questions of its own, such as that of its unit. Adds
/// those that `read` has left after the likely answers.
pub fn look_ahead(
    questions: &mut Vec<pb::Question>,
    read: impl Fn(&[pb::Setting]) -> Vec<pb::Question>,
) {
    let mut known = 0;
    for _ in 0..MOST_LOOKS {
        let uses = |own: &pb::Setting| own.name == COLUMN && !own.value.ends_with("=ignore");
        if !questions[known..].iter().flat_map(likely).any(uses) {
            return;
        }
        known = questions.len();
        let answers: Vec<_> = questions.iter().flat_map(likely).cloned().collect();
        let mut next = read(&answers);
        next.retain(|own| !questions.contains(own));
        questions.extend(next);
    }
}

/// Among many questions, those on the columns of one table become one. Its first choice answers them
/// all. Any other settles one column, so that the user can still correct a second.
pub fn bundle(questions: &mut Vec<pb::Question>) {
    let table =
        |own: &pb::Question| own.place.split(", row ").next().unwrap_or_default().to_owned();
    let mut places: Vec<_> = questions.iter().filter(|own| is_on_columns(own)).map(table).collect();
    places.dedup();
    for place in places {
        let is_own = |own: &pb::Question| is_on_columns(own) && table(own) == place;
        let count = questions.iter().filter(|own| is_own(own)).count();
        if questions.len() <= MOST_SINGLE_QUESTIONS || count < 2 {
            continue;
        }
        let parts: Vec<_> = questions.extract_if(.., |own| is_own(own)).collect();
        let mut answers: Vec<pb::Setting> = Vec::new();
        for answer in parts.iter().flat_map(likely) {
            answers.retain(|own| sides(own).0 != sides(answer).0);
            answers.push(answer.clone());
        }
        let each: Vec<_> = answers.iter().map(meaning).collect();
        let text = format!("has columns that are in doubt; likely, {}", each.join(", "));
        let mut choices = vec![pb::Choice { label: "Read them all so".to_owned(), answers }];
        for part in &parts {
            for choice in &part.choices[1..] {
                let mut answers = choice.answers.clone();
                answers.retain(|own| !likely(part).contains(own));
                let each: Vec<_> = answers.iter().map(meaning).collect();
                choices.push(pb::Choice { label: format!("No, {}", each.join(", ")), answers });
            }
        }
        questions.insert(0, question(&place, &text, choices));
    }
}

/// The header and the field of a mapping.
fn sides(answer: &pb::Setting) -> (&str, &str) {
    let (column, field) = answer.value.rsplit_once('=').unwrap_or_default();
    (column.split_once(':').map_or(column, |own| own.1), field)
}

fn meaning(answer: &pb::Setting) -> String {
    match sides(answer) {
        (header, "ignore") => format!("{} is not used", quoted(header)),
        (header, field) => format!("{} is {field}", quoted(header)),
    }
}
