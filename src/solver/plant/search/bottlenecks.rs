//! Plans the long steps and the busy machines first, as a planner does.
//!
//! Where limits on waiting tie the steps of an order, a move at a furnace has to take the washing
//! and the testing along, so it is slow and is mostly refused. A plant without such light steps
//! anneals many times as well. They are then inserted around its batches.

use super::construct::{around, repaired, state_of};
use super::estimates::Estimates;
use super::random::Random;
use super::round::Round;
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;
use crate::solver::plant::session::Session;

/// A light step takes less than this share of a typical duration, and its machines have less than
/// this share of the busiest one's load.
const SHORT: f64 = 0.4;
const IDLE: f64 = 0.85;
/// With a larger share of the jobs kept, too little is gained.
const MOST_KEPT: f64 = 0.7;
/// The steps of a longer route all stay, since each that goes passes over the others.
const LONGEST_ROUTE: usize = 64;
/// The contracted plant's share of a round, and how it cools. It starts cool enough to keep much of
/// the best plan, and the whole plant goes on from where little more can change.
const SHARE: f64 = 0.85;
const COOLING: std::ops::Range<f64> = 0.25..0.8;
pub const LAST_COOLING: std::ops::Range<f64> = 0.6..1.0;
/// One unlucky insertion can push a furnace's last load past the weekend. So the steps are inserted
/// up to this many times, for this share of a round.
const INSERTIONS: (usize, f64) = (8, 0.04);

pub struct Bottlenecks<'a> {
    contracted: (Plant<'a>, Estimates),
    tightened: (Plant<'a>, Estimates),
    /// By job of the contracted plant: its number in the whole one.
    kept: Vec<u32>,
}

impl<'a> Bottlenecks<'a> {
    /// `None` if it is not likely to pay. The plan tells which machines are busy.
    pub fn of(plant: &Plant<'a>, estimates: &Estimates, plan: &Plan) -> Option<Self> {
        let keeps_baseline = !plant.baseline.batches.is_empty()
            && plant.factors.changed_batches + plant.factors.weighted_delay > 0.0;
        (plant.routes.has_max_lags && !keeps_baseline).then_some(())?;
        let is_light = light_steps(plant, estimates, plan);
        let kept: Vec<u32> = (0..).zip(&is_light).filter(|own| !own.1).map(|own| own.0).collect();
        (1..=(MOST_KEPT * is_light.len() as f64) as usize).contains(&kept.len()).then_some(())?;
        let contracted = plant.contracted(&kept);
        let mut tightened = plant.tightened(&contracted, &kept);
        for &job in plant.routes.order().iter().rev() {
            let (at, mut later) = (job as usize, plant.routes.successors(job).iter());
            // The steps at the end of a route disturb none, and go in last, by their true costs.
            tightened.details[at].is_ruled_out |= is_light[at]
                && !estimates.jobs[at].is_tied()
                && later.all(|lag| tightened.details[lag.job as usize].is_ruled_out);
            tightened.jobs[at].waiting_rate +=
                if is_light[at] { 0.0 } else { estimates.delay_price };
        }
        let with_estimates = |plant| {
            let estimates = Estimates::new(&plant);
            (plant, estimates)
        };
        let [contracted, tightened] = [contracted, tightened].map(with_estimates);
        Some(Self { contracted, tightened, kept })
    }

    /// Takes its share off a round, and gives a plan of the whole plant to start the rest from.
    pub fn search(
        &self,
        session: &mut Session,
        estimates: &Estimates,
        round: &mut Round,
        random: &mut Random,
    ) -> Option<Plan> {
        let ((contracted, own), run) = (&self.contracted, session.record.run);
        let best =
            session.record.plant.contracted_batches(&session.record.best.batches, &self.kept);
        let (known, work) = repaired(contracted, own, &best, run)?;
        session.record.work += work.units();
        let (start, length) = (state_of(contracted, own, &known), round.length);
        round.length *= 1.0 - SHARE;
        let first =
            Round { length: SHARE * length, cooling: COOLING, reserve: round.length, ..*round };
        let mut given = first.run(session, &start, random, |_, _| true)?.batches;
        for part in given.iter_mut().flat_map(|batch| &mut batch.parts) {
            part.0 = self.kept[part.0 as usize];
        }
        let whole = (session.record.plant, estimates);
        let tightened = (&self.tightened.0, &self.tightened.1);
        let last_work = session.record.work + (INSERTIONS.1 * length) as u64;
        let plans = (0..INSERTIONS.0).map_while(|_| {
            (session.record.work <= last_work).then_some(())?;
            let (plan, work) = around(whole, tightened, &given, random.bits(), run)?;
            session.record.work += work.units();
            Some(plan)
        });
        plans.min_by(Plan::compare)
    }
}

/// By job: whether it is short, and its machines have time to spare.
fn light_steps(plant: &Plant, estimates: &Estimates, plan: &Plan) -> Vec<bool> {
    let (loads, routes) = (loads(plant, plan), &plant.routes);
    let most = loads.iter().copied().fold(0.0, f64::max);
    let is_light = |job: u32| {
        let (estimate, count) = (&estimates.jobs[job as usize], plant.machine_count(job));
        let load = || (0..count).map(|index| loads[plant.nth_machine(job, index)]).sum::<f64>();
        routes.predecessors(job).len().max(routes.successors(job).len()) <= 1
            && routes.jobs(routes.route_of[job as usize]).len() <= LONGEST_ROUTE
            && plant.details[job as usize].pinned.is_empty()
            && !estimate.has_pinned_lags
            && estimate.duration < SHORT * estimates.duration
            && load() < IDLE * most * count as f64
    };
    (0..plant.jobs.len() as u32).map(is_light).collect()
}

/// By machine: the share of its open time that it runs, up to the end of the plan.
fn loads(plant: &Plant, plan: &Plan) -> Vec<f64> {
    let batches = plan.batches.iter().filter(|batch| !batch.is_pin);
    let horizon = batches.clone().fold(0.0, |end, batch| batch.end.max(end));
    let mut loads = vec![0.0; plant.machines.len()];
    batches.for_each(|batch| loads[batch.machine] += batch.run_time(plant));
    for (load, machine) in loads.iter_mut().zip(&plant.machines) {
        let spans = machine.windows().take_while(|span| span.0 < horizon);
        let open: f64 = spans.map(|(open, close)| close.min(horizon) - open).sum();
        *load = if open > 0.0 { *load / open } else { 0.0 };
    }
    loads
}
