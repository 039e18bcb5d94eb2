//! Selecting things, and reading what the inspector and the plots say of them.

use egui::{Key, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::base::words::rounded;
use crate::engine::metric::Quantity;
use crate::engine::output::Phase;
use crate::tests::{changed, preset, run};
use crate::ui::panes::plots;
use crate::ui::state::action::Action;
use crate::ui::state::pane::Pane;
use crate::ui::state::selection::Selection;

/// One target, which leaves its birth Gaussian and is missed from scan 6 to 8.
const LOST: &str = r#"(
    scans: 10, view: (scan: 10), targets: [(name: "A", position: (-300, 0), velocity: (60, 0))],
    sensor: (detection_probability: 1, clutter_per_scan: 0),
    what_if: [RemoveAll(scan: 6), RemoveAll(scan: 7), RemoveAll(scan: 8)],
    filters: [(birth: Gaussians([(position: (-300, 0), velocity: (60, 0))]), assume: (detection_probability: 0.99, clutter_per_scan: 10))],
)"#;

#[test]
fn a_verdict_leads_to_the_scan_where_the_target_was_lost() {
    let mut window = Window::new(preset(LOST));
    window.app().bench.selection = Some(Selection::Target("A".into()));
    window.settle();
    assert!(window.shows("Lost at scan 6, where it was not detected") && window.shows("nearest birth Gaussian"));
    window.click("Go to scan 6, where it was lost");
    assert!(window.app().bench.scan == 6 && window.shows("The weight kept for the miss"));
}

#[test]
fn a_pmb_track_stays_selected_and_a_detection_lists_its_tracks() {
    let mut window = Window::new(changed("one-target", &["filters[0].method=Pmb", "sensor.detection_probability=1"]));
    assert!(window.shows("undetected") && window.shows("New tracks: +"));
    let estimate = window.app().bench.stepper.slots[0].records()[7].estimates[0];
    window.act(Action::Toggle(crate::lesson::Layer::Truth));
    window.act(Action::Toggle(crate::lesson::Layer::Detections));
    window.click_at(window.at(estimate.position.x, estimate.position.y));
    assert_eq!(window.app().bench.selection, Some(Selection::Track { filter: 0, label: estimate.label }));
    assert!(window.shows("It gave the detection of target A") && window.shows("so the track is reported"));
    window.key(Key::ArrowDown);
    let survived = rounded(0.95 * estimate.weight);
    assert!(window.shows(&format!("Its probability of existence is {survived}.")) && !window.shows("It gave"));

    let provenance = crate::engine::scan::Provenance::Target("A".into());
    let bench = &mut window.app().bench;
    (bench.phase, bench.selection) = (Phase::Update, Some(Selection::Detection { scan: 9, provenance }));
    window.settle();
    assert!(window.shows(&format!("From track {}", estimate.label)));
}

#[test]
fn the_running_likelihood_prefers_the_true_birth_sites_and_distrusts_births_that_peek() {
    let mut sites = changed("four-sites", &["scans=40", "view=(scan: 40)"]);
    sites.filters.truncate(3);
    let others = [
        r#"filters[1]=(name: "Everywhere", birth: MeasurementDriven(births_per_scan: 0.12))"#,
        r#"filters[2]=(name: "Peeking", birth: CurrentDetections())"#,
    ];
    sites.assign_all(&others.map(String::from)).unwrap();
    let totals: Vec<f64> = run(&sites)
        .iter()
        .map(|outcome| outcome.scores().map(|scores| scores.get(Quantity::LogLikelihood).unwrap()).sum())
        .collect();
    assert!(totals[2] > totals[0] && totals[0] > totals[1]);

    let mut window = Window::new(sites);
    window.click("Options of OSPA");
    window.click("Log likelihood");
    window.click("Options of Log likelihood");
    window.click("Summed, against Everywhere");
    let figure = plots::figure(&window.0.state().bench, Pane::SecondPlot).unwrap();
    for (series, total) in figure.series.iter().zip(&totals) {
        assert!((series.points[39][1] - (total - totals[1])).abs() < 1e-6);
    }
    let lead = rounded(totals[0] - totals[1]);
    assert!(window.shows(&format!("the detections prefer GM-PHD, by {lead} nats.")));
    assert!(window.shows("The likelihood of Peeking is too high, and not a true density"));
}

#[test]
fn words_and_symbols_explain_themselves_on_hover() {
    let mut window = Window::new(changed("one-target", &["description=\"OSPA\"", "look_for=\"\""]));
    let mut hover = |label: &str, place: fn(egui::Rect) -> egui::Pos2, meaning: &str| {
        let rect =
            window.0.get_all_by_label_contains(label).max_by_key(|node| node.rect().left() as i32).unwrap().rect();
        window.0.hover_at(egui::pos2(1.0, 700.0));
        window.0.run_steps(8);
        assert!(!window.shows(meaning));
        window.0.hover_at(place(rect));
        window.0.run_steps(8);
        assert!(window.shows(meaning), "{label}");
    };
    hover("OSPA", |rect| rect.left_center() + vec2(10.0, 0.0), "Optimal subpattern assignment");
    hover("Expected to be seen", |rect| rect.center(), "should give a detection");
    hover(r"\mathrm{round}", |rect| rect.center() + vec2(48.0, -6.0), "round gives the nearest whole number");
}

#[test]
fn the_inspector_opens_with_what_to_look_for_but_not_in_a_lesson() {
    let mut window = Window::new(changed("one-target", &[]));
    assert!(window.shows("so few numbers") && window.shows("follow the mass in the ledger"));
    window.app().bench.selection = Some(Selection::Target("A".into()));
    window.settle();
    assert!(!window.shows("so few numbers"));
    window.act(Action::OpenLesson("birth-rate"));
    window.click("Show the answer");
    window.click("Workbench");
    window.click("Inspector");
    assert!(window.shows("Mass ledger") && !window.shows("What this shows"));
}

#[test]
fn the_first_screen_keeps_its_ledger_for_the_first_step_or_click() {
    let mut window = Window::new(changed("adaptive-birth", &[]));
    assert!(window.shows("watches ten targets") && window.shows("Scan 46: estimate") && !window.shows("Mass ledger"));
    window.click("Show the equation and the mass ledger");
    assert!(window.shows("Mass ledger"));
    window.app().bench.is_first_look = true;
    [Key::ArrowRight, Key::ArrowLeft].into_iter().for_each(|key| window.key(key));
    assert!(window.shows("Scan 46: estimate") && window.shows("Mass ledger"));
}

#[test]
fn a_gaussian_shows_its_whole_covariance() {
    let mut window = Window::new(preset(
        "(scans: 1, motion: ConstantVelocity(noise: Acceleration(std: 2)),
        filters: [(initial: [(position: (10, 20), velocity: (3, 4), position_std: 11, velocity_std: 15)])])",
    ));
    window.app().bench.phase = Phase::Predict;
    window.app().bench.selection = Some(Selection::Component { filter: 0, scan: 1, phase: Phase::Predict, index: 0 });
    window.settle();
    // F P Fᵀ + Q has 121 + 225 + 1, 225 + 2 and 225 + 4 on each axis.
    let cells = |value: f64| window.0.query_all_by_label(&rounded(value)).count();
    assert_eq!([13.0, 24.0, 347.0, 227.0, 229.0].map(cells), [1, 1, 2, 4, 2]);
}

#[test]
fn a_chosen_hypothesis_is_drawn_and_stays_chosen_while_stepping() {
    let mut window = Window::new(changed("meet-and-part", &["scans=24", "view.filters=[\"PMBM\"]"]));
    assert!(window.shows("its children now have"));
    window.0.get_by_label_contains("Hypothesis 2: ").click();
    window.settle();
    assert_eq!(window.app().bench.selection, Some(Selection::Hypothesis { filter: 0, rank: 1 }));
    for _ in 0..2 {
        assert!(window.shows("Hypothesis 2 has these tracks"));
        // The scene names each track at its detection, or says that it was missed, as the list does.
        for label in 1..=3 {
            let drawn = if window.shows(&format!("Track {label} was missed")) { ", missed" } else { "" };
            assert!(window.painted().iter().any(|(text, _)| *text == format!("track {label}{drawn}")));
        }
        window.key(Key::ArrowRight);
    }
    window.0.get_by_label_contains("Hypothesis 2: ").click();
    window.settle();
    assert_eq!(window.app().bench.selection, None);
}
