//! The checker of students' work, and the components that it reads.

use super::student::Student;
use super::*;

fn check(desk: &Desk, file: &str, more: &str) -> (String, Row) {
    desk.write("mine.csv", file);
    let output = desk.ok(format!("run exercise --estimates mine.csv --out checked {more}").trim());
    (output.stdout, desk.table("checked/parting.csv").remove(0))
}

fn only(file: &str, is_kept: impl Fn(&str) -> bool) -> String {
    file.lines().filter(|line| line.starts_with("scan") || is_kept(line)).map(|line| format!("{line}\n")).collect()
}

#[test]
fn each_mistake_is_named_in_its_phase_and_no_other_phase_is_blamed() {
    let (desk, page) = (Desk::with_exercise(8), fs::read_to_string(Path::new(ROOT).join("docs/teaching.md")).unwrap());
    for (habit, phase, words) in [
        ("no-pS", "predict", "no survival probability"),
        ("no-Q", "predict", "no process noise"),
        ("still", "predict", "not multiplied by F"),
        ("no-F", "predict", "P + Q in place"),
        ("birth-pS", "birth", "multiplied by p_S"),
        ("birth-first", "birth", "before the prediction"),
        ("birth-std", "birth", "variances in the births"),
        ("rate", "update", "clutter rate"),
        ("no-clutter", "update", "no clutter density"),
        ("no-miss", "update", "no term for a missed"),
        ("whole-miss", "update", "no factor 1 - p_D"),
        ("miss-no-w", "update", "no weight w"),
        ("two-pi", "update", "(2π)⁴"),
        ("no-pD", "update", "no p_D"),
        ("likelihood-R", "update", "S in the likelihood"),
        ("gain-R", "update", "S in the Kalman gain"),
        ("R-std", "update", "variances in R"),
        ("no-constant", "update", "no normalising constant"),
        ("one-sum", "update", "one normaliser"),
        ("no-sum", "update", "normalised alone"),
        ("same-m", "update", "mean m is not updated"),
        ("same-P", "update", "P is not updated"),
        ("no-merge", "reduce", "no merging"),
        ("root", "reduce", "not with its square"),
        ("inner", "reduce", "inner product"),
        ("about-top", "reduce", "about the heaviest mean"),
        ("at-most-1", "reduce", "limited to 1"),
        ("sum-1", "reduce", "a sum of 1"),
    ] {
        let (said, row) = check(&desk, &Student(habit).work(&desk).components, "");
        assert!(
            row["verdict"] == "wrong"
                && row["by"] == phase
                && row["mistake"].contains(words)
                && row["convention"].is_empty(),
            "{habit}: {said}"
        );
        assert!(said.matches("phase is wrong").count() == 1 && page.contains(&row["mistake"]), "{habit}: {said}");
    }
}

#[test]
fn several_mistakes_are_all_named_and_an_unknown_one_gets_no_name() {
    let desk = Desk::with_exercise(4);
    let (_, row) = check(&desk, &Student("no-pS same-P no-miss heaviest").work(&desk).components, "");
    let expected = "no term for a missed detection, and the covariance P is not updated; no survival probability p_S in the predicted weights";
    assert_eq!((&*row["mistake"], &*row["convention"]), (expected, ""));
    let work = Student("odd-miss").work(&desk);
    let (said, row) = check(&desk, &work.components, "");
    assert!(row["by"] == "update" && row["mistake"].is_empty() && said.contains("None of the usual"), "{said}");
    assert!(said.contains("weight = 0.0009, where 0.0006 is expected"), "{said}");
    let (_, row) = check(&desk, &work.estimates, "");
    assert!(!row["scan"].is_empty() && row["mistake"].is_empty() && row["convention"].is_empty());
    assert!(check(&desk, "scan,x,y\n", "").1["mistake"].is_empty());
}

#[test]
fn a_mistake_within_the_tolerance_is_named_from_the_estimates() {
    let desk = Desk::with_exercise(20);
    let (said, row) = check(&desk, &Student("no-pS").work(&desk).estimates, "");
    assert!(
        row["scan"].is_empty() && row["mistake"].contains("no survival") && !said.contains("mine agrees"),
        "{said}"
    );
    assert_eq!(row["verdict"], "wrong");
}

#[test]
fn a_reduction_is_right_on_either_side_of_a_tie_or_of_a_rounded_threshold() {
    let desk = Desk::with_exercise(2);
    let header = Student("").work(&desk).components.lines().next().unwrap().to_owned();
    // Gaussians along x, as weight, x and the variance of x. All other variances are 1.
    let is_right = |update: &[[f64; 3]], reduce: &[[f64; 3]]| {
        let rows = [("update", update), ("reduce", reduce)].map(|(phase, list)| {
            let row = |[w, x, p]: &[f64; 3]| format!("2,{phase},{w},{x},0,0,0,{p},0,0,0,1,0,0,1,0,1\n");
            list.iter().map(row).collect::<String>()
        });
        check(&desk, &format!("{header}\n{}", rows.concat()), "").1["verdict"] != "wrong"
    };
    let apart = |x: f64| [[0.6, 0.0, 1.0], [0.4, x, 1.0]];
    assert!(is_right(&apart(1.99999), &apart(1.99999)) && !is_right(&apart(1.99), &apart(1.99)));
    // The light Gaussian is within reach of both heavy ones.
    let tied = [[0.3, -2.0, 1.0], [0.3, 2.0, 1.0], [0.1, 0.0, 5.0]];
    for side in [-1.0, 1.0] {
        assert!(is_right(&tied, &[[0.4, 1.5 * side, 2.75], [0.3, -2.0 * side, 1.0]]), "{side}");
    }
}

#[test]
fn work_under_another_convention_is_accepted_with_settings_that_make_it_agree() {
    let desk = Desk::with_exercise(12);
    let cap = "--set filters[0].mixture.max_components=4";
    for (habits, more, of_components, of_estimates) in
        [("", "", 0, 0), ("heaviest no-spread rescale cap-of-4", cap, 3, 3), ("heaviest by-mass", "", 1, 2)]
    {
        let work = Student(habits).work(&desk);
        for (file, count) in [(work.components, of_components), (work.estimates, of_estimates)] {
            let (said, row) = check(&desk, &file, more);
            assert!(said.contains("mine agrees with GM-PHD in all 12 scans") && row["mistake"].is_empty(), "{said}");
            assert_eq!([&row["verdict"], &row["scans_checked"]], ["correct", "12"]);
            assert_eq!(row["convention"].split_whitespace().count(), count, "{said}");
            let set: String = row["convention"].split_whitespace().map(|change| format!("--set {change} ")).collect();
            let (said, row) = check(&desk, &file, &(set + more));
            assert!(row["scan"].is_empty() && row["convention"].is_empty(), "{said}");
        }
    }
}

#[test]
fn a_file_may_leave_out_phases_and_scans_and_its_folder_reopens() {
    let desk = Desk::with_exercise(6);
    let (right, wrong) = (Student("").work(&desk).components, Student("no-Q").work(&desk).components);
    let says = |file: &str, words: &str, verdict: &str| {
        let (said, row) = check(&desk, file, "");
        assert!(said.contains(words) && row["verdict"] == verdict, "{said}");
    };
    let all_agree = "agrees with GM-PHD in all 6 scans";
    says(&only(&right, |line| line.contains("reduce")), "in all 6 scans, after reduce", "correct");
    says(&only(&right, |line| !line.contains("reduce")), "only if it also has the reduce phase", "incomplete");
    says(&only(&right, |line| line.starts_with(['3', '4'])), "has only 2 of the 6 scans", "incomplete");
    says(&only(&right, |line| !line.starts_with('3')), "has only 5 of the 6 scans", "incomplete");
    says(&only(&right, |line| line.starts_with("3,reduce")), "cannot be checked", "incomplete");
    says(&only(&right, |line| !line.contains("predict")).replace("birth", "predict"), all_agree, "correct");
    says(&Student("from-0").work(&desk).components, all_agree, "correct");
    says(&only(&wrong, |line| line.contains("reduce")), "no process noise", "wrong");
    fs::remove_file(desk.path("mine.csv")).unwrap();
    desk.ok("run checked --out again");
    assert_eq!(desk.read("again/parting.csv"), desk.read("checked/parting.csv"));
}

#[test]
fn the_components_of_a_run_are_the_students_and_pass_the_checker() {
    let desk = Desk::with_exercise(4);
    desk.ok("run exercise --components=2-3 --out own");
    let heavy = |rows: Vec<Row>| rows.into_iter().filter(|row| number(row, "weight") > 1e-7).collect::<Vec<_>>();
    let theirs = heavy(rows(&only(&Student("").work(&desk).components, |line| line.starts_with(['2', '3']))));
    let ours = heavy(desk.table("own/components.csv"));
    let is_same = |a: &Row, b: &Row| {
        let is_near = |key: &String| (number(a, key) - number(b, key)).abs() <= 1e-5 * number(a, key).abs() + 1e-12;
        a["phase"] == b["phase"] && a.keys().filter(|key| *key != "phase").all(is_near)
    };
    assert!(ours.len() == theirs.len() && theirs.iter().all(|a| ours.iter().any(|b| is_same(a, b))));
    desk.ok("run exercise --out own");
    assert!(!desk.path("own/components.csv").exists());

    for (filter, set) in
        [("GM-PHD", "filters[0].birth=MeasurementDriven()"), ("GM-PHD", "seed=2"), ("GM-CPHD", "seed=2")]
    {
        desk.ok(&format!("run four-sites --filter {filter} --set scans=5 --set {set} --components --out own"));
        let said = desk.ok("run own --estimates own/components.csv").stdout;
        assert!(said.contains("in all 5 scans, after predict, birth, update and reduce."), "{said}");
        assert_eq!(said.contains("compared with the run"), filter == "GM-CPHD");
    }
}

#[test]
fn bad_components_and_scans_are_refused() {
    let desk = Desk::with_exercise(1);
    let file = Student("").work(&desk).components;
    for (from, to, reason) in [
        ("p_vx_y", "other", "no column p_vx_y"),
        ("birth", "brith", "mine.csv:2: phase is `brith`. Did you mean `birth`"),
        ("3.00000e-2", "nan", "mine.csv:2: weight is `nan`"),
        ("3.00000e-2", "-1", "weight is `-1`"),
        ("\n1,", "\n1.5,", "scan is `1.5`"),
        ("\n1,", "\n9,", "all its rows lie after"),
    ] {
        desk.write("mine.csv", file.replace(from, to));
        desk.refused("run exercise --estimates mine.csv", reason);
    }
    desk.refused("run exercise --components", "--out");
    desk.refused("run exercise --components=3-2 --out out", "such as 20 or 20-25");
    desk.refused("run exercise --components=2 --out out", "the last scan is 1");
}

#[test]
fn each_file_gets_a_verdict_with_what_was_checked() {
    let desk = Desk::with_exercise(100);
    desk.fetch("tests/inputs/checker", ".");
    let all_phases = "predict birth update reduce";
    let mut expected = vec![
        ["unchecked-components", "incomplete", "0", ""],
        ["only-births", "incomplete", "1", "birth"],
        ["right-phases", "incomplete", "3", all_phases],
    ];
    let slips = [
        "first-not-heaviest-phases",
        "inner-product-phases",
        "miss-without-w-phases",
        "normalise-in-place-phases",
        "spread-about-heaviest-phases",
        "two-pi-state-dim-phases",
    ];
    expected.extend(slips.map(|file| [file, "wrong", "3", all_phases]));
    let files: String = expected.iter().map(|[file, ..]| format!(" --estimates {file}.csv")).collect();
    let said = desk.ok(&format!("run exercise --out marked{files}")).stdout;
    let rows = desk.table("marked/parting.csv");
    let columns = ["imported", "verdict", "scans_checked", "phases_checked"];
    assert_eq!(Vec::from_iter(rows.iter().map(|row| columns.map(|column| row[column].as_str()))), expected);
    assert!(said.contains("right-phases has only 3 of the 100 scans to check. It agrees with GM-PHD in all 3,"));
    assert!(said.contains("GM-PHD: incomplete. Checked: the Gaussians after birth, in 1 of 100 scans."), "{said}");
    assert_eq!(said.matches("Verdict").count(), expected.len());

    let short = desk.ok("run exercise --set scans=3 --estimates right-phases.csv").stdout;
    assert!(short.contains("GM-PHD: correct."), "{short}");
}

#[test]
fn estimates_are_correct_only_if_a_gaussian_filter_gives_them_in_every_scan() {
    let desk = Desk::with_exercise(8);
    let right = Student("").work(&desk).estimates;
    let verdict = |file: &str, more: &str| {
        let row = check(&desk, file, more).1;
        format!("{} {} {}", row["verdict"], row["scans_checked"], row["phases_checked"])
    };
    assert_eq!(verdict(&right, ""), "correct 8 estimate");
    assert_eq!(verdict(&only(&right, |line| line.starts_with(['1', '2', '3'])), ""), "wrong 4 estimate");
    assert_eq!(verdict(&right, "--set filters[0].method=SmcPhd"), "incomplete 0 ");

    // The filter stops at its first birth, in scan 2. Until then neither has an estimate.
    desk.write("mine.csv", "scan,x,y\n8,0,0\n");
    let stops = r#"filters[0].birth=PreviousDetections(weight:"0-count")"#;
    desk.phdlab(&["run", "exercise", "--set", stops, "--estimates", "mine.csv", "--out", "stopped"]);
    assert_eq!(desk.table("stopped/parting.csv")[0]["verdict"], "incomplete");
}

#[test]
fn the_slips_of_published_programs_are_named() {
    let desk = Desk::with_exercise(3);
    desk.fetch("tests/inputs/checker", ".");
    let page = fs::read_to_string(Path::new(ROOT).join("docs/teaching.md")).unwrap();
    for (file, words) in [
        ("first-not-heaviest", "merging starts from the first Gaussian"),
        ("inner-product", "the inner product d' d"),
        ("miss-without-w", "no weight w"),
        ("normalise-in-place", "normalised in place"),
        ("spread-about-heaviest", "about the heaviest mean"),
        ("two-pi-state-dim", "(2π)⁴"),
    ] {
        let (said, row) = check(&desk, &desk.read(&format!("{file}-phases.csv")), "");
        assert!(row["mistake"].contains(words) && page.contains(&row["mistake"]), "{file}: {said}");
        assert!(!said.contains("departs"), "{file}: {said}");
    }
}

#[test]
fn those_slips_are_also_named_from_the_estimates_alone() {
    let desk = Desk::with_exercise(20);
    for (habit, words) in [
        ("inner", "the inner product d' d"),
        ("miss-no-w", "no weight w"),
        ("in-place", "normalised in place"),
        ("about-top", "about the heaviest mean"),
        ("two-pi", "(2π)⁴"),
    ] {
        let (said, row) = check(&desk, &Student(habit).work(&desk).estimates, "");
        assert!(row["verdict"] == "wrong" && row["mistake"].contains(words), "{habit}: {said}");
    }
}

#[test]
fn a_gate_and_one_estimate_for_each_gaussian_are_named_as_departures_from_the_formula() {
    let desk = Desk::with_exercise(100);
    desk.fetch("tests/inputs/checker", ".");
    desk.ok("run exercise --set filters[0].mixture.gate_probability=0.999 --out gated");
    let cells = |row: &Row| format!("{},{},{},{}\n", row["scan"], row["x"], row["y"], row["weight"]);
    let gated: String = desk.table("gated/estimates.csv").iter().map(cells).collect();
    for (file, setting, words) in [
        (format!("scan,x,y,weight\n{gated}"), "gate_probability=0.999", "outside a gate of probability 0.999, but"),
        (desk.read("one-each.csv"), "report=OneEach", "It reports one estimate for each Gaussian"),
    ] {
        let (said, row) = check(&desk, &file, "");
        assert_eq!([&row["verdict"], &row["convention"]], ["correct", &format!("filters[GM-PHD].mixture.{setting}")]);
        assert!(said.contains("mine departs from the exercise's formula") && said.contains(words), "{said}");
        let (said, row) = check(&desk, &file, &format!("--set {}", row["convention"]));
        assert!(row["scan"].is_empty() && !said.contains("departs"), "{said}");
    }
}

#[test]
fn a_file_that_differs_is_told_how_to_check_each_phase() {
    let desk = Desk::with_exercise(4);
    let right = Student("").work(&desk);
    let unlisted = Student("odd-miss").work(&desk);
    let without_births = only(&unlisted.components, |line| !line.contains("birth"));
    for (file, advice) in [
        (&unlisted.estimates, "To check each phase, write your Gaussians after predict, birth, update and reduce"),
        (&Student("no-miss").work(&desk).estimates, "Its columns are scan, phase, weight, x, vx, y, vy, p_x_x,"),
        (&unlisted.components, "To check each phase again, correct the update phase first"),
        (&without_births, "To check each phase on its own, also write your Gaussians after birth to"),
    ] {
        let said = check(&desk, file, "").0;
        assert!(said.contains("mine differs") && said.contains(advice), "{said}");
    }
    for file in [right.estimates, right.components] {
        assert!(!check(&desk, &file, "").0.contains("To check each phase"));
    }
}

#[test]
fn the_clutter_rate_is_not_blamed_for_weights_that_another_mistake_makes_vanish() {
    let desk = Desk::with_exercise(3);
    let (said, row) = check(&desk, &Student("not-inverted").work(&desk).components, "");
    assert!(row["by"] == "update" && row["mistake"].is_empty() && said.contains("d² = r' inv(S) r"), "{said}");
}
