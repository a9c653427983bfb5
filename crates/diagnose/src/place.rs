//! Says where a conflict on a curve or a region is, and by how much.

use unknot_findings::words::list;
use unknot_findings::{Amendment, Value};
use unknot_solve::{Decision, Effort};

use crate::context::Context;
use crate::explain::OTHERS_NAMED;
use crate::fixes::Conflict;
use crate::loosen::Loosened;
use crate::sets;

impl Context<'_> {
    /// Whether a member of `core` is more than a relation among named points.
    pub fn is_on_extents(&self, core: &Decision) -> bool {
        core.members
            .iter()
            .map(|&index| self.system().lead(index))
            .any(|lead| lead.at.is_some() || lead.relation.terms() > 1)
    }

    /// "seal holds the curve outline near (2092, -641, 596), where lip asks the point sill to move 2 mm."; and that place.
    pub fn summary_on_extents(
        &self,
        conflict: &Conflict,
        core: &Decision,
        loosened: &Loosened,
        amendments: &[Vec<Amendment>],
    ) -> (String, Option<[f64; 3]>) {
        let (ruler, x) = (self.problem.ruler(), core.applied(self.shape().to_vec()));
        // On the shape that comes nearest, the place where the members pull hardest is missed most. Where a member names a
        // target, or a point of that curve or region, the designer knows the place by it.
        let constraint = |index: usize| &self.problem.constraints()[self.oracle.component.constraint(index)];
        let placed = core.members.iter().filter(|&&index| self.system().lead(index).at.is_some());
        let readings = placed.map(|&index| (index, self.system().reading(index, &x)));
        let worst = readings.max_by(|(_, a), (_, b)| {
            a.block.is_contact().cmp(&b.block.is_contact()).then(a.excess().total_cmp(&b.excess()))
        });
        let first = worst.as_ref().map_or(core.members[0], |worst| worst.0);
        let points = core.members.iter().flat_map(|&index| &constraint(index).points);
        let named = constraint(first).extent.map(|extent| {
            self.problem.samplings()[extent]
                .extent()
                .among(points.filter_map(|&point| self.problem.anchors()[point].place()))
        });
        let near = worst.and_then(|worst| worst.1.block.at).map(|at| self.problem.place_of(at)).map(|worst| {
            let named = named.into_iter().flatten().map(|place| self.problem.place_of(place.into()));
            <[f64; 3]>::from(named.min_by(|a, b| (a - worst).norm().total_cmp(&(b - worst).norm())).unwrap_or(worst))
        });
        let says = |&index: &usize| format!("{} {}", constraint(index).name, constraint(index).role(ruler));
        let others: Vec<usize> = core.members.iter().copied().filter(|&index| index != first).collect();
        let mut clauses: Vec<String> = match others.len() {
            ..=OTHERS_NAMED => others.iter().map(says).collect(),
            count => vec![format!("{count} other constraints ask otherwise")],
        };
        clauses.extend((!loosened.fixed.is_empty()).then(|| "control points are fixed".to_owned()));
        clauses.extend((!loosened.seams.is_empty()).then(|| "a seam is kept".to_owned()));
        let place = near.map(|at| format!(" near {}", ruler.near(at, self.system().scale().size))).unwrap_or_default();
        let clash = match (clauses.is_empty(), near.is_some()) {
            (true, _) => format!("{}, which the model cannot follow{place}", says(&first)),
            (false, true) => format!("{}{place}, where {}", says(&first), list(&clauses)),
            (false, false) => format!("{}, but {}", says(&first), list(&clauses)),
        };
        let limits =
            amendments.iter().filter_map(|each| if let [only] = &each[..] { self.nearest_limit(only) } else { None });
        let remedy =
            limits.reduce(|first, second| format!("{first}, or {second}")).or_else(|| self.shortfall(conflict, core));
        (format!("{clash}.{}{}", remedy.map(|words| format!(" {words}.")).unwrap_or_default(), conflict.others()), near)
    }

    /// "mould would have to allow 2.7 mm".
    fn nearest_limit(&self, amendment: &Amendment) -> Option<String> {
        let Value::Number(value) = amendment.value else { return None };
        let verb = if amendment.key == "value" { "ask for" } else { "allow" };
        Some(format!(
            "{} would have to {verb} {}",
            amendment.constraint,
            self.problem.ruler().quantity(value, amendment.measure)
        ))
    }

    /// By how much one member is missed at best while the others hold: one on named points, if there is one.
    fn shortfall(&self, conflict: &Conflict, core: &Decision) -> Option<String> {
        let odd = *core.members.iter().max_by_key(|&&index| self.system().is_plain_in(index))?;
        let start =
            self.oracle.decide(&sets::without(&core.members, &[odd]), self.shape(), Effort::BRIEF, &conflict.shapes);
        let reading = start.is_feasible().then(|| self.nearest_miss(&core.members, &[odd], &start).1.pop())??;
        let (relation, name) = (&reading.block.relation, self.names(&[odd]).concat());
        Some(format!(
            "At best, {name} is missed by {}",
            self.problem.ruler().quantity(relation.miss(&reading.vectors), relation.measure())
        ))
    }
}
