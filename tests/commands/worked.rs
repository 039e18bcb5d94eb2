//! The checker works the first wrong number of a phase through, whether or not it knows the mistake.

use super::student::Student;
use super::*;

fn said_about(desk: &Desk, file: &str) -> String {
    desk.write("mine.csv", file);
    desk.ok("run exercise --estimates mine.csv").stdout
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let found = text.split_once(start).and_then(|(_, rest)| rest.split_once(end));
    found.unwrap_or_else(|| panic!("no `{start}` and `{end}` in {text}")).0
}

#[track_caller]
fn assert_in_order(said: &str, pieces: &[&str]) {
    let mut rest = said;
    for piece in pieces {
        rest = rest.split_once(piece).unwrap_or_else(|| panic!("`{piece}` is missing or too early in {said}")).1;
    }
}

#[test]
fn the_formula_with_its_numbers_gives_the_expected_value_in_every_phase() {
    let desk = Desk::with_exercise(3);
    for (habit, phase, column) in [
        ("no-pS", "predict", "weight"),
        ("still", "predict", "x"),
        ("half-Q", "predict", "p_x_x"),
        ("shared-birth", "birth", "weight"),
        ("birth-std", "birth", "p_x_x"),
        ("odd-miss", "update", "weight"),
        ("pi", "update", "weight"),
        ("minus-gain", "update", "x"),
        ("same-P", "update", "p_x_x"),
        ("no-merge", "reduce", "weight"),
        ("top-mean", "reduce", "x"),
        ("inner", "reduce", "p_x_x"),
    ] {
        let said = said_about(&desk, &Student(habit).work(&desk).components);
        let own = between(&said, &format!("has {column} = "), ",");
        let expected = between(&said, ", where ", " is expected");
        let title = format!("The first wrong number of the {phase} phase");
        let conclusion = format!("So the right {column} is {expected}, and yours is {own}:");
        let calculation = between(&said, &title, &conclusion);
        let result = calculation.lines().map(str::trim).rfind(|line| line.starts_with(&format!("{column} = ")));
        assert!(result.is_some_and(|line| line.ends_with(&format!("= {expected}"))), "{habit}: {said}");
    }
}

#[test]
fn an_unlisted_constant_in_the_likelihood_is_shown_as_a_factor() {
    let desk = Desk::with_exercise(1);
    let said = said_about(&desk, &Student("pi").work(&desk).components);
    assert_in_order(
        &said,
        &[
            "None of the usual mistakes",
            "w = 0.03, m = (400, 0, -600, 0)",
            "z = (396.604, -591.771)",
            "r = z - H m = (396.604, -591.771) - (400, -600) = (-3.39606, 8.22926)",
            "[ 200    0 ]",
            "(2π √40000)",
            "t = p_D w q = 0.98 × 0.03 × ",
            "κ = λ / V = 60 / 4000000 = 1.5e-5",
            "L = κ + Σ t = 1.5e-5 + ",
            "This Gaussian of yours has the right mean and covariance.",
        ],
    );
    let factor: f64 = between(&said, "each of your t is ", " times").parse().unwrap();
    assert!((factor - 2.0).abs() < 1e-4, "{said}");
}

#[test]
fn a_missing_gaussian_and_an_extra_one_are_worked_too() {
    let desk = Desk::with_exercise(1);
    let lacking = said_about(&desk, &Student("no-miss").work(&desk).components);
    let pieces = ["gives 7 Gaussians", "You have 3.", "weight = (1 - 0.98) × 0.03 = 0.0006", "no such Gaussian"];
    assert_in_order(&lacking, &pieces);

    let right = Student("").work(&desk).components;
    let extra = said_about(&desk, &format!("{right}1,reduce,0.2,450,0,-600,0,100,0,0,0,100,0,0,100,0,100\n"));
    let pieces = ["gives 4 Gaussians", "You have 5.", "0.561283 + 0.0006 = 0.561883", "w = 0.2, m = (450, 0, -600, 0)"];
    assert_in_order(&extra, &pieces);
}

#[test]
fn each_wrong_phase_is_worked_from_the_students_own_wrong_inputs() {
    let desk = Desk::with_exercise(1);
    let said = said_about(&desk, &Student("shared-birth whole-miss").work(&desk).components);
    let pieces = ["number of the birth phase", "number of the update phase", "(1 - 0.98) × 0.0075 = 0.00015"];
    assert_in_order(&said, &pieces);
    assert!(!said.contains("has no rows"), "scan 1 has nothing to predict: {said}");
}

#[test]
fn inputs_that_the_file_leaves_out_are_said_to_be_calculated() {
    let desk = Desk::with_exercise(2);
    let components = Student("half-Q").work(&desk).components;
    let without = |phases: &[&str]| -> String {
        let kept = components.lines().filter(|line| !phases.iter().any(|phase| line.contains(phase)));
        kept.map(|line| format!("{line}\n")).collect()
    };
    let said = said_about(&desk, &without(&["predict", "birth"]));
    assert_in_order(&said, &["number of the update phase", "Your file has no rows for predict and birth."]);
    // The birth phase holds the predicted Gaussians, so their formula is that of the prediction.
    assert_in_order(&said_about(&desk, &without(&["predict"])), &["number of the birth phase", "F P F' + Q"]);
}

#[test]
fn a_weight_that_is_only_within_the_tolerance_is_not_called_right() {
    let desk = Desk::with_exercise(1);
    let right = Student("").work(&desk).components;
    let said = said_about(&desk, &right.replace("reduce,5.61883e-1,3.98304e2", "reduce,5.61283e-1,3.98730e2"));
    assert_in_order(&said, &["the right x is 398.304", "0.561283 for 0.561883", "has the right covariance."]);
}
