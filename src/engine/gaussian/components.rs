//! A list of weighted Gaussians, with the prediction and birth steps that every mixture method shares.

use std::f64::consts::TAU;

use nalgebra::Matrix2;

use crate::context::ScanContext;
use crate::inspect::Inspect;
use crate::inspect::snapshot::{ComponentView, Fate, Origin, Role, Snapshot};
use crate::inspect::truth_index::TruthIndex;
use crate::model::birth::{BirthTerm, Placement};
use crate::model::{Factors, FieldOfView, SensorModel, Visibility};
use crate::numeric::algebra::{self, Bounds, Covariance, Gaussian, Point, State, VX, VY, X, Y};
use crate::numeric::elementary::square;
use crate::numeric::ellipsoid::Ellipsoid;
use crate::numeric::simd::elementary::exponentiate;
use crate::output::{Extraction, Tag, Unseen, Warning};

/// One term w N(x; m, P) of a Gaussian mixture.
#[derive(Clone, Copy, Debug)]
pub struct Component<const N: usize> {
    pub weight: f64,
    pub gaussian: Gaussian<N>,
    pub tag: Tag,
    pub newborn: bool,
    pub origin: Origin,
    /// The parts of its weight that the last update left out of view. The Gaussian itself does not show them
    /// well, since a missed detection thins only what is in view.
    pub unseen: Unseen,
    /// The part of its weight that was in view when it was reported, or that was born at a detection.
    pub seen: f64,
}

/// A Gaussian mixture.
#[derive(Clone, Default)]
pub struct Components<const N: usize> {
    pub list: Vec<Component<N>>,
    /// Measurement-driven newborn, one for each detection. They wait here since they take no part in the gated likelihoods.
    pub at_detections: Vec<Component<N>>,
    /// What the last reduction did, in a traced scan.
    pub fates: Vec<Fate>,
}

impl<const N: usize> Components<N> {
    pub fn mass(&self) -> f64 {
        self.list.iter().fold(0.0, |sum, component| sum + component.weight)
    }

    pub fn start(&mut self, context: &mut ScanContext<'_>) {
        for site in &context.model.initial {
            let gaussian = site.gaussian().in_state(&context.model.motion);
            let component = Component::new(site.weight, gaussian, context.labels.new_tag(), Origin::Survived);
            self.list.push(Component { unseen: context.view.unseen(&gaussian), ..component });
        }
    }

    /// Vo 2003, eq. 5 without the births: w → p_S w, N(m, P) → N(F m, F P Fᵀ + Q), and a spawned copy of each.
    pub fn predict(&mut self, context: &mut ScanContext<'_>) {
        let (model, earlier, balance) = (context.model, context.earlier_sensor_position, &mut context.result.balance);
        let (noise, view) = (model.motion.noise(), FieldOfView::new(&model.sensor, earlier));
        self.fates.clear();
        for index in 0..self.list.len() {
            let Component { weight, mut gaussian, tag, unseen, seen, .. } = self.list[index];
            // Without a field of view, a blind zone only hides.
            let unseen = if model.sensor.field_of_view { unseen } else { Unseen::default() };
            let survival = model.survival.followed(algebra::position(&gaussian.mean), unseen);
            if unseen.outside > 0.0 && model.survival.while_outside == 0.0 {
                gaussian = without_outside(&gaussian, unseen.outside, &view);
            }
            let gaussian = model.motion.predict(&gaussian, &noise);
            balance.previous += weight;
            balance.deaths += (1.0 - survival) * weight;
            self.list[index] = Component { seen, ..Component::new(survival * weight, gaussian, tag, Origin::Survived) };
            if let Some(spawning) = model.spawning {
                let weight = spawning.per_target * weight * unseen.in_view();
                let gaussian = Gaussian { covariance: gaussian.covariance + spawning.spread(), ..gaussian };
                balance.spawns += weight;
                self.list.push(Component::new(weight, gaussian, context.labels.new_tag(), Origin::Spawned));
            }
        }
    }

    /// Warns if the sensor is far from linear over a fixed birth Gaussian or a track. Faint ones that clutter has left
    /// beside the sensor do not count.
    pub fn check_linearisation(&self, context: &mut ScanContext<'_>) {
        let (sensor, place) = (&context.model.sensor, context.observation.sensor_position);
        let has_fixed_births = context.births.placement == Placement::Gaussians;
        let fails = |Component { weight, gaussian, newborn, .. }: &Component<N>| {
            *weight > if has_fixed_births && *newborn { 0.0 } else { Extraction::THRESHOLD }
                && !sensor.is_nearly_linear(algebra::position(&gaussian.mean), &gaussian.position_covariance(), place)
        };
        if sensor.measures.has_bearing() && self.list.iter().any(fails) {
            context.result.warn(Warning::Linearisation);
        }
    }

    pub fn birth(&mut self, context: &mut ScanContext<'_>) {
        self.birth_in_parts(context, |_| 1);
    }

    /// The same, with each term as this many equal Gaussians.
    pub fn birth_in_parts(&mut self, context: &mut ScanContext<'_>, parts: impl Fn(&BirthTerm) -> usize) {
        let (model, births) = (context.model, context.births);
        for term in &births.terms {
            let Some(gaussian) = term.in_state(&model.sensor, &model.motion) else { continue };
            if births.has_density() {
                let origin = Origin::BornAt { detection: self.at_detections.len() as u32 };
                let newborn = Component::new(term.weight, gaussian, context.labels.new_tag(), origin);
                self.at_detections.push(Component { unseen: context.view.unseen(&gaussian), seen: 1.0, ..newborn });
            } else {
                let parts = parts(term);
                let part =
                    |_| Component::new(term.weight / parts as f64, gaussian, context.labels.new_tag(), Origin::Born);
                self.list.extend((0..parts).map(part));
            }
        }
    }
}

/// What is left of a Gaussian when this share of it, which lies outside the field of view, is given up.
fn without_outside<const N: usize>(gaussian: &Gaussian<N>, share: f64, view: &FieldOfView<'_>) -> Gaussian<N> {
    let integral = view.integrate(gaussian);
    let kept = (1.0 - share / integral.share(Visibility::Outside, Factors::ONE)).max(0.0);
    integral.moment_match(gaussian, Factors { outside: kept, ..Factors::ONE })
}

impl<const N: usize> Component<N> {
    pub fn new(weight: f64, gaussian: Gaussian<N>, tag: Tag, origin: Origin) -> Self {
        let newborn = matches!(origin, Origin::Born | Origin::BornAt { .. } | Origin::Started { .. });
        Self { weight, gaussian, tag, newborn, origin, unseen: Unseen::default(), seen: 0.0 }
    }

    /// The part of its weight that may give estimates: what is in view, or was.
    ///
    /// No miss thins the births in a blind zone. So they add up, and would be reported without any detection.
    pub fn reportable_share(&self) -> f64 {
        self.unseen.in_view().max(self.seen).min(1.0)
    }

    /// One component with the weight, mean and covariance of the parts, and otherwise like `self`.
    /// The weights must have a positive sum.
    pub fn matching<'a>(&self, parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let weight: f64 = parts.clone().map(|part| part.weight).sum();
        let gaussian = Gaussian::matching(parts.clone().map(|part| (part.weight, &part.gaussian)));
        let seen = parts.clone().map(|part| part.weight * part.seen).sum::<f64>() / weight;
        let unseen = Unseen::total(parts.map(|part| (part.weight / weight, part.unseen)));
        Self { weight, gaussian, unseen, seen, ..*self }
    }

    /// The regression of the velocity on the position.
    fn velocity_slope(&self) -> Matrix2<f64> {
        let entry = |row: usize, column: usize| self.gaussian.covariance.get((row, column)).copied();
        let cross = Matrix2::from_fn(|row, column| entry(2 * row + 1, 2 * column).unwrap_or(0.0));
        // On a line there is no y, and any variance will do for it.
        let spread = Matrix2::from_fn(|row, column| entry(2 * row, 2 * column).unwrap_or(f64::from(row == column)));
        spread.try_inverse().map_or(Matrix2::zeros(), |inverse| cross * inverse)
    }

    pub fn view(&self) -> ComponentView {
        let mean = &self.gaussian.mean;
        ComponentView {
            weight: self.weight,
            position: algebra::position(mean),
            velocity: algebra::velocity(mean),
            spread: self.gaussian.position_covariance(),
            velocity_slope: self.velocity_slope(),
            whole: self.gaussian.resized(),
            newborn: self.newborn,
            origin: self.origin,
            role: Role::Intensity,
            tag: self.tag,
        }
    }
}

impl<const N: usize> Inspect for Components<N> {
    fn snapshot(&self) -> Snapshot {
        let components = self.list.iter().chain(&self.at_detections).map(Component::view).collect();
        Snapshot { components, fates: self.fates.clone(), ..Snapshot::default() }
    }

    fn smoothed_densities(&self, at: &TruthIndex<'_>, kernel_width: f64) -> Option<Vec<f64>> {
        let (mut mass, mut densities) = (0.0, vec![0.0; at.targets.len()]);
        // The exponentials are taken a batch at a time, in vectors.
        const BATCH: usize = 256;
        let (mut peaks, mut factors) = (Vec::with_capacity(2 * BATCH), Vec::with_capacity(2 * BATCH));
        let mut add_terms = |peaks: &mut Vec<(usize, f64)>, factors: &mut Vec<f64>| {
            exponentiate(factors);
            peaks
                .drain(..)
                .zip(factors.drain(..))
                .for_each(|((index, peak), factor)| densities[index] += peak * factor);
        };
        for Component { weight, gaussian, .. } in self.list.iter().filter(|component| !component.newborn) {
            mass += weight;
            let variance = |axis: usize| gaussian.covariance.get((axis, axis)).copied().unwrap_or(0.0);
            let reach = Point::new(variance(X), variance(Y)).map(|own| (200.0 * (own + square(kernel_width))).sqrt());
            // For a truth without a velocity, and with one.
            let mut kernels = [None; 2];
            at.visit::<N>(Bounds::around(algebra::position(&gaussian.mean), reach), |index, target| {
                let has_velocity = target.velocity.is_some();
                let compared = |axis: usize| axis <= VY && (has_velocity || (axis != VX && axis != VY));
                // An axis that is left out gets the variance whose density at zero is 1.
                let smoothed = |row, column| match (compared(row) && compared(column), row == column) {
                    (true, true) => gaussian.covariance[(row, column)] + square(kernel_width),
                    (true, false) => gaussian.covariance[(row, column)],
                    (false, true) => 1.0 / TAU,
                    (false, false) => 0.0,
                };
                let (ellipsoid, volume) = kernels[usize::from(has_velocity)].get_or_insert_with(|| {
                    let ellipsoid = Ellipsoid::new(&Covariance::<N>::from_fn(smoothed));
                    (ellipsoid, ellipsoid.volume() * State::<N>::repeat(TAU).product().sqrt())
                });
                let truth: State<N> = algebra::state(target.position, target.velocity.unwrap_or_default(), 0.0);
                let offset =
                    State::<N>::from_fn(|axis, _| if compared(axis) { truth[axis] - gaussian.mean[axis] } else { 0.0 });
                if *volume > 0.0 {
                    peaks.push((index, weight / *volume));
                    factors.push(-0.5 * ellipsoid.distance_squared(&offset));
                }
            });
            if peaks.len() >= BATCH {
                add_terms(&mut peaks, &mut factors);
            }
        }
        add_terms(&mut peaks, &mut factors);
        (mass > 0.0).then(|| densities.iter().map(|density| density / mass).collect())
    }

    fn unseen(&self, _: &SensorModel, _: Point) -> Unseen {
        Unseen::total(self.list.iter().map(|component| (component.weight, component.unseen)))
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.list) + size_of_val(&*self.fates)
    }
}
