//! How hard each machine, group and piece of equipment works, and how much it holds orders up.

use std::collections::BTreeMap;

use super::periods::{Period, periods};
use super::profile::Profile;
use super::timeline::State;
use super::{Analysis, OrderEnd, Span, Spent, usage};

/// Over all subjects. A longer plan gives its first days.
const MOST_PERIODS: usize = 20_000;
const MOST_DAYS: usize = 366;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Machine,
    Group,
    Equipment,
}

/// For equipment, open and running time count each unit of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Use {
    /// Time off shift counts as far as a batch runs on into it.
    pub open: f64,
    pub running: f64,
    pub setup: f64,
    /// The batches that start.
    pub batch_count: usize,
    /// The sum of their fills, and how many have one.
    fills: (f64, usize),
    /// The sum over orders of their time in its queue, its setups and its closed time.
    pub waited: f64,
    /// Each late order's lateness is shared among what it lost time to.
    pub lateness: f64,
    /// The part of that in which it was closed.
    pub closed_lateness: f64,
}

impl Use {
    pub fn fill(&self) -> Option<f64> {
        (self.fills.1 > 0).then(|| self.fills.0 / self.fills.1 as f64)
    }

    /// The share of its open time in which it runs or is set up.
    pub fn busy(&self) -> f64 {
        if self.open > 0.0 { (self.running + self.setup) / self.open } else { 0.0 }
    }

    fn add(&mut self, other: &Self) {
        self.open += other.open;
        self.running += other.running;
        self.setup += other.setup;
        self.batch_count += other.batch_count;
        self.fills = (self.fills.0 + other.fills.0, self.fills.1 + other.fills.1);
        self.waited += other.waited;
        self.lateness += other.lateness;
        self.closed_lateness += other.closed_lateness;
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Bottleneck<'a> {
    pub subject: Subject,
    pub id: &'a str,
    /// From 0 to the end of its last use, or until half the batches have ended if that is later.
    pub total: Use,
    /// Each day, followed by its shifts.
    pub periods: Vec<(Period, Use)>,
}

/// Spans with a level each.
type Levels = Vec<(Span, f64)>;

/// What orders lose to one subject: waited time, lateness, and lateness while it is closed.
#[derive(Clone, Default)]
struct Losses([Levels; 3]);

impl<'a> Analysis<'a> {
    /// By the lateness that they account for, and then by the time that orders wait for them.
    pub fn bottlenecks(&self, orders: &[OrderEnd]) -> Vec<Bottleneck<'a>> {
        let (machines, resources) = (self.problem.machines(), self.problem.resources());
        let mut groups = BTreeMap::<&str, Vec<usize>>::new();
        for (machine, own) in machines.iter().enumerate() {
            own.groups.iter().for_each(|name| groups.entry(name).or_default().push(machine));
        }
        let shifts = self.problem.stated_calendars().iter().map(|own| own.shifts.len()).max();
        let subjects = machines.len() + resources.len() + groups.len();
        let most_days = (MOST_PERIODS / subjects.max(1) / (1 + shifts.unwrap_or(0))).min(MOST_DAYS);
        let last_end = self.batches.iter().map(|own| own.end.0).fold(0.0, f64::max);
        let periods = |calendar| periods(self.problem, calendar, last_end, most_days);

        let halfway = usage::halfway(self.batches);
        let (of_machines, of_resources) = self.losses(orders);
        let mut all: Vec<Bottleneck> = (of_machines.into_iter().enumerate())
            .map(|(at, losses)| {
                let own = &machines[at];
                let calendar = own.calendar.or(own.start_calendar).or(own.end_calendar);
                self.machine(at, losses, last_end).over(
                    Subject::Machine,
                    &own.id,
                    periods(calendar),
                    halfway,
                )
            })
            .collect();
        let groups: Vec<_> =
            groups.into_iter().map(|(id, members)| group(id, &members, &all)).collect();
        let holds = usage::holds_by_resource(self.problem, self.solution);
        for (at, (losses, holds)) in of_resources.into_iter().zip(holds).enumerate() {
            let (own, meter) = (&resources[at], self.resource(at, losses, holds, last_end));
            all.push(meter.over(
                Subject::Equipment,
                &own.id,
                periods(own.calendars.first().copied()),
                halfway,
            ));
        }
        all.extend(groups);
        let key = |own: &Bottleneck| (own.total.lateness, own.total.waited, own.total.busy());
        all.sort_by(|a, b| {
            let (a, b) = (key(a), key(b));
            b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)).then(b.2.total_cmp(&a.2))
        });
        all
    }

    /// By machine, and by resource.
    fn losses(&self, orders: &[OrderEnd]) -> (Vec<Losses>, Vec<Losses>) {
        // By machine and by what its idle time counts as: how many orders wait, and their weight.
        let mut waiting = vec![<[[Levels; 2]; 3]>::default(); self.timelines.len()];
        for (order, account) in orders.iter().filter_map(|own| Some((own, self.account(own.job)?)))
        {
            let lost: f64 =
                account.shares.iter().filter(|own| own.is_avoidable()).map(|own| own.time).sum();
            let weight = if lost > 0.0 { (order.lateness() / lost).min(1.0) } else { 0.0 };
            for wait in account.waits {
                let idle = [Spent::Queue, Spent::Closed].iter().position(|own| *own == wait.idle);
                let [count, weights] = &mut waiting[wait.machine][idle.unwrap_or(2)];
                count.push((wait.span, 1.0));
                weights.extend((weight > 0.0).then_some((wait.span, weight)));
            }
        }
        let mut machines = vec![Losses::default(); self.timelines.len()];
        let mut resources = vec![Losses::default(); self.problem.resources().len()];
        for (machine, (timeline, waiting)) in self.timelines.iter().zip(waiting).enumerate() {
            for (idle, levels) in waiting.into_iter().enumerate() {
                let [count, weight] = levels.map(Profile::of);
                for (state, spans) in &timeline.states {
                    let Losses([waited, lateness, closed]) = match *state {
                        State::Idle if idle == 2 => continue,
                        State::Equipment(resource) => &mut resources[resource],
                        _ => &mut machines[machine],
                    };
                    let is_closed = *state == State::Closed || (*state == State::Idle && idle == 1);
                    for (span, _) in spans.within((0.0, f64::INFINITY)) {
                        waited.extend(count.within(span));
                        lateness.extend(weight.within(span));
                        closed.extend(weight.within(span).filter(|_| is_closed));
                    }
                }
            }
        }
        (machines, resources)
    }

    fn machine(&self, machine: usize, losses: Losses, last_end: f64) -> Meter {
        let own = &self.problem.machines()[machine];
        let batches = || self.timelines[machine].line.iter().map(|&at| &self.batches[at]);
        let runs = batches().flat_map(|batch| own.working_spans(batch.start.0, batch.end.0));
        let setups = batches().map(|batch| (batch.start.0 - batch.setup_time.0, batch.start.0));
        let once = |spans: Vec<Span>| Profile::of(spans.into_iter().map(|span| (span, 1.0)));
        let within = (0.0, last_end);
        Meter {
            until: batches().map(|batch| batch.end.0).fold(0.0, f64::max),
            open: once(usage::open(self.problem, own, batches(), within)),
            running: once(usage::joined(runs, within)),
            setup: once(usage::joined(setups, within)),
            starts: batches().map(|batch| (batch.start.0, self.problem.fill(batch))).collect(),
            losses: losses.0.map(Profile::of),
        }
    }

    fn resource(&self, resource: usize, losses: Losses, holds: Levels, last_end: f64) -> Meter {
        let until = holds.iter().map(|hold| hold.0.1).fold(0.0, f64::max);
        let (first, changes) = self.problem.resources()[resource].capacity_from(0.0);
        let steps = || [(0.0, first)].into_iter().chain(changes.iter().copied());
        let ends = steps().skip(1).map(|own| own.0).chain([f64::INFINITY]);
        let open =
            steps().zip(ends).map(|(own, end)| ((own.0, end.min(until.max(last_end))), own.1));
        Meter {
            until,
            open: Profile::of(open),
            running: Profile::of(holds),
            setup: Profile::default(),
            starts: Vec::new(),
            losses: losses.0.map(Profile::of),
        }
    }
}

/// Reads one subject's use in any span.
struct Meter {
    until: f64,
    open: Profile,
    running: Profile,
    setup: Profile,
    /// Each batch's start and fill, in order.
    starts: Vec<(f64, Option<f64>)>,
    losses: [Profile; 3],
}

impl Meter {
    fn over<'a>(
        &self,
        subject: Subject,
        id: &'a str,
        periods: Vec<Period>,
        halfway: f64,
    ) -> Bottleneck<'a> {
        let periods = periods.into_iter().map(|own| (own.clone(), self.read(own.span)));
        let mut total = self.read((0.0, self.until.max(halfway)));
        // An order may wait for equipment that its last use has let go of.
        [total.waited, total.lateness, total.closed_lateness] =
            self.losses.each_ref().map(|own| own.area((0.0, f64::MAX)));
        Bottleneck { subject, id, total, periods: periods.collect() }
    }

    fn read(&self, (start, end): Span) -> Use {
        let span = (start.max(0.0), end);
        let [first, last] =
            [span.0, end].map(|time| self.starts.partition_point(|own| own.0 < time));
        let starts = self.starts.get(first..last).unwrap_or_default();
        let fills = starts.iter().filter_map(|own| own.1);
        let [waited, lateness, closed_lateness] = self.losses.each_ref().map(|own| own.area(span));
        Use {
            open: self.open.area(span),
            running: self.running.area(span),
            setup: self.setup.area(span),
            batch_count: starts.len(),
            fills: fills.fold((0.0, 0), |sum, fill| (sum.0 + fill, sum.1 + 1)),
            waited,
            lateness,
            closed_lateness,
        }
    }
}

/// The sum of its machines, which `all` has by position.
fn group<'a>(id: &'a str, members: &[usize], all: &[Bottleneck]) -> Bottleneck<'a> {
    let (mut total, mut periods) = (Use::default(), BTreeMap::new());
    for member in members.iter().map(|&machine| &all[machine]) {
        total.add(&member.total);
        for (period, own) in &member.periods {
            let sum = periods.entry((period.day, &period.shift));
            sum.or_insert_with(|| (period.clone(), Use::default())).1.add(own);
        }
    }
    Bottleneck { subject: Subject::Group, id, total, periods: periods.into_values().collect() }
}
