//! The search does not branch on temperatures. A node charges the least time that any choice needs
//! between each two batches of a machine, and a complete node is then given the cheapest
//! temperatures that fit its starts.

use super::network::Event;
use crate::model::{Interval, ValidMachine};
use crate::solver::plant::model::{PlannedBatch, Plant, UNKNOWN};

/// The batches and pins so far, on the machines that take time to heat or cool.
#[derive(Clone, Default)]
pub struct Temperatures(Vec<Stop>);

#[derive(Clone, Copy)]
struct Stop {
    machine: usize,
    /// For a pin, and for the machine's start, a fixed time.
    end: Event,
    /// Its setup for the family, and its run.
    busy: f64,
    range: Interval,
    /// The range of the last batch that has one.
    last: Interval,
    /// Where the machine can be after the least heating and cooling so far.
    cheapest: Interval,
}

/// The least time to heat or cool for a batch.
#[derive(Default)]
pub struct Ramp {
    /// From the batch before it.
    pub least: f64,
    /// What it adds to the least sum over the machine.
    pub added: f64,
    /// It starts no sooner than each of these.
    pub not_before: Vec<Event>,
}

/// The part of `own` that is nearest to `other`.
fn nearest_part(own: Interval, other: Interval) -> Interval {
    Interval { min: own.nearest(other.min), max: own.nearest(other.max) }
}

fn least_ramp(machine: &ValidMachine, from: Interval, to: Interval) -> f64 {
    match () {
        _ if from.max < to.min => machine.ramp(from.max, to.min),
        _ if to.max < from.min => machine.ramp(from.min, to.max),
        _ => 0.0,
    }
}

impl Temperatures {
    pub fn new(plant: &Plant) -> Self {
        let machines = plant.machines.iter().enumerate().filter(|own| plant.ramps && own.1.ramps);
        let stops = machines.map(|(machine, own)| {
            let range = own.source.initial_temperature.map_or(Interval::ANY, Interval::point);
            Stop {
                machine,
                end: Event::at(own.initial.free),
                busy: 0.0,
                range,
                last: range,
                cheapest: range,
            }
        });
        Self(stops.collect())
    }

    /// Adds a machine's next batch or pin, which has this setup for its family and this duration.
    pub fn add(
        &mut self,
        plant: &Plant,
        machine: usize,
        range: Interval,
        (setup, duration): (f64, f64),
        end: Event,
    ) -> Ramp {
        let (source, stops) = (
            plant.machines[machine].source,
            self.0.iter().rev().filter(|stop| stop.machine == machine),
        );
        let Some(&before) = stops.clone().next() else { return Ramp::default() };
        let (mut not_before, mut towards, mut elapsed) = (Vec::new(), range, setup);
        for stop in stops.filter(|_| range != Interval::ANY) {
            let is_fixed = stop.end.batch.is_none();
            let from = if is_fixed { stop.last } else { stop.range };
            let time = least_ramp(source, from, towards);
            not_before.extend((time > 0.0).then_some(stop.end.plus(elapsed + time)));
            (towards, elapsed) = (nearest_part(from, towards), elapsed + time + stop.busy);
            if is_fixed {
                break;
            }
        }
        let last = if range == Interval::ANY { before.last } else { range };
        let cheapest = nearest_part(range, before.cheapest);
        self.0.push(Stop { machine, end, busy: setup + duration, range, last, cheapest });
        Ramp {
            least: least_ramp(source, before.last, range),
            added: least_ramp(source, before.cheapest, range),
            not_before,
        }
    }
}

/// Gives a machine's free batches the temperatures that take the least time in all, of those for
/// which their starts leave time. If there are none, the result breaks a rule.
pub fn choose(plant: &Plant, at: usize, sequence: &mut [PlannedBatch]) {
    let machine = &plant.machines[at];
    // Each batch that has a temperature: its position, its range, and the time before it.
    let mut stops: Vec<(usize, Interval, f64)> = Vec::new();
    let (mut free, mut family, mut was_pinned) = (0.0_f64, machine.initial.condition.family, true);
    for (position, batch) in sequence.iter().enumerate() {
        let setup = plant.setups.on(at, family, batch.family).time;
        let opens =
            machine.windows().map(|own| own.0).take_while(|&open| open <= batch.start).last();
        let jobs = batch.jobs().map(|job| plant.positions[job as usize] as usize);
        stops.extend(batch.temperature.map(|own| match batch.is_pin {
            true if was_pinned => (position, Interval::point(own), f64::INFINITY),
            true => (position, Interval::point(own), batch.start - free - setup),
            false => (
                position,
                plant.problem.temperatures(at, jobs),
                batch.start - free.max(opens.unwrap_or(0.0)) - setup,
            ),
        }));
        (free, family, was_pinned) = (batch.end, batch.family, batch.is_pin);
    }
    let reach = |rate: f64, time: f64| if rate.is_finite() { rate * time.max(0.0) } else { rate };
    let mut cheapest = stops.last().map_or(Interval::ANY, |last| last.1);
    for next in (1..stops.len()).rev() {
        let (_, Interval { min, max }, time) = stops[next];
        let (up, down) =
            (reach(machine.source.heating_rate, time), reach(machine.source.cooling_rate, time));
        stops[next - 1].1 =
            nearest_part(stops[next - 1].1, Interval { min: min - up, max: max + down });
        cheapest = nearest_part(stops[next - 1].1, cheapest);
    }
    let mut temperature = machine.initial.condition.temperature;
    if temperature == UNKNOWN {
        temperature = cheapest.middle().unwrap_or(0.0);
    }
    for (position, range, _) in stops {
        temperature = range.nearest(temperature);
        sequence[position].temperature = Some(temperature);
    }
}
