//! Extents on shapes whose lengths and areas have closed forms.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::Arc;

use unknot_nurbs::{Curve, Face, Knots, Loop, Patch, Trim, Vec3};

use crate::{Cuts, Extent, Finder, Model, Place, Sampling, Zone};

fn model(faces: Vec<Face>) -> Arc<Model> {
    Model::new(faces, 200.0, 0.02, 1e-3)
}

/// The parallelogram from `corner` along `u` and `v`, on a cubic net with uneven knots.
fn sheet(corner: [f64; 3], u: [f64; 3], v: [f64; 3]) -> Face {
    let [corner, u, v] = [corner, u, v].map(Vec3::from);
    let knots = Knots::clamped_uniform(1, 2).unwrap();
    let patch = Patch::new([knots.clone(), knots], vec![corner, corner + v, corner + u, corner + u + v], None).unwrap();
    let patch = patch.elevated([3, 3]).unwrap().with_knots(0, &[0.3, 0.55]).unwrap();
    Face { name: String::new(), patch, trim: None }
}

fn circle(radius: f64) -> (Knots, Vec<[f64; 2]>, Vec<f64>) {
    let corners = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
    let knots = Knots::new(2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4].map(f64::from).to_vec()).unwrap();
    let weights = (0..9).map(|k| if k % 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 }).collect();
    (knots, corners.map(|corner| corner.map(|x| radius * f64::from(x))).to_vec(), weights)
}

/// A tube of radius 30 round z, from 0 to 100.
fn tube() -> Face {
    let (knots, ring, weights) = circle(30.0);
    let points = ring.iter().flat_map(|&[x, y]| [0.0, 100.0].map(|z| Vec3::new(x, y, z))).collect();
    let weights = weights.iter().flat_map(|&weight| [weight; 2]).collect();
    let patch = Patch::new([knots, Knots::clamped_uniform(1, 2).unwrap()], points, Some(weights)).unwrap();
    Face { name: String::new(), patch, trim: None }
}

/// A square of side 100 with a round hole of radius 20 in its middle.
fn washer() -> Face {
    let (knots, ring, weights) = circle(0.2);
    let hole = Curve::new(knots, ring.iter().map(|&[u, v]| Vec3::new(u + 0.5, v + 0.5, 0.0)).collect(), Some(weights));
    let loops = vec![Loop::rectangle([[0.0, 1.0]; 2]), Loop { curves: vec![hole.unwrap()] }];
    Face { trim: Some(Trim { loops }), ..sheet([0.0; 3], [100.0, 0.0, 0.0], [0.0, 100.0, 0.0]) }
}

fn length(extent: &Extent) -> f64 {
    let faces = extent.model().faces();
    let term = |node: &crate::LengthNode| {
        let d = faces[node.place.face].patch.derivatives(node.place.uv);
        (d.du * node.step[0] + d.dv * node.step[1]).norm()
    };
    extent.length_nodes(faces).iter().map(term).sum()
}

fn area(extent: &Extent) -> f64 {
    let faces = extent.model().faces();
    let term = |node: &crate::AreaNode| {
        let d = faces[node.place.face].patch.derivatives(node.place.uv);
        d.du.cross(&d.dv).norm() * node.weight
    };
    extent.area_nodes(faces).iter().map(term).sum()
}

#[track_caller]
fn assert_near(found: f64, wanted: f64, share: f64) {
    assert!((found - wanted).abs() <= share * wanted, "{found}, not {wanted}");
}

fn ball(center: [f64; 3], radius: f64) -> Option<Zone> {
    Some(Zone::Ball { center: center.into(), radius })
}

#[test]
fn a_border_leaves_out_what_faces_share() {
    let whole = Cuts::default();
    assert_near(length(&Extent::border(&model(vec![tube()]), &[0], whole)), 120.0 * PI, 1e-7);
    assert_near(length(&Extent::border(&model(vec![washer()]), &[0], whole)), 400.0 + 40.0 * PI, 1e-7);
    // The second shares only 40 of the first's side.
    let tee = model(vec![washer(), sheet([100.0, 70.0, 0.0], [0.0, -40.0, 0.0], [50.0, 0.0, 0.0])]);
    assert_near(length(&Extent::border(&tee, &[0, 1], whole)), 500.0 + 40.0 * PI, 1e-4);
    assert_near(length(&Extent::border(&tee, &[1], whole)), 180.0, 1e-9);
}

#[test]
fn a_chain_stops_at_corners_and_a_shared_edge_counts_once() {
    let pair = model([0.0, 60.0].map(|x| sheet([x, 0.0, 0.0], [60.0, 0.0, 0.0], [0.0, 40.0, 0.0])).to_vec());
    let edge = |near: [f64; 3], chain| Extent::edge(&pair, near.into(), chain, Cuts::default());
    assert_near(length(&edge([10.0, -3.0, 1.0], false)), 60.0, 1e-9);
    assert_near(length(&edge([10.0, -3.0, 1.0], true)), 120.0, 1e-9);
    let seam = edge([61.0, 20.0, 0.0], true);
    assert_near(length(&seam), 40.0, 1e-9);
    assert_eq!(seam.faces(), [0, 1]);
}

#[test]
fn a_section_follows_its_plane_and_skips_holes() {
    let cut = |face: Face, origin: [f64; 3], normal: [f64; 3]| {
        Extent::section(&model(vec![face]), &[0], origin.into(), Vec3::from(normal).normalize(), Cuts::default())
    };
    // An ellipse with half axes 30 and 37.5, by the trapezium rule, which for a periodic function is exact.
    let speed = |k: i32| (30.0 * (f64::from(k) * PI / 50.0).cos()).hypot(37.5 * (f64::from(k) * PI / 50.0).sin());
    assert_near(
        length(&cut(tube(), [0.0, 0.0, 50.0], [3.0, 0.0, 4.0])),
        (0..100).map(speed).sum::<f64>() * PI / 50.0,
        1e-6,
    );
    assert_near(length(&cut(washer(), [0.0, 62.0, 0.0], [0.0, 1.0, 0.0])), 100.0 - 32.0, 1e-5);
    for up in [1.0, -1.0] {
        assert_near(length(&cut(tube(), [0.0, 0.0, 100.0], [0.0, 0.0, up])), 60.0 * PI, 1e-7);
    }
    assert_near(length(&cut(tube(), [0.0; 3], [0.0, 1.0, 0.0])), 200.0, 1e-6);
    assert!(cut(tube(), [0.0, 0.0, 101.0], [0.0, 0.0, 1.0]).is_empty());
}

#[test]
fn a_region_has_the_area_that_its_cuts_leave() {
    let (washer, tube) = (model(vec![washer()]), model(vec![tube()]));
    let of = |model: &Arc<Model>, inside, outside| area(&Extent::region(model, &[0], Cuts { inside, outside }));
    assert_near(of(&washer, None, None), 1e4 - 400.0 * PI, 1e-6);
    assert_near(of(&washer, ball([50.0, 50.0, 30.0], 50.0), None), 1200.0 * PI, 1e-5);
    assert_near(of(&washer, ball([11.0, 13.0, 0.0], 0.5), None), 0.25 * PI, 1e-4);
    assert_near(of(&washer, None, ball([0.0; 3], 30.0)), 1e4 - 625.0 * PI, 1e-5);
    let half = Some(Zone::Box { min: [0.0, -40.0, 20.0].into(), max: [40.0, 40.0, 70.0].into() });
    assert_near(of(&tube, half, None), 1500.0 * PI, 1e-6);
    assert_near(of(&tube, None, half), 4500.0 * PI, 1e-6);
    assert!(Extent::region(&washer, &[0], Cuts { inside: ball([50.0, 50.0, 0.0], 19.0), outside: None }).is_empty());
}

#[test]
fn the_faces_of_a_box_look_outwards_however_they_are_parametrised() {
    let [x, y, z] = [[40.0, 0.0, 0.0], [0.0, 50.0, 0.0], [0.0, 0.0, 60.0]];
    let faces = [([0.0; 3], x, y), (z, x, y), ([0.0; 3], z, y), (x, y, z), ([0.0; 3], x, z), (y, x, z)];
    let closed = model(faces.map(|(corner, u, v)| sheet(corner, u, v)).to_vec());
    for place in (0..6).map(|face| Place { face, uv: [0.5; 2] }) {
        assert!(closed.normal(place).unwrap().dot(&(closed.point(place) - Vec3::new(20.0, 25.0, 30.0))) > 19.0);
    }
    let region = |faces: &[usize]| Extent::region(&closed, faces, Cuts::default());
    assert!(region(&[0, 1, 2, 3, 4, 5]).is_closed() && !region(&[0, 1, 2, 3, 4]).is_closed());
}

#[test]
fn a_peak_is_found_between_the_stations() {
    let washer = model(vec![washer()]);
    let sampling = Sampling::new(Arc::new(Extent::region(&washer, &[0], Cuts::default())), washer.faces());
    for (top, wanted) in [([81.3, 17.7], 0.0), ([53.0, 54.0], -225.0)] {
        let height = |place| -(washer.point(place) - Vec3::new(top[0], top[1], 0.0)).norm_squared();
        let highest = sampling.peaks(&height, None).into_iter().map(|peak| peak.0).fold(f64::MIN, f64::max);
        assert!((highest - wanted).abs() < 1e-3, "{highest}");
    }
}

#[test]
fn a_foot_slides_only_as_far_as_the_extent_goes() {
    let washer = model(vec![washer()]);
    let sampling = Sampling::new(Arc::new(Extent::region(&washer, &[0], Cuts::default())), washer.faces());
    let finder = Finder::new(&sampling, vec![&washer.faces()[0].patch]);
    for (target, wanted, freedom) in [
        ([12.0, 31.0, 9.0], [12.0, 31.0], 2),
        ([56.0, 58.0, 5.0], [62.0, 66.0], 1),
        ([-4.0, 107.0, 1.0], [0.0, 100.0], 0),
    ] {
        let foot = finder.closest(target.into()).unwrap();
        assert!((foot.point - Vec3::new(wanted[0], wanted[1], 0.0)).norm() < 1e-4, "{foot:?}");
        assert_eq!(foot.tangents.iter().flatten().count(), freedom);
    }
}
