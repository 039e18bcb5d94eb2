//! Building and changing a scenario.

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::engine::metric::Quantity;
use crate::preset::{self, Preset};
use crate::tests::changed;
use crate::ui::state::action::Action;

#[test]
fn a_scenario_is_built_from_nothing_edited_undone_saved_and_reopened() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(changed("one-target", &[]));
    window.keys(Modifiers::COMMAND, Key::N);
    window.click_at(window.at(-300.0, 300.0));
    window.click_at(window.at(-300.0, -300.0));
    let two_targets = window.preset().clone();
    assert_eq!(two_targets.targets.len(), 2);

    window.drag(window.at(-300.0, 300.0), window.at(-400.0, 100.0));
    let (x, y) = window.preset().targets[0].position;
    assert!((x + 400.0).abs() < 5.0 && (y - 100.0).abs() < 5.0);
    window.keys(Modifiers::COMMAND, Key::Z);
    assert_eq!(*window.preset(), two_targets, "a whole drag is one step");
    window.keys(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.preset().targets[0].position, (x, y));

    let end = window.0.get_by_label("Last scan of target 2").rect().center();
    window.drag(end, end - vec2(80.0, 0.0));
    assert!(window.preset().targets[1].last_scan.is_some_and(|last| (30..50).contains(&last)));
    for (tool, place) in [("Waypoints", (100.0, 400.0)), ("Births", (-300.0, -200.0)), ("Blind zones", (300.0, 0.0))] {
        window.click(tool);
        window.click_at(window.at(place.0, place.1));
        if tool == "Births" {
            window.click("Replace");
        }
    }
    let preset = window.preset();
    assert!(
        preset.targets[0].waypoints.len() == 1
            && preset.sensor.blind_zones.len() == 1
            && matches!(preset.filters[0].birth, preset::Birth::Gaussians(_))
    );
    window.enter(Role::SpinButton, "Clutter λ", "17");
    assert!(window.preset().sensor.clutter_per_scan == 17.0 && window.shows("modified"));

    window.keys(Modifiers::COMMAND, Key::S);
    window.enter_path(&folder.path().join("mine"));
    let (path, built) = (folder.path().join("mine.ron"), window.preset().clone());
    assert!(!window.shows("modified"));
    window.assert_equals_headless(&Preset::load(&path).unwrap().preset);
    window.act(Action::OpenBuiltIn("spawning"));
    window.keys(Modifiers::COMMAND, Key::O);
    window.enter_path(&path);
    assert_eq!(*window.preset(), built);
}

#[test]
fn filters_are_duplicated_switched_and_removed() {
    let mut preset = changed("mop-crossing", &[]);
    preset.keep_filters(&["GM-PHD", "MOP-PHD"].map(str::to_owned)).unwrap();
    let mut window = Window::new(preset);
    window.click("Setup");
    window.click("Sensor");
    window.click("Duplicate GM-PHD");
    assert_eq!((window.app().bench.shown.clone(), &*window.preset().filters[2].name), (vec![0, 1, 2], "GM-PHD 2"));
    window.click("GM-PHD 2");
    window.0.run_steps(30);
    window.click("Remove GM-PHD");
    assert!(window.preset().validate().is_ok() && window.app().bench.shown == [0, 1]);
    window.0.get_all_by_label("MOP-PHD").next_back().unwrap().click();
    window.0.run_steps(20);
    window.enter(Role::TextInput, "Name", "Mine");
    window.0.get_by_role_and_label(Role::ComboBox, "Method").click();
    window.settle();
    window.click("SMC-CPHD");
    assert!(
        matches!(&window.preset().filters[0], preset::Filter { name, method: preset::Method::SmcCphd(_), birth: preset::Birth::Gaussians(_), .. } if name == "Mine")
    );
    window.assert_equals_headless(&window.preset().clone());
}

#[test]
fn undo_and_redo_bring_back_the_panels_with_their_filters() {
    let filters = r#"filters=[(name: "A"), (name: "B"), (name: "C"), (name: "D"), (name: "E")]"#;
    let mut window = Window::new(changed("blank", &["scans=3", filters, r#"view.filters=["A", "B", "D", "E"]"#]));
    let panels =
        |window: &mut Window| String::from_iter(window.app().bench.stepper.slots.iter().map(|slot| &*slot.name));
    window.click("Setup");
    window.click("Sensor");
    window.0.run_steps(30);
    window.click("Remove B");
    assert_eq!(panels(&mut window), "ADE");
    for (action, expected) in [(Action::Undo, "ABDE"), (Action::Redo, "ADE"), (Action::Undo, "ABDE")] {
        window.act(action);
        assert_eq!(panels(&mut window), expected);
    }
    window.act(Action::NewSeed);
    window.act(Action::ToggleFilter(0));
    window.act(Action::Undo);
    assert_eq!(panels(&mut window), "BDE", "another edit leaves the panels alone");
}

#[test]
fn a_what_if_edit_leaves_ghosts_and_is_honoured_by_run() {
    let mut window = Window::new(changed(
        "one-target",
        &["sensor.detection_probability=1", "filters[0].assume.detection_probability=0.9"],
    ));
    let (original, scan) = (window.preset().clone(), window.app().bench.current_scan().unwrap().clone());
    let z = scan.observation.detections
        [crate::run::scenario::find(&scan, &preset::DetectionOf::Target("A".into())).unwrap()];
    window.click_at(window.at(z.x, z.y));
    assert!(window.shows("From target A") && window.shows("existing 0.9"));
    window.click("What if it had been missed?");
    let bench = &window.0.state().bench;
    let count =
        |stepper: &crate::stepper::Stepper| stepper.slots[0].records()[7].get(Quantity::EstimatedCount).unwrap();
    assert_eq!(count(bench.unedited.as_ref().unwrap()) - count(&bench.stepper), 1.0);

    window.key(Key::W);
    window.click_at(window.at(150.0, -100.0));
    window.drag(window.at(150.0, -100.0), window.at(z.x, z.y));
    assert!(window.preset().what_if.len() == 2 && (window.preset().what_if[1].reading().unwrap()[0] - z.x).abs() < 2.0);
    window.assert_equals_headless(&Preset::parse(&window.preset().to_ron(), "saved").unwrap());
    window.click("Setup");
    window.click("Remove this edit");
    window.click("Remove this edit");
    assert_eq!(*window.preset(), original);
}

#[test]
fn a_new_filter_is_chosen_named_after_the_choice_and_opened() {
    let mut window = Window::new(changed("spawning", &["scans=5"]));
    window.act(Action::AddFilter);
    assert!(window.paints("uniform particles need an SMC method"));
    window.click("SMC-CPHD");
    window.click("Uniform particles");
    assert!(window.shows("cannot model the scenario's spawning"));
    window.click("Add");
    window.0.run_steps(30);
    let name = window.0.get_by_role_and_label(Role::TextInput, "Name");
    assert!(name.value().unwrap() == "SMC-CPHD, uniform particles" && (0.0..500.0).contains(&name.rect().top()));
    window.assert_equals_headless(&window.preset().clone());
}

#[test]
fn every_filter_that_is_offered_is_valid() {
    use crate::preset::schema::Choice;
    use crate::ui::state::edit::{complete, mismatch_of, new_filter};
    for built_in in preset::BUILT_IN {
        let original = changed(built_in.name, &[]);
        let (mut method, mut birth) = (preset::Method::default(), preset::Birth::default());
        for (first, second) in (0..method.variants().len())
            .flat_map(|first| (0..preset::Birth::default().variants().len()).map(move |second| (first, second)))
        {
            method.select(first);
            birth.select(second);
            let filter = new_filter(&original, &method, &birth);
            let is_offered = mismatch_of(&original, &filter).is_none();
            let mut preset = original.clone();
            preset.filters.push(filter);
            complete(&mut preset);
            assert_eq!(preset.validate().is_ok(), is_offered, "{}: {:?}", built_in.name, preset.validate());
        }
    }
}

#[test]
fn every_filter_that_is_offered_finds_three_targets_or_says_why_not() {
    use crate::diagnosis::tests::each_verdict;
    use crate::diagnosis::{Cause, Diagnosis, Verdict, WeightFate};
    use crate::preset::schema::Choice;
    use crate::ui::state::edit::{complete, mismatch_of, new_filter};
    let targets = "targets=[(position: (-366, 338), velocity: (12, 0.5)), (position: (-130, -338), velocity: (11, 13)), \
                   (position: (307, -299), velocity: (-10, 12))]";
    let mut faults = Vec::new();
    for sensor in [
        "Position(x: (-500, 500), y: (-500, 500))",
        "RangeBearing(range: (0, 708))",
        "Bearing()",
        "Line(x: (-500, 500))",
    ] {
        let mut original = changed(
            "blank",
            &["scans=20", targets, "filters.*.birth.range_prior=()", &format!("sensor.measures={sensor}")],
        );
        original.filters.truncate(1);
        let (mut method, mut birth) = (preset::Method::default(), preset::Birth::default());
        let births = birth.variants().len();
        for (first, second) in
            (0..method.variants().len()).flat_map(|first| (0..births).map(move |second| (first, second)))
        {
            method.select(first);
            birth.select(second);
            let mut preset = Preset { filters: vec![new_filter(&original, &method, &birth)], ..original.clone() };
            complete(&mut preset);
            if mismatch_of(&original, &preset.filters[0]).is_some() {
                continue;
            }
            let mut verdicts = std::collections::BTreeMap::<String, Vec<Verdict>>::new();
            each_verdict(&preset, 0, |history, _, verdict| {
                verdicts.entry(history.id.to_owned()).or_default().push(verdict)
            });
            assert_eq!(verdicts.len(), 3);
            // The limits that are real: blind particles are too few, and bearings from one place give no range, so
            // that a track drifts off or fades.
            let is_blind = !method.uses_mixture() && !matches!(birth, preset::Birth::MeasurementDriven(_));
            let is_fine = |verdict: &Verdict| match verdict {
                Verdict::Tracked { .. } => true,
                Verdict::Unreported(
                    Diagnosis { end: Some(WeightFate::BeyondCutoff { .. }), .. }
                    | Diagnosis { cause: Some(Cause::Faint { .. }), .. },
                ) => sensor == "Bearing()",
                Verdict::Unreported(Diagnosis { cause, .. }) => {
                    is_blind
                        && matches!(
                            cause,
                            Some(
                                Cause::NoBirthParticle
                                    | Cause::FewParticles { .. }
                                    | Cause::FewSets { .. }
                                    | Cause::NoDraw { .. }
                            )
                        )
                }
            };
            for (target, verdicts) in
                verdicts.iter().filter(|(_, verdicts)| verdicts.iter().filter(|verdict| is_fine(verdict)).count() < 4)
            {
                faults.push(format!("{sensor}, {}, target {target}: {:?}", preset.filters[0].name, &verdicts[16..]));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn mop_phd_gets_the_exact_normaliser_when_it_is_made_in_the_window() {
    let exact = crate::tests::preset("(filters: [(method: MopPhd(normaliser: Exact))])").filters.remove(0).method;
    let mut window = Window::new(crate::tests::preset("(scans: 3, filters: [()])"));
    window.act(Action::AddFilter);
    window.click("MOP-PHD");
    window.click("Add");
    assert_eq!(window.preset().filters[1].method, exact);

    window.0.run_steps(30);
    for method in ["PMB", "MOP-PHD"] {
        window.choose("Method", method);
        assert_eq!(window.preset().filters[1].method == exact, method == "MOP-PHD");
    }
}

#[test]
fn a_filter_with_bernoulli_births_is_offered_with_reuters_rule() {
    for method in ["LMB", "MBM"] {
        let mut window = Window::new(changed("blank", &["scans=3"]));
        window.act(Action::AddFilter);
        window.click(method);
        assert!(window.shows("The weights follow Reuter's rule"));
        window.click("Add");
        let added = window.preset().filters.last().unwrap();
        assert!(added.name.starts_with(method));
        assert!(
            matches!(&added.birth, preset::Birth::PreviousDetections(newborn) if newborn.weight.contains("unexplained"))
        );
    }
}

#[test]
fn setup_and_the_inspector_can_stand_side_by_side() {
    let mut window = Window::new(changed("one-target", &["view.scan=1"]));
    assert!(!window.shows("Side by side"), "the first screen does not offer it");
    window.app().layout.reveal(crate::ui::state::pane::Pane::Setup);
    window.settle();
    window.click("Side by side");
    assert!(window.shows("Options of Scene") && window.shows("Maximise Setup") && window.shows("Maximise Inspector"));
    window.click("Side by side");
    assert!(window.shows("Maximise Setup") && !window.shows("Maximise Inspector"));
}
