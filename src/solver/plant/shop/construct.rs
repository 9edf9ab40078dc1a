//! A first plan: the routes are inserted one after another, the most urgent first.

use std::collections::VecDeque;

use super::moves::{Kind, Mover, Style, Tow};
use super::state::{Limit, State};
use crate::solver::plant::anneal::Random;

/// A longer route is inserted job by job.
const MOST_STEPS: usize = 64;
/// Attempts for a route that does not fit as the parameters would have it.
const RETRIES: usize = 12;
/// Attempts to insert it in transfer lots after that, and the work that all routes' may take.
const RETRIES_IN_LOTS: usize = 24;
const WORK_ON_LOTS: u64 = 400_000_000;
/// All insertions together may disturb about so many batches besides their own, which keeps a large
/// construction near linear.
const MOST_DISTURBED: usize = 2_000_000;
/// In haste, the work that timing an insertion may take for each batch that it changes.
pub const HASTY_TIMING: u64 = 10_000;
/// The work between two looks at the clock.
const STEPS_PER_POLL: u64 = 200_000;
/// Moves for each batch that is below its least load, before its jobs are left out.
const REPAIRS: usize = 400;
/// In haste, mending ends after so many moves without a gain.
const HASTY_REPAIRS: usize = 2_000;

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
    pub sees_equipment: bool,
}

impl Parameters {
    pub const FIRST: Self = Self {
        patience: 0.7,
        greed: 1.0,
        delay_price: 2.0,
        end_price: 0.02,
        tops_up: true,
        sees_equipment: true,
    };

    pub fn draw(random: &mut Random) -> Self {
        let mut scale = |least: f64, most: f64| least * (most / least).powf(random.fraction());
        Self {
            greed: scale(0.3, 300.0),
            delay_price: scale(0.1, 10.0),
            end_price: scale(0.003, 1.0),
            patience: random.fraction(),
            tops_up: !random.one_in(3),
            sees_equipment: random.one_in(2),
        }
    }
}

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
    parameters: &Parameters,
    effort: &dyn Fn() -> Effort,
) -> Option<State<'a>> {
    let routes = urgent_first(&state, parameters);
    let mut builder =
        Builder { mover: Mover::new(state, 0), parameters, effort, polled: (0, Effort::Full) };
    builder.mover.state.weights.shortfall *= 0.2;
    builder.insert_routes(&routes, false)?;
    if builder.mover.state.totals.short_batches > 0 {
        builder.reach_least_loads()?;
        // Some that were dropped with a short batch can join another, or fill their own.
        builder.mover.state.weights.shortfall = 1e6 * builder.mover.state.estimates.cost_step;
        builder.insert_routes(&routes, true)?;
    }
    Some(builder.mover.state)
}

struct Builder<'a, 'b> {
    mover: Mover<'a>,
    parameters: &'b Parameters,
    effort: &'b dyn Fn() -> Effort,
    /// The steps at which to ask for the effort again, and the last answer.
    polled: (u64, Effort),
}

impl Builder<'_, '_> {
    /// `None` if the construction is to stop.
    fn is_hasty(&mut self) -> Option<bool> {
        if self.mover.state.steps >= self.polled.0 {
            self.polled = (self.mover.state.steps + STEPS_PER_POLL, (self.effort)());
        }
        (self.polled.1 != Effort::None).then_some(self.polled.1 == Effort::Hasty)
    }

    /// With `fills_loads`, no insertion may leave a batch short.
    fn insert_routes(&mut self, routes: &[u32], fills_loads: bool) -> Option<()> {
        let plant = self.mover.state.plant;
        self.mover.recent = vec![VecDeque::new(); plant.family_count];
        for &route in routes {
            let jobs = plant.routes.jobs(route);
            let mut tries_whole = jobs.len() > 1 && jobs.len() <= MOST_STEPS;
            let mut failures = 0;
            for &job in jobs {
                let is_left_out = |job: u32| self.mover.state.standings[job as usize].is_left_out;
                let waits = plant.routes.predecessors(job).iter().any(|lag| is_left_out(lag.job));
                if !is_left_out(job)
                    || waits
                    || plant.details[job as usize].is_ruled_out
                    || failures == MOST_STEPS
                {
                    continue;
                }
                let (is_hasty, mover) = (self.is_hasty()?, &mut self.mover);
                let mut insert = |whole_route| {
                    insert(mover, self.parameters, (job, whole_route), fills_loads, is_hasty)
                };
                let is_in = (std::mem::take(&mut tries_whole) && insert(true))
                    || insert(false)
                    || insert_in_lots(mover, job, fills_loads, is_hasty);
                failures += usize::from(!is_in);
            }
        }
        self.mover.recent = Vec::new();
        Some(())
    }

    /// Mends the batches that are below their least load, or else leaves their jobs out.
    fn reach_least_loads(&mut self) -> Option<()> {
        let step = self.mover.state.estimates.cost_step;
        let short = self.mover.state.totals.short_batches;
        let (repairs, mut fewest) = (REPAIRS * (short as usize).clamp(8, 2_000), (short, 0));
        self.mover.refresh();
        self.mover.mends_only = true;
        for turn in 0..repairs {
            fewest = fewest.min((self.mover.state.totals.short_batches, turn));
            let is_hasty = self.is_hasty()?;
            if fewest.0 == 0 || (is_hasty && turn > fewest.1 + HASTY_REPAIRS) {
                break;
            }
            // Each hasty spell without a gain reaches the highest price.
            let share =
                if is_hasty { (turn - fewest.1) as f64 / HASTY_REPAIRS as f64 } else { 0.0 };
            let share = share.max(turn as f64 / repairs as f64);
            self.mover.state.weights.shortfall = step * 1e4_f64.powf(share);
            let kind = [Kind::Join, Kind::Rebuild, Kind::Reinsert, Kind::Follow][turn % 4];
            let tow = [Tow::Conflicts, Tow::Later, Tow::Closely][turn % 3];
            self.mover.attempt(kind, tow, 0.1 * step, 0.0);
        }
        self.mover.mends_only = false;
        drop_short_batches(&mut self.mover.state);
        Some(())
    }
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
    (job, whole_route): (u32, bool),
    fills_loads: bool,
    is_hasty: bool,
) -> bool {
    let price = mover.state.estimates.delay_price;
    // A tied step pulls the one before it along, so its own start tells little.
    let is_untied = !mover.state.plant.routes.has_ties;
    let usual = Style {
        delay_price: parameters.delay_price * price,
        end_price: parameters.end_price * price,
        noise: 0.0,
        machines: 24,
        positions: 16,
        tops_up: parameters.tops_up,
        sees_equipment: parameters.sees_equipment && is_untied,
        yields: true,
        ..Style::draw(&mover.state, Tow::Nothing, 0.0, &mut mover.random)
    };
    let careful = Style { delay_price: 1e9 * price, sees_equipment: is_untied, ..usual };
    let appending = Style { appends: true, end_price: price, sees_equipment: is_untied, ..usual };
    let plant = mover.state.plant;
    let steps = plant.routes.jobs(plant.routes.route_of[job as usize]).len();
    let batches = 8 * steps + MOST_DISTURBED / plant.jobs.len();
    let attempt = |mover: &mut Mover, style: Style| {
        mover.begin(style);
        let is_made =
            mover.bring_in(job, whole_route).and_then(|()| mover.insert_pending()).is_some()
                && !(fills_loads && mover.state.totals.short_batches > 0);
        let mut limit =
            if style.appends { Limit::NONE } else { Limit { visits: 8, batches, ..Limit::NONE } };
        if is_hasty && is_untied && !style.appends {
            limit.steps = HASTY_TIMING * mover.state.edited().count() as u64;
        }
        let is_in = is_made && mover.state.retime(limit);
        let change = is_in.then(|| (mover.state.totals.rank, mover.state.change()));
        (change, mover.state.timed_count())
    };
    if is_hasty && !fills_loads {
        let brief = Style { machines: 3, positions: 1, ..careful };
        for style in [brief].into_iter().chain(is_untied.then_some(appending)) {
            if attempt(mover, style).0.is_some() {
                mover.state.commit();
                return true;
            }
            mover.state.roll_back();
        }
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

/// Puts the job and those tied to it after all other work, in lots that each step can take.
fn insert_in_lots(mover: &mut Mover, job: u32, fills_loads: bool, is_hasty: bool) -> bool {
    let estimates = mover.state.estimates;
    let is_plain =
        mover.state.plant.details[job as usize].units == 1 && !estimates.jobs[job as usize].is_tied;
    let retries = if is_plain { usize::from(fills_loads) } else { RETRIES_IN_LOTS };
    let share = if is_hasty { 0 } else { WORK_ON_LOTS / mover.state.parts.len() as u64 };
    let budget = share + HASTY_TIMING * RETRIES_IN_LOTS as u64;
    let (mut all, first_step) = (Vec::new(), mover.state.steps);
    for turn in 0..retries {
        let drawn = Style::draw(&mover.state, Tow::Nothing, 0.0, &mut mover.random);
        mover.begin(Style {
            end_price: estimates.delay_price,
            noise: estimates.cost_step * [0.0, 0.0, 1.0, 30.0][turn.min(2 + turn / 2 % 2)],
            machines: usize::MAX,
            yields: true,
            appends: true,
            gathers: turn % 2 == 1,
            cut_price: if turn % 3 == 2 { 0.0 } else { 1e5 * estimates.cost_step },
            sees_equipment: turn == 0 && !estimates.jobs[job as usize].is_tied,
            tops_up: true,
            ..drawn
        });
        let is_in = mover.bring_in(job, false).is_some() && {
            if turn == 0 {
                all = mover.lots();
            }
            let in_turn = turn == 1 || (turn > 1 && mover.random.one_in(2));
            let lots = all.get(turn / 2 % all.len().max(1));
            lots.and_then(|&lots| mover.insert_in_lots(lots, in_turn)).is_some()
        };
        if is_in
            && !(fills_loads && mover.state.totals.short_batches > 0)
            && mover.state.retime(Limit::NONE)
        {
            mover.state.commit();
            return true;
        }
        mover.state.roll_back();
        if turn > 0 && mover.state.steps - first_step > budget {
            break;
        }
    }
    false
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
