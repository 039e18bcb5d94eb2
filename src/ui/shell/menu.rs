//! The menu bar.

use std::sync::LazyLock;

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Align, Button, Layout, PopupCloseBehavior, RichText, ScrollArea, ThemePreference, Ui};

use super::app::App;
use super::availability::{exists, is_enabled, is_on};
use crate::host::files;
use crate::lesson::{self, Lesson};
use crate::preset::{self, Preset};
use crate::ui::state::action::Action;
use crate::ui::state::layer::LAYERS;
use crate::ui::state::pane::{Mode, Pane};
use crate::ui::state::purpose::Purpose;
use crate::ui::state::subject::Subject;
use crate::ui::state::tool::Tool;
use crate::ui::widgets::theme;

/// In a narrower window the menus fold into one.
const FOLDING_WIDTH: f32 = 700.0;

fn is_folded(ui: &Ui) -> bool {
    ui.ctx().content_rect().width() < FOLDING_WIDTH
}

pub enum MenuEntry {
    Do(Action),
    /// An action under a label of the menu's choosing.
    Titled(Action, String),
    Menu(&'static str, Vec<MenuEntry>),
    Gap,
}

static PRESET_TITLES: LazyLock<Vec<String>> = LazyLock::new(|| {
    preset::BUILT_IN
        .iter()
        .map(|entry| Preset::built_in(entry.name).map(|preset| preset.title).unwrap_or_default())
        .collect()
});
static LESSONS: LazyLock<Vec<Lesson>> = LazyLock::new(|| {
    lesson::BUILT_IN.iter().map(|entry| Lesson::load(entry.name.as_ref()).unwrap_or_default()).collect()
});

pub const MENUS: [&str; 7] = ["File", "Presets", "Edit", "Run", "View", "Lessons", "Help"];

pub fn entries(app: &App, menu: &str) -> Vec<MenuEntry> {
    use Action::*;
    use MenuEntry::{Do, Gap, Menu, Titled};
    let all = |actions: &[Action]| actions.iter().filter(|action| exists(action)).cloned().map(Do).collect::<Vec<_>>();
    let groups = |groups: Vec<Vec<MenuEntry>>| {
        groups.into_iter().flat_map(|group| [Gap].into_iter().chain(group)).skip(1).collect()
    };
    let on_view = match app.mode {
        Mode::BirthMap if app.bench.birth_maps.can_be_saved(app.bench.document.own()) => Subject::BirthMap,
        Mode::Experiment if app.bench.study.results().is_some() => Subject::Study,
        _ => Subject::Scene,
    };
    match menu {
        "File" => groups(vec![
            all(&[New, AskPath(Purpose::Open), AskPath(Purpose::OpenFolder), OpenLink])
                .into_iter()
                .chain([
                    Menu(
                        "Open recent",
                        app.preferences
                            .recent
                            .iter()
                            .filter(|path| files::exists(path))
                            .cloned()
                            .map(Open)
                            .map(Do)
                            .collect(),
                    ),
                    Do(Import),
                ])
                .collect(),
            all(&[Save, AskPath(Purpose::SaveAs), CopyLink, Reload]),
            all(&[
                Purpose::Figure(on_view),
                Purpose::WindowImage,
                Purpose::Animation,
                Purpose::Run,
                Purpose::Components,
                Purpose::Study,
                Purpose::BirthMap,
            ]
            .map(AskPath)),
            all(&[Quit]),
        ]),
        "Presets" => preset::BUILT_IN
            .iter()
            .zip(&*PRESET_TITLES)
            .map(|(entry, title)| Titled(OpenBuiltIn(entry.name), title.clone()))
            .collect(),
        "Edit" => groups(vec![
            all(&[Undo, Redo]),
            all(&Tool::LOOKING.map(Use)),
            all(&Tool::EDITING.map(Use)),
            all(&[Delete, Escape, AddFilter, Fit, ClearWhatIf]),
        ]),
        "Run" => groups(vec![
            all(&[NextScan, PreviousScan, NextPhase, PreviousPhase, Restart, LastScan]),
            all(&[Play, Faster, Slower, PlayByPhase]),
            all(&[NewSeed, HoldComputing]),
            all(&[RunStudy, CancelStudy]),
        ]),
        "View" => groups(vec![
            all(&[Show(Mode::Step), Show(Mode::Experiment), Show(Mode::BirthMap), Present]),
            vec![
                Menu(
                    "Filters",
                    app.bench
                        .preset()
                        .filters
                        .iter()
                        .enumerate()
                        .map(|(index, filter)| Titled(ToggleFilter(index), filter.name.clone()))
                        .collect(),
                ),
                Menu("Layers", all(&LAYERS.map(Toggle))),
                Do(MeasurementSpace),
                Do(FitView),
            ],
            vec![
                Menu(
                    "Maximise",
                    Pane::ALL.into_iter().map(|pane| Titled(Maximise(pane), app.bench.title_of(pane))).collect(),
                ),
                Do(ResetLayout),
            ],
            vec![
                Menu(
                    "Theme",
                    all(&[ThemePreference::Light, ThemePreference::Dark, ThemePreference::System].map(Theme)),
                ),
                Do(ZoomIn),
                Do(ZoomOut),
                Do(ZoomReset),
            ],
        ]),
        "Lessons" => groups(vec![
            lesson::BUILT_IN
                .iter()
                .zip(&*LESSONS)
                .zip(1..)
                .map(|((entry, lesson), number)| Titled(OpenLesson(entry.name), format!("{number}. {}", lesson.title)))
                .collect(),
            vec![
                Titled(AskPath(Purpose::Open), "Open your own…".to_owned()),
                Do(HandIn),
                Menu("Your progress", all(&[CopyProgress, AskPath(Purpose::Progress), EraseProgress])),
            ],
            all(&[NextStep, PreviousStep, Workbench, RestartLesson, CloseLesson]),
        ]),
        _ => all(&[Help, OpenManual, OpenTextCourse, About]),
    }
}

fn entries_ui(app: &mut App, ui: &mut Ui, entries: Vec<MenuEntry>) {
    ui.style_mut().wrap_mode = Some(if is_folded(ui) { egui::TextWrapMode::Wrap } else { egui::TextWrapMode::Extend });
    ui.spacing_mut().item_spacing.y = 2.0;
    if entries.is_empty() {
        ui.weak("None yet");
    }
    for entry in entries {
        let (label, action) = match entry {
            MenuEntry::Do(action) => (action.label(), action),
            MenuEntry::Titled(action, label) => (label, action),
            // There is no room for a menu beside this one.
            MenuEntry::Menu(label, inner) if is_folded(ui) => {
                ui.collapsing(label, |ui| entries_ui(app, ui, inner));
                continue;
            }
            MenuEntry::Menu(label, inner) => {
                ui.menu_button(label, |ui| entries_ui(app, ui, inner));
                continue;
            }
            MenuEntry::Gap => {
                ui.separator();
                continue;
            }
        };
        let button = Button::new(label)
            .selected(is_on(app, &action) == Some(true))
            .shortcut_text(action.shortcut(ui.ctx()).or_else(|| progress(app, &action)).unwrap_or_default());
        if ui.add_enabled(is_enabled(app, &action), button).clicked() {
            app.bench.requests.push(action);
            // `ui.close()` would close only the section of a folded menu.
            egui::Popup::close_all(ui.ctx());
        }
    }
}

fn menus(app: &mut App, ui: &mut Ui) {
    let room = ui.ctx().content_rect().size() - egui::vec2(40.0, 50.0);
    let list = |ui: &mut Ui, app: &mut App, entries| {
        ScrollArea::vertical()
            .max_height(room.y)
            .min_scrolled_height(room.y)
            .show(ui, |ui| entries_ui(app, ui, entries));
    };
    let mut is_opened = false;
    if is_folded(ui) {
        let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let (button, _) = MenuButton::new("Menu").config(config).ui(ui, |ui| {
            ui.set_width(room.x.min(340.0));
            ui.spacing_mut().interact_size.y = 28.0;
            let all = MENUS.map(|menu| MenuEntry::Menu(menu, entries(app, menu)));
            list(ui, app, all.into());
        });
        is_opened = button.clicked();
    } else {
        for menu in MENUS {
            let shown = ui.menu_button(menu, |ui| {
                let entries = entries(app, menu);
                list(ui, app, entries);
            });
            is_opened |= shown.response.clicked();
        }
    }
    // The Lessons menu also shows what was done in another window.
    if is_opened {
        app.gather_progress();
    }
}

/// From right to left.
fn view_buttons(app: &mut App, ui: &mut Ui) {
    if app.is_on_stage() {
        let close = theme::icon_button(ui, "✕", &Action::CloseLesson.label());
        app.bench.requests.extend(close.clicked().then_some(Action::CloseLesson));
        let open = ui.button("Workbench").on_hover_text("Every tool and plot, at this moment of the lesson");
        return app.bench.requests.extend(open.clicked().then_some(Action::Workbench));
    }
    if app.panes.lesson.is_some() {
        let back = theme::primary_button(ui, "Back to the lesson");
        app.bench.requests.extend(back.clicked().then_some(Action::Workbench));
        if ui.available_width() < 300.0 {
            return;
        }
    }
    for (mode, label) in [(Mode::BirthMap, "Birth map"), (Mode::Experiment, "Experiment"), (Mode::Step, "Step")] {
        let button = ui.selectable_label(app.mode == mode, label).on_hover_text(Action::Show(mode).hint(ui.ctx()));
        app.bench.requests.extend(button.clicked().then_some(Action::Show(mode)));
    }
}

pub fn menu_bar(app: &mut App, ui: &mut Ui) {
    egui::MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 7.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        menus(app, ui);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            view_buttons(app, ui);
            ui.add_space(12.0);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add_space(20.0);
                let document = &app.bench.document;
                if !app.is_on_stage() && ui.available_width() > 140.0 {
                    ui.add(egui::Label::new(theme::bold(document.name())).truncate())
                        .on_hover_text(&document.preset().description);
                }
                if document.is_modified() && ui.available_width() > 70.0 {
                    ui.weak(" • modified");
                }
                ui.add_space(16.0);
                let busy = app
                    .capture
                    .as_ref()
                    .and_then(|capture| capture.progress())
                    .or(app.export.as_ref().map(|_| "The figure waits for its numbers; Escape cancels".to_owned()))
                    .or(app.tasks.first().map(|task| task.label.clone()));
                if let Some(text) = busy.or_else(|| app.status(ui.ctx())) {
                    ui.add(egui::Label::new(RichText::new(text).weak()).truncate());
                }
            });
        });
    });
}

/// How far the user has come in the lesson that an entry opens.
fn progress(app: &App, action: &Action) -> Option<String> {
    let Action::OpenLesson(name) = action else { return None };
    let lesson = LESSONS.iter().find(|lesson| lesson.source.as_os_str() == *name)?;
    Some(app.preferences.lessons.get(&lesson.source)?.summary(lesson))
}
