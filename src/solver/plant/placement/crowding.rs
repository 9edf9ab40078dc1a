//! The words for a job that is left out although nothing rules it out on its own.

use foldhash::HashMap;

use super::obstacle::Limit;
use super::wording::{Wording, calendars, degrees};
use crate::model::{Interval, Problem, quoted, rounded};

/// The rules of so many of a job's machines are named.
const NAMED_MACHINES: usize = 4;
const NAMED_RULES: usize = 6;

pub struct Crowding<'a> {
    problem: &'a Problem,
    wording: &'a Wording<'a>,
    places_most: bool,
    has_promises: bool,
    /// By job: the later step that may wait least for it, and how long.
    next_steps: HashMap<usize, (usize, f64)>,
}

impl<'a> Crowding<'a> {
    pub fn new(problem: &'a Problem, wording: &'a Wording<'a>, places_most: bool) -> Self {
        let mut next_steps = HashMap::default();
        for job in problem.route_order().iter().map(|&job| job as usize) {
            for lag in problem.jobs()[job].after.iter().filter(|lag| lag.max.is_finite()) {
                let known = next_steps.entry(lag.job as usize).or_insert((job, lag.max));
                *known = if lag.max < known.1 { (job, lag.max) } else { *known };
            }
        }
        let has_promises = problem.jobs().iter().any(|job| job.promised);
        Self { problem, wording, places_most, has_promises, next_steps }
    }

    /// No one rule is proven to bind, so it names those that narrow the job's choice.
    pub fn message(&self, job: usize) -> String {
        let (own, rules) = (&self.problem.jobs()[job], self.rules(job));
        let usual = own.time.is_finite().then_some(own.time);
        let time = usual.or(own.machine_times.iter().map(|it| it.1).reduce(f64::min));
        let mut message = format!(
            "no room was found beside the other jobs for its processing time of {}{}",
            self.problem.clock().duration_text(time.unwrap_or(0.0) + own.unit_time * own.quantity),
            self.wording.span(job, Limit { time: own.release, other: None })
        );
        if !rules.is_empty() {
            message += &format!(", given {}", rules.join(", "));
        }
        message
            + match (self.places_most, rules.is_empty()) {
                (false, _) => "",
                (true, true) => "; it could only take another job's place",
                (true, false) => "; no plan places it and all the others too",
            }
    }

    fn rules(&self, job: usize) -> Vec<String> {
        let (problem, own) = (self.problem, &self.problem.jobs()[job]);
        let wait =
            |time: f64| format!("the limit on waiting of {}", problem.clock().duration_text(time));
        let id = |job: usize| quoted(problem.job_id(job));
        let tied = own.after.iter().filter(|lag| lag.max.is_finite()).take(NAMED_RULES);
        let mut rules: Vec<String> =
            tied.map(|lag| format!("{} after {}", wait(lag.max), id(lag.job as usize))).collect();
        let next = self.next_steps.get(&job);
        rules.extend(next.map(|&(next, most)| format!("{} before {}", wait(most), id(next))));
        rules.extend(problem.holds_of(job).iter().map(|hold| {
            let name = quoted(&problem.resources()[hold.resource].id);
            format!(
                "the shared equipment {name}, which it holds until the end of {}",
                id(hold.until)
            )
        }));
        let has_range = own.temperature != Interval::ANY;
        rules.extend(has_range.then(|| format!("its temperature of {}", degrees(own.temperature))));
        let separations = problem.separations().iter().filter(|rule| rule.value_of(own).is_some());
        rules.extend(separations.map(|rule| format!("the separation by {}", quoted(&rule.label))));
        rules.extend(self.has_promises.then(|| "the promises to other jobs".to_owned()));

        let count =
            if own.eligible.is_empty() { problem.machines().len() } else { own.eligible.len() };
        for turn in 0..count.min(NAMED_MACHINES) {
            let at = own.eligible.get(turn).map_or(turn, |&machine| machine as usize);
            let machine = &problem.machines()[at];
            let least_load = (machine.min_load > 0.0).then(|| {
                format!(
                    "the least load of {} on {}",
                    rounded(machine.min_load),
                    quoted(&machine.id)
                )
            });
            let equipment = machine.uses.iter().map(|it| {
                format!("the shared equipment {}", quoted(&problem.resources()[it.resource].id))
            });
            let ramp = (has_range && machine.ramps())
                .then(|| format!("the time to heat or cool {}", quoted(&machine.id)));
            for rule in least_load
                .into_iter()
                .chain(ramp)
                .chain(equipment)
                .chain(calendars(problem, machine))
            {
                if own.time_on(at, machine.speed, own.quantity).is_some() && !rules.contains(&rule)
                {
                    rules.push(rule);
                }
            }
        }
        rules.truncate(NAMED_RULES);
        rules
    }
}
