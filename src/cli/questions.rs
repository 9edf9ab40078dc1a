//! The questions that tables leave open: asked at a terminal, and else listed with their flags.

use std::io::{IsTerminal, Write};

use super::exit::{BadInput, tell};
use crate::formats::proto::pb;
use crate::formats::report::count;
use crate::formats::report::terminal::printable;
use crate::formats::table::flag;

pub fn has_terminal() -> bool {
    std::io::stdin().is_terminal() && std::io::stderr().is_terminal()
}

/// The settings that answer a question. `None` if the user ends the input.
pub fn ask(question: &pb::Question, left: usize) -> Option<Vec<pb::Setting>> {
    tell("");
    tell(&format!("{} ({} open)", heading(question), count(left, "question", "questions")));
    for (choice, number) in question.choices.iter().zip(1..) {
        tell(&format!("  {number}  {}", choice.label));
    }
    let other = if question.other.is_some() { ", or type another answer" } else { "" };
    loop {
        let _ = write!(
            std::io::stderr(),
            "Choose a number{other}. Ctrl-C stops, to mend the file [1]: "
        );
        let line = std::io::stdin().lines().next()?.ok()?;
        let typed = Some(line.trim()).filter(|own| !own.is_empty()).unwrap_or("1");
        match (typed.parse::<usize>(), &question.other) {
            (Ok(number), _) if let Some(choice) = question.choices.get(number.wrapping_sub(1)) => {
                return Some(choice.answers.clone());
            }
            (Err(_), Some(pb::Setting { name, value })) => {
                return Some(vec![pb::Setting {
                    name: name.clone(),
                    value: format!("{value}{typed}"),
                }]);
            }
            _ => tell(&format!("That is not a number from 1 to {}.", question.choices.len())),
        }
    }
}

/// As a shell takes them.
pub fn flags(settings: &[pb::Setting]) -> String {
    let each = settings.iter().map(|own| {
        format!("{} {}", flag(&own.name), shlex::try_quote(&own.value).unwrap_or_default())
    });
    each.collect::<Vec<_>>().join(" ")
}

/// For a reading that has faults or open questions.
pub fn refusal(reply: &pb::ReadTablesResponse) -> Option<BadInput> {
    let fault = |own: &pb::Warning| located(&own.field, &own.message);
    let mut lines: Vec<String> = match &reply.faults[..] {
        [] => Vec::new(),
        [only] => vec![fault(only)],
        several => {
            let headline = format!("the input has {} faults:", several.len());
            [headline]
                .into_iter()
                .chain(several.iter().map(|own| format!("  {}", fault(own))))
                .collect()
        }
    };
    if !reply.questions.is_empty() {
        let open = count(reply.questions.len(), "question", "questions");
        lines.push(format!(
            "the tables leave {open} open; add the flags of one choice for each, or mend the file:"
        ));
        for (question, number) in reply.questions.iter().zip(1..) {
            lines.push(format!("  {number}. {}", heading(question)));
            lines.extend(
                question
                    .choices
                    .iter()
                    .map(|own| format!("       {}: {}", own.label, flags(&own.answers))),
            );
            lines.extend(question.other.iter().map(|own| {
                format!(
                    "       Another: {}",
                    flags(&[pb::Setting { value: format!("{}...", own.value), ..own.clone() }])
                )
            }));
        }
        lines.push(
            "With --save-settings FILE the answers are kept, for --settings FILE.".to_owned(),
        );
    }
    let lines: Vec<_> = lines.iter().map(|line| printable(line)).collect();
    (!lines.is_empty()).then(|| BadInput(lines.join("\n")))
}

fn heading(question: &pb::Question) -> String {
    located(&question.place, &question.text)
}

pub fn located(place: &str, text: &str) -> String {
    if place.is_empty() { text.to_owned() } else { format!("{place}: {text}") }
}
