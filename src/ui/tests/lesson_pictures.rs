//! The pictures of the built-in lessons show what their sentences say.

use egui::{Rect, Role, Shape, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use super::stage::{PHONE, start};
use crate::engine::output::{Phase, Warning};
use crate::figure::palette::Ink;
use crate::figure::plot::{Figure, Series};
use crate::homework::Answer;
use crate::lesson::{Lesson, Space};
use crate::ui::panes::scene::{curve, factor};

fn asked(lesson: &str, step: usize) -> Window {
    start(Lesson::load(lesson.as_ref()).unwrap(), step)
}

/// It has played to its end.
fn answered(lesson: &str, step: usize) -> Window {
    let mut window = asked(lesson, step);
    let app = window.app();
    app.panes.lesson.as_mut().unwrap().go_to_place(step - 1, Answer::Skipped, &mut app.bench);
    window.until(|window| !window.0.state().bench.is_revealing());
    window.settle();
    window
}

fn curves(window: &mut Window) -> Figure {
    curve::figure(&window.app().bench).unwrap()
}

fn series<'a>(figure: &'a Figure, name: &str) -> &'a Series {
    figure.series.iter().find(|series| series.name == name).unwrap()
}

fn labels(figure: &Figure) -> Vec<&str> {
    figure.labels.iter().map(|label| label.text.as_str()).collect()
}

#[test]
fn the_intensity_has_its_true_peak_and_each_detection_its_probability() {
    let figure = curves(&mut answered("many-targets", 8));
    let peak = series(&figure, "Intensity D").points.iter().find(|point| point[0] == -70.0).unwrap();
    // The weight is 0.99, and the variance is 9 + 1 + 1 / 4.
    assert!((peak[1] - 0.99 / (std::f64::consts::TAU * 10.25).sqrt()).abs() < 1e-12);
    let label_at = |x: f64| &*figure.labels.iter().find(|label| label.point[0] == x).unwrap().text;
    assert_eq!([label_at(-70.0), label_at(-35.0)], ["0.82", "0.00"]);
}

#[test]
fn the_kalman_filters_stand_beside_the_phd_filter() {
    let window = answered("many-targets", 9);
    let kalman = window.place_of("Scene of One Kalman filter");
    let phd = window.place_of("Scene of PHD filter");
    assert!((kalman.size() - phd.size()).length() < 1.0 && !kalman.intersects(phd), "{kalman} and {phd}");
    let painted = window.painted();
    let names = Vec::from_iter(painted.iter().filter(|(text, _)| text.starts_with("Filter of")));
    assert!(!names.is_empty() && names.iter().all(|(_, place)| kalman.contains_rect(*place)));
    assert!(!window.shows("No filter"));
}

#[test]
fn the_causes_of_a_detection_add_up_to_its_total() {
    assert_eq!(labels(&curves(&mut asked("the-recursion", 8))), [""; 0]);
    let figure = curves(&mut answered("the-recursion", 8));
    assert_eq!(labels(&figure), ["0.00354", "0.0279", "0.0514"]);
    let [blue, orange, sum] = ["Persistent", "Newborn", "Sum L(z)"].map(|name| &series(&figure, name).points);
    for ((blue, orange), sum) in blue.iter().zip(orange).zip(sum) {
        assert!((0.02 + blue[1] + orange[1] - sum[1]).abs() < 1e-15);
    }
}

#[test]
fn flat_births_turn_into_gaussians_at_the_update() {
    let before = curves(&mut asked("measurement-driven-birth", 3));
    let births = series(&before, "Births γ");
    assert!(births.ink == Ink::Newborn && births.points.iter().all(|point| (point[1] - 0.005).abs() < 1e-15));
    assert!(before.series.iter().all(|series| series.name != "Newborn Gaussians"));

    let after = curves(&mut answered("measurement-driven-birth", 3));
    assert_eq!(labels(&after), ["w = 0.143"; 3]);
    let bell = &series(&after, "Newborn Gaussians").points;
    let area = (bell[1][0] - bell[0][0]) * bell.iter().map(|point| point[1]).sum::<f64>();
    assert!((area - 1.0 / 7.0).abs() < 1e-6, "{area}");
}

#[test]
fn measurement_driven_births_have_no_ellipses_before_the_update() {
    let mut window = answered("choosing-births", 4);
    let ellipses = |window: &Window| {
        let panel = window.place_of("Scene of Measurement-driven");
        let is_ellipse = |shape: &Shape| match shape {
            Shape::Path(path) => path.points.len() > 8 && panel.contains(path.points[0]),
            _ => false,
        };
        window.0.output().shapes.iter().filter(|clipped| is_ellipse(&clipped.shape)).count()
    };
    assert_eq!(ellipses(&window), 0);
    window.app().bench.phase = Phase::Update;
    window.settle();
    let detections = window.app().bench.current_scan().unwrap().observation.detections.len();
    assert_eq!(ellipses(&window), detections);
}

#[test]
fn the_plotted_factor_turns_the_prediction_into_the_posterior() {
    let mut window = answered("unseen-target", 1);
    assert!(window.place_of("Plot of the factor").bottom() < window.place_of("Plot of the intensity").top());
    let intensity = curves(&mut window);
    let factor = factor::figure(&window.app().bench, &intensity).unwrap();
    let before = &series(&intensity, "Before the update").points;
    let after = &series(&intensity, "Intensity D").points;
    assert_eq!(factor.series[0].points.len(), after.len());
    for ((factor, before), after) in factor.series[0].points.iter().zip(before).zip(after) {
        assert!((factor[1] * before[1] - after[1]).abs() < 1e-9, "at {}", after[0]);
    }
}

#[test]
fn no_label_covers_a_target_in_a_small_panel() {
    for (lesson, step) in [("missed-detection", 5), ("unseen-target", 2), ("pmb", 1)] {
        let mut window = answered(lesson, step);
        for size in [vec2(1280.0, 720.0), PHONE] {
            window.resize(size);
            let panel = window.place_of("Scene of");
            let targets = window.app().bench.current_scan().unwrap().targets().to_vec();
            let painted = window.painted();
            assert!(painted.iter().any(|(text, place)| text.starts_with("w ") && panel.contains_rect(*place)));
            for target in targets {
                let dot = Rect::from_center_size(window.at(target.position.x, target.position.y), vec2(5.0, 5.0));
                let cover = painted.iter().find(|(_, place)| panel.contains_rect(*place) && place.intersects(dot));
                assert_eq!(cover, None, "{lesson} at {size}");
            }
        }
    }
}

#[test]
fn a_warning_sign_means_what_its_step_says() {
    for (step, warning) in [(4, Warning::Linearisation), (6, Warning::BirthMerged)] {
        let mut window = answered("covering-everything", step);
        assert!(window.shows("sign ⚠") && window.shows(", ⚠ scan"));
        assert_eq!(window.app().bench.stepper.slots[0].newest_trace().unwrap().result.warnings, [warning]);
    }
}

#[test]
fn a_checkbox_switches_to_measurement_space() {
    let mut window = answered("arcs", 2);
    window.0.get_by_role_and_label(Role::CheckBox, "Show measurement space").click();
    window.settle();
    assert_eq!(window.app().bench.space, Space::Measurement);
}

#[test]
fn the_table_of_scores_fits_under_its_task() {
    let window = answered("choosing-births", 7);
    let last_row = window.0.get_all_by_label("The last scan's detections").next_back().unwrap().rect();
    assert!(last_row.top() > window.place_of("Delay (scans)").bottom());
    assert!(last_row.bottom() < window.place_of("Next").top());
}

#[test]
fn no_target_has_been_at_the_fourth_learned_place() {
    let mut window = answered("learned-births", 1);
    let scans = &window.app().bench.stepper.scenario().unwrap().scans[..150];
    let places = Vec::from_iter(scans.iter().flat_map(|scan| scan.targets()).map(|target| target.position));
    // The box is that of the lesson's value `stray`.
    let is_there = |x: f64, y: f64| (400.0..700.0).contains(&x) && (450.0..700.0).contains(&y);
    assert!(!places.is_empty() && !places.iter().any(|place| is_there(place.x, place.y)));
}
