//! What goes out comes in again as the same model.

use std::f64::consts::PI;

use super::seeds::*;
use super::*;
use crate::Kind;

fn again(model: &Model, format: Format) -> Model {
    read(&written(model, format), format, 1.0).unwrap()
}

/// Moves the control points of each face by a function of the face's number and their place.
fn deformed(model: &Model, to: impl Fn(usize, Vec3) -> Vec3) -> Model {
    let patch = |(k, face): (usize, &Face)| {
        let finer = face.patch.elevated([3, 3]).unwrap().refined([2, 2]).unwrap();
        finer.with_points(finer.points().iter().map(|&point| to(k, point)).collect()).unwrap()
    };
    model.with_patches(model.faces().iter().enumerate().map(patch).collect()).unwrap()
}

#[test]
fn a_solid_goes_out_as_one_with_its_analytic_faces() {
    let back = again(&deformed(&step(&can()), |_, point| point), Format::Step);
    assert_solid(&back, 200.0 * PI);
    assert_eq!(back.solid_count(), 1);
    assert!(back.origins().iter().map(|origin| origin.kind).eq([Kind::Cylinder, Kind::Plane, Kind::Plane]));
    assert!(back.faces().iter().map(|face| &face.name).eq(["Wand", "face2", "face3"]));
}

#[test]
fn edges_follow_the_deformed_faces() {
    let model = deformed(&step(&can()), |_, p| Vec3::new(2.0 * p.x + p.z, p.y, p.z + 0.3 * p.y));
    let back = again(&model, Format::Step);
    assert_eq!((back.solid_count(), back.notes()), (1, &[][..]));
    assert_solid(&back, 400.0 * PI);
    assert_on(&back, [8.0, 5.0, 9.5]);
    assert_area(&again(&model, Format::Iges), model.faces().iter().map(face_area).sum());
}

#[test]
fn faces_that_have_come_apart_go_out_apart() {
    let lid_off = deformed(&step(&can()), |k, point| if k == 2 { point + Vec3::z() } else { point });
    let back = again(&lid_off, Format::Step);
    assert_eq!((back.solid_count(), back.notes()), (0, &[][..]));
    assert_area(&back, 130.0 * PI);
    assert_on(&back, [5.0, 0.0, 9.0]);
}

#[test]
fn trims_names_and_units_survive_both_formats() {
    let mut face = iges(&iges_file(GLOBAL, &WASHER)).faces()[0].clone();
    face.name = "it's 5H,;a\\b".into();
    let models = [Model::from_faces(vec![face.clone()])];
    for format in [Format::Step, Format::Iges] {
        for (millimetres, unit) in [(1.0, "mm"), (10.0, "cm"), (25.4, "in"), (1000.0, "m")] {
            let bytes = write(&models, format, millimetres, "x');\nENDSEC;").unwrap().bytes;
            let back = read(&bytes, format, 1.0).unwrap();
            assert_area(&back, (100.0 - 4.0 * PI) * millimetres * millimetres);
            assert_eq!((back.unit().as_deref(), &back.faces()[0].name), (Some(unit), &face.name));
            assert_eq!(read(&bytes, format, millimetres).unwrap().faces()[0].patch, face.patch);
        }
    }
}

#[test]
fn iges_lines_are_eighty_columns_of_ascii() {
    let bytes = write(&[step(&assembly()), step(&can())], Format::Iges, 1.0, &"ü".repeat(200)).unwrap().bytes;
    assert!(String::from_utf8(bytes).unwrap().lines().all(|line| line.len() == 80 && line.is_ascii()));
}

#[test]
fn obj_has_a_group_for_each_face_and_the_triangles_of_stl() {
    let model = step(&can().replace("Wand", "a #b\\\\"));
    let text = String::from_utf8(written(&model, Format::Obj)).unwrap();
    let lines = |start: &'static str| text.lines().filter_map(move |line| line.strip_prefix(start));
    assert!(lines("g ").eq(["a__b_", "face2", "face3"]));
    assert_eq!(lines("f ").count(), stl_triangles(&model).len());
    // Euler's formula for a closed surface of triangles without handles.
    assert_eq!(2 * lines("v ").count() - lines("f ").count(), 4);
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let with = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            [Format::Step, Format::Iges, Format::Obj, Format::Stl].map(|format| written(&step(&can()), format))
        })
    };
    assert!(with(1) == with(3));
}

#[test]
fn patches_must_match_their_faces() {
    let model = step(&can());
    assert!(model.with_patches(Vec::new()).unwrap_err().to_string().contains("0 patches for 3 faces"));
    let same = vec![model.faces()[1].patch.clone(); 3];
    assert!(model.with_patches(same).unwrap_err().to_string().contains("Wand"));
}
