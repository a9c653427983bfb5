//! Seams that are held exactly, whatever the handles do.

use unknot_nurbs::{Face, Knots, Loop, Patch, Trim, Vec3};

use super::bench::{Bench, FREE, Outcome};
use super::{face, kinds, mapped, tile};
use crate::SeamKind::{Border, Closed, Knot, Pole};
use crate::{Continuity, Demands, Nets};

#[track_caller]
fn assert_exact(bench: &Bench, shake: f64) -> Outcome {
    let worst = bench.worst(&bench.shaken(shake)?);
    assert!(worst.held && worst.gap < 1e-7 && worst.crease < 1e-2, "{worst:?}");
    Ok(())
}

#[test]
fn four_tiles_move_as_one_smooth_sheet() -> Outcome {
    let ranges = [
        [[0.0, 10.0], [0.0, 10.0]],
        [[30.0, 10.0], [0.0, 10.0]],
        [[0.0, 10.0], [15.0, 10.0]],
        [[10.0, 30.0], [10.0, 15.0]],
    ];
    let faces =
        ranges.iter().zip(["a", "b", "c", "d"]).map(|(&ranges, name)| tile(ranges, 3, [4, 4]).map(|p| face(name, p)));
    let bench = Bench::free(faces.collect::<Result<_, _>>()?);
    assert_eq!(kinds(&bench), [Border; 4]);
    assert_eq!(bench.seams[0].name(&bench.faces), "the seam between a and b");
    // A C¹ bicubic of two spans each way has 6 × 6 coefficients.
    assert!(bench.is_unrefined() && bench.held.handles == 36);
    assert!(bench.held.moves.iter().flatten().all(|term| (0.0..=1.0 + 1e-12).contains(&term.1)));
    assert_exact(&bench, 0.5)
}

#[test]
fn a_torn_or_creased_seam_is_reported() -> Outcome {
    let patches = [tile([[0.0, 10.0], [0.0, 10.0]], 3, [4, 4])?, tile([[10.0, 20.0], [0.0, 10.0]], 3, [4, 4])?];
    let bench = Bench::free(patches.iter().map(|patch| face("tile", patch.clone())).collect());
    let torn = bench.worst(&[patches[0].clone(), mapped(&patches[1], |p| p + Vec3::z() * 0.25)?]);
    assert!(!torn.held && (torn.gap - 0.25).abs() < 1e-12);
    let creased = bench.worst(&[patches[0].clone(), mapped(&patches[1], |p| p + Vec3::z() * (p.x - 10.0))?]);
    assert!(!creased.held && (creased.crease - 45.0).abs() < 1e-9);
    Ok(())
}

#[test]
fn a_sharp_edge_stays_joined_and_may_hinge() -> Outcome {
    let floor = tile([[0.0, 10.0], [0.0, 10.0]], 3, [4, 4])?;
    let wall = mapped(&floor, |p| Vec3::new(10.0, p.y, p.x))?;
    let bench = Bench::free(vec![face("floor", floor), face("wall", wall)]);
    assert!(bench.seams[0].continuity == Continuity::G0 && (bench.seams[0].crease - 90.0).abs() < 1e-9);
    assert_eq!(bench.held.handles, 28);
    assert_exact(&bench, 0.5)
}

#[test]
fn a_sphere_stays_smooth_across_its_knots_and_round_its_poles() -> Outcome {
    let bench = Bench::free(vec![face("ball", Patch::sphere(50.0)?.refined([2, 3])?)]);
    assert_eq!(kinds(&bench), [Closed, Knot, Knot, Knot, Knot, Pole, Pole]);
    // 8 points round each of 4 free rings, and a point with a tangent plane at each pole.
    assert!(bench.is_unrefined() && bench.held.handles == 8 * 4 + 2 * 3, "{}", bench.held.handles);
    assert_exact(&bench, 2.0)
}

#[test]
fn a_pole_knows_its_side_and_whether_it_is_a_tip() -> Outcome {
    let poles = |patch: Patch| {
        let bench = Bench::free(vec![face("solid", patch)]);
        Vec::from_iter(bench.seams.iter().filter_map(|seam| seam.pole(&bench.faces)))
    };
    let pole = |axis, end, has_tangent_plane| crate::Pole { face: 0, axis, end, has_tangent_plane };
    let ball = Patch::sphere(50.0)?;
    assert_eq!(poles(ball.clone()), [pole(1, 0, true), pole(1, 1, true)]);
    // Drawing the point at one pole out of its tangent plane makes a tip of it.
    let tip = ball.point(ball.domain().map(|range| range[1]));
    let drop = mapped(&ball, |p| if (p - tip).norm() < 1e-9 { 1.5 * p } else { p })?;
    assert_eq!(poles(drop), [pole(1, 0, true), pole(1, 1, false)]);
    let triangle = mapped(&tile([[0.0, 10.0], [0.0, 1.0]], 2, [3, 3])?, |p| Vec3::new(p.x, p.x * p.y, 0.0))?;
    assert_eq!(poles(triangle), [pole(0, 0, true)]);
    Ok(())
}

#[test]
fn a_periodic_net_keeps_its_repeated_points_together() -> Outcome {
    let round = Knots::new(3, (-3..12).map(f64::from).collect())?;
    let turn = std::f64::consts::TAU / 8.0;
    let tube = Patch::sketch([round, Knots::clamped_uniform(2, 3)?], |u, v| {
        Vec3::new((u * turn).cos(), (u * turn).sin(), v) * 20.0
    })?;
    let bench = Bench::free(vec![face("tube", tube)]);
    assert!(kinds(&bench) == [Closed] && bench.is_unrefined());
    assert_exact(&bench, 1.0)
}

#[test]
fn a_closed_surface_stays_closed_where_it_is_trimmed_away() -> Outcome {
    let ball = Patch::sphere(50.0)?.refined([2, 4])?;
    let ([round, [low, high]], rows) = (ball.domain(), ball.counts());
    let trim = Trim { loops: vec![Loop::rectangle([round, [low + 0.8 * (high - low), high]])] };
    let bench = Bench::free(vec![Face { trim: Some(trim), ..face("cap", ball) }]);
    let after = &bench.shaken(1.0)?[0];
    assert!(kinds(&bench).contains(&Closed) && after.counts() == rows);
    for v in [0.1, 0.4, 0.9].map(|share| low + share * (high - low)) {
        assert!((after.point([round[0], v]) - after.point([round[1], v])).norm() < 1e-9);
    }
    Ok(())
}

#[test]
fn a_t_junction_of_unlike_knots_and_degrees_is_exact() -> Outcome {
    let bench = Bench::free(vec![
        face("long", tile([[0.0, 10.0], [0.0, 30.0]], 3, [5, 7])?),
        face("low", tile([[10.0, 20.0], [11.0, 0.0]], 2, [4, 5])?),
        face("high", tile([[10.0, 20.0], [11.0, 30.0]], 4, [5, 6])?),
    ]);
    assert_eq!(kinds(&bench), [Border; 3]);
    assert_exact(&bench, 0.1)?;
    // Points close together along the seam still move independently.
    let pulls: Vec<_> = (0..7).map(|k| (0, [1.0, f64::from(k) / 6.0], Vec3::z() * f64::from(k % 2))).collect();
    assert!(bench.worst(&bench.pulled(&pulls)?).held);
    Ok(())
}

#[test]
fn a_fixed_face_clamps_its_smooth_neighbour() -> Outcome {
    let faces = vec![
        face("a", tile([[0.0, 10.0], [0.0, 10.0]], 3, [4, 6])?),
        face("b", tile([[10.0, 20.0], [0.0, 10.0]], 3, [5, 5])?),
    ];
    let bench = Bench::fixed(faces, &|face, patch| vec![face == 0; patch.points().len()]);
    assert!(bench.is_unrefined() && bench.held.handles == 15);
    assert!(bench.held.moves[..24 + 10].iter().all(Vec::is_empty));
    Ok(())
}

#[test]
fn faces_that_only_touch_or_stand_apart_have_no_seam() -> Outcome {
    let corners = [
        [[0.0, 10.0], [0.0, 10.0]],
        [[10.0, 20.0], [10.0, 20.0]],
        [[10.1, 20.0], [0.0, 9.0]],
        [[30.0, 30.002], [0.0, 9.0]],
    ];
    let faces = corners.map(|ranges| tile(ranges, 3, [4, 4]).map(|patch| face("tile", patch)));
    let bench = Bench::free(faces.into_iter().collect::<Result<_, _>>()?);
    assert!(bench.seams.is_empty() && bench.held.handles == 64);
    Ok(())
}

#[test]
fn slopes_in_varying_proportion_are_held_on_the_nets_as_chosen() -> Outcome {
    let square = tile([[0.0, 10.0], [0.0, 10.0]], 3, [6, 6])?;
    let flared = mapped(&square, |p| Vec3::new(-p.x * (1.0 + 0.1 * p.y), p.y, 0.0))?;
    let bench = Bench::free(vec![face("square", square), face("flared", flared)]);
    let worst = bench.worst(&bench.shaken(0.2)?);
    assert!(bench.is_unrefined() && bench.held.handles >= 54 && worst.held, "{} {worst:?}", bench.held.handles);
    Ok(())
}

#[test]
fn an_imported_net_with_too_few_handles_is_refined() -> Outcome {
    let ball = vec![face("ball", Patch::sphere(50.0)?)];
    assert_eq!(Bench::free(ball.clone()).held.handles, 6);
    let bench = Bench::new(ball, Demands { nets: Nets::Imported, ..FREE });
    assert!(bench.held.handles > 32);
    assert_exact(&bench, 1.0)
}
