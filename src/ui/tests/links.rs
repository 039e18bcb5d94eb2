//! Links, and the page's address.

use egui::{Event, Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::base::limits;
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::output::Phase;
use crate::preset::{Loaded, Preset};
use crate::tests::{changed, random_preset};
use crate::ui::Start;
use crate::ui::shell::pending::Pending;
use crate::ui::state::action::Action;
use crate::ui::state::link::SharedLink;
use crate::ui::state::pane::Mode;
use crate::ui::state::purpose::Purpose;
use crate::ui::state::selection::Selection;

const PAGE: &str = "https://example.org/course/";

fn link_of(window: &mut Window) -> SharedLink {
    SharedLink { preset: window.preset().clone(), bookmark: window.app().bookmark() }
}

fn follow(address: &str) -> Window {
    let start = Start::at(address).unwrap();
    Window::start(Start { picker: Start::new(start.loaded.clone()).picker, ..start }, None)
}

#[test]
fn a_copied_link_opens_the_same_moment_wherever_it_is_given() {
    let mut sender = Window::new(changed("mop-crossing", &[]));
    sender.key(Key::R);
    (sender.app().bench.scan, sender.app().bench.phase) = (7, Phase::Update);
    sender.settle();
    let provenance = sender.app().bench.current_scan().unwrap().provenance[0].clone();
    let selection = Some(Selection::Detection { scan: 7, provenance });
    sender.app().bench.selection = selection.clone();
    sender.keys(Modifiers::COMMAND, Key::K);
    sender.0.event(Event::Text(format!("{PAGE}?preset=blank")));
    sender.0.step();
    let (key, modifiers) = (Key::Enter, Modifiers::NONE);
    sender.0.event(Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers });
    let link = sender.copied();
    assert!(
        link.starts_with(&format!("{PAGE}?preset=blank#moment="))
            && sender.app().preferences.page_address.starts_with(PAGE)
    );

    let mut pasted = Window::new(changed("one-target", &[]));
    pasted.0.event(Event::Paste(format!("Look at <{}\n  {}>, please.", &link[..70], &link[70..])));
    pasted.settle();
    let mut typed = Window::new(changed("one-target", &[]));
    typed.act(Action::OpenLink);
    typed.enter(Role::TextInput, "Link", &link[..link.len() - 40]);
    assert!(typed.shows("cut short"));
    typed.enter(Role::TextInput, "Link", &link);
    for mut receiver in [follow(&link), pasted, typed] {
        assert_eq!(*receiver.preset(), changed("mop-crossing", &[&format!("seed={}", sender.preset().seed)]));
        let bench = &receiver.app().bench;
        assert_eq!((bench.scan, bench.phase, &bench.selection), (7, Phase::Update, &selection));
        assert_eq!(link_of(&mut receiver), link_of(&mut sender));
    }
}

#[test]
fn a_link_keeps_a_lessons_step_the_answer_and_the_students_edits() {
    let mut student = follow("https://example.org/?lesson=intensity");
    while !student.shows("Show the answer") {
        student.key(Key::PageDown);
    }
    student.click("Show the answer");
    student.key(Key::R);
    student.app().bench.selection = Some(Selection::Region(Bounds::around(Point::zeros(), Point::repeat(30.0))));
    let sent = link_of(&mut student);
    let mut lecturer = follow(&sent.clone().write(PAGE).unwrap());
    assert!(link_of(&mut lecturer) == sent && lecturer.shows("✔") && lecturer.shows("Reset this step"));
}

#[test]
fn links_of_release_0_2_0_open_what_they_showed() {
    let links = Vec::from_iter(include_str!("../../../tests/inputs/links-of-0.2.0.txt").lines());
    let mut crossing = follow(links[0]);
    assert_eq!((crossing.preset().seed, crossing.preset().filters.len()), (2, 3));
    assert_eq!((crossing.app().bench.scan, crossing.app().bench.phase), (7, Phase::Update));
    let titles = ["Gaussians with weights", "Reduce", "The price of a good sensor", "Births on the last scan's"];
    assert_eq!(links.len(), 1 + titles.len());
    for (link, title) in links[1..].iter().zip(titles) {
        let place = SharedLink::read(link).unwrap().bookmark.lesson.unwrap();
        assert!(crate::lesson::Lesson::load(&place.source).unwrap().steps[place.step].title.starts_with(title));
        assert!(follow(link).shows(title));
    }
}

#[test]
fn any_preset_survives_a_link_and_no_damage_gives_another() {
    let bookmark = Window::new(changed("one-target", &[])).app().bookmark();
    for seed in 0..40 {
        let link = SharedLink { preset: random_preset(seed, false), bookmark: bookmark.clone() };
        assert_eq!(SharedLink::read(&link.clone().write("").unwrap()), Ok(link));
    }
    let link = SharedLink { preset: changed("one-target", &[]), bookmark };
    let text = link.clone().write("").unwrap();
    for place in "#moment=".len()..text.len() {
        let other = if &text[place..=place] == "A" { "B" } else { "A" };
        for damaged in [text[..place].to_owned(), format!("{}{other}{}", &text[..place], &text[place + 1..])] {
            match SharedLink::read(&damaged) {
                Ok(read) => assert_eq!(read, link, "at {place}"),
                Err(error) => assert!(error.to_string().contains("damaged"), "at {place}: {error}"),
            }
        }
    }
}

#[test]
fn a_link_is_limited_in_size_and_holds_no_folders() {
    let bookmark = Window::new(changed("one-target", &[])).app().bookmark();
    let write = |preset| SharedLink { preset, bookmark: bookmark.clone() }.write("");
    let mut preset = changed("one-target", &[]);
    preset.description = (0..20_000).map(|n| f64::from(n).sqrt().to_string()).collect();
    assert!(write(preset.clone()).unwrap_err().to_string().contains("Send it as a file"));
    let long = format!("#moment={}", "A".repeat(limits::LINK_CHARACTERS + 4));
    assert!(SharedLink::read(&long).unwrap_err().to_string().contains("too long"));
    preset.description = "a".repeat(limits::RON_FILE_BYTES as usize);
    assert!(SharedLink::read(&write(preset).unwrap()).unwrap_err().to_string().contains("unpacks to more than"));

    let mut preset = Preset::built_in("own-data").unwrap();
    preset.use_files(Some("/home/me/private/radar.csv".as_ref()), None);
    let recording = SharedLink::read(&write(preset).unwrap()).unwrap().preset.recording.unwrap();
    assert_eq!(recording.detections.as_deref(), Some("radar.csv"));

    let mut preset = Preset::built_in("own-data").unwrap();
    preset.use_files(Some("/home/me/det/seq01.csv".as_ref()), Some("/home/me/gt/seq01.csv".as_ref()));
    let recording = SharedLink::read(&write(preset).unwrap()).unwrap().preset.recording.unwrap();
    assert_eq!([recording.detections.unwrap(), recording.truth.unwrap()], ["detections/seq01.csv", "truth/seq01.csv"]);
}

#[test]
fn the_address_has_the_flags_counterparts_and_explains_a_wrong_one() {
    let mut window = follow("https://example.org/a/?utm=1&preset=one-target&scan=3&phase=birth#top");
    assert_eq!(*window.preset(), changed("one-target", &[]));
    assert_eq!((window.app().bench.scan, window.app().bench.phase), (3, Phase::Birth));
    for (query, mend) in [
        ("preset=four-site", "Did you mean `four-sites`"),
        ("lesson=intensty", "Did you mean `intensity`"),
        ("phase=updat", "Did you mean `update`"),
        ("lesson=assets/lessons/arcs.ron", "nly the page reads files of its site"),
        ("preset=Cargo.toml", "nly the page reads files of its site"),
        ("scan=0", "from 1"),
    ] {
        let complaint = Start::at(&format!("{PAGE}?{query}")).err();
        let window =
            Window::start(Start { complaint, ..Start::new(Loaded::without_file(changed("blank", &[]))) }, None);
        assert!(window.shows(mend) && window.shows(query), "{query}");
    }
}

#[test]
fn the_settings_work_after_the_hash_and_stay_there_in_a_link() {
    let address = format!("{PAGE}?verifier=7#preset=one-target&scan=3&phase=birth&theme=light");
    let mut window = follow(&address);
    assert_eq!(*window.preset(), changed("one-target", &[]));
    assert_eq!((window.app().bench.scan, window.app().bench.phase), (3, Phase::Birth));
    window.act(Action::NextScan);
    let mut receiver = follow(&link_of(&mut window).write(&address).unwrap().replace("?verifier=7", ""));
    assert_eq!((receiver.app().bench.scan, receiver.app().theme_override), (4, Some(egui::ThemePreference::Light)));
    assert!(follow(&format!("{PAGE}#lesson=intensity&step=3")).shows("step 3 of"));
}

#[test]
fn a_link_holds_the_birth_map_and_the_plot_of_a_study() {
    let mut sender = Window::new(changed("one-target", &["study.runs=3", "birth_map.runs=1"]));
    sender.act(Action::Show(Mode::BirthMap));
    assert!(follow(&link_of(&mut sender).write(PAGE).unwrap()).shows("Birth map of GM-PHD"));

    sender.act(Action::RunStudy);
    sender.choose("Statistic", "By scan: histogram of the estimated count");
    let mut link = link_of(&mut sender);
    let mut receiver = follow(&link.clone().write(PAGE).unwrap());
    assert!(receiver.shows("All 3 runs are done"));
    assert_eq!(receiver.app().experiment.figure().unwrap(), sender.app().experiment.figure().unwrap());

    link.bookmark.results.as_mut().unwrap().ranked = 7;
    assert_eq!(follow(&link.write(PAGE).unwrap()).app().experiment.choices.ranked, 0);
}

#[test]
fn a_link_to_outdated_results_is_spoken_of_at_both_ends() {
    for (edit, differs) in [("title=Other", false), ("seed=9", true), ("study.runs=2", true), ("study.runs=4", true)] {
        let mut sender = Window::new(changed("one-target", &["study.runs=3"]));
        sender.act(Action::RunStudy);
        sender.app().bench.document.edit(|preset| preset.assign_all(&[edit.to_owned()]).unwrap());
        sender.act(Action::CopyLink);
        sender.click("Copy the link");
        assert_eq!(sender.announced("other numbers"), differs, "{edit}");
        let mut receiver = follow(&link_of(&mut sender).write(PAGE).unwrap());
        assert_eq!(receiver.shows("saw other numbers"), differs, "{edit}");
        let curve = |window: &mut Window| window.app().experiment.figure().unwrap().series.clone();
        assert_eq!(curve(&mut receiver) != curve(&mut sender), differs, "{edit}");
    }
}

#[test]
fn a_lesson_that_a_link_cannot_hold_is_spoken_of_at_both_ends() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/lessons/intensity.ron");
    let mut window = Window::new(changed("one-target", &[]));
    window.act(Action::Open(own.into()));
    let link = link_of(&mut window);
    window.act(Action::CopyLink);
    window.click("Copy the link");
    assert!(window.shows("cannot hold your lesson"));
    window.app().carry_out(Pending::Link(Box::new(link)), &Default::default());
    window.settle();
    assert!(window.announced("opens only on the site that has it") && window.app().panes.lesson.is_none());
}

#[test]
fn progress_comes_back_from_a_link_or_a_file_and_takes_none_away() {
    let mut student = follow(&format!("{PAGE}?lesson=intensity&step=3"));
    student.app().bench.requests.push(Action::CopyProgress);
    let link = student.copied();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("progress.ron");
    let mut saver = Window::new(changed("one-target", &[]));
    saver.0.event(Event::Paste(link.clone()));
    saver.settle();
    saver.act(Action::AskPath(Purpose::Progress));
    saver.enter_path(&file);

    let mut opener = Window::new(changed("one-target", &[]));
    opener.act(Action::Open(file.clone()));
    assert!(opener.announced("Your progress in 1 lesson is back"));
    assert!(follow(&link.replace("/#", "/?lesson=arcs#")).announced("Your progress in 1 lesson is back"));
    for mut window in [follow(&link), opener] {
        window.act(Action::OpenLesson("intensity"));
        assert!(window.shows("step 3 of"));
    }
    let mut ahead = follow(&format!("{PAGE}?lesson=intensity&step=4"));
    ahead.act(Action::CloseLesson);
    ahead.act(Action::Open(file));
    ahead.act(Action::OpenLesson("intensity"));
    assert!(ahead.shows("step 4 of"));
}

/// The address in the iframe's code that the dialog copies after these clicks.
fn embedded(window: &mut Window, choose: impl FnOnce(&mut Window)) -> Window {
    window.app().preferences.page_address = format!("{PAGE}?course=7&embed=step");
    window.act(Action::CopyLink);
    choose(window);
    window.0.get_by_label("Copy the iframe's code").click_accesskit();
    let code = window.copied();
    assert!(code.starts_with(&format!(r#"<iframe src="{PAGE}?course=7"#)) && code.ends_with("></iframe>"), "{code}");
    // A site may drop the query.
    follow(&code.split('"').nth(1).unwrap().replace("&amp;", "&").replace("?course=7", ""))
}

#[test]
fn a_step_is_embedded_alone_and_no_key_leads_away_from_it() {
    let mut lecturer = follow(&format!("{PAGE}?lesson=intensity"));
    while !lecturer.shows("Show the answer") {
        lecturer.key(Key::PageDown);
    }
    let step = lecturer.app().bookmark().lesson.unwrap().step;
    assert!(embedded(&mut lecturer, |_| {}).shows("Workbench"));
    let mut student = embedded(&mut lecturer, |window| window.click("This step alone"));
    student.click("Show the answer");
    [Key::PageDown, Key::PageUp, Key::F5, Key::R].into_iter().for_each(|key| student.key(key));
    assert!(student.shows("✔") && student.app().bookmark().lesson.unwrap().step == step);
    for absent in ["File", "Workbench", "Back", "Next", "Leave"] {
        assert!(student.0.query_by_label(absent).is_none(), "{absent}");
    }
}

#[test]
fn a_picture_is_embedded_with_a_slider_that_drives_the_filter() {
    let mut lecturer = Window::new(changed("one-target", &["sensor.clutter_per_scan=4"]));
    let mut fields = lecturer.preset().numeric_fields().into_iter();
    let label = fields.find(|field| field.path == "sensor.clutter_per_scan").unwrap().label.to_string();
    let mut student = embedded(&mut lecturer, |window| {
        window.click("The picture alone");
        window.0.get_by_role_and_label(Role::ComboBox, "Slider").click();
        window.settle();
        window.0.get_by_label(&label).click_accesskit();
        window.settle();
    });
    let rail = student.0.get_by_role(Role::Slider).rect();
    student.drag(rail.center(), rail.right_center());
    student.assert_equals_headless(&changed("one-target", &["sensor.clutter_per_scan=8"]));
    assert!(!student.shows("File") && !student.shows("Next scan"));

    let wrong = follow(&format!("{PAGE}?preset=one-target&slider=sensor.detection_probability,0.5,2"));
    assert!(wrong.shows("lider= in the address") && wrong.shows("detection_probability"));
    assert!(
        follow(&format!("{PAGE}?lesson=birth-rate&step=2&embed=picture"))
            .0
            .query_by_label_contains("step 2 of")
            .is_none()
    );
}

#[test]
fn a_link_to_the_progress_opens_where_the_student_was_whatever_the_pages_address() {
    let address = format!("{PAGE}?lesson=intensity&step=1");
    let mut student = follow(&address);
    student.app().preferences.page_address = address;
    student.click("Next");
    student.app().bench.requests.push(Action::CopyProgress);
    let link = student.copied();
    assert!(link.starts_with(&format!("{PAGE}?lesson=intensity#progress=")), "{link}");
    assert!(follow(&link).shows("step 2 of"));
    assert!(follow(include_str!("../../../tests/inputs/progress/link-of-0.3.0.txt")).shows("step 9 of"));
}

#[test]
fn an_iframe_names_the_step_and_holds_neither_its_numbers_nor_the_lecturers_answer() {
    let mut lecturer = follow(&format!("{PAGE}?lesson=intensity&step=3"));
    lecturer.click("Show the answer");
    lecturer.app().preferences.page_address = format!("{PAGE}?lesson=arcs&step=1&scan=9");
    lecturer.act(Action::CopyLink);
    lecturer.click("This step alone");
    lecturer.0.get_by_label("Copy the iframe's code").click_accesskit();
    let code = lecturer.copied();
    let address = code.split('"').nth(1).unwrap().replace("&amp;", "&");
    assert_eq!(address, format!("{PAGE}#embed=step&lesson=intensity&step=3"));
    assert!(code.contains(r#"height="720""#) && follow(&address).shows("Show the answer"));
}
