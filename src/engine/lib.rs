//! The mathematics of phdlab. It uses no files, clock, threads or window.
//!
//! Start with [`reference`](mod@reference): the GM-PHD, the GM-CPHD and the SMC-PHD as the papers write them. Then find
//! your filter:
//!
//! | Filter | File in `filters/` | Paper | Equations |
//! |---|---|---|---|
//! | GM-PHD | `gm_phd.rs`, with `phd.rs` | Beard | 5, 6, 14 to 19 |
//! | GM-CPHD | `gm_phd.rs`, with `cphd/` | Beard | 20 to 38 |
//! | SMC-PHD | `smc_phd.rs`, with `phd.rs` | Vo 2003; Ristic | 5 to 9; 37 to 45 |
//! | SMC-CPHD | `smc_phd.rs`, with `cphd/` | Ristic | 19 to 29 |
//! | Auxiliary PHD | `auxiliary/` | Whiteley | 4 to 6, algorithm 1 |
//! | MOP-PHD | `mop_phd/` | Granström | 13 to 27 |
//! | PMB, PMBM; LMB, MBM | `multi_bernoulli/` | Williams; Reuter | |
//! | Multi-target particles | `multi_target.rs` | Vo 2003 | Section 2.3 |
//!
//! Each file gives its paper's title. The birth models are in [`model::birth`], one file each. Ristic's adaptive birth and
//! Beard's partially uniform birth are both [`model::birth::measurement_driven`].
//!
//! Every PHD and CPHD update has one form:
//!
//! ```text
//! posterior = a · (1 − p_D) · D  +  Σ over detections z of  b(z) · [ p_D · g(z|x) · D  +  newborn(z) ]
//! ```
//!
//! D is the predicted intensity. Only measurement-driven birth has a term newborn(z), whose mass is its density B(z).
//!
//! An intensity, of Gaussians or of particles, computes the support of each detection: ⟨p_D g(z|·), D⟩ + B(z).
//! A cardinality model turns the supports into a and b(z). The PHD's is [`filters::phd::poisson_update`], and the CPHD's
//! rests on Υ, which is [`reference::gm_cphd::upsilon`]. [`filters::AnyFilter`] runs the phases of a scan.

#![forbid(unsafe_code)]
// A test's own calculation may use the C library.
#![cfg_attr(test, allow(clippy::disallowed_methods))]

pub mod association;
pub mod cardinality;
pub mod config;
pub mod context;
pub mod filters;
pub mod formula;
pub mod gaussian;
pub mod inspect;
pub mod metric;
pub mod mistakes;
pub mod model;
pub mod numeric;
pub mod output;
pub mod particle;
pub mod reference;
pub mod scan;
pub mod simulate;
