//! Numbers that the filters assume in one scan only. The scans before it, and all detections, stay as they were.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Preset;
use super::schema::{Range, group};
use super::validate::Fault;
use crate::base::limits;
use crate::engine::config::FilterConfig;

group! {
    ScanSetting {
        scan: usize = 1, "Scan", "", Range::whole(1, limits::SCANS), "The only scan in which the value applies";
        path: String = String::new(), "Field", "", Range::ANY, "A number of a filter's model, named as for --set";
        value: f64 = 0.0, "Value", "", Range::ANY, "The value that the filters assume in that scan";
    }
}

fn fault(index: usize, message: impl ToString) -> Fault {
    Fault { path: format!("single_scan[{index}]"), message: message.to_string() }
}

impl Preset {
    /// The indices into `single_scan`, for each scan that has some.
    pub(super) fn settings_by_scan(&self) -> BTreeMap<usize, Vec<usize>> {
        let mut by_scan: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (index, setting) in self.single_scan.iter().enumerate() {
            by_scan.entry(setting.scan).or_default().push(index);
        }
        by_scan
    }

    /// The preset of all the other scans. It copies the settings too, so a loop should call it only once.
    pub(super) fn in_other_scans(&self) -> Self {
        Self { single_scan: Vec::new(), ..self.clone() }
    }

    pub(super) fn apply_setting(&self, index: usize, preset: &mut Self) -> Result<(), Fault> {
        let setting = &self.single_scan[index];
        preset.set_field(&setting.path, &setting.value.to_string()).map_err(|error| fault(index, error))
    }

    fn apply_settings(&self, indices: &[usize], mut preset: Self) -> Result<Self, Fault> {
        indices.iter().try_for_each(|&index| self.apply_setting(index, &mut preset))?;
        Ok(preset)
    }

    /// The preset that the filters work by in this scan. It is not validated.
    pub(crate) fn in_scan(&self, scan: usize) -> Result<Self, Fault> {
        let indices = self.settings_by_scan().remove(&scan).unwrap_or_default();
        self.apply_settings(&indices, self.in_other_scans())
    }

    /// A filter's configuration in each scan that has settings.
    pub(super) fn single_scan_configs(&self, filter: usize) -> BTreeMap<usize, Arc<FilterConfig>> {
        let mut configs = BTreeMap::new();
        if self.single_scan.is_empty() {
            return configs;
        }
        let usual = self.in_other_scans();
        for (scan, indices) in self.settings_by_scan() {
            if let Ok(changed) = self.apply_settings(&indices, usual.clone()) {
                configs.insert(scan, Arc::new(changed.config(filter)));
            }
        }
        configs
    }

    pub(super) fn validate_single_scans(&self, filter: usize) -> Result<(), Fault> {
        if self.single_scan.is_empty() {
            return Ok(());
        }
        let usual = self.in_other_scans();
        let method = usual.config(filter).method;
        for indices in self.settings_by_scan().into_values() {
            let changed = self.apply_settings(&indices, usual.clone())?;
            let checked = changed.validate_scenario().and_then(|()| changed.validate_filter(filter));
            checked.map_err(|inner| fault(indices[0], inner))?;
            if changed.config(filter).method != method {
                let message = "a method's tuning is the same in all scans. Name a number of the model";
                return Err(fault(indices[0], message));
            }
        }
        Ok(())
    }
}
