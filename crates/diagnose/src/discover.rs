//! Takes constraints out until the rest can be met, keeping a minimal unsatisfiable set for each one taken.

use rayon::prelude::*;
use unknot_linalg::vector::gather;
use unknot_model::Subsystem;
use unknot_solve::{Prepared, settle};

use crate::conflicts::{Context, Tangle};
use crate::oracle::{Answer, Core, Oracle, Solution};
use crate::sets;
use crate::sparsest::sparsest;
use crate::survey::Survey;

/// A group with this many more rows than rank has too many unsatisfiable sets to take them as they come.
const CROWDED_SURPLUS: usize = 12;

/// Up to this many constraints, listing all their fixes is tried even so.
const CROWDED_MEMBERS: usize = 30;

/// What taking constraints out of one set came to.
#[derive(Default)]
struct Relief {
    cores: Vec<Core>,
    removed: Vec<usize>,
    solution: Option<Solution>,
    doubt: Option<Core>,
}

impl Context<'_> {
    /// Most conflicts lie within a dependent group, which is small and quick to solve. What is left is then solved as
    /// a whole, which finds the conflicts at full rank.
    pub fn discover(&self, survey: &Survey) -> Tangle {
        let system = &self.component.system;
        let mut tangle = Tangle { shape: vec![0.0; system.variables()], ..Tangle::default() };
        let is_crowded = |group: &Vec<usize>| survey.surplus(system, group) >= CROWDED_SURPLUS;
        let crowded = survey.groups.iter().filter(|group| group.len() > CROWDED_MEMBERS && is_crowded(group));
        tangle.crowded = sets::collect(crowded.flatten().copied());
        let relieve = |group: &Vec<usize>| {
            let oracle = Oracle::of(self.component, self.watch);
            let is_braced = group.len() > CROWDED_MEMBERS && survey.surplus(system, group) > 1;
            let first = if is_crowded(group) || is_braced {
                self.blame_fewest(&oracle, group, &tangle.shape)
            } else {
                Relief::default()
            };
            self.relieve(&oracle, group, first, |set| oracle.decide(set, &tangle.shape))
        };
        for relief in survey.groups.par_iter().map(relieve).collect::<Vec<Relief>>() {
            tangle.cores.extend(relief.cores);
            tangle.removed = sets::union(&tangle.removed, &relief.removed);
        }
        self.restore_shape(&mut tangle);
        tangle
    }

    /// Solves all that is not removed, removing more if it must.
    pub fn restore_shape(&self, tangle: &mut Tangle) {
        let oracle = Oracle::of(self.component, self.watch);
        let first = Relief { removed: tangle.removed.clone(), ..Relief::default() };
        let relief =
            self.relieve(&oracle, &self.component.all(), first, |set| oracle.decide_by_blocks(set, &tangle.shape));
        relief.solution.inspect(|solution| solution.apply(&mut tangle.shape));
        tangle.cores.extend(relief.cores);
        (tangle.removed, tangle.doubt, tangle.searched) = (relief.removed, relief.doubt, oracle.searched());
    }

    fn relieve(
        &self,
        oracle: &Oracle<'_>,
        set: &[usize],
        mut relief: Relief,
        decide: impl Fn(&[usize]) -> Answer,
    ) -> Relief {
        let origin = vec![0.0; oracle.system.variables()];
        loop {
            match oracle.examine_by(|| decide(&sets::without(set, &relief.removed)), &origin) {
                Answer::Met(solution) => return Relief { solution: Some(solution), ..relief },
                Answer::Unknown(doubt) => return Relief { doubt: Some(doubt), ..relief },
                Answer::Unmet(core) => {
                    relief.removed = sets::union(&relief.removed, &[self.likeliest_culprit(&core)]);
                    relief.cores.push(core);
                }
            }
        }
    }

    /// The member that may be removed and that the initial shape is furthest from meeting: without it, the rest is
    /// solved soonest.
    fn likeliest_culprit(&self, core: &Core) -> usize {
        let system = &self.component.system;
        let key = |&index: &usize| {
            (!self.is_required(index), system.equations()[index].strain(&system.base()[system.vectors_of(index)]))
        };
        let keyed = core.members.iter().map(|index| (key(index), *index));
        keyed.reduce(|a, b| if b.0 > a.0 { b } else { a }).map_or(0, |(_, index)| index)
    }

    /// Removes the sparsest set that the linear model finds, and then puts back each member that can go back.
    fn blame_fewest(&self, oracle: &Oracle<'_>, group: &[usize], start: &[f64]) -> Relief {
        let Subsystem { system, variables } = oracle.system.select(group);
        let part = Prepared::new(system);
        let fit = settle(&part.goal(), gather(start, &variables), self.watch);
        let strained = matches!(fit.ending, unknot_solve::Ending::Strained(_));
        let blamed = strained.then(|| sparsest(part.system(), &fit.x, |k| self.is_required(group[k]))).flatten();
        let mut relief =
            Relief { removed: blamed.unwrap_or_default().into_iter().map(|k| group[k]).collect(), ..Relief::default() };
        for member in relief.removed.clone() {
            let others = sets::without(&relief.removed, &[member]);
            let core = oracle.examine(&sets::without(group, &others), start).core();
            match core.filter(|core| sets::contains(&core.members, member)) {
                Some(core) => relief.cores.push(core),
                None => relief.removed = others,
            }
        }
        relief
    }
}
