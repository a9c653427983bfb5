//! Tests on files that are made here, of each version of the format.

mod damaged;
mod encode;
mod seeds;

use std::f64::consts::PI;

use unknot_nurbs::{Patch, Vec3};

use self::encode::{Item, filler, object};
use self::seeds::*;
use super::class::Class;
use crate::tests::{assert_area, assert_on, assert_solid, step, written};
use crate::{Format, Kind, Model, read};

/// Rhino 4, an early Rhino 5 with short chunk lengths, and Rhino 5 to 8.
const VERSIONS: [u32; 6] = [4, 5, 50, 60, 70, 80];

fn model(file: File) -> Model {
    read(&file.bytes(), Format::Rhino, 1.0).unwrap()
}

fn only(object: Item) -> Model {
    let model = model(File::new(80).with(object));
    assert_eq!(model.notes(), [""; 0]);
    model
}

fn kinds(model: &Model) -> Vec<Kind> {
    model.origins().iter().map(|origin| origin.kind).collect()
}

fn through_step(model: &Model) -> Model {
    step(&String::from_utf8(written(model, Format::Step)).unwrap())
}

#[test]
fn a_solid_with_seams_holes_and_reversed_faces() {
    for version in VERSIONS {
        let model = model(File::new(version).with(tube()));
        assert_eq!(kinds(&model), [Kind::Cylinder, Kind::Cylinder, Kind::Plane, Kind::Plane]);
        assert_eq!((model.solid_count(), model.exporter(), model.notes()), (1, "Rhinoceros", &[][..]));
        assert_area(&model, 80.0 * PI);
        assert_solid(&model, 64.0 * PI);
        assert_solid(&through_step(&model), 64.0 * PI);
        assert!(model.faces()[2].patch.bounds()[1].x < 5.0, "the plane is not cut down to its face");
    }
}

#[test]
fn a_trim_follows_the_angle_of_a_surface_of_revolution() {
    let model = only(pennant());
    assert_area(&model, 0.4 * PI * 3.0 * 8.0);
    let face = &model.faces()[0];
    let helix = &face.loops()[0].curves[2];
    for t in helix.knots().samples(5) {
        let point = face.patch.point(helix.point(t).xy().into());
        assert!((3.0 * point.y.atan2(point.x) - 0.3 * PI * point.z).abs() < 2e-4, "{point} is off the helix");
    }
}

#[test]
fn separate_solids_and_their_voids_are_told_apart() {
    let model = only(Brep::default().ball(1.0, 2.0, true).ball(0.0, 5.0, false).ball(20.0, 3.0, true).object());
    assert_eq!((model.solid_count(), kinds(&model)), (2, vec![Kind::Sphere; 3]));
    for model in [through_step(&model), model] {
        assert_solid(&model, (125.0 - 8.0 + 27.0) * 4.0 * PI / 3.0);
    }
}

#[test]
fn surfaces_on_their_own() {
    assert_area(&only(sheet()), 6.0);
    let torus = only(revolved(arc([5.0, 0.0, 0.0], true, 1.0, [0.0, 2.0 * PI]), 0.0, false));
    assert_eq!(kinds(&torus), [Kind::Torus]);
    assert_area(&torus, 20.0 * PI * PI);
    let sum = only(summed(quadrant(), arc([0.0; 3], true, 2.0, [0.0, 1.0]), [0.0, 0.0, 7.0]));
    assert_on(&sum, [0.6 + 2.0 * 0.5_f64.cos(), 0.8, 7.0 + 2.0 * 0.5_f64.sin()]);
}

#[test]
fn an_extrusion_with_a_hole_a_mitre_and_caps() {
    let (model, section) = (only(link()), 200.0 + 21.0 * PI);
    let planes: Vec<_> = kinds(&model).iter().map(|&kind| kind == Kind::Plane).collect();
    assert_eq!(planes, [true, false, true, false, false, true, true]);
    assert_area(&model, section * (1.0 + 1.0 / 0.96) + 10.0 * (40.0 + 14.0 * PI));
    assert_on(&model, [12.0, 0.0, 20.0 - 12.0 * 0.28 / 0.96]);
    assert_solid(&through_step(&model), 10.0 * section);
    assert_solid(&model, 10.0 * section);
}

#[test]
fn only_a_closed_profile_with_both_caps_is_a_solid() {
    let corners = [[0.0, 0.0], [3.0, 0.0], [3.0, 4.0], [0.0, 0.0]];
    let of = |corners, caps, transposed| only(extrusion(vec![polyline(corners)], None, caps, transposed));
    assert_solid(&of(&corners, [1, 1], true), 60.0);
    for (model, area) in [(of(&corners, [0, 1], true), 126.0), (of(&corners[..3], [1, 1], false), 70.0)] {
        assert_eq!(model.solid_count(), 0);
        assert_area(&model, area);
    }
}

#[test]
fn a_solid_that_tapers_to_a_cusp_has_a_closed_mesh() {
    // The hole all but touches the rim, so the chords of the two cross.
    for angle in [0.1_f64, 0.7, 2.0, 3.3] {
        let hole = circle([1.9999 * angle.cos(), 1.9999 * angle.sin(), 0.0], 8.0);
        let model = only(extrusion(vec![circle([0.0; 3], 10.0), hole], None, [1, 1], false));
        assert_solid(&model, 360.0 * PI);
        let sheared = |patch: &Patch| patch.with_points(patch.points().iter().map(|p| p + Vec3::z() * p.x).collect());
        let patches = model.faces().iter().map(|face| sheared(&face.patch).unwrap()).collect();
        assert_solid(&model.with_patches(patches).unwrap(), 360.0 * PI);
    }
}

#[test]
fn a_trim_may_pass_the_domain_of_a_plane() {
    let mut brep = Brep::default();
    brep.face(level(0.0), false, vec![vec![(circle([0.0; 3], 12.0), -1, false)]]);
    assert_area(&only(brep.object()), 120.0 * 120.0 * PI);
}

#[test]
fn an_extrusion_may_be_the_surface_of_a_face() {
    let mut brep = Brep::default();
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 0.3]];
    let trims = (0..3).map(|k| (flat_line(corners[k], corners[(k + 1) % 3]), -1, false)).collect();
    brep.face(extrusion(vec![circle([0.0; 3], 2.0)], None, [0, 0], true), false, vec![trims]);
    assert_area(&only(brep.object()), 0.15 * 40.0 * PI);
}

#[test]
fn lengths_are_converted() {
    for (unit, size, name) in [(8, 25.4, Some("in")), (4, 1e3, Some("m")), (11, 2.0, Some("2 mm")), (0, 1.0, None)] {
        let mut file = File::new(70).block(9, "b", &[1], None).styled(sheet(), 8, Style { id: 1, ..Style::default() });
        file.unit = unit;
        let model = model(file.with(shifted(9, 1.0, 10.0)));
        assert_eq!((model.unit().as_deref(), model.notes().len()), (name, usize::from(name.is_none())));
        assert_area(&model, 6.0 * size * size);
        assert_on(&model, [12.0 * size, 3.0 * size, 0.0]);
    }
}

#[test]
fn blocks_are_nested_mirrored_and_stretched() {
    for version in VERSIONS {
        let model = model(assembly(version));
        assert_eq!((model.solid_count(), model.faces()[4].name.as_str()), (4, "bush-2.face1"));
        assert_solid(&model, 6.0 * 64.0 * PI);
        assert_on(&model, [-36.0, 0.0, 4.0]);
        assert!(matches!(model.notes(), [note] if note.contains("`wheel` is kept in `wheel.3dm`")));
        let nodes = &model.source.nodes;
        assert_eq!(nodes.iter().map(|node| &node.attributes.name).collect::<Vec<_>>(), ["", "pair", "bush"]);
        // The colour comes down from the outermost instance.
        assert_eq!(nodes[0].children[0].attributes.colour.as_ref().map(|colour| colour.rgb), Some([0.0, 1.0, 0.0]));
        assert_eq!(model.source.bodies[0].provenance.attributes.colour, None);
    }
}

#[test]
fn names_layers_colours_and_visibility() {
    for version in VERSIONS {
        let file = File::new(version).layer("Body", 0xFF00, true, 0).layer("Guides", 0, false, 0);
        let model = model(
            file.layer("Ribs", 0xFF_0000, true, 2)
                .styled(sheet(), 8, Style { name: "Tür 扉", colour: 0xFF, ..Style::default() })
                .styled(sheet(), 8, Style { layer: 2, ..Style::default() })
                .styled(sheet(), 8, Style { colour: 0xFFFF, colour_source: 1, mode: 1, ..Style::default() })
                .styled(tube(), 0x10, Style { name: "bush", colour_source: 2, ..Style::default() }),
        );
        let names: Vec<_> = model.faces().iter().map(|face| &face.name).take(4).collect();
        assert_eq!(names, ["Tür 扉", "Ribs.face1", "Body.face1", "bush.face1"]);
        let look = |body: usize, face: usize| {
            let own = model.source.bodies[body].provenance.inherited(face);
            (own.colour.as_ref().unwrap().rgb, own.layers[0].name.clone(), own.is_invisible())
        };
        assert_eq!(look(0, 0), ([0.0, 1.0, 0.0], "Body".into(), false));
        assert_eq!(look(1, 0), ([0.0, 0.0, 1.0], "Guides::Ribs".into(), true));
        assert_eq!(look(2, 0), ([1.0, 1.0, 0.0], "Body".into(), true));
        assert_eq!([look(3, 0).0, look(3, 1).0], [[1.0, 0.0, 0.0], [1.0; 3]]);
    }
}

#[test]
fn what_is_no_surface_gets_a_note() {
    let named = |name| Style { name, ..Style::default() };
    let file = || {
        File::new(80)
            .layer("Scans", 0, true, 0)
            .styled(object(Class::Mesh, vec![filler(40)]), 0x20, named(""))
            .styled(object(Class::SubD, vec![filler(40)]), 0x4_0000, named("blob"))
            .styled(quadrant(), 4, named(""))
    };
    let notes = model(file().with(sheet())).notes().join("\n");
    let refusal = read(&file().bytes(), Format::Rhino, 1.0).unwrap_err().to_string();
    for part in ["object 1 on layer `Scans`: it is a mesh", "object 2 `blob`: it is a SubD", "1 × curve"] {
        assert!(notes.contains(part) && refusal.contains(part), "{notes}\n{refusal}");
    }
}

#[test]
fn it_is_not_written() {
    let refusal = crate::write(&[only(sheet())], Format::Rhino, 1.0, "").unwrap_err();
    assert!(refusal.cause().contains("write STEP or IGES"));
}
