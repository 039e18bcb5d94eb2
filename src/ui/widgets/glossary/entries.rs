//! Every term and symbol that lessons and the inspector use.

pub struct GlossaryEntry {
    pub name: &'static str,
    /// As they stand in a sentence. Lower-case ones also match with a capital, and all with a plural s.
    pub words: &'static [&'static str],
    /// As they stand in LaTeX. The longest match wins.
    pub symbols: &'static [&'static str],
    pub meaning: &'static str,
}

macro_rules! entries {
    ($($name:literal, $words:expr, $symbols:expr, $meaning:literal;)*) => {
        pub const ENTRIES: &[GlossaryEntry] = &[$(GlossaryEntry { name: $name, words: &$words, symbols: &$symbols, meaning: $meaning }),*];
    };
}

entries! {
    // Filters.
    "PHD filter", ["PHD", "GM-PHD", "SMC-PHD", "GM"], [],
        "Probability hypothesis density filter. It keeps only the intensity, and takes the number of targets to be Poisson. GM: as a Gaussian mixture. SMC: as particles.";
    "CPHD filter", ["CPHD", "GM-CPHD", "SMC-CPHD", "cardinalised"], [],
        "Cardinalised PHD filter. In addition to the intensity, it keeps the probability of each number of targets.";
    "MOP-PHD", ["MOP-PHD", "MOP"], [],
        "A PHD filter with multi-object particles. It reads each weight as a probability of existence, and gives a weight to each set of Gaussians that might exist.";
    "PMB filter", ["PMB", "Poisson multi-Bernoulli"], [],
        "Poisson multi-Bernoulli filter. It keeps an intensity of the targets never yet detected, and a track with a probability of existence for each target that has been detected.";
    "LMB filter", ["LMB"], [], "Labelled multi-Bernoulli filter. Each birth Gaussian becomes a track with a probability of existence, and so gives at most one target.";
    "PMBM and MBM filters", ["PMBM", "MBM"], [], "Multi-Bernoulli mixtures. They keep several global hypotheses, where the PMB and the LMB keep only their mean. The PMBM has Poisson births, and the MBM has Bernoulli births.";
    "Kalman filter", ["Kalman"], [], "The exact filter for one target with linear models and Gaussian noise: a Gaussian, predicted and then updated.";
    "Bootstrap filter", ["bootstrap"], [], "The simplest particle filter: move the particles by the motion model, then weight them by the likelihood of the detections.";
    "Auxiliary filter", ["auxiliary"], [], "A particle filter in which each new particle first picks a detection and a parent that suits it, and only then moves.";
    "Proposal", ["proposal", "fully adapted"], [], "The distribution that particles are drawn from. A fully adapted one is the posterior given the parent and its detection.";

    // The intensity.
    "Intensity D", ["intensity"], ["D(x)", "D"], "The expected number of targets per unit of state space. Its integral over a region is the expected number of targets there.";
    "Mass", ["mass"], [], "An expected number of targets: the integral of the intensity, or a sum of weights. It is not a probability, and may exceed 1.";
    "Last scan's intensity", [], [r"D_{k-1}"], "The intensity at the end of the last scan, number k − 1.";
    "Persistent intensity D_S", ["persistent"], ["D_S"], "The predicted intensity of the last scan's targets that survive, and of the targets that they spawn.";
    "Predicted intensity", ["predicted", "prediction"], [r"D_{k|k-1}"], "The intensity at scan k before its detections are used: the persistent intensity and the births.";
    "Posterior", ["posterior"], ["D_k", r"\text{posterior}"], "The intensity or distribution at scan k after the update with that scan's detections.";
    "Gaussian", ["Gaussian", "mixture"], [], "A bell-shaped piece of the intensity, with a weight, a mean state and a covariance. A mixture is a sum of them.";
    "Particle", ["particle"], [], "One possible state of a target, with a weight. Many particles together represent the intensity.";
    "Weight w", ["weight"], ["w_i", "w"], "The mass of one Gaussian or particle.";
    "Reduced weight", [], [r"\tilde w_j"], "The weight of a Gaussian after pruning and merging.";
    "State x", ["state"], ["x_i", "x", "dx"], "A target's position and velocity.";
    "Earlier state ξ", [], [r"\xi", r"d\xi"], "The state that a target had in the last scan.";
    "Region A", [], ["A"], "Any part of the state space, such as a box in the scene.";
    "Expectation", [], [r"\mathbb{E}"], "The mean over all possible outcomes, weighted by their probabilities.";
    "Inner product ⟨f, D⟩", ["⟨·,·⟩"], [r"\langle", r"\rangle"], "The integral of f(x) D(x) over all states; with a distribution of the count, the sum over all counts.";
    "Deviations σ", ["σ"], [], "Standard deviations. A distance in σ is a Mahalanobis distance: it is scaled by the expected spread in each direction.";

    // The models.
    "Scan", ["scan"], [], "One time step of the sensor, with all the detections that it gives.";
    "Detection z", ["detection"], ["z"], "One measurement. The filter does not know which target gave it, or whether it is clutter.";
    "Detections Z", [], ["Z", r"Z \setminus z"], "All detections of this scan. Z \\ z is all of them except z.";
    "Detection probability p_D", ["p_D"], ["p_D"], "The probability that a target gives a detection in a scan.";
    "Miss", ["miss", "missed"], [r"\text{missed}"], "A target is there, but gives no detection in a scan. In GOSPA: a target without an estimate.";
    "Survival probability p_S", ["p_S"], ["p_S"], "The probability that a target survives to the next scan.";
    "Motion model f", ["motion model"], ["f"], "The density of a target's state x, given its state ξ a scan earlier.";
    "Spawning β", ["spawning", "spawned", "spawn"], [r"\beta"], "New targets that split off from an existing target. β is their intensity, given the parent's state.";
    "Likelihood g", ["likelihood"], ["g"], "The density of a detection z from a target in state x; for a set of targets, the density of all the scan's detections.";
    "Clutter κ(z)", ["clutter", "κ(z)", "κ", "false alarm"], [r"\kappa(z)", r"\kappa"], "Detections that no target gave. κ(z) is their intensity: the expected number per unit of measurement space at z.";
    "Clutter patch", ["clutter patch", "clutter patches"], [], "A place with false alarms of its own, in addition to the uniform clutter.";
    "Birth model γ", ["birth model", "birth", "γ"], [r"\gamma(z)", r"\gamma"], "Where the filter expects new targets, and how many. γ is their intensity, and γ(z) its value at the place of a detection.";
    "Birth rate ν_b", ["birth rate"], [r"\nu_b"], "The expected number of births in a scan: the mass of γ. It is to γ what λ is to κ.";
    "Learned births", ["α"], [r"\alpha", "z_i", r"\sigma^2"], "Each confirmed track adds a Gaussian of width σ to γ, at its first detection z_i. The uniform part of γ counts as α tracks.";
    "Measurement-driven birth", ["measurement-driven", "partially uniform"], [], "Births have a uniform intensity, γ = ν_b / V, and are always detected. So the filter needs to represent them only at the detections.";
    "Newborn", ["newborn"], [r"\text{newborn}", r"w_{\text{newborn}}"], "Mass that comes from this scan's births; in the PMB and the PMBM, from any target not detected before.";
    "Existing", ["existing"], [r"\text{existing}"], "The share of the detections' mass that goes to targets from earlier scans.";
    "Field of view", ["field of view"], [], "The sensor's region without its blind zones. Outside it there are no detections and no clutter.";
    "Blind zone", ["blind zone"], [], "A place in which no target is detected.";
    "Coasting", ["coast"], [], "Following a target by prediction alone, while it gives no detections.";
    "Bearing", ["bearing"], [r"\sigma_\theta"], "The direction from the sensor, clockwise from north. σ_θ is its noise.";
    "Range", ["range"], [r"\sigma_r", r"\text{range}"], "The distance from the sensor. σ_r is its noise.";
    "Linearising", ["linearising", "linearises", "linearisation"], [r"\text{bend}"], "Replacing a curve by its tangent, so that the Kalman update applies. The bend is the distance between the curve and the tangent.";

    // The update.
    "Share", ["share"], [r"\text{share}"], "Each detection has a mass of 1 to share. A share is the probability that clutter, an existing target or a newborn target gave the detection.";
    "Mass of a detection W(z)", ["W(z)"], ["W(z)"], "The mass that detection z gives to targets: the probability that z is not clutter.";
    "Total intensity L(z)", ["L(z)"], ["L(z)"], "The intensity of detections at z, from clutter, existing targets and newborn together.";
    "Predicted detection", [], [r"\mathcal{N}", r"\hat z", "S"], "A Gaussian expects its detection at ẑ, with covariance S. N is the normal density.";
    "Gate", ["gate"], [], "The ellipse around a Gaussian's predicted detection. A detection outside the gate does not update that Gaussian.";
    "Missed-detection factor a", [], ["a"], "The CPHD update multiplies the mass kept for a miss by this factor, which depends on the cardinality. In a PHD filter it is 1.";
    "Detection factor b(z)", [], ["b(z)"], "The update multiplies the intensity of target detections at z by this factor to get their mass. In a PHD filter it is 1 / L(z).";
    "Υ", [], [r"\Upsilon^0", r"\Upsilon^1"], "Υ⁰(n) is proportional to the likelihood of the detections given n targets. Υ¹ is the same with one target set aside.";
    "Cardinality ρ", ["cardinality"], [r"\rho"], "The number of targets. ρ(n) is the probability that there are n.";
    "Poisson", ["Poisson"], [], "The distribution of a count of independent, rare events. Its variance equals its mean, so a larger count is more uncertain.";
    "Mean count μ", ["μ"], [r"\mu"], "The mean of a Poisson count. The count is n with the probability exp(−μ) μⁿ / n!.";
    "Detected and missed targets", [], ["n_d", "n_m"], "How many targets gave a detection in this scan, and how many gave none.";
    "Total weight E(Z)", [], ["E(Z)", "E'(Z)", "E'"],
        "The sum of the weights of all ways to explain the detections Z. E′ is that sum for the other targets, when one target is set aside.";
    "Spooky effect", ["spooky effect"], [], "In a CPHD filter, a miss of one target moves mass to the others, however far away they are.";
    "Set of targets X_p", [], ["X_p", "P(X_p)"], "One hypothesis of the states of all targets. P(X_p) is its probability before the update.";
    "Weight of a set W_p", [], ["W_p"], "The probability of the set X_p after the update.";
    "Approximate likelihood ĝ", [], [r"\hat g"], "Granström's likelihood of the scan, which leaves out the uncertainty of the association.";
    "Member of a set", [], ["p_i(x)", r"\delta"], "The density of one target of a set: a Gaussian p_i, or a single point δ.";
    "Association", ["association"], [], "Which target gave which detection.";
    "Probability of existence r", ["probability of existence", "probabilities of existence"], ["r_i'", "r_i", "r_{i,k-1}", "r_z", "r"],
        "The probability that this one target is there. r′ is its value after the update, and r_z is its value for the track that detection z starts.";
    "Undetected targets U", ["undetected", "never detected"], ["U_S", "U_k", "U_{k-1}", "U_{k|k-1}"], "The intensity of targets that have not given a detection yet. Births are added to this intensity, and new tracks start from it.";
    "First detections e(z)", ["e(z)"], ["e(z)"], "The intensity at z of detections from targets that were never detected before. They come from the births γ of this scan and of earlier scans.";
    "Global hypothesis h", ["global hypothesis", "global hypotheses", "hypothesis", "hypotheses"], ["W_h'", "W_h"],
        "One way to explain all detections so far: which track gave which detection. W_h is its probability, and W′_h that of a child after the update.";
    "Bernoulli", ["Bernoulli"], [], "A random set of one target or none. The target exists with the probability r.";
    "Local hypothesis", ["local hypothesis", "local hypotheses"], [], "What some global hypotheses say of one track: a Gaussian and a probability of existence, which follow from the detections that they gave to the track.";
    "Association probability", [], ["p_{iz}", "p_{i0}", "p_{0z}"], "The probability that track i gave detection z. With 0 for z: the track gave no detection. With 0 for i: no existing track gave z.";

    // Reduction and estimates.
    "Pruning", ["pruned", "prunes", "pruning"], [r"\text{dropped}"], "Dropping Gaussians whose weight is at or below a threshold. Their mass is lost.";
    "Merging", ["merged", "merges", "merging"], [], "Replacing Gaussians that lie close together by one with their total weight, mean and spread.";
    "Resampling", ["resampling", "resampled", "resample"], [], "Drawing a new set of particles in proportion to the weights.";
    "Effective sample size", ["effective sample size", "ESS"], [r"\text{ESS}"], "The number of equally weighted particles that would be as accurate as the weighted ones, as a fraction of all particles.";
    "Degeneracy", ["degeneracy"], [], "Nearly all the weight lies on a few particles, so the other particles are wasted.";
    "Number of particles N", [], ["N"], "How many particles, or sets, the update used.";
    "Estimate", ["estimate"], [], "A place at which the filter reports a target.";
    "Estimated count", [], [r"\hat n", r"\#", r"\arg\max", r"\mathrm{round}"], "How many targets the filter reports. # counts, round gives the nearest whole number, and arg max picks the most probable.";
    "Count n", [], ["n"], "A number of targets. In OSPA, m and n are the sizes of the two sets.";
    "Track", ["track"], [], "One target as a filter follows it from scan to scan, under one label.";
    "False track", ["false track", "false estimate"], [r"\text{false}"], "An estimate that is paired with no true target within the cutoff.";
    "Confirmed", ["confirmed", "confirm"], [], "A target is confirmed when it is first paired with an estimate within the cutoff.";

    // Scores.
    "OSPA", ["OSPA"], [r"\text{OSPA}"], "Optimal subpattern assignment: the mean error for each target, where a missing or extra one costs the cutoff.";
    "OSPA(2)", ["OSPA(2)"], [], "OSPA between whole tracks over the last scans, which also penalises swapped labels.";
    "GOSPA", ["GOSPA"], [], "Generalised OSPA: the total of the position errors, plus a penalty for each missed target and each false estimate.";
    "Cutoff c", ["cutoff"], ["c"], "An estimate farther than this from a target does not count as an estimate of that target.";
    "Distance d", [], ["d", r"\text{pairs}"], "How far an estimate is from the target that it is paired with.";
    "Log likelihood", ["log likelihood"], [], "The logarithm of the density that the filter predicted for the detections. Higher is better. No ground truth is needed.";

    // The letters of the recursion.
    "Random finite set X", ["random finite set"], ["X"], "A set whose number of members is random, and whose members are random too. The members have no order.";
    "Mean m", [], ["m", "m_i", "m_j"], "The mean state of a Gaussian. In OSPA, m is the size of the smaller set.";
    "Covariance P", ["covariance"], ["P", "P_i"], "How uncertain the state of a Gaussian is.";
    "Transition F and process noise Q", ["process noise"], ["F", "Q"], "The matrix F predicts a state one scan ahead. Q is the covariance of the random change in that time.";
    "Measurement H and noise R", [], ["H", "R"], "The matrix H picks from a state what the sensor measures. R is the covariance of the sensor's noise.";
    "Kalman gain K", [], ["K"], "How far the update moves the mean for each unit of z − ẑ.";
    "Likelihood of a Gaussian q(z)", ["q(z)", "ẑ"], ["q(z)", "q_i(z)", "q_1(z)", "q_2(z)"], "N(z; ẑ, S): the density of a detection at z from one Gaussian, which expects it at ẑ with covariance S.";
    "Clutter rate λ", ["λ"], [r"\lambda"], "The mean number of false alarms in a scan.";
    "Volume V", [], ["V"], "The size of the sensor's region: a length on a line, and an area in a plane.";
    "Capping", ["capping"], [], "Keeping only a fixed number of the heaviest Gaussians.";
    "Velocity prior", ["velocity prior"], [], "What the filter assumes about the velocity of a new target.";

    // Rows of the ledger.
    "Expected to be seen", ["Expected to be seen"], [], "⟨p_D, D⟩, the part of the prediction that should give a detection. The update removes this mass, and the detections add mass in its place.";
    "Corrected by the count", ["Corrected by the count"], [], "The mass that the CPHD keeps for misses, minus what a PHD filter would keep. It is positive if the detections are too few for the predicted count, and negative if they explain that count.";
    "Corrected by existence", ["Corrected by existence"], [], "The mass kept for misses, minus what a PHD filter would keep. A target that surely exists and has no detection must have been missed. A target with a detection was not missed.";
    "Weight of dropped hypotheses", ["Weight of dropped hypotheses"], [], "The probability of the children that the update did not keep. The kept children are scaled up to a sum of 1. More hypotheses make this number smaller.";
    "Sampling error", ["Sampling error"], [], "The change of mass that comes from drawing particles at random. More particles make this error smaller.";
    "Deaths", ["deaths"], [], "The mass that the prediction takes away, since a target survives only with probability p_S.";
}
