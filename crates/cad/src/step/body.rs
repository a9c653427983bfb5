//! The topology of one body: shells, faces, loops, edges and vertices.

use std::collections::{BTreeSet, HashMap};

use unknot_nurbs::{Curve, Vec3};

use super::file::{Entity, Field};
use super::geometry::{Geometry, point};
use super::style::Styles;
use crate::attributes::{Attributes, Group};
use crate::draft::{Bounds, Draft, DraftFace, Scene, Sense};
use crate::error::{CadError, Result};
use crate::geometry::surface::Surface;
use crate::limits::{MAX_DEPTH, too_deep};
use crate::names::meaningful;
use crate::topology::{Use, reverse};

pub(super) const SOLIDS: [&str; 3] = ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP"];

pub(super) struct BodyReader<'a> {
    pub(super) draft: Draft,
    /// Whether to pass over faces that another body has.
    pub(super) only_new: bool,
    geometry: &'a Geometry,
    styles: &'a Styles,
    scene: &'a mut Scene,
    /// The faces and surfaces met so far in the file.
    met: &'a mut BTreeSet<u64>,
    vertices: HashMap<u64, (usize, Vec3)>,
    /// By their own entity, or by the two points of a polygon's side.
    edges: HashMap<[u64; 2], Use>,
}

/// Follows ORIENTED_FACE and its like, whose last two attributes are the element and its sense, to the element.
fn unwrapped(mut entity: Entity) -> Result<(Entity, bool)> {
    let mut reversed = false;
    for _ in 0..MAX_DEPTH {
        if !entity.kind.starts_with("ORIENTED_") {
            return Ok((entity, reversed));
        }
        reversed ^= !entity.at(entity.len().saturating_sub(1)).flag()?;
        entity = entity.follow(entity.len().saturating_sub(2))?;
    }
    Err(entity.error(too_deep()))
}

/// Where a face stands in its body.
#[derive(Clone, Copy, Default)]
struct Seat {
    turned: bool,
    shell: usize,
    group: Option<usize>,
}

impl<'a> BodyReader<'a> {
    pub(super) fn new(
        draft: Draft,
        (geometry, styles): (&'a Geometry, &'a Styles),
        scene: &'a mut Scene,
        met: &'a mut BTreeSet<u64>,
    ) -> Self {
        Self { draft, only_new: false, geometry, styles, scene, met, vertices: HashMap::new(), edges: HashMap::new() }
    }

    /// Adds a solid, a shell or a set of shells; or a face or a surface, which takes its style from `holders` too.
    pub(super) fn item(&mut self, item: &Entity, holders: &[u64]) -> Result<()> {
        match item.kind.as_str() {
            _ if is_solid(item) => {
                self.draft.solid = true;
                let voids = if item.len() > 2 { item.at(2).each(Ok)? } else { Vec::new() };
                [item.at(1)].into_iter().chain(voids).zip(0..).try_for_each(|(shell, number)| self.shell(shell, number))
            }
            "SHELL_BASED_SURFACE_MODEL" | "FACE_BASED_SURFACE_MODEL" => {
                item.at(1).items()?.try_for_each(|shell| self.shell(shell, 0))
            }
            "OPEN_SHELL" | "CLOSED_SHELL" => self.faces(item, Seat::default()),
            "ADVANCED_FACE" | "FACE_SURFACE" => {
                let outcome = self.face(item, Seat::default(), holders);
                self.settle(item, outcome)
            }
            _ => {
                let outcome = self.surface(item, holders);
                self.settle(item, outcome)
            }
        }
    }

    /// Names `face` in the fault that kept it from being read, and only notes one that is no damage.
    fn settle(&mut self, face: &Entity, outcome: Result<()>) -> Result<()> {
        let named = |error: CadError| error.needed_by(&face.place(), meaningful(&face.at(0).text()).as_deref());
        self.scene.or_note(outcome.map_err(named))
    }

    fn shell(&mut self, listed: Field, number: usize) -> Result<()> {
        let (shell, turned) = match listed.entity().and_then(unwrapped) {
            Ok(found) => found,
            Err(error) => return self.scene.or_note(Err(error)),
        };
        let shell = shell.must_be(&["CLOSED_SHELL", "OPEN_SHELL", "CONNECTED_FACE_SET"])?;
        let (group, attributes) = (self.draft.groups.len(), self.styles.named(&shell, listed.id()));
        self.draft.groups.push(Group { attributes, parent: None, is_shell: true });
        let outcome = self.faces(&shell, Seat { turned, shell: number, group: Some(group) });
        if self.draft.faces.last().is_none_or(|face| face.group != Some(group)) {
            self.draft.groups.pop();
        }
        outcome
    }

    fn faces(&mut self, shell: &Entity, seat: Seat) -> Result<()> {
        for listed in shell.at(1).items()? {
            match listed.entity().and_then(unwrapped) {
                Ok((face, turned)) => {
                    let outcome =
                        self.face(&face, Seat { turned: seat.turned != turned, ..seat }, listed.id().as_slice());
                    self.settle(&face, outcome)?;
                }
                Err(error) => self.scene.or_note(Err(error))?,
            }
        }
        Ok(())
    }

    fn face(&mut self, face: &Entity, Seat { turned, shell, group }: Seat, holders: &[u64]) -> Result<()> {
        if !self.met.insert(face.id) && self.only_new {
            return Ok(());
        }
        match face.kind.as_str() {
            "ADVANCED_FACE" | "FACE_SURFACE" => {}
            "FACE" | "SUBFACE" => return Err(face.place().unsupported("the face has no surface")),
            _ => return Err(face.error("it is used where a face is needed")),
        }
        let (geometry, along_normal) = (face.follow(2)?, face.at(3).flag()?);
        self.met.insert(geometry.id);
        let surface = self.geometry.surface(&geometry, 0)?;
        let mut loops = Vec::new();
        for bound in face.at(1).items()? {
            let bound = bound.entity()?.must_be(&["FACE_BOUND", "FACE_OUTER_BOUND"])?;
            let mut uses = self.edge_loop(&bound.follow(1)?)?;
            if bound.at(2).flag()? != along_normal {
                reverse(&mut uses);
            }
            loops.push(uses);
        }
        let attributes = self.styles.named(face, [geometry.id].iter().chain(holders).copied());
        let (bounds, reversed) = (Bounds::Edges(loops), along_normal == turned);
        self.draft.add_face(DraftFace {
            bounds,
            sense: Sense::Given,
            reversed,
            shell,
            group,
            ..bare(face, attributes, surface)
        })
    }

    /// A surface that is no face: whole, or bounded by curves.
    fn surface(&mut self, entity: &Entity, holders: &[u64]) -> Result<()> {
        let surface = self.geometry.surface(entity, 0)?;
        let mut face = bare(entity, self.styles.named(entity, holders.iter().copied()), surface);
        if entity.is("CURVE_BOUNDED_SURFACE") {
            let boundary =
                |curve: Field| self.draft.add_loop(self.geometry.segments(&curve.entity()?, 0)?, &face.place);
            face.bounds = Bounds::Edges(entity.at(2).each(boundary)?);
            face.sense = if entity.at(3).word() == "T" { Sense::Holes } else { Sense::Unknown };
        }
        self.draft.add_face(face)
    }

    fn edge_loop(&mut self, one: &Entity) -> Result<Vec<Use>> {
        match one.kind.as_str() {
            "VERTEX_LOOP" => Ok(Vec::new()),
            "EDGE_LOOP" => one.at(1).each(|edge| self.edge(edge.entity()?)),
            "POLY_LOOP" => {
                let corners = one.at(1).each(Ok)?;
                (0..corners.len()).map(|k| self.side([corners[k], corners[(k + 1) % corners.len()]], one)).collect()
            }
            _ => Err(one.error("it is used where a loop is needed")),
        }
    }

    fn edge(&mut self, edge: Entity) -> Result<Use> {
        let (edge, reversed) = unwrapped(edge)?;
        let edge = edge.must_be(&["EDGE_CURVE"])?;
        if !self.edges.contains_key(&[edge.id; 2]) {
            let mut vertex = |k: usize| {
                let vertex = edge.follow(k)?.must_be(&["VERTEX_POINT"])?;
                self.vertex(vertex.id, vertex.at(1))
            };
            let (start, end) = (vertex(1)?, vertex(2)?);
            let (path, forward) = (self.geometry.path(&edge.follow(3)?, 0)?, edge.at(4).flag()?);
            edge.spend(path.control_points())?;
            self.scene.count_dropped("name of an edge", meaningful(&edge.at(0).text()).iter().len());
            let (from, to) = if forward { (start.1, end.1) } else { (end.1, start.1) };
            let curve = path.edge(from, to, self.geometry.tolerance.same).map_err(|error| edge.error(error))?;
            let curve = if forward { curve } else { curve.reversed() };
            self.edges.insert([edge.id; 2], self.draft.add_edge(curve, [start.0, end.0], &edge.place())?);
        }
        Ok(Use { reversed, ..self.edges[&[edge.id; 2]] })
    }

    fn side(&mut self, corners: [Field; 2], polygon: &Entity) -> Result<Use> {
        let [a, b] = corners.map(|corner| corner.id().unwrap_or_default());
        if let Some(other) = self.edges.get(&[b, a]) {
            return Ok(other.flipped());
        }
        let (start, end) = (self.vertex(a, corners[0])?, self.vertex(b, corners[1])?);
        let line = Curve::line(start.1, end.1).map_err(|error| polygon.error(error))?;
        let side = self.draft.add_edge(line, [start.0, end.0], &polygon.place())?;
        self.edges.insert([a, b], side);
        Ok(side)
    }

    fn vertex(&mut self, id: u64, place: Field) -> Result<(usize, Vec3)> {
        if !self.vertices.contains_key(&id) {
            self.vertices.insert(id, (self.draft.add_vertex(), point(place)?));
        }
        Ok(self.vertices[&id])
    }
}

fn bare(entity: &Entity, attributes: Attributes, surface: Surface) -> DraftFace {
    let name = meaningful(&attributes.name);
    DraftFace { attributes, ..DraftFace::bare(name, entity.place(), surface) }
}

pub(super) fn is_solid(item: &Entity) -> bool {
    SOLIDS.iter().any(|kind| item.is(kind))
}
