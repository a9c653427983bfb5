//! OBJ and STL: triangles on the trimmed faces, facing out of a solid.

mod mend;
mod zip;

use std::collections::HashMap;
use std::fmt::Write;

use rayon::prelude::*;
use unknot_nurbs::{Face, Mesh, Trim, Vec3};

use crate::geometry::Built;
use crate::geometry::tolerance::diagonal;
use crate::sew::{Piece, sew};
use crate::topology::Outline;
use crate::trim::regions::as_loop;
use crate::units::Unit;

/// How far triangles may stray from a face, as fractions of the size of its body and of its own: the less holds.
const DEVIATION: (f64, f64) = (2e-4, 2e-3);
/// No face, however small, is meshed more finely than this fraction of its body.
const FINEST: f64 = 1e-6;

struct Triangles<'a> {
    name: &'a str,
    points: Vec<Vec3>,
    normals: Vec<Vec3>,
    corners: Vec<[usize; 3]>,
    /// The vertices along each side of the face's loops.
    sides: Vec<Vec<usize>>,
}

/// Vertices are `rounded` as the file will hold them, since that can make two of them one.
fn triangles<'a>(pieces: &'a [Piece], rounded: fn(f64) -> f64) -> Built<Vec<Triangles<'a>>> {
    let mut all = Vec::new();
    for piece in pieces {
        let size = diagonal(piece.bounds);
        let faces = piece.faces.par_iter().zip(&piece.body.outlines);
        let mut faces: Vec<_> = faces.map(|(face, outline)| of_face(face, outline, size)).collect();
        let sewn = sew(piece)?;
        zip::zip(&mut faces, &sewn);
        for Triangles { points, corners, .. } in &mut faces {
            // Adding zero leaves no negative zero.
            points.iter_mut().for_each(|point| *point = point.map(|x| rounded(x) + 0.0));
            // At a pole, two corners of a triangle are one point.
            corners.retain(|corners| (0..3).all(|k| points[corners[k]] != points[corners[(k + 1) % 3]]));
        }
        sewn.sheets().iter().filter(|shell| shell.closed).for_each(|shell| mend::mend(&mut faces, &shell.faces));
        all.extend(faces);
    }
    Ok(all)
}

fn of_face<'a>(face: &'a Face, outline: &Outline, body_size: f64) -> Triangles<'a> {
    let deviation = (DEVIATION.0 * body_size).min(DEVIATION.1 * diagonal(face.patch.bounds())).max(FINEST * body_size);
    // The loops are given even for a whole patch, so that there is a vertex wherever two edges meet.
    let trim = Some(Trim { loops: outline.loops.iter().map(|sides| as_loop(sides)).collect() });
    let mesh = Face { name: String::new(), patch: face.patch.clone(), trim }.tessellate(deviation, f64::INFINITY);
    let sign = if outline.reversed { -1.0 } else { 1.0 };
    let facing =
        |&[a, b, c]: &[u32; 3]| if outline.reversed { [a, c, b] } else { [a, b, c] }.map(|corner| corner as usize);
    Triangles {
        name: &face.name,
        points: mesh.points(&face.patch),
        normals: mesh.uv.iter().map(|&uv| face.patch.normal(uv).unwrap_or(Vec3::z()) * sign).collect(),
        corners: mesh.triangles.iter().map(facing).collect(),
        sides: sides(&mesh, outline),
    }
}

/// Cuts each border of the mesh where the sides of its loop end.
fn sides(mesh: &Mesh, outline: &Outline) -> Vec<Vec<usize>> {
    let widths = outline.initial.domain().map(|[from, to]| to - from);
    let mut rows = Vec::new();
    for (k, sides) in outline.loops.iter().enumerate() {
        let mut rest = mesh.borders.get(k).map_or(&[][..], Vec::as_slice);
        for (number, side) in (1..).zip(sides) {
            let end = side.trim.end();
            let off = |at: &usize| {
                (0..2).map(|axis| (mesh.uv[rest[*at] as usize][axis] - end[axis]).abs() / widths[axis]).sum::<f64>()
            };
            let nearest = || (0..rest.len()).min_by(|a, b| off(a).total_cmp(&off(b)));
            let last = if number == sides.len() { rest.len().checked_sub(1) } else { nearest() };
            rows.push(rest.iter().take(last.map_or(0, |last| last + 1)).map(|&vertex| vertex as usize).collect());
            rest = &rest[last.unwrap_or(0)..];
        }
    }
    rows
}

/// A name as one word that cannot end its line, continue it or start a comment.
fn word(name: &str) -> String {
    name.chars().map(|c| if c.is_whitespace() || c.is_control() || matches!(c, '#' | '\\') { '_' } else { c }).collect()
}

/// One group for each face. Faces that meet share their vertices, but not their normals.
pub(crate) fn obj(pieces: &[Piece], unit: &Unit, name: &str) -> Built<Vec<u8>> {
    let mut text = format!("# unit: {}\no {}\n", unit.symbol, word(name));
    let (mut numbers, mut first_normal) = (HashMap::new(), 1);
    // Writing to a string cannot fail.
    for face in triangles(pieces, |x| x)? {
        let _ = writeln!(text, "g {}", word(face.name));
        let mut corners = Vec::new();
        for (k, (p, n)) in face.points.iter().zip(&face.normals).enumerate() {
            let next = numbers.len() + 1;
            let number = *numbers.entry(p.map(f64::to_bits)).or_insert(next);
            if number == next {
                let _ = writeln!(text, "v {} {} {}", p.x, p.y, p.z);
            }
            let _ = writeln!(text, "vn {:.5} {:.5} {:.5}", n.x, n.y, n.z);
            corners.push(format!("{number}//{}", first_normal + k));
        }
        for &[a, b, c] in &face.corners {
            let _ = writeln!(text, "f {} {} {}", corners[a], corners[b], corners[c]);
        }
        first_normal += face.points.len();
    }
    Ok(text.into_bytes())
}

/// The binary form.
pub(crate) fn stl(pieces: &[Piece], unit: &Unit) -> Built<Vec<u8>> {
    const HEADER: usize = 80;
    let faces = triangles(pieces, |x| f64::from(x as f32))?;
    let mut bytes = format!("unknot mesh, unit: {}", unit.symbol).into_bytes();
    bytes.resize(HEADER, b' ');
    bytes.extend((faces.iter().map(|face| face.corners.len()).sum::<usize>() as u32).to_le_bytes());
    for [a, b, c] in faces.iter().flat_map(|face| face.corners.iter().map(|corners| corners.map(|k| face.points[k]))) {
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        bytes.extend([normal, a, b, c].iter().flatten().flat_map(|&x| (x as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    Ok(bytes)
}
