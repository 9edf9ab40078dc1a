//! The price of energy over time.

use crate::model::{Problem, ValidMachine};

#[derive(Clone)]
pub struct Prices {
    /// From 0 on: when each price begins. Equal prices in a row are one.
    pub starts: Vec<f64>,
    /// Of a kWh.
    pub prices: Vec<f64>,
    /// The integral of the price from 0 to each start.
    integrals: Vec<f64>,
    hours_per_unit: f64,
}

impl Prices {
    pub fn new(problem: &Problem) -> Self {
        let given = problem.energy_prices();
        let first = given.partition_point(|own| own.0 <= 0.0).saturating_sub(1);
        let mut all = Self {
            starts: vec![0.0],
            prices: vec![given.get(first).map_or(0.0, |own| own.1)],
            integrals: vec![0.0],
            hours_per_unit: problem.time_unit().map_or(0.0, |unit| unit.seconds() / 3_600.0),
        };
        for &(start, price) in given.iter().skip(first + 1) {
            let last = all.starts.len() - 1;
            if price != all.prices[last] {
                let integral = all.integrals[last] + all.prices[last] * (start - all.starts[last]);
                all.integrals.push(integral);
                all.starts.push(start);
                all.prices.push(price);
            }
        }
        all
    }

    pub fn vary(&self) -> bool {
        self.starts.len() > 1
    }

    /// The position of the price that holds then.
    #[inline]
    pub fn index(&self, time: f64) -> usize {
        self.starts.partition_point(|&start| start <= time).saturating_sub(1)
    }

    /// The kWh that so many kW draw between two times, from 0 on.
    pub fn energy(&self, power: f64, start: f64, end: f64) -> f64 {
        power * self.hours_per_unit * (end.max(0.0) - start.max(0.0))
    }

    /// The price of what a batch draws while it works.
    pub fn of_run(&self, machine: &ValidMachine, start: f64, end: f64) -> f64 {
        machine
            .working_spans(start, end)
            .fold(0.0, |sum, own| sum + self.cost(machine.power, own.0, own.1))
    }

    /// The price of the energy between two times.
    #[inline]
    pub fn cost(&self, power: f64, start: f64, end: f64) -> f64 {
        let (start, end) = (start.max(0.0), end.max(0.0));
        let (first, last) = (self.index(start), self.index(end));
        // The two ends are summed apart, as a difference of long integrals loses digits.
        let integral = match first == last {
            true => self.prices[first] * (end - start),
            false => {
                self.prices[first] * (self.starts[first + 1] - start)
                    + (self.integrals[last] - self.integrals[first + 1])
                    + self.prices[last] * (end - self.starts[last])
            }
        };
        power * self.hours_per_unit * integral
    }
}
