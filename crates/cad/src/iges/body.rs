//! IGES faces: trimmed and bounded surfaces (144, 143), and the boundary representation (186, 514, 510).

use std::collections::HashMap;

use unknot_nurbs::{Curve, Loop, Vec3};

use super::curves::{path, pieces, point, transformation};
use super::file::Entity;
use super::surfaces::{is_turned_over, parametrisation, spline_length, surface};
use crate::draft::{Bounds, Draft, DraftFace, Scene, Sense};
use crate::error::Result;
use crate::geometry::fit::lift_by;
use crate::geometry::placement::Placement;
use crate::geometry::spline::{placed_curve, samples};
use crate::geometry::surface::Surface;
use crate::geometry::tolerance::{bounds, diagonal};
use crate::names::meaningful;
use crate::topology::{Use, reverse};
use crate::trim::lie_flat;

/// A loop's two forms agree if their boxes differ by less than this fraction of their size.
const AGREEMENT: f64 = 0.05;

/// A loop of a 143 or 144, in either form or both.
#[derive(Default)]
struct Boundary {
    flat: Vec<Curve>,
    spatial: Vec<Curve>,
}

impl Boundary {
    /// A curve on a surface (142).
    fn on_surface(entity: &Entity) -> Result<Self> {
        if entity.kind() != 142 {
            return Ok(Self { flat: Vec::new(), spatial: pieces(entity, 0)? });
        }
        let form = |k: usize| entity.optional(k)?.map_or(Ok(Vec::new()), |curve| pieces(&curve, 0));
        let (flat, placement) = (form(3)?, transformation(entity)?);
        let spatial = form(4)
            .or_else(|error| if error.is_unsupported() && !flat.is_empty() { Ok(Vec::new()) } else { Err(error) })?;
        let spatial = spatial.iter().map(|curve| placed_curve(curve, &placement).map_err(|error| entity.error(error)));
        Ok(Self { flat, spatial: spatial.collect::<Result<_>>()? })
    }

    /// A boundary (141).
    fn listed(entity: &Entity) -> Result<Self> {
        let (mut boundary, mut k) = (Self::default(), 5);
        for _ in 0..entity.count(4)? {
            let spatial = pieces(&entity.follow(k)?, 0)?;
            match entity.count(k + 1)? {
                2 => boundary.spatial.extend(spatial.iter().rev().map(Curve::reversed)),
                _ => boundary.spatial.extend(spatial),
            }
            for flat in entity.list(k + 2)? {
                boundary.flat.extend(pieces(&flat?, 0)?);
            }
            k += 3 + entity.count(k + 2)?;
        }
        Ok(boundary)
    }

    /// Whether there is a form in (u, v), and it is the same loop as the one in space.
    fn is_drawn_on(&self, surface: &Surface) -> bool {
        let points = |curves: &[Curve], map: &dyn Fn(Vec3) -> Vec3| {
            // A straight line in (u, v) can go all the way round a surface.
            let finely = |curve: &Curve| if curve.degree() == 1 { curve.knots().samples(32) } else { samples(curve) };
            bounds(curves.iter().flat_map(|curve| finely(curve).into_iter().map(|t| map(curve.point(t)))))
        };
        let (drawn, given) = (points(&self.flat, &|uv| surface.point(uv)), points(&self.spatial, &|point| point));
        let agree = (0..2).all(|corner| (drawn[corner] - given[corner]).norm() <= AGREEMENT * diagonal(given));
        !self.flat.is_empty() && (self.spatial.is_empty() || agree)
    }
}

pub(super) struct BodyReader {
    pub(super) draft: Draft,
    /// Each by its list and its number there.
    vertices: HashMap<usize, Vec<(usize, Vec3)>>,
    edges: HashMap<usize, Vec<Use>>,
}

impl BodyReader {
    pub(super) fn new(draft: Draft) -> Self {
        Self { draft, vertices: HashMap::new(), edges: HashMap::new() }
    }

    /// Adds a solid, a shell, a face or a surface. The transformation of a solid is left to the caller.
    pub(super) fn item(&mut self, item: &Entity, scene: &mut Scene) -> Result<()> {
        match item.kind() {
            186 => {
                self.draft.solid = true;
                item.fits(4, item.count(3)?, 2)?;
                let shells = std::iter::once(1).chain((0..item.count(3)?).map(|void| 4 + 2 * void));
                shells.enumerate().try_for_each(|(number, k)| {
                    self.shell(&item.follow(k)?.must_be(514)?, item.number(k + 1)? == 0.0, number, scene)
                })
            }
            514 => self.shell(item, false, 0, scene),
            510 => scene.or_note(self.face(item, false, 0)),
            143 | 144 => scene.or_note(self.trimmed(item)),
            _ => {
                let outcome = self.bare(item, &mut scene.notes);
                scene.or_note(outcome)
            }
        }
    }

    fn shell(&mut self, shell: &Entity, reversed: bool, number: usize, scene: &mut Scene) -> Result<()> {
        for k in (0..shell.count(1)?).map(|face| 2 + 2 * face) {
            let (face, turned) = (shell.follow(k)?.must_be(510)?, shell.number(k + 1)? == 0.0);
            scene.or_note(self.face(&face, reversed != turned, number))?;
        }
        Ok(())
    }

    fn face(&mut self, face: &Entity, reversed: bool, shell: usize) -> Result<()> {
        let (geometry, count) = (face.follow(1)?, face.count(2)?);
        let edge_loop = |k: usize| self.edge_loop(&face.follow(4 + k)?.must_be(508)?);
        let mut loops: Vec<_> = (0..count).map(edge_loop).collect::<Result<_>>()?;
        if is_turned_over(&geometry) {
            loops.iter_mut().for_each(|uses| reverse(uses));
        }
        let (name, reversed) = (meaningful(&face.name(3 + count)), reversed != is_turned_over(&geometry));
        let (surface, bounds) = (surface(&geometry, 0)?, Bounds::Edges(loops));
        self.draft.add_face(DraftFace {
            bounds,
            sense: Sense::Given,
            reversed,
            shell,
            ..DraftFace::bare(name, face.place(), surface)
        })
    }

    fn edge_loop(&mut self, one: &Entity) -> Result<Vec<Use>> {
        let (mut uses, mut k) = (Vec::new(), 2);
        for _ in 0..one.count(1)? {
            // The other kind of entry is a lone vertex, at a pole.
            if one.count(k)? == 0 {
                if !self.edges.contains_key(&one.count(k + 1)?) {
                    let edges = self.edge_list(&one.follow(k + 1)?.must_be(504)?)?;
                    self.edges.insert(one.count(k + 1)?, edges);
                }
                let edge = self.edges[&one.count(k + 1)?].get(one.count(k + 2)?.wrapping_sub(1));
                let edge = edge.ok_or_else(|| one.error(format!("parameter {} names no edge of its list", k + 2)))?;
                uses.push(Use { reversed: one.number(k + 3)? == 0.0, ..*edge });
            }
            k += 5 + 2 * one.count(k + 4)?;
        }
        Ok(uses)
    }

    fn edge_list(&mut self, list: &Entity) -> Result<Vec<Use>> {
        let edge = |k: usize| {
            let (start, end) = (self.vertex(list, k + 1)?, self.vertex(list, k + 3)?);
            let curve = path(&list.follow(k)?)?.edge(start.1, end.1, self.draft.tolerance().same);
            self.draft.add_edge(curve.map_err(|error| list.error(error))?, [start.0, end.0], &list.place())
        };
        (0..list.count(1)?).map(|n| 2 + 5 * n).map(edge).collect()
    }

    /// The vertex whose list and number are at `k`.
    fn vertex(&mut self, edges: &Entity, k: usize) -> Result<(usize, Vec3)> {
        let id = edges.count(k)?;
        if !self.vertices.contains_key(&id) {
            let list = edges.follow(k)?.must_be(502)?;
            let vertex = |n: usize| Ok((self.draft.add_vertex(), point(&list, 2 + 3 * n)?));
            let vertices = (0..list.count(1)?).map(vertex).collect::<Result<_>>()?;
            self.vertices.insert(id, vertices);
        }
        let vertex = self.vertices[&id].get(edges.count(k + 1)?.wrapping_sub(1)).copied();
        vertex.ok_or_else(|| edges.error(format!("parameter {} names no vertex of its list", k + 1)))
    }

    /// A 143 or a 144.
    fn trimmed(&mut self, entity: &Entity) -> Result<()> {
        let (geometry, boundaries, sense, own) = match entity.kind() {
            143 => {
                let boundaries =
                    entity.list(3)?.map(|one| Boundary::listed(&one?.must_be(141)?)).collect::<Result<_>>()?;
                (entity.follow(2)?, boundaries, Sense::Unknown, 3 + entity.count(3)?)
            }
            _ => {
                let (outer, holes) = (entity.optional(4)?, entity.count(3)?);
                let sense = if outer.is_some() { Sense::Unknown } else { Sense::Holes };
                let loops = outer.map(Ok).into_iter().chain((0..holes).map(|k| entity.follow(5 + k)));
                (
                    entity.follow(1)?,
                    loops.map(|one| Boundary::on_surface(&one?)).collect::<Result<_>>()?,
                    sense,
                    4 + holes,
                )
            }
        };
        let (surface, placement) = (surface(&geometry, 0)?, transformation(entity)?);
        let bounds = self.bounds(entity, boundaries, (&geometry, &surface), &placement)?;
        let (name, reversed) = (meaningful(&entity.name(own)), is_turned_over(&geometry));
        let surface = surface.placed(&placement);
        self.draft.add_face(DraftFace { bounds, sense, reversed, ..DraftFace::bare(name, entity.place(), surface) })
    }

    /// A surface on its own.
    fn bare(&mut self, entity: &Entity, notes: &mut Vec<String>) -> Result<()> {
        let name =
            if entity.kind() == 128 { entity.name(spline_length(entity)?) } else { entity.entry.label.to_owned() };
        let mut face = DraftFace::bare(meaningful(&name), entity.place(), surface(entity, 0)?);
        face.reversed = is_turned_over(entity);
        // Exporters fill in the range carelessly, and other readers pass over it.
        if face.surface.limits().is_some() {
            face.bounds = Bounds::Drawn(Vec::new());
            notes.push(format!(
                "Read whole: {}.",
                entity.error("its stated parameter range is less than its knots span")
            ));
        }
        if entity.kind() == 108 && entity.entry.form < 0 {
            return Err(entity
                .place()
                .unsupported("a hole in a plane is not supported: export trimmed surfaces (144)"));
        }
        if let Some(border) = (entity.kind() == 108).then(|| entity.optional(5)).transpose()?.flatten() {
            let boundaries = vec![Boundary::on_surface(&border)?];
            face.bounds = self.bounds(entity, boundaries, (entity, &face.surface), &transformation(entity)?)?;
        }
        self.draft.add_face(face)
    }

    /// The curves in (u, v) are taken as they are if the surface is a spline and they are sound; else those in space.
    fn bounds(
        &mut self,
        face: &Entity,
        boundaries: Vec<Boundary>,
        (geometry, surface): (&Entity, &Surface),
        placement: &Placement,
    ) -> Result<Bounds> {
        let tolerance = self.draft.tolerance();
        if let Some(patch) = surface.as_spline().filter(|_| boundaries.iter().all(|one| one.is_drawn_on(surface))) {
            let loops: Vec<_> = boundaries.iter().map(|one| Loop { curves: one.flat.clone() }).collect();
            if lie_flat(patch, &loops, tolerance) {
                return Ok(Bounds::Drawn(loops));
            }
        }
        let edges = |boundary: Boundary| {
            let spatial = match parametrisation(geometry, surface).filter(|_| boundary.spatial.is_empty()) {
                Some(map) => boundary.flat.iter().map(|flat| lift_by(&map, flat, tolerance.fit)).collect(),
                None => Ok(boundary.spatial),
            };
            let placed = spatial.and_then(|curves| curves.iter().map(|curve| placed_curve(curve, placement)).collect());
            self.draft.add_loop(placed.map_err(|error| face.error(error))?, &face.place())
        };
        boundaries.into_iter().map(edges).collect::<Result<_>>().map(Bounds::Edges)
    }
}
