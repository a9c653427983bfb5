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
    let (mut sets, mut first_users) = (UnionFind::<usize>::new_empty(), Vec::<Option<u32>>::new());
    // Uses wait until there are as many as a table over their columns has entries. Of few rows of a wide pattern they are
    // sorted instead, which costs less.
    let (mut waiting, mut columns) = (Vec::new(), 0);
    for own in rows {
        let row = sets.new_set();
        waiting
            .extend(own.into_iter().inspect(|&column| columns = columns.max(column + 1)).map(|column| (column, row)));
        if columns <= first_users.len() + waiting.len() {
            first_users.resize(columns, None);
            let mut joined = None;
            for (column, row) in waiting.drain(..) {
                let pair = (*first_users[column].get_or_insert(row as u32) as usize, row);
                if joined.replace(pair) != Some(pair) {
                    sets.union(pair.0, pair.1);
                }
            }
        }
    }
    waiting.sort_unstable();
    for users in waiting.chunk_by(|a, b| a.0 == b.0) {
        let first = first_users.get(users[0].0).copied().flatten().map_or(users[0].1, |row| row as usize);
        users.iter().for_each(|&(_, row)| _ = sets.union(first, row));
    }
    let count = sets.len();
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
        for stretch in [1, 2, 1000] {
            let rows = [vec![0, 1], vec![3], vec![], vec![1, 2], vec![3, 4]];
            let groups = components(rows.map(|row| row.into_iter().map(move |column| column * stretch)));
            assert_eq!(groups, [vec![0, 3], vec![1, 4], vec![2]]);
        }
    }
}
