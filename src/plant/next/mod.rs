//! From what is known of the floor to the next instance. It is one pure function, which a stored
//! plant and a chain of re-plans share. `docs/plant.md` states its rules.
//!
//! Times are numbers that count from now. Jobs and machines are positions in the [`Shop`].

mod ahead;
mod begun;
mod flow;
mod holds;
mod links;
mod listed;
mod load;
mod matching;
mod occupancy;
mod overlaps;
mod past;
mod pins;
mod price;
mod shop;
mod statement;
mod trial;

pub use flow::{Flow, Step};
pub use listed::{Figure, Listed, MOST_FIGURES};
pub use load::{Breakdown, Effect, Fate, KnownLoad, Part, Source};
pub use shop::{ELSEWHERE, PLACEHOLDER_LABEL, REST, Shop, elsewhere, joined};

use crate::formats::proto::pb;
use crate::model::{Fault, Faults};
use occupancy::Occupancy;

/// Each trial may free pins that the next one shows to have held up others.
const MOST_TRIALS: usize = 4;

#[derive(Clone)]
pub struct Situation {
    /// One for each job.
    pub steps: Vec<Step>,
    pub loads: Vec<KnownLoad>,
    pub breakdowns: Vec<Breakdown>,
    /// When the plan in force starts.
    pub plan_start: f64,
    /// Machines or calendars differ from those that the plan in force was made for.
    pub is_shop_changed: bool,
    /// The assumed loads that ended by then did run.
    pub confirmed_until: f64,
    pub freeze: f64,
    pub keep_promises: bool,
    /// No order book waits for a report, so a route drops out even if its loads are only assumed.
    pub drops_assumed: bool,
}

impl Situation {
    /// Puts a request's own baseline in the place of the loads ahead that are not pinned. That of a
    /// quote keeps its promises, the quoted end among them, so all else must be known by then.
    /// Returns warnings.
    pub fn start_from(
        &mut self,
        shop: &Shop,
        batches: &[pb::GivenBatch],
    ) -> Result<Vec<Fault>, Faults> {
        if batches.is_empty() {
            return Ok(Vec::new());
        }
        let baseline = shop.given("baseline", batches, false)?;
        let mut is_quoted = vec![false; self.steps.len()];
        for (load, _) in baseline.iter().zip(batches).filter(|own| own.1.quoted) {
            self.keep_promises = true;
            load.parts
                .iter()
                .for_each(|part| is_quoted[part.job] = shop.later(part.job).is_empty());
        }
        for load in &baseline {
            for part in load.parts.iter().filter(|part| is_quoted[part.job]) {
                let own = shop.job_end(part.job, load.end);
                let own = own + shop.precision(own);
                let end = self.steps[part.job].promised_end.get_or_insert(own);
                *end = end.max(own);
            }
        }
        self.leave_plan(|load| load.is_pinned);
        self.loads.extend(baseline);
        if !batches.iter().any(|batch| batch.quoted) {
            return Ok(Vec::new());
        }
        let warning = |job| {
            let name = shop.job_name(job);
            Fault::new(
                "baseline",
                format!("{name} can no longer run as quoted, so its end may change"),
            )
        };
        Ok(self.bind_tied_promises(shop)?.into_iter().map(warning).collect())
    }

    /// `keep_promises` lets a step that is tied to pinned work end late, since it has to run. A quote
    /// must not gain by that, so such steps get a deadline wherever their routes can run as planned.
    /// A quoted end whose route no longer can is given up, and the result names its job.
    pub fn bind_tied_promises(&mut self, shop: &Shop) -> Result<Vec<usize>, Faults> {
        let Ledger { loads, flows, .. } = ledger(shop, self)?;
        let mut is_in_doubt = vec![false; flows.len()];
        for (job, flow) in flows.iter().enumerate() {
            is_in_doubt[shop.route(job)] |= !flow.is_planned(shop.noise(job));
        }
        let mut ends = vec![f64::NEG_INFINITY; flows.len()];
        for load in loads.iter().filter(|load| load.fate != Fate::Gone) {
            load.parts.iter().for_each(|part| {
                ends[part.job] = ends[part.job].max(shop.job_end(part.job, load.end))
            });
        }
        for (job, end) in ends.into_iter().enumerate().filter(|own| flows[own.0].ahead > 0.0) {
            let promise = shop.problem.jobs()[job].due.max(end + shop.precision(end));
            let mut lags = shop.earlier(job).iter().chain(shop.later(job));
            let is_tied = lags.any(|lag| lag.max.is_finite());
            if is_tied && promise.is_finite() && !is_in_doubt[shop.route(job)] {
                self.steps[job].promised_end.get_or_insert(promise);
            }
        }
        let doubtful = (0..flows.len()).filter(|&job| is_in_doubt[shop.route(job)]);
        Ok(doubtful.filter(|&job| self.steps[job].promised_end.take().is_some()).collect())
    }

    /// Keeps of the plan in force what should have begun, and those loads ahead that are wanted.
    pub fn leave_plan(&mut self, is_wanted: impl Fn(&KnownLoad) -> bool) {
        self.loads.retain_mut(|load| {
            if load.source == Source::Planned && load.start < 0.0 {
                load.source = Source::Assumed;
            }
            load.source != Source::Planned || is_wanted(load)
        });
    }
}

/// What became of each load, and where each job's units are.
#[derive(Clone)]
pub struct Ledger<'a> {
    pub shop: &'a Shop,
    situation: &'a Situation,
    /// In order of their starts.
    pub loads: Vec<KnownLoad>,
    /// One for each job.
    pub flows: Vec<Flow>,
    pub warnings: Vec<Fault>,
    occupancy: Occupancy,
}

pub struct Next {
    pub instance: pb::Instance,
    /// The jobs that drop out, with their loads as pins. Its baseline holds the loads that should
    /// have begun and did not run.
    pub dropped: pb::Instance,
    pub warnings: Vec<Fault>,
}

/// Fails only on a pin of the request, with a path such as `pins[2].start`.
pub fn instance(shop: &Shop, situation: &Situation) -> Result<Next, Faults> {
    instance_with_ledger(shop, situation).map(|own| own.0)
}

/// With the ledger that the instance states.
pub fn instance_with_ledger<'a>(
    shop: &'a Shop,
    situation: &'a Situation,
) -> Result<(Next, Ledger<'a>), Faults> {
    let mut past = Ledger::of_past(shop, situation);
    let misfits = past.prepare_ahead();
    let mut lessons = trial::Lessons::default();
    for trials in 0.. {
        let mut ledger = past.clone();
        ledger.look_ahead(&misfits, &lessons.freed)?;
        let next = ledger.state(&lessons.apart);
        if trials == MOST_TRIALS || !lessons.learn(&ledger, &next.instance) {
            return Ok((next, ledger));
        }
    }
    unreachable!("the trials are counted")
}

/// The same reckoning, for those who want to know how things stand and need no instance.
pub fn ledger<'a>(shop: &'a Shop, situation: &'a Situation) -> Result<Ledger<'a>, Faults> {
    let mut ledger = Ledger::of_past(shop, situation);
    let misfits = ledger.prepare_ahead();
    ledger.look_ahead(&misfits, &Default::default())?;
    Ok(ledger)
}

impl<'a> Ledger<'a> {
    fn of_past(shop: &'a Shop, situation: &'a Situation) -> Self {
        let (mut loads, mut warnings) = (situation.loads.clone(), Vec::new());
        matching::match_reports(shop, &mut loads, situation.plan_start);
        overlaps::apply_breakdowns(shop, &mut loads, &situation.breakdowns);
        overlaps::trim(shop, &mut loads, &mut warnings);
        // Of two loads of no length at one moment, the earlier step comes first.
        let depth = |load: &KnownLoad| load.parts.iter().map(|part| shop.rank(part.job)).min();
        loads.sort_by(|a, b| {
            let by_time = a.start.total_cmp(&b.start).then(a.end.total_cmp(&b.end));
            by_time.then_with(|| depth(a).cmp(&depth(b)))
        });
        let flows = flow::flows(shop, &situation.steps, &loads);
        let occupancy = Occupancy::new(shop, situation, &loads);
        let mut ledger = Self { shop, situation, loads, flows, warnings, occupancy };
        ledger.walk_past();
        ledger
    }
}
