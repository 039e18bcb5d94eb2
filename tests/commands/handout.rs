//! `handout`. The Python package's tests fill in its starter files, and run them.

use super::student::Student;
use super::*;

fn names_in(desk: &Desk, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(desk.path(folder)).unwrap().flatten();
    let mut names: Vec<String> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_handout_is_the_exercise_and_none_of_its_files_passes_as_an_answer() {
    let desk = Desk::with_exercise(100);
    desk.ok("handout --out handout");
    let names = names_in(&desk, "handout");
    assert_eq!(names, ["detections.csv", "gm_phd.m", "gm_phd.py", "phdlab.ron", "preset.ron", "task.md"]);
    for name in ["detections.csv", "preset.ron"] {
        assert_eq!(desk.read(&format!("handout/{name}")), desk.read(&format!("exercise/{name}")), "{name}");
    }
    for name in names {
        let output = desk.phdlab(&["run", "handout", "--estimates", &format!("handout/{name}")]);
        assert!(output.status == 2 || output.stdout.contains("GM-PHD: wrong."), "{name}: {}", output.stdout);
    }
}

#[test]
fn each_student_has_a_seed_that_does_not_depend_on_the_others() {
    let desk = Desk::new();
    let seeds = |names: &str, more: &str| {
        desk.write("class.txt", names);
        desk.ok(format!("handout --students class.txt --out class {more}").trim());
        Vec::from_iter(desk.table("class/students.csv").iter().map(|row| row["seed"].clone()))
    };
    let other_year = seeds("Zoë Müller\n", "--seed 2");
    let alone = seeds("Zoë Müller\n", "");
    let both = seeds("../Li, Wei\r\n\r\n Zoë Müller \r\n", "");
    assert!(both[1] == alone[0] && both[0] != both[1] && other_year != alone);
    assert_eq!(names_in(&desk, "class"), ["li-wei", "phdlab.ron", "students.csv", "zoë-müller"]);

    // The seed of the table gives the same handout again, and its answer fits no other student.
    desk.ok(&format!("handout --seed {} --out exercise", both[0]));
    assert_eq!(desk.read("exercise/detections.csv"), desk.read("class/li-wei/detections.csv"));
    desk.write("mine.csv", Student("").work(&desk).estimates);
    assert!(desk.ok("run class/li-wei --estimates mine.csv").stdout.contains("GM-PHD: correct."));
    assert!(desk.ok("run class/zoë-müller --estimates mine.csv").stdout.contains("GM-PHD: wrong."));
}

#[test]
fn a_students_work_is_never_overwritten() {
    let desk = Desk::with_exercise(1);
    desk.refused("handout --out exercise", "holds the results of a single run");
    desk.ok("handout --out handout");
    let detections = desk.read("handout/detections.csv");
    desk.write("handout/gm_phd.py", "my work");
    desk.refused("handout --seed 2 --out handout", "gm_phd.py has been changed");
    assert_eq!(desk.read("handout/gm_phd.py"), "my work");
    assert_eq!(desk.read("handout/detections.csv"), detections);
}

#[test]
fn a_bad_list_of_students_is_refused_before_anything_is_written() {
    let desk = Desk::new();
    let crowd: String = (0..=2000).map(|number| format!("student {number}\n")).collect();
    for (names, reason) in [
        ("\n \n", "class.txt: it has no names"),
        ("Ana\n..\n", "line 2 is no name"),
        (&"a".repeat(61), "line 1 is no name"),
        ("Li Wei\nli-wei\n", "line 2 gives the folder li-wei a second time"),
        (&crowd, "limit of 2000 students"),
    ] {
        desk.write("class.txt", names);
        desk.refused("handout --students class.txt --out class", reason);
        assert!(!desk.path("class").exists());
    }
}
