//! Seams that are held by free-form deformation.

use unknot_linalg::Sparse;
use unknot_nurbs::{Curve, Face, Loop, Patch, Trim, Vec3};

use super::bench::{Bench, FREE, Outcome, factor};
use super::{face, kinds, mapped, tile};
use crate::Demands;
use crate::SeamKind::{Border, Contact};

/// A 1000 mm plate with a round hole, which a turned and differently knotted patch fills.
fn plugged_plate(lift: f64) -> Outcome<Vec<Face>> {
    let hole = Loop { curves: vec![Curve::circle(Vec3::new(0.5, 0.5, 0.0), 0.25)?] };
    let plate = tile([[-500.0, 500.0], [-500.0, 500.0]], 3, [6, 6])?;
    let plug = mapped(&tile([[-250.0, 250.0], [-250.0, 250.0]], 2, [3, 4])?, |p| {
        Vec3::new(0.8 * p.x - 0.6 * p.y, 0.6 * p.x + 0.8 * p.y, lift)
    })?;
    let rim = Loop { curves: vec![Curve::circle(Vec3::new(0.5, 0.5, 0.0), 0.5)?] };
    Ok(vec![
        Face { trim: Some(Trim { loops: vec![Loop::rectangle(plate.domain()), hole] }), ..face("plate", plate) },
        Face { trim: Some(Trim { loops: vec![rim] }), ..face("plug", plug) },
    ])
}

fn moved(bench: &Bench, after: &[Patch], face: usize, uv: [f64; 2]) -> Vec3 {
    after[face].point(uv) - bench.faces[face].patch.point(uv)
}

#[test]
fn a_trimmed_plug_stays_closed_and_smooth_without_locking() -> Outcome {
    for lift in [0.0, 0.02] {
        let bench = Bench::free(plugged_plate(lift)?);
        assert!(
            kinds(&bench) == [Border; 2]
                && bench.seams.iter().all(|seam| seam.is_smooth() && (seam.gap - lift).abs() < 1e-6)
        );
        // Eight points of the seam go up and down in turn, which no affine map can do.
        let on_seam = |k: f64| {
            [0.5 + 0.25 * (k * std::f64::consts::FRAC_PI_4).cos(), 0.5 + 0.25 * (k * std::f64::consts::FRAC_PI_4).sin()]
        };
        let pulls: Vec<_> =
            (0..8).map(|k| (0, on_seam(f64::from(k)), Vec3::new(1.0, 0.0, 3.0) * f64::from(k % 2))).collect();
        let after = bench.pulled(&pulls)?;
        assert!(pulls.iter().all(|&(face, uv, by)| (moved(&bench, &after, face, uv) - by).norm() < 1e-6));
        assert!(bench.worst(&after).held, "{:?}", bench.worst(&after));
    }
    Ok(())
}

#[test]
fn a_free_model_can_move_as_one() -> Outcome {
    let bench = Bench::free(plugged_plate(0.0)?);
    let moves = Sparse::from_rows(bench.held.handles, bench.held.moves.iter().cloned());
    let normal = moves.transposed().product(&moves);
    let mut handles = moves.transpose_times(&vec![1.0; moves.rows()]);
    factor(&normal)?.solve(&mut handles);
    assert!(moves.times(&handles).iter().all(|step| (step - 1.0).abs() < 1e-7));
    Ok(())
}

#[test]
fn a_small_free_region_on_a_trimmed_seam_can_bulge() -> Outcome {
    let outside =
        |_, patch: &Patch| patch.points().iter().map(|p| (p - Vec3::x() * 250.0).norm() > 200.0).collect::<Vec<_>>();
    let bench = Bench::fixed(plugged_plate(0.0)?, &outside);
    let pinned = bench.held.patches.iter().flat_map(|patch| outside(0, patch));
    assert!(pinned.clone().count() == bench.held.moves.len() && pinned.clone().any(|pinned| pinned));
    assert!(pinned.zip(&bench.held.moves).all(|(pinned, moves)| !pinned || moves.is_empty()));
    let after = bench.pulled(&[(0, [0.75, 0.5], Vec3::z() * 4.0)])?;
    assert!((moved(&bench, &after, 1, [0.9, 0.2]).z - 4.0).abs() < 1e-3, "the plug follows");
    assert!(bench.worst(&after).held, "{:?}", bench.worst(&after));
    Ok(())
}

#[test]
fn a_plug_in_a_fixed_plate_bulges_inside_its_rim() -> Outcome {
    let bench = Bench::fixed(plugged_plate(0.0)?, &|face, patch| vec![face == 0; patch.points().len()]);
    assert_eq!(bench.held.patches[0], bench.faces[0].patch);
    let after = bench.pulled(&[(1, [0.5, 0.5], Vec3::z() * 10.0)])?;
    assert!(bench.worst(&after).held && moved(&bench, &after, 1, [0.6, 0.5]).z > 5.0, "{:?}", bench.worst(&after));
    Ok(())
}

#[test]
fn a_rib_stays_on_its_skin() -> Outcome {
    let rib = mapped(&tile([[0.0, 60.0], [0.0, 20.0]], 1, [2, 2])?, |p| Vec3::new(20.0 + p.x, 30.0 + 0.5 * p.x, p.y))?;
    let skin = tile([[0.0, 100.0], [0.0, 100.0]], 3, [6, 6])?;
    let bench = Bench::new(vec![face("skin", skin), face("rib", rib)], FREE);
    assert_eq!(kinds(&bench), [Contact]);
    let still = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(|uv| (0, uv, Vec3::zeros()));
    let after = bench.pulled(&[&still[..], &[(0, [0.5, 0.45], Vec3::z() * 2.0)]].concat())?;
    assert!(
        bench.worst(&after).held && (moved(&bench, &after, 1, [0.5, 0.0]).z - 2.0).abs() < 1e-3,
        "{:?}",
        bench.worst(&after)
    );
    Ok(())
}

#[test]
fn a_point_on_a_seam_cannot_be_prised_open() -> Outcome {
    let (plate, plug) = ([0.75, 0.5], [0.9, 0.2]);
    let bench = Bench::new(plugged_plate(0.0)?, Demands { points: &[(0, plate), (1, plug)], ..FREE });
    let after = bench.shaken(5.0)?;
    assert!((after[0].point(plate) - after[1].point(plug)).norm() < 1e-11);
    assert!(after[0].normal(plate).zip(after[1].normal(plug)).is_some_and(|(a, b)| a.cross(&b).norm() < 1e-11));

    let fixed = |face, patch: &Patch| vec![face == 0; patch.points().len()];
    let bench = Bench::new(plugged_plate(0.0)?, Demands { fixed: &fixed, points: &[(1, plug)], ..FREE });
    assert!(moved(&bench, &bench.shaken(5.0)?, 1, plug).norm() < 1e-11);
    Ok(())
}

#[test]
fn neighbouring_and_repeated_points_on_a_seam_all_stay_closed() -> Outcome {
    let on_circle = |radius: f64, angle: f64| [0.5 + radius * angle.cos(), 0.5 + radius * angle.sin()];
    // The plug is turned by the angle whose cosine is 0.8.
    let pairs = [0.0, 0.0, 0.1, 0.2, 3.0].map(|angle| [on_circle(0.25, angle), on_circle(0.5, angle - 0.8_f64.acos())]);
    let points: Vec<_> = pairs.iter().flat_map(|&[plate, plug]| [(0, plate), (1, plug)]).collect();
    let after = Bench::new(plugged_plate(0.0)?, Demands { points: &points, ..FREE }).shaken(5.0)?;
    for [plate, plug] in pairs {
        assert!((after[0].point(plate) - after[1].point(plug)).norm() < 1e-11, "at {plate:?}");
    }
    Ok(())
}

#[test]
fn a_large_move_gets_finer_nets_and_is_held() -> Outcome {
    let bench = Bench::new(plugged_plate(0.0)?, Demands { reach: 100.0, ..FREE });
    assert!(bench.held.moves.len() > Bench::free(plugged_plate(0.0)?).held.moves.len());
    let still = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].map(|uv| (0, uv, Vec3::zeros()));
    let after = bench.pulled(&[&still[..], &[(1, [0.6, 0.5], Vec3::z() * 100.0)]].concat())?;
    assert!(bench.worst(&after).held, "{:?}", bench.worst(&after));
    Ok(())
}
