//! The filters against independent answers, and in their edge cases.

mod accuracy;
mod association;
mod auxiliary;
mod conventions;
mod convergence;
mod edge_cases;
mod enumeration;
mod estimates;
mod far_pairs;
mod few_particles;
mod likelihood;
mod missed_targets;
mod mop;
mod multi_bernoulli;
mod pmb;
mod random_sets;
mod reference;
mod row_order;
mod single_scan;
pub mod soundness;
mod wide_parents;
mod worked_scan;
