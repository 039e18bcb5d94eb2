//! The LMB, the PMBM and the MBM against exact Bayes, and against the filters that they must equal.

use nalgebra::{Matrix2, Matrix2x4, Matrix4, Vector2, Vector4};
use rand::{RngExt, SeedableRng};

use crate::engine::config::method::BirthProcess;
use crate::engine::numeric::random::{Random, normal};
use crate::engine::output::{Phase, Warning};
use crate::engine::reference::gm_phd::{self, LinearModel, WeightedGaussian};
use crate::tests::*;

const SCANS: usize = 3;
const EXACT: &str = "(prune_below: 0, merge_within: 0, max_components: 100000, gate_probability: 1)";
const PMBM: &str = "Pmbm(hypotheses: 100000)";
const MBM: &str = "Mbm(hypotheses: 100000)";

/// A few detections near two birth sites, so that all associations have some weight.
struct SmallScene {
    world: String,
    what_if: String,
    births: String,
    model: LinearModel,
    detections: Vec<Vec<Vector2<f64>>>,
}

impl SmallScene {
    /// The preset and the matrices are written apart, from the same numbers.
    fn random(seed: u64, is_driven: bool) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        let p_s = random.random_range(0.6..1.0);
        let p_d = random.random_range(0.4..0.99);
        let clutter = random.random_range(0.5..20.0);
        let weights = [(); 2].map(|()| random.random_range(0.02..0.8));
        let mut detections = vec![Vec::new(); SCANS];
        let mut what_if = String::new();
        for (scan, detections) in (1..).zip(&mut detections) {
            for _ in 0..random.random_range(0..=2) {
                let z = Vector2::new(20.0 * normal(random), 20.0 * normal(random));
                what_if += &format!("Add(scan: {scan}, at: [{:?}, {:?}]),", z.x, z.y);
                detections.push(z);
            }
        }
        let both_axes = |axis: Matrix2<f64>| Matrix4::from_fn(|i, j| f64::from(i / 2 == j / 2) * axis[(i % 2, j % 2)]);
        let site = |w: f64, x: f64| WeightedGaussian {
            w,
            m: Vector4::new(x, 0.0, 0.0, 0.0),
            p: both_axes(Matrix2::new(225.0, 0.0, 0.0, 25.0)),
        };
        let site_text =
            |w: f64, x: f64| format!("(weight: {w}, position: ({x}, 0), position_std: 15, velocity_std: 5)");
        let births = if is_driven {
            format!("MeasurementDriven(births_per_scan: {}, velocity_std: 5)", weights[0])
        } else {
            format!("Gaussians([{}, {}])", site_text(weights[0], -15.0), site_text(weights[1], 20.0))
        };
        let model = LinearModel {
            f: both_axes(Matrix2::new(1.0, 1.0, 0.0, 1.0)),
            q: both_axes(Matrix2::new(1.0, 2.0, 2.0, 4.0)),
            h: Matrix2x4::new(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0),
            r: Matrix2::identity() * 100.0,
            p_s,
            p_d,
            kappa: clutter / 4e4,
            volume: 4e4,
            gamma: if is_driven { Vec::new() } else { vec![site(weights[0], -15.0), site(weights[1], 20.0)] },
            w_b: if is_driven { weights[0] } else { 0.0 },
            velocity_variance: 25.0,
        };
        let world = format!(
            "survival_probability: {p_s}, motion: ConstantVelocity(noise: Acceleration(std: 2)),
             sensor: (measures: Position(std: 10, x: (-100, 100), y: (-100, 100)), detection_probability: {p_d},
                      clutter_per_scan: {clutter})"
        );
        Self { world, what_if, births, model, detections }
    }

    fn traces(&self, method: &str) -> Vec<Trace> {
        let filter = format!("(method: {method}, birth: {}, mixture: {EXACT})", self.births);
        traces(&staged(SCANS, &self.world, &self.what_if, &filter), 0)
    }
}

/// One whole history of a target that was born: when, and what it gave in each scan up to its death.
#[derive(Clone)]
struct Life {
    /// Its birth scan and its birth Gaussian.
    site: (usize, usize),
    /// A bit for each detection that it gave, counted through all scans.
    detections: u32,
    /// The weight is the birth's, times the probability and the density of all that followed.
    state: WeightedGaussian,
    is_alive: bool,
}

/// The posterior after some scans, as a sum over all sets of lives. It has no recursion over hypotheses.
struct ExactBayes {
    log_evidence: f64,
    cardinality: Vec<f64>,
    /// The expected sum of the targets' x.
    moment: f64,
}

/// One life in place of several that gave the same detections. The sum of their weights is exact. Their one Gaussian
/// is the only approximation of the PMBM.
fn moment_match(lives: &[Life]) -> Option<Life> {
    let states = || lives.iter().map(|life| life.state);
    let w: f64 = states().map(|state| state.w).sum();
    let m: Vector4<f64> = states().map(|state| state.m * state.w / w).sum();
    let p = states().map(|state| (state.p + (state.m - m) * (state.m - m).transpose()) * state.w / w).sum();
    lives.first().map(|first| Life { state: WeightedGaussian { w, m, p }, ..*first })
}

fn all_lives(SmallScene { model, detections, .. }: &SmallScene, scans: usize, births: BirthProcess) -> Vec<Life> {
    let mut lives: Vec<Life> = Vec::new();
    let mut first_bit = 0;
    for (scan, detections) in detections[..scans].iter().enumerate() {
        let mut alive = Vec::new();
        for life in lives.iter_mut().filter(|life| life.is_alive) {
            alive.push(Life { state: gm_phd::predict(&[life.state], model)[0], ..life.clone() });
            life.state.w *= 1.0 - model.p_s;
            life.is_alive = false;
        }
        let born = |site, detections, state| Life { site: (scan, site), detections, state, is_alive: true };
        alive.extend(model.gamma.iter().enumerate().map(|(site, &state)| born(site, 0, state)));
        for life in &alive {
            let missed = WeightedGaussian { w: (1.0 - model.p_d) * life.state.w, ..life.state };
            lives.push(Life { state: missed, ..life.clone() });
        }
        for (z, bit) in detections.iter().zip(first_bit..) {
            let mut first_detected = Vec::new();
            for life in &alive {
                let state = gm_phd::detected(&life.state, z, model);
                let starts_track = births == BirthProcess::Poisson && life.detections == 0;
                let list = if starts_track { &mut first_detected } else { &mut lives };
                list.push(Life { state, detections: life.detections | 1 << bit, ..life.clone() });
            }
            lives.extend(moment_match(&first_detected));
            lives.extend((model.w_b > 0.0).then(|| born(0, 1 << bit, gm_phd::newborn(z, model))));
        }
        first_bit += detections.len();
    }
    lives
}

/// The sum over some sets of lives that give the same detections.
#[derive(Clone)]
struct SetSum {
    /// By the number of targets that are alive.
    weights: [f64; 32],
    moment: f64,
}

impl SetSum {
    const ZERO: Self = Self { weights: [0.0; 32], moment: 0.0 };

    /// Adds the sets of `other`, each with `factor` and, if one is given, with one more target that is alive.
    fn add(&mut self, other: &Self, factor: f64, alive: Option<&Life>) {
        let shifted = &mut self.weights[usize::from(alive.is_some())..];
        shifted.iter_mut().zip(other.weights).for_each(|(sum, weight)| *sum += factor * weight);
        let added_moment = alive.map_or(0.0, |life| life.state.m.x * other.weights.iter().sum::<f64>());
        self.moment += factor * (other.moment + added_moment);
    }
}

/// Each group gives at most one of its lives, and none with the weight `none`. No detection is given twice.
fn take_one_of(sums: &[SetSum], group: &[&Life], none: f64) -> Vec<SetSum> {
    let mut next = vec![SetSum::ZERO; sums.len()];
    for (used, sum) in sums.iter().enumerate() {
        next[used].add(sum, none, None);
        for life in group.iter().filter(|life| used as u32 & life.detections == 0) {
            next[used | life.detections as usize].add(sum, life.state.w, life.is_alive.then_some(life));
        }
    }
    next
}

impl ExactBayes {
    fn new(scene: &SmallScene, scans: usize, births: BirthProcess) -> Self {
        let model = &scene.model;
        let lives = all_lives(scene, scans, births);
        let count: usize = scene.detections[..scans].iter().map(Vec::len).sum();
        let mut sums = vec![SetSum::ZERO; 1 << count];
        sums[0].weights[0] = 1.0;
        let mut log_evidence = -(scans as f64) * model.kappa * model.volume;
        if births == BirthProcess::Bernoulli {
            for scan in 0..scans {
                for (site, gaussian) in model.gamma.iter().enumerate() {
                    let group = Vec::from_iter(lives.iter().filter(|life| life.site == (scan, site)));
                    sums = take_one_of(&sums, &group, 1.0 - gaussian.w);
                }
            }
        } else {
            log_evidence -= scans as f64 * (model.w_b + model.gamma.iter().map(|site| site.w).sum::<f64>());
            for life in &lives {
                // A life without detections can be lived by any number of targets. That is the series of e^w.
                let copies = if life.detections == 0 { 20 } else { 1 };
                let mut term = sums.clone();
                for copy in 1..=copies {
                    let life =
                        Life { state: WeightedGaussian { w: life.state.w / copy as f64, ..life.state }, ..*life };
                    term = take_one_of(&term, &[&life], 0.0);
                    sums.iter_mut().zip(&term).for_each(|(sum, term)| sum.add(term, 1.0, None));
                }
            }
        }
        let mut whole = SetSum::ZERO;
        for (used, sum) in sums.iter().enumerate() {
            whole.add(sum, model.kappa.powi(count as i32 - used.count_ones() as i32), None);
        }
        let total: f64 = whole.weights.iter().sum();
        Self {
            log_evidence: log_evidence + total.ln(),
            cardinality: whole.weights.iter().map(|weight| weight / total).collect(),
            moment: whole.moment / total,
        }
    }
}

#[test]
fn with_nothing_dropped_the_mixtures_are_exact_bayes() {
    for seed in 0..20 {
        for (method, is_driven) in [(PMBM, false), (PMBM, true), (MBM, false)] {
            let scene = SmallScene::random(seed, is_driven);
            let mut log_evidence = 0.0;
            for trace in scene.traces(method) {
                let births = if method == MBM { BirthProcess::Bernoulli } else { BirthProcess::Poisson };
                let exact = ExactBayes::new(&scene, trace.scan, births);
                log_evidence += trace.result.log_likelihood;
                assert_near(log_evidence, exact.log_evidence, 1e-9);
                let cardinality = trace.result.cardinality.probabilities();
                for (count, &probability) in exact.cardinality.iter().enumerate() {
                    assert_near(*cardinality.get(count).unwrap_or(&0.0), probability, 1e-9);
                }
                assert_near(trace.result.balance.mass(), trace.result.cardinality.mean(), 1e-9);
                let posterior = &trace.after(Phase::Reduce).components;
                assert_near(posterior.iter().map(|one| one.weight * one.position.x).sum(), exact.moment, 1e-7);
                assert_near(trace.result.multi_bernoulli().unwrap().hypotheses.unwrap().dropped, 0.0, 1e-9);
            }
        }
    }
}

#[track_caller]
fn assert_same_scan(first: &Trace, second: &Trace) {
    assert_near(first.result.balance.mass(), second.result.balance.mass(), 1e-10);
    assert_near(first.result.balance.newborn, second.result.balance.newborn, 1e-10);
    assert_near(first.result.log_likelihood, second.result.log_likelihood, 1e-10);
    for (first, second) in first.result.detection_updates.iter().zip(&second.result.detection_updates) {
        assert_near(first.shares.existing, second.shares.existing, 1e-10);
        assert_near(first.shares.newborn, second.shares.newborn, 1e-10);
    }
}

/// The identities hold for any model, so these also try the sensors, a field of view and a clutter patch.
fn scenes_of_every_sensor(methods: [&str; 2], weight: f64) -> impl Iterator<Item = [Vec<Trace>; 2]> {
    let sensors = [
        "measures: Position(std: 8, x: (440, 560), y: (-60, 60))",
        "measures: RangeBearing(range_std: 5, bearing_std_deg: 1, range: (440, 560), bearing_deg: (80, 100))",
        "measures: Bearing(bearing_std_deg: 1, bearing_deg: (60, 120))",
        "measures: Line(std: 5, x: (400, 600))",
        "measures: Position(std: 8, x: (440, 520), y: (-60, 60)), field_of_view: true,
         blind_zones: [(centre: (500, 20), radius: 12)], clutter_patches: [(centre: (490, 0), radius: 20, clutter_per_scan: 0.5)]",
    ];
    let cases = sensors.into_iter().flat_map(|sensor| (0..4).map(move |seed| (sensor, seed)));
    cases.map(move |(sensor, seed)| {
        methods.map(|method| {
            let scene = preset(&format!(
                "(seed: {seed}, scans: 3, targets: [(position: (495, 0)), (position: (510, 8))],
                  sensor: ({sensor}, detection_probability: 0.8, clutter_per_scan: 0.5),
                  filters: [(method: {method}, mixture: {EXACT},
                             birth: Gaussians([(weight: {weight}, position: (500, 0), position_std: 12, velocity_std: 3)]))])"
            ));
            traces(&scene, 0)
        })
    })
}

#[test]
fn the_pmbm_is_the_pmb_in_the_first_two_scans() {
    for [mixture, marginal] in scenes_of_every_sensor([PMBM, "Pmb"], 0.4) {
        mixture.iter().zip(&marginal).take(2).for_each(|(first, second)| assert_same_scan(first, second));
    }
}

#[test]
fn the_mbm_is_the_lmb_in_the_first_scan() {
    for [mixture, marginal] in scenes_of_every_sensor([MBM, "Lmb"], 1.4) {
        assert_same_scan(&mixture[0], &marginal[0]);
    }
}

#[test]
fn the_lmb_is_mop_phd_with_the_exact_normaliser() {
    // A weight above 1 is split into two births.
    for weight in [0.4, 1.4] {
        for [lmb, mop] in scenes_of_every_sensor(["Lmb", "MopPhd(normaliser: Exact)"], weight) {
            lmb.iter().zip(&mop).for_each(|(first, second)| assert_same_scan(first, second));
        }
    }
}

#[test]
fn the_dropped_weight_is_that_of_the_children_beyond_the_limit() {
    let mut dropping = 0;
    for seed in 0..20 {
        let scene = SmallScene::random(seed, false);
        let all = scene.traces(MBM).remove(0);
        let few = scene.traces("Mbm(hypotheses: 2)").remove(0);
        let weights = Vec::from_iter(all.after(Phase::Update).hypotheses().iter().map(|child| child.weight));
        let kept: f64 = weights.iter().take(2).sum();
        assert_near(few.result.multi_bernoulli().unwrap().hypotheses.unwrap().dropped, 1.0 - kept, 1e-12);
        assert_near(few.after(Phase::Update).hypotheses()[0].weight, weights[0] / kept, 1e-12);
        assert_near(few.result.log_likelihood, all.result.log_likelihood, 1e-12);
        dropping += usize::from(weights.len() > 2);
    }
    assert!(dropping > 5);
}

#[test]
fn a_bernoulli_site_gives_one_target_in_a_scan_and_a_poisson_site_all() {
    let mut preset = changed("five-at-once", &["scans=4"]);
    let mut counts = vec![0.0; preset.filters.len()];
    const RUNS: usize = 10;
    for run_number in 1..=RUNS {
        preset.run = run_number;
        for (count, outcome) in counts.iter_mut().zip(run(&preset)) {
            *count += outcome.records[2].estimates.len() as f64 / RUNS as f64;
        }
    }
    let [pmb, lmb, pmbm, mbm] = counts[..] else { panic!("four filters") };
    assert!(pmb > 4.0 && pmbm > 4.0, "{counts:?}");
    // In three scans, the site has had three births.
    assert!((1.0..=3.0).contains(&lmb) && (1.0..=3.0).contains(&mbm), "{counts:?}");
}

#[test]
fn a_birth_density_is_refused_with_the_rule_to_use() {
    for method in ["Lmb", "Mbm()"] {
        for birth in ["MeasurementDriven()", "Learned()", "Uniform()"] {
            let text = format!("(filters: [(method: {method}, birth: {birth})])");
            let error = Preset::parse(&text, "test").unwrap_err().to_string();
            assert!(error.contains("filters[0].birth") && error.contains("Reuter"), "{error}");
            let advice = error.split("Use ").nth(1).unwrap().split(", which").next().unwrap();
            preset(&text.replace(birth, advice));
        }
    }
}

#[test]
fn a_scan_that_is_too_large_gets_fewer_hypotheses_and_a_warning() {
    let crowded = preset(
        "(scans: 1, sensor: (measures: Position(std: 10, x: (-50, 50), y: (-50, 50)), clutter_per_scan: 300),
          filters: [(method: Mbm(hypotheses: 100000), birth: Gaussians([(weight: 299.5, position_std: 30)]))])",
    );
    let trace = traces(&crowded, 0).remove(0);
    assert!(trace.result.warnings.contains(&Warning::HypothesesThinned));
    assert!((1..100_000).contains(&trace.after(Phase::Update).hypotheses().len()));
}
