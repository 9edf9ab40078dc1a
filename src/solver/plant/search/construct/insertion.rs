//! Completes a plan: the routes that it lacks are inserted one after another, the most urgent first.

use std::collections::VecDeque;

use super::rule::Rule;
use crate::model::Rank;
use crate::solver::plant::search::moves::{Kind, Move, Mover, Scope, Style};
use crate::solver::plant::search::random::Random;
use crate::solver::plant::search::state::{Limit, State};

/// A longer route is inserted job by job.
const MOST_STEPS: usize = 64;
/// So many ways to insert a route are compared.
const WAYS: usize = 5;
/// For each batch: the work between two passes over the slopes.
const WORK_PER_SLOPES: u64 = 200;
/// Attempts for a route that does not fit at once, and attempts in transfer lots after those.
const RETRIES: usize = 12;
const RETRIES_IN_LOTS: usize = 24;
/// The work that all jobs share for care beyond the least. It keeps a large construction linear.
const WORK_ON_CARE: u64 = 300_000_000;
/// The least work that timing an insertion may take for each batch that it changes.
pub const LEAST_TIMING: u64 = 30_000;
/// A job with a smaller share of care than this is offered only a few places.
const WORK_TO_LOOK_AROUND: u64 = 20_000;
/// The work between two looks at the clock.
const WORK_PER_POLL: u64 = 200_000;
/// Moves for each batch that is below its least load, before its jobs are left out.
const REPAIRS: usize = 400;
/// In haste, mending ends after so much work.
const HASTY_REPAIRS: u64 = 80_000_000;

/// How much care the rest of a construction gets.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Full,
    /// Each job is offered only a few places, and disturbs no other.
    Hasty,
    None,
}

/// Inserts the jobs that the state leaves out. `None` if `effort` says to stop.
pub fn complete<'a>(
    state: State<'a>,
    rule: &Rule,
    effort: &dyn Fn() -> Effort,
) -> Option<State<'a>> {
    let routes = urgent_first(&state, rule);
    let mover = Mover::new(state, if rule.follows_plan { rule.noise.1 } else { 0 });
    let mut builder = Builder {
        mover,
        rule,
        effort,
        polled: (0, Effort::Full),
        fills_loads: false,
        care: 0,
        next_slopes: 0,
    };
    builder.mover.state.weights.shortfall *= 0.2;
    builder.insert_routes(&routes)?;
    if builder.mover.state.totals.short_batches > 0 {
        builder.reach_least_loads()?;
        // Some that were dropped with a short batch can join another, or fill their own.
        builder.mover.state.weights.shortfall = 1e6 * builder.mover.state.estimates.cost_step;
        builder.fills_loads = true;
        builder.insert_routes(&routes)?;
    }
    Some(builder.mover.state)
}

struct Builder<'a, 'b> {
    mover: Mover<'a>,
    rule: &'b Rule,
    effort: &'b dyn Fn() -> Effort,
    /// The work at which to ask for the effort again, and the last answer.
    polled: (u64, Effort),
    /// No insertion may leave a batch short.
    fills_loads: bool,
    /// The work that the present job may take beyond the least.
    care: u64,
    next_slopes: u64,
}

impl Builder<'_, '_> {
    /// `None` if the construction is to stop.
    fn is_hasty(&mut self) -> Option<bool> {
        if self.mover.state.work.0 >= self.polled.0 {
            self.polled = (self.mover.state.work.0 + WORK_PER_POLL, (self.effort)());
        }
        (self.polled.1 != Effort::None).then_some(self.polled.1 == Effort::Hasty)
    }

    /// The slopes tell which batches an insertion can delay for nothing.
    fn refresh_slopes(&mut self) {
        let state = &mut self.mover.state;
        if self.care >= WORK_TO_LOOK_AROUND && state.work.0 >= self.next_slopes {
            state.refresh_slopes();
            self.next_slopes = state.work.0 + WORK_PER_SLOPES * state.batches.len() as u64;
        }
    }

    fn insert_routes(&mut self, routes: &[u32]) -> Option<()> {
        let plant = self.mover.state.plant;
        let share = WORK_ON_CARE / (1 + self.mover.state.left_out_jobs().count() as u64);
        self.mover.recent = vec![VecDeque::new(); plant.family_count];
        for &route in routes {
            let jobs = plant.routes.jobs(route);
            let mut tries_whole = jobs.len() > 1 && jobs.len() <= MOST_STEPS;
            let mut failures = 0;
            for &job in jobs {
                let state = &self.mover.state;
                let waits =
                    plant.routes.predecessors(job).iter().any(|lag| state.is_left_out(lag.job));
                let is_ruled_out = plant.details[job as usize].is_ruled_out;
                if !state.is_left_out(job) || waits || is_ruled_out || failures == MOST_STEPS {
                    continue;
                }
                self.care = if self.is_hasty()? { 0 } else { share };
                self.refresh_slopes();
                let is_in = (std::mem::take(&mut tries_whole) && self.insert(job, true))
                    || self.insert(job, false)
                    || self.insert_in_lots(job);
                failures += usize::from(!is_in);
            }
        }
        self.mover.recent = Vec::new();
        Some(())
    }

    /// Inserts the job in the cheapest of a few ways, or else after all other work, or at random.
    fn insert(&mut self, job: u32, whole_route: bool) -> bool {
        let (estimates, first_work) = (self.mover.state.estimates, self.mover.state.work.0);
        let attempt = |builder: &mut Self, style| {
            builder.attempt(style, |mover| {
                mover.bring_in(job, whole_route).and_then(|()| mover.insert_pending())
            })
        };
        let mut best: Option<((Rank, f64), Random, usize)> = None;
        for way in 0..WAYS {
            if self.care < WORK_TO_LOOK_AROUND
                || self.mover.state.work.0 - first_work > 4 * self.care
            {
                break;
            }
            let (random, style) = (self.mover.random.clone(), self.style(way));
            let result = attempt(self, style)
                .then(|| (self.mover.state.totals.rank, self.mover.state.change()));
            if let Some(result) =
                result.filter(|result| best.as_ref().is_none_or(|best| *result < best.0))
            {
                best = Some((result, random, way));
            }
            self.mover.state.roll_back();
        }
        let way = best.map_or(0, |(_, random, way)| {
            self.mover.random = random;
            way
        });
        for turn in 0..RETRIES {
            let style = match turn {
                0 => self.style(way),
                _ if turn % 3 == 1 && (!self.rule.follows_plan || 2 * turn > RETRIES) => {
                    let noise = estimates.cost_step * (turn - 1) as f64;
                    Style {
                        appends: true,
                        end_price: estimates.delay_price,
                        noise,
                        ..self.style(0)
                    }
                }
                _ => Style::draw(&self.mover.state, estimates.cost_step, &mut self.mover.random),
            };
            let is_in = attempt(self, style);
            if self.mover.state.settle(is_in) {
                return true;
            }
            if turn > 0 && self.mover.state.work.0 - first_work > 8 * self.care {
                break;
            }
        }
        false
    }

    /// The first way delays nothing. All hardly care when the job ends, which packs loads tightly.
    fn style(&mut self, way: usize) -> Style {
        let (estimates, looks_around) =
            (self.mover.state.estimates, self.care >= WORK_TO_LOOK_AROUND);
        let drawn =
            Style::draw(&self.mover.state, 0.1 * estimates.cost_step, &mut self.mover.random);
        let (machines, positions) = if looks_around { (24, 16) } else { (4, 2) };
        let style = Style { machines, positions, sees_equipment: true, ..drawn };
        if way > 0 {
            let delay_price = 0.5 * drawn.delay_price * self.rule.haste;
            return Style {
                delay_price,
                end_price: 0.002 * drawn.end_price / self.rule.thrift,
                ..style
            };
        }
        let (delay_price, end_price) =
            (1e9 * estimates.delay_price, 0.002 * estimates.delay_price / self.rule.thrift);
        Style { delay_price, end_price, noise: 0.0, tops_up: true, yields: true, ..style }
    }

    /// Makes and times an insertion. A commit or a rollback must follow.
    fn attempt(&mut self, style: Style, insert: impl FnOnce(&mut Mover) -> Option<()>) -> bool {
        self.mover.begin(style);
        let is_made = insert(&mut self.mover).is_some();
        let state = &mut self.mover.state;
        let work = (self.care / 16 + LEAST_TIMING).saturating_mul(state.edited().count() as u64);
        let limit =
            if style.appends { Limit::NONE } else { Limit { visits: 12, work, ..Limit::NONE } };
        is_made && !(self.fills_loads && state.totals.short_batches > 0) && state.retime(limit)
    }

    /// Puts the job and those tied to it after all other work, in lots that each step can take.
    fn insert_in_lots(&mut self, job: u32) -> bool {
        let (state, estimates) = (&self.mover.state, self.mover.state.estimates);
        let is_plain =
            state.plant.details[job as usize].units == 1 && !estimates.jobs[job as usize].is_tied();
        let retries = if is_plain { usize::from(self.fills_loads) } else { RETRIES_IN_LOTS };
        let (mut all, last_work) = (Vec::new(), state.work.0 + self.care + 8 * LEAST_TIMING);
        for turn in 0..retries {
            let style = Style {
                end_price: estimates.delay_price,
                noise: estimates.cost_step * [0.0, 0.0, 1.0, 30.0][turn.min(2 + turn / 2 % 2)],
                machines: usize::MAX,
                yields: true,
                appends: true,
                gathers: turn % 2 == 1,
                cut_price: if turn % 3 == 2 { 0.0 } else { 1e5 * estimates.cost_step },
                sees_equipment: turn == 0 && !estimates.jobs[job as usize].is_tied(),
                tops_up: true,
                ..Style::draw(&self.mover.state, 0.0, &mut self.mover.random)
            };
            let is_in = self.attempt(style, |mover| {
                mover.bring_in(job, false)?;
                if turn == 0 {
                    all = mover.lots();
                }
                let in_turn = turn == 1 || (turn > 1 && mover.random.one_in(2));
                mover.insert_in_lots(*all.get(turn / 2 % all.len().max(1))?, in_turn)
            });
            if self.mover.state.settle(is_in) {
                return true;
            }
            if turn > 0 && self.mover.state.work.0 > last_work {
                break;
            }
        }
        false
    }

    /// Mends the batches that are below their least load, or else leaves their jobs out.
    fn reach_least_loads(&mut self) -> Option<()> {
        let step = self.mover.state.estimates.cost_step;
        let short = self.mover.state.totals.short_batches;
        let repairs = REPAIRS * (short as usize).clamp(8, 2_000);
        let (mut in_haste, mut last_work) = (0, self.mover.state.work.0);
        self.mover.sort_neighbours();
        self.mover.list_targets();
        (self.mover.mends_only, self.mover.setting.timing) = (true, 3 * LEAST_TIMING);
        for turn in 0..repairs {
            let (is_hasty, work) = (self.is_hasty()?, self.mover.state.work.0);
            in_haste += if is_hasty { work - last_work } else { 0 };
            last_work = work;
            if self.mover.state.totals.short_batches == 0 || in_haste > HASTY_REPAIRS {
                break;
            }
            let share = (turn as f64 / repairs as f64).max(in_haste as f64 / HASTY_REPAIRS as f64);
            self.mover.state.weights.shortfall = step * 1e4_f64.powf(share);
            let kind = [
                Kind::ShiftOrSwap,
                Kind::Rebuild,
                Kind::Reinsert,
                Kind::Dissolve,
                Kind::ReinsertRoutes,
            ][turn % 5];
            let scope = [Scope::Conflicts, Scope::Followers][turn % 2];
            self.mover.attempt(Move { kind, scope }, 0.1 * step, 0.0);
        }
        self.mover.end_mending();
        drop_short_batches(&mut self.mover.state);
        Some(())
    }
}

/// Whether a pin holds some of the route.
pub fn has_begun(state: &State, route: u32) -> bool {
    let mut jobs = state.plant.routes.jobs(route).iter();
    jobs.any(|&job| state.parts[job as usize][0].units == 0)
}

fn urgent_first(state: &State, rule: &Rule) -> Vec<u32> {
    let (plant, urgency) = (state.plant, rule.urgency(state.plant, state.estimates));
    let key = |route: u32| {
        let jobs = plant.routes.jobs(route);
        let any = |holds: &dyn Fn(usize) -> bool| jobs.iter().any(|&job| holds(job as usize));
        let is_tied =
            any(&|job| plant.details[job].units > 0 && plant.details[job].source.is_tied_to_pins);
        let is_promised = any(&|job| plant.details[job].source.promised);
        let has_deadline = any(&|job| plant.jobs[job].deadline.is_finite());
        let head = state.estimates.jobs[jobs[0] as usize].head;
        let time = match rule.follows_plan {
            true => jobs.iter().map(|&job| state.end_of(job)).fold(head, f64::max),
            false => 0.3 * head + urgency(jobs[0]),
        };
        (!is_tied, !is_promised, !has_begun(state, route), !has_deadline, time)
    };
    let is_lacking =
        |&route: &u32| plant.routes.jobs(route).iter().any(|&job| state.is_left_out(job));
    let routes = (0..plant.routes.count() as u32)
        .filter(|route| state.totals.short_batches > 0 || is_lacking(route));
    let mut keyed: Vec<_> = routes.map(|route| (key(route), route)).collect();
    keyed.sort_by(|(a, _), (b, _)| {
        (a.0, a.1, a.2, a.3).cmp(&(b.0, b.1, b.2, b.3)).then(a.4.total_cmp(&b.4))
    });
    keyed.into_iter().map(|entry| entry.1).collect()
}

pub fn drop_short_batches(state: &mut State) {
    while state.totals.short_batches > 0 {
        state.begin(0);
        let is_short = |&id: &u32| state.batch(id).is_short();
        for id in state.free_batches().filter(is_short).collect::<Vec<_>>() {
            while let Some(&(job, _)) = state.jobs_in(id).first() {
                state.leave_out(job);
            }
        }
        if !state.finish(Limit::NONE) {
            *state = State::new(state.plant, state.estimates);
        }
    }
}
