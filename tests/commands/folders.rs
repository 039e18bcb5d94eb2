//! A result folder has one writer, and never mixes two results in silence.

use std::process::{Child, Stdio};

use super::*;

const UNFINISHED: &str = "phdlab-unfinished.txt";

fn start(desk: &Desk, line: &str) -> Child {
    let mut command = desk.command(&line.split(' ').collect::<Vec<_>>());
    command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn wait_until(running: &mut Child, has_happened: impl Fn() -> bool) {
    while !has_happened() {
        assert!(running.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

fn kill(mut running: Child) {
    running.kill().and_then(|()| running.wait()).unwrap();
}

/// The files at the top of a folder, with their content.
fn files(desk: &Desk, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(desk.path(folder)).unwrap().flatten();
    entries.filter_map(|entry| Some((entry.file_name().into_string().unwrap(), fs::read(entry.path()).ok()?))).collect()
}

#[test]
fn a_second_study_is_refused_while_the_first_writes_and_an_interrupted_one_says_so() {
    let desk = Desk::new();
    let study = "experiment four-sites --filter SMC-PHD --set scans=30 --threads 1 --out shared";
    let mut first = start(&desk, &format!("{study} --runs 5000"));
    wait_until(&mut first, || desk.path("shared/preset.ron").exists());
    let refusals =
        ["--seed 2", "--runs 2"].map(|other| desk.phdlab(&format!("{study} {other}").split(' ').collect::<Vec<_>>()));
    kill(first);
    for Output { status, stderr, .. } in refusals {
        assert!(status == 2 && stderr.contains("another phdlab is writing to shared"), "{stderr}");
    }
    assert!(desk.read(&format!("shared/{UNFINISHED}")).contains("repeat the command"));
    assert!(desk.ok("check shared").stderr.contains("shared is unfinished"));
    desk.write("shared/runs/.phdlab-a1B2c3", "half a run");
    desk.ok(&format!("{study} --runs 2"));
    assert!(!desk.path("shared").join(UNFINISHED).exists() && !desk.path("shared/runs/.phdlab-a1B2c3").exists());
}

#[test]
fn of_two_studies_that_start_together_one_is_refused_and_the_other_has_its_own_runs() {
    let desk = Desk::new();
    let study =
        |seed: usize, out: &str| format!("experiment one-target --runs 6 --threads 1 --seed {seed} --out {out}");
    let alone = [1, 2].map(|seed| {
        desk.ok(&study(seed, &format!("alone{seed}")));
        desk.read(&format!("alone{seed}/runs.csv"))
    });
    for attempt in 0..7 {
        let out = format!("both{attempt}");
        let running = [1, 2].map(|seed| start(&desk, &study(seed, &out)));
        let statuses = running.map(|mut one| one.wait().unwrap().code().unwrap());
        assert!(statuses == [0, 2] || statuses == [2, 0], "{statuses:?}");
        // A resume builds the tables from the files of the runs.
        desk.ok(&format!("experiment {out} --out {out}"));
        assert_eq!(desk.read(&format!("{out}/runs.csv")), alone[usize::from(statuses[1] == 0)]);
    }
}

#[test]
fn a_run_that_is_killed_while_it_writes_leaves_the_old_set_and_is_tidied_next_time() {
    let desk = Desk::new();
    let run = "run four-sites --filter SMC-PHD --set scans=30 --out out";
    desk.ok(run);
    desk.write("out/.phdlab-notes.txt", "mine");
    let before = files(&desk, "out");
    let mut running = start(&desk, &format!("{run} --seed 2 --components"));
    // The seven usual files come before the components.
    wait_until(&mut running, || fs::read_dir(desk.path("out")).unwrap().count() > before.len() + 8);
    kill(running);
    let after = files(&desk, "out");
    assert!(after.contains_key(UNFINISHED) && before.iter().all(|(name, content)| after[name] == *content));
    desk.ok(run);
    assert!(files(&desk, "out").keys().eq(before.keys()));
}

#[cfg(unix)]
#[test]
fn a_rerun_without_room_leaves_the_old_set_or_a_folder_that_says_it_is_unfinished() {
    let desk = Desk::new();
    // A limit on the size of a file makes a write fail as a full disk does. It leaves room for the preset.
    let without_room = |line: &str| {
        let script = format!("trap '' XFSZ; ulimit -f 16; exec \"$0\" {line}");
        let mut shell = Command::new("sh");
        let output =
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_phdlab")]).current_dir(desk.path("")).output().unwrap();
        assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("cannot write"));
    };
    desk.ok("run four-sites --filter GM-PHD --out run");
    let before = files(&desk, "run");
    without_room("run four-sites --filter GM-PHD --seed 2 --out run");
    assert!(files(&desk, "run") == before);

    desk.ok("experiment one-target --runs 2 --out study");
    let before = desk.read("study/summary.csv");
    without_room("experiment one-target --runs 3 --out study");
    assert!(desk.path("study").join(UNFINISHED).exists() && desk.read("study/summary.csv") == before);
    desk.ok("experiment one-target --runs 3 --out study");
    assert!(!desk.path("study").join(UNFINISHED).exists() && desk.table("study/summary.csv")[0]["runs"] == "3");
}

#[test]
fn no_command_takes_a_dash_for_a_folder() {
    let desk = Desk::new();
    for command in ["run one-target", "experiment one-target", "merge part", "birth-map one-target", "course"] {
        desk.refused(&format!("{command} --out -"), "cannot go to standard output");
    }
    desk.refused("--screenshot -", "cannot go to standard output");
    #[cfg(feature = "gui")]
    desk.refused("figure one-target --out -", ".svg, .pdf or .png");
    assert!(fs::read_dir(desk.path("")).unwrap().next().is_none());
}
