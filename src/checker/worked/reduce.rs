//! One number of the reduce phase, worked through.

use nalgebra::Vector4;

use super::sheet::{AXES, GaussianEntry, WorkSheet, operand, six_digits, sum_of_products, vector};
use crate::base::words::plural;
use crate::engine::config::method::{MergeCovariance, Renormalise};
use crate::engine::mistakes::MistakenFilter;
use crate::engine::numeric::ellipsoid::Ellipsoid;
use crate::engine::reference::gm_phd::WeightedGaussian;

/// More members than this would hide the formula, so the lightest are given as one sum.
const MOST_MEMBERS: usize = 6;
/// So many of the Gaussians outside the group are listed, since a wrong rule would take those first.
const NEAREST_OUTSIDERS: usize = 3;
/// In multiples of the merging threshold. A Gaussian at five times the allowed distance is no near miss.
const FARTHEST_OUTSIDER: f64 = 25.0;

pub struct WorkedMerge<'a> {
    filter: &'a MistakenFilter<'a>,
    updated: &'a [WeightedGaussian],
    /// All groups before the cap, heaviest first.
    groups: Vec<Vec<usize>>,
    /// The place of the worked Gaussian among them.
    index: usize,
}

impl<'a> WorkedMerge<'a> {
    /// `index` is the place of the Gaussian in the result of the reduction.
    pub fn new(filter: &'a MistakenFilter<'a>, updated: &'a [WeightedGaussian], index: usize) -> Self {
        Self { filter, updated, groups: filter.merge_groups(updated), index }
    }

    pub fn write(&self, sheet: &mut WorkSheet, entries: &[GaussianEntry]) {
        self.list_members(sheet);
        self.list_outsiders(sheet);
        for &entry in entries {
            match entry {
                GaussianEntry::Weight => self.merged_weight(sheet),
                GaussianEntry::Mean(axis) => {
                    sheet.say("The merged mean is Σ w_i m_i / Σ w_i:");
                    self.average(sheet, entry, |member| (operand(member.m[axis]), member.m[axis]));
                }
                GaussianEntry::Covariance(row, column) => self.merged_covariance(sheet, row, column),
            }
        }
    }

    fn group(&self) -> &[usize] {
        &self.groups[self.index]
    }

    fn members(&self) -> impl Iterator<Item = &WeightedGaussian> {
        self.group().iter().map(|&member| &self.updated[member])
    }

    fn weight(&self) -> f64 {
        self.members().map(|member| member.w).sum()
    }

    /// The squared Mahalanobis distance of a Gaussian from the heaviest one of the group.
    fn distance_squared(&self, index: usize) -> f64 {
        let leader = &self.updated[self.group()[0]];
        let other = &self.updated[index];
        let covariance = match self.filter.settings.conventions.merge_covariance {
            MergeCovariance::Own => &other.p,
            MergeCovariance::Heaviest => &leader.p,
        };
        Ellipsoid::new(covariance).distance_squared(&(other.m - leader.m))
    }

    fn describe(&self, index: usize) -> String {
        let WeightedGaussian { w, m, .. } = &self.updated[index];
        let distance = six_digits(self.distance_squared(index));
        format!("Gaussian {}: w = {}, m = {}, d² = {distance}", index + 1, six_digits(*w), vector(m))
    }

    fn list_members(&self, sheet: &mut WorkSheet) {
        let settings = &self.filter.settings;
        let covariance = match settings.conventions.merge_covariance {
            MergeCovariance::Own => "P_i",
            MergeCovariance::Heaviest => "P_j",
        };
        sheet.say(format!(
            "It comes from {} after your update. The first is the heaviest that is left, j. A Gaussian i joins it if \
             d² = (m_i - m_j)' inv({covariance}) (m_i - m_j) is at most {}:",
            plural(self.group().len(), "Gaussian"),
            six_digits(settings.merge_within)
        ));
        for &member in self.group().iter().take(MOST_MEMBERS) {
            sheet.formula(self.describe(member));
        }
        if self.group().len() > MOST_MEMBERS {
            let rest = plural(self.group().len() - MOST_MEMBERS, "lighter Gaussian");
            sheet.formula(format!("and {rest}, for which each sum below has one last term"));
        }
    }

    fn list_outsiders(&self, sheet: &mut WorkSheet) {
        let others = self.groups.iter().enumerate().filter(|&(place, _)| place != self.index);
        let mut outsiders: Vec<(usize, usize)> =
            others.flat_map(|(_, group)| group.iter().map(|&member| (member, group[0]))).collect();
        let farthest = FARTHEST_OUTSIDER * self.filter.settings.merge_within;
        outsiders.retain(|&(outsider, _)| self.distance_squared(outsider) <= farthest);
        outsiders.sort_by(|a, b| self.distance_squared(a.0).total_cmp(&self.distance_squared(b.0)));
        if outsiders.is_empty() {
            return;
        }
        let pruned = six_digits(self.filter.settings.prune_below);
        sheet.say(format!(
            "Weights up to {pruned} are dropped first. Of the rest, these are the nearest that do not join:"
        ));
        for (outsider, leader) in outsiders.into_iter().take(NEAREST_OUTSIDERS) {
            let reason = if self.distance_squared(outsider) > self.filter.settings.merge_within {
                "too far".to_owned()
            } else if leader == outsider {
                "heavier, so it was taken earlier".to_owned()
            } else {
                format!("already merged with Gaussian {}", leader + 1)
            };
            sheet.formula(format!("{} ({reason})", self.describe(outsider)));
        }
    }

    fn merged_weight(&self, sheet: &mut WorkSheet) {
        let mut addends: Vec<Vec<f64>> = self.members().take(MOST_MEMBERS).map(|member| vec![member.w]).collect();
        if self.group().len() > MOST_MEMBERS {
            addends.push(vec![self.members().skip(MOST_MEMBERS).map(|member| member.w).sum()]);
        }
        let (numbers, weight) = sum_of_products(&addends);
        let settings = &self.filter.settings;
        if settings.conventions.renormalise == Renormalise::Cap && self.groups.len() > settings.max_components {
            let mass = |groups: &[Vec<usize>]| groups.iter().flatten().map(|&one| self.updated[one].w).sum::<f64>();
            let scale = mass(&self.groups) / mass(&self.groups[..settings.max_components]);
            sheet.say("The merged weight is Σ w_i, times the mass before the cap, divided by the mass after the cap:");
            sheet.result(GaussianEntry::Weight, &format!("({numbers}) × {}", six_digits(scale)), weight * scale);
        } else {
            sheet.say("The merged weight is Σ w_i:");
            sheet.result(GaussianEntry::Weight, &numbers, weight);
        }
    }

    fn merged_covariance(&self, sheet: &mut WorkSheet, row: usize, column: usize) {
        let entry = GaussianEntry::Covariance(row, column);
        if !self.filter.settings.conventions.merge_spread {
            sheet.say("Without the spread of the means, the merged covariance is Σ w_i P_i / Σ w_i:");
            return self.average(sheet, entry, |member| (operand(entry.of(member)), entry.of(member)));
        }
        let mean = self.members().map(|member| member.m * member.w).sum::<Vector4<f64>>() / self.weight();
        sheet.say(format!(
            "The merged covariance is Σ w_i (P_i + e_i e_i') / Σ w_i. Here e_i = m_i - m is the offset from the merged \
             mean. This entry multiplies its {} by its {}:",
            AXES[row], AXES[column]
        ));
        sheet.formula(format!("m = {}", vector(&mean)));
        self.average(sheet, entry, |member| {
            let offset = member.m - mean;
            let (numbers, value) = sum_of_products(&[vec![entry.of(member)], vec![offset[row], offset[column]]]);
            (format!("({numbers})"), value)
        });
    }

    /// The weighted average of a term, which is given as its text and its value.
    fn average(&self, sheet: &mut WorkSheet, entry: GaussianEntry, term: impl Fn(&WeightedGaussian) -> (String, f64)) {
        let weighted = |member: &WeightedGaussian| member.w * term(member).1;
        let text = |member: &WeightedGaussian| format!("{} × {}", six_digits(member.w), term(member).0);
        let mut addends: Vec<String> = self.members().take(MOST_MEMBERS).map(text).collect();
        if self.group().len() > MOST_MEMBERS {
            addends.push(operand(self.members().skip(MOST_MEMBERS).map(weighted).sum()));
        }
        let numbers = format!("({}) / {}", addends.join(" + "), six_digits(self.weight()));
        sheet.result(entry, &numbers, self.members().map(weighted).sum::<f64>() / self.weight());
    }
}
