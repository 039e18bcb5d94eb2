//! Whether a preset can be run, and if not, which field to mend.

use std::collections::BTreeSet;

use super::birth_rule::WrittenRule;
use super::schema::{Choice, Node, Range, Shape, short};
use super::{Birth, Measures, Method, Motion, Preset, Waypoint};
use crate::base::limits;
use crate::engine::config::mismatch::Mismatch;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{path}: {message}")]
pub struct Fault {
    /// As `--set` would name the field.
    pub path: String,
    pub message: String,
}

fn require(holds: bool, path: impl ToString, message: impl ToString) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault { path: path.to_string(), message: message.to_string() }) }
}

fn check_ranges(node: &mut dyn Node, range: Range, path: &str) -> Result<(), Fault> {
    let number = |value: f64| {
        let allowed = range.contains(value);
        if allowed {
            Ok(())
        } else {
            require(false, path, format!("{} is not allowed. Give a number from {range}", short(value)))
        }
    };
    match node.shape() {
        Shape::Number(value) => number(*value),
        Shape::Whole(value) => number(*value as f64),
        Shape::Pair(&mut (first, second)) => {
            number(first)?;
            number(second)?;
            let wide = second - first > 1e-9 * first.abs().max(1.0);
            require(
                wide || !range.rising,
                path,
                format!("({first}, {second}) is reversed or empty. Put the lower end first"),
            )
        }
        Shape::Seed(_) | Shape::Flag(_) | Shape::Text(_) => Ok(()),
        Shape::Group(fields) => fields.into_iter().try_for_each(|field| {
            check_ranges(field.value, field.spec.range, &super::path::join(path, field.spec.name))
        }),
        Shape::Choice(choice) => choice.payload().map_or(Ok(()), |payload| check_ranges(payload, range, path)),
        Shape::Optional(optional) => optional.value().map_or(Ok(()), |value| check_ranges(value, range, path)),
        Shape::List(list) => list
            .items()
            .into_iter()
            .enumerate()
            .try_for_each(|(index, item)| check_ranges(item, range, &format!("{path}[{index}]"))),
    }
}

fn check_waypoints(path: &str, first_scan: usize, waypoints: &[Waypoint]) -> Result<(), Fault> {
    let mut before = first_scan;
    for (index, Waypoint { scan, .. }) in waypoints.iter().enumerate() {
        require(
            *scan > before,
            format!("{path}.waypoints[{index}].scan"),
            format!("{scan} must be later than scan {before}, where this leg starts"),
        )?;
        before = *scan;
    }
    Ok(())
}

impl Preset {
    pub(crate) fn validate(&self) -> Result<(), Fault> {
        self.validate_scenario()?;
        (0..self.filters.len()).try_for_each(|index| self.validate_filter(index))?;
        let known =
            |path: String, name: &str| self.filter_index(name).map(drop).or_else(|error| require(false, path, error));
        self.study.reference.iter().try_for_each(|name| known("study.reference".to_owned(), name))?;
        self.view.filters.iter().enumerate().try_for_each(|(index, name)| known(format!("view.filters[{index}]"), name))
    }

    /// All but the filters, each of which may be at fault alone.
    pub(crate) fn validate_scenario(&self) -> Result<(), Fault> {
        check_ranges(&mut Self { filters: Vec::new(), ..self.clone() }, Range::ANY, "")?;
        require(
            self.filters.len() <= limits::FILTERS,
            "filters",
            format!("more than the limit of {} filters", limits::FILTERS),
        )?;
        let sensor = self.sensor_model();
        require(
            !sensor.measures.has_bearing() || sensor.region.size().y.to_degrees() <= 360.0 + 1e-9,
            "sensor.measures.bearing_deg",
            "it spans more than 360°. For all directions give (-180, 180)",
        )?;
        let on_line = matches!(self.sensor.measures, Measures::Line(_));
        require(!(on_line && matches!(self.motion, Motion::CoordinatedTurn(_))), "motion", Mismatch::TurnOnLine)?;
        check_waypoints("sensor", 1, &self.sensor.waypoints)?;

        let mut names = BTreeSet::new();
        for (index, target) in self.targets.iter().enumerate() {
            let (path, name) = (format!("targets[{index}]"), self.target_name(index));
            let fresh = !name.starts_with("random-") && names.insert(name.clone());
            require(fresh, format!("{path}.name"), format!("`{name}` is taken. Give each target its own name"))?;
            let ordered = target.last_scan.is_none_or(|last| last >= target.first_scan);
            require(
                ordered,
                format!("{path}.last_scan"),
                format!("it must not be before first_scan, which is {}", target.first_scan),
            )?;
            check_waypoints(&path, target.first_scan, &target.waypoints)?;
        }
        if let Some(recording) = &self.recording {
            let simulated = !self.targets.is_empty() || !self.random_births.is_empty();
            require(!simulated, "recording", "a preset has simulated targets or a recording. Remove one of them")?;
            let on_earth = recording.origin.is_none_or(|(latitude, _)| latitude.abs() <= 90.0);
            require(on_earth, "recording.origin", "the latitude comes first, and lies between -90 and 90")?;
        }
        let axes = sensor.measures.axes().len();
        for (index, edit) in self.what_if.iter().enumerate() {
            let fits = edit.reading().is_none_or(|reading| reading.len() == axes);
            require(
                fits,
                format!("what_if[{index}].at"),
                format!("this sensor measures {axes} number(s). Give as many, or remove the entry"),
            )?;
        }
        if self.recording.is_none() { self.validate_size(self.simulated_scans(), true) } else { Ok(()) }
    }

    /// The products that no single field's range can bound.
    pub(crate) fn validate_size(&self, scans: usize, simulates_sensor: bool) -> Result<(), Fault> {
        let limit = limits::ROWS;
        let rows = |per_scan: f64, path: &str, what: &str| {
            let message =
                format!("{scans} scans of {per_scan} {what} pass the limit of {limit} in all. Use fewer of either");
            require(scans as f64 * per_scan <= limit as f64, path, message)
        };
        if simulates_sensor {
            rows(self.sensor.clutter_per_scan, "sensor.clutter_per_scan", "false alarms")?;
            let patches: f64 = self.sensor.clutter_patches.iter().map(|patch| patch.clutter_per_scan).sum();
            let (all, most) = (self.sensor.clutter_per_scan + patches, limits::DETECTIONS_PER_SCAN);
            rows(all, "sensor.clutter_patches", "false alarms")?;
            let message =
                format!("with the uniform clutter they give {all} false alarms a scan. Give at most {most} in all");
            require(all <= most as f64, "sensor.clutter_patches", message)?;
        }
        let life = |target: &super::Target| {
            (target.last_scan.unwrap_or(scans).min(scans) + 1).saturating_sub(target.first_scan)
        };
        rows((self.targets.iter().map(life).sum::<usize>() / scans) as f64, "targets", "targets")?;
        let lifetime = (1.0 - self.survival_probability).recip().min(scans as f64 / 2.0);
        rows(
            (self.random_births.iter().map(|site| site.weight).sum::<f64>() * lifetime).round(),
            "random_births",
            "targets",
        )?;

        let bytes_per_scan = |filter: &super::Filter| match &filter.method {
            Method::GmCphd(count) | Method::SmcCphd(count) => {
                1000 + 16 * count.max_targets.min(limits::MAX_TARGETS) as u64
            }
            _ => 1000,
        };
        let bytes = scans as u64 * self.filters.iter().map(bytes_per_scan).sum::<u64>();
        let message = format!(
            "the results would take {} GB, and the limit is {} GB. Use fewer scans or filters, or a lower max_targets",
            bytes >> 30,
            limits::RESULT_BYTES >> 30
        );
        require(bytes <= limits::RESULT_BYTES, "scans", message)
    }

    pub(crate) fn validate_filter(&self, index: usize) -> Result<(), Fault> {
        let (mut filter, path) = (self.filters[index].clone(), format!("filters[{index}]"));
        check_ranges(&mut filter, Range::ANY, &path)?;
        require(!filter.name.trim().is_empty(), format!("{path}.name"), "it is empty. Give the filter a name")?;
        let fresh = self.filters[..index].iter().all(|other| other.name != filter.name);
        require(fresh, format!("{path}.name"), format!("`{}` is taken. Give each filter its own name", filter.name))?;

        if let Some(imported) = &filter.imported {
            return require(
                !imported.file.is_empty() || !imported.digest.is_empty(),
                format!("{path}.imported.file"),
                "it is empty. Name the file of estimates",
            );
        }

        let needs_range =
            matches!(self.sensor.measures, Measures::Bearing(_)) || matches!(filter.birth, Birth::Ring(_));
        let lacks_range = needs_range && filter.birth.range_prior().is_some_and(|prior| prior.is_none());
        let mend = "a bearing does not say how far away a target is born. Add a range prior, such as range_prior: (mean: 700, std: 250)";
        require(!lacks_range, format!("{path}.birth.range_prior"), mend)?;
        if let Some(rule) = filter.birth.payload().and_then(WrittenRule::of) {
            rule.validate(self).or_else(|(field, message)| require(false, format!("{path}.birth.{field}"), message))?;
        }
        self.validate_single_scans(index)?;
        let config = self.config(index);
        config.method.description().check(&config.model).or_else(|mismatch| {
            let field = match mismatch {
                Mismatch::Spawning => "method",
                Mismatch::TurnOnLine => "assume.motion",
                Mismatch::UniformWithoutParticles
                | Mismatch::NoBernoulliForm
                | Mismatch::RingOnLine
                | Mismatch::DensityWithoutPrior
                | Mismatch::MultiTargetNeedsPrior => "birth",
            };
            require(false, format!("{path}.{field}"), mismatch)
        })
    }
}
