//! Settings that are valid, but have no effect. A released preset must still open, so they get warnings and not errors.

use std::collections::BTreeSet;

use super::birth_rule::WrittenRule;
use super::label::fits_a_path;
use super::path::{join, segments};
use super::schema::{Choice, Field, Node, Shape, short};
use super::{Birth, Filter, Loaded, Measures, Preset, Sweep, TruthInStudy};
use crate::base::words::listed;
use crate::engine::config::FilterConfig;
use crate::engine::config::description::{Reporting, Representation};

/// Fields that have no effect if the condition holds.
struct UnusedIf {
    condition: bool,
    paths: &'static [&'static str],
    reason: &'static str,
}

fn unused_if(condition: bool, paths: &'static [&'static str], reason: &'static str) -> UnusedIf {
    UnusedIf { condition, paths, reason }
}

/// A field that has no effect, and is not at its default.
struct UnusedField {
    /// The path of the filter, the target or the like.
    owner: String,
    /// The path within the owner.
    path: String,
    value: Box<dyn Node>,
    reason: &'static str,
}

fn field_at<'a>(node: &'a mut dyn Node, path: &[&str]) -> Option<Field<'a>> {
    let (name, rest) = path.split_first()?;
    match node.shape() {
        Shape::Choice(choice) => field_at(choice.payload()?, path),
        Shape::Group(fields) => {
            let field = fields.into_iter().find(|field| field.spec.name == *name)?;
            if rest.is_empty() { Some(field) } else { field_at(field.value, rest) }
        }
        _ => None,
    }
}

/// Resets a field, or each field of a group, and lists those that had another value.
fn reset(mut field: Field<'_>, owner: &str, path: &str, reason: &'static str) -> Vec<UnusedField> {
    if field.is_default() {
        return Vec::new();
    }
    if let Shape::Group(inner) = field.value.shape() {
        let reset_inner = |inner: Field<'_>| {
            let path = join(path, inner.spec.name);
            reset(inner, owner, &path, reason)
        };
        return inner.into_iter().flat_map(reset_inner).collect();
    }
    let value = field.value.boxed();
    field.reset();
    vec![UnusedField { owner: owner.to_owned(), path: path.to_owned(), value, reason }]
}

fn reset_unused(node: &mut dyn Node, owner: &str, rules: &[UnusedIf]) -> Vec<UnusedField> {
    let mut found = Vec::new();
    for rule in rules.iter().filter(|rule| rule.condition) {
        for path in rule.paths {
            if let Some(field) = field_at(node, &segments(path)) {
                found.extend(reset(field, owner, path, rule.reason));
            }
        }
    }
    found
}

fn formula_uses(formula: &str, name: &str) -> bool {
    formula.split(|character: char| !character.is_ascii_alphanumeric() && character != '_').any(|word| word == name)
}

fn filter_rules(filter: &Filter, preset: &Preset) -> Vec<UnusedIf> {
    let method = filter.method.description();
    let has_bearing = preset.sensor_model().measures.has_bearing();
    let has_only_bearing = matches!(preset.sensor.measures, Measures::Bearing(_));
    let weight_ignores_births =
        matches!(&filter.birth, Birth::PreviousDetections(birth) if !formula_uses(&birth.weight, "births"));
    vec![
        unused_if(
            !filter.is_computed(),
            &["method", "birth", "initial", "mixture", "particles", "report_above", "assume"],
            "the filter's estimates are read from a file",
        ),
        unused_if(!method.is_gaussian(), &["mixture"], "the method has no Gaussians"),
        unused_if(method.is_gaussian(), &["particles"], "the method has Gaussians"),
        unused_if(
            method.representation == Representation::TargetSets,
            &["particles.per_target", "particles.total"],
            "the method has its own number of particles, `sets`",
        ),
        unused_if(
            method.representation != Representation::Particles,
            &["particles.per_birth", "particles.tempering", "particles.proposal"],
            "only SMC-PHD and SMC-CPHD use it",
        ),
        unused_if(filter.particles.total.is_some(), &["particles.per_target"], "`total` fixes the number of particles"),
        unused_if(
            method.reporting == Reporting::MostProbableCount,
            &["mixture.report"],
            "the method reports its most probable count",
        ),
        unused_if(
            filter.mixture.merge_within == 0.0,
            &["mixture.merge_covariance", "mixture.merge_spread"],
            "merging is turned off",
        ),
        unused_if(
            method.has_bernoulli_births(),
            &["mixture.merge_within", "mixture.merge_covariance", "mixture.merge_spread"],
            "tracks never merge",
        ),
        unused_if(!filter.has_threshold(), &["report_above"], "the filter reports a count, and has no threshold"),
        unused_if(!has_bearing, &["mixture.update", "assume.bearing_std_deg"], "the sensor measures no bearing"),
        unused_if(has_only_bearing, &["assume.std"], "the sensor measures only a bearing"),
        unused_if(
            !has_only_bearing && !matches!(filter.birth, Birth::Ring(_)),
            &["birth.range_prior"],
            "only a bearings-only sensor needs it",
        ),
        unused_if(weight_ignores_births, &["birth.births_per_scan"], "the formula does not use `births`"),
        unused_if(
            preset.sensor.clutter_patches.is_empty(),
            &["assume.ignore_clutter_patches"],
            "the sensor has no clutter patches",
        ),
    ]
}

fn remove_unused_numbers(filter: &mut Filter, owner: &str) -> Vec<UnusedField> {
    let Some(WrittenRule { text, numbers, .. }) = filter.birth.payload().and_then(WrittenRule::of) else {
        return Vec::new();
    };
    let unused = numbers.extract_if(.., |number| !formula_uses(text, &number.name)).map(|number| UnusedField {
        owner: owner.to_owned(),
        path: format!("birth.numbers[{}]", number.name),
        value: Box::new(number),
        reason: "the formula does not use it",
    });
    unused.collect()
}

fn item_path(list: &str, index: usize, name: &str) -> String {
    if fits_a_path(name) { format!("{list}[{name}]") } else { format!("{list}[{index}]") }
}

impl Preset {
    /// Resets the fields that other fields leave without effect.
    fn reset_unused_fields(&mut self) -> Vec<UnusedField> {
        let has_random_truth = !self.random_births.is_empty()
            || self.spawning.is_some()
            || self.targets.iter().any(|target| target.process_noise);
        let rules = [
            unused_if(!self.sensor.waypoints.is_empty(), &["sensor.velocity"], "the sensor follows its waypoints"),
            unused_if(
                self.study.truth == TruthInStudy::Redrawn && !has_random_truth,
                &["study.truth"],
                "there are no random births, and no target has process_noise",
            ),
        ];
        let mut found = reset_unused(self, "", &rules);
        for (index, target) in self.targets.iter_mut().enumerate() {
            let owner = item_path("targets", index, &target.name);
            let has_waypoints = !target.waypoints.is_empty();
            let rule = unused_if(has_waypoints, &["velocity", "turn_rate_deg"], "the target follows its waypoints");
            found.extend(reset_unused(target, &owner, &[rule]));
        }
        // A preset without files is waiting for both.
        if let Some(recording) = self.recording.as_mut().filter(|recording| recording.files().next().is_some()) {
            let rules = [
                unused_if(recording.detections.is_none(), &["detections_format"], "there is no detections file"),
                unused_if(recording.truth.is_none(), &["truth_format"], "there is no truth file"),
            ];
            found.extend(reset_unused(recording, "recording", &rules));
        }
        for index in 0..self.filters.len() {
            let rules = filter_rules(&self.filters[index], self);
            let filter = &mut self.filters[index];
            let owner = item_path("filters", index, &filter.name);
            found.extend(reset_unused(filter, &owner, &rules));
            found.extend(remove_unused_numbers(filter, &owner));
        }
        found
    }

    pub(crate) fn without_unused_fields(&self) -> Self {
        let mut preset = self.clone();
        preset.reset_unused_fields();
        preset
    }

    fn unused_fields(&self) -> Vec<String> {
        let mut used = self.clone();
        let mut warnings = Vec::new();
        for UnusedField { owner, path, value, reason } in used.reset_unused_fields() {
            // `filters.*` gives a value to every filter, and it is enough that one of them uses it.
            let has_value = |filter: &mut Filter| {
                field_at(filter, &segments(&path)).is_some_and(|field| field.value.equals(&*value))
            };
            if !(owner.starts_with("filters") && used.filters.iter_mut().any(has_value)) {
                warnings.push(format!("{} has no effect, since {reason}", join(&owner, &path)));
            }
        }
        warnings
    }

    fn unused_sweep(&self, Sweep { path, values }: &Sweep) -> Option<String> {
        let at = |value: f64| {
            let mut preset = self.clone();
            preset.set_field(path, &short(value)).ok()?;
            Some(preset.without_unused_fields())
        };
        let low = values.iter().copied().reduce(f64::min)?;
        let high = values.iter().copied().reduce(f64::max)?;
        let warning = || format!("the sweep of {path} has no effect, since the other settings leave that field unused");
        (low < high && at(low)? == at(high)?).then(warning)
    }

    /// It is not among the unused settings, since a lesson cuts a scenario short on purpose.
    fn unborn_targets(&self) -> Option<String> {
        let scans = self.simulated_scans();
        let late = (0..self.targets.len()).filter(|&index| self.targets[index].first_scan > scans);
        let names = listed(late.map(|index| self.target_name(index)));
        (!names.is_empty()).then(|| format!("the last scan is {scans}, so these targets are never born: {names}"))
    }

    fn places_off_the_line(&self) -> Option<String> {
        let Measures::Line(_) = self.sensor.measures else { return None };
        let is_y = |path: &str| ["position[1]", "velocity[1]", "centre[1]"].iter().any(|end| path.ends_with(end));
        let fields = self.numeric_fields().into_iter();
        let paths =
            listed(fields.filter(|field| is_y(&field.path) && field.value != Some(0.0)).map(|field| field.path));
        (!paths.is_empty()).then(|| format!("the targets move on a line, so these have no effect: {paths}"))
    }

    /// All that the filters take from the preset in one scan.
    fn configs_in(&self, scan: usize) -> Vec<FilterConfig> {
        let used = self.without_unused_fields();
        let computed = (0..used.filters.len()).filter(|&index| used.filters[index].is_computed());
        let mut configs = Vec::from_iter(computed.map(|index| used.config(index)));
        if scan > 1 {
            configs.iter_mut().for_each(|config| config.model.initial.clear());
        }
        configs
    }

    fn unused_single_scan_settings(&self, scans: usize) -> Vec<String> {
        let usual = self.in_other_scans();
        let mut reasons = Vec::new();
        for (scan, indices) in self.settings_by_scan() {
            let mut later_paths = BTreeSet::new();
            for &index in indices.iter().rev() {
                let path = &self.single_scan[index].path;
                let mut changed = usual.clone();
                let changes_preset = self.apply_setting(index, &mut changed).is_ok() && changed != usual;
                if scan > scans {
                    reasons.push((index, format!("it is for scan {scan}, and the last scan is {scans}")));
                } else if !later_paths.insert(segments(path)) {
                    reasons.push((index, format!("a later entry sets {path} in the same scan")));
                } else if changes_preset && changed.configs_in(scan) == usual.configs_in(scan) {
                    reasons.push((index, format!("{path} is no number of a filter's model in scan {scan}")));
                }
            }
        }
        reasons.sort();
        reasons
            .into_iter()
            .map(|(index, reason)| format!("single_scan[{index}] has no effect, since {reason}"))
            .collect()
    }

    /// A warning for each setting that has no effect. A recording's length is known only once its files are read.
    pub(crate) fn unused_settings(&self, recorded_scans: Option<usize>) -> Vec<String> {
        let scans = match self.recording {
            Some(_) => recorded_scans.or(self.scans).unwrap_or(usize::MAX),
            None => self.simulated_scans(),
        };
        let mut warnings = self.unused_fields();
        warnings.extend(self.places_off_the_line());
        warnings.extend(self.unused_single_scan_settings(scans));
        warnings.extend(self.study.sweeps.iter().filter_map(|sweep| self.unused_sweep(sweep)));
        warnings
    }
}

impl Loaded {
    /// What is doubtful about the file and its settings.
    pub fn warnings(&self, recorded_scans: Option<usize>) -> Vec<String> {
        let mut warnings = self.notes.clone();
        warnings.extend(self.preset.unused_settings(recorded_scans));
        warnings.extend(self.preset.unborn_targets());
        warnings
    }
}
