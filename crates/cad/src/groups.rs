//! Connected components of a graph.

/// The component of each of `count` members that `links` join, numbered in the order of their first members.
pub(crate) fn numbered(count: usize, links: impl IntoIterator<Item = [usize; 2]>) -> Vec<usize> {
    let rows = (0..count).map(|member| [member; 2]).chain(links);
    let mut numbers = vec![0; count];
    for (number, rows) in unknot_structure::components(rows).into_iter().enumerate() {
        rows.into_iter().filter(|&row| row < count).for_each(|member| numbers[member] = number);
    }
    numbers
}
