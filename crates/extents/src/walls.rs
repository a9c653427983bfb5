//! What lies behind a place, by casting rays at a mesh of the faces; and where one shape passes through itself.

use std::sync::Arc;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};
use unknot_nurbs::{Face, Mesh, Patch, Vec3};

use crate::{Model, Place};

/// A mesh strays from its face by about this share of the model's size, and has no side longer than the second share.
const MESH: [f64; 2] = [1e-3, 0.1];

/// Two places of a mesh that were under so many times its deviation apart are the same material, or joined at a seam.
const SAME_MATERIAL: f64 = 3.0;

/// The far side of a wall is within 45° of parallel to the near one. Anything steeper is a face that runs into it.
const FACING_COSINE: f64 = std::f64::consts::FRAC_1_SQRT_2;

/// Newton steps from a hit on the mesh to one on the surface.
const STEPS: usize = 4;

/// Shares of a triangle and sines of angles under this are rounding: the root of the machine epsilon.
const HAIR: f64 = 1.5e-8;

type Triangle = GeomWithData<Rectangle<[f64; 3]>, (usize, usize)>;

/// A shape's faces as triangles, to be shot at.
#[derive(Debug)]
pub struct Walls {
    model: Arc<Model>,
    meshes: Vec<Mesh>,
    points: Vec<Vec<Vec3>>,
    tree: RTree<Triangle>,
}

/// A point of a face's mesh, as a weighted mean of vertices.
struct Blend<const N: usize> {
    face: usize,
    corners: [usize; N],
    shares: [f64; N],
}

/// The boxes that a segment passes through.
struct Segment(Vec3, Vec3);

impl SelectionFunction<Triangle> for Segment {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 3]>) -> bool {
        let slab = |(enter, leave): (f64, f64), axis: usize| {
            let [a, b] = [bounds.lower()[axis], bounds.upper()[axis]].map(|side| (side - self.0[axis]) / self.1[axis]);
            if a.is_nan() || b.is_nan() { (enter, leave) } else { (enter.max(a.min(b)), leave.min(a.max(b))) }
        };
        let (enter, leave) = (0..3).fold((0.0, 1.0), slab);
        enter <= leave
    }

    fn should_unpack_leaf(&self, leaf: &Triangle) -> bool {
        self.should_unpack_parent(&AABB::from_corners(leaf.geom().lower(), leaf.geom().upper()))
    }
}

impl Walls {
    /// Of the model as it is, or with its faces deformed to `patches`.
    pub fn new(model: &Arc<Model>, patches: Option<&[Patch]>) -> Self {
        Self::among(model, patches, &vec![true; model.faces.len()])
    }

    /// The same, of only the faces that are `wanted`.
    pub fn among(model: &Arc<Model>, patches: Option<&[Patch]>, wanted: &[bool]) -> Self {
        let meshed = |(index, face): (usize, &Face)| {
            if !wanted[index] {
                return (Vec::new(), Mesh::default());
            }
            let moved = patches.map(|patches| Face {
                patch: patches[index].clone(),
                name: String::new(),
                trim: face.trim.clone(),
            });
            let face = moved.as_ref().unwrap_or(face);
            let mesh = face.tessellate(MESH[0] * model.size, MESH[1] * model.size);
            (mesh.points(&face.patch), mesh)
        };
        let (points, meshes): (Vec<Vec<Vec3>>, Vec<Mesh>) = model.faces.par_iter().enumerate().map(meshed).unzip();
        let triangles = meshes.iter().zip(&points).enumerate().flat_map(|(face, (mesh, points))| {
            mesh.triangles.iter().enumerate().map(move |(index, corners)| {
                let [a, b, c] = corners.map(|corner| points[corner as usize]);
                Triangle::new(
                    Rectangle::from_corners(a.inf(&b).inf(&c).into(), a.sup(&b).sup(&c).into()),
                    (face, index),
                )
            })
        });
        Self { tree: RTree::bulk_load(triangles.collect()), model: model.clone(), meshes, points }
    }

    /// Where the segment from `start` along `way` passes through the mesh, each with its share of the way (Möller and
    /// Trumbore, Journal of Graphics Tools 2, 1997).
    fn hits(&self, start: Vec3, way: Vec3) -> impl Iterator<Item = (f64, Blend<3>)> + '_ {
        self.tree.locate_with_selection_function(Segment(start, way)).filter_map(move |triangle| {
            let (face, corners) = (
                triangle.data.0,
                self.meshes[triangle.data.0].triangles[triangle.data.1].map(|corner| corner as usize),
            );
            let [a, b, c] = corners.map(|corner| self.points[face][corner]);
            let (across, from) = (way.cross(&(c - a)), start - a);
            let (volume, other) = (across.dot(&(b - a)), from.cross(&(b - a)));
            let [u, v, t] = [from.dot(&across), way.dot(&other), (c - a).dot(&other)].map(|each| each / volume);
            // A segment in the triangle's plane passes through nothing. A hair's overlap keeps a ray from slipping between two.
            let is_across = volume.abs() > HAIR * way.norm() * (b - a).norm() * (c - a).norm();
            let is_inside = u.min(v).min(1.0 - u - v) >= -HAIR && (0.0..=1.0).contains(&t);
            (is_across && is_inside).then_some((t, Blend { face, corners, shares: [1.0 - u - v, u, v] }))
        })
    }

    fn place<const N: usize>(&self, blend: &Blend<N>) -> Place {
        let along =
            |axis: usize| (0..N).map(|k| self.meshes[blend.face].uv[blend.corners[k]][axis] * blend.shares[k]).sum();
        Place { face: blend.face, uv: [along(0), along(1)] }
    }

    /// Where a point of the mesh is when its vertices are put back on the model.
    fn origin<const N: usize>(&self, blend: &Blend<N>) -> Vec3 {
        let (patch, uv) = (&self.model.faces[blend.face].patch, &self.meshes[blend.face].uv);
        (0..N).map(|k| patch.point(uv[blend.corners[k]]) * blend.shares[k]).sum()
    }

    /// The far side of the wall at a place of the model as it is: inwards of a solid, and else on the nearer side.
    pub fn behind(&self, place: Place) -> Option<Place> {
        let model = &self.model;
        let (point, normal, slack) = (model.point(place), model.normal(place)?, SAME_MATERIAL * MESH[0] * model.size);
        let sides = [-1.0, 1.0].into_iter().take(if model.shells().is_closed[place.face] { 1 } else { 2 });
        let hits = sides.flat_map(|side| {
            let way = normal * side;
            self.hits(point - way * slack, way * (model.size + slack)).map(move |hit| (way, self.place(&hit.1)))
        });
        let far = hits.filter_map(|(way, Place { face, mut uv })| {
            let patch = &model.faces[face].patch;
            for _ in 0..STEPS {
                let d = patch.derivatives(uv);
                let (off, volume) = (point - d.point, d.du.cross(&d.dv).dot(&way));
                uv = patch
                    .clamp([uv[0] + off.cross(&d.dv).dot(&way) / volume, uv[1] + d.du.cross(&off).dot(&way) / volume]);
            }
            let depth = (patch.point(uv) - point).dot(&way);
            (depth > model.gap).then(|| {
                (depth, Place { face, uv }, patch.normal(uv).is_some_and(|own| own.dot(&way).abs() >= FACING_COSINE))
            })
        });
        far.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|nearest| nearest.2).map(|nearest| nearest.1)
    }

    /// The vertices of a face's mesh.
    pub fn vertices(&self, face: usize) -> impl ParallelIterator<Item = Place> + '_ {
        self.meshes[face].uv.par_iter().map(move |&uv| Place { face, uv })
    }

    /// Two places that were apart on the model and now meet, of which the first is on the given face.
    pub fn crossing(&self, face: usize) -> Option<[Place; 2]> {
        let (mesh, points, apart) = (&self.meshes[face], &self.points[face], SAME_MATERIAL * MESH[0] * self.model.size);
        let sides =
            mesh.triangles.par_iter().flat_map_iter(|&[a, b, c]| [[a, b], [b, c], [c, a]]).filter(|[a, b]| a < b);
        sides.map(|ends| ends.map(|end| end as usize)).find_map_first(|[a, b]| {
            let own = |t: f64| Blend { face, corners: [a, b], shares: [1.0 - t, t] };
            // The triangles round its ends meet it there.
            let inner =
                self.hits(points[a], points[b] - points[a]).filter(|hit| hit.0.min(1.0 - hit.0) > f64::EPSILON.cbrt());
            let met = inner
                .map(|(t, other)| (own(t), other))
                .find(|(own, other)| (self.origin(own) - self.origin(other)).norm() > apart);
            met.map(|(own, other)| [self.place(&own), self.place(&other)])
        })
    }
}
