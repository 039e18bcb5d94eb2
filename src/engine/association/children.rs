//! The heaviest children of a set of global hypotheses.
//!
//! A child is a parent with one joint association of its rows. Clusters that share no detection are associated
//! independently, so a child picks one of the ranked associations in each. Most parents have the same rows in most
//! clusters, and then share that ranking.

use std::collections::{BinaryHeap, HashMap};

use super::clusters::{Link, PAIR_LIMIT, clusters};
use super::marginals::{Association, associate};
use super::murty::{ByLog, RankedAssignments, WorkBudget};
use crate::numeric::elementary::{exp, ln};
use crate::output::Failure;

/// The most work that one scan may do, in cells of a cost matrix. That much takes a few seconds.
const WORK_LIMIT: usize = 1_000_000_000;
/// The work of one member of a hypothesis. So the hypotheses of a scan have at most [`PAIR_LIMIT`] members in all.
const MEMBER_WORK: usize = WORK_LIMIT / PAIR_LIMIT;
/// The work of one link in the sum over a cluster's associations, which passes over it many times.
const LINK_WORK: usize = 200;

/// A global hypothesis before the update.
pub struct ParentHypothesis {
    /// The log weight of the child in which no row takes a column.
    pub log_weight: f64,
    /// The rows of its Bernoullis, in rising order.
    pub rows: Vec<u32>,
}

/// A parent with one association of this scan's detections.
pub struct ChildHypothesis {
    pub parent: usize,
    /// Its share of the children that were kept.
    pub weight: f64,
    /// The indices of its links.
    pub links: Vec<usize>,
}

/// Which children to keep.
#[derive(Clone, Copy)]
pub struct ChildLimits {
    pub count: usize,
    /// A child needs more than this share of the kept weight. The heaviest is always kept.
    pub prune_below: f64,
}

/// The children of all parents that are heavy enough to keep.
pub struct Children {
    /// The heaviest first.
    pub kept: Vec<ChildHypothesis>,
    /// The logarithm of the weight of all children, kept or not.
    pub log_total: f64,
    /// The kept children's share of that weight.
    pub kept_share: f64,
    /// The probability of each link, over all children.
    pub marginals: Vec<f64>,
    /// Whether the limit on the work cost some children.
    pub is_thinned: bool,
}

/// The rows that some parents have in one cluster.
struct ClusterProblem {
    /// Where each of its links stands among all links.
    link_indices: Vec<usize>,
    association: Association,
    ranking: RankedAssignments,
}

/// A parent, as the cluster problems that it is made of.
struct SplitParent {
    problems: Vec<usize>,
    /// The work of building one of its children.
    child_work: usize,
    log_total: f64,
    log_best: f64,
}

/// A child that differs from an earlier one by the next association in one problem.
#[derive(Clone, Copy)]
struct ChildStep {
    parent: usize,
    /// The earlier child, or `None` for the parent's best.
    from: Option<usize>,
    /// An index into the parent's problems. Later steps never go back before it, so each child is reached only once.
    position: usize,
}

struct ChildSearch<'a> {
    links: &'a [Link],
    columns: usize,
    /// The cluster of each row. A row without links has none.
    cluster_of: Vec<Option<u32>>,
    problems: Vec<ClusterProblem>,
    /// The problem of each set of rows.
    known: HashMap<Vec<u32>, usize>,
    budget: WorkBudget,
}

/// The parents come heaviest first, and there is at least one. The links hold odds, in the order of their rows.
pub fn heaviest_children(
    parents: impl ExactSizeIterator<Item = ParentHypothesis>,
    rows: usize,
    columns: usize,
    links: &[Link],
    limits: ChildLimits,
) -> Result<Children, Failure> {
    let mut search = ChildSearch::new(rows, columns, links);
    let all_parents = parents.len();
    let mut split_parents = Vec::new();
    for parent in parents {
        split_parents.push(search.split(&parent)?);
        // Half of the budget is kept for ranking the children.
        if search.budget.left < WORK_LIMIT / 2 {
            break;
        }
    }
    let mut kept = search.rank(&split_parents, limits);

    let log_best = split_parents.iter().map(|parent| parent.log_best).fold(f64::NEG_INFINITY, f64::max);
    let kept_weight: f64 = kept.iter().map(|child| child.weight).sum();
    kept.iter_mut().for_each(|child| child.weight /= kept_weight);
    let log_kept = log_best + ln(kept_weight);
    // Belief propagation can put the total of a large cluster below what has been found in it.
    let log_total = log_sum(split_parents.iter().map(|parent| parent.log_total)).max(log_kept);
    Ok(Children {
        kept,
        log_total,
        kept_share: exp(log_kept - log_total),
        marginals: search.marginals(&split_parents, log_total),
        is_thinned: split_parents.len() < all_parents || search.budget.is_spent(),
    })
}

fn log_sum(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = logs.clone().fold(f64::NEG_INFINITY, f64::max);
    largest + ln(logs.map(|log| exp(log - largest)).sum())
}

impl<'a> ChildSearch<'a> {
    fn new(rows: usize, columns: usize, links: &'a [Link]) -> Self {
        let mut cluster_of = vec![None; rows];
        for (cluster, index) in clusters(rows, columns, links).iter().zip(0..) {
            if !cluster.links.is_empty() {
                cluster.rows.iter().for_each(|&row| cluster_of[row] = Some(index));
            }
        }
        let budget = WorkBudget { left: WORK_LIMIT };
        Self { links, columns, cluster_of, problems: Vec::new(), known: HashMap::new(), budget }
    }

    fn split(&mut self, parent: &ParentHypothesis) -> Result<SplitParent, Failure> {
        let child_work = MEMBER_WORK * (parent.rows.len() + self.columns);
        self.budget.spend(child_work);
        let cluster_of = |row: &u32| self.cluster_of[*row as usize];
        let mut linked: Vec<u32> = parent.rows.iter().copied().filter(|row| cluster_of(row).is_some()).collect();
        linked.sort_by_key(cluster_of);
        let by_cluster: Vec<&[u32]> = linked.chunk_by(|a, b| cluster_of(a) == cluster_of(b)).collect();

        let mut split =
            SplitParent { problems: Vec::new(), child_work, log_total: parent.log_weight, log_best: parent.log_weight };
        for rows in by_cluster {
            let index = self.problem_of(rows)?;
            let problem = &mut self.problems[index];
            split.log_total += problem.association.log_total;
            split.log_best += problem.ranking.log_odds(0, &mut self.budget).ok_or(Failure::Overflow)?;
            split.problems.push(index);
        }
        Ok(split)
    }

    fn problem_of(&mut self, rows: &[u32]) -> Result<usize, Failure> {
        if let Some(&index) = self.known.get(rows) {
            return Ok(index);
        }
        let mut link_indices = Vec::new();
        let mut links = Vec::new();
        for (local_row, &row) in rows.iter().enumerate() {
            let first = self.links.partition_point(|link| link.row < row as usize);
            for (index, link) in (first..).zip(&self.links[first..]).take_while(|(_, link)| link.row == row as usize) {
                link_indices.push(index);
                links.push(Link { row: local_row, ..*link });
            }
        }
        let mut columns: Vec<usize> = links.iter().map(|link| link.column).collect();
        columns.sort_unstable();
        columns.dedup();
        links.iter_mut().for_each(|link| link.column = columns.partition_point(|&column| column < link.column));
        if RankedAssignments::matrix_size(rows.len(), columns.len()) > PAIR_LIMIT {
            return Err(Failure::TooManyPairs(PAIR_LIMIT));
        }
        self.budget.spend(LINK_WORK * links.len());
        let association = associate(rows.len(), columns.len(), &links);
        let ranking = RankedAssignments::new(rows.len(), columns.len(), &links, &mut self.budget);
        self.known.insert(rows.to_vec(), self.problems.len());
        self.problems.push(ClusterProblem { link_indices, association, ranking });
        Ok(self.problems.len() - 1)
    }

    /// The heaviest children, with weights relative to the first.
    fn rank(&mut self, parents: &[SplitParent], limits: ChildLimits) -> Vec<ChildHypothesis> {
        let best_child = |(parent, split): (usize, &SplitParent)| ByLog {
            log: split.log_best,
            item: ChildStep { parent, from: None, position: 0 },
        };
        let mut waiting: BinaryHeap<_> = parents.iter().enumerate().map(best_child).collect();
        let log_best = waiting.peek().map_or(0.0, |best| best.log);
        let mut children: Vec<ChildHypothesis> = Vec::new();
        // For each child, the rank of its association in each of its parent's problems.
        let mut ranks_of: Vec<Vec<usize>> = Vec::new();
        let mut kept_weight = 0.0;
        while let Some(ByLog { log, item: step }) = waiting.pop() {
            let weight = exp(log - log_best);
            kept_weight += weight;
            if !children.is_empty() && weight <= limits.prune_below * kept_weight {
                break;
            }
            let parent = &parents[step.parent];
            let mut ranks = vec![0; parent.problems.len()];
            if let Some(earlier) = step.from {
                ranks.copy_from_slice(&ranks_of[earlier]);
                ranks[step.position] += 1;
            }
            let from = Some(children.len());
            children.push(ChildHypothesis { parent: step.parent, weight, links: self.links_of(parent, &ranks) });
            self.budget.spend(parent.child_work);
            if children.len() == limits.count || self.budget.is_spent() {
                break;
            }
            for (position, &rank) in ranks.iter().enumerate().skip(step.position) {
                let next = self.log_change(parent.problems[position], rank);
                waiting
                    .extend(next.map(|change| ByLog { log: log + change, item: ChildStep { from, position, ..step } }));
            }
            ranks_of.push(ranks);
        }
        children
    }

    /// The change in log odds from the association of this rank to the next, if there is one.
    fn log_change(&mut self, problem: usize, rank: usize) -> Option<f64> {
        let ranking = &mut self.problems[problem].ranking;
        Some(ranking.log_odds(rank + 1, &mut self.budget)? - ranking.log_odds(rank, &mut self.budget)?)
    }

    fn links_of(&self, parent: &SplitParent, ranks: &[usize]) -> Vec<usize> {
        let mut links = Vec::with_capacity(ranks.len());
        for (&index, &rank) in parent.problems.iter().zip(ranks) {
            let problem = &self.problems[index];
            links.extend(problem.ranking.links(rank).map(|link| problem.link_indices[link]));
        }
        links
    }

    fn marginals(&self, parents: &[SplitParent], log_total: f64) -> Vec<f64> {
        let mut problem_shares = vec![0.0; self.problems.len()];
        for parent in parents {
            let share = exp(parent.log_total - log_total);
            parent.problems.iter().for_each(|&problem| problem_shares[problem] += share);
        }
        let mut marginals = vec![0.0; self.links.len()];
        for (problem, share) in self.problems.iter().zip(problem_shares) {
            for (&link, marginal) in problem.link_indices.iter().zip(&problem.association.marginals) {
                marginals[link] += share * marginal;
            }
        }
        marginals
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::super::murty::tests::{all_associations, random_links};
    use super::*;
    use crate::numeric::random::{Random, uniform};

    fn by_brute_force(parents: &[ParentHypothesis], links: &[Link]) -> Vec<ChildHypothesis> {
        let mut children = Vec::new();
        for (index, parent) in parents.iter().enumerate() {
            for chosen in all_associations(links) {
                if chosen.iter().all(|&link| parent.rows.contains(&(links[link].row as u32))) {
                    let odds: f64 = chosen.iter().map(|&link| links[link].value).product();
                    children.push(ChildHypothesis {
                        parent: index,
                        weight: parent.log_weight.exp() * odds,
                        links: chosen,
                    });
                }
            }
        }
        children.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        children
    }

    #[test]
    fn the_children_are_the_heaviest_of_brute_force() {
        const ROWS: usize = 6;
        const COLUMNS: usize = 4;
        let random = &mut Random::seed_from_u64(1);
        for case in 0..200 {
            let mut links = random_links(ROWS, COLUMNS, random);
            // Half of the cases have two clusters.
            links.retain(|link| case % 2 == 0 || link.row % 2 == link.column % 2);
            let mut parent = |_| ParentHypothesis {
                log_weight: -5.0 * uniform(random),
                rows: (0..ROWS as u32).filter(|_| uniform(random) < 0.7).collect(),
            };
            let parents: Vec<ParentHypothesis> = (0..4).map(&mut parent).collect();
            let limits = ChildLimits { count: random.random_range(1..60), prune_below: [0.0, 1e-3][case % 4 / 2] };
            let all = by_brute_force(&parents, &links);
            let found = heaviest_children(parents.into_iter(), ROWS, COLUMNS, &links, limits).unwrap();

            let weight_of_first = |count: usize| all[..count].iter().map(|child| child.weight).sum::<f64>();
            let is_kept = |rank: &usize| all[*rank].weight > limits.prune_below * weight_of_first(rank + 1);
            let count = (0..all.len().min(limits.count)).take_while(is_kept).count();
            assert_eq!(found.kept.len(), count);
            for (child, expected) in found.kept.iter().zip(&all) {
                let mut chosen = child.links.clone();
                chosen.sort();
                assert_eq!((child.parent, &chosen), (expected.parent, &expected.links));
                assert!((child.weight - expected.weight / weight_of_first(count)).abs() < 1e-12);
            }
            let total = weight_of_first(all.len());
            assert!((found.log_total - total.ln()).abs() < 1e-12);
            assert!((found.kept_share - weight_of_first(count) / total).abs() < 1e-12);
            for (link, marginal) in found.marginals.iter().enumerate() {
                let with_link = all.iter().filter(|child| child.links.contains(&link));
                assert!((marginal - with_link.map(|child| child.weight).sum::<f64>() / total).abs() < 1e-12);
            }
        }
    }
}
