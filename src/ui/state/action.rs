//! Everything that a menu entry, a key or a button can ask for. The menus and Help's list of keys are made from this.

use std::path::PathBuf;

use egui::{Key, KeyboardShortcut, Modifiers, ThemePreference};

use super::layer::layer_name;
use super::pane::{Mode, Pane};
use super::purpose::Purpose;
use super::tool::Tool;
use crate::lesson::Layer;
use crate::preset::Site;

/// For a filter that has another birth model so far.
#[derive(Clone, Debug, PartialEq)]
pub struct FirstBirthGaussian {
    pub filter: usize,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    New,
    OpenBuiltIn(&'static str),
    /// A preset, a lesson, a result folder or a data file.
    Open(PathBuf),
    AskPath(Purpose),
    Import,
    Save,
    Reload,
    CopyLink,
    OpenLink,
    Quit,
    Undo,
    Redo,
    Delete,
    AddFilter,
    /// Asks first.
    ReplaceBirth(FirstBirthGaussian),
    /// The preset to its recording.
    Fit,
    ClearWhatIf,
    Use(Tool),
    NextScan,
    PreviousScan,
    NextPhase,
    PreviousPhase,
    Play,
    Faster,
    Slower,
    PlayByPhase,
    Restart,
    LastScan,
    NewSeed,
    HoldComputing,
    Show(Mode),
    RunStudy,
    CancelStudy,
    Toggle(Layer),
    ToggleFilter(usize),
    MeasurementSpace,
    FitView,
    Maximise(Pane),
    ResetLayout,
    Present,
    /// While presenting, in the place of the others. One that is there already goes.
    PlotBeside(Pane),
    Escape,
    Theme(ThemePreference),
    ZoomIn,
    ZoomOut,
    ZoomReset,
    OpenLesson(&'static str),
    NextStep,
    PreviousStep,
    /// A step of the open lesson, from 0.
    GoToStep(usize),
    /// From a lesson's stage to the full workbench, or back.
    Workbench,
    RestartLesson,
    CloseLesson,
    CopyProgress,
    /// Asks first.
    EraseProgress,
    HandIn,
    Help,
    OpenManual,
    OpenTextCourse,
    About,
}

const PLAIN: Modifiers = Modifiers::NONE;
const COMMAND: Modifiers = Modifiers::COMMAND;
const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// In the order of Help. A key with Shift comes before the same key without, which would match it too.
pub const KEYS: &[(Action, Modifiers, Key)] = &[
    (Action::NextScan, PLAIN, Key::ArrowRight),
    (Action::PreviousScan, PLAIN, Key::ArrowLeft),
    (Action::NextPhase, PLAIN, Key::ArrowDown),
    (Action::PreviousPhase, PLAIN, Key::ArrowUp),
    (Action::Play, PLAIN, Key::Space),
    (Action::Faster, PLAIN, Key::Period),
    (Action::Slower, PLAIN, Key::Comma),
    (Action::Restart, PLAIN, Key::Home),
    (Action::LastScan, PLAIN, Key::End),
    (Action::NewSeed, PLAIN, Key::R),
    (Action::NextStep, PLAIN, Key::PageDown),
    (Action::PreviousStep, PLAIN, Key::PageUp),
    (Action::Use(Tool::Inspect), PLAIN, Key::I),
    (Action::Use(Tool::Box), PLAIN, Key::B),
    (Action::Use(Tool::Line), PLAIN, Key::L),
    (Action::Use(Tool::WhatIf), PLAIN, Key::W),
    (Action::Use(Tool::RandomSets), PLAIN, Key::D),
    (Action::Use(Tool::Target), PLAIN, Key::T),
    (Action::Delete, PLAIN, Key::Delete),
    (Action::FitView, PLAIN, Key::F),
    (Action::MeasurementSpace, PLAIN, Key::M),
    (Action::Present, PLAIN, Key::F5),
    (Action::Escape, PLAIN, Key::Escape),
    (Action::Show(Mode::Step), COMMAND, Key::Num1),
    (Action::Show(Mode::Experiment), COMMAND, Key::Num2),
    (Action::Show(Mode::BirthMap), COMMAND, Key::Num3),
    (Action::RunStudy, COMMAND, Key::R),
    (Action::New, COMMAND, Key::N),
    (Action::AskPath(Purpose::Open), COMMAND, Key::O),
    (Action::Import, COMMAND, Key::I),
    (Action::AskPath(Purpose::SaveAs), COMMAND_SHIFT, Key::S),
    (Action::Save, COMMAND, Key::S),
    (Action::CopyLink, COMMAND, Key::K),
    (Action::Redo, COMMAND_SHIFT, Key::Z),
    (Action::Redo, COMMAND, Key::Y),
    (Action::Undo, COMMAND, Key::Z),
    (Action::ZoomIn, COMMAND, Key::Plus),
    (Action::ZoomIn, COMMAND, Key::Equals),
    (Action::ZoomOut, COMMAND, Key::Minus),
    (Action::ZoomReset, COMMAND, Key::Num0),
    (Action::Help, PLAIN, Key::F1),
    (Action::Quit, COMMAND, Key::Q),
];

/// Those that reach the window: a browser keeps some for itself.
pub fn keys() -> impl Iterator<Item = &'static (Action, Modifiers, Key)> {
    KEYS.iter().filter(|(_, modifiers, key)| !crate::host::window::is_reserved(*modifiers, *key))
}

impl Action {
    pub fn label(&self) -> String {
        match self {
            Self::New => "New",
            Self::OpenBuiltIn(name) | Self::OpenLesson(name) => name,
            Self::Open(path) => return path.display().to_string(),
            Self::AskPath(purpose) => return format!("{}…", purpose.title()),
            Self::Import => "Import data or estimates…",
            Self::Save => "Save",
            Self::Reload => "Reload from disk",
            Self::CopyLink => "Copy link",
            Self::OpenLink => "Open a link…",
            Self::Quit => "Quit",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::Delete => "Delete selection",
            Self::AddFilter => "Add a filter…",
            Self::ReplaceBirth(_) => "Replace the birth model…",
            Self::Fit => "Fit to the recording…",
            Self::ClearWhatIf => "Remove all what-if edits",
            Self::Use(tool) => tool.label(),
            Self::NextScan => "Next scan",
            Self::PreviousScan => "Previous scan",
            Self::NextPhase => "Next phase",
            Self::PreviousPhase => "Previous phase",
            Self::Play => "Play or pause",
            Self::Faster => "Play faster",
            Self::Slower => "Play slower",
            Self::PlayByPhase => "Play phase by phase",
            Self::Restart => "Restart",
            Self::LastScan => "Last scan",
            Self::NewSeed => "New seed",
            Self::HoldComputing => "Stop computing ahead",
            Self::Show(Mode::Step) => "Step view",
            Self::Show(Mode::Experiment) => "Experiment view",
            Self::Show(Mode::BirthMap) => "Birth map view",
            Self::RunStudy => "Run the study",
            Self::CancelStudy => "Cancel the study",
            Self::Toggle(layer) => layer_name(*layer),
            Self::ToggleFilter(_) => "Show or hide a filter",
            Self::MeasurementSpace => "Measurement space",
            Self::FitView => "Fit the scene",
            Self::Maximise(pane) => pane.name(),
            Self::ResetLayout => "Reset the layout",
            Self::Present => "Presentation mode",
            Self::Escape => "Leave, restore or deselect",
            Self::Theme(ThemePreference::Light) => "Light",
            Self::Theme(ThemePreference::Dark) => "Dark",
            Self::Theme(ThemePreference::System) => "As the system",
            Self::ZoomIn => "Larger text",
            Self::ZoomOut => "Smaller text",
            Self::ZoomReset => "Normal text size",
            Self::NextStep => "Next lesson step",
            Self::PreviousStep => "Previous lesson step",
            Self::GoToStep(step) => return format!("Go to step {}", step + 1),
            Self::Workbench => "Show the full workbench",
            Self::RestartLesson => "Practise the lesson again",
            Self::PlotBeside(_) => "Plot beside the scene",
            Self::CloseLesson => "Close the lesson",
            Self::CopyProgress => "Copy as a link",
            Self::EraseProgress => "Erase…",
            Self::HandIn => "Hand in your work…",
            Self::Help => "Keys and mouse",
            Self::OpenManual => "The manual",
            Self::OpenTextCourse => "The course as text",
            Self::About => "About phdlab",
        }
        .to_owned()
    }

    pub fn shortcut(&self, ctx: &egui::Context) -> Option<String> {
        keys()
            .find(|(action, ..)| action == self)
            .map(|&(_, modifiers, key)| ctx.format_shortcut(&KeyboardShortcut::new(modifiers, key)))
    }

    /// The label with its key, for a tooltip.
    pub fn hint(&self, ctx: &egui::Context) -> String {
        self.shortcut(ctx).map_or_else(|| self.label(), |keys| format!("{} ({keys})", self.label()))
    }

    /// A text field keeps the plain keys and its own undo, a slider Left and Right, and any focused control Space.
    pub fn from_keys(ctx: &egui::Context, slider: Option<egui::Id>) -> Vec<Self> {
        let focused = ctx.memory(|memory| memory.focused());
        let typing = ctx.text_edit_focused();
        let in_menu = egui::Popup::is_any_open(ctx);
        let mut actions = Vec::new();
        for (action, modifiers, key) in keys() {
            let is_free = if modifiers.is_none() {
                let is_taken = match key {
                    Key::ArrowLeft | Key::ArrowRight => focused.is_some() && focused == slider,
                    Key::Space => focused.is_some(),
                    _ => false,
                };
                !typing && !in_menu && !is_taken
            } else {
                !typing || !matches!(action, Self::Undo | Self::Redo)
            };
            let presses =
                if is_free { ctx.input_mut(|input| input.count_and_consume_key(*modifiers, *key)) } else { 0 };
            actions.extend(std::iter::repeat_n(action.clone(), presses));
        }
        if !actions.is_empty() {
            egui::Popup::close_all(ctx);
            // Or the arrow keys would also move the focus among the widgets.
            ctx.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        }
        actions
    }
}
