//! The system's file dialog, and files that are dropped.

use std::fs;
use std::path::Path;

use egui::{Key, Modifiers};

use super::Window;
use crate::host::Arrival;
use crate::host::picker::{Picked, Picker};
use crate::preset::Preset;
use crate::tests::changed;
use crate::ui::shell::opening::receive;
use crate::ui::state::action::Action;
use crate::ui::state::purpose::Purpose;

impl Window {
    pub(super) fn will_pick(&mut self, path: &Path) {
        self.app().picker = Picker::Scripted(Picked::Path(path.to_owned()));
    }
}

#[test]
fn open_and_save_go_straight_through_the_systems_dialog() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ron");
    fs::write(&path, "the dialog has asked about this").unwrap();
    let mut window = Window::new(changed("one-target", &["seed=5"]));
    window.app().picker = Picker::Scripted(Picked::Cancelled);
    window.keys(Modifiers::COMMAND, Key::S);
    assert!(window.app().dialog.is_none() && window.app().bench.document.path().is_none());
    window.will_pick(&path);
    window.keys(Modifiers::COMMAND, Key::S);
    assert!(window.app().dialog.is_none());
    window.keys(Modifiers::COMMAND, Key::N);
    window.keys(Modifiers::COMMAND, Key::O);
    assert_eq!(*window.preset(), changed("one-target", &["seed=5"]));

    window.app().picker = Picker::Scripted(Picked::NoDialog);
    window.keys(Modifiers::COMMAND, Key::O);
    assert!(window.shows("no file dialog, so type the path"));
}

#[test]
fn a_file_that_the_dialog_did_not_ask_about_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::new(changed("one-target", &[]));
    window.will_pick(&folder.path().join("mine"));
    for (purpose, name) in [(Purpose::SaveAs, "mine.ron"), (Purpose::WindowImage, "mine.png")] {
        fs::write(folder.path().join(name), "precious").unwrap();
        window.act(Action::AskPath(purpose));
        assert!(window.shows("exists already"));
        window.click("Cancel");
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), "precious");
    }
}

#[test]
fn a_preset_dropped_with_its_data_opens_and_data_alone_is_imported() {
    let folder = tempfile::tempdir().unwrap();
    let [data, preset] = ["radar.csv", "mine.ron"].map(|name| folder.path().join(name));
    fs::write(&data, "scan,x,y\n1,0,0\n2,1,1\n3,2,2\n").unwrap();
    fs::write(&preset, "(recording: (detections: \"radar.csv\"), filters: [()])").unwrap();
    let mut window = Window::new(changed("one-target", &[]));
    let ctx = window.0.ctx.clone();
    receive(window.app(), Arrival::Files(vec![data.clone(), preset.clone()]), &ctx);
    window.settle();
    assert!(*window.preset() == Preset::load(&preset).unwrap().preset && window.app().dialog.is_none());
    receive(window.app(), Arrival::Files(vec![data]), &ctx);
    window.settle();
    assert!(window.shows("Import a recording"));
}
