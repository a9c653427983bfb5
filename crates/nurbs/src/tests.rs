//! Checks against closed forms and finite differences.

use std::f64::consts::PI;

use crate::*;

type Outcome = Result<(), NurbsError>;

fn random_point(rng: &mut fastrand::Rng) -> Vec3 {
    Vec3::from_fn(|_, _| rng.f64() * 2.0 - 1.0)
}

/// A rational patch on uneven knots: unclamped for odd seeds.
fn random_patch(seed: u64) -> Result<Patch, NurbsError> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut knots = || {
        let (degree, extra) = (rng.usize(1..7), rng.usize(1..5));
        let knots = Knots::new(degree, (0..2 * degree + 1 + extra).map(|k| k as f64 + 0.8 * rng.f64()).collect())?;
        if seed % 2 == 1 { Ok(knots) } else { knots.segment(f64::MIN, f64::MAX) }
    };
    let knots = [knots()?, knots()?];
    let count = knots[0].count() * knots[1].count();
    let points = (0..count).map(|_| random_point(&mut rng)).collect();
    Patch::new(knots, points, Some((0..count).map(|_| 0.5 + rng.f64()).collect()))
}

fn places(patch: &Patch) -> [Uv; 5] {
    let [[u0, u1], [v0, v1]] = patch.domain();
    [[0.13, 0.71], [0.52, 0.09], [0.97, 0.44], [0.0, 1.0], [1.0, 0.0]]
        .map(|[a, b]| [u0 + a * (u1 - u0), v0 + b * (v1 - v0)])
}

/// A 10 × 10 square with a round hole of radius 2 in its middle.
fn plate() -> Result<Face, NurbsError> {
    let knots = Knots::clamped_uniform(3, 6)?;
    let patch = Patch::sketch([knots.clone(), knots], |u, v| Vec3::new(10.0 * u, 10.0 * v, 0.0))?;
    let hole = Loop { curves: vec![Curve::circle(Vec3::new(0.5, 0.5, 0.0), 0.2)?] };
    Ok(Face { name: "plate".into(), trim: Some(Trim { loops: vec![Loop::rectangle(patch.domain()), hole] }), patch })
}

fn mesh_area(mesh: &Mesh, patch: &Patch) -> f64 {
    let points = mesh.points(patch);
    let corners = mesh.triangles.iter().map(|triangle| triangle.map(|k| points[k as usize]));
    corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
}

#[test]
fn faults_name_their_place() {
    let message = |values: &[f64]| Knots::new(1, values.to_vec()).map_err(|error| error.to_string()).err();
    let expected = "knots must not decrease, but knot 2 is 0.5 and follows 1";
    assert_eq!(message(&[0.0, 1.0, 0.5, 2.0]).as_deref(), Some(expected));
    for bad in [&[0.0, 0.0, 1.0][..], &[0.0, 0.0, f64::NAN, 1.0], &[0.0, 0.0, 0.0, 1.0, 1.0], &[0.0, 1.0, 1.0, 2.0]] {
        assert!(message(bad).is_some_and(|text| text.contains("knot")), "{bad:?}");
    }
    let line = Knots::clamped_uniform(1, 2).and_then(|k| Curve::new(k, vec![Vec3::x(); 2], Some(vec![1.0, 0.0])));
    assert_eq!(line, Err(NurbsError::Weight { index: 1, value: 0.0 }));
}

#[test]
fn derivatives_and_stencils_agree_with_finite_differences() -> Outcome {
    for seed in 0..20 {
        let patch = random_patch(seed)?;
        for &[u, v] in &places(&patch)[..3] {
            let (h, d) = (1e-6, patch.derivatives([u, v]));
            let [east, west, north, south] =
                [[u + h, v], [u - h, v], [u, v + h], [u, v - h]].map(|p| patch.derivatives(p));
            let differences = [east.point - west.point, north.point - south.point, east.du - west.du];
            let differences = differences.into_iter().chain([east.dv - west.dv, north.dv - south.dv]);
            let exact = [d.du, d.dv, d.duu, d.duv, d.dvv];
            for (k, (difference, exact)) in differences.zip(exact).enumerate() {
                let term = |t: &Term| patch.points()[t.index] * [t.du, t.dv, t.duu, t.duv, t.dvv][k];
                assert!((difference / (2.0 * h) - exact).norm() < 1e-6 * (1.0 + exact.norm()), "seed {seed}");
                assert!((patch.stencil([u, v]).iter().map(term).sum::<Vec3>() - exact).norm() < 1e-10);
            }
            assert!((d.point - patch.point([u, v])).norm() < 1e-13);
        }
    }
    Ok(())
}

#[test]
fn a_stencil_at_a_knot_has_exact_zeros() -> Outcome {
    let knots = Knots::clamped_uniform(3, 13)?;
    let terms = Patch::sketch([knots.clone(), knots], |u, v| Vec3::new(u, v, 0.0))?.stencil([3.0 * 0.1, 0.0]);
    assert_eq!(terms.iter().filter(|t| t.value != 0.0).count(), 3);
    assert_eq!(terms.iter().filter(|t| t.du != 0.0).count(), 2);
    Ok(())
}

#[test]
fn a_richer_basis_keeps_the_shape() -> Outcome {
    for seed in 0..20 {
        let patch = random_patch(seed)?;
        let [[u0, u1], [v0, v1]] = patch.domain();
        let part = patch.segment([[u0 + 0.1 * (u1 - u0), u1], [v0, v0 + 0.8 * (v1 - v0)]])?;
        for richer in [patch.refined([3, 2])?, patch.elevated([7, 5])?, patch.with_knots(1, &[v0.midpoint(v1)])?, part]
        {
            for uv in places(&richer) {
                assert!((richer.point(uv) - patch.point(uv)).norm() < 1e-10, "seed {seed}");
            }
        }
        let (curve, [u, v]) = (patch.iso_curve(1, places(&patch)[0][1]), places(&patch)[0]);
        assert!((curve.reversed().point(u0 + u1 - u) - patch.point([u, v])).norm() < 1e-12);
        assert!((curve.derivative(u) - patch.derivatives([u, v]).du).norm() < 1e-11);
    }
    Ok(())
}

#[test]
fn a_sphere_has_its_normals_and_curvature_even_at_the_poles() -> Outcome {
    let sphere = Patch::sphere(5.0)?;
    for uv in places(&sphere) {
        assert!(sphere.normal(uv).is_some_and(|normal| (normal - sphere.point(uv) / 5.0).norm() < 1e-6));
        assert!(sphere.curvatures(uv).is_some_and(|c| (c.mean + 0.2).abs() < 1e-3), "{uv:?}");
    }
    Ok(())
}

#[test]
fn the_closest_point_of_a_sphere_is_along_the_radius() -> Outcome {
    let sphere = Patch::sphere(5.0)?.elevated([9, 2])?;
    let mut rng = fastrand::Rng::with_seed(1);
    let awkward = [Vec3::z() * 7.0, Vec3::new(1e-4, -2e-4, -4.0), Vec3::new(6.0, -1e-7, 0.0)];
    for target in awkward.into_iter().chain((0..50).map(|_| random_point(&mut rng) * 8.0)) {
        assert!((sphere.project(target, None).point - target.normalize() * 5.0).norm() < 1e-6, "{target}");
    }
    Ok(())
}

#[test]
fn no_sample_of_a_crumpled_patch_beats_its_closest_point() -> Outcome {
    for seed in 0..20 {
        let (patch, target) = (random_patch(seed)?, random_point(&mut fastrand::Rng::with_seed(seed + 99)));
        let found = patch.project(target, None).distance;
        for u in patch.knots(0).samples(12) {
            for v in patch.knots(1).samples(12) {
                assert!(found <= (patch.point([u, v]) - target).norm() + 1e-9, "seed {seed}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_point_over_a_hole_snaps_to_its_rim() -> Outcome {
    let faces = [Face { name: "ball".into(), patch: Patch::sphere(1.0)?, trim: None }, plate()?];
    assert!(faces[1].contains([0.5, 0.700001]) && !faces[1].contains([0.5, 0.699999]));
    let (locator, target) = (Locator::new(&faces), Vec3::new(5.3, 5.4, 1.0));
    let found = locator.closest(target, None);
    assert!(found.is_some_and(|(face, c)| face == 1 && (c.point - Vec3::new(6.2, 6.6, 0.0)).norm() < 1e-7));
    assert!(locator.closest(target, Some(0)).is_some_and(|(_, c)| (c.distance + 1.0 - target.norm()).abs() < 1e-9));
    Ok(())
}

#[test]
fn meshes_have_the_area_of_their_faces() -> Outcome {
    let plate = plate()?;
    let mesh = plate.tessellate(1e-4, 1.0);
    assert!((mesh_area(&mesh, &plate.patch) - (100.0 - 4.0 * PI)).abs() < 2e-3);
    assert!(mesh.borders.len() == 2 && mesh.borders.iter().all(|ring| ring.len() > 3 && ring.first() == ring.last()));
    let ball = Face { name: "ball".into(), patch: Patch::sphere(1.0)?, trim: None };
    let mesh = ball.tessellate(1e-3, f64::INFINITY);
    let points = mesh.points(&ball.patch);
    assert!(mesh.triangles.iter().all(|t| t.iter().map(|&k| points[k as usize]).sum::<Vec3>().norm() / 3.0 > 0.999));
    assert!((mesh_area(&mesh, &ball.patch) / (4.0 * PI) - 1.0).abs() < 2e-3);
    Ok(())
}

#[test]
fn tangled_trims_still_mesh_inside_the_domain() -> Outcome {
    let (mut face, mut rng) = (plate()?, fastrand::Rng::with_seed(3));
    for _ in 0..30 {
        let mut scribble = || Curve::through((0..6).map(|_| random_point(&mut rng) * 1.5).collect());
        face.trim =
            Some(Trim { loops: vec![Loop { curves: vec![scribble()?, scribble()?] }, Loop { curves: vec![] }] });
        assert!(mesh_area(&face.tessellate(0.01, 2.0), &face.patch) <= 100.0 + 1e-9);
    }
    Ok(())
}
