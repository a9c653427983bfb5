//! OBJ and STL: triangles on the trimmed faces, facing out of a solid.

use std::fmt::Write;

use rayon::prelude::*;
use unknot_nurbs::{Face, Vec3};

use crate::geometry::tolerance::{bounds, diagonal};
use crate::sew::Piece;
use crate::units::Unit;

/// How far triangles may stray from a face, as fractions of the size of its body and of its own: the less holds.
const DEVIATION: (f64, f64) = (2e-4, 2e-3);

struct Triangles<'a> {
    name: &'a str,
    points: Vec<Vec3>,
    normals: Vec<Vec3>,
    corners: Vec<[usize; 3]>,
}

fn triangles<'a>(pieces: &'a [Piece]) -> Vec<Triangles<'a>> {
    let of_piece = |piece: &'a Piece| {
        let size = diagonal(bounds(piece.faces.iter().flat_map(|face| face.patch.bounds())));
        let faces = piece.faces.par_iter().zip(&piece.body.outlines);
        faces.map(|(face, outline)| of_face(face, outline.reversed, size)).collect::<Vec<_>>()
    };
    pieces.iter().flat_map(of_piece).collect()
}

fn of_face(face: &Face, reversed: bool, body_size: f64) -> Triangles<'_> {
    let deviation = (DEVIATION.0 * body_size).min(DEVIATION.1 * diagonal(face.patch.bounds()));
    let mesh = face.tessellate(deviation, f64::INFINITY);
    let (points, sign) = (mesh.points(&face.patch), if reversed { -1.0 } else { 1.0 });
    let normals = mesh.uv.iter().map(|&uv| face.patch.normal(uv).unwrap_or(Vec3::z()) * sign).collect();
    let facing = |&[a, b, c]: &[u32; 3]| if reversed { [a, c, b] } else { [a, b, c] }.map(|corner| corner as usize);
    // At a pole, two corners of a triangle are one point.
    let has_area = |corners: &[usize; 3]| {
        (0..3).all(|k| (points[corners[k]] - points[corners[(k + 1) % 3]]).norm() > 1e-6 * deviation)
    };
    let corners = mesh.triangles.iter().map(facing).filter(has_area).collect();
    Triangles { name: &face.name, points, normals, corners }
}

/// A name as one word that cannot end its line, continue it or start a comment.
fn word(name: &str) -> String {
    name.chars().map(|c| if c.is_whitespace() || c.is_control() || matches!(c, '#' | '\\') { '_' } else { c }).collect()
}

/// One group for each face.
pub(crate) fn obj(pieces: &[Piece], unit: &Unit, name: &str) -> Vec<u8> {
    let (mut text, mut first) = (format!("# unit: {}\no {}\n", unit.symbol, word(name)), 1);
    // Writing to a string cannot fail.
    for face in triangles(pieces) {
        let _ = writeln!(text, "g {}", word(face.name));
        for (p, n) in face.points.iter().zip(&face.normals) {
            let _ = writeln!(text, "v {} {} {}\nvn {:.5} {:.5} {:.5}", p.x, p.y, p.z, n.x, n.y, n.z);
        }
        for [a, b, c] in face.corners.iter().map(|corners| corners.map(|corner| corner + first)) {
            let _ = writeln!(text, "f {a}//{a} {b}//{b} {c}//{c}");
        }
        first += face.points.len();
    }
    text.into_bytes()
}

/// The binary form.
pub(crate) fn stl(pieces: &[Piece], unit: &Unit) -> Vec<u8> {
    const HEADER: usize = 80;
    let faces = triangles(pieces);
    let mut bytes = format!("unknot mesh, unit: {}", unit.symbol).into_bytes();
    bytes.resize(HEADER, b' ');
    bytes.extend((faces.iter().map(|face| face.corners.len()).sum::<usize>() as u32).to_le_bytes());
    for [a, b, c] in faces.iter().flat_map(|face| face.corners.iter().map(|corners| corners.map(|k| face.points[k]))) {
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        bytes.extend([normal, a, b, c].iter().flatten().flat_map(|&x| (x as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}
