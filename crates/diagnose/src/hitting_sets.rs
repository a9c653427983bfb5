//! The minimal sets that meet every set of a family, by the depth-first search of Murakami and Uno ("Efficient
//! algorithms for dualizing large-scale hypergraphs", Discrete Applied Mathematics 170, 2014).

use crate::sets;

/// The most branches of one enumeration: some tens of milliseconds.
const BRANCHES: usize = 300_000;

/// The minimal hitting sets of one size.
pub(crate) struct Level {
    /// In rising order.
    pub sets: Vec<Vec<usize>>,
    /// Whether there may be larger ones.
    pub deeper: bool,
    /// Whether the enumeration gave up, so that some of this size are missing.
    pub cut: bool,
}

/// The minimal hitting sets of `family` with exactly `size` members, up to `most` of them.
pub(crate) fn hitting_sets(family: &[&[usize]], size: usize, most: usize) -> Level {
    let items = sets::collect(family.iter().flat_map(|set| set.iter().copied()));
    let local = |set: &&[usize]| set.iter().map(|&item| items.partition_point(|&other| other < item)).collect();
    let family: Vec<Vec<usize>> = family.iter().map(local).collect();
    let mut homes = vec![Vec::new(); items.len()];
    family.iter().enumerate().for_each(|(index, set)| set.iter().for_each(|&item| homes[item].push(index)));
    let (hits, barred) = (vec![0; family.len()], vec![false; items.len()]);
    let level = Level { sets: Vec::new(), deeper: false, cut: false };
    let mut enumeration =
        Enumeration { family, homes, hits, barred, chosen: Vec::new(), size, most, branches: 0, level };
    enumeration.extend();
    let mut level = enumeration.level;
    level.sets.iter_mut().for_each(|set| *set = sets::collect(set.iter().map(|&item| items[item])));
    level.sets.sort();
    level
}

struct Enumeration {
    family: Vec<Vec<usize>>,
    /// The sets that each item is in.
    homes: Vec<Vec<usize>>,
    /// How many chosen items each set has.
    hits: Vec<u32>,
    /// Items whose hitting sets an earlier branch has listed.
    barred: Vec<bool>,
    chosen: Vec<usize>,
    size: usize,
    most: usize,
    branches: usize,
    level: Level,
}

impl Enumeration {
    /// Branches on the missed set with the fewest items left to choose.
    fn extend(&mut self) {
        let open = |set: &Vec<usize>| set.iter().filter(|&&item| !self.barred[item]).count();
        let missed = self.family.iter().zip(&self.hits).filter(|(_, hits)| **hits == 0).map(|(set, _)| set);
        let Some(set) = missed.min_by_key(|set| open(set)) else {
            self.level.sets.extend((self.chosen.len() == self.size).then(|| self.chosen.clone()));
            return;
        };
        let options: Vec<usize> = set.iter().copied().filter(|&item| !self.barred[item]).collect();
        if self.chosen.len() == self.size {
            self.level.deeper |= !options.is_empty();
            return;
        }
        for &item in &options {
            self.branches += 1;
            self.level.cut |= self.branches > BRANCHES || self.level.sets.len() >= self.most;
            if self.level.cut {
                break;
            }
            self.homes[item].iter().for_each(|&set| self.hits[set] += 1);
            // Minimal: every item must be the only one chosen from some set.
            if self.chosen.iter().all(|&other| self.homes[other].iter().any(|&set| self.hits[set] == 1)) {
                self.chosen.push(item);
                self.extend();
                self.chosen.pop();
            }
            self.homes[item].iter().for_each(|&set| self.hits[set] -= 1);
            self.barred[item] = true;
        }
        options.into_iter().for_each(|item| self.barred[item] = false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_families_have_the_hitting_sets_that_brute_force_finds() {
        let rng = &mut fastrand::Rng::with_seed(2);
        let items = |mask: u32| (0..8).filter(|item| mask >> item & 1 == 1).collect::<Vec<usize>>();
        for _ in 0..200 {
            let masks: Vec<u32> = (0..rng.usize(1..6)).map(|_| rng.u32(1..256)).collect();
            let hits = |mask: u32| masks.iter().all(|set| set & mask != 0);
            let minimal = (1..256).filter(|&mask| hits(mask) && items(mask).iter().all(|item| !hits(mask ^ 1 << item)));
            let mut wanted: Vec<Vec<usize>> = minimal.map(items).collect();
            wanted.sort_by_key(|set| (set.len(), set.clone()));

            let family: Vec<Vec<usize>> = masks.iter().copied().map(items).collect();
            let (family, mut found) = (family.iter().map(Vec::as_slice).collect::<Vec<_>>(), Vec::new());
            for size in 1.. {
                let level = hitting_sets(&family, size, usize::MAX);
                found.extend(level.sets);
                if !level.deeper {
                    break;
                }
            }
            assert_eq!(found, wanted);
        }
    }
}
