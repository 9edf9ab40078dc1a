//! Tests of the solvers, with no service.

mod causes;
mod core_covers;
mod core_exhaustive;
mod core_larger;
mod core_paper;
mod core_support;
mod oracle;
mod plant_search;
mod presolve;
mod proof_bounds;
mod proof_by_hand;
mod proof_cases;
mod proof_exact;
mod proof_reasons;
mod ranking;
mod shop;
mod shop_search;
