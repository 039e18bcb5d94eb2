//! The part of a preset that describes one filter.

use super::birth::Birth;
use super::recording::FileFormat;
use super::schema::{PROBABILITY, Range, choice, describe, group};
use super::world::{BEARING_STD, CLUTTER, Motion, SPAWNS, Site};
use crate::base::limits;
use crate::engine::config::method::{
    AuxiliaryProposal, KalmanUpdate, MergeCovariance, Normaliser, Proposal, Renormalise, ReportRule, Resampling,
};
use crate::engine::model::birth::Placement;
use crate::engine::output::{EstimateRule, Extraction, PARTICLE_LIMIT};

const PARTICLES: Range = Range::whole(1, PARTICLE_LIMIT);

choice! {
    Method {
        GmPhd, "GM-PHD", "A mixture of Gaussians, with a Poisson count";
        GmCphd(Cardinalised), "GM-CPHD", "A mixture of Gaussians, with a cardinality distribution";
        SmcPhd, "SMC-PHD", "Particles, with a Poisson count";
        SmcCphd(Cardinalised), "SMC-CPHD", "Particles, with a cardinality distribution";
        AuxiliaryPhd(Auxiliary), "Auxiliary PHD", "Particles that pick their detection and parent before they move";
        MopPhd(Mop), "MOP-PHD", "A mixture whose weights are read as probabilities of existence";
        MultiTargetParticle(MultiTarget), "Multi-target particles", "The full Bayes filter, each particle a set of targets; for a few targets only";
        Pmb, "PMB", "Poisson multi-Bernoulli: a PHD of the targets never yet detected, and a track for each detected target";
        Lmb, "LMB", "Labelled multi-Bernoulli: a track for each birth Gaussian, which gives at most one target";
        Pmbm(Hypotheses), "PMBM", "Poisson multi-Bernoulli mixture: the PMB's tracks, with the heaviest ways to assign the detections kept apart";
        Mbm(Hypotheses), "MBM", "Multi-Bernoulli mixture: the LMB's tracks, with the heaviest ways to assign the detections kept apart";
    }
}

describe! {
    EstimateRule {
        OneEach, "One each", "The textbook rule: each of the heaviest components or tracks gives one estimate, whatever its weight";
        ByWeight, "By weight", "Each estimate goes to the component or track with the most unreported weight, so two merged targets get two estimates";
    }
    MergeCovariance {
        Own, "Its own", "Vo and Ma's paper: each Gaussian's distance from the heaviest is measured with its own covariance";
        Heaviest, "The heaviest's", "Vo's toolbox and Chalmers' course: all distances are measured with the covariance of the heaviest Gaussian";
    }
    Renormalise {
        Never, "Never", "The weight that the reduction drops is lost";
        Cap, "After the cap", "Vo's toolbox: the weights left after capping are scaled up to the total before capping. A probability of existence stops at 1";
    }
    ReportRule {
        AboveHalf, "Above the threshold", "Vo and Ma's paper: round(w) estimates for each weight w above the threshold, which is 0.5 there";
        RoundedMass, "Rounded mass", "Chalmers' course: the sum of the weights is rounded, and that many of the heaviest give one estimate each";
        OneEach, "One each", "One estimate for each weight above the threshold, however large the weight is";
    }
}

group! {
    Filter {
        name: String = "Filter".to_owned(), "Name", "", Range::ANY, "Unique within the preset";
        imported: Option<Imported> = None, "Imported", "", Range::ANY, "Another tracker's estimates. They are shown and scored, and the fields below are not used", if |filter| !filter.is_computed();
        method: Method = Method::default(), "Method", "", Range::ANY, "How the intensity and the count are represented", if Filter::is_computed;
        birth: Birth = Birth::default(), "Birth model", "", Range::ANY, "Where the filter expects new targets", if Filter::is_computed;
        initial: Vec<Site> = Vec::new(), "Initial intensity", "", Range::ANY, "The filter's intensity one period before the first scan", if Filter::is_computed;
        mixture: Mixture = Mixture::default(), "Mixture", "", Range::ANY, "For the Gaussian methods", if |filter| filter.is_computed() && filter.method.uses_mixture();
        particles: Particles = Particles::default(), "Particles", "", Range::ANY, "For the particle methods", if |filter| filter.is_computed() && !filter.method.uses_mixture();
        report_above: f64 = Extraction::THRESHOLD, "Report above", "", PROBABILITY, "The weight or probability of existence above which a target is reported. A lower value misses fewer targets, and reports more false ones", if Filter::has_threshold;
        assume: Assumptions = Assumptions::default(), "Own assumptions", "", Range::ANY, "Model mismatch: values that the filter assumes instead of the scenario's true values", if Filter::is_computed;
    }

    Imported {
        file: String = String::new(), "File", "", Range::ANY, "The path, relative to the preset. The file may have any format that a truth file can have";
        filter: Option<String> = None, "Filter in the file", "", Range::ANY, "Needed if the file's filter column names several filters";
        tolerance: f64 = 0.1, "Tolerance", "m", Range::DEVIATION, "The file agrees with a filter if their estimates match one to one within this distance";
        weight_tolerance: f64 = 0.01, "Weight tolerance", "", Range::NOT_NEGATIVE, "If the file has weights, those of two matched estimates may differ by at most this much";
        format: FileFormat = FileFormat::default(), "Format", "", Range::ANY, "Settings for reading the file, if its header does not give them";
        digest: String = String::new(), "Digest", "", Range::ANY, "In a study from Python, it stands for the tracker's code, and there is no file", if |_| false;
    }

    Cardinalised {
        max_targets: usize = 30, "Most targets n_max", "", Range::whole(1, limits::MAX_TARGETS), "The cardinality distribution is truncated at this count";
        estimates: EstimateRule = EstimateRule::OneEach, "Estimates", "", Range::ANY, "How the most probable count is spread over the components or tracks";
    }

    Auxiliary {
        proposal: AuxiliaryProposal = AuxiliaryProposal::Prior, "Proposal", "", Range::ANY, "How a state is drawn once parent and detection are chosen";
    }

    Mop {
        particles: usize = 1000, "Multi-object particles P", "", Range::whole(2, 100_000), "The number for each cluster. If a cluster has fewer subsets than this, all are enumerated";
        normaliser: Normaliser = Normaliser::Paper, "Normaliser", "", Range::ANY, "How a multi-object particle is weighted";
    }

    Hypotheses {
        hypotheses: usize = 200, "Global hypotheses", "", Range::whole(1, 100_000), "The heaviest are kept";
    }

    MultiTarget {
        sets: usize = 5000, "Multi-target particles N", "", Range::whole(1, 1_000_000), "Each is a whole set of targets";
    }

    Mixture {
        prune_below: f64 = 1e-5, "Prune at or below", "", PROBABILITY, "Lighter components, tracks and hypotheses are dropped";
        merge_within: f64 = 4.0, "Merge within U", "", Range::new(0.0, 1e6), "A squared Mahalanobis distance; 0 turns merging off";
        max_components: usize = 100, "Most components", "", Range::whole(1, limits::COMPONENTS), "The heaviest are kept. A method with tracks keeps this many tracks";
        gate_probability: f64 = 0.99999, "Gate probability P_G", "", Range::positive(0.01, 1.0), "The probability that a target's detection falls inside the gate; 1 turns gating off";
        update: KalmanUpdate = KalmanUpdate::Extended, "Kalman update", "", Range::ANY, "For a sensor with bearings";
        merge_covariance: MergeCovariance = MergeCovariance::Own, "Merging covariance", "", Range::ANY, "Which Gaussian's covariance measures the merging distance";
        merge_spread: bool = true, "Merge adds the spread", "", Range::ANY, "A merged covariance includes the spread of the means. Vo's toolbox leaves it out";
        renormalise: Renormalise = Renormalise::Never, "Renormalise", "", Range::ANY, "Whether the kept components take over the weight that capping drops";
        report: ReportRule = ReportRule::AboveHalf, "Report", "", Range::ANY, "Which components give estimates. GM-CPHD ignores this, and reports its most probable count";
    }

    Particles {
        per_target: usize = 1000, "Particles a target", "", PARTICLES, "The number of particles for each unit of mass, after resampling", if |particles| particles.total.is_none();
        total: Option<usize> = None, "Fixed total", "", PARTICLES, "A fixed number of particles, instead of a number proportional to the mass";
        per_birth: usize = 1000, "Particles a birth", "", PARTICLES, "For each detection, each birth Gaussian, a whole uniform region, or each spawning target. SMC-PHD and SMC-CPHD only";
        resampling: Resampling = Resampling::Systematic, "Resampling", "", Range::ANY, "How parents are chosen";
        tempering: f64 = 1.0, "Tempering ν", "", Range::positive(0.01, 1.0), "SMC-PHD and SMC-CPHD choose parents by their weight to this power";
        proposal: Proposal = Proposal::Prior, "Proposal", "", Range::ANY, "How SMC-PHD and SMC-CPHD draw predicted particles, and the particles of birth Gaussians";
    }

    Assumptions {
        detection_probability: Option<f64> = None, "Detection probability p_D", "", PROBABILITY, "Instead of the sensor's";
        survival_probability: Option<f64> = None, "Survival probability p_S", "", PROBABILITY, "Instead of the scenario's";
        clutter_per_scan: Option<f64> = None, "Clutter λ", "a scan", CLUTTER, "Instead of the sensor's";
        ignore_clutter_patches: bool = false, "Ignores clutter patches", "", Range::ANY, "The filter does not know of the patches, and expects only the uniform clutter";
        std: Option<f64> = None, "Position or range noise σ", "m", Range::DEVIATION, "Instead of the sensor's";
        bearing_std_deg: Option<f64> = None, "Bearing noise σ", "°", BEARING_STD, "Instead of the sensor's";
        motion: Option<Motion> = None, "Motion", "", Range::ANY, "Instead of the scenario's model and process noise";
        spawns_per_target: Option<f64> = None, "Spawns a target", "a scan", SPAWNS, "Instead of the scenario's; 0 ignores spawning";
    }
}

impl Filter {
    pub fn is_computed(&self) -> bool {
        self.imported.is_none()
    }

    /// Raises a mixture's cap, so that it keeps a newborn at each of so many detections, and what the last scans' newborn
    /// left.
    pub fn make_room(&mut self, detections_per_scan: f64) {
        /// A detection gives one newborn, and the newborn of earlier scans take a few scans to be pruned.
        const COMPONENTS_FOR_EACH_DETECTION: f64 = 6.0;
        if self.is_computed() && self.method.uses_mixture() {
            let hundreds = (COMPONENTS_FOR_EACH_DETECTION * detections_per_scan / 100.0).ceil() as usize;
            let needed = hundreds * 100;
            self.mixture.max_components = self.mixture.max_components.max(needed.min(limits::COMPONENTS));
        }
    }

    /// A birth model that looks at this scan's detections uses them twice, so its "likelihood" is no density.
    pub fn has_true_likelihood(&self) -> bool {
        !self.is_computed() || self.birth.model().placement() != Placement::CurrentDetections
    }
}

impl Imported {
    pub fn of(path: &std::path::Path) -> Self {
        Self { file: crate::host::files::absolute(path).display().to_string(), ..Self::default() }
    }
}

impl Method {
    pub fn uses_mixture(&self) -> bool {
        self.description().is_gaussian()
    }

    pub fn cardinalised(&mut self) -> Option<&mut Cardinalised> {
        match self {
            Self::GmCphd(count) | Self::SmcCphd(count) => Some(count),
            _ => None,
        }
    }
}

impl Filter {
    /// What it is, for someone who has not met its name.
    pub fn in_words(&self) -> String {
        if !self.is_computed() {
            return "Read from a file".to_owned();
        }
        format!("{}, {}", self.method.description().in_words, self.birth_in_words())
    }

    pub fn birth_in_words(&self) -> String {
        self.birth.model().name()
    }
}
