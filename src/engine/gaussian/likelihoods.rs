//! The likelihood of each detection under each Gaussian that is near it.

use super::components::{Component, Components};
use super::kalman::{Correction, Innovation};
use crate::association::clusters::Link;
use crate::association::clusters::PAIR_LIMIT;
use crate::association::grid::DetectionGrid;
use crate::config::method::KalmanUpdate;
use crate::context::ScanContext;
use crate::inspect::predicted_measurement::PredictedMeasurement;
use crate::inspect::snapshot::Origin;
use crate::model::{Factors, SensorKind, SensorModel, ViewIntegral};
use crate::numeric::algebra::{Measurement, Point, position};
use crate::numeric::elementary::ln_1p;
use crate::numeric::simd::elementary::exponentiate;
use crate::output::{DetectionUpdate, Failure, MissedMass};

/// The squared Mahalanobis distance beyond which a pair is left out.
#[derive(Clone, Copy)]
pub struct Gate(pub f64);

impl Gate {
    const OPEN: Self = Self(SensorModel::UNDERFLOW);

    /// The χ² quantile that a target's own detection stays within with this probability.
    pub fn new(probability: f64, measures: SensorKind) -> Self {
        if probability >= 1.0 {
            return Self::OPEN;
        }
        let two_axes = -2.0 * ln_1p(-probability);
        if measures.axes().len() == 2 {
            return Self(two_axes);
        }
        let (mut low, mut high) = (0.0, two_axes);
        for _ in 0..50 {
            let middle: f64 = (low + high) / 2.0;
            if libm::erf((middle / 2.0).sqrt()) < probability { low = middle } else { high = middle }
        }
        Self(high)
    }
}

/// q(z) = N(z; ẑ, S) for each pair of a Gaussian and a detection within the gate.
#[derive(Default)]
pub struct GatedLikelihoods<const N: usize> {
    /// One for each component.
    pub innovations: Vec<Innovation<N>>,
    /// One for each component, if the sensor cannot see everywhere.
    view_integrals: Vec<ViewIntegral>,
    /// The chance that each component is detected.
    pub detection_probabilities: Vec<f64>,
    /// Component, detection and N(z; ẑ, S), in the order of the components.
    pub links: Vec<Link>,
    /// −½ rᵀ S⁻¹ r of each link, so that all exponentials are taken in one pass.
    exponents: Vec<f64>,
    grid: DetectionGrid,
}

impl<const N: usize> GatedLikelihoods<N> {
    pub fn fill(
        &mut self,
        components: &Components<N>,
        context: &ScanContext<'_>,
        gate: Gate,
        update: KalmanUpdate,
    ) -> Result<(), Failure> {
        let (sensor, seen) = (&context.model.sensor, context.observation);
        self.grid.fill(sensor, &seen.detections);
        self.innovations.clear();
        self.view_integrals.clear();
        self.detection_probabilities.clear();
        self.links.clear();
        self.exponents.clear();
        for Component { gaussian, .. } in &components.list {
            self.innovations.push(Innovation::new(gaussian, sensor, seen.sensor_position, update));
            self.detection_probabilities
                .push(sensor.detection_probability_at(position(&gaussian.mean), seen.sensor_position));
        }
        for (row, innovation) in self.innovations.iter().enumerate() {
            let reach: Point = innovation.covariance.diagonal().map(|variance| (gate.0 * variance).sqrt());
            self.grid.visit(innovation.predicted, reach, |column| {
                let distance =
                    innovation.distance_squared(sensor.residual(seen.detections[column], innovation.predicted));
                if distance <= gate.0 {
                    self.links.push(Link { row, column, value: innovation.peak });
                    self.exponents.push(-0.5 * distance);
                }
            });
            if self.links.len() > PAIR_LIMIT {
                return Err(Failure::TooManyPairs(PAIR_LIMIT));
            }
        }
        exponentiate(&mut self.exponents);
        self.links.iter_mut().zip(&self.exponents).for_each(|(link, factor)| link.value *= factor);
        Ok(())
    }

    /// Replaces p_D at the mean by its integral over the Gaussian: over the prediction for the chance of a detection,
    /// and over the Kalman posterior for the support of each detection.
    pub fn restrict_to_view(&mut self, components: &Components<N>, context: &ScanContext<'_>) {
        if context.view.is_open() {
            return;
        }
        self.view_integrals.extend(components.list.iter().map(|component| context.view.integrate(&component.gaussian)));
        for (row, component) in components.list.iter().enumerate() {
            self.detection_probabilities[row] = self.view_integrals[row].in_view() * in_plain_view(component, context);
        }
        let mut links = std::mem::take(&mut self.links);
        links.retain(|link| self.detection_probabilities[link.row] > 0.0);
        for link in links.iter_mut().filter(|link| self.view_integrals[link.row].is_cut()) {
            let prior = &components.list[link.row].gaussian;
            let correction = self.innovations[link.row].correction(&prior.covariance, &context.model.sensor);
            let posterior = correction.apply(prior, self.residual(link, context));
            link.value *= context.view.integrate(&posterior).in_view() / self.view_integrals[link.row].in_view();
        }
        self.links = links;
    }

    fn residual(&self, link: &Link, context: &ScanContext<'_>) -> Measurement {
        context.model.sensor.residual(context.observation.detections[link.column], self.innovations[link.row].predicted)
    }

    /// A component given that it was missed, with a new weight. Near an edge it moves towards what is hidden.
    #[inline]
    pub fn missed(&self, row: usize, prior: &Component<N>, weight: f64, context: &ScanContext<'_>) -> Component<N> {
        let missed = Component { weight, origin: Origin::Missed { parent: row as u32 }, ..*prior };
        let Some(integral) = self.view_integrals.get(row) else { return missed };
        let factors = Factors { in_view: 1.0 - in_plain_view(prior, context), ..Factors::ONE };
        let gaussian = integral.moment_match(&prior.gaussian, factors);
        Component { gaussian, unseen: integral.unseen(factors), ..missed }
    }

    /// A component given that it gave the link's detection, with a new weight: the part of the Kalman update in view.
    #[inline]
    pub fn detected(
        &self,
        link: &Link,
        prior: &Component<N>,
        correction: &Correction<N>,
        weight: f64,
        context: &ScanContext<'_>,
    ) -> Component<N> {
        let mut gaussian = correction.apply(&prior.gaussian, self.residual(link, context));
        if self.view_integrals.get(link.row).is_some_and(ViewIntegral::is_cut) {
            gaussian = context.view.integrate(&gaussian).moment_match(&gaussian, Factors::DETECTED);
        }
        let origin = Origin::Detected { parent: link.row as u32, detection: link.column as u32 };
        Component { weight, gaussian, origin, ..*prior }
    }

    /// p_D w N(z; ẑ, S).
    pub fn support_of(&self, link: &Link, components: &Components<N>) -> f64 {
        self.detection_probabilities[link.row] * components.list[link.row].weight * link.value
    }

    /// Beard, eq. 14: support(z) = Σ p_D w N(z; ẑ, S) + B.
    pub fn support(&self, components: &Components<N>, context: &mut ScanContext<'_>) -> MissedMass {
        self.support_by(components, context, |index| components.list[index].newborn)
    }

    /// The same, with a rule for which components' support counts as a newborn's.
    pub fn support_by(
        &self,
        components: &Components<N>,
        context: &mut ScanContext<'_>,
        is_newborn: impl Fn(usize) -> bool,
    ) -> MissedMass {
        if context.tracing {
            context.predictions = self.predictions(components, context, &is_newborn);
        }
        let detection_updates = &mut context.result.detection_updates;
        for (detection, DetectionUpdate { support, .. }) in detection_updates.iter_mut().enumerate() {
            (support.existing, support.newborn) = (0.0, context.births.density(detection));
        }
        for link in &self.links {
            let support = &mut detection_updates[link.column].support;
            let cause = if is_newborn(link.row) { &mut support.newborn } else { &mut support.existing };
            *cause += self.support_of(link, components);
        }
        let mut missed = MissedMass::default();
        for (component, probability) in components.list.iter().zip(&self.detection_probabilities) {
            missed.add((1.0 - probability) * component.weight, component.newborn);
        }
        missed
    }

    fn predictions(
        &self,
        components: &Components<N>,
        context: &ScanContext<'_>,
        is_newborn: impl Fn(usize) -> bool,
    ) -> Vec<PredictedMeasurement> {
        let (sensor, place) = (&context.model.sensor, context.observation.sensor_position);
        let prediction = |(index, innovation): (usize, &Innovation<N>)| {
            let component = &components.list[index];
            let of_mean =
                PredictedMeasurement::of_point(component.weight, position(&component.gaussian.mean), sensor, place);
            PredictedMeasurement {
                newborn: is_newborn(index),
                in_view: context.view.integrate(&component.gaussian).in_view(),
                predicted: innovation.predicted,
                covariance: innovation.covariance,
                ..of_mean
            }
        };
        self.innovations.iter().enumerate().map(prediction).collect()
    }

    /// The indices of each component's links, for the components in order.
    pub fn links_by_component(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let mut end = 0;
        (0..self.innovations.len()).map(move |row| {
            let start = end;
            end += self.links[start..].iter().take_while(|link| link.row == row).count();
            start..end
        })
    }
}

/// The p_D at a component's mean, if nothing hides it.
fn in_plain_view<const N: usize>(component: &Component<N>, context: &ScanContext<'_>) -> f64 {
    let place = position(&component.gaussian.mean);
    context.model.sensor.detection_probability_in_view(place, context.observation.sensor_position)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gates_are_the_tabulated_chi_square_quantiles() {
        assert!((Gate::new(0.99, SensorKind::Bearing).0 - 6.6349).abs() < 1e-4);
        assert!((Gate::new(0.99, SensorKind::Position).0 - 9.2103).abs() < 1e-4);
    }
}
