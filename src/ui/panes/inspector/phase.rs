//! Two sentences and an equation for each phase of each method.

use crate::engine::count::most_probable;
use crate::engine::filter::Design;
use crate::engine::method::{AuxiliaryProposal, Method, Proposal};
use crate::engine::model::Birth;
use crate::engine::snapshot::{Fate, Phase, Trace};
use crate::report::rounded;
use crate::ui::widgets::equation::number;
use crate::ui::widgets::theme::plural;

pub struct Story<'a> {
    pub trace: &'a Trace,
    pub design: &'a Design,
    pub phase: Phase,
}

/// A term in its colour, with its mass below it.
fn term(colour: &str, latex: &str, value: f64) -> String {
    format!(r"{colour}{{\underset{{\textstyle\vphantom{{|}}{}}}{{{latex}}}}}", number(value))
}

impl Story<'_> {
    pub fn sentences(&self) -> String {
        let [first, second] = match self.phase {
            Phase::Predict => self.predict(),
            Phase::Birth => self.birth(),
            Phase::Update => self.update(),
            Phase::Reduce => self.reduce(),
            Phase::Estimate => self.estimate(),
        };
        format!("{first}. {second}.")
    }

    fn size(&self, phase: Phase) -> String {
        let snapshot = self.trace.after(phase);
        match self.design.method {
            Method::Mixture(..) | Method::Mop(..) | Method::Pmb(_) => plural(snapshot.components.len(), "Gaussian"),
            Method::MultiTarget { particles, .. } => plural(particles, "set"),
            Method::Particles(..) | Method::Auxiliary(..) => plural(snapshot.particles.len(), "particle"),
        }
    }

    fn predict(&self) -> [String; 2] {
        let (ledger, size) = (&self.trace.tally.ledger, self.size(Phase::Predict));
        if ledger.previous == 0.0 {
            return [
                "The filter knows of no target, so there is nothing to move".to_owned(),
                "Any mass must come from the births".to_owned(),
            ];
        }
        let moved = match self.design.method {
            Method::Mixture(..) | Method::Mop(..) | Method::Pmb(_) => {
                format!("The {size} moved on by the motion model and grew wider, as in a Kalman prediction")
            }
            Method::Particles(settings, _) if settings.proposal == Proposal::Detections => {
                format!("The {size} moved on, drawn towards near detections and reweighted to make up for it")
            }
            Method::Particles(..) => format!("The {size} moved on by the motion model, each with its own random kick"),
            Method::Auxiliary(..) => format!(
                "The {size} moved to their predicted means; their noise is drawn only once the detections are known"
            ),
            Method::MultiTarget { .. } => format!("In each of the {size}, every target died or moved on at random"),
        };
        let spawned = if ledger.spawns > 0.0 {
            format!(", and spawning added {}", rounded(ledger.spawns))
        } else {
            String::new()
        };
        [
            moved,
            format!(
                "Of {} expected targets, {} may have died{spawned}",
                rounded(ledger.previous),
                rounded(ledger.deaths)
            ),
        ]
    }

    fn birth(&self) -> [String; 2] {
        let (tally, births) = (&self.trace.tally, rounded(self.trace.tally.ledger.births));
        let detections = plural(tally.explanations.len(), "detection");
        let (place, consequence) = match &self.design.model.birth {
            Birth::Gaussians(sites) => (
                format!("from {}", plural(sites.len(), "fixed Gaussian")),
                "A target that appears far from there will find no mass to grow from".to_owned(),
            ),
            Birth::Ring(ring) => (
                format!("from a ring of {} around the sensor", plural(ring.count, "Gaussian")),
                "The wider each one is, the poorer the start that it gives a track".to_owned(),
            ),
            Birth::Uniform(_) => (
                "scattered blindly over the region".to_owned(),
                "Only a particle that happens to lie at a detection can start a track".to_owned(),
            ),
            Birth::MeasurementDriven(_) => (
                "spread evenly over the region".to_owned(),
                format!("Only the part at the {detections} will survive the update, so only that part is built"),
            ),
            Birth::PreviousDetections(_) => (
                "placed where the last scan had detections".to_owned(),
                "A new target can therefore be found at its second detection at the earliest".to_owned(),
            ),
            Birth::CurrentDetections(_) => (
                format!("placed on this scan's {detections}"),
                "The update will use the same detections again as evidence, and believe too much".to_owned(),
            ),
        };
        [format!("The birth model added {births} expected targets, {place}"), consequence]
    }

    fn update(&self) -> [String; 2] {
        let (tally, ledger) = (&self.trace.tally, &self.trace.tally.ledger);
        let detections = plural(tally.explanations.len(), "detection");
        let (detected, missed) = (rounded(ledger.detected), rounded(ledger.missed));
        let first = match self.design.method {
            _ if tally.explanations.is_empty() => "Nothing was detected, so no mass was earned".to_owned(),
            Method::Mop(..) => format!(
                "Each set of Gaussians that might exist was weighed by how well it explains the {detections}; they account for {detected} targets"
            ),
            Method::Pmb(_) => format!(
                "Each of the {detections} was shared among the tracks, a new track and clutter; the targets got {detected}"
            ),
            Method::MultiTarget { .. } => format!(
                "Each set was weighed by how well it explains all {detections} at once; they account for {detected} targets"
            ),
            Method::Auxiliary(_, proposal) => {
                let how =
                    if proposal == AuxiliaryProposal::Prior { "by the motion model" } else { "to fit that detection" };
                format!(
                    "Each new particle picked one of the {detections} and a parent, and was then drawn {how}; they account for {detected} targets"
                )
            }
            _ => format!(
                "Each of the {detections} shared out one unit among clutter and the targets that could have caused it; the targets got {detected}"
            ),
        };
        let second = match tally.missed_gain {
            _ if ledger.missed == 0.0 => {
                "Nothing was kept for a miss, since there was nothing that could be missed".to_owned()
            }
            Some(gain) if self.design.method.is_cardinalised() => format!(
                "Another {missed} was kept for targets that may have been missed, {} times what a PHD filter would keep",
                rounded(gain)
            ),
            _ => format!("Another {missed} was kept for targets that may have been missed"),
        };
        [first, second]
    }

    fn reduce(&self) -> [String; 2] {
        let (tally, after) = (&self.trace.tally, self.size(Phase::Reduce));
        let useful = tally.ess.map_or("none".to_owned(), |ess| format!("{} %", rounded(100.0 * ess)));
        match self.design.method {
            Method::Mixture(settings, _) | Method::Mop(settings, _) => {
                let capped = self.trace.after(Phase::Reduce).fates.iter().filter(|fate| **fate == Fate::Capped).count();
                let limit = if capped > 0 {
                    format!(", the heaviest {} being all that is allowed", settings.max_components)
                } else {
                    String::new()
                };
                [
                    format!(
                        "Gaussians of weight {} or less were dropped, and the {} that remained were merged into {after}{limit}",
                        rounded(settings.prune_below),
                        tally.updated_size
                    ),
                    format!("That cost {} of the mass", rounded(tally.ledger.pruned)),
                ]
            }
            Method::Pmb(_) => [
                format!("Light Gaussians were dropped and those of undetected targets merged, which left {after}"),
                format!(
                    "That cost {} of the mass, and {} of what is left is targets never yet detected",
                    rounded(tally.ledger.pruned),
                    rounded(tally.undetected.unwrap_or_default().after(Phase::Reduce))
                ),
            ],
            Method::Auxiliary(..) => [
                format!("The effective sample size is {useful} of the {after}"),
                "Nothing is resampled now: the next scan's choice of parents does that".to_owned(),
            ],
            _ => [
                format!(
                    "After the update only {useful} of the {} mattered, so heavy ones were copied and light ones dropped",
                    self.size(Phase::Update)
                ),
                format!("The {after} that result carry the same intensity"),
            ],
        }
    }

    fn estimate(&self) -> [String; 2] {
        let tally = &self.trace.tally;
        let estimates = plural(tally.estimates.len(), "estimate");
        let rule = match self.design.method {
            method if method.reports_by_count() => {
                let probabilities = tally.cardinality.probabilities();
                let count = most_probable(&probabilities);
                format!(
                    "The most probable count is {count}, with probability {}, so the filter reports its heaviest peaks: {estimates}",
                    rounded(probabilities[count])
                )
            }
            Method::Mixture(..) | Method::Mop(..) => {
                format!("Each Gaussian heavier than 0.5 is reported as a target, which gives {estimates}")
            }
            Method::Pmb(_) => format!("Each track whose existence is above 0.5 is reported, which gives {estimates}"),
            _ => format!(
                "Each detection that earned more than 0.5 is reported, at the mean of its particles: {estimates}"
            ),
        };
        [
            rule,
            format!(
                "The filter expects {} targets, give or take {}",
                rounded(tally.ledger.mass()),
                rounded(tally.cardinality.variance().sqrt())
            ),
        ]
    }

    /// One line each, with this scan's mass below each term.
    pub fn equations(&self) -> Vec<String> {
        let (tally, ledger, method) = (&self.trace.tally, &self.trace.tally.ledger, self.design.method);
        let plain = |latex: &str, value| term("", latex, value);
        let old = |latex: &str, value| term(r"\persistent", latex, value);
        let new = |latex: &str, value| term(r"\newborn", latex, value);
        match self.phase {
            Phase::Predict => {
                let survivors =
                    old(r"\textstyle\int p_S\, f(x|\xi)\, D_{k-1}(\xi)\, d\xi", ledger.previous - ledger.deaths);
                let spawned = self
                    .design
                    .model
                    .spawning
                    .map(|_| format!("+ {}", old(r"\textstyle\int b(x|\xi)\, D_{k-1}(\xi)\, d\xi", ledger.spawns)));
                [format!("{} = {survivors}", plain("D_S(x)", ledger.persistent()))].into_iter().chain(spawned).collect()
            }
            Phase::Birth => vec![format!(
                "{} = {} + {}",
                plain("D_{k|k-1}(x)", ledger.predicted()),
                old("D_S(x)", ledger.persistent()),
                new(r"\gamma(x)", ledger.births)
            )],
            Phase::Update => self.update_equations(),
            Phase::Reduce if matches!(method, Method::Mixture(..) | Method::Mop(..) | Method::Pmb(_)) => {
                vec![format!(
                    "{} = {} - {}",
                    old(r"\textstyle\sum_j \tilde w_j", ledger.kept()),
                    plain(r"\textstyle\sum_i w_i", ledger.mass()),
                    term(r"\muted", r"\text{pruned}", ledger.pruned)
                )]
            }
            Phase::Reduce => vec![format!(
                r"{} = \frac{{(\sum_i w_i)^2}}{{N \sum_i w_i^2}},\quad N = {}",
                plain(r"\text{ESS}", tally.ess.unwrap_or(0.0)),
                tally.updated_size
            )],
            Phase::Estimate => {
                let count = if method.reports_by_count() {
                    most_probable(&tally.cardinality.probabilities())
                } else {
                    tally.estimates.len()
                };
                let count = term(r"\estimate", r"\hat n", count as f64);
                let rule = match method {
                    _ if method.reports_by_count() => r"\arg\max_n \rho(n)",
                    Method::Mixture(..) | Method::Mop(..) => r"\textstyle\sum_{w_i > 0.5} \mathrm{round}(w_i)",
                    Method::Pmb(_) => r"\#\{i : r_i > 0.5\}",
                    _ => r"\#\{z : W(z) > 0.5\}",
                };
                vec![format!(r"{count} = {rule}")]
            }
        }
    }

    fn update_equations(&self) -> Vec<String> {
        let (tally, method) = (&self.trace.tally, self.design.method);
        let ledger = &tally.ledger;
        let (existing, newborn) = tally.explanations.iter().fold((0.0, 0.0), |sums, explanation| {
            (sums.0 + explanation.shares.existing, sums.1 + explanation.shares.newborn)
        });
        let (posterior, missed) =
            (term("", "D_k(x)", ledger.mass()), |latex: &str| term(r"\persistent", latex, ledger.missed));
        let detected = |old: &str, new: &str| {
            format!(r"+ \sum_z {} + \sum_z {}", term(r"\persistent", old, existing), term(r"\newborn", new, newborn))
        };
        let born =
            if self.design.model.birth.is_measurement_driven() { r"g(z|x)\,\gamma" } else { r"p_D\, g(z|x)\,\gamma" };
        let prior = if self.design.model.birth.is_measurement_driven() { "D_S" } else { "D_{k|k-1}" };
        match method {
            Method::Mop(..) | Method::MultiTarget { .. } => vec![
                r"W_p \propto P(X_p)\, g(Z | X_p),\quad D_k(x) = \textstyle\sum_p W_p \sum_{i \in X_p} p_i(x)"
                    .to_owned(),
                format!(
                    r"{} = {} + {} + {}",
                    term("", r"\textstyle\int D_k", ledger.mass()),
                    missed(r"\text{missed}"),
                    term(r"\persistent", r"\text{detected}", existing),
                    term(r"\newborn", r"\text{newborn}", newborn)
                ),
            ],
            Method::Pmb(_) => vec![format!(
                r"{posterior} = {} + {} + {}",
                missed(r"\text{missed}"),
                term(r"\persistent", r"\textstyle\sum_{i,z} p(i,z)", existing),
                term(r"\newborn", r"\text{new tracks}", newborn)
            )],
            _ if method.is_cardinalised() => vec![
                format!("{posterior} = {}", missed(&format!(r"a\,(1 - p_D)\, {prior}"))),
                detected(r"b_z\, p_D\, g(z|x)\, D_S", &format!(r"b_z\, {born}")),
                format!(
                    r"a = \tfrac{{\langle \Upsilon^1[Z], \rho \rangle}}{{\langle \Upsilon^0[Z], \rho \rangle}} = {},\quad b_z = V \tfrac{{\langle \Upsilon^1[Z \setminus z], \rho \rangle}}{{\langle \Upsilon^0[Z], \rho \rangle}}",
                    number(tally.missed_gain.unwrap_or(1.0))
                ),
            ],
            _ => vec![
                format!("{posterior} = {}", missed(&format!(r"(1 - p_D)\, {prior}"))),
                detected(r"\frac{p_D\, g(z|x)\, D_S}{L(z)}", &format!(r"\frac{{{born}}}{{L(z)}}")),
                format!(
                    r"L(z) = {} + \persistent{{\langle p_D\, g, D_S \rangle}} + \newborn{{\langle {} \rangle}}",
                    term(r"\clutter", r"\kappa", self.design.model.sensor.clutter_density()),
                    born.replace(r"(z|x)\,", ", ")
                ),
            ],
        }
    }
}
