//! Sets of constraints, as rising lists.

pub(crate) fn contains(set: &[usize], item: usize) -> bool {
    set.binary_search(&item).is_ok()
}

/// The index of an item that is in the set.
pub(crate) fn place(set: &[usize], item: usize) -> usize {
    set.partition_point(|&other| other < item)
}

pub(crate) fn collect(items: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut set: Vec<usize> = items.into_iter().collect();
    set.sort_unstable();
    set.dedup();
    set
}

pub(crate) fn union(a: &[usize], b: &[usize]) -> Vec<usize> {
    collect(a.iter().chain(b).copied())
}

pub(crate) fn without(set: &[usize], gone: &[usize]) -> Vec<usize> {
    set.iter().copied().filter(|&item| !contains(gone, item)).collect()
}

pub(crate) fn common(a: &[usize], b: &[usize]) -> Vec<usize> {
    a.iter().copied().filter(|&item| contains(b, item)).collect()
}

pub(crate) fn overlap(a: &[usize], b: &[usize]) -> bool {
    a.iter().any(|&item| contains(b, item))
}

pub(crate) fn within(part: &[usize], whole: &[usize]) -> bool {
    part.iter().all(|&item| contains(whole, item))
}

/// The indices of the sets that overlap, directly or through others.
pub(crate) fn clusters<'a>(sets: impl IntoIterator<Item = &'a Vec<usize>>) -> Vec<Vec<usize>> {
    unknot_structure::components(sets.into_iter().map(|set| set.iter().copied()))
}

/// The unions of the sets that overlap.
pub(crate) fn merged(sets: &[Vec<usize>]) -> Vec<Vec<usize>> {
    clusters(sets)
        .iter()
        .map(|cluster| collect(cluster.iter().flat_map(|&index| sets[index].iter().copied())))
        .collect()
}

/// Ways to choose one of each of `counts` things: all of them if they are at most `most`, else a seeded sample of so many.
pub(crate) fn choices(counts: &[usize], most: usize) -> Vec<Vec<usize>> {
    let product = counts.iter().try_fold(1usize, |product, &count| product.checked_mul(count));
    let Some(product) = product.filter(|&product| product <= most) else {
        let rng = &mut fastrand::Rng::with_seed(0);
        return (0..most).map(|_| counts.iter().map(|&count| rng.usize(..count.max(1))).collect()).collect();
    };
    let digits = |number: usize| {
        counts.iter().scan(number, |left, &count| Some(std::mem::replace(left, *left / count) % count)).collect()
    };
    (0..product).map(digits).collect()
}
