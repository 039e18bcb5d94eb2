//! What counts as a student's work, and how it is handed in.

use std::path::{Path, PathBuf};

use egui::{Event, Key, Modifiers, PointerButton, Role};
use egui_kittest::kittest::Queryable;
use tempfile::TempDir;

use super::Window;
use crate::homework::{ExerciseMark, FirstAnswer, LessonExercise, SavedProgress};
use crate::lesson::Lesson;
use crate::preset::Loaded;
use crate::tests::changed;
use crate::ui::Start;
use crate::ui::state::action::Action;
use crate::ui::state::link::SharedLink;
use crate::ui::state::purpose::Purpose;

/// In the first scan the mass after the birth phase is the birth weight, which the preset has at 0.1.
const LESSON: &str = r#"(title: "Mine", steps: [
    (title: "Read", show: (preset: "one-target", scan: 1, phase: Birth), text: "Look."),
    (title: "Guess", question: (ask: "How much?", choices: ["Little", "Much"], answer: 1)),
    (
        title: "Slide",
        controls: {"weight": Slider(path: "filters[0].birth[0].weight", from: 0.1, to: 0.9)},
        task: (
            ask: "Set @weight.", hint: "Halfway.", by: ["weight"], solution: ["filters[0].birth[0].weight=0.5"],
            goals: [(text: "Over 0.4", holds: "born > 0.4"), (text: "Under 0.6", holds: "born < 0.6")],
        ),
        values: {"born": Mass(phase: Birth)},
    ),
    (title: "Calculate", question: (ask: "And exactly?", number: (value: "born", within: 0.01)), values: {"born": Mass(phase: Birth)}),
])"#;

/// One student's computer.
struct Computer(TempDir);

impl Computer {
    fn with(lesson: &str) -> Self {
        let computer = Self(tempfile::tempdir().unwrap());
        std::fs::write(computer.path("mine.ron"), lesson).unwrap();
        computer
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn start(&self, lesson: Option<&Path>, step: Option<usize>) -> Window {
        let lesson = lesson.map(|name| Lesson::load(name).unwrap());
        let blank = Start::new(Loaded::without_file(changed("blank", &[])));
        Window::start(Start { lesson, step, ..blank }, Some(self.0.path()))
    }

    /// Opens a window on the student's lesson, at a step from 1.
    fn open(&self, step: usize) -> Window {
        self.start(Some(&self.path("mine.ron")), Some(step))
    }
}

impl Window {
    /// The marks of the open lesson's questions and tasks.
    fn marks(&mut self) -> Vec<&'static str> {
        let course = self.app().panes.lesson.as_ref().unwrap();
        let marks = LessonExercise::all_in(&course.lesson).map(|exercise| course.progress.mark(exercise));
        marks.map(ExerciseMark::word).collect()
    }

    fn slide_to_the_middle(&mut self) {
        let rail = self.0.get_by_role(Role::Slider).rect();
        self.click_at(rail.center());
    }
}

#[test]
fn the_first_answer_is_kept_and_the_latest_comes_back() {
    let computer = Computer::with(LESSON);
    let mut window = computer.open(2);
    window.click("Much");
    drop(window);
    let mut window = computer.open(2);
    assert!(window.shows("✘ Much"));
    window.act(Action::RestartLesson);
    window.click("Next");
    window.click("Little");
    drop(window);
    let mut window = computer.open(4);
    window.enter(Role::TextInput, "Your answer", "1/4");
    window.enter(Role::TextInput, "Your answer", "0.1");
    assert_eq!(window.marks(), ["wrong", "open", "wrong"]);
    let progress = &window.app().panes.lesson.as_ref().unwrap().progress;
    assert_eq!(progress.first_answer(1), Some(FirstAnswer::Choice(2)));
    assert_eq!(progress.first_answer(3), Some(FirstAnswer::WrongNumber(0.25)));
    assert!(!computer.open(2).shows("✘ Much"));
}

#[test]
fn a_lesson_is_done_only_when_its_questions_and_tasks_are() {
    let computer = Computer::with(LESSON);
    let mut window = computer.open(4);
    window.act(Action::CloseLesson);
    assert!(window.announced("0 done, 0 shown, and 3 still open"));
    let mut window = computer.open(2);
    window.click("Little");
    window.click("Next");
    window.slide_to_the_middle();
    window.click("Next");
    window.enter(Role::TextInput, "Your answer", "0.1");
    assert_eq!(window.marks(), ["right"; 3]);
    window.click("Finish");
    assert!(window.announced("The lesson is done"));
    assert!(computer.open(3).shows("You have solved this task before."));
}

#[test]
fn a_shown_solution_is_never_credited_not_even_in_a_window_that_was_open_before() {
    let computer = Computer::with(LESSON);
    let other = computer.open(3);
    let mut window = computer.open(3);
    window.click("Hint");
    window.click("Show a solution");
    window.click("↩ Reset this step");
    for mut window in [other, window, computer.open(3)] {
        window.slide_to_the_middle();
        assert!(window.shows("This is one solution.") && window.shows("a solution was shown to you"));
        assert_eq!(window.marks(), ["open", "shown", "open"]);
    }
}

#[test]
fn a_link_gives_its_receiver_no_credit() {
    let send = |step, work: fn(&mut Window)| {
        let mut sender = Computer::with("").start(Some("measurement-driven-birth".as_ref()), Some(step));
        work(&mut sender);
        let link = SharedLink { preset: sender.preset().clone(), bookmark: sender.app().bookmark() };
        Window::start(Start::at(&link.write("").unwrap()).unwrap(), None)
    };
    let solve = |window: &mut Window| {
        let setting = ["filters[0].birth.velocity_std=21".to_owned()];
        window.app().bench.document.edit(|preset| preset.assign_all(&setting).unwrap());
        window.settle();
    };
    let mut receiver = send(4, solve);
    assert!(receiver.shows("This is one solution.") && receiver.marks()[2] == "shown");
    let mut receiver = send(4, |window| window.key(Key::ArrowLeft));
    solve(&mut receiver);
    assert!(receiver.shows("Solved.") && receiver.marks()[2] == "right");
    let mut receiver = send(1, |window| {
        let app = window.app();
        app.panes.lesson.as_mut().unwrap().take_answer(FirstAnswer::Choice(1), &mut app.bench);
    });
    assert_eq!(receiver.marks()[0], "shown");
}

#[test]
fn saved_progress_has_what_another_window_did() {
    let computer = Computer::with(LESSON);
    let mut first = computer.start(Some("arcs".as_ref()), None);
    computer.open(2).click("Little");
    first.act(Action::AskPath(Purpose::Progress));
    first.enter_path(&computer.path("saved.ron"));
    let saved = SavedProgress::from_file(&computer.path("saved.ron")).unwrap().unwrap();
    assert_eq!(saved.progress[&computer.path("mine.ron")].first_answer(1), Some(FirstAnswer::Choice(1)));
    assert!(saved.progress.contains_key(Path::new("arcs")));
}

#[test]
fn a_drag_counts_where_it_ends() {
    let computer = Computer::with(LESSON);
    let mut window = computer.open(3);
    let rail = window.0.get_by_role(Role::Slider).rect();
    window.0.hover_at(rail.left_center());
    window.0.drag_at(rail.left_center());
    window.0.hover_at(rail.center());
    window.settle();
    assert!(window.shows("✔ Over 0.4") && window.shows("✔ Under 0.6"));
    window.0.drop_at(rail.right_center());
    window.settle();
    assert!(window.shows("○ Under 0.6") && !window.shows("Solved"));
    assert_eq!(window.marks()[1], "open");
}

const CHOICE: &str = r#"(title: "Mine", steps: [(
    title: "Choose",
    show: (preset: "one-target", scan: 1, phase: Birth),
    controls: {"kind": Choice(options: [
        (label: "As it is", set: ["filters[0].birth[0].weight=0.1"]),
        (label: "Less", set: ["filters[0].birth[0].weight=0.05"], reply: "That gives only @born."),
        (label: "More", set: ["filters[0].birth[0].weight=0.5"]),
    ])},
    task: (
        ask: "Now: @kind", hint: "", by: ["kind"], solution: ["filters[0].birth[0].weight=0.5"],
        goals: [(text: "Over 0.4", holds: "born > 0.4")],
    ),
    values: {"born": Mass(phase: Birth)},
)])"#;

#[test]
fn the_first_option_is_the_answer_and_a_wrong_one_is_explained() {
    let guesser = Computer::with(CHOICE);
    let mut window = guesser.open(1);
    assert!(window.shows("Your first choice counts") && !window.shows("That gives only"));
    window.click("Less");
    assert!(window.shows("That gives only 0.05."));
    window.click("More");
    assert!(window.shows("your first choice was another one") && !window.shows("Solved"));
    assert_eq!(window.marks(), ["wrong"]);

    let thinker = Computer::with(CHOICE);
    let mut window = thinker.open(1);
    window.click("More");
    window.click("Less");
    assert!(window.shows("Solved earlier"));
    assert_eq!(window.marks(), ["right"]);
}

#[test]
fn a_double_click_on_next_does_not_show_the_next_answer() {
    let computer = Computer::with(LESSON);
    let mut window = computer.open(1);
    let pos = window.0.get_by_label("Next").rect().center();
    let button =
        |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
    let start = window.0.ctx.input(|input| input.time);
    let frames = [Some(Event::PointerMoved(pos)), Some(button(true)), Some(button(false)), None, None];
    for (event, frame) in frames.iter().chain(&frames).zip(1..) {
        window.0.input_mut().time = Some(start + 0.07 * f64::from(frame));
        window.0.input_mut().events.extend(event.clone());
        window.0.step();
    }
    window.0.input_mut().time = None;
    window.settle();
    assert!(window.shows("step 2 of 4") && window.marks()[0] == "open");
    window.click("Show the answer");
    assert_eq!(window.marks()[0], "shown");
}

#[test]
fn the_list_of_steps_shows_what_is_open_and_jumps_there() {
    let computer = Computer::with(LESSON);
    let mut window = computer.open(2);
    window.click("Much");
    assert!(!window.shows("open task"));
    window.click("Mine · step 2 of 4 ▾");
    for words in
        ["1 done, 0 shown, 2 open", "1. Read not seen", "2. Guess wrong at first", "4. Calculate ○ open question"]
    {
        assert!(window.shows(words), "{words}");
    }
    window.click("3. Slide ○ open task");
    assert!(window.shows("step 3 of 4") && !window.shows("open task"));
}

#[test]
fn work_is_handed_in_under_a_name_and_opening_it_asks_whose_it_is() {
    let computer = Computer::with(LESSON);
    let mut student = computer.open(2);
    student.click("Much");
    student.act(Action::HandIn);
    student.click("Save a file…");
    assert!(student.shows("1 of 3 done") && student.shows("Type your name first"));
    student.enter(Role::TextInput, "Your name", " Zoë  O'Neil ");
    student.click("Save a file…");
    let suggested = student.0.get_by_role_and_label(Role::TextInput, "Path").value().unwrap();
    assert!(suggested.ends_with("zoë-o-neil-progress.ron"), "{suggested}");
    student.enter_path(&computer.path("work.ron"));
    assert_eq!(SavedProgress::from_file(&computer.path("work.ron")).unwrap().unwrap().name, "Zoë O'Neil");

    let mut student = computer.open(1);
    student.act(Action::HandIn);
    student.0.get_by_label("Copy a link").click_accesskit();
    let link = student.copied();
    let mut receiver = Window::start(Start::at(&link).unwrap(), None);
    assert!(receiver.shows("the progress of “Zoë O'Neil” in 1 lesson"));
    receiver.click("Cancel");
    assert!(receiver.app().preferences.lessons.is_empty());
    receiver.act(Action::Open(computer.path("work.ron")));
    receiver.click("Add it to mine");
    receiver.act(Action::Open(computer.path("mine.ron")));
    assert!(receiver.shows("✘ Much") && receiver.app().preferences.student == "Zoë O'Neil");
}

#[test]
fn marks_without_a_name_do_not_join_a_students_own_unasked() {
    let other_computer = Computer::with(LESSON);
    let mut sender = other_computer.open(2);
    sender.click("Little");
    sender.app().bench.requests.push(Action::CopyProgress);
    let link = sender.copied();
    let computer = Computer::with(LESSON);
    let mut receiver = computer.open(2);
    receiver.click("Much");
    receiver.0.event(Event::Paste(link));
    receiver.settle();
    assert!(receiver.shows("the progress of somebody without a name"));
    receiver.click("Cancel");
    assert_eq!(receiver.app().preferences.lessons.len(), 1);
}

#[test]
fn erasing_asks_first_and_a_window_that_was_left_open_does_not_undo_it() {
    let computer = Computer::with(LESSON);
    let mut left_open = computer.open(2);
    left_open.click("Much");
    let mut window = computer.open(2);
    window.act(Action::EraseProgress);
    window.click("Cancel");
    assert_eq!(window.marks()[0], "wrong");
    window.act(Action::EraseProgress);
    window.click("Erase");
    left_open.click("Next");
    for mut window in [window, left_open, computer.open(2)] {
        assert_eq!(window.marks(), ["open"; 3]);
    }
}
