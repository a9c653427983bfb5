//! Tests through the public interface, on small files whose shapes are known in closed form.

mod damaged;
mod forms;
mod iges;
mod kept;
mod seeds;
mod skipped;
mod step;
mod styled;
mod written;

use unknot_nurbs::{Face, Vec3};

use crate::{Format, Model, read, write};

pub(crate) fn step(text: &str) -> Model {
    read(text.as_bytes(), Format::Step, 1.0).unwrap()
}

fn iges(text: &str) -> Model {
    read(text.as_bytes(), Format::Iges, 1.0).unwrap()
}

pub(crate) fn written(model: &Model, format: Format) -> Vec<u8> {
    write(std::slice::from_ref(model), format, 1.0, "test").unwrap().bytes
}

fn face_area(face: &Face) -> f64 {
    let [low, high] = face.patch.bounds();
    let mesh = face.tessellate(1e-4 * (high - low).norm(), f64::INFINITY);
    let points = mesh.points(&face.patch);
    let area = |[a, b, c]: [Vec3; 3]| (b - a).cross(&(c - a)).norm() / 2.0;
    mesh.triangles.iter().map(|corners| area(corners.map(|corner| points[corner as usize]))).sum()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    // A mesh falls short of a curved face by about its deviation over the radius.
    assert!((found - expected).abs() <= 3e-3 * expected.abs(), "{found} is not {expected}");
}

#[track_caller]
pub(crate) fn assert_area(model: &Model, expected: f64) {
    assert_near(model.faces().iter().map(face_area).sum(), expected);
}

#[track_caller]
pub(crate) fn assert_on(model: &Model, point: [f64; 3]) {
    let off = model.faces().iter().map(|face| face.closest(point.into()).distance).fold(f64::MAX, f64::min);
    assert!(off < 1e-6, "{point:?} is {off} from the model");
}

fn stl_triangles(model: &Model) -> Vec<[Vec3; 3]> {
    let bytes = written(model, Format::Stl);
    let triangle = |record: &[u8]| {
        let numbers: Vec<_> = record.as_chunks().0.iter().map(|&word| f64::from(f32::from_le_bytes(word))).collect();
        [3, 6, 9].map(|k| Vec3::from_row_slice(&numbers[k..k + 3]))
    };
    bytes[84..].chunks(50).map(triangle).collect()
}

/// The mesh is closed, faces outwards, and holds this volume.
#[track_caller]
pub(crate) fn assert_solid(model: &Model, volume: f64) {
    let triangles = stl_triangles(model);
    let key = |point: Vec3| <[f64; 3]>::from(point).map(|x| (x + 0.0).to_bits());
    let sides = |way: usize| {
        let mut sides: Vec<_> =
            triangles.iter().flat_map(|t| (0..3).map(move |k| [key(t[k]), key(t[(k + way) % 3])])).collect();
        sides.sort_unstable();
        sides
    };
    assert!(sides(1) == sides(2), "the mesh is not closed");
    assert!(sides(1).is_sorted_by(|a, b| a < b), "more than two triangles share a side");
    assert_near(triangles.iter().map(|[a, b, c]| a.dot(&b.cross(c)) / 6.0).sum(), volume);
}
