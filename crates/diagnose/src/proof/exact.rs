//! Proofs by Groebner bases, on the numbers exactly as the file states them.

use unknot_algebra::groebner::{Basis, Rational, decimal, eliminate_linear};
use unknot_algebra::{Budget, Polynomial};
use unknot_model::{Form, Triple, difference};

use super::scene::{Member, Scene};

/// The most non-linear equations that are left to a Groebner basis, once the linear ones are eliminated.
const MOST_EQUATIONS: usize = 10;

/// Each member's equations.
fn equations(scene: &Scene<'_>) -> Vec<Vec<Polynomial<Rational>>> {
    let number = |value: f64| decimal(value).unwrap_or_default();
    let order = if scene.floats() { scene.frame(&[]) } else { Vec::new() };
    let place = |index: usize| -> Triple<Rational> {
        let entity = &scene.entities[index];
        let axes = order.iter().find(|own| own.0 == index).map_or(3, |own| own.1).min(scene.dimension());
        [0, 1, 2].map(|axis| match axis {
            // A fixed point of a surface has rounded coordinates, so it is left free.
            _ if entity.is_joint && entity.is_fixed() => Polynomial::constant(number(entity.base[axis])),
            2 if entity.is_planar && order.is_empty() => Polynomial::constant(number(0.0)),
            _ if axis >= axes => Polynomial::constant(number(0.0)),
            _ => Polynomial::variable(3 * index + axis),
        })
    };
    let own = |member: &Member<'_>| {
        let vectors = member
            .vectors
            .iter()
            .map(|vector| vector.from.map_or(place(vector.to), |from| difference(&place(vector.to), &place(from))));
        member.form.equations(&*member.block.relation, &vectors.collect::<Vec<_>>(), number)
    };
    scene.members.iter().map(own).collect()
}

/// The basis of `equations`, and `goals` with the linear ones put into them.
fn basis(
    equations: Vec<Polynomial<Rational>>,
    goals: &mut [Polynomial<Rational>],
    budget: &mut Budget,
) -> Option<Basis> {
    let rest = eliminate_linear(equations, goals, budget).ok()?;
    Basis::new(Some(&rest).filter(|rest| rest.len() <= MOST_EQUATIONS)?, budget).ok()
}

/// Whether no shape meets the scene exactly: its basis is {1}.
pub fn is_contradictory(scene: &Scene<'_>, budget: &mut Budget) -> bool {
    scene.members.iter().all(|member| member.form.is_exact(&*member.block.relation))
        && basis(equations(scene).concat(), &mut [], budget).is_some_and(|basis| basis.is_one())
}

/// Whether one member holds on every shape that meets the others exactly: adding it leaves their basis unchanged.
pub fn follows(scene: &Scene<'_>, member: usize, budget: &mut Budget) -> bool {
    let is_rounded =
        |member: &Member<'_>| matches!(member.form, Form::Angle(_)) && !member.form.is_exact(&*member.block.relation);
    if !scene.members[member].form.is_sufficient() || scene.members.iter().any(is_rounded) {
        return false;
    }
    let mut others = equations(scene);
    let mut goals = others.remove(member);
    // Anything follows from the basis {1}, which rounded values give.
    let Some(basis) = basis(others.concat(), &mut goals, budget).filter(|basis| !basis.is_one()) else { return false };
    goals.into_iter().all(|goal| basis.reduce(goal, budget).is_ok_and(|rest| rest.terms().len() == 0))
}
