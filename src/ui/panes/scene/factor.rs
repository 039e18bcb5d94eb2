//! For targets on a line: the factor by which the PHD update multiplies the predicted intensity.

use crate::base::words::rounded;
use crate::engine::inspect::predicted_measurement::PredictedMeasurement;
use crate::engine::numeric::algebra::Point;
use crate::figure::palette::Ink;
use crate::figure::plot::{CurveLabel, Figure, Series, Style};
use crate::lesson::StepPicture;
use crate::ui::state::workbench::Workbench;

/// The axis reaches this many times as high as the curve, to leave room for the labels on its peaks.
const LABEL_ROOM: f64 = 1.2;
/// More labels than this would cover each other on a phone.
const MOST_LABELLED: usize = 4;

/// 1 − p_D + Σ p_D g(z|x) / L(z), at the places at which the plot of the `intensity` has values.
pub fn figure(bench: &Workbench, intensity: &Figure) -> Option<Figure> {
    let slot = bench.focused_slot().filter(|_| bench.picture == Some(StepPicture::FactorCurve))?;
    let trace = slot.newest_trace()?;
    let sensor = &trace.config.as_deref().or(slot.config())?.model.sensor;
    let detections = &trace.observation.detections;
    let factor = |x: f64| {
        let target = PredictedMeasurement::of_point(1.0, Point::new(x, 0.0), sensor, trace.observation.sensor_position);
        let mut sum = target.missed();
        for (&z, update) in detections.iter().zip(&trace.result.detection_updates) {
            // The update ignores a detection that nothing could have caused.
            if update.support.total() > 0.0 {
                sum += target.support(target.distance_squared(z, sensor)) / update.support.total();
            }
        }
        sum
    };
    let points = Vec::from_iter(intensity.series.first()?.points.iter().map(|&[x, _]| [x, factor(x)]));
    let highest = points.iter().map(|point| point[1]).fold(0.0, f64::max);
    let (low, high) = intensity.x_range?;
    let mut labels = Vec::new();
    if !bench.is_question_open && detections.len() <= MOST_LABELLED {
        for z in detections.iter().filter(|z| (low..=high).contains(&z.x)) {
            let height = factor(z.x);
            labels.push(CurveLabel { text: format!("× {}", rounded(height)), ink: Ink::Truth, point: [z.x, height] });
        }
    }
    Some(Figure {
        title: "the factor of the update".to_owned(),
        x_label: intensity.x_label.clone(),
        y_label: "Factor".to_owned(),
        x_range: intensity.x_range,
        is_continuous: true,
        least_top: LABEL_ROOM * highest,
        series: vec![Series::new("Factor of the update", Ink::Truth, Style::Line, points)],
        labels,
        ..Figure::default()
    })
}
