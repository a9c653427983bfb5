//! Checks against closed forms and finite differences.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use unknot_nurbs::{Curve, Face, Knots, Loop, NurbsError, Patch, Trim, Vec3};

use crate::*;

type Outcome = Result<(), NurbsError>;

fn sheet(degree: usize, count: usize, place: impl Fn(f64, f64) -> Vec3) -> Result<Patch, NurbsError> {
    let knots = Knots::clamped_uniform(degree, count)?;
    Patch::sketch([knots.clone(), knots], place)
}

fn dense(rows: &[Vec<(u32, f64)>]) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(rows.len(), rows.len());
    rows.iter().enumerate().for_each(|(i, row)| row.iter().for_each(|&(j, value)| matrix[(i, j as usize)] = value));
    matrix
}

/// dᵀKd for the move from `before` to `after`.
fn cost(before: &Patch, after: &Patch, length: f64) -> f64 {
    let moved = |index: usize| after.points()[index] - before.points()[index];
    let rows = stiffness(before, length, &[]);
    rows.iter()
        .enumerate()
        .flat_map(|(i, row)| row.iter().map(move |&(j, k)| k * moved(i).dot(&moved(j as usize))))
        .sum()
}

fn mapped(patch: &Patch, map: impl Fn(Vec3) -> Vec3) -> Result<Patch, NurbsError> {
    patch.with_points(patch.points().iter().map(|&p| map(p)).collect())
}

#[track_caller]
fn assert_close(got: f64, wanted: f64, relative: f64) {
    assert!((got - wanted).abs() <= relative * wanted.abs(), "got {got}, wanted {wanted}");
}

#[test]
fn a_twisted_square_costs_its_closed_form_however_it_is_parametrised() -> Outcome {
    // d = xy on the unit square: |∇²d|² = 2, ∫|∇d|² = 2/3 and ∫d² = 1/9.
    for warp in [0.0, 0.6] {
        let along = |t: f64| t + warp * t * (1.0 - t);
        let flat = sheet(3, 5, |u, v| Vec3::new(along(u), along(v), 0.0))?;
        let twisted = mapped(&flat, |p| Vec3::new(p.x, p.y, p.x * p.y))?;
        let wanted = 4.0 * 2.0 + 2.0 / 3.0 + 0.01 / 9.0 / 4.0;
        assert_close(cost(&flat, &twisted, 2.0), wanted, 1e-6);
        assert_close(cost(&flat.refined([3, 2])?, &twisted.refined([3, 2])?, 2.0), wanted, 1e-6);
    }
    Ok(())
}

#[test]
fn an_inflated_sphere_costs_its_closed_form() -> Outcome {
    // d = x on the unit sphere: |∇²d|² = 2, eased to 2 · 400/402 for turning, |∇d|² = 2 and d² = 1.
    let sphere = Patch::sphere(1.0)?;
    let wanted = 4.0 * PI * (2.0 * 400.0 / 402.0 + 2.0 + 0.01);
    assert_close(cost(&sphere, &mapped(&sphere, |p| p * 2.0)?, 1.0), wanted, 1e-4);
    Ok(())
}

#[test]
fn a_bilinear_net_pays_for_bending() -> Outcome {
    // d = x²/2 has |∇²d|² = 1, of which the 19 inner knots of 20 spans see 19/20.
    let flat = sheet(1, 21, |u, v| Vec3::new(u, v, 0.0))?;
    assert_close(cost(&flat, &mapped(&flat, |p| Vec3::new(p.x, p.y, p.x * p.x / 2.0))?, 100.0) / 1e4, 0.95, 1e-3);
    Ok(())
}

#[test]
fn degenerate_patches_are_still_positive_definite() -> Outcome {
    let point = sheet(3, 4, |_, _| Vec3::zeros())?;
    let line = sheet(2, 5, |u, v| Vec3::x() * (u + v))?;
    let sliver = sheet(5, 7, |u, v| Vec3::new(u, 1e-7 * v, u * u))?;
    for patch in [point, line, sliver, Patch::sphere(1.0)?.elevated([12, 3])?] {
        for matrix in [dense(&stiffness(&patch, 1.0, &[])), dense(&membrane_stiffness(&patch, 1.0, &[]))] {
            assert_eq!(matrix, matrix.transpose());
            assert!(matrix.cholesky().is_some(), "{:?}", patch.degrees());
        }
    }
    Ok(())
}

#[test]
fn areas_match_closed_forms() -> Outcome {
    assert_close(area(&Patch::sphere(3.0)?), 36.0 * PI, 1e-5);
    let patch = sheet(3, 6, |u, v| Vec3::new(10.0 * u, 10.0 * v, 0.0))?;
    let hole = Loop { curves: vec![Curve::circle(Vec3::new(0.4, 0.5, 0.0), 0.2)?] };
    let trim = Some(Trim { loops: vec![Loop::rectangle(patch.domain()), hole] });
    assert_close(face_area(&Face { name: "plate".into(), patch, trim }), 100.0 - 4.0 * PI, 1e-6);
    Ok(())
}

#[test]
fn the_membrane_is_the_area_until_it_shrinks_or_folds() -> Outcome {
    let flat = sheet(3, 6, |u, v| Vec3::new(u + 0.3 * v, v, 0.0))?;
    let membrane = Membrane::new(&flat);
    let energy = |map: fn(Vec3) -> Vec3| mapped(&flat, map).map(|patch| membrane.energy(patch.points()));
    assert_close(energy(|p| Vec3::new(-0.8 * p.x, 1.5 * p.y, 0.0))?, 1.2, 1e-12);
    assert_close(energy(|p| Vec3::new(0.5 * p.x, p.y, 0.0))?, 0.5 + 10.0 * 0.2_f64.powi(3) / 0.5, 1e-12);
    assert_eq!(energy(|p| Vec3::new(p.x, 0.0, 0.0))?, f64::INFINITY);
    assert_eq!(energy(|p| Vec3::new(p.x, (p.y - 0.4).abs(), 0.0))?, f64::INFINITY);
    Ok(())
}

#[test]
fn the_membrane_gradient_matches_finite_differences() -> Outcome {
    let sphere = Patch::sphere(1.0)?.segment([[0.0, 1.5], [0.3, 2.0]])?;
    let points =
        mapped(&sphere, |p| Vec3::new(0.5 * p.x + 0.1 * p.z * p.z, 0.6 * p.y + 0.2 * p.x, p.z))?.points().to_vec();
    let (membrane, mut gradient) = (Membrane::new(&sphere), points.clone());
    assert!(membrane.energy_and_gradient(&points, &mut gradient).is_finite());
    for (index, axis) in (0..points.len()).flat_map(|index| (0..3).map(move |axis| (index, axis))) {
        let nudged = |step: f64| {
            let mut points = points.clone();
            points[index][axis] += step;
            membrane.energy(&points)
        };
        assert!(((nudged(1e-6) - nudged(-1e-6)) / 2e-6 - gradient[index][axis]).abs() < 1e-6);
    }
    Ok(())
}

#[test]
fn a_fold_is_found_but_a_turn_is_not() -> Outcome {
    let face = Face { name: "sheet".into(), patch: sheet(3, 9, |u, v| Vec3::new(u, v, 0.0))?, trim: None };
    let rolled = mapped(&face.patch, |p| Vec3::new((5.0 * p.x).sin(), -p.y, (5.0 * p.x).cos()))?;
    assert_eq!(fold(&face, &rolled), None);
    let folded = mapped(&face.patch, |p| Vec3::new((p.x - 0.5).abs(), p.y, 0.0))?;
    assert!(fold(&face, &folded).is_some_and(|[u, _]| (u - 0.5).abs() < 0.02));
    Ok(())
}

#[test]
fn a_cubic_wave_costs_its_closed_form_of_fairness() -> Outcome {
    // d = x³/6 has |∇³d|² = 1, and d = x²/2 has none: over a long ℓ, little else is left.
    let (flat, length) = (sheet(3, 4, |u, v| Vec3::new(u, v, 0.0))?, 30.0_f64);
    let cost = |heights: [f64; 4]| -> f64 {
        let rows = fair_stiffness(&flat, length, length, &[]).into_iter().enumerate();
        let terms =
            rows.flat_map(|(i, row)| row.into_iter().map(move |(j, k)| k * heights[i / 4] * heights[j as usize / 4]));
        terms.sum::<f64>() / length.powi(4)
    };
    assert_close(cost([0.0, 0.0, 0.0, 1.0 / 6.0]), 1.0, 1e-2);
    assert!(cost([0.0, 0.0, 1.0 / 6.0, 0.5]) < 1e-2);
    Ok(())
}
