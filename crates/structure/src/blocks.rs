//! The Dulmage-Mendelsohn decomposition.
//!
//! Given a maximum matching, the over-constrained part is what alternating paths reach from unmatched rows, and the
//! under-constrained part what they reach from unmatched columns. The rest is square, and its blocks are the strongly
//! connected components of "this row uses that row's column". None of this depends on which matching was found.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::components;
use crate::matching::Matching;

/// How a block's rows compare in number with its columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// More rows.
    Over,
    /// As many.
    Well,
    /// Fewer rows.
    Under,
}

/// Rows that must be solved together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The part that it belongs to.
    pub part: Part,
    /// Its rows, rising.
    pub rows: Vec<usize>,
    /// The columns that no earlier block uses, rising.
    pub columns: Vec<usize>,
    /// The earlier blocks whose columns it uses, rising.
    pub after: Vec<usize>,
}

/// The blocks of a pattern, each after those whose columns it uses: the connected pieces of the over-constrained
/// part, the irreducible square blocks, and the connected pieces of the under-constrained part.
pub fn decompose(rows: &[&[u32]], columns: usize) -> Vec<Block> {
    let matching = Matching::maximum(rows, columns);
    let over = matching.reached_rows(rows);
    let under_columns = loose_columns(rows, &matching);
    let part_of = |row: usize| match matching.column_of[row] {
        _ if over[row] => Part::Over,
        Some(column) if under_columns[column] => Part::Under,
        _ => Part::Well,
    };
    let rows_in = |part: Part| (0..rows.len()).filter(|&row| part_of(row) == part).collect::<Vec<_>>();
    let pieces = |part: Part| {
        let members = rows_in(part);
        let own = |&column: &usize| part == Part::Over || under_columns[column];
        let groups = components(members.iter().map(|&row| rows[row].iter().map(|&c| c as usize).filter(own)));
        groups.into_iter().map(move |group| (part, group.into_iter().map(|k| members[k]).collect()))
    };

    let square = rows_in(Part::Well);
    let uses = square.iter().enumerate().flat_map(|(user, &row)| {
        let owners =
            rows[row].iter().filter_map(|&column| square.binary_search(&matching.row_of[column as usize]?).ok());
        owners.map(move |owner| (user, owner))
    });
    let irreducible = ordered_groups(square.len(), uses).into_iter();
    let irreducible = irreducible.map(|group| (Part::Well, group.into_iter().map(|k| square[k]).collect()));
    link(pieces(Part::Over).chain(irreducible).chain(pieces(Part::Under)), rows, columns)
}

/// The strongly connected groups of `count` items, each after the groups that it needs. A pair (a, b) in `needs`
/// says that a needs b.
pub fn ordered_groups(count: usize, needs: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, 0);
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(needs.into_iter().map(|(a, b)| (NodeIndex::new(a), NodeIndex::new(b))));
    // Kosaraju's method does not recurse, so long chains cannot overflow the stack.
    let sorted = |group: Vec<NodeIndex>| {
        let mut items: Vec<usize> = group.into_iter().map(NodeIndex::index).collect();
        items.sort_unstable();
        items
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

/// The columns that an alternating path reaches from an unmatched column.
fn loose_columns(rows: &[&[u32]], matching: &Matching) -> Vec<bool> {
    let mut loose: Vec<bool> = matching.row_of.iter().map(Option::is_none).collect();
    let mut users = vec![Vec::new(); loose.len()];
    let mut stack = Vec::new();
    for (row, columns) in rows.iter().enumerate() {
        let Some(own) = matching.column_of[row] else { continue };
        if columns.iter().any(|&column| matching.row_of[column as usize].is_none()) {
            stack.push(own);
        } else {
            columns.iter().for_each(|&column| users[column as usize].push(own));
        }
    }
    while let Some(column) = stack.pop() {
        loose[column] = true;
        stack.append(&mut users[column]);
    }
    loose
}

/// Gives each column to the first block that uses it, and notes which blocks each one builds on.
fn link(groups: impl Iterator<Item = (Part, Vec<usize>)>, rows: &[&[u32]], columns: usize) -> Vec<Block> {
    let mut owners = vec![None; columns];
    let block = |(index, (part, members)): (usize, (Part, Vec<usize>))| {
        let mut block = Block { part, rows: members, columns: Vec::new(), after: Vec::new() };
        for &column in block.rows.iter().flat_map(|&row| rows[row]) {
            match owners[column as usize] {
                Some(owner) if owner == index => {}
                Some(owner) => block.after.push(owner),
                None => {
                    owners[column as usize] = Some(index);
                    block.columns.push(column as usize);
                }
            }
        }
        block.columns.sort_unstable();
        block.after.sort_unstable();
        block.after.dedup();
        block
    };
    groups.enumerate().map(block).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn blocks(rows: &[Vec<u32>], columns: usize) -> Vec<Block> {
        decompose(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), columns)
    }

    #[test]
    fn the_three_parts_come_in_order() {
        let found = blocks(&[vec![3, 4, 5], vec![1, 2], vec![0], vec![0, 1, 2], vec![0], vec![2, 3]], 7);
        let block = |part, rows: &[usize], columns: &[usize], after: &[usize]| Block {
            part,
            rows: rows.to_vec(),
            columns: columns.to_vec(),
            after: after.to_vec(),
        };
        let wanted = [
            block(Part::Over, &[2, 4], &[0], &[]),
            block(Part::Well, &[1, 3], &[1, 2], &[0]),
            block(Part::Well, &[5], &[3], &[1]),
            block(Part::Under, &[0], &[4, 5], &[2]),
        ];
        assert_eq!(found, wanted);
    }

    #[test]
    fn a_long_chain_is_one_block_a_row() {
        let chain: Vec<Vec<u32>> =
            (0..100_000u32).map(|i| if i == 0 { vec![0] } else { vec![i - 1, i] }).rev().collect();
        let found = blocks(&chain, chain.len());
        assert_eq!(found.len(), chain.len());
        assert!(found.iter().enumerate().all(|(k, block)| block.columns == [k] && block.part == Part::Well));
    }

    /// By Ore's formula, the most by which any set of rows outnumbers its columns is the over-constrained surplus.
    #[test]
    fn random_patterns_have_the_surplus_that_brute_force_finds() {
        let rng = &mut fastrand::Rng::with_seed(5);
        for _ in 0..300 {
            let rows: Vec<Vec<u32>> = (0..8).map(|_| (0..8).filter(|_| rng.f64() < 0.22).collect()).collect();
            let used =
                |set: u32| (0..8).filter(|i| set >> i & 1 == 1).flat_map(|i| &rows[i]).fold(0u32, |m, c| m | 1 << c);
            let surplus = (0..256u32).map(|set| set.count_ones().saturating_sub(used(set).count_ones())).max();
            let found = blocks(&rows, 8);
            let over = found.iter().filter(|block| block.part == Part::Over);
            assert_eq!(Some(over.map(|block| block.rows.len() - block.columns.len()).sum::<usize>() as u32), surplus);
            for block in &found {
                let order = block.rows.len().cmp(&block.columns.len());
                assert_eq!(block.part, [Part::Under, Part::Well, Part::Over][(order as i32 + 1) as usize]);
            }
        }
    }
}
