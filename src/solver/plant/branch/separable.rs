//! Bounds on the rest of a plan that the relaxation gives, where no batch waits for another machine.

use super::candidates::Candidate;
use super::jobs::members;
use super::node::{Node, Status};
use super::tables::Tables;
use crate::solver::plant::bound::{Proof, Relaxation, Tours};
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;
use crate::solver::run::Run;

pub struct Separable<'a> {
    relaxation: Relaxation<'a>,
    /// By the plant's jobs: the position among the relaxation's.
    positions: Vec<Option<usize>>,
    tours: Option<Tours>,
    proof: Option<Proof>,
}

impl<'a> Separable<'a> {
    pub fn new(plant: &'a Plant<'a>) -> Self {
        let relaxation = Relaxation::new(plant);
        let tours = Tours::new(&relaxation, 0).filter(|_| relaxation.centres.len() == 1);
        Self { positions: relaxation.positions(), tours, proof: None, relaxation }
    }

    /// Does one piece of the work of finding multipliers. False once there is none left. They suit
    /// plans that leave out as many jobs as this one, and hold for all.
    pub fn seek_multipliers(&mut self, best: &Plan, run: &Run, steps: &mut u64) -> bool {
        let relaxation = &self.relaxation;
        let spare = relaxation.spare(self.positions.len() - best.unscheduled.len());
        let proof = self.proof.get_or_insert_with(|| Proof::new(relaxation, spare, run, steps));
        proof.advance(relaxation, best.value - relaxation.constant, steps)
    }

    /// The setup before such a batch that [`Self::tour`] counts on.
    pub fn cheapest_setup(&self, batch: &Candidate) -> f64 {
        let job = self.positions[batch.parts[0].0 as usize].filter(|_| self.tours.is_some());
        job.map_or(0.0, |job| self.relaxation.group_of(job).setup.cost)
    }

    /// What the machines from `first` on pay beyond those setups.
    pub fn tour(&self, tables: &Tables, node: &Node, first: usize) -> f64 {
        let left = self.left(tables, node).map(|job| self.relaxation.group_of(job).class);
        let last = self.last_class(tables, node, first);
        self.tours.as_ref().map_or(0.0, |tours| tours.extra_cost(first, last, left))
    }

    /// The jobs that are left cost at least their multipliers, less what the machines can earn.
    pub fn by_multipliers(&self, tables: &Tables, node: &Node) -> Option<f64> {
        let assignment = self.proof.as_ref()?.assignment.as_ref()?;
        let open = node.fronts.iter().enumerate().filter(|it| it.1.status != Status::Closed);
        let earnings = open.map(|(at, front)| {
            assignment.earnings(
                at,
                node.network.time(front.free),
                self.last_class(tables, node, at),
            )
        });
        let rewards: f64 = self.left(tables, node).map(|job| assignment.rewards[job]).sum();
        Some(self.relaxation.constant + rewards - earnings.sum::<f64>() - assignment.noise)
    }

    fn left(&self, tables: &Tables, node: &Node) -> impl Iterator<Item = usize> {
        members(node.left.jobs).filter_map(|job| self.positions[tables.jobs[job].number as usize])
    }

    fn last_class(&self, tables: &Tables, node: &Node, machine: usize) -> Option<usize> {
        let batch = &node.network.batches[usize::from(node.fronts[machine].free.batch?)];
        let job = self.positions[batch.candidate(tables).parts[0].0 as usize]?;
        Some(self.relaxation.group_of(job).class)
    }
}
