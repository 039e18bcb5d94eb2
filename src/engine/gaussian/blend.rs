//! The JPDA update of one Gaussian: its missed and detected forms, merged (Granström, eq. 22).

use super::components::Component;
use super::kalman::Innovation;
use crate::algebra::Gaussian;
use crate::cluster::Link;
use crate::recursion::Step;
use crate::snapshot::Origin;

/// `missed` is the probability that the component exists and was missed, and each link's value that it exists and gave
/// that detection. Their sum, which must be above zero, is the new weight.
pub fn blend<const N: usize>(
    parent: usize,
    prior: &Component<N>,
    innovation: &Innovation<N>,
    missed: f64,
    links: &[Link],
    step: &Step<'_>,
) -> Component<N> {
    let gaussian = if links.is_empty() {
        prior.gaussian
    } else {
        let sensor = &step.model.sensor;
        let correction = innovation.correction(&prior.gaussian.covariance, sensor);
        let detected = links.iter().map(|link| {
            let residual = sensor.residual(step.observation.detections[link.column], innovation.predicted);
            (link.value, correction.apply(&prior.gaussian, residual))
        });
        let forms: Vec<_> = [(missed, prior.gaussian)].into_iter().chain(detected).collect();
        Gaussian::matching(forms.iter().map(|(weight, form)| (*weight, form)))
    };
    let likeliest = links.iter().max_by(|a, b| a.value.total_cmp(&b.value)).filter(|link| link.value > missed);
    Component {
        weight: existence(missed, links),
        gaussian,
        origin: Origin::Associated { parent: parent as u32, detection: likeliest.map(|link| link.column as u32) },
        ..*prior
    }
}

pub fn existence(missed: f64, links: &[Link]) -> f64 {
    (missed + links.iter().map(|link| link.value).sum::<f64>()).min(1.0)
}
