//! Formulas, against hand calculations and integrals in closed form.

use std::f64::consts::PI;

use crate::engine::formula::{Formula, FormulaError};
use crate::engine::model::birth::BirthContext;
use crate::engine::numeric::algebra::Point;
use crate::engine::scan::ScanTime;
use crate::preset::birth_rule::RuleKind;
use crate::tests::*;

fn at_three(text: &str) -> Result<f64, FormulaError> {
    let look_up = |name: &str| if name == "x" { Ok(Formula::Variable(0)) } else { Err("unknown".to_owned()) };
    Formula::parse(text, look_up).map(|formula| formula.value(&[3.0]))
}

#[test]
fn a_formula_is_read_as_in_mathematics() {
    for (text, expected) in [
        ("1 + 2 * x - 4 / 8 / 2", 6.75),
        ("-x^2", -9.0),
        ("-2^2", -4.0),
        ("(-x)^2 + (-2)^2", 13.0),
        ("1 - 2 * -x^2", 19.0),
        ("1-x^2", -8.0),
        ("x-1^2", 2.0),
        ("-(x - 1)^2 / 2", -2.0),
        ("2^-1 + (2^x)^2 + 2^(x^2)", 576.5),
        ("max(1, min(( x ), 2e0)) + abs(-1)", 3.0),
        ("(x >= 3) + (x > 3) + (x == 3 && x != 2) + (x < 0 || x <= 3)", 3.0),
        ("if(x > 5, 1 / 0, sqrt(x + 1))", 2.0),
        ("ln(exp(x)) + log10(100) + sin(30) + cos(60) + atan2(1, 1)", 51.0),
    ] {
        assert!((at_three(text).unwrap() - expected).abs() < 1e-12, "{text}: {:?}", at_three(text));
    }
    assert!(["min(1, 0 / 0)", "0 / 0 > 1", "if(0 / 0, 1, 2)"].iter().all(|text| at_three(text).unwrap().is_nan()));
}

#[test]
fn a_fault_has_its_place_and_its_mend() {
    let (long, deep) = ("x+".repeat(300) + "1", "(".repeat(21) + "x" + &")".repeat(21));
    for (text, start, words) in [
        ("1 + (cap)", 5, "unknown"),
        ("2 x", 2, "operator"),
        ("x *", 2, "ends too early"),
        ("exp(x", 3, "never closed"),
        ("x)", 1, "never opened"),
        ("x ** 2", 2, "`^`"),
        ("x // 2", 2, "a / b"),
        ("x = 2", 2, "=="),
        ("2^x^2", 1, "brackets"),
        ("1 + erf(x)", 4, "not a function"),
        ("min(x)", 0, "min(a, b)"),
        ("5% * x", 1, "no meaning"),
        ("x > 1 ? 2 : 3", 6, "if(condition, a, b)"),
        ("~(x > 1)", 0, "((condition) == 0)"),
        ("not x", 0, "((condition) == 0)"),
        ("not(x)", 0, "((condition) == 0)"),
        ("!x", 0, "((condition) == 0)"),
        ("1e999", 0, "not finite"),
        (" ", 0, "empty"),
        (&long, 500, "at most 500"),
        (&deep, 20, "at most 20"),
    ] {
        let error = at_three(text).unwrap_err();
        assert!(error.place.start == start && error.message.contains(words), "{text}: {error:?}");
    }
}

/// Does what each message says, at the place that it marks, until the formula can be read.
fn after_following_the_advice(text: &str) -> f64 {
    let mut text = text.to_owned();
    for _ in 0..10 {
        let FormulaError { place, message } = match at_three(&text) {
            Ok(value) => return value,
            Err(error) => error,
        };
        let replacement = match message.split_once("rite `") {
            Some((_, rest)) => rest.split('`').next().unwrap(),
            None if message.ends_with("Remove it") => "",
            None if message.ends_with("Write a plain one") => " ",
            None => panic!("{text}: {message}"),
        };
        text.replace_range(place, replacement);
    }
    panic!("the advice does not end: {text}")
}

#[test]
fn following_the_advice_gives_what_the_formula_means_in_its_own_language() {
    for (text, meant) in [
        ("x ~= 3", 0.0),
        ("x~=2", 1.0),
        ("(x <> 2) + (x ≠ 3) + (x ≤ 3) + (x => 4) + (x =< 2) + (x = 3)", 3.0),
        ("x > 1 and x < 2", 0.0),
        ("x > 1 or x < 2 and x > 5", 1.0),
        ("x > 1 & x >= 4 | x == 3 && x != 3", 0.0),
        ("x.*x./2 + x.^2", 13.5),
        ("2.*x", 6.0),
        ("-x**2", -9.0),
        ("log(x)", 3f64.ln()),
        ("np.where(x > 1, np.log(np.exp(2)), 0);", 2.0),
        ("5 − x", 2.0),
        ("exp(−x² ÷ 9) × 1e–1", 0.1 / std::f64::consts::E),
        ("2\u{a0}· [x + 1] * π", 8.0 * PI),
        ("sind(30°)", 0.5),
    ] {
        assert!((after_following_the_advice(text) - meant).abs() < 1e-12, "{text}");
    }
    // A name that only starts or ends like a foreign word is left alone.
    assert!(at_three("order floor").unwrap_err().message.contains("an operator or a value is missing"));
}

#[test]
fn any_text_gives_a_value_or_a_place_inside_it() {
    let parts = ["x", "1", ".", "e", "-", "^", "(", ")", ",", " ", "!", "=", "<", "min", "é", " as "];
    for code in 0..16usize.pow(4) {
        let text: String = (0..4).map(|digit| parts[(code >> (4 * digit)) & 15]).collect();
        assert!(at_three(&text).err().is_none_or(|error| text.get(error.place).is_some()), "{text}");
    }
}

#[test]
fn a_shape_is_divided_by_its_integral_for_every_method_and_sensor() {
    let radar = "RangeBearing(range: (0, 1000), bearing_deg: (90, 270))";
    // The sensor, the shape, a detection, and f / ∫ f there.
    let cases = [
        ("Position()", "exp(-x / 500)", "[100, 0]", (-0.2f64).exp() / (2000.0 * 1000.0 * 2f64.sinh())),
        ("Position()", "x^2 * y^2", "[100, 200]", 4e8 / (2e9f64 / 3.0).powi(2)),
        ("Line(x: (0, 100))", "edge", "[90]", 10.0 / 2500.0),
        ("Bearing(bearing_deg: (90, 270))", "bearing", "[-120]", 240.0 / (180.0 * PI)),
        (radar, "range", "[300, 180]", 300.0 / (5e5 * PI)),
        (radar, "-y", "[300, 180]", 300.0 / 1e6),
        ("RangeBearing(range: (0, 1000), bearing_deg: (-180, 180))", "edge", "[300, 0]", 700.0 / (1e6 * PI)),
    ];
    for method in methods(takes_density) {
        for (measures, shape, z, density) in cases {
            let filter = format!("(method: {method}, birth: MeasurementDriven(shape: {shape:?}, range_prior: ()))");
            let preset =
                staged(1, &format!("sensor: (measures: {measures})"), &format!("Add(scan: 1, at: {z})"), &filter);
            let result = &traces(&preset, 0)[0].result;
            assert_near(result.detection_updates[0].support.newborn / (0.1 * density), 1.0, 1e-6);
            assert_near(result.balance.births, 0.1, 1e-12);
        }
    }
}

#[test]
fn a_narrow_peak_or_a_sharp_edge_gets_a_finer_grid() {
    for (shape, z, integral) in [
        ("exp(-((x - 300)^2 + y^2) / 8^2)", "[300, 0]", PI * 64.0),
        ("edge < 40", "[990, 0]", 2000.0 * 2000.0 - 1920.0 * 1920.0),
    ] {
        let filter = format!("(birth: MeasurementDriven(shape: {shape:?}))");
        let preset = staged(1, "sensor: ()", &format!("Add(scan: 1, at: {z})"), &filter);
        assert_near(traces(&preset, 0)[0].result.detection_updates[0].support.newborn * integral / 0.1, 1.0, 0.03);
    }
}

#[test]
fn a_shape_follows_a_moving_radar_and_leaves_out_a_blind_zone() {
    let radar = preset(
        r#"(scans: 3, sensor: (measures: RangeBearing(range: (0, 1000), bearing_deg: (-180, 180)), velocity: (500, 0)),
            filters: [(birth: MeasurementDriven(shape: "x + 1000"))])"#,
    );
    for trace in traces(&radar, 0) {
        let (mean, model) = (trace.observation.sensor_position.x + 1000.0, radar.config(0).model);
        let east = trace.birth_density(Point::new(400.0, PI / 2.0), &model);
        assert_near(east * model.sensor.volume(), 0.1 * (mean + 400.0) / mean, 1e-9);
    }
    let blind = preset(
        r#"(scans: 1, sensor: (field_of_view: true, blind_zones: [(centre: (400, 0), radius: 500)]),
            filters: [(birth: MeasurementDriven(shape: "x + 1000"))])"#,
    );
    assert_near(traces(&blind, 0)[0].result.balance.births, 0.1 * (1.0 - 1.4 * PI / 16.0), 1e-4);
}

#[test]
fn a_weight_sees_the_last_update_with_every_method() {
    let detections = "Add(scan: 1, at: [0, 0]), Add(scan: 1, at: [900, 300])";
    for method in methods(|_| true) {
        let filter = format!(
            r#"(method: {method}, initial: [(weight: 0.9, position_std: 3, velocity_std: 1)], birth: PreviousDetections(
                weight: "own * unexplained / total_unexplained + births * (x + y + edge) / (1e4 * count * scan)",
                numbers: [(name: "own", value: 0.3)]))"#
        );
        let preset = staged(2, "sensor: ()", detections, &filter);
        let (traces, sensor) = (traces(&preset, 0), preset.sensor_model());
        let terms = traces[1].birth.terms(BirthContext { sensor: &sensor, observation: &traces[1].observation });
        let mut weights = Vec::from_iter(terms.iter().map(|term| term.weight));
        weights.sort_by(f64::total_cmp);
        let [explained, far] = [0, 1].map(|row| traces[0].result.detection_updates[row].shares.clutter);
        assert!(explained < 0.1 && far > 0.99, "{method}");
        assert_near(weights[0], 0.3 * explained / (explained + far) + 0.1 * 1000.0 / 4e4, 1e-12);
        assert_near(weights[1], 0.3 * far / (explained + far) + 0.1 * 1300.0 / 4e4, 1e-12);
    }
}

#[test]
fn a_formula_that_changes_nothing_gives_the_plain_results_on_an_uneven_clock() {
    for method in methods(|method| method.is_gaussian()) {
        for births in [
            ["MeasurementDriven()", r#"MeasurementDriven(shape: "7")"#],
            ["PreviousDetections()", r#"PreviousDetections(weight: "births/count")"#],
        ] {
            if births[0] == "MeasurementDriven()" && !methods(takes_density).contains(&method) {
                continue;
            }
            let [plain, written] = births.map(|birth| {
                let preset =
                    preset(&format!("(scans: 4, targets: [()], filters: [(method: {method}, birth: {birth})])"));
                let mut filter = AnyFilter::new(Arc::new(preset.config(0)));
                let clock = [(0.0, 1.0), (0.3, 0.3), (3.0, 2.7), (4.0, 1.0)];
                for (scan, (time, interval)) in Scenario::load(&preset).unwrap().scans.iter().zip(clock) {
                    let mut seen = scan.observation.clone();
                    seen.moment = Some(ScanTime { time, interval });
                    filter.step(&seen).unwrap();
                }
                filter.result().balance.mass()
            });
            assert_near(written / plain, 1.0, 1e-9);
        }
    }
}

#[test]
fn a_bad_formula_is_refused_or_stops_its_filter() {
    let text = |birth: &str| format!("(scans: 3,\nfilters: [(birth: {birth})])");
    for (birth, words) in [
        (r#"MeasurementDriven(shape: "x")"#, "test:2: filters[0].birth.shape: the birth formula is negative at x = -"),
        (r#"MeasurementDriven(shape: "exp(x)")"#, "no finite value"),
        (r#"MeasurementDriven(shape: "2 * range")"#, "at character 5, this sensor gives no `range`"),
        (r#"MeasurementDriven(shape: "scan")"#, "only on the place"),
        (r#"PreviousDetections(weight: "birth / count")"#, "Did you mean `births`?"),
        (r#"PreviousDetections(numbers: [(name: "x")])"#, "numbers[0].name: `x` is already used"),
    ] {
        let error = Preset::parse(&text(birth), "test").unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    for (birth, words) in [
        (r#"MeasurementDriven(shape: "x > 5000")"#, "scan 1: the birth's shape formula is zero"),
        (r#"MeasurementDriven(shape: "exp(-(x - 300)^2 - y^2)")"#, "scan 1: the birth's shape formula is too narrow"),
        (r#"PreviousDetections(weight: "2.5 - scan")"#, "scan 3: the birth formula is negative"),
        (r#"PreviousDetections(weight: "1 / (scan - 2)")"#, "scan 2: the birth formula has no finite value"),
    ] {
        let stopped = run(&preset(&text(birth)))[0].stopped.unwrap().to_string();
        assert!(stopped.contains(words), "{stopped}");
    }
}

#[test]
fn every_ready_rule_runs_with_every_sensor_even_without_clutter() {
    let mut count = 0;
    for measures in ["Position()", "RangeBearing()", "Bearing()", "Line()"] {
        let world =
            format!("scans: 6, targets: [(position: (50, 50))], sensor: (measures: {measures}, clutter_per_scan: 0)");
        for (kind, birth) in [(RuleKind::Weight, "PreviousDetections"), (RuleKind::Shape, "MeasurementDriven")] {
            for mut rule in kind.ready_rules(&preset(&format!("({world})"))) {
                let (field, numbers) = (kind.field(), crate::preset::to_ron(&mut rule.numbers, 4));
                let birth = format!("{birth}({field}: {:?}, numbers: {numbers}, range_prior: ())", rule.text);
                assert_eq!(
                    run(&preset(&format!("({world}, filters: [(birth: {birth})])")))[0].stopped,
                    None,
                    "{birth}"
                );
                count += 1;
            }
        }
    }
    // Bearings have no edge.
    assert_eq!(count, 4 * 6 - 2);
}
