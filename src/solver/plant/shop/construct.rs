//! A first plan: the routes are inserted one after another, the most urgent first.

use std::collections::VecDeque;

use super::moves::{Kind, Mover, Style, Tow};
use super::state::{Limit, State};
use crate::solver::plant::anneal::Random;

/// A longer route is inserted job by job.
const MOST_STEPS: usize = 64;
/// Attempts for a route that does not fit as the parameters would have it.
const RETRIES: usize = 12;
/// All insertions together may disturb about so many batches besides their own, which keeps a large
/// construction near linear.
const MOST_DISTURBED: usize = 2_000_000;
/// Moves for each batch that is below its least load, before its jobs are left out.
const REPAIRS: usize = 400;

/// The settings of a construction. No one set suits every shop, so several are tried.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// Routes are in order of a time between their release, at 0, and their latest start, at 1.
    pub patience: f64,
    /// Short routes of much weight go first, by this many typical durations.
    pub greed: f64,
    /// As multiples of the typical price of a delay.
    pub delay_price: f64,
    pub end_price: f64,
    pub tops_up: bool,
}

impl Parameters {
    pub const FIRST: Self =
        Self { patience: 0.7, greed: 1.0, delay_price: 2.0, end_price: 0.02, tops_up: true };

    pub fn draw(random: &mut Random) -> Self {
        let mut scale = |least: f64, most: f64| least * (most / least).powf(random.fraction());
        Self {
            greed: scale(0.3, 300.0),
            delay_price: scale(0.1, 10.0),
            end_price: scale(0.003, 1.0),
            patience: random.fraction(),
            tops_up: !random.one_in(3),
        }
    }
}

/// How much care the rest of a construction gets.
pub enum Effort {
    Full,
    /// Each job is offered only a few places, and disturbs no other.
    Hasty,
    None,
}

/// Inserts the jobs that the state leaves out. `None` if `effort` says to stop.
pub fn complete<'a>(
    state: State<'a>,
    parameters: &Parameters,
    effort: &dyn Fn() -> Effort,
) -> Option<State<'a>> {
    let plant = state.plant;
    let routes = urgent_first(&state, parameters);
    let mut mover = Mover::new(state, 0);
    mover.recent = vec![VecDeque::new(); plant.family_count];
    mover.state.weights.shortfall *= 0.2;
    let mut is_hasty = false;
    for (count, route) in routes.into_iter().enumerate() {
        match (count % 64 == 0).then(effort) {
            Some(Effort::None) => return None,
            Some(Effort::Hasty) => is_hasty = true,
            Some(Effort::Full) | None => {}
        }
        let jobs = plant.routes.jobs(route);
        let mut tries_whole = jobs.len() > 1 && jobs.len() <= MOST_STEPS;
        let mut failures = 0;
        for &job in jobs {
            let is_left_out = |state: &State, job: u32| state.standings[job as usize].is_left_out;
            let waits =
                plant.routes.predecessors(job).iter().any(|lag| is_left_out(&mover.state, lag.job));
            if !is_left_out(&mover.state, job) || waits || plant.details[job as usize].is_ruled_out
            {
                continue;
            }
            let mut insert =
                |whole_route| insert(&mut mover, parameters, job, whole_route, is_hasty);
            let is_in = std::mem::take(&mut tries_whole) && insert(true);
            if !is_in && failures < MOST_STEPS && !insert(false) {
                failures += 1;
            }
        }
    }
    mover.recent = Vec::new();
    reach_least_loads(&mut mover);
    Some(mover.state)
}

/// Whether a pin holds some of the route.
pub fn has_begun(state: &State, route: u32) -> bool {
    let mut jobs = state.plant.routes.jobs(route).iter();
    jobs.any(|&job| state.parts[job as usize][0].units == 0)
}

fn urgent_first(state: &State, parameters: &Parameters) -> Vec<u32> {
    let (plant, estimates) = (state.plant, state.estimates);
    let key = |route: u32| {
        let (mut release, mut latest, mut work, mut rate) =
            (f64::INFINITY, f64::INFINITY, 0.0, 0.0);
        let (mut is_tied, mut is_promised, mut has_deadline) = (false, false, false);
        for &job in plant.routes.jobs(route) {
            let (own, estimate) = (&plant.jobs[job as usize], &estimates.jobs[job as usize]);
            release = release.min(estimate.head);
            latest = latest.min(estimate.latest_end - estimate.duration);
            work += estimate.duration;
            rate += own.waiting_rate + own.tardy_rate;
            let details = &plant.details[job as usize];
            is_tied |= details.units > 0 && details.source.is_tied_to_pins;
            is_promised |= details.source.promised;
            has_deadline |= own.deadline.is_finite();
        }
        let slack = if latest.is_finite() { (latest - release).max(0.0) } else { 0.0 };
        // With nothing to hurry for, the longest go first, and the short ones fill up.
        let turn = if rate > 0.0 { work * estimates.delay_price / rate } else { -work };
        let time = release + parameters.patience * slack + 0.1 * parameters.greed * turn;
        (!is_tied, !is_promised, !has_begun(state, route), !has_deadline, time)
    };
    let mut keyed: Vec<_> =
        (0..plant.routes.count() as u32).map(|route| (key(route), route)).collect();
    keyed.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    keyed.into_iter().map(|entry| entry.1).collect()
}

/// Of two ways to insert the job, keeps the second only if the first delays others much, or adds
/// to the overruns.
fn insert(
    mover: &mut Mover,
    parameters: &Parameters,
    job: u32,
    whole_route: bool,
    is_hasty: bool,
) -> bool {
    let price = mover.state.estimates.delay_price;
    let usual = Style {
        delay_price: parameters.delay_price * price,
        end_price: parameters.end_price * price,
        noise: 0.0,
        machines: 24,
        positions: 16,
        tops_up: parameters.tops_up,
        yields: true,
        ..Style::draw(&mover.state, Tow::Nothing, 0.0, &mut mover.random)
    };
    let careful = Style { delay_price: 1e9 * price, ..usual };
    let appending = Style { appends: true, end_price: price, ..usual };
    let plant = mover.state.plant;
    let steps = plant.routes.jobs(plant.routes.route_of[job as usize]).len();
    let batches = 8 * steps + MOST_DISTURBED / plant.jobs.len();
    let attempt = |mover: &mut Mover, style: Style| {
        mover.begin(style);
        let limit = Limit { visits: 8, batches, ..Limit::NONE };
        let is_in =
            mover.bring_in(job, whole_route).and_then(|()| mover.insert_pending()).is_some()
                && mover.state.retime(if style.appends { Limit::NONE } else { limit });
        let change = is_in.then(|| (mover.state.totals.rank, mover.state.change()));
        (change, mover.state.timed_count())
    };
    if is_hasty {
        if attempt(mover, Style { machines: 3, positions: 1, ..careful }).0.is_some() {
            mover.state.commit();
            return true;
        }
        mover.state.roll_back();
    }
    let random = mover.random.clone();
    let overrun = mover.state.totals.rank.overrun;
    let (first, disturbed) = attempt(mover, usual);
    if first.is_some_and(|first| first.0.overrun <= overrun)
        && disturbed <= 4 * steps.min(MOST_STEPS)
    {
        mover.state.commit();
        return true;
    }
    mover.state.roll_back();
    let second = attempt(mover, careful).0;
    if second.is_some_and(|second| first.is_none_or(|first| second <= first)) {
        mover.state.commit();
        return true;
    }
    mover.state.roll_back();
    if first.is_some() {
        mover.random = random;
    }
    let noise = mover.state.estimates.cost_step;
    for turn in 0..RETRIES {
        let style = match turn {
            0 if first.is_some() => usual,
            _ if turn % 3 == 1 => Style { noise: noise * (turn - 1) as f64, ..appending },
            _ => Style::draw(&mover.state, Tow::Nothing, noise, &mut mover.random),
        };
        if attempt(mover, style).0.is_some() {
            mover.state.commit();
            return true;
        }
        mover.state.roll_back();
    }
    false
}

/// Mends the batches that are below their least load, or else leaves their jobs out.
fn reach_least_loads(mover: &mut Mover) {
    let (step, short) =
        (mover.state.estimates.cost_step, mover.state.totals.short_batches as usize);
    if short == 0 {
        return;
    }
    mover.refresh();
    mover.mends_only = true;
    let repairs = REPAIRS * short.clamp(8, 2_000);
    for turn in 0..repairs {
        if mover.state.totals.short_batches == 0 {
            break;
        }
        mover.state.weights.shortfall = step * 1e4_f64.powf(turn as f64 / repairs as f64);
        let kind = [Kind::Join, Kind::Rebuild, Kind::Reinsert, Kind::Follow][turn % 4];
        let tow = [Tow::Conflicts, Tow::Later, Tow::Closely][turn % 3];
        mover.attempt(kind, tow, 0.1 * step, 0.0);
    }
    mover.mends_only = false;
    drop_short_batches(&mut mover.state);
}

pub fn drop_short_batches(state: &mut State) {
    while state.totals.short_batches > 0 {
        state.begin();
        let is_short = |&id: &u32| state.batch(id).contents.shortfall > 0.0;
        for id in state.free_batches().filter(is_short).collect::<Vec<_>>() {
            while let Some(&(job, _)) = state.batch(id).contents.jobs.first() {
                state.leave_out(job);
            }
        }
        if !state.finish(Limit::NONE) {
            *state = State::new(state.plant, state.estimates);
        }
    }
}
