//! `phdlab class`: the tables of what students have handed in.

use super::*;

/// The cells of these columns, with a text for each row.
fn cells(rows: &[Row], columns: &[&str]) -> Vec<String> {
    let of_row = |row: &Row| Vec::from_iter(columns.iter().map(|&column| row[column].as_str())).join("|");
    rows.iter().map(of_row).collect()
}

#[test]
fn files_and_links_become_tables_by_student_and_by_question() {
    let desk = Desk::with_inputs("class");
    // The second time, the tables lie among the students' files.
    for _ in 0..2 {
        let output = desk.ok("class hand-ins --lesson week3.ron --out hand-ins/marks");
        assert!(output.stderr.contains("can forge") && !output.stderr.contains("warning"), "{}", output.stderr);
    }
    let students = desk.table("hand-ins/marks/students.csv");
    let marks = ["name", "lessons_done", "right", "week3.ron 1 question", "week3.ron 2 question", "week3.ron 3 task"];
    assert_eq!(
        cells(&students, &marks),
        [
            "Ada|1|3|right|right|right",
            "Bo|0|0|wrong|wrong|wrong",
            "Chloé|0|0|wrong|shown|shown",
            "Dev|0|0|open|open|open"
        ]
    );
    assert!(students[2]["file"].ends_with("mail.txt:2"));
    let counts = ["step", "title", "right", "wrong", "shown", "open", "commonest_mistake", "made_by"];
    assert_eq!(
        cells(&desk.table("hand-ins/marks/questions.csv"), &counts),
        ["1|Guess|1|2|0|1|Much|2", "2|Calculate|1|1|1|1|-0.25|1", "3|Choose|1|1|1|1|Less|1"]
    );
    assert_eq!(
        cells(&desk.table("hand-ins/marks/answers.csv")[..6], &["name", "first_answer"]),
        ["Ada|Little", "Ada|0.1", "Ada|", "Bo|Much", "Bo|-0.25", "Bo|Less"]
    );
}

#[test]
fn without_a_lesson_it_takes_the_built_in_ones_and_says_what_is_doubtful() {
    let desk = Desk::with_inputs("class");
    desk.fetch("tests/inputs/progress", "old");
    let link = desk.read("old/link-of-0.3.0.txt");
    desk.write("again.ron", desk.read("hand-ins/ada-progress.ron"));
    let output = desk.ok(&format!("class hand-ins again.ron old/file-of-0.3.0.ron {}", link.trim()));
    assert_eq!(
        cells(&rows(&output.stdout), &["name", "arcs 3 task", "degeneracy 3 task"]),
        [
            "Ada|open|open",
            "Ada|open|open",
            "Bo|open|open",
            "Chloé|open|open",
            "Dev|right|open",
            "|right|right",
            "|right|right"
        ]
    );
    for warning in
        ["week3.ron is not built in", "again.ron have the same name", "argument 4 has no name", "release 0.3.0"]
    {
        assert!(output.stderr.contains(warning), "{warning}: {}", output.stderr);
    }
}

#[test]
fn a_students_text_stays_text() {
    let desk = Desk::with_inputs("class");
    let progress = r#"{"week3.ron": (first_answers: {0: Choice(0), 1: WrongNumber(NaN)}, seen: [0])}"#;
    desk.write("=1+1.ron", format!(r#"(format: 1, name: "\t=SUM(A1),\"x\"\n\u{{1b}}[2J", progress: {progress})"#));
    desk.ok("class =1+1.ron --lesson week3.ron --out marks");
    for table in ["marks/students.csv", "marks/answers.csv"] {
        assert_eq!(cells(&desk.table(table)[..1], &["name", "file"]), [r#"'=SUM(A1),"x" [2J|'=1+1.ron"#]);
    }
    assert_eq!(
        cells(&desk.table("marks/answers.csv"), &["mark", "first_answer"]),
        ["wrong|choice 0", "open|", "open|"]
    );
}

#[test]
fn an_unreadable_file_is_named_and_costs_only_its_own_row() {
    let desk = Desk::with_inputs("class");
    desk.write("hand-ins/cut.ron", &desk.read("hand-ins/ada-progress.ron")[..70]);
    desk.write("hand-ins/cut.txt", &desk.read("hand-ins/mail.txt")[..120]);
    desk.write("hand-ins/essay.txt", "I made good progress.");
    desk.write("hand-ins/.DS_Store", [0, 1, 2]);
    let line = "class hand-ins --lesson week3.ron --out marks";
    for reason in
        ["3 submissions could not be read", "cut.ron:1:", "cut.txt:2: this link is damaged", "holds no progress"]
    {
        desk.refused(line, reason);
    }
    let students = desk.table("marks/students.csv");
    assert_eq!(cells(&students, &["right"]), ["3", "0", "0", "0", "", "", ""]);
    assert!(students[6]["problem"].contains("essay.txt"));

    desk.write("marks/students.csv", "My own marks");
    desk.refused(line, "students.csv");
    assert_eq!(desk.read("marks/students.csv"), "My own marks");
    desk.refused("class nowhere", "nowhere is no file");
    desk.refused("class hand-ins --lesson week3.ron --lesson old/week3.ron", "two lessons are called week3.ron");
}
