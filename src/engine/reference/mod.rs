//! The GM-PHD, the GM-CPHD and the SMC-PHD as the papers write them: short and slow, for a linear sensor in the plane,
//! with no gate.
//!
//! Read these first. Property tests hold the filters of [`filters`](crate::filters) to them.
//!
//! | Short name | Paper |
//! |---|---|
//! | Beard | Beard, Vo, Vo and Arulampalam, "A Partially Uniform Target Birth Model for Gaussian Mixture PHD/CPHD Filtering" |
//! | Granström | Granström, Willett and Bar-Shalom, "PHD Filter with Approximate Multiobject Density Measurement Update" |
//! | Ristic | Ristic, Clark, Vo and Vo, "Adaptive target birth intensity for PHD and CPHD filters" |
//! | Vo and Ma | Vo and Ma, "The Gaussian Mixture Probability Hypothesis Density Filter" |

pub mod gm_cphd;
pub mod gm_phd;
pub mod smc_phd;
