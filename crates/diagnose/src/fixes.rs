//! Lists the fixes of one cluster of overlapping unsatisfiable sets.

use crate::conflicts::{Context, Knot, Tangle};
use crate::oracle::{Answer, Core, Oracle, Solution};
use crate::sets;
use crate::transversals::transversals;

/// The most fixes that are listed for one conflict.
const MOST_FIXES: usize = 1000;

/// The most multiplications spent on listing them: a few seconds.
const WORK: usize = 2_500_000_000;

/// In a crowded group, this many overlapping sets of this mean size are the first of very many, and the listing stops
/// early. Scan points give those; a chain or a star of small conflicts does not.
const HOPELESS: (usize, usize) = (3, 8);

/// How a pass through the sizes ended.
enum Pass {
    Whole,
    GaveUp,
    /// The scope has changed, so what was confirmed must be tried again.
    Again,
}

impl Context<'_> {
    /// Grows `cores`, which overlap, into a conflict, with the other conflicts relieved as in `tangle`.
    pub fn explore(&self, cores: Vec<Core>, tangle: &Tangle) -> Knot {
        let oracle = Oracle::of(self.component, self.watch);
        let mut knot = Knot { members: members_of(&cores), cores, fixes: Vec::new(), complete: true, doubt: None };
        loop {
            knot.fixes.clear();
            match self.pass(&oracle, &mut knot, tangle) {
                Pass::Again => {}
                ending => {
                    knot.complete = matches!(ending, Pass::Whole) && knot.doubt.is_none();
                    return knot;
                }
            }
        }
    }

    /// Tries the transversals by size. A set found on the way cannot spoil a confirmed fix, which must meet it, nor
    /// make a new transversal of the present size.
    fn pass(&self, oracle: &Oracle<'_>, knot: &mut Knot, tangle: &Tangle) -> Pass {
        let scope = self.scope(&knot.members, &tangle.removed);
        for size in 1.. {
            let family: Vec<&[usize]> = knot.cores.iter().map(|core| core.members.as_slice()).collect();
            let (level, known) = (transversals(&family, size, MOST_FIXES), knot.cores.len());
            for fix in level.sets {
                if knot.fixes.len() >= MOST_FIXES
                    || oracle.work() > WORK
                    || is_hopeless(knot, tangle)
                    || self.watch.expired()
                {
                    return Pass::GaveUp;
                }
                if !knot.cores[known..].iter().all(|core| sets::overlap(&core.members, &fix)) {
                    continue;
                }
                match oracle.examine(&sets::without(&scope, &fix), &tangle.shape) {
                    Answer::Met(solution) => knot.fixes.push((fix, solution)),
                    Answer::Unknown(doubt) => knot.doubt = Some(doubt),
                    Answer::Unmet(core) => {
                        add_core(knot, core);
                        if self.scope(&knot.members, &tangle.removed) != scope {
                            return Pass::Again;
                        }
                    }
                }
            }
            if level.cut {
                return Pass::GaveUp;
            }
            if !level.deeper && knot.cores.len() == known {
                break;
            }
        }
        Pass::Whole
    }

    /// Makes sure that a conflict whose fixes could not all be listed has the one that `tangle` has found.
    pub fn round_off(&self, mut knot: Knot, tangle: &Tangle) -> Knot {
        let oracle = Oracle::of(self.component, self.watch);
        let scope = self.scope(&knot.members, &tangle.removed);
        let (mut fix, mut solution) = (sets::common(&tangle.removed, &knot.members), Solution::default());
        for member in fix.clone() {
            let others = sets::without(&fix, &[member]);
            let still_needed = knot.cores.iter().any(|core| !sets::overlap(&core.members, &others));
            if let Some(Answer::Met(found)) =
                (!still_needed).then(|| oracle.decide(&sets::without(&scope, &others), &tangle.shape))
            {
                (fix, solution) = (others, found);
            }
        }
        if tangle.doubt.is_none() && knot.fixes.iter().all(|listed| listed.0 != fix) {
            let place = knot.fixes.partition_point(|listed| listed.0.len() < fix.len());
            knot.fixes.insert(place, (fix, solution));
        }
        knot
    }
}

pub(crate) fn members_of(cores: &[Core]) -> Vec<usize> {
    sets::collect(cores.iter().flat_map(|core| core.members.iter().copied()))
}

fn add_core(knot: &mut Knot, core: Core) {
    knot.members = sets::union(&knot.members, &core.members);
    knot.cores.push(core);
}

fn is_hopeless(knot: &Knot, tangle: &Tangle) -> bool {
    let size: usize = knot.cores.iter().map(|core| core.members.len()).sum();
    knot.cores.len() >= HOPELESS.0
        && size >= HOPELESS.1 * knot.cores.len()
        && sets::within(&knot.members, &tangle.crowded)
}
