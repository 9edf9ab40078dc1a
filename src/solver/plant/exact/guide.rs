//! What the remaining jobs cost at least: their prizes, less what the machines can still gain.

use super::loads::{Jobs, members};
use super::shop::{Shop, State};
use crate::solver::plant::bound::Paths;

pub struct Guide<'a> {
    paths: Paths<'a>,
    /// By station: the least cost on all later ones.
    later: Vec<f64>,
    /// By byte of a set of jobs, then by that byte's value: their worth.
    worths: Vec<[f64; 256]>,
    /// The items that gain by being left out, each with its gain, greatest first.
    dearest: Vec<(usize, f64)>,
}

impl<'a> Guide<'a> {
    pub fn new(shop: &Shop, paths: Paths<'a>) -> Self {
        let own: Vec<f64> = (shop.stations.iter())
            .map(|station| paths.onward(station.position, station.machine.available_from, None))
            .collect();
        let later = (1..=own.len()).map(|next| own[next..].iter().sum()).collect();
        let table = |eight: &[f64]| {
            std::array::from_fn(|byte| members(byte as Jobs).filter_map(|bit| eight.get(bit)).sum())
        };
        let gains = paths.worth.iter().map(|worth| worth - shop.goal.loss_price);
        let mut dearest: Vec<_> = gains.enumerate().filter(|&(_, gain)| gain > 0.0).collect();
        dearest.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { later, worths: paths.worth.chunks(8).map(table).collect(), dearest, paths }
    }

    /// For all terms but the makespan, if up to `spare` of the jobs may be left out.
    pub fn rest(&self, shop: &Shop, state: &State, jobs: Jobs, spare: usize) -> f64 {
        let bytes = self.worths.iter().zip(jobs.to_le_bytes());
        let worth: f64 = bytes.map(|(table, byte)| table[usize::from(byte)]).sum();
        let left_out = self.dearest.iter().filter(|&&(item, _)| jobs >> item & 1 == 1).take(spare);
        let station = usize::from(state.station);
        let (machine, last) = (shop.stations[station].position, state.last.map(usize::from));
        let paths = self.paths.onward(machine, state.free, last) + self.later[station];
        (worth - left_out.map(|(_, gain)| gain).sum::<f64>() + paths - self.paths.noise).max(0.0)
    }
}
