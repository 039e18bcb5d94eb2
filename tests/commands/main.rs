//! The program as its users run it. One test binary, since each takes long to link.

mod birth_map;
mod checker;
mod class;
mod columns;
#[cfg(feature = "gui")]
mod course;
mod docs;
mod doubts;
mod estimates;
#[cfg(feature = "gui")]
mod figure;
mod fit;
mod folders;
mod formats;
mod handout;
mod imports;
mod reading;
mod round_trip;
mod run;
mod safety;
mod score;
mod student;
mod study;
mod study_statistics;
mod worked;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

type Row = BTreeMap<String, String>;

/// An empty working directory.
struct Desk(TempDir);

struct Output {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_phdlab"));
        command.args(arguments).current_dir(self.0.path()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    fn phdlab(&self, arguments: &[&str]) -> Output {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// The arguments are split at spaces.
    #[track_caller]
    fn ok(&self, line: &str) -> Output {
        let output = self.phdlab(&line.split(' ').collect::<Vec<_>>());
        assert_eq!(output.status, 0, "{line}\n{}", output.stderr);
        output
    }

    #[track_caller]
    fn refused(&self, line: &str, reason: &str) {
        let output = self.phdlab(&line.split(' ').collect::<Vec<_>>());
        assert!(
            output.status == 2 && output.stderr.contains(reason),
            "{line}\nstatus {}: {}",
            output.status,
            output.stderr
        );
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn table(&self, name: &str) -> Vec<Row> {
        rows(&self.read(name))
    }

    /// With the files of one folder of `tests/inputs`.
    fn with_inputs(folder: &str) -> Self {
        let desk = Self::new();
        desk.fetch(&format!("tests/inputs/{folder}"), ".");
        desk
    }

    /// Copies a folder of the project.
    fn fetch(&self, from: &str, to: &str) {
        for entry in fs::read_dir(Path::new(ROOT).join(from)).unwrap().flatten() {
            let name = entry.file_name().into_string().unwrap();
            let (from, to) = (format!("{from}/{name}"), format!("{to}/{name}"));
            if entry.path().is_dir() {
                self.fetch(&from, &to)
            } else {
                self.write(&to, fs::read(entry.path()).unwrap())
            }
        }
    }
}

fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// Time is the only value that differs between two equal runs.
fn without_time(mut rows: Vec<Row>) -> Vec<Row> {
    rows.iter_mut().for_each(|row| _ = row.remove("ms_per_scan"));
    rows
}
