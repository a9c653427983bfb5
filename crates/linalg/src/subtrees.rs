//! Shares an elimination tree between two threads, by whole subtrees (Geist and Ng, "Task scheduling for parallel sparse
//! Cholesky factorization", Int. J. Parallel Programming 18, 1989). The shares depend on the tree alone, so the sums do too.

use std::collections::BinaryHeap;

/// The least work, in multiplications, that pays for waking a thread and for its own copy of the trunk: some milliseconds.
const WORTH_SHARING: usize = 8_000_000;

/// Subtrees are split until the heaviest is at most this share of them all, so that the two halves can be nearly even.
const HEAVIEST: f64 = 0.55;

/// Who factors a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Share {
    First,
    Second,
    /// It is an ancestor of nodes of both, and waits for them.
    Trunk,
}

/// The share of each of the `nodes`, which have their parent, a later node, and their work.
pub(crate) fn shares(nodes: &[(Option<usize>, usize)]) -> Vec<Share> {
    let mut total: usize = nodes.iter().map(|node| node.1).sum();
    if total < WORTH_SHARING {
        return vec![Share::Trunk; nodes.len()];
    }
    let (mut weights, mut children) = (vec![0; nodes.len()], vec![Vec::new(); nodes.len()]);
    let (mut open, mut shares) = (BinaryHeap::new(), vec![None; nodes.len()]);
    for (index, &(parent, work)) in nodes.iter().enumerate() {
        weights[index] += work;
        match parent {
            Some(parent) => {
                weights[parent] += weights[index];
                children[parent].push(index);
            }
            None => open.push((weights[index], index)),
        }
    }
    while let Some(&(_, index)) = open.peek().filter(|own| own.0 as f64 > HEAVIEST * total as f64) {
        open.pop();
        (shares[index], total) = (Some(Share::Trunk), total - nodes[index].1);
        open.extend(children[index].iter().map(|&child| (weights[child], child)));
    }
    let mut loads = [0, 0];
    while let Some((weight, index)) = open.pop() {
        let lighter = usize::from(loads[1] < loads[0]);
        loads[lighter] += weight;
        shares[index] = Some([Share::First, Share::Second][lighter]);
    }
    for (index, (parent, _)) in nodes.iter().enumerate().rev() {
        shares[index] = shares[index].or_else(|| shares[(*parent)?]);
    }
    // With nothing for the second thread, the first has no one to wait for.
    shares.into_iter().map(|share| share.filter(|_| loads[1] > 0).unwrap_or(Share::Trunk)).collect()
}

#[cfg(test)]
mod tests {
    use super::Share::*;
    use super::*;

    #[test]
    fn a_fork_is_shared_and_a_chain_is_not() {
        let tree = |parents: &[Option<usize>]| shares(&Vec::from_iter(parents.iter().map(|&own| (own, WORTH_SHARING))));
        assert_eq!(
            tree(&[Some(1), Some(4), Some(3), Some(4), Some(5), None]),
            [Second, Second, First, First, Trunk, Trunk]
        );
        assert_eq!(tree(&[Some(1), Some(2), None]), [Trunk; 3]);
    }
}
