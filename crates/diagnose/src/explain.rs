//! Puts a conflict or a redundancy into the designer's words.

use unknot_findings::words::{choice, counted, list, significant};
use unknot_findings::{Amendment, Conflict, Grounds, Redundancy, record};
use unknot_linalg::Dependence;
use unknot_model::{Subsystem, Vec3};
use unknot_solve::{Ending, Prepared, STRESS_SHARE, give_way, settle};

use crate::conflicts::{Context, Knot, Tangle};
use crate::loosen::Loosened;
use crate::oracle::{Answer, Core, Oracle, Solution};
use crate::redundancy::Repetition;
use crate::sets;
use crate::survey::Survey;

/// The most fixes of one conflict for which other values are worked out.
const AMENDED_FIXES: usize = 8;

/// A sentence names the other members only if there are at most this many.
const OTHERS_NAMED: usize = 5;

impl Context<'_> {
    fn names(&self, equations: &[usize]) -> Vec<String> {
        self.problem.names(&self.component.constraints(equations))
    }

    /// The fixes that remove nothing required.
    pub fn allowed<'b>(&'b self, knot: &'b Knot) -> impl Iterator<Item = &'b (Vec<usize>, Solution)> {
        knot.fixes.iter().filter(|fix| !fix.0.iter().any(|&index| self.is_required(index)))
    }

    pub fn conflict(&self, knot: &Knot, survey: &Survey, tangle: &Tangle) -> Conflict {
        let (grounds, evidence) = self.grounds(knot);
        let loosened = self.loosen(knot, tangle);
        let amendments =
            self.allowed(knot).take(AMENDED_FIXES).filter_map(|fix| self.amend(knot, fix, tangle)).collect();
        let core = knot.cores.iter().min_by_key(|core| core.members.len());
        record!(Conflict {
            constraints: self.names(&knot.members),
            fixes: self.allowed(knot).map(|fix| self.names(&fix.0)).collect(),
            complete: knot.complete,
            summary: core.map(|core| self.summary(knot, core, survey, &loosened, tangle)).unwrap_or_default(),
            evidence,
            grounds,
            proved: grounds != Grounds::Search,
            fixed: loosened.fixed,
            seams: loosened.seams,
            amendments,
            loosenings: loosened.ways,
        })
    }

    /// How the least certain of a conflict's sets is known.
    fn grounds(&self, knot: &Knot) -> (Grounds, String) {
        const CERTAINTY: [Grounds; 4] =
            [Grounds::Search, Grounds::Groebner, Grounds::Subdivision, Grounds::Certificate];
        let is_linear = |core: &Core| {
            core.members.iter().all(|&index| self.component.system.equations()[index].relation.is_linear())
        };
        let known = knot.cores.iter().map(|core| match self.component.known.proof(&core.members) {
            Some((grounds, proof)) => (grounds, core.members.len(), proof.to_owned()),
            None if is_linear(core) => (Grounds::Certificate, core.members.len(), self.evidence(core, true)),
            None => (Grounds::Search, core.members.len(), self.evidence(core, false)),
        });
        let weakest =
            known.min_by_key(|(grounds, size, _)| (CERTAINTY.iter().position(|other| other == grounds), *size));
        weakest.map(|(grounds, _, evidence)| (grounds, evidence)).unwrap_or_default()
    }

    /// Says how it is known, and no more than is known.
    fn evidence(&self, core: &Core, certain: bool) -> String {
        let starts = counted(core.starts, "start");
        let Ending::Strained(bound) = core.ending else {
            return format!("Not proved: a search from {starts} found only shapes whose points collapse or run away.");
        };
        let (ruler, equations) = (self.problem.ruler(), self.component.system.equations());
        let measure = equations[core.members[0]].relation.measure();
        let miss = match core.members.iter().all(|&index| equations[index].relation.measure() == measure) {
            true => ruler.quantity(bound * ruler.tolerance.of(measure), measure),
            false => format!("{} times the tolerance", significant(bound, 3)),
        };
        match core.members.len() {
            _ if !certain => {
                format!("Not proved: a search from {starts} found no shape. Even the nearest misses by {miss}.")
            }
            1 => format!("Proved by a linear certificate: nothing that can move brings it nearer than {miss}."),
            count => format!(
                "Proved by a linear certificate: a weighted sum of {count} of these constraints cancels every unknown, and leaves one of them missed by at least {miss}."
            ),
        }
    }

    /// The vectors that `soft` see on the shape that meets the rest of `set` and comes nearest to meeting them too.
    fn nearest_miss(&self, set: &[usize], soft: &[usize], start: &Solution, tangle: &Tangle) -> Vec<Vec<Vec3>> {
        let Subsystem { system, variables } = self.component.system.select(set);
        let priority = |index: &usize| {
            sets::contains(soft, *index).then(|| self.problem.constraints()[self.component.constraint(*index)].priority)
        };
        let (part, priorities) = (Prepared::new(system), set.iter().map(priority).collect::<Vec<_>>());
        let x = give_way(&part.goal(), &priorities, start.over(&variables, &tangle.shape), self.watch);
        soft.iter().map(|&index| part.system().own_vectors(set.partition_point(|&other| other < index), &x)).collect()
    }

    /// The nearest values for a fix's constraints that end the conflict. They are found on the conflict alone if they
    /// then suit its surroundings too.
    fn amend(&self, knot: &Knot, (fix, start): &(Vec<usize>, Solution), tangle: &Tangle) -> Option<Vec<Amendment>> {
        fix.iter().try_for_each(|&index| self.component.system.equations()[index].relation.asked().map(drop))?;
        let scope = self.scope(&knot.members, &tangle.removed);
        let mut seen = self.nearest_miss(&knot.members, fix, start, tangle);
        if scope != knot.members && !self.suits(&scope, fix, &seen, start, tangle) {
            seen = self.nearest_miss(&scope, fix, start, tangle);
        }
        fix.iter().zip(&seen).map(|(&index, v)| self.problem.amendment(self.component.constraint(index), v)).collect()
    }

    /// Whether `scope` can be met with the rows of `fix` as they are at the vectors `seen`.
    fn suits(&self, scope: &[usize], fix: &[usize], seen: &[Vec<Vec3>], start: &Solution, tangle: &Tangle) -> bool {
        let Subsystem { system, variables } = self.component.system.select(scope);
        let (part, rows) = (Prepared::new(system), self.component.system.select(fix).system.residuals(&seen.concat()));
        let mut goal = part.goal();
        let places = fix.iter().flat_map(|&index| part.system().rows_of(scope.partition_point(|&other| other < index)));
        places.zip(rows).for_each(|(row, value)| goal.offsets[row] = value);
        settle(&goal, start.over(&variables, &tangle.shape), self.watch).ending == Ending::Met
    }

    /// "pos1 and pos4 put a and b 110 mm apart, but dis14 asks for 100 mm."
    fn summary(&self, knot: &Knot, core: &Core, survey: &Survey, loosened: &Loosened, tangle: &Tangle) -> String {
        let odd = self.odd_one_out(knot, core);
        let others = sets::without(&core.members, &[odd]);
        let (Ending::Strained(_), Answer::Met(start)) =
            (core.ending, Oracle::of(self.component, self.watch).decide(&others, &tangle.shape))
        else {
            let names = list(&self.names(&core.members));
            return match core.ending {
                Ending::Degenerate => format!("{names} can hold only if points collapse onto each other or run away."),
                _ => format!("{names} cannot all be met."),
            };
        };
        let (constraint, ruler) = (self.component.constraint(odd), self.problem.ruler());
        let (relation, name) =
            (&self.component.system.equations()[odd].relation, &self.problem.constraints()[constraint].name);
        let seen = self.nearest_miss(&core.members, &[odd], &start, tangle).concat();
        // Points are often named as the constraints that place them are.
        let (points, members) = (self.problem.point_names(constraint), self.names(&core.members));
        let is_named = |point: &&str| members.iter().any(|member| member == point);
        let clash = points.len() <= 2 && points.iter().any(is_named);
        let shown: Vec<String> =
            points.iter().map(|point| format!("{}{point}", if clash { "point " } else { "" })).collect();
        let mut state = relation.state(&seen, &shown.iter().map(String::as_str).collect::<Vec<_>>(), ruler);
        if others.len() == 2 && points.len() == 2 && points.iter().all(is_named) {
            state = state.replacen(&list(&shown), "their points", 1);
        }

        let mut causes = if others.len() <= OTHERS_NAMED {
            self.names(&others)
        } else {
            vec![format!("{} other constraints", others.len())]
        };
        causes.extend((!loosened.fixed.is_empty()).then(|| "what is fixed".to_owned()));
        causes.extend((!loosened.seams.is_empty()).then(|| "a kept seam".to_owned()));
        if causes.is_empty() {
            causes.push("the model itself".to_owned());
        }
        let verb = if causes.len() == 1 && others.len() <= 1 { "puts" } else { "put" };
        // Dependent constraints decide each other's values; independent ones only bound them.
        let rows = core.members.iter().flat_map(|&index| self.component.system.rows_of(index));
        let dependence = Dependence::of(&survey.jacobian.select(rows).0, survey.witness.cutoff);
        let decided = dependence.is_ok_and(|found| !found.circuits.is_empty());
        let opening = if decided { list(&causes) } else { format!("At best, {}", list(&causes)) };
        let opening = if others.is_empty() && decided { capitalised(&opening) } else { opening };
        let more = match knot.cores.len() {
            _ if !knot.complete => " It is one of many such contradictions among these constraints.".to_owned(),
            1 => String::new(),
            count => format!(" It is one of {count} contradictions that overlap."),
        };
        format!("{opening} {verb} {state}, but {name} asks for {}.{more}", relation.wish(ruler))
    }

    /// The member to set against the others: one of the smallest fix, with a single number to compare if there is one,
    /// and of those the one that the initial shape is furthest from.
    fn odd_one_out(&self, knot: &Knot, core: &Core) -> usize {
        let (system, smallest) = (&self.component.system, knot.fixes.first().map_or(0, |fix| fix.0.len()));
        let key = |index: usize| {
            let equation = &system.equations()[index];
            let in_smallest = knot.fixes.iter().any(|fix| fix.0.len() == smallest && sets::contains(&fix.0, index));
            let strain = equation.strain(&system.base()[system.vectors_of(index)]).round();
            (in_smallest, equation.relation.asked().is_some(), equation.rows() == 1, strain)
        };
        let keyed = core.members.iter().map(|&index| (key(index), index));
        keyed.reduce(|a, b| if b.0 >= a.0 { b } else { a }).map_or(0, |(_, index)| index)
    }

    pub fn redundancy(&self, repetition: &Repetition) -> Redundancy {
        let (constraints, removable) = (self.names(&repetition.members), self.names(&repetition.removable));
        let (names, alone) = (list(&constraints), constraints.len() == 1);
        let fact = match (alone, repetition.whole) {
            (true, true) => format!("{names} holds already, whatever moves"),
            (true, false) => format!("Part of {names} holds already, whatever moves"),
            (false, true) => format!("{names} repeat each other, and agree"),
            (false, false) => format!("{names} repeat each other in part, and agree"),
        };
        let advice = match removable.len() {
            0 if alone => "It is harmless".to_owned(),
            0 => "Each is still needed".to_owned(),
            _ if alone => "It can go without changing the shape".to_owned(),
            count if count == constraints.len() => "Any one can go without changing the shape".to_owned(),
            _ => format!("{} can go without changing the shape", choice(&removable)),
        };
        record!(Redundancy { constraints, whole: repetition.whole, removable, summary: format!("{fact}. {advice}.") })
    }

    /// Why a question about these equations was left open.
    pub fn doubt(&self, doubt: &Core) -> String {
        let most = unknot_linalg::vector::largest(&doubt.stress);
        let strained = doubt
            .members
            .iter()
            .zip(&doubt.stress)
            .filter(|(_, stress)| **stress >= STRESS_SHARE * most)
            .map(|(&index, _)| index);
        let names = list(&self.names(&strained.collect::<Vec<usize>>()));
        match doubt.ending {
            Ending::TooClose(low, high) => format!(
                "It is too close to call whether {names} can be met: at best they are missed by {} to {} times the tolerance. A slightly wider or tighter tolerance settles it.",
                significant(low, 5),
                significant(high, 5)
            ),
            _ if self.watch.expired() => format!("The time limit came before it was known whether {names} can be met."),
            _ => format!(
                "It is not known whether {names} can be met: the solver neither found a shape nor came to rest."
            ),
        }
    }
}

fn capitalised(text: &str) -> String {
    text.char_indices().map(|(place, letter)| if place == 0 { letter.to_ascii_uppercase() } else { letter }).collect()
}
