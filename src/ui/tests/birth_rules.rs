//! Writing a birth formula, and fixing what was learned.

use super::*;
use crate::preset::Birth;
use crate::tests::{changed, write_ruled_run};

/// Setup, tall enough to show the fields of one filter.
fn editing(name: &str, settings: &[&str], filter: usize) -> Window {
    let mut window = Window::new(changed(name, settings));
    window.0.set_size(vec2(1280.0, 1600.0));
    window.click("Setup");
    window.app().bench.filter_to_open = Some(filter);
    window.settle();
    window
}

#[test]
fn a_formula_takes_effect_as_soon_as_it_is_right() {
    let mut window = editing("blank", &[], 0);
    let before = window.preset().clone();
    window.enter(Role::MultilineTextInput, "Shape formula", "exp(-edge / depth)");
    assert!(window.shows("`depth` is neither a variable"));
    window.assert_equals_headless(&before);
    window.click("Make depth a number");
    window.enter(Role::SpinButton, "depth", "80");
    let written =
        r#"filters[0].birth=MeasurementDriven(shape: "exp(-edge / depth)", numbers: [(name: "depth", value: 80)])"#;
    assert_eq!(window.preset().filters, changed("blank", &[written]).filters);
    assert!(!window.shows("neither") && window.paints("shaped by a formula"));
    let swept = window.preset().numeric_fields().into_iter().find(|field| field.path.ends_with("numbers[depth].value"));
    assert_eq!(swept.unwrap().value, Some(80.0));

    window.enter(Role::MultilineTextInput, "Shape formula", "x");
    assert!(window.shows("negative at x = "));
    window.choose("Ready rules", "Uniform");
    assert!(window.preset().filters == before.filters && !window.shows("negative"));
}

impl Window {
    /// Replaces a field's text, with a frame for each character. The field keeps the focus.
    fn type_slowly(&mut self, role: Role, label: &str, text: &str) {
        self.0.get_by_role_and_label(role, label).focus();
        self.0.run_steps(2);
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        for character in text.chars() {
            self.0.event(egui::Event::Text(character.to_string()));
            self.settle();
        }
    }
}

#[test]
fn no_part_of_a_half_typed_text_is_saved_or_comes_back_with_undo() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ron");
    let sweep = r#"study.sweeps=[(path: "sensor.clutter_per_scan", values: [5, 10])]"#;
    let mut window = editing("blank", &["scans=3", "filters[0].birth=PreviousDetections()", sweep], 0);
    let before = window.preset().clone();
    window.act(Action::Save);
    window.enter_path(&path);
    let on_disk = || Preset::load(&path).unwrap().preset;

    window.type_slowly(Role::MultilineTextInput, "Weight formula", "births * (");
    assert!(window.app().bench.stepper.slots[0].problem(1).is_none(), "the scene keeps a formula that works");
    window.keys(Modifiers::COMMAND, Key::S);
    assert!(window.shows("nothing was saved") && on_disk() == before);
    window.click("OK");
    assert!(window.app().bench.stepper.slots[0].problem(1).is_some());
    window.keys(Modifiers::COMMAND, Key::Z);
    assert!(*window.preset() == before && !window.app().bench.document.can_undo());

    window.type_slowly(Role::SpinButton, "Clutter λ", "17");
    window.keys(Modifiers::COMMAND, Key::S);
    assert_eq!(on_disk().sensor.clutter_per_scan, 17.0);

    window.click("Experiment");
    window.type_slowly(Role::TextInput, "Swept values", "1, 2e");
    window.keys(Modifiers::COMMAND, Key::S);
    assert!(window.shows("Mend this first: the sweep") && window.preset().study == before.study);
}

#[test]
fn a_formula_that_stops_its_filter_says_so_and_leaves_no_old_numbers() {
    let mut window = editing("blank", &["filters[0].birth=PreviousDetections()", "view.scan=10"], 0);
    window.enter(Role::MultilineTextInput, "Weight formula", "births * (20.5 - scan) / 100");
    assert!(window.shows("stopped at scan 21") && window.shows("In this scan their mass"));
    window.enter(Role::MultilineTextInput, "Weight formula", "births * (5.5 - scan) / 100");
    assert!(window.shows("stopped at scan 6") && !window.shows("In this scan their mass"));
    assert!(window.app().bench.stepper.slots[0].outdated_records().is_empty());
}

#[test]
fn a_formula_is_set_in_a_font_that_the_page_has() {
    let window = editing("blank", &["filters[0].birth=PreviousDetections()"], 0);
    let formula = window.0.output().shapes.iter().find_map(|clipped| match &clipped.shape {
        egui::Shape::Text(text) if text.galley.text() == "births / count" => Some(text.galley.job.clone()),
        _ => None,
    });
    assert!(formula.unwrap().sections.iter().all(|part| part.format.font_id.family == egui::FontFamily::Proportional));
}

#[test]
fn a_ready_rule_brings_its_numbers() {
    let mut window = editing("blank", &["filters[0].birth=PreviousDetections()"], 0);
    window.choose("Ready rules", "Reuter's rule");
    assert!(
        matches!(&window.preset().filters[0].birth, Birth::PreviousDetections(own) if own.numbers[0].name == "cap")
    );
    assert!(window.shows("cap slider") && window.shows("total_unexplained"));
    window.assert_equals_headless(&window.preset().clone());
}

#[test]
fn one_click_turns_what_was_learned_into_gaussians_at_the_true_sites() {
    let mut window = editing("learned-births", &["view.scan=300"], 1);
    window.click("Turn into fixed Gaussians");
    let Birth::Gaussians(sites) = &window.preset().filters[1].birth else { panic!("it is still learning") };
    assert!((sites.iter().map(|site| site.weight).sum::<f64>() - 0.15).abs() < 1e-3);
    for truth in &window.preset().random_births {
        let distance = |(x, y): (f64, f64)| Point::new(x - truth.position.0, y - truth.position.1).norm();
        assert!(sites[..3].iter().any(|site| distance(site.position) < 40.0), "{sites:?}");
    }
}

#[test]
fn a_rules_births_are_stepped_until_only_the_rule_could_go_on() {
    let folder = tempfile::tempdir().unwrap();
    write_ruled_run(folder.path());
    let mut window = editing(folder.path().to_str().unwrap(), &["view=(scan: 5, phase: Birth)"], 0);
    window.assert_equals_headless(&window.preset().clone());
    assert!(window.shows("The rule decides the births of each scan. In this scan their mass is 0.2"));
    window.click("Inspector");
    assert!(window.shows("from 1 Gaussian that the rule constant gave"));

    let needs_python = "the rule constant, so only Python can compute this";
    window.keys(Modifiers::COMMAND, Key::Num3);
    assert!(window.paints(needs_python));
    window.keys(Modifiers::COMMAND, Key::Num2);
    window.click("Run the study");
    assert!(window.paints(needs_python) && window.app().bench.study.results().is_none());

    let edited = editing(folder.path().to_str().unwrap(), &["view.scan=5", "what_if=[RemoveAll(scan: 3)]"], 0);
    assert!(edited.shows("stopped at scan 4: its births come from a rule in Python"));
}
