//! A study's paired differences and histograms, against single runs.

use egui::Role;
use egui_kittest::kittest::Queryable;

use super::Window;
use crate::engine::metric::Quantity;
use crate::figure::plot::{Figure, Series};
use crate::preset::Preset;
use crate::tests::run;
use crate::ui::state::action::Action;

const RATES: [f64; 2] = [0.01, 2.0];
const SCANS: usize = 6;
/// Student's 97.5 % quantile for four runs.
const T: f64 = 3.1824;

/// With the birth rate written out.
fn preset(rate: f64, run: usize) -> Preset {
    let text = format!(
        "(scans: {SCANS}, run: {run}, targets: [()], sensor: (clutter_per_scan: 20, detection_probability: 0.7), filters: [
            (name: \"Sites\", birth: Gaussians([(weight: {rate})])),
            (name: \"Shortcut\", birth: CurrentDetections(births_per_scan: {rate}))], study: (runs: 4))"
    );
    Preset::parse(&text, "test").unwrap()
}

/// By run and scan.
fn values(rate: f64, filter: usize, quantity: Quantity) -> Vec<Vec<f64>> {
    let of_run =
        |number| run(&preset(rate, number))[filter].scores().map(|scores| scores.get(quantity).unwrap()).collect();
    (1..=4).map(of_run).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The summary has the same name, so the entry is found by its role too.
fn choose_shortcut(window: &mut Window, list: &str) {
    window.0.get_by_role_and_label(Role::ComboBox, list).click();
    window.settle();
    window.0.get_by_role_and_label(Role::Button, "Shortcut").click();
    window.settle();
}

fn swept_study(quantity: Quantity) -> Window {
    let mut preset = preset(0.1, 1);
    preset.study.metrics = vec![quantity];
    let mut window = Window::new(preset);
    window.click("Experiment");
    window.click("Add a sweep");
    window.0.get_by_role_and_label(Role::ComboBox, "Swept field").click();
    window.settle();
    window.enter(Role::TextInput, "Search the fields", "birth_rate");
    window.click("Births ν_b (a scan)");
    window.enter(Role::TextInput, "Swept values", "0.01, 2");
    window.act(Action::RunStudy);
    window
}

fn figure(window: &mut Window) -> Figure {
    window.app().experiment.figure().unwrap().clone()
}

#[track_caller]
fn assert_point(series: &Series, index: usize, of_run: impl Fn(usize) -> f64) {
    let values = [0, 1, 2, 3].map(of_run);
    let variance = values.iter().map(|value| (value - mean(&values)).powi(2)).sum::<f64>() / 3.0;
    let (middle, margin) = (series.points[index][1], series.band[index].high - series.points[index][1]);
    assert!((middle - mean(&values)).abs() < 1e-9 && (margin - T * variance.sqrt() / 2.0).abs() < 1e-9, "{series:?}");
}

#[test]
fn differences_from_the_reference_and_from_the_best_value_are_those_of_single_runs() {
    let mut window = swept_study(Quantity::Ospa);
    let ospa = [0, 1].map(|filter| RATES.map(|rate| values(rate, filter, Quantity::Ospa)));
    window.choose("Paired difference", "Difference from Sites");
    let Figure { series, x_label, .. } = figure(&mut window);
    assert_eq!([&series[0].name, &series[1].name, &x_label], ["Sites as 0", "Shortcut", "Births (a scan)"]);
    (0..2).for_each(|point| {
        assert_point(&series[1], point, |run| mean(&ospa[1][point][run]) - mean(&ospa[0][point][run]))
    });

    window.choose("Statistic", "By scan: mean, 95 % confidence");
    let (own, base, curve) = (&ospa[1][0], &ospa[0][0], figure(&mut window).series.remove(1));
    assert!(curve.points.iter().any(|point| point[1] != 0.0));
    (0..SCANS).for_each(|scan| assert_point(&curve, scan, |run| own[run][scan] - base[run][scan]));

    window.choose("Paired difference", "Difference from Sites, in %");
    let curve = figure(&mut window).series.remove(1);
    (0..SCANS).for_each(|scan| assert_point(&curve, scan, |run| 100.0 * (own[run][scan] / base[run][scan] - 1.0)));

    window.choose("Paired difference", "Difference from the best value");
    for (point, rate) in RATES.into_iter().enumerate() {
        window.choose("Setting of the plot", &format!("Each filter › Births ν_b = {rate} a scan"));
        for (curve, ospa) in figure(&mut window).series.iter().zip(&ospa) {
            let best = usize::from(mean(&ospa[1].concat()) < mean(&ospa[0].concat()));
            assert!(curve.name.ends_with(&format!("best at Births = {} a scan", RATES[best])));
            (0..SCANS).for_each(|scan| assert_point(curve, scan, |run| ospa[point][run][scan] - ospa[best][run][scan]));
        }
    }
}

#[test]
fn a_difference_from_a_likelihood_that_is_no_density_says_so_even_without_titles() {
    let mut window = swept_study(Quantity::LogLikelihood);
    window.0.get_by_role_and_label(Role::CheckBox, "Shortcut").click();
    window.settle();
    assert!(!window.shows("The likelihood of Shortcut"));
    window.choose("Paired difference", "Difference from Sites");
    assert!(window.shows("No difference to show"));
    choose_shortcut(&mut window, "Reference filter");
    let svg = figure(&mut window).without_titles().to_svg();
    assert!(
        svg.contains("The likelihood of Shortcut is too high, and not a true density")
            && !svg.contains("paired by run")
    );
}

#[test]
fn the_band_of_a_negative_likelihood_lies_around_its_mean() {
    let mut window = swept_study(Quantity::LogLikelihood);
    window.choose("Paired difference", "No difference taken");
    window.choose("Statistic", "By scan: mean ± one standard deviation");
    let curve = figure(&mut window).series.remove(0);
    assert_eq!(curve.band.len(), SCANS);
    assert!(curve.points.iter().zip(&curve.band).all(|(&[_, mean], band)| band.low < mean && mean < 0.0));
}

#[test]
fn the_histogram_has_each_count_in_the_class_of_its_share_of_the_runs() {
    let mut window = swept_study(Quantity::Ospa);
    window.choose("Statistic", "By scan: histogram of the estimated count");
    window.choose("Setting of the plot", "Each filter › Births ν_b = 2 a scan");
    let of_sites = figure(&mut window).series;
    choose_shortcut(&mut window, "Filter of the histogram");
    assert!(window.shows("Estimated count of Shortcut") && window.paints("True count") && of_sites.len() > 2);
    for (filter, series) in [of_sites, figure(&mut window).series].into_iter().enumerate() {
        let (counts, mut cells) = (values(2.0, filter, Quantity::EstimatedCount), 0);
        for class in series.iter().filter(|series| series.is_cells()) {
            for &[scan, count] in &class.points {
                let runs = counts.iter().filter(|run| run[scan as usize - 1] == count).count();
                assert_eq!(class.name, format!("{} % of runs", ["none", "20–50", "20–50", "50–80", "80–100"][runs]));
                cells += runs;
            }
        }
        assert_eq!(cells, 4 * SCANS);
    }
}

#[test]
fn with_order_2_the_curves_the_differences_and_the_table_of_gospa_are_root_mean_squares() {
    let mut preset = preset(0.1, 1);
    preset.metric.order = 2.0;
    let gospa = |filter: usize, run_number: usize| -> Vec<f64> {
        let outcomes = run(&Preset { run: run_number, ..preset.clone() });
        outcomes[filter].scores().map(|scores| scores.get(Quantity::Gospa).unwrap()).collect()
    };
    let by_run = [0, 1].map(|filter| [1, 2, 3, 4].map(|run_number| gospa(filter, run_number)));
    let rms = |values: &[f64]| mean(&values.iter().map(|value| value * value).collect::<Vec<_>>()).sqrt();
    let in_scan = |filter: usize, scan: usize| rms(&by_run[filter].each_ref().map(|scans| scans[scan]));
    let overall = |filter: usize| rms(&by_run[filter].concat());
    let assert_heights = |series: &Series, expected: &[f64]| {
        assert_eq!(series.points.len(), expected.len());
        assert!(series.points.iter().zip(expected).all(|(point, height)| (point[1] - height).abs() < 1e-9));
    };

    preset.study.metrics = vec![Quantity::Gospa];
    preset.study.sweeps = vec!["metric.order=2".parse().unwrap()];
    let mut window = Window::new(preset);
    window.click("Experiment");
    window.act(Action::RunStudy);
    assert!(window.shows("RMS GOSPA") && figure(&mut window).y_label == "RMS GOSPA (m)");
    assert_heights(&figure(&mut window).series[1], &[overall(1)]);
    window.choose("Paired difference", "Difference from Sites");
    assert_heights(&figure(&mut window).series[1], &[overall(1) - overall(0)]);
    window.choose("Statistic", "By scan: root mean square, 95 % confidence");
    let differences = Vec::from_iter((0..SCANS).map(|scan| in_scan(1, scan) - in_scan(0, scan)));
    assert_heights(&figure(&mut window).series[1], &differences);
    window.choose("Paired difference", "No difference taken");
    assert_heights(&figure(&mut window).series[0], &Vec::from_iter((0..SCANS).map(|scan| in_scan(0, scan))));
}
