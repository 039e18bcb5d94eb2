//! Flows through the real app, without a display.

mod birth_map;
mod birth_rules;
mod course_pictures;
mod earlier_progress;
mod editing;
mod estimates;
mod figures;
mod files;
mod homework;
mod inspector;
mod lesson_pictures;
mod lessons;
mod links;
mod marked_terms;
mod paired;
mod phone;
mod picking;
mod recovery;
mod scene;
mod sections;
mod stage;
mod stepping;
mod studies;
mod teaching;
mod tours;
mod workbench_tour;

use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Key, Modifiers, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use crate::engine::numeric::algebra::Point;
use crate::preset::{Loaded, Preset};
use crate::tests::run;
use crate::ui::Start;
use crate::ui::shell::app::App;
use crate::ui::state::action::Action;

struct Window(Harness<'static, App>);

impl Window {
    fn start(start: Start, state: Option<&Path>) -> Self {
        let state = state.map(crate::host::Keep::in_folder);
        let mut window = Self(
            Harness::builder()
                .with_size(vec2(1280.0, 720.0))
                .build_eframe(|creation| App::new(&creation.egui_ctx, start, state, None)),
        );
        window.settle();
        window
    }

    fn new(preset: Preset) -> Self {
        Self::start(Start::new(Loaded::without_file(preset)), None)
    }

    fn app(&mut self) -> &mut App {
        self.0.state_mut()
    }

    fn preset(&self) -> &Preset {
        self.0.state().bench.preset()
    }

    /// The deadline only turns a hang into a failure.
    fn until(&mut self, done: impl Fn(&Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !done(self) {
            assert!(Instant::now() < deadline, "the window never got there");
            std::thread::sleep(Duration::from_millis(1));
            self.0.step();
        }
    }

    fn settle(&mut self) {
        for _ in 0..2 {
            self.0.run_steps(2);
            self.until(|window| window.0.state().is_settled());
        }
    }

    fn act(&mut self, action: Action) {
        self.app().bench.requests.push(action);
        self.settle();
    }

    /// The last, since a menu or a dialog is drawn over the rest.
    fn click(&mut self, label: &str) {
        self.0.get_all_by_label(label).next_back().unwrap().click();
        self.settle();
    }

    fn keys(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn key(&mut self, key: Key) {
        self.keys(Modifiers::NONE, key);
    }

    fn enter(&mut self, role: Role, label: &str, text: &str) {
        self.0.get_by_role_and_label(role, label).focus();
        self.0.run_steps(2);
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(egui::Event::Text(text.to_owned()));
        self.key(Key::Enter);
    }

    fn enter_path(&mut self, path: &Path) {
        self.enter(Role::TextInput, "Path", &path.display().to_string());
    }

    /// What the next frame puts on the clipboard.
    fn copied(&mut self) -> String {
        self.0.step();
        match self.0.output().platform_output.commands.first() {
            Some(egui::OutputCommand::CopyText(text)) => text.clone(),
            _ => panic!("nothing was copied"),
        }
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    /// The status line has shown this last. It may be gone, since each frame of a wait moves the clock.
    fn announced(&self, text: &str) -> bool {
        self.0.state().status.as_ref().is_some_and(|(status, _)| status.contains(text))
    }

    /// Every text of the last frame with its place, also that which no widget stands behind.
    fn painted(&self) -> Vec<(String, egui::Rect)> {
        let texts = self.0.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            egui::Shape::Text(text) => {
                Some((text.galley.text().to_owned(), text.galley.rect.translate(text.pos.to_vec2())))
            }
            _ => None,
        });
        texts.collect()
    }

    fn paints(&self, text: &str) -> bool {
        self.painted().iter().any(|(painted, _)| painted.contains(text))
    }

    /// Opens a list and picks an entry.
    fn choose(&mut self, list: &str, entry: &str) {
        self.0.get_by_role_and_label(Role::ComboBox, list).click();
        self.settle();
        self.click(entry);
    }

    fn at(&self, x: f64, y: f64) -> Pos2 {
        self.0.state().panes.scene.on_screen(Point::new(x, y))
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.0.hover_at(from);
        self.0.drag_at(from);
        (1..=3).filter(|_| from != to).for_each(|step| self.0.hover_at(from.lerp(to, step as f32 / 3.0)));
        self.0.drop_at(to);
        self.settle();
    }

    fn click_at(&mut self, position: Pos2) {
        self.drag(position, position);
    }

    fn assert_equals_headless(&self, preset: &Preset) {
        let (outcomes, slots) = (run(preset), &self.0.state().bench.stepper.slots);
        assert!(!slots.is_empty());
        for slot in slots {
            assert!(slot.records().iter().map(|record| &record.assessment.scores).eq(outcomes[slot.filter].scores()));
        }
    }
}
