//! The recurrence of C. Miao, Y.-Z. Zhang and J. Ren, "Minimizing Total Weighted Completion Time
//! on Uniform Machines with Unbounded Batch". Its state is the number of jobs on each machine,
//! which is enough only when all weights are equal.

use super::covers::{Objective, core_objective};
use super::plan::{machine_order, whole_jobs};
use super::provable;
use crate::model::{Problem, Rank, StopReason};
use crate::solver::outcome::Outcome;
use crate::solver::run::Run;

const MOST_STATES: usize = 5_000_000;
/// A state holds a weight for each machine, a cost and a choice. This many take 800 MB.
const MOST_NUMBERS: usize = 100_000_000;
/// Costs this close are a tie, so that rounding does not overrule the tie rules.
const TIE: f64 = 1e-14;
const STEPS_PER_WORK_UNIT: u64 = 400;
const STEPS_BETWEEN_CHECKS: u64 = 100_000;

pub fn refusal(problem: &Problem) -> Option<String> {
    if core_objective(problem).is_none() {
        let message = "the paper's recurrence takes no plant constraints and no objective but \
                       weightedCompletion; use ALGORITHM_AUTO";
        return Some(message.to_owned());
    }
    let (jobs, machines) = (problem.jobs().len(), problem.machines().len());
    let most = MOST_STATES.min(MOST_NUMBERS / (machines + 2));
    (state_count(jobs, machines) > most).then(|| {
        format!(
            "{jobs} jobs on {machines} machines exceed the limit of {most} states for the \
             paper's recurrence; use ALGORITHM_AUTO"
        )
    })
}

/// C(jobs + machines, machines), or some number past the limit.
fn state_count(jobs: usize, machines: usize) -> usize {
    let mut count = 1_u64;
    for l in 1..=machines as u64 {
        count = count * (jobs as u64 + l) / l;
        if count > MOST_STATES as u64 {
            return MOST_STATES + 1;
        }
    }
    count as usize
}

pub fn solve(problem: &Problem, run: &Run) -> Outcome {
    let objective = core_objective(problem).unwrap_or(Objective::PLAIN);
    let (jobs, machines) = (problem.jobs(), problem.machines());
    let mut job_order: Vec<usize> = (0..jobs.len()).collect();
    job_order.sort_unstable_by_key(|&job| (jobs[job].time.to_bits(), &jobs[job].id));
    let mut slowest_first: Vec<usize> = (0..machines.len()).collect();
    slowest_first.sort_unstable_by_key(|&l| (machines[l].speed.to_bits(), &machines[l].id));
    let times: Vec<f64> = job_order.iter().map(|&job| jobs[job].time).collect();
    let weights: Vec<f64> = job_order.iter().map(|&job| jobs[job].weight).collect();
    let speeds: Vec<f64> = slowest_first.iter().map(|&l| machines[l].speed).collect();

    let fastest = machine_order(problem)[0];
    let duration = |time: f64| time / machines[fastest].speed;
    let mut bound: f64 = times.iter().zip(&weights).map(|(&time, w)| w * duration(time)).sum();
    let one_batch = weights.iter().sum::<f64>() * duration(times.last().copied().unwrap_or(0.0));
    run.report(objective.value(one_batch), objective.value(provable(bound)), Rank::default());

    let mut batches = Vec::new();
    let stop = match Recurrence::fill(&times, &weights, &speeds, run) {
        Ok(table) => {
            let (cost, choices) = table.best_plan();
            let (mut free, mut first) = (vec![0.0; speeds.len()], 0);
            for (size, l) in choices {
                let jobs = job_order[first..first + size].to_vec();
                batches.push(whole_jobs(problem, slowest_first[l], free[l], jobs));
                first += size;
                free[l] += times[first - 1] / speeds[l];
            }
            if weights.iter().all(|&weight| weight == weights[0]) {
                bound = cost;
            }
            run.report(objective.value(cost), objective.value(provable(bound)), Rank::default());
            StopReason::FinishedUnproven
        }
        Err(stop) => {
            if !job_order.is_empty() {
                batches.push(whole_jobs(problem, fastest, 0.0, job_order));
            }
            stop
        }
    };
    let lower_bound = objective.value(provable(bound));
    Outcome::of_all_jobs(batches, lower_bound, stop)
}

/// A state is kept as the running totals of its job counts, and numbered in the combinatorial
/// number system. States with fewer jobs come first, so each follows its predecessors.
struct Recurrence {
    jobs: usize,
    machines: usize,
    /// `[l][total]` is what a running total adds to the state's number at machine `l`.
    place_value: Vec<Vec<u32>>,
    cost: Vec<f64>,
    /// The size and machine of the batch put in front.
    choice: Vec<(u32, u32)>,
}

impl Recurrence {
    fn fill(times: &[f64], weights: &[f64], speeds: &[f64], run: &Run) -> Result<Self, StopReason> {
        let (jobs, machines) = (times.len(), speeds.len());
        let states = state_count(jobs, machines);
        if 8 * states * (machines + 2) + 4 * machines * (jobs + 1) > run.memory_budget {
            return Err(StopReason::MemoryLimit);
        }
        let mut table = Self::empty(jobs, machines, states);
        let mut loads = Vec::with_capacity(states * machines);
        loads.resize(machines, 0.0);
        let mut totals = vec![0; machines];
        let (mut steps, mut next_check) = (0, 0);
        for _ in 1..states {
            advance(&mut totals);
            let first = jobs - totals[machines - 1];
            let count = |l: usize| totals[l] - if l == 0 { 0 } else { totals[l - 1] };
            let (mut best, mut weight) = ((f64::INFINITY, 0, 0, 0, 0.0), 0.0);
            for size in 1..=(0..machines).map(count).max().unwrap_or(0) {
                if steps >= next_check {
                    run.interruption(steps / STEPS_PER_WORK_UNIT).map_or(Ok(()), Err)?;
                    next_check = steps + STEPS_BETWEEN_CHECKS;
                }
                weight += weights[first + size - 1];
                for l in (0..machines).filter(|&l| count(l) >= size) {
                    let before = table.number(&totals, l, size);
                    let load = loads[before * machines + l] + weight;
                    let cost = table.cost[before] + times[first + size - 1] / speeds[l] * load;
                    if cost < best.0 * (1.0 - TIE) {
                        best = (cost, size, l, before, load);
                    }
                    steps += machines as u64 + 2;
                }
            }
            let (cost, size, l, before, load) = best;
            let own = loads.len();
            loads.extend_from_within(before * machines..(before + 1) * machines);
            loads[own + l] = load;
            table.cost.push(cost);
            table.choice.push((size as u32, l as u32));
        }
        Ok(table)
    }

    fn empty(jobs: usize, machines: usize, states: usize) -> Self {
        let mut place_value = vec![(0..=jobs as u32).collect::<Vec<_>>()];
        for l in 1..machines {
            let sums = place_value[l - 1].iter().scan(0, |sum, value| {
                *sum += value;
                Some(*sum)
            });
            place_value.push(sums.collect());
        }
        let (mut cost, mut choice) = (Vec::with_capacity(states), Vec::with_capacity(states));
        cost.push(0.0);
        choice.push((0, 0));
        Self { jobs, machines, place_value, cost, choice }
    }

    /// The number of the state with `size` fewer jobs on `machine`.
    fn number(&self, totals: &[usize], machine: usize, size: usize) -> usize {
        let total = |l: usize| if l < machine { totals[l] } else { totals[l] - size };
        (0..self.machines).map(|l| self.place_value[l][total(l)] as usize).sum()
    }

    /// The least cost with every job placed, and its batches' sizes and machines, shortest first.
    fn best_plan(&self) -> (f64, Vec<(usize, usize)>) {
        let mut totals = vec![0; self.machines];
        totals[self.machines - 1] = self.jobs;
        let mut state = self.number(&totals, 0, 0);
        let (mut cost, mut best) = (self.cost[state], totals.clone());
        for &other in &self.cost[state + 1..] {
            advance(&mut totals);
            if other < cost * (1.0 - TIE) {
                cost = other;
                best.clone_from(&totals);
            }
        }
        let mut choices = Vec::new();
        state = self.number(&best, 0, 0);
        while state > 0 {
            let (size, l) = (self.choice[state].0 as usize, self.choice[state].1 as usize);
            choices.push((size, l));
            best[l..].iter_mut().for_each(|total| *total -= size);
            state = self.number(&best, 0, 0);
        }
        (cost, choices)
    }
}

/// Steps to the state with the next number.
fn advance(totals: &mut [usize]) {
    let last = totals.len() - 1;
    let l = (0..last).find(|&l| totals[l] < totals[l + 1]).unwrap_or(last);
    totals[l] += 1;
    totals[..l].fill(0);
}
