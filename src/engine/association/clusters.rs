//! Splitting a sparse matching problem into parts that share nothing.

/// The most pairs of a target hypothesis and a detection that an update holds in memory.
pub const PAIR_LIMIT: usize = 20_000_000;

/// A possible pairing of a row (a target) with a column (a detection or an estimate).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// Connected rows and columns. Its links count from zero within the cluster.
#[derive(Default)]
pub struct Cluster {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub links: Vec<Link>,
    /// Where each link stood in the whole problem.
    pub link_indices: Vec<usize>,
}

/// Every row is in one cluster, if need be alone. A column without links is in none.
pub fn clusters(rows: usize, columns: usize, links: &[Link]) -> Vec<Cluster> {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<usize> = (0..rows + columns).collect();
    for link in links {
        let (a, b) = (root(&mut parents, link.row), root(&mut parents, rows + link.column));
        parents[a.max(b)] = a.min(b);
    }

    // A root is the lowest node of its cluster, so it is met first, and is a row unless the column has no link.
    let mut found: Vec<Cluster> = Vec::new();
    let mut cluster_of = vec![0; rows];
    let mut local = vec![0; rows + columns];
    for (node, local) in local.iter_mut().enumerate() {
        let root = root(&mut parents, node);
        if root >= rows {
            continue;
        }
        if root == node {
            cluster_of[root] = found.len();
            found.push(Cluster::default());
        }
        let cluster = &mut found[cluster_of[root]];
        let (members, member) =
            if node < rows { (&mut cluster.rows, node) } else { (&mut cluster.columns, node - rows) };
        *local = members.len();
        members.push(member);
    }
    for (index, link) in links.iter().enumerate() {
        let cluster = &mut found[cluster_of[root(&mut parents, link.row)]];
        cluster.links.push(Link { row: local[link.row], column: local[rows + link.column], value: link.value });
        cluster.link_indices.push(index);
    }
    found
}
