//! Writes the boundary representation of one body: its solid or its shells, with their faces, edges and vertices.

use std::collections::BTreeMap;

use unknot_nurbs::Vec3;

use super::emit::{Data, Id, flag, list};
use super::exact::{Written, surface};
use super::presentation::Presentation;
use super::tear::mended;
use super::text::quote;
use crate::attributes::Attributes;
use crate::geometry::Built;
use crate::geometry::spline::over;
use crate::losses::Losses;
use crate::names::meaningful;
use crate::sew::{Piece, Sewn, Shell, sew};
use crate::topology::Use;

/// The items of a product's shape.
#[derive(Default)]
pub(super) struct Items {
    pub(super) solids: Vec<Id>,
    pub(super) sheets: Vec<Id>,
    /// The surfaces of faces that have shrunk to a point, and so have no edge.
    pub(super) bare: Vec<Id>,
}

pub(super) struct BrepWriter<'a> {
    pub(super) data: &'a mut Data,
    pub(super) presentation: &'a mut Presentation,
    pub(super) losses: &'a mut Losses,
    /// The context of curves in (u, v).
    pub(super) flat: Id,
}

impl BrepWriter<'_> {
    pub(super) fn body(&mut self, piece: &Piece, items: &mut Items) -> Built<()> {
        let mended = mended(piece)?;
        self.losses.add("face on a torn spline, now in pieces", mended.as_ref().map_or(0, |mended| mended.1));
        let piece = mended.as_ref().map_or(piece, |mended| &mended.0);
        let sewn = sew(piece)?;
        let faces = self.faces(piece, &sewn)?;
        items.bare.extend(faces.iter().zip(&sewn.loops).filter(|(_, loops)| loops.is_empty()).map(|(&id, _)| id));
        if let Some(shells) = sewn.solid(piece) {
            items.solids.push(self.solid(piece, &shells, &faces));
            return Ok(());
        }
        self.losses.add("solid that is not closed, now open shells", piece.body.solid.into());
        // A named group of faces becomes a body of that name.
        let (provenance, mut models) = (&piece.body.provenance, BTreeMap::<_, Vec<_>>::new());
        let is_named = |&group: &usize| {
            !provenance.groups[group].is_shell && meaningful(&provenance.groups[group].attributes.title()).is_some()
        };
        for shell in sewn.sheets() {
            let group = provenance.groups_of(piece.body.outlines[shell.faces[0]].source).find(is_named);
            models.entry(group).or_default().push(self.shell(piece, &shell, &faces));
        }
        let named = (0..provenance.groups.len()).filter(is_named);
        self.losses.add("name of a group of groups", named.filter(|&group| !models.contains_key(&Some(group))).count());
        for (group, shells) in models {
            let name = quote(&group.map_or(&piece.attributes, |group| &provenance.groups[group].attributes).title());
            let model = self.data.add(format!("SHELL_BASED_SURFACE_MODEL({name},{})", list(shells)));
            self.presentation.shape(self.data, model, &piece.attributes);
            items.sheets.push(model);
        }
        Ok(())
    }

    /// One that has no edge is only its surface.
    fn faces(&mut self, piece: &Piece, sewn: &Sewn) -> Built<Vec<Id>> {
        let data = &mut *self.data;
        let surfaces = (0..piece.faces.len()).map(|face| surface(data, piece, face)).collect::<Built<Vec<_>>>()?;
        let (edges, mut faces) = (edges(data, piece, sewn, &surfaces, self.flat)?, Vec::new());
        for (k, (loops, outline)) in sewn.loops.iter().zip(&piece.body.outlines).enumerate() {
            // The faces of a void are written facing out of it, and its shell is turned over.
            let forward = outline.reversed == (outline.shell > 0);
            let mut bounds = Vec::new();
            for uses in loops {
                let oriented =
                    |one: &Use| data.add(format!("ORIENTED_EDGE('',*,*,{},{})", edges[one.edge], flag(!one.reversed)));
                let oriented = list(uses.iter().map(oriented));
                let (one, kind) =
                    (data.add(format!("EDGE_LOOP('',{oriented})")), if bounds.is_empty() { "OUTER_" } else { "" });
                bounds.push(data.add(format!("FACE_{kind}BOUND('',{one},{})", flag(forward))));
            }
            let (name, &Written { id, opposed, .. }) = (quote(&piece.faces[k].name), &surfaces[k]);
            let face = format!("ADVANCED_FACE({name},{},{id},{})", list(bounds), flag(forward != opposed));
            let face = if loops.is_empty() { id } else { data.add(face) };
            self.presentation.shape(data, face, &face_attributes(piece, outline.source));
            faces.push(face);
        }
        Ok(faces)
    }

    fn shell(&mut self, piece: &Piece, shell: &Shell, faces: &[Id]) -> Id {
        let attributes = piece.body.provenance.shell_of(piece.body.outlines[shell.faces[0]].source);
        let (kind, name) = (if shell.closed { "CLOSED" } else { "OPEN" }, quote(&attributes.title()));
        let id = self.data.add(format!("{kind}_SHELL({name},{})", list(shell.faces.iter().map(|&face| faces[face]))));
        self.presentation.shape(self.data, id, &attributes);
        id
    }

    fn solid(&mut self, piece: &Piece, shells: &[Shell], faces: &[Id]) -> Id {
        let shells: Vec<_> = shells.iter().map(|one| self.shell(piece, one, faces)).collect();
        let void = |shell: &Id| self.data.add(format!("ORIENTED_CLOSED_SHELL('',*,{shell},.F.)"));
        let (voids, name): (Vec<_>, _) = (shells[1..].iter().map(void).collect(), quote(&piece.attributes.title()));
        let id = self.data.add(if voids.is_empty() {
            format!("MANIFOLD_SOLID_BREP({name},{})", shells[0])
        } else {
            format!("BREP_WITH_VOIDS({name},{},{})", shells[0], list(voids))
        });
        self.presentation.shape(self.data, id, &piece.attributes);
        id
    }
}

/// A face's own attributes, with those of its groups. Its shell and its body have theirs.
fn face_attributes(piece: &Piece, source: usize) -> Attributes {
    let provenance = &piece.body.provenance;
    let groups = || provenance.groups_of(source).map(|group| &provenance.groups[group]);
    let own = provenance.faces.get(source).map(|face| face.attributes.clone()).unwrap_or_default();
    if groups().all(|group| group.is_shell) {
        own
    } else {
        groups().map(|group| &group.attributes).fold(own, Attributes::within)
    }
}

/// Writes the vertices and edges of a piece. An edge that also has a curve in the parameters of a surface
/// stays a spline so that the two run over the same range.
fn edges(data: &mut Data, piece: &Piece, sewn: &Sewn, surfaces: &[Written], flat: Id) -> Built<Vec<Id>> {
    let vertex = |&point: &Vec3| {
        let point = data.point(point, 3);
        data.add(format!("VERTEX_POINT('',{point})"))
    };
    let vertices: Vec<_> = sewn.vertices.iter().map(vertex).collect();
    let mut edges = Vec::new();
    for (edge, users) in sewn.edges.iter().zip(&sewn.users) {
        let mut on_faces = Vec::new();
        for user in users {
            let trim = if user.reversed { user.trim.reversed() } else { user.trim.clone().into_owned() };
            let Some(trim) = surfaces[user.face].pcurve(&trim).filter(|_| on_faces.len() < 2) else { continue };
            let trim = data.curve(&over(&trim?, edge.curve.domain())?, 2)?;
            let definition = data.add(format!("DEFINITIONAL_REPRESENTATION('',({trim}),{flat})"));
            on_faces.push(data.add(format!("PCURVE('',{},{definition})", surfaces[user.face].id)));
        }
        let curve = if on_faces.is_empty() {
            data.edge(&edge.curve, piece.tolerance.within(edge.curve.bounds()).unchanged())?
        } else {
            let kind = if matches!(users.as_slice(), [a, b] if a.face == b.face) { "SEAM" } else { "SURFACE" };
            let curve = data.curve(&edge.curve, 3)?;
            data.add(format!("{kind}_CURVE('',{curve},{},.CURVE_3D.)", list(on_faces)))
        };
        let [start, end] = edge.ends.map(|vertex| vertices[vertex]);
        edges.push(data.add(format!("EDGE_CURVE('',{start},{end},{curve},.T.)")));
    }
    Ok(edges)
}
