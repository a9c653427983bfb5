//! IGES faces: trimmed and bounded surfaces (144, 143), and the boundary representation (186, 514, 510).

use std::collections::HashMap;

use unknot_nurbs::{Loop, Vec3};

use super::boundary::{Boundary, Lift, Preference};
use super::curves::{path, point, transformation};
use super::file::Entity;
use super::style::Styles;
use super::surfaces::{has_definite_parameters, is_turned_over, parametrisation, surface};
use crate::attributes::Group;
use crate::draft::{Bounds, Draft, DraftFace, Scene, Sense};
use crate::error::{CadError, Result};
use crate::geometry::fit::lift_by;
use crate::geometry::placement::Placement;
use crate::geometry::spline::placed_curve;
use crate::geometry::surface::Surface;
use crate::names::meaningful;
use crate::topology::{Use, reverse};
use crate::trim::lie_flat;

/// Where an entity stands in its body.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    /// What the matrices of the entities that hold it come to.
    placement: Placement,
    group: Option<usize>,
    turned: bool,
    shell: usize,
}

impl Seat {
    pub(super) fn new(placement: Placement, group: Option<usize>) -> Self {
        Self { placement, group, turned: false, shell: 0 }
    }

    /// The seat of what `entity` holds.
    fn inside(self, entity: &Entity) -> Result<Self> {
        Ok(Self { placement: self.placement.after(&transformation(entity)?), ..self })
    }
}

/// A list of vertices or edges, and the bits of the placement under which it is used.
type ListKey = (usize, [u64; 12]);

pub(super) struct BodyReader<'r> {
    pub(super) draft: Draft,
    styles: &'r Styles<'r>,
    vertices: HashMap<ListKey, Vec<(usize, Vec3)>>,
    edges: HashMap<ListKey, Vec<Use>>,
}

impl<'r> BodyReader<'r> {
    pub(super) fn new(draft: Draft, styles: &'r Styles<'r>) -> Self {
        Self { draft, styles, vertices: HashMap::new(), edges: HashMap::new() }
    }

    /// Adds a solid, a shell, a face or a surface. The transformation of a solid is left to the caller.
    pub(super) fn item(&mut self, item: &Entity, seat: Seat, scene: &mut Scene) -> Result<()> {
        let outcome = match item.kind() {
            186 => {
                self.draft.solid = true;
                item.fits(4, item.count(3)?, 2)?;
                let shells = std::iter::once(1).chain((0..item.count(3)?).map(|void| 4 + 2 * void));
                return shells.enumerate().try_for_each(|(shell, k)| {
                    let seat = Seat { turned: item.number(k + 1)? == 0.0, shell, ..seat };
                    self.shell(&item.follow(k)?.must_be(514)?, seat, scene)
                });
            }
            514 => return self.shell(item, seat, scene),
            510 => self.face(item, seat),
            143 | 144 => self.trimmed(item, seat, &mut scene.notes),
            _ => self.bare(item, seat, &mut scene.notes),
        };
        let named =
            |error: CadError| error.needed_by(&item.place(), meaningful(&self.styles.of(item).title()).as_deref());
        scene.or_note(outcome.map_err(named))
    }

    fn shell(&mut self, shell: &Entity, seat: Seat, scene: &mut Scene) -> Result<()> {
        shell.fits(2, shell.count(1)?, 2)?;
        let inner = Seat { group: Some(self.draft.groups.len()), ..seat.inside(shell)? };
        self.draft.groups.push(Group { attributes: self.styles.of(shell), parent: seat.group, is_shell: true });
        for k in (0..shell.count(1)?).map(|face| 2 + 2 * face) {
            let (face, turned) = (shell.follow(k)?.must_be(510)?, shell.number(k + 1)? == 0.0);
            self.item(&face, Seat { turned: seat.turned != turned, ..inner }, scene)?;
        }
        Ok(())
    }

    /// A face with the attributes of `entity`, on all of the surface `geometry`, which `seat` places.
    fn whole(&self, entity: &Entity, geometry: &Entity, surface: &Surface, seat: Seat) -> DraftFace {
        let (mut attributes, mut under) = (self.styles.of(entity), self.styles.of(geometry));
        // Problem files know a bare surface other than a 128 by its label.
        let by_name = matches!(entity.kind(), 128 | 143 | 144 | 510) && !attributes.name.is_empty();
        let name = meaningful(if by_name { &attributes.name } else { &attributes.label });
        // Many exporters blank the surface under a face that is to be seen.
        under.hidden = false;
        attributes = attributes.within(&under);
        let reversed = seat.turned ^ is_turned_over(geometry) ^ seat.placement.mirrors();
        let face = DraftFace::bare(name, entity.place(), surface.clone().placed(&seat.placement));
        DraftFace { attributes, group: seat.group, reversed, shell: seat.shell, ..face }
    }

    fn face(&mut self, face: &Entity, seat: Seat) -> Result<()> {
        let (geometry, seat) = (face.follow(1)?, seat.inside(face)?);
        let edge_loop = |k: usize| self.edge_loop(&face.follow(4 + k)?.must_be(508)?, seat);
        let mut loops: Vec<_> = (0..face.count(2)?).map(edge_loop).collect::<Result<_>>()?;
        if is_turned_over(&geometry) {
            loops.iter_mut().for_each(|uses| reverse(uses));
        }
        let whole = self.whole(face, &geometry, &surface(&geometry, 0)?, seat);
        self.draft.add_face(DraftFace { bounds: Bounds::Edges(loops), sense: Sense::Given, ..whole })
    }

    fn edge_loop(&mut self, one: &Entity, seat: Seat) -> Result<Vec<Use>> {
        let (mut uses, mut k, seat) = (Vec::new(), 2, seat.inside(one)?);
        for _ in 0..one.count(1)? {
            // The other kind of entry is a lone vertex, at a pole.
            if one.count(k)? == 0 {
                let key = (one.count(k + 1)?, seat.placement.bits());
                if !self.edges.contains_key(&key) {
                    let edges = self.edge_list(&one.follow(k + 1)?.must_be(504)?, seat)?;
                    self.edges.insert(key, edges);
                }
                let edge = self.edges[&key].get(one.count(k + 2)?.wrapping_sub(1));
                let edge = edge.ok_or_else(|| one.error(format!("parameter {} names no edge of its list", k + 2)))?;
                uses.push(Use { reversed: one.number(k + 3)? == 0.0, ..*edge });
            }
            k += 5 + 2 * one.count(k + 4)?;
        }
        Ok(uses)
    }

    fn edge_list(&mut self, list: &Entity, seat: Seat) -> Result<Vec<Use>> {
        let seat = seat.inside(list)?;
        let edge = |k: usize| {
            let (start, end) = (self.vertex(list, k + 1, seat)?, self.vertex(list, k + 3, seat)?);
            let (path, same) = (path(&list.follow(k)?)?, self.draft.tolerance().same);
            let curve = path.placed(&seat.placement).and_then(|path| path.edge(start.1, end.1, same));
            self.draft.add_edge(curve.map_err(|error| list.error(error))?, [start.0, end.0], &list.place())
        };
        (0..list.count(1)?).map(|n| 2 + 5 * n).map(edge).collect()
    }

    /// The vertex whose list and number are at `k`.
    fn vertex(&mut self, edges: &Entity, k: usize, seat: Seat) -> Result<(usize, Vec3)> {
        let key = (edges.count(k)?, seat.placement.bits());
        if !self.vertices.contains_key(&key) {
            let list = edges.follow(k)?.must_be(502)?;
            let placement = seat.inside(&list)?.placement;
            let vertex = |n: usize| Ok((self.draft.add_vertex(), placement.apply(point(&list, 2 + 3 * n)?)));
            let vertices = (0..list.count(1)?).map(vertex).collect::<Result<_>>()?;
            self.vertices.insert(key, vertices);
        }
        let vertex = self.vertices[&key].get(edges.count(k + 1)?.wrapping_sub(1)).copied();
        vertex.ok_or_else(|| edges.error(format!("parameter {} names no vertex of its list", k + 1)))
    }

    /// A 143 or a 144.
    fn trimmed(&mut self, entity: &Entity, seat: Seat, notes: &mut Vec<String>) -> Result<()> {
        let (geometry, mut boundaries, sense): (_, Vec<_>, _) = if entity.kind() == 143 {
            let loops = entity.list(3)?.map(|one| Boundary::listed(&one?.must_be(141)?));
            (entity.follow(2)?, loops.collect::<Result<_>>()?, Sense::Unknown)
        } else {
            let (outer, holes) = (entity.optional(4)?, entity.count(3)?);
            let sense = if outer.is_some() { Sense::Unknown } else { Sense::Holes };
            let loops = outer.map(Ok).into_iter().chain((0..holes).map(|k| entity.follow(5 + k)));
            (entity.follow(1)?, loops.map(|one| Boundary::on_surface(&one?)).collect::<Result<_>>()?, sense)
        };
        let (surface, seat) = (surface(&geometry, 0)?, seat.inside(entity)?);
        let lift = parametrisation(&geometry, &surface);
        let lift = lift.as_ref().map(|lift| lift as Lift);
        for boundary in boundaries.iter_mut().filter(|boundary| boundary.has_both()) {
            let definite = has_definite_parameters(&geometry);
            if let Some(taken) = lift.and_then(|lift| self.choose_form(boundary, &surface, lift, definite)) {
                let cause = format!("its curves in (u, v) and in space differ, and those {taken} were taken");
                notes.push(format!("Check the trim: {}.", entity.error(cause)));
            }
        }
        let bounds = self.bounds(entity, boundaries, (&surface, lift), &seat.placement)?;
        self.draft.add_face(DraftFace { bounds, sense, ..self.whole(entity, &geometry, &surface, seat) })
    }

    /// Where the two forms of `boundary` differ, keeps the one that the file prefers, if that can be used. Where they
    /// are not even roughly the same loop, says which was kept.
    fn choose_form(
        &self,
        boundary: &mut Boundary,
        surface: &Surface,
        lift: Lift,
        definite: bool,
    ) -> Option<&'static str> {
        let lifted = boundary.lifted(lift);
        let (tolerance, alike) = (self.draft.tolerance(), boundary.roughly_agree(&lifted));
        let is_usable = |boundary: &Boundary| match surface.as_spline() {
            Some(patch) => definite && lie_flat(patch, &[Loop { curves: boundary.flat.clone() }], tolerance),
            // Exporters disagree on angles, so only the form in space can confirm how they are meant.
            None => definite && (alike || !surface.is_swept()),
        };
        let differs = |boundary: &Boundary| !alike || !boundary.coincide(&lifted, tolerance.same);
        match boundary.preference {
            Preference::Flat if is_usable(boundary) => {
                if surface.as_spline().is_some() || differs(boundary) {
                    boundary.spatial.clear();
                }
                return (!alike).then_some("in (u, v)");
            }
            Preference::Spatial if surface.as_spline().is_some() && differs(boundary) => boundary.flat.clear(),
            _ if !alike => boundary.flat.clear(),
            _ => {}
        }
        (!alike && definite && surface.as_spline().is_some()).then_some("in space")
    }

    /// A surface on its own.
    fn bare(&mut self, entity: &Entity, seat: Seat, notes: &mut Vec<String>) -> Result<()> {
        let surface = surface(entity, 0)?;
        let mut face = self.whole(entity, entity, &surface, seat);
        // Exporters fill in the range carelessly, and other readers pass over it.
        if surface.limits().is_some() {
            face.bounds = Bounds::Drawn(Vec::new());
            let cause = "the stated parameter range of its spline is less than the knots span";
            notes.push(format!("Read whole: {}.", entity.error(cause)));
        }
        if entity.kind() == 108 && entity.entry.form < 0 {
            let cause = "a hole in a plane is not supported: export trimmed surfaces (144)";
            return Err(entity.place().unsupported(cause));
        }
        if let Some(border) = (entity.kind() == 108).then(|| entity.optional(5)).transpose()?.flatten() {
            let boundaries = vec![Boundary::on_surface(&border)?];
            face.bounds = self.bounds(entity, boundaries, (&surface, None), &seat.inside(entity)?.placement)?;
        }
        self.draft.add_face(face)
    }

    /// The curves in (u, v) are taken as they are if the surface is a spline and they close on it; else those in space.
    fn bounds(
        &mut self,
        face: &Entity,
        boundaries: Vec<Boundary>,
        (surface, lift): (&Surface, Option<Lift>),
        placement: &Placement,
    ) -> Result<Bounds> {
        let tolerance = self.draft.tolerance();
        if let Some(patch) = surface.as_spline().filter(|_| boundaries.iter().all(|one| !one.flat.is_empty())) {
            let loops: Vec<_> = boundaries.iter().map(|one| Loop { curves: one.flat.clone() }).collect();
            if lie_flat(patch, &loops, tolerance) {
                return Ok(Bounds::Drawn(loops));
            }
        }
        let edges = |boundary: Boundary| {
            let spatial = match lift.filter(|_| boundary.spatial.is_empty()) {
                Some(lift) => boundary.flat.iter().map(|flat| lift_by(&lift, flat, tolerance.fit)).collect(),
                None => Ok(boundary.spatial),
            };
            let placed = spatial.and_then(|curves| curves.iter().map(|curve| placed_curve(curve, placement)).collect());
            self.draft.add_loop(placed.map_err(|error| face.error(error))?, &face.place())
        };
        boundaries.into_iter().map(edges).collect::<Result<_>>().map(Bounds::Edges)
    }
}
