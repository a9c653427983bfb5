//! What IGES files can hold.

use std::f64::consts::PI;

use super::seeds::*;
use super::styled::{LIFT, PANELS};
use super::*;

fn model(entities: &[&str]) -> Model {
    iges(&iges_file(GLOBAL, entities))
}

#[test]
fn a_hole_may_be_given_in_either_form_and_either_entity() {
    for (boundary, face) in [
        ("142,0,1,3,3,1;", "144,1,0,1,0,5;"),
        ("142,0,1,0,3,2;", "144,1,0,1,0,5;"),
        ("142,0,1,3,0,1;", "144,1,0,1,0,5;"),
        // The curve in (u, v) is another one, so the curve in space is believed.
        ("142,0,1,9,3,3;", "144,1,0,1,0,5;"),
        ("141,1,3,1,1,3,2,1,3;", "143,1,1,2,5,11;"),
    ] {
        let rest = ["63/0:106,1,4,0.,0.,0.,10.,0.,10.,10.,0.,10.;", "141,1,3,1,1,9,1,1,9;"];
        assert_area(&model(&[SHEET, WASHER[1], boundary, face, rest[0], rest[1]]), 100.0 - 4.0 * PI);
    }
    assert_eq!(model(&WASHER).faces()[0].name, "Tür");
}

#[test]
fn every_kind_of_curve_bounds_a_plane() {
    let chord = "110,2.,4.,0.,-2.,4.,0.;";
    let hyperbolic = 8.0 * 12f64.sqrt() / 2.0 - 4.0 * 2f64.acosh();
    for (curve, closing, area) in [
        ("3/0:104,1.,0.,0.,0.,-1.,0.,0.,-2.,4.,2.,4.;", chord, 32.0 / 3.0),
        (
            "2/0:104,-1.,0.,1.,0.,0.,-4.,0.,-3.46410161513775,4.,3.46410161513775,4.;",
            "110,3.46410161513775,4.,0.,-3.46410161513775,4.,0.;",
            hyperbolic,
        ),
        ("1/0:104,2.,2.,2.,0.,0.,-6.,0.,1.,1.,-1.,-1.;", "110,-1.,-1.,0.,1.,1.,0.;", PI * 3f64.sqrt()),
        ("112,3,2,2,1,0.,4.,-2.,1.,0.,0.,4.,-4.,1.,0.,0.,0.,0.,0.;", chord, 32.0 / 3.0),
        ("12/0:106,2,3,-2.,4.,0.,0.,0.,0.,2.,4.,0.;", "110,-2.,4.,0.,2.,4.,0.;", 8.0),
        // Unclamped, and used only in part.
        ("126,1,1,0,0,1,0,-1.,0.,2.,3.,1.,1.,-2.,4.,0.,6.,4.,0.,0.,1.;", "100,0.,0.,4.,2.,4.,-2.,4.;", 2.0 * PI),
    ] {
        assert_area(&model(&[curve, closing, "102,2,1,3;", "1/0:108,0.,0.,1.,0.,5;"]), area);
    }
}

#[test]
fn every_kind_of_surface_has_its_area() {
    let pieces = [
        "110,0.,0.,0.,0.,0.,1.;",
        "110,2.,0.,0.,2.,0.,3.;",
        "100,0.,0.,0.,2.,0.,0.,2.;",
        "100,3.,0.,0.,2.,0.,0.,2.;",
        "116,0.,0.,0.;",
        "123,0.,0.,1.;",
    ];
    let cubic = format!("114,3,1,1,1,0.,2.,0.,3.,0.,1.{},1.{};", ",0.".repeat(18), ",0.".repeat(27));
    for (surfaces, area) in [
        (vec!["120,1,3,1.,2.;"], 6.0),
        (vec!["122,5,2.,0.,3.;"], 3.0 * PI),
        (vec!["118,5,7,0,0;"], 3.0 * PI),
        (vec!["196,9,2.;"], 16.0 * PI),
        (vec!["198,9,11,5.,1.;"], 20.0 * PI * PI),
        (vec!["122,5,2.,0.,3.;", "140,-1.,-1.,0.,1.,13;"], 1.5 * PI),
        (vec![&cubic], 6.0),
    ] {
        let model = model(&[pieces.to_vec(), surfaces].concat());
        assert_area(&model, area);
        assert_eq!(model.faces().len(), 1);
    }
}

#[test]
fn a_periodic_surface_with_unclamped_knots_is_closed() {
    let ring = |z: u8| [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)].map(|(x, y)| format!("{x}.,{y}.,{z}.")).join(",");
    let tube = format!(
        "128,4,1,1,1,1,0,1,1,0,-1.,0.,1.,2.,3.,4.,5.,0.,0.,1.,1.{},{},{},0.,4.,0.,1.;",
        ",1.".repeat(10),
        ring(0),
        ring(2)
    );
    let whole = model(&[&tube]);
    assert_area(&whole, 32.0);
    assert_eq!(String::from_utf8(written(&whole, Format::Step)).unwrap().matches("SEAM_CURVE").count(), 1);
    let narrower = model(&[&tube.replace("0.,4.,0.,1.;", "1.,2.5,0.,1.;")]);
    assert_eq!(narrower.faces(), whole.faces());
    assert!(whole.notes().is_empty() && narrower.notes()[0].starts_with("Read whole"));
}

#[test]
fn a_face_that_straddles_the_seam_of_its_spline_comes_in_two() {
    let ring =
        |z: u8| [(2, 0), (4, 0), (4, 4), (0, 4), (0, 0), (2, 0)].map(|(x, y)| format!("{x}.,{y}.,{z}.")).join(",");
    let tube = format!(
        "128,5,1,1,1,1,0,1,0,0,0.,0.,2.,6.,10.,14.,16.,16.,0.,0.,4.,4.{},{},{},0.,16.,0.,4.;",
        ",1.".repeat(12),
        ring(0),
        ring(4)
    );
    let window = "63/0:106,2,4,1.,0.,1.,3.5,0.,1.,3.5,0.,3.,1.,0.,3.;";
    let straddling = model(&[&tube, window, "142,0,1,0,3,2;", "144,1,1,0,5;"]);
    assert!(straddling.faces().iter().map(|face| &face.name).eq(["face1-1", "face1-2"]));
    assert_area(&straddling, 5.0);
    let pierced = model(&[&tube, window, "142,0,1,0,3,2;", "144,1,0,1,0,5;"]);
    let places = [[1.4, 2.0], [15.1, 2.0], [1.6, 2.0], [14.9, 2.0], [0.1, 0.9], [15.9, 3.1], [8.0, 2.0]];
    assert_eq!(places.map(|uv| pierced.faces()[0].contains(uv)), [false, false, true, true, true, true, true]);
}

#[test]
fn a_mirrored_solid_still_faces_outwards() {
    let can = model(&IGES_CAN);
    assert_solid(&can, 200.0 * PI);
    assert_on(&can, [15.0, 0.0, 4.0]);
    assert_eq!((can.solid_count(), can.notes()), (1, &[][..]));
}

#[test]
fn subfigures_and_chained_transformations_place_their_faces() {
    let (lift, turn) = ("0/5:124,1.,0.,0.,1.,0.,1.,0.,0.,0.,0.,1.,0.;", "124,0.,-1.,0.,0.,1.,0.,0.,0.,0.,0.,1.,0.;");
    let placed =
        model(&[&format!("0/3:{SHEET}"), lift, turn, "308,0,5Hpanel,1,1;", "408,7,0.,0.,5.,2.;", "408,7,0.,0.,0.;"]);
    assert!(placed.faces().iter().map(|face| &face.name).eq(["panel-1.face1", "panel-2.face1"]));
    assert_on(&placed, [-20.0, 22.0, 5.0]);
    assert_area(&placed, 500.0);
}

#[test]
fn the_unit_gives_the_size_and_a_scale_is_only_noted() {
    for (stated, side) in [("1.,1,4HINCH", 254.0), ("1.,3,2Hcm", 100.0), ("0.5,2,2HMM", 10.0), (",,", 254.0)] {
        let model = iges(&iges_file(&GLOBAL.replace("1.,2,2HMM", stated), &[SHEET]));
        assert_area(&model, side * side);
        assert_eq!(model.notes().concat().contains("scale of 0.5"), stated.starts_with("0.5"));
    }
}

#[test]
fn a_subfigure_that_is_never_placed_is_read_only_if_there_is_nothing_else() {
    assert_area(&model(&[SHEET, "308,0,5Hpanel,1,1;"]), 100.0);
    let beside = model(&[SHEET, "308,0,5Hpanel,1,1;", SHEET]);
    assert_area(&beside, 100.0);
    assert!(beside.notes()[0].contains("1 × subfigure"));
}

#[test]
fn holes_in_a_sphere_are_holes_whichever_is_called_the_outer_loop() {
    let ball = [
        "116,0.,0.,0.;",
        "196,1,5.;",
        "100,3.,0.,0.,4.,0.,4.,0.;",
        "100,-4.,0.,0.,3.,0.,3.,0.;",
        "142,0,3,0,5,2;",
        "142,0,3,0,7,2;",
        "144,3,1,1,9,11;",
    ];
    assert_area(&model(&ball), 70.0 * PI);
}

#[test]
fn the_preferred_form_of_a_loop_is_the_trim() {
    // A square in (u, v) and a circle in space, which have the same box.
    let (square, outer) =
        ("63/0:106,1,4,0.,3.,3.,7.,3.,7.,7.,3.,7.;", ["116,0.,0.,0.;", "123,0.,0.,1.;", "123,1.,0.,0.;"]);
    for surface in [SHEET, "1/0:190,11,13,15;"] {
        for (boundary, face, area) in [
            ("142,0,1,3,5,1;", "144,1,1,0,7;", 16.0),
            ("142,0,1,3,5,2;", "144,1,1,0,7;", 4.0 * PI),
            ("141,1,2,1,1,5,1,1,3;", "143,1,1,1,7;", 16.0),
            ("141,1,1,1,1,5,1,1,3;", "143,1,1,1,7;", 4.0 * PI),
        ] {
            assert_area(&model(&[&[surface, square, WASHER[1], boundary, face][..], &outer].concat()), area);
        }
    }
    let apart = model(&[SHEET, square, "100,0.,2.,2.,3.,2.,3.,2.;", "142,0,1,3,5,1;", "144,1,1,0,7;"]);
    assert_area(&apart, 16.0);
    assert!(apart.notes()[0].contains("those in (u, v) were taken"));
}

#[test]
fn a_matrix_on_any_entity_of_a_face_counts() {
    let (plane, shift) = ("108,0.,0.,1.,0.,0;", "124,1.,0.,0.,30.,0.,1.,0.,0.,0.,0.,1.,0.;");
    for entities in [
        ["0/5:141,0,1,1,1,3,1,0;", "143,0,1,1,7;", "116,0.,0.,0.;"],
        ["141,0,1,1,1,3,1,0;", "0/5:143,0,1,1,7;", "116,0.,0.,0.;"],
        ["0/5:142,0,1,0,3,2;", "144,1,1,0,7;", "116,0.,0.,0.;"],
        ["0/5:142,0,1,0,3,2;", "102,1,7;", "144,1,1,0,9;"],
        ["142,0,1,0,3,2;", "144,1,1,0,7;", "1/5:402,1,9;"],
    ] {
        let disc = model(&[&[plane, WASHER[1], shift][..], &entities].concat());
        assert_area(&disc, 4.0 * PI);
        assert_on(&disc, [37.0, 5.0, 0.0]);
    }
    // On the shell; on every face; and on the list of edges with every surface.
    for carriers in [&[17][..], &[14, 15, 16], &[3, 4, 5, 10]] {
        let carried =
            |(k, entity): (usize, &&str)| format!("{}{entity}", if carriers.contains(&k) { "0/41:" } else { "" });
        let can: Vec<_> = IGES_CAN.iter().chain([&LIFT]).enumerate().map(carried).collect();
        let can = model(&can.iter().map(String::as_str).collect::<Vec<_>>());
        assert_solid(&can, 200.0 * PI);
        assert_on(&can, [20.0, 0.0, 15.0]);
    }
}

#[test]
fn groups_place_their_members_in_a_subfigure_and_within_each_other() {
    let panels = model(&PANELS);
    assert_area(&panels, 400.0);
    assert_on(&panels, [60.0, 10.0, 7.0]);
    let nested = model(&[SHEET, LIFT, "7/3:402,1,1;", "7/3:402,1,5;"]);
    assert_area(&nested, 100.0);
    assert_on(&nested, [10.0, 10.0, 14.0]);
    // What two groups share is there once, and groups that hold each other end.
    assert_area(&model(&[SHEET, "7/0:402,2,1,5;", "7/0:402,2,1,3;"]), 100.0);
}

#[test]
fn assemblies_and_instances_of_solids_place_them() {
    let placed = model(&[&IGES_CAN[..], &[LIFT, "184,2,37,45,0,41;", "0/41:430,37;"]].concat());
    assert_solid(&placed, 400.0 * PI);
    assert_on(&placed, [20.0, 0.0, 22.0]);
}
