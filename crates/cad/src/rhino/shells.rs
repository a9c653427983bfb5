//! The faces of one object, and the bodies that they make. Rhino keeps separate solids and their voids in one list.

use std::collections::HashMap;

use unknot_nurbs::{Curve, Face, Trim, Vec3};

use super::surface::Support;
use crate::assembly::Size;
use crate::draft::{Bounds, Draft, DraftFace};
use crate::error::{Place, Result};
use crate::geometry::tolerance::{Tolerance, bounds, diagonal};
use crate::groups;
use crate::topology::{Edge, Side};
use crate::trim::regions::as_loop;

/// The fraction of a face's size to which it is meshed, to tell a void from a solid.
const ROUGHLY: f64 = 1e-3;

pub(super) struct Faces {
    /// The object.
    place: Place,
    millimetres: f64,
    stated_tolerance: f64,
    faces: Vec<DraftFace>,
    /// Their ends are any numbers that tell vertices apart.
    edges: Vec<Edge>,
    vertex_count: usize,
    size: Size,
}

/// Faces that edges connect.
#[derive(Default)]
struct Shell {
    faces: Vec<DraftFace>,
    open: bool,
}

impl Faces {
    /// For an object in a unit of `millimetres`, in a file that states a tolerance in millimetres.
    pub(super) fn new(place: Place, millimetres: f64, stated_tolerance: f64) -> Self {
        let (faces, edges, size) = Default::default();
        Self { place, millimetres, stated_tolerance, faces, edges, vertex_count: 0, size }
    }

    pub(super) fn tolerance(&self) -> Tolerance {
        Tolerance::new(self.millimetres, self.stated_tolerance)
    }

    pub(super) fn count(&self) -> usize {
        self.faces.len()
    }

    pub(super) fn place_of(&self, face: usize) -> Place {
        Place::binary(format!("{}, face {}", self.place.entity, face + 1))
    }

    /// Two vertices, for an object that numbers none itself.
    pub(super) fn new_vertices(&mut self) -> [usize; 2] {
        self.vertex_count += 2;
        [self.vertex_count - 2, self.vertex_count - 1]
    }

    /// The number of the new edge, or none if it has no length.
    pub(super) fn add_edge(&mut self, curve: Curve, ends: [usize; 2]) -> Result<Option<usize>> {
        let [low, high] = curve.bounds();
        if (high - low).norm() <= self.tolerance().within([Vec3::zeros(), low.abs().sup(&high.abs())]).fit {
            return Ok(None);
        }
        self.size.grow(Size::new(0, curve.points().len()), &self.place)?;
        self.edges.push(Edge { curve, ends });
        Ok(Some(self.edges.len() - 1))
    }

    /// Counts a side against the limits, before its face is whole.
    pub(super) fn counted(&mut self, side: Side) -> Result<Side> {
        let edge = side.edge.map_or(0, |one| self.edges[one.edge].curve.points().len());
        self.size.grow(Size::new(0, side.trim.points().len().max(edge)), &self.place).map(|()| side)
    }

    /// Adds the object's face number `index`, which is all of `support` if it has no `loops`.
    pub(super) fn add_face(
        &mut self,
        index: usize,
        support: &Support,
        loops: Vec<Vec<Side>>,
        reversed: bool,
    ) -> Result<&mut DraftFace> {
        let (place, trims) = (self.place_of(index), loops.iter().flatten().map(|side| &side.trim));
        let surface = support.surface(trims, self.tolerance());
        let surface = surface.map_err(|error| place.unsupported(format!("it has no area ({error})")))?;
        self.size.grow(Size::new(1, surface.control_points()), &place)?;
        let (bounds, reversed) = (Bounds::Sides(loops), reversed != support.transposed);
        Ok(self.faces.push_mut(DraftFace { bounds, reversed, ..DraftFace::bare(None, place, surface) }))
    }

    /// A solid for each closed shell, with the voids in it; then all the open shells as one body.
    pub(super) fn bodies(mut self) -> Result<Vec<Draft>> {
        let (open, closed): (Vec<_>, Vec<_>) = self.shells().into_iter().partition(|shell| shell.open);
        let sheets: Vec<_> = open.into_iter().flat_map(|shell| shell.faces).collect();
        let solids = with_voids(closed).into_iter().map(|faces| (faces, true));
        let bodies = solids.chain((!sheets.is_empty()).then_some((sheets, false)));
        bodies.map(|(faces, solid)| self.body(faces, solid)).collect()
    }

    fn shells(&mut self) -> Vec<Shell> {
        let mut users = vec![Vec::new(); self.edges.len()];
        for (k, face) in self.faces.iter().enumerate() {
            loops(face).iter().flatten().filter_map(|side| side.edge).for_each(|one| users[one.edge].push(k));
        }
        let links = users.iter().flat_map(|faces| faces.windows(2)).map(|pair| [pair[0], pair[1]]);
        let (numbers, mut shells) = (groups::numbered(self.faces.len(), links), Vec::new());
        for (face, number) in self.faces.drain(..).zip(numbers) {
            shells.resize_with(shells.len().max(number + 1), Shell::default);
            let mut edges = loops(&face).iter().flatten().filter_map(|side| side.edge).peekable();
            shells[number].open |= edges.peek().is_none() || edges.any(|one| users[one.edge].len() != 2);
            shells[number].faces.push(face);
        }
        shells
    }

    /// A body of `faces`, with just the edges that they use.
    fn body(&self, faces: Vec<DraftFace>, solid: bool) -> Result<Draft> {
        let mut draft = Draft::new(self.millimetres, self.stated_tolerance);
        let (mut edges, mut vertices) = (HashMap::new(), HashMap::new());
        draft.solid = solid;
        for mut face in faces {
            let Bounds::Sides(loops) = &mut face.bounds else { continue };
            for one in loops.iter_mut().flatten().filter_map(|side| side.edge.as_mut()) {
                let next = draft.edges.len();
                let Edge { curve, ends } = &self.edges[one.edge];
                one.edge = *edges.entry(one.edge).or_insert(next);
                if one.edge == next {
                    let ends = ends.map(|end| *vertices.entry(end).or_insert_with(|| draft.add_vertex()));
                    draft.add_edge(curve.clone(), ends, &self.place)?;
                }
            }
            draft.add_face(face)?;
        }
        Ok(draft)
    }
}

fn loops(face: &DraftFace) -> &[Vec<Side>] {
    if let Bounds::Sides(loops) = &face.bounds { loops } else { &[] }
}

/// The faces of each solid. A shell that faces inwards is a void of the smallest solid whose box holds it.
fn with_voids(shells: Vec<Shell>) -> Vec<Vec<DraftFace>> {
    if shells.len() < 2 {
        return shells.into_iter().map(|shell| shell.faces).collect();
    }
    let measures: Vec<_> = shells.iter().map(volume_and_box).collect();
    let mut solids: Vec<_> = shells.into_iter().map(|shell| shell.faces).collect();
    for (k, (volume, [low, high])) in measures.iter().enumerate().filter(|(_, measure)| measure.0 < 0.0) {
        let holds = |&other: &usize| {
            let (larger, [from, to]) = &measures[other];
            *larger > -volume && from <= low && high <= to
        };
        match (0..solids.len()).filter(holds).min_by(|&a, &b| measures[a].0.total_cmp(&measures[b].0)) {
            Some(solid) => {
                let shell = solids[solid].last().map_or(0, |face| face.shell) + 1;
                let void = std::mem::take(&mut solids[k]);
                solids[solid].extend(void.into_iter().map(|face| DraftFace { shell, ..face }));
            }
            None => solids[k].iter_mut().for_each(|face| face.reversed ^= true),
        }
    }
    solids.retain(|faces| !faces.is_empty());
    solids
}

/// The volume of a shell, which is negative if it faces inwards, and the box round it.
fn volume_and_box(shell: &Shell) -> (f64, [Vec3; 2]) {
    let (mut volume, mut corners, mut apex) = (0.0, Vec::new(), None);
    for (face, patch) in shell.faces.iter().filter_map(|face| Some((face, face.surface.as_spline()?))) {
        let trim = Some(Trim { loops: loops(face).iter().map(|sides| as_loop(sides)).collect() });
        let trimmed = Face { name: String::new(), patch: patch.clone(), trim };
        let mesh = trimmed.tessellate(ROUGHLY * diagonal(patch.bounds()), f64::INFINITY);
        let points = mesh.points(patch);
        let Some(&first) = points.first() else { continue };
        let apex = *apex.get_or_insert(first);
        let cone = |[a, b, c]: [Vec3; 3]| a.dot(&b.cross(&c)) / if face.reversed { -6.0 } else { 6.0 };
        volume += mesh.triangles.iter().map(|corners| cone(corners.map(|k| points[k as usize] - apex))).sum::<f64>();
        corners.extend(bounds(points));
    }
    (volume, bounds(corners))
}
