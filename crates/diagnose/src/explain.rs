//! Puts a conflict or a redundancy into the designer's words.

use rayon::prelude::*;
use unknot_findings::words::{choice, counted, list, significant};
use unknot_findings::{self as findings, Grounds, record};
use unknot_linalg::Dependence;
use unknot_solve::{Decision, Effort, Outcome};

use crate::context::Context;
use crate::fixes::Conflict;
use crate::loosen::Loosened;
use crate::redundancy::Redundancy;
use crate::scope::Scope;
use crate::sets;

/// The most fixes of one conflict for which other values are worked out.
const AMENDED_FIXES: usize = 8;

/// A sentence names the other members only if there are at most this many.
pub(crate) const OTHERS_NAMED: usize = 5;

impl Context<'_> {
    /// The fixes that remove nothing required, each with its shape.
    pub fn allowed<'b>(&'b self, conflict: &'b Conflict) -> impl Iterator<Item = (&'b Vec<usize>, &'b Decision)> {
        conflict
            .fixes
            .iter()
            .zip(&conflict.shapes)
            .filter(|(fix, _)| !fix.iter().any(|&index| self.oracle.required[index]))
    }

    pub fn conflict(&self, conflict: &Conflict) -> findings::Conflict {
        let (grounds, evidence) = self.grounds(conflict);
        let scope = Scope::new(self.oracle.component, self.scope(&conflict.members));
        let amend = |(fix, shape): (&Vec<usize>, &Decision)| self.amend(&conflict.members, &scope, fix, shape);
        let (loosened, amendments): (_, Vec<_>) = rayon::join(
            || self.loosen(conflict),
            || Vec::from_iter(self.allowed(conflict).take(AMENDED_FIXES)).into_par_iter().filter_map(amend).collect(),
        );
        let (summary, near) = match conflict.cores.first() {
            Some(core) if self.is_on_extents(core) => self.summary_on_extents(conflict, core, &loosened, &amendments),
            Some(core) => (self.noise(conflict).unwrap_or_else(|| self.summary(conflict, core, &loosened)), None),
            None => Default::default(),
        };
        record!(findings::Conflict {
            constraints: self.names(&conflict.members),
            fixes: self.allowed(conflict).map(|(fix, _)| self.names(fix)).collect(),
            complete: conflict.is_complete(),
            lacks: self.lacks(conflict),
            summary,
            near,
            evidence,
            grounds,
            proved: grounds != Grounds::Search,
            fixed: loosened.fixed,
            seams: loosened.seams,
            amendments,
            loosenings: loosened.ways,
        })
    }

    /// What an incomplete list of fixes may lack.
    fn lacks(&self, conflict: &Conflict) -> Option<String> {
        let doubted: Vec<String> = conflict.doubts.iter().map(|(set, _)| self.names(set).join(" with ")).collect();
        let doubted =
            (!doubted.is_empty()).then(|| format!("It is not known whether removing {} is a fix.", choice(&doubted)));
        let cause = if self.oracle.watch.expired() { "the time limit came first" } else { "there are too many to try" };
        let (other, cut) = (if doubted.is_some() { " other" } else { "" }, conflict.cut_at);
        let rest = match cut {
            None => doubted.is_some().then(|| "Every other fix is listed.".to_owned()),
            Some(1) => Some(format!("Fixes of any size may be missing: {cause}.")),
            Some(2) => {
                Some(format!("Every{other} fix of one constraint is listed. Larger ones may be missing: {cause}."))
            }
            Some(size) => Some(format!(
                "Every{other} fix of up to {} constraints is listed. Larger ones may be missing: {cause}.",
                size - 1
            )),
        };
        let unpruned = self.conflicts.base.is_unpruned && cut.is_some();
        let unpruned = unpruned.then(|| "The largest fix works, but may take out more than it must.".to_owned());
        doubted.into_iter().chain(rest).chain(unpruned).reduce(|first, second| format!("{first} {second}"))
    }

    /// How a conflict is known: by the least certain of its sets if they are all known, and else by the most certain.
    fn grounds(&self, conflict: &Conflict) -> (Grounds, String) {
        const CERTAINTY: [Grounds; 4] =
            [Grounds::Search, Grounds::Groebner, Grounds::Subdivision, Grounds::Certificate];
        let known = conflict.cores.iter().map(|core| match self.oracle.known.proofs.get(&core.members) {
            Some(Some(proof)) => proof.clone(),
            _ if core.proved => (Grounds::Certificate, self.evidence(core, true)),
            _ => (Grounds::Search, self.evidence(core, false)),
        });
        let certainty = |grounds: &Grounds| CERTAINTY.iter().position(|other| other == grounds).unwrap_or(0) as isize;
        let sign = if conflict.is_complete() { 1 } else { -1 };
        known.min_by_key(|(grounds, _)| sign * certainty(grounds)).unwrap_or_default()
    }

    /// Says how it is known, and no more than is known.
    fn evidence(&self, core: &Decision, certain: bool) -> String {
        let Outcome::Infeasible { miss: bound, degenerate } = core.outcome else { return String::new() };
        let (ruler, measure_of) = (self.problem.ruler(), |index: usize| self.system().lead(index).relation.measure());
        let measure = measure_of(core.members[0]);
        let tolerance = self.system().lead(core.members[0]).tolerance();
        let blocks = core.members.iter().flat_map(|&index| &self.system().blocks()[self.system().blocks_of(index)]);
        let miss = match { blocks }.all(|block| block.relation.measure() == measure && block.tolerance() == tolerance) {
            true => ruler.quantity(bound * tolerance, measure),
            false => format!("{} times the tolerance", significant(bound, 3)),
        };
        let starts = counted(core.starts, "start");
        match core.members.len() {
            _ if !certain && degenerate => format!(
                "Not proved: a search from {starts} found no shape, but for those whose points collapse or run away."
            ),
            _ if !certain && core.starts == 1 && self.is_on_extents(core) => {
                format!(
                    "Not proved: no shape that the initial one can be bent into was found. The nearest misses by {miss}."
                )
            }
            _ if !certain => {
                format!("Not proved: a search from {starts} found no shape. Even the nearest misses by {miss}.")
            }
            _ if degenerate => format!(
                "Proved by a linear certificate: unless the shape runs away, by more than {}, one of these constraints is missed by at least {miss}.",
                ruler.length(self.system().scale().runaway.round())
            ),
            1 => format!("Proved by a linear certificate: nothing that can move brings it nearer than {miss}."),
            count => format!(
                "Proved by a linear certificate: a weighted sum of {count} of these constraints cancels every unknown, and leaves one of them missed by at least {miss}."
            ),
        }
    }

    /// "pos1 and pos4 put a and b 110 mm apart, but dis14 asks for 100 mm."
    fn summary(&self, conflict: &Conflict, core: &Decision, loosened: &Loosened) -> String {
        let odd = self.odd_one_out(conflict, core);
        let others = sets::without(&core.members, &[odd]);
        let (start, names) =
            (self.oracle.decide(&others, self.shape(), Effort::BRIEF, &conflict.shapes), self.names(&core.members));
        if matches!(core.outcome, Outcome::Infeasible { degenerate: true, .. }) {
            return format!("{} can hold only if points collapse onto each other or run away.", list(&names));
        } else if !start.is_feasible() {
            return format!("{} cannot all be met.", list(&names));
        }
        let (constraint, ruler) = (self.oracle.component.constraint(odd), self.problem.ruler());
        let Some(reading) = self.nearest_miss(&core.members, &[odd], &start).1.pop() else { return String::new() };
        let (relation, seen, name) =
            (&reading.block.relation, reading.vectors, &self.problem.constraints()[constraint].name);
        // Points are often named as the constraints that place them are.
        let points = self.problem.point_names(constraint);
        let is_named = |point: &&str| names.iter().any(|member| member == point);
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
        let rows = core.members.iter().flat_map(|&index| self.equations().rows_of(index));
        let dependence = Dependence::of(&self.rank.jacobian.select(rows).0, self.rank.witness.cutoff);
        let decided = dependence.is_ok_and(|found| !found.circuits.is_empty());
        let opening = if decided { list(&causes) } else { format!("At best, {}", list(&causes)) };
        let opening = if others.is_empty() && decided { capitalised(&opening) } else { opening };
        format!("{opening} {verb} {state}, but {name} asks for {}.{}", relation.wish(ruler), conflict.others())
    }

    /// The member to set against the others: one of the smallest fix, with a single number to compare if there is one,
    /// and of those the one that the initial shape is furthest from.
    fn odd_one_out(&self, conflict: &Conflict, core: &Decision) -> usize {
        let (system, smallest) = (self.system(), conflict.fixes.first().map_or(0, Vec::len));
        let key = |index: usize| {
            let in_smallest = conflict.fixes.iter().any(|fix| fix.len() == smallest && sets::contains(fix, index));
            let has_value = system.lead(index).relation.asked().is_some();
            (in_smallest, has_value, system.rows_of(index).len() == 1, system.miss(index, &[]).round())
        };
        let keyed = core.members.iter().map(|&index| (key(index), index));
        keyed.reduce(|a, b| if b.0 >= a.0 { b } else { a }).map_or(0, |(_, index)| index)
    }

    pub fn redundancy(&self, redundancy: &Redundancy) -> findings::Redundancy {
        let (constraints, removable) = (self.names(&redundancy.members), self.names(&redundancy.removable));
        let (names, alone) = (list(&constraints), constraints.len() == 1);
        let fact = match (alone, redundancy.whole) {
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
        record!(findings::Redundancy {
            constraints,
            whole: redundancy.whole,
            removable,
            summary: format!("{fact}. {advice}.")
        })
    }

    /// Why a question was left open.
    pub fn doubt(&self, doubt: &Decision) -> String {
        let names = list(&self.names(&doubt.members));
        match doubt.outcome {
            Outcome::Borderline(low, high) => format!(
                "It is too close to call whether {names} can be met: at best they are missed by {} to {} times the tolerance. A slightly wider or tighter tolerance settles it.",
                significant(low, 5),
                significant(high, 5)
            ),
            _ if self.oracle.watch.expired() => {
                format!("The time limit came before it was known whether {names} can be met.")
            }
            _ => format!(
                "It is not known whether {names} can be met: a search from {} found no shape, and no sure sign that there is none.",
                counted(doubt.starts, "start")
            ),
        }
    }
}

impl Conflict {
    /// What follows the account of its first contradiction, if it has more.
    pub fn others(&self) -> String {
        match self.cores.len() {
            _ if !self.is_complete() => " It is one of many such contradictions among these constraints.".to_owned(),
            1 => String::new(),
            count => format!(" It is one of {count} contradictions that overlap."),
        }
    }
}

fn capitalised(text: &str) -> String {
    text.char_indices().map(|(place, letter)| if place == 0 { letter.to_ascii_uppercase() } else { letter }).collect()
}
