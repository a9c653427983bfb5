//! What must hold of every kind that relates named points. The others are tested on whole problems, in `exchange`.

use super::ALL;
use super::prelude::*;
use crate::reference::References;
use crate::{Draft, Request};

pub(crate) fn random_vector(rng: &mut fastrand::Rng) -> Vec3 {
    Vec3::from_fn(|_, _| 100.0 * rng.f64() - 50.0)
}

fn build(kind: &'static Kind, values: &[(&'static str, Value)]) -> Arc<dyn Relation> {
    let (count, draft) = (*kind.points.start(), Draft::default());
    let given = Given {
        request: &Request::new("", kind, &[""; 4][..count], values),
        anchors: &[Anchor::LOST; 4][..count],
        places: &[Vec3::zeros(); 4][..count],
        extent: None,
        before: &References::new(&draft, &mut Vec::new()).initial,
        ruler: Ruler { units: draft.units, tolerance: draft.tolerance },
    };
    (kind.build)(&given).unwrap().relations.remove(0)
}

fn random_relation(kind: &'static Kind, rng: &mut fastrand::Rng) -> Arc<dyn Relation> {
    let value = |key: &Key| match key.shape {
        KeyShape::Amount if kind.name == "angle" => Value::Number([0.0, 35.0, 90.0, 180.0][rng.usize(..4)]),
        KeyShape::Direction | KeyShape::Axes | KeyShape::Move => Value::Vector(random_vector(rng).into()),
        KeyShape::Plane => Value::Plane { origin: random_vector(rng).into(), normal: random_vector(rng).into() },
        _ => Value::Number(30.0),
    };
    let values: Vec<_> = kind.keys.first().map(|key| key.name).zip(kind.keys.first().map(value)).into_iter().collect();
    build(kind, &values)
}

fn for_each_sample(check: impl Fn(&'static Kind, &dyn Relation, &[Vec3])) {
    let rng = &mut fastrand::Rng::with_seed(11);
    let is_among_points =
        |kind: &&&Kind| *kind.points.end() > 0 && !["hold", "deviation", "clearance", "thickness"].contains(&kind.name);
    for kind in ALL.iter().filter(is_among_points).flat_map(|kind| std::iter::repeat_n(kind, 40)) {
        let relation = random_relation(kind, rng);
        let v: Vec<Vec3> = relation.probes().iter().map(|_| random_vector(rng)).collect();
        check(kind, &*relation, &v);
    }
}

pub(crate) fn assert_central_differences(relation: &dyn Relation, v: &[Vec3]) {
    let gradients = relation.gradients(v);
    for (k, axis) in (0..v.len()).flat_map(|k| (0..3).map(move |axis| (k, axis))) {
        let at = |step: f64| {
            let mut moved = v.to_vec();
            moved[k][axis] += step;
            Vec3::from(relation.values(&moved))
        };
        let slope = (at(1e-5) - at(-1e-5)) / 2e-5;
        assert!((0..3).all(|row| (gradients[row][k][axis] - slope[row]).abs() < 1e-6), "{relation:?}");
    }
}

#[test]
fn gradients_match_central_differences() {
    for_each_sample(|_, relation, v| assert_central_differences(relation, v));
}

#[test]
fn asking_for_the_achieved_value_leaves_no_miss() {
    for_each_sample(|kind, relation, v| {
        assert_eq!(relation.asked().is_some(), !kind.keys.is_empty(), "{}", kind.name);
        if let Some((key, _)) = relation.asked() {
            assert!(build(kind, &[(key, relation.achieved(v).unwrap())]).miss(v) < 1e-9, "{}", kind.name);
        }
    });
}

#[test]
fn misses_have_their_closed_forms() {
    let (x, y, z) = (Vec3::x(), Vec3::y(), Vec3::z());
    let degrees = |value: f64| [("value", Value::Number(value))];
    let mirror = [("plane", Value::Plane { origin: [1.0, 0.0, 0.0], normal: [2.0, 0.0, 0.0] })];
    let check = |name: &str, values: &[(&'static str, Value)], v: &[Vec3], wanted: f64| {
        let miss = build(Kind::named(name).unwrap(), values).miss(v);
        assert!((miss - wanted).abs() < 1e-9, "{name}: {miss}");
    };
    check("collinear", &[], &[3.0 * x, 4.0 * y], 2.4);
    check("coplanar", &[], &[x, y, z], 1.0 / 3f64.sqrt());
    check("coplanar", &[], &[x, 2.0 * x, 5.0 * x], 0.0);
    check("parallel", &[], &[x, y - x], 45.0);
    check("perpendicular", &[], &[x, y - x], 45.0);
    check("angle", &degrees(0.0), &[x, -x], 180.0);
    check("angle", &degrees(180.0), &[x, -x], 0.0);
    check("tangency", &[], &[x, y, y, x + z], 45.0);
    check("symmetry", &mirror, &[-x, 3.0 * x + y], 1.0);
}

#[test]
fn a_closed_angle_is_not_met_by_opposite_arms() {
    let closed = build(Kind::named("angle").unwrap(), &[("value", Value::Number(0.0))]);
    assert_eq!(closed.values(&[Vec3::x(), -Vec3::x()])[0], 2.0);
    let gradients = closed.gradients(&[Vec3::x(), Vec3::x()]);
    assert_eq!(closed.values(&[Vec3::x(), Vec3::x()]), [0.0; 3]);
    assert!((gradients[0][1].cross(&gradients[1][1]).norm() - 1.0).abs() < 1e-12);
}

#[test]
fn gradients_are_finite_where_vectors_are_exactly_square_or_in_line() {
    let special = [Vec3::x(), Vec3::y(), Vec3::z(), -Vec3::x()];
    for_each_sample(|kind, relation, v| {
        for choice in 0..special.len().pow(v.len() as u32) {
            let v: Vec<Vec3> = (0..v.len()).map(|k| special[choice >> (2 * k) & 3] * (1.0 + k as f64)).collect();
            let (values, gradients) = (relation.values(&v), relation.gradients(&v));
            let finite = values.iter().chain(gradients.iter().flatten().flatten()).all(|number| number.is_finite());
            assert!(finite && relation.miss(&v).is_finite(), "{} at {v:?}", kind.name);
        }
    });
}
