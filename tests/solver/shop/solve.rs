//! Whole solves, with the annealing and the bounds at work.

use kilnplan::model::{Options, Problem, Solution};
use kilnplan::{Control, solve};

use super::exhausted;
use crate::ranking::rank_of;

pub fn solve_within(problem: &Problem, work: u64, name: &str) -> Solution {
    let mut options = Options::default();
    (options.work_limit, options.time_limit) = (Some(work), std::time::Duration::from_secs(600));
    solve(problem, &options, &Control::default()).unwrap_or_else(|error| panic!("{name}: {error}"))
}

#[test]
fn a_solve_finds_the_optimum_and_nearly_always_proves_it() {
    let mut proven = 0;
    for case in exhausted() {
        let solution = solve_within(&case.problem, 200_000, &case.name);
        let found = (rank_of(&case.instance, &solution), solution.objective_value);
        assert_eq!(found, case.plans.ranking.optimum(), "{}", case.name);
        proven += usize::from(solution.optimal);
    }
    assert!(proven * 100 >= exhausted().len() * 95, "{proven} were proven");
}

#[test]
fn a_solve_that_is_cut_short_claims_nothing_false() {
    for (case, work) in exhausted().iter().flat_map(|case| [1, 30, 1_000].map(|work| (case, work)))
    {
        let solution = solve_within(&case.problem, work, &case.name);
        let rank = rank_of(&case.instance, &solution);
        let least = case.plans.ranking.least_value(rank);
        assert!(solution.lower_bound <= least + 1e-9, "{} after {work}", case.name);
        let is_best = (rank, solution.objective_value) == case.plans.ranking.optimum();
        assert!(is_best || !solution.optimal, "{} after {work}", case.name);
    }
}
