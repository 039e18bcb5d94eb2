//! The joint associations of one cluster, from the likeliest down.
//!
//! Murty, "An algorithm for ranking all the assignments in order of increasing cost". The associations that are left
//! are split into subproblems, and the best of their solutions is the next association.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::clusters::Link;
use crate::numeric::elementary::ln;

/// The solver refuses infinite costs. This is far above any sum of log odds that could compete with it.
const FORBIDDEN: f64 = 1e7;
/// The work of a subproblem besides its cost matrix, in cells of that matrix.
const SUBPROBLEM_WORK: usize = 100;

/// The work that may still be done, in cells of a cost matrix.
pub struct WorkBudget {
    pub left: usize,
}

impl WorkBudget {
    pub fn spend(&mut self, work: usize) {
        self.left = self.left.saturating_sub(work);
    }

    pub fn is_spent(&self) -> bool {
        self.left == 0
    }
}

/// A heap entry, of which the largest logarithm comes first.
pub struct ByLog<T> {
    pub log: f64,
    pub item: T,
}

impl<T> Ord for ByLog<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.log.total_cmp(&other.log)
    }
}

impl<T> PartialOrd for ByLog<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for ByLog<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for ByLog<T> {}

/// One thing that a row can do.
#[derive(Clone, Copy, PartialEq)]
struct Pairing {
    /// `None` if the row stays alone. It then has a column of its own, so that every row takes exactly one.
    link: Option<usize>,
    column: usize,
    log_odds: f64,
}

/// The associations in which the first rows are fixed, and the next row avoids some pairings.
struct Subproblem {
    /// Its best association, with one pairing for each row.
    best: Vec<Pairing>,
    fixed: usize,
    avoided: Vec<Pairing>,
}

/// Ranks the associations by the product of their links' odds. It finds each only when it is asked for.
pub struct RankedAssignments {
    /// The pairings of each row, the likeliest first.
    pairings: Vec<Vec<Pairing>>,
    /// The number of columns. It includes one for each row, which that row takes if it stays alone.
    columns: usize,
    found: Vec<ByLog<Subproblem>>,
    /// How many of the found associations have been split into the waiting subproblems.
    split: usize,
    waiting: BinaryHeap<ByLog<Subproblem>>,
}

impl RankedAssignments {
    /// The links' values are odds above zero. The best association is found at once, whatever the budget.
    pub fn new(rows: usize, columns: usize, links: &[Link], budget: &mut WorkBudget) -> Self {
        // Each association splits into one subproblem for each row, so the short side serves as the rows.
        let short = rows.min(columns);
        let long = rows.max(columns);
        let alone = |row| vec![Pairing { link: None, column: long + row, log_odds: 0.0 }];
        let mut pairings: Vec<Vec<Pairing>> = (0..short).map(alone).collect();
        for (index, link) in links.iter().enumerate() {
            let (row, column) = if rows <= columns { (link.row, link.column) } else { (link.column, link.row) };
            pairings[row].push(Pairing { link: Some(index), column, log_odds: ln(link.value) });
        }
        for of_row in &mut pairings {
            of_row.sort_by(|a, b| b.log_odds.total_cmp(&a.log_odds));
        }
        let mut ranking =
            Self { pairings, columns: long + short, found: Vec::new(), split: 0, waiting: BinaryHeap::new() };
        let best = ranking.solve(&[], Vec::new(), budget);
        ranking.found.extend(best);
        ranking
    }

    /// The cells of the largest cost matrix that a cluster of this size needs.
    pub fn matrix_size(rows: usize, columns: usize) -> usize {
        rows.min(columns).saturating_mul(rows + columns)
    }

    /// The log odds of the association of this rank, from 0. `None` if there are no more, or the budget is spent.
    pub fn log_odds(&mut self, rank: usize, budget: &mut WorkBudget) -> Option<f64> {
        while self.found.len() <= rank {
            self.split_last(budget);
            if budget.is_spent() {
                return None;
            }
            self.found.push(self.waiting.pop()?);
        }
        Some(self.found[rank].log)
    }

    /// The links of an association that has been found.
    pub fn links(&self, rank: usize) -> impl Iterator<Item = usize> {
        self.found[rank].item.best.iter().filter_map(|pairing| pairing.link)
    }

    fn split_last(&mut self, budget: &mut WorkBudget) {
        let Some(ByLog { item: last, .. }) = self.found.get(self.split) else { return };
        self.split += 1;
        for row in last.fixed..self.pairings.len() {
            if budget.is_spent() {
                return;
            }
            let mut avoided = if row == last.fixed { last.avoided.clone() } else { Vec::new() };
            avoided.push(last.best[row]);
            let subproblem = self.solve(&last.best[..row], avoided, budget);
            self.waiting.extend(subproblem);
        }
    }

    /// `None` if the first free row has nothing left to take. Every other row can stay alone.
    fn solve(&self, fixed: &[Pairing], avoided: Vec<Pairing>, budget: &mut WorkBudget) -> Option<ByLog<Subproblem>> {
        let free_rows = fixed.len()..self.pairings.len();
        budget.spend(SUBPROBLEM_WORK + free_rows.len() * self.columns);
        let mut is_taken = vec![false; self.columns];
        fixed.iter().for_each(|pairing| is_taken[pairing.column] = true);
        let is_allowed = |pairing: &&Pairing| !is_taken[pairing.column] && !avoided.contains(pairing);
        let allowed = |row: usize| self.pairings[row].iter().filter(is_allowed);

        // Mostly each row can have its first choice, and no solver is needed.
        let mut best = fixed.to_vec();
        let mut has_conflict = false;
        for row in free_rows.clone() {
            let first = *allowed(row).next()?;
            has_conflict |= best[fixed.len()..].iter().any(|other| other.column == first.column);
            best.push(first);
        }
        if has_conflict {
            let mut costs = vec![FORBIDDEN; free_rows.len() * self.columns];
            for (row, costs) in free_rows.clone().zip(costs.chunks_mut(self.columns)) {
                allowed(row).for_each(|pairing| costs[pairing.column] = -pairing.log_odds);
            }
            let (_, columns) = lsap::solve(free_rows.len(), self.columns, &costs, false).ok()?;
            for (row, column) in free_rows.zip(columns) {
                best[row] = *allowed(row).find(|pairing| pairing.column == column)?;
            }
        }
        let log = best.iter().map(|pairing| pairing.log_odds).sum();
        Some(ByLog { log, item: Subproblem { best, fixed: fixed.len(), avoided } })
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::numeric::random::{Random, uniform};

    /// In the order of the rows, with odds over eight powers of ten.
    pub fn random_links(rows: usize, columns: usize, random: &mut Random) -> Vec<Link> {
        let density = uniform(random);
        let mut links = Vec::new();
        for row in 0..rows {
            for column in 0..columns {
                if uniform(random) < density {
                    links.push(Link { row, column, value: 10f64.powf(random.random_range(-4.0..4.0)) });
                }
            }
        }
        links
    }

    /// Every set of links that uses no row or column twice.
    pub fn all_associations(links: &[Link]) -> Vec<Vec<usize>> {
        let mut all: Vec<Vec<usize>> = vec![Vec::new()];
        for (index, link) in links.iter().enumerate() {
            let is_free = |other: &usize| links[*other].row != link.row && links[*other].column != link.column;
            let open = all.iter().filter(|chosen| chosen.iter().all(is_free));
            let longer: Vec<Vec<usize>> = open.map(|chosen| [&chosen[..], &[index]].concat()).collect();
            all.extend(longer);
        }
        all
    }

    #[test]
    fn the_ranking_is_that_of_brute_force() {
        let random = &mut Random::seed_from_u64(1);
        for case in 0..300 {
            let rows = random.random_range(0..6);
            let columns = random.random_range(0..6);
            let mut links = random_links(rows, columns, random);
            // Equal odds give ties, which must neither repeat nor hide an association.
            if case % 3 == 0 {
                links.iter_mut().for_each(|link| link.value = 2.0);
            }
            let log_odds = |chosen: &[usize]| chosen.iter().map(|&index| links[index].value.ln()).sum::<f64>();
            let mut expected = all_associations(&links);
            expected.sort_by(|a, b| log_odds(b).total_cmp(&log_odds(a)));

            let budget = &mut WorkBudget { left: usize::MAX };
            let mut ranking = RankedAssignments::new(rows, columns, &links, budget);
            let mut found = BTreeSet::new();
            for (rank, association) in expected.iter().enumerate() {
                let said = ranking.log_odds(rank, budget).unwrap();
                let mut chosen: Vec<usize> = ranking.links(rank).collect();
                chosen.sort();
                assert!((said - log_odds(association)).abs() < 1e-9 && (said - log_odds(&chosen)).abs() < 1e-9);
                found.insert(chosen);
            }
            assert_eq!(ranking.log_odds(expected.len(), budget), None);
            assert_eq!(found, expected.into_iter().collect());
        }
    }

    #[test]
    fn a_spent_budget_leaves_the_best_association() {
        let links = [Link { row: 0, column: 0, value: 3.0 }, Link { row: 1, column: 0, value: 5.0 }];
        let budget = &mut WorkBudget { left: 0 };
        let mut ranking = RankedAssignments::new(2, 1, &links, budget);
        assert_eq!(ranking.links(0).collect::<Vec<_>>(), [1]);
        assert_eq!(ranking.log_odds(1, budget), None);
    }
}
