//! What can be told of a system of equations from its sparsity pattern alone.
//!
//! A pattern is a list of rows, each the list of the columns that it uses.

mod blocks;
mod matching;

pub use blocks::{Block, Part, decompose, ordered_groups};
use petgraph::unionfind::UnionFind;

/// Groups the rows that share a column, directly or through others. Rows rise within a group, and so do the groups'
/// first rows. A row without columns is a group by itself.
pub fn components<R: IntoIterator<Item = usize>>(rows: impl IntoIterator<Item = R>) -> Vec<Vec<usize>> {
    let (mut uses, mut count) = (Vec::new(), 0);
    for row in rows {
        uses.extend(row.into_iter().map(|column| (column, count)));
        count += 1;
    }
    let mut sets = UnionFind::<usize>::new(count);
    let columns = uses.iter().map(|&(column, _)| column + 1).max().unwrap_or(0);
    if columns <= uses.len() {
        let mut first_user = vec![None; columns];
        for (column, row) in uses {
            sets.union(*first_user[column].get_or_insert(row), row);
        }
    } else {
        // Few rows of a wide pattern: a table over all its columns would cost more than sorting.
        uses.sort_unstable();
        for pair in uses.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            sets.union(pair[0].1, pair[1].1);
        }
    }
    let (mut group_of, mut groups) = (vec![None; count], Vec::<Vec<usize>>::new());
    for row in 0..count {
        let group = *group_of[sets.find_mut(row)].get_or_insert(groups.len());
        if group == groups.len() {
            groups.push(Vec::new());
        }
        groups[group].push(row);
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_that_share_columns_are_grouped() {
        for stretch in [1, 1000] {
            let rows = [vec![0, 1], vec![3], vec![], vec![1, 2], vec![3, 4]];
            let groups = components(rows.map(|row| row.into_iter().map(move |column| column * stretch)));
            assert_eq!(groups, [vec![0, 3], vec![1, 4], vec![2]]);
        }
    }
}
