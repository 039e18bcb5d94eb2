//! The scene's tools, labels and marks.

use egui::{Key, Rect, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Window;
use crate::engine::numeric::algebra::Point;
use crate::engine::scan::Provenance;
use crate::lesson::Layer;
use crate::preset::{Birth, Measures};
use crate::tests::changed;
use crate::ui::state::action::Action;
use crate::ui::state::tool::Tool;

fn with_target() -> Window {
    Window::new(changed(
        "blank",
        &["targets=[(position: (-301, 203), velocity: (6, -8))]", "view.filters=[\"GM-PHD\"]"],
    ))
}

/// The texts within the first panel.
fn labels(window: &Window) -> Vec<(String, Rect)> {
    let panel = window.0.get_all_by_label_contains("Scene of").next().unwrap().rect();
    window.painted().into_iter().filter(|(_, rect)| panel.contains(rect.center())).collect()
}

#[test]
fn a_long_name_leaves_room_for_the_mass() {
    let names =
        ["A", "B", "C"].map(|letter| format!(r#"(name: "{letter}{}")"#, ", measurement-driven birth".repeat(3)));
    let window = Window::new(changed("blank", &["scans=3", &format!("filters=[{}]", names.join(","))]));
    let panels = Vec::from_iter(window.0.get_all_by_label_contains("Scene of").map(|panel| panel.rect()));
    assert_eq!(panels.len(), 3);
    for panel in panels {
        let head = Rect::from_x_y_ranges(panel.x_range(), panel.top() - 36.0..=panel.top()).expand(1.0);
        let place = |part: &str| {
            let mut texts = window.painted().into_iter();
            texts.find(|(text, place)| text.contains(part) && head.contains_rect(*place)).expect(part).1
        };
        assert!(!place("birth, measurement").shrink(1.0).intersects(place("mass ")));
    }
    for (text, place) in window.painted() {
        assert!(place.right() <= 1280.0, "the inspector's {text} is at {place}");
    }
    let plots = Vec::from_iter(window.0.get_all_by_label_contains("Plot of").map(|plot| plot.rect()));
    assert!(plots.iter().all(|plot| plots.iter().filter(|other| other.intersects(*plot)).count() == 1), "{plots:?}");
}

#[test]
fn a_birth_gaussian_lands_exactly_on_the_start_of_a_target_and_drags_off_it() {
    let mut window = with_target();
    let sites = |window: &Window| match &window.preset().filters[0].birth {
        Birth::Gaussians(sites) => sites.iter().map(|site| site.position).collect(),
        _ => Vec::new(),
    };
    window.act(Action::Use(Tool::BirthGaussian));
    let start = window.at(-301.0, 203.0);
    window.click_at(start + vec2(3.0, 2.0));
    window.click("Replace");
    window.click_at(start + vec2(3.0, 2.0));
    assert_eq!(sites(&window), [(-301.0, 203.0)], "the second click only selects it");
    window.drag(start, window.at(0.0, 400.0));
    assert!(sites(&window)[0].1 > 390.0 && window.preset().targets[0].position == (-301.0, 203.0));
}

#[test]
fn the_pointers_coordinates_stand_outside_the_panel() {
    let mut window = with_target();
    window.act(Action::Use(Tool::Target));
    window.0.hover_at(window.at(300.0, 300.0));
    window.settle();
    let is_readout = |(text, _): &(String, Rect)| text.starts_with('(') && text.ends_with(") m");
    assert!(window.painted().iter().any(is_readout) && !labels(&window).iter().any(is_readout));
}

#[test]
fn labels_keep_apart_and_tracks_have_their_weights() {
    let targets = "targets=[(position: (0, 0)), (position: (22, 0)), (position: (0, 22)), (position: (300, 300))]";
    let settings = [
        targets,
        "sensor.measures.std=1",
        "sensor.detection_probability=1",
        "sensor.clutter_per_scan=0.1",
        "view=(scan: 20, filters: [\"GM-PHD\"])",
    ];
    let labels = labels(&Window::new(changed("blank", &settings)));
    assert_eq!(labels.iter().filter(|(text, _)| text.parse::<u32>().is_ok()).count(), 4, "{labels:?}");
    let weights: Vec<f64> = labels.iter().filter_map(|(text, _)| text.strip_prefix("w ")?.parse().ok()).collect();
    assert!(!weights.is_empty() && weights.iter().take(4).all(|&weight| weight > 0.9), "{labels:?}");
    for (index, (_, rect)) in labels.iter().enumerate() {
        assert!(labels[..index].iter().all(|(_, other)| !other.intersects(*rect)), "{labels:?}");
    }
}

#[test]
fn a_waypoint_is_timed_by_its_distance_shows_its_scan_and_drags_in_time() {
    let mut window = with_target();
    window.act(Action::Use(Tool::Waypoint));
    // At 10 m/s, 100 m and then 400 m.
    window.click_at(window.at(-201.0, 203.0));
    window.click_at(window.at(-201.0, -197.0));
    let scans = |window: &Window| [0, 1].map(|index| window.preset().targets[0].waypoints[index].scan);
    let [first, second] = scans(&window);
    assert!(first == 11 && second.abs_diff(51) <= 1 && window.paints("scan 11"), "{first}, {second}");
    let mark = window.0.get_by_label("Time of waypoint 1 of target 1").rect().center();
    window.drag(mark, mark + vec2(600.0, 0.0));
    assert_eq!(scans(&window), [second - 1, second]);
}

#[test]
fn what_if_edits_are_marked_in_their_scan_and_listed_with_units() {
    let edits = "what_if=[Add(scan: 2, at: [600, 45]), Remove(scan: 2, detection: Clutter(1)), Move(scan: 2, detection: Clutter(2), at: [900, 10])]";
    let mut window = Window::new(changed("adaptive-birth", &["scans=3", "view.scan=2", edits]));
    let marks = |window: &Window| {
        ["added", "not detected", "moved"].map(|word| labels(window).iter().filter(|(text, _)| text == word).count())
    };
    assert_eq!(marks(&window), [1, 1, 1]);
    window.key(Key::ArrowRight);
    assert!(window.shows("Scene of PHDF-M, scan 3, estimate: mass "));
    assert_eq!(marks(&window), [0, 0, 0]);
    window.click("Setup");
    assert!(
        window.shows("Scan 2: add one at range 600 m, bearing 45°")
            && window.shows("move false alarm 2 to range 900 m, bearing 10°")
    );
}

#[test]
fn setup_keeps_the_area_of_a_new_sensor_and_greys_out_a_refused_birth_model() {
    let mut window = with_target();
    window.click("Setup");
    window.choose("Measures", "Range and bearing");
    assert!(matches!(&window.preset().sensor.measures, Measures::RangeBearing(sensor) if sensor.range == (0.0, 708.0)));
    window.click("Sensor");
    window.0.get_all_by_label("GM-PHD").next_back().unwrap().click();
    window.0.run_steps(20);
    window.0.get_by_role_and_label(Role::ComboBox, "Birth model").click();
    window.settle();
    assert!(
        window.0.get_by_label_contains("Uniform particles").accesskit_node().is_disabled()
            && window.paints("need an SMC method")
    );
    assert!(!window.0.get_by_label("Ring of Gaussians").accesskit_node().is_disabled());
}

#[test]
fn two_fingers_pan_and_zoom_together() {
    use egui::{Event, TouchDeviceId, TouchId, TouchPhase};
    let mut window = with_target();
    let (left, right) = (window.at(-100.0, 0.0), window.at(100.0, 0.0));
    let (far_left, far_right) = (left + vec2(-10.0, 40.0), right + vec2(70.0, 40.0));
    window.0.hover_at(left);
    window.settle();
    let moves = [
        (TouchPhase::Start, [left, right]),
        (TouchPhase::Move, [left, right]),
        (TouchPhase::Move, [far_left, far_right]),
        (TouchPhase::End, [far_left, far_right]),
    ];
    for (phase, fingers) in moves {
        let touch = |(id, pos)| Event::Touch { device_id: TouchDeviceId(0), id: TouchId(id), phase, pos, force: None };
        window.0.input_mut().events.extend((0..).zip(fingers).map(touch));
        window.0.step();
    }
    window.settle();
    assert!(window.at(-100.0, 0.0).distance(far_left) < 1.0 && window.at(100.0, 0.0).distance(far_right) < 1.0);
}

#[test]
fn a_clutter_patch_is_added_moved_sized_and_removed() {
    let mut window = with_target();
    window.act(Action::Use(Tool::ClutterPatch));
    window.click_at(window.at(200.0, 200.0));
    window.drag(window.at(200.0, 200.0), window.at(100.0, -200.0));
    let patch = window.preset().sensor.clutter_patches[0].clone();
    window.drag(
        window.at(patch.centre.0 + patch.radius, patch.centre.1),
        window.at(patch.centre.0 + 150.0, patch.centre.1),
    );
    let (patch, centre) = (&window.preset().sensor.clutter_patches[0], Point::new(100.0, -200.0));
    assert!((Point::new(patch.centre.0, patch.centre.1) - centre).norm() < 6.0 && (patch.radius - 150.0).abs() < 5.0);
    assert!(labels(&window).iter().any(|(text, _)| text == "clutter"));
    // The even clutter alone would put 0.35 a scan there.
    assert!(false_alarms_within(&window, centre, 150.0) > 0.8 * patch.clutter_per_scan);
    window.key(Key::Delete);
    assert!(window.preset().sensor.clutter_patches.is_empty());
}

/// A scan.
fn false_alarms_within(window: &Window, centre: Point, radius: f64) -> f64 {
    let scans = &window.0.state().bench.stepper.scenario().unwrap().scans;
    let all = scans.iter().flat_map(|scan| scan.observation.detections.iter().zip(&scan.provenance));
    let within = all.filter(|(z, cause)| !matches!(cause, Provenance::Target(_)) && (*z - centre).norm() < radius);
    within.count() as f64 / scans.len() as f64
}

#[test]
fn the_help_of_the_blind_zone_tool_is_true_with_and_without_the_field_of_view() {
    for field_of_view in [true, false] {
        let settings = [&*format!("sensor.field_of_view={field_of_view}"), "sensor.blind_zones=[(radius: 300)]"];
        let mut window = Window::new(changed("blank", &settings));
        window.act(Action::Use(Tool::BlindZone));
        let has_false_alarms = false_alarms_within(&window, Point::zeros(), 300.0) > 0.0;
        assert_eq!(
            (window.shows("False alarms still fall there"), window.shows("no false alarms")),
            (has_false_alarms, !has_false_alarms)
        );
        assert_ne!(has_false_alarms, field_of_view);
    }
}

#[test]
fn the_births_tool_does_not_give_away_a_truth_that_is_switched_off() {
    let shapes = |targets: &str, tool: Tool| {
        let mut window = Window::new(changed("blank", &[targets, "filters=[]", "view.filters=[]"]));
        window.app().bench.layers.retain(|&layer| layer == Layer::Sensor);
        window.act(Action::Maximise(crate::ui::state::pane::Pane::Scene));
        window.act(Action::Use(tool));
        let inside = Rect::from_two_pos(window.at(-400.0, -400.0), window.at(400.0, 400.0));
        let all = window.0.output().shapes.iter();
        all.filter(|clipped| inside.contains_rect(clipped.shape.visual_bounding_rect())).count()
    };
    let one = "targets=[(position: (-200, -100), velocity: (4, 2))]";
    assert_eq!(shapes(one, Tool::BirthGaussian), shapes("targets=[]", Tool::BirthGaussian));
    assert!(shapes(one, Tool::Target) > shapes("targets=[]", Tool::Target), "its own tool keeps the handles");
}

#[test]
fn the_births_tool_asks_before_it_replaces_another_birth_model() {
    let mut window = with_target();
    let before = window.preset().clone();
    window.act(Action::Use(Tool::BirthGaussian));
    window.click_at(window.at(100.0, 300.0));
    assert!(window.shows("GM-PHD has measurement-driven birth"));
    window.click("Cancel");
    assert_eq!(*window.preset(), before);
    window.click_at(window.at(100.0, 300.0));
    window.click("Replace");
    window.click_at(window.at(300.0, -300.0));
    assert!(matches!(&window.preset().filters[0].birth, Birth::Gaussians(sites) if sites.len() == 2));
}

#[test]
fn the_window_asks_for_a_drop_only_where_one_arrives() {
    let mut window = Window::new(changed("pedestrians", &[]));
    window.keys(egui::Modifiers::COMMAND, Key::O);
    assert!(window.paints("drop the files here") && window.paints("drop it on the window"));
    crate::host::window::expect_no_drops(&window.0.ctx);
    window.settle();
    assert!(window.paints("needs your own data files.") && window.paints("folder's zip.") && !window.paints("drop"));
}

#[test]
fn panels_in_a_row_give_the_height_that_they_do_not_need_to_the_plots() {
    let mut window = Window::new(changed("learned-births", &["scans=3", "view.scan=1"]));
    window.resize(vec2(1280.0, 1000.0));
    // The region is a square, and the three panels would otherwise be twice as high as wide.
    let panel = window.place_of("Scene of Learned");
    assert!(panel.height() < 1.15 * panel.width(), "{panel}");
    let plots = window.0.get_by_label("Maximise Cardinality").rect();
    assert!(plots.top() - panel.bottom() < 80.0, "{panel} and {plots}");
    window.settle();
    assert_eq!(window.place_of("Scene of Learned"), panel);
}
