//! The progress that earlier releases stored, saved and linked to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use egui::{Event, ThemePreference};

use super::Window;
use crate::preset::Loaded;
use crate::tests::changed;
use crate::ui::Start;
use crate::ui::state::action::Action;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs/progress").join(name)
}

fn start_in(folder: &Path) -> Window {
    Window::start(Start::new(Loaded::without_file(changed("blank", &[]))), Some(folder))
}

/// Every sample is of the same student, in the numbering of its release.
fn assert_is_whole(window: &mut Window) {
    let expected: [(&str, usize, &[usize]); 4] =
        [("arcs", 2, &[2]), ("degeneracy", 3, &[2]), ("intensity", 8, &[5]), ("measurement-driven-birth", 4, &[])];
    for (name, step, solved) in expected {
        let progress = &window.app().preferences.lessons[Path::new(name)];
        assert_eq!((progress.step, &progress.solved), (step, &BTreeSet::from_iter(solved.iter().copied())), "{name}");
        assert_eq!(progress.is_finished, name == "arcs");
    }
}

#[test]
fn stored_progress_of_each_release_is_renumbered_once() {
    for release in ["0.1.0", "0.2.0", "0.3.0"] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::copy(sample(&format!("preferences-of-{release}.ron")), folder.path().join("preferences.ron")).unwrap();
        // The second window reads what the first has stored.
        for _ in 0..2 {
            let mut window = start_in(folder.path());
            window.act(Action::ZoomIn);
            assert_eq!(window.app().preferences.theme, ThemePreference::Light, "{release}");
            if release == "0.1.0" {
                assert!(window.app().preferences.lessons.is_empty());
            } else {
                assert_is_whole(&mut window);
            }
        }
    }
}

#[test]
fn a_file_and_a_link_of_release_0_3_0_open_whole() {
    let mut from_file = Window::new(changed("blank", &[]));
    from_file.act(Action::Open(sample("file-of-0.3.0.ron")));
    assert_is_whole(&mut from_file);
    let mut from_link = Window::new(changed("blank", &[]));
    from_link.0.event(Event::Paste(std::fs::read_to_string(sample("link-of-0.3.0.txt")).unwrap()));
    from_link.settle();
    assert_is_whole(&mut from_link);
}
