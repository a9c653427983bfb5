//! A model on its way out: its edges laid on the faces as they now are, and shared wherever the faces still meet.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use unknot_nurbs::{Curve, Face, Patch, Vec3};

use crate::attributes::Attributes;
use crate::geometry::Built;
use crate::geometry::fit::{lift, stations};
use crate::geometry::placement::Placement;
use crate::geometry::spline::{along, constant_axis, nearest, point_on, retraces};
use crate::geometry::tolerance::{Tolerance, bounds, diagonal};
use crate::groups;
use crate::model::{Kind, Model};
use crate::pinch::drawn_back;
use crate::topology::{Body, Edge, Outline, Side, Use};
use crate::trim::{SEAM_GAP, outline_of};

/// Faces have come apart if their gap has grown by this many tolerances: 0.1 mm, as a rule.
const TORN: f64 = 100.0;
/// How many places of an edge are tried for a gap.
const GAP_PROBES: usize = 24;

/// A body with its faces as they now are.
pub(crate) struct Piece<'a> {
    pub(crate) body: Cow<'a, Body>,
    pub(crate) faces: Cow<'a, [Face]>,
    /// The body's own, with what it inherits from its part.
    pub(crate) attributes: Attributes,
    pub(crate) bounds: [Vec3; 2],
    pub(crate) tolerance: Tolerance,
}

/// The bodies in the world, for a format that has no parts and cannot hide a face; and how many faces are left out as
/// hidden. A solid is left out whole or not at all, and nothing is if all is hidden.
pub(crate) fn visible_pieces(models: &[Model], millimetres_per_unit: f64) -> Built<(Vec<Piece<'_>>, usize)> {
    let mut pieces = Vec::new();
    for model in models.iter().filter(|model| !model.faces.is_empty()) {
        if model.source.bodies.is_empty() {
            pieces.push(loose_piece(Cow::Borrowed(&model.faces), millimetres_per_unit)?);
        }
        for body in model.source.bodies.iter().filter(|body| !body.faces.is_empty()) {
            let faces = Cow::Borrowed(&model.faces[body.faces.clone()]);
            pieces.push(Piece::new(Cow::Borrowed(body), faces, millimetres_per_unit));
        }
    }
    let shown: Vec<_> = pieces.iter().map(|piece| shown(&piece.body)).collect();
    if !shown.iter().flatten().any(|&shown| shown) {
        return Ok((pieces, 0));
    }
    for (piece, shown) in pieces.iter_mut().zip(&shown).filter(|(_, shown)| shown.contains(&false)) {
        let (mut faces, mut outlines) = (shown.iter(), shown.iter());
        piece.faces.to_mut().retain(|_| faces.next() == Some(&true));
        piece.body.to_mut().outlines.retain(|_| outlines.next() == Some(&true));
    }
    pieces.retain(|piece| !piece.faces.is_empty());
    Ok((pieces, shown.iter().flatten().filter(|&&shown| !shown).count()))
}

fn shown(body: &Body) -> Vec<bool> {
    let is_shown = |outline: &Outline| !body.hidden && !body.provenance.inherited(outline.source).is_invisible();
    let shown: Vec<_> = body.outlines.iter().map(is_shown).collect();
    if body.solid { vec![shown.contains(&true); shown.len()] } else { shown }
}

/// Faces that come from no file, as one body.
pub(crate) fn loose_piece(faces: Cow<[Face]>, millimetres_per_unit: f64) -> Built<Piece> {
    let body = loose(&faces, Tolerance::new(millimetres_per_unit, 0.0))?;
    Ok(Piece::new(Cow::Owned(body), faces, millimetres_per_unit))
}

fn loose(faces: &[Face], tolerance: Tolerance) -> Built<Body> {
    let outline = |(source, face): (usize, &Face)| {
        Ok(Outline {
            loops: outline_of(face, tolerance)?,
            kind: Kind::BSpline,
            reversed: false,
            shell: 0,
            source,
            initial: face.patch.clone(),
        })
    };
    let outlines = faces.iter().enumerate().map(outline).collect::<Built<_>>()?;
    Ok(Body {
        name: String::new(),
        provenance: Arc::default(),
        placement: Placement::identity(),
        hidden: false,
        solid: false,
        faces: 0..faces.len(),
        outlines,
        edges: Vec::new(),
        stated_tolerance: 0.0,
    })
}

/// A side of a face that runs along an edge.
#[derive(Clone)]
pub(crate) struct User<'a> {
    pub(crate) face: usize,
    /// Owned if it was drawn back from a pinch.
    pub(crate) trim: Cow<'a, Curve>,
    pub(crate) reversed: bool,
    /// Its number among all the sides of the piece.
    pub(crate) side: usize,
}

/// The boundary representation of a piece. Sides that have no length, at poles, have no edge.
pub(crate) struct Sewn<'a> {
    pub(crate) vertices: Vec<Vec3>,
    pub(crate) edges: Vec<Edge>,
    /// For each edge.
    pub(crate) users: Vec<Vec<User<'a>>>,
    /// For each face.
    pub(crate) loops: Vec<Vec<Vec<Use>>>,
}

pub(crate) struct Shell {
    pub(crate) faces: Vec<usize>,
    pub(crate) closed: bool,
}

/// An edge without its vertices.
struct Joint<'a> {
    curve: Curve,
    users: Vec<User<'a>>,
    /// Those that the file gave it.
    ends: Option<[usize; 2]>,
}

pub(crate) fn sew<'a>(piece: &'a Piece) -> Built<Sewn<'a>> {
    let (mut users, mut free) = (vec![Vec::new(); piece.body.edges.len()], Vec::new());
    let sides = piece
        .body
        .outlines
        .iter()
        .enumerate()
        .flat_map(|(face, outline)| outline.sides().map(move |side| (face, side)));
    for (side, (face, Side { trim, edge })) in sides.enumerate() {
        let user = User { face, trim: Cow::Borrowed(trim), reversed: edge.is_some_and(|one| one.reversed), side };
        edge.map_or(&mut free, |one| &mut users[one.edge]).push(user);
    }
    let followed = piece.body.edges.par_iter().zip(&mut users).map(|(edge, users)| follow(piece, edge, users));
    let (mut joints, mut whole) = (Vec::new(), true);
    for ((curve, users), edge) in followed.collect::<Built<Vec<_>>>()?.into_iter().zip(users).zip(&piece.body.edges) {
        match curve {
            Some(curve) => joints.push(Joint { curve, users, ends: Some(edge.ends) }),
            None => {
                whole &= users.is_empty();
                free.extend(users.into_iter().map(|user| User { reversed: false, ..user }));
            }
        }
    }
    // Faces that have come apart no longer share their corners either.
    joints.iter_mut().for_each(|joint| joint.ends = joint.ends.filter(|_| whole));
    joints.extend(own_edges(piece, &free)?);
    Ok(connect(piece, joints))
}

/// The curve of an edge on the faces as they are, or `None` if it is not used or they have come apart there.
fn follow(piece: &Piece, edge: &Edge, users: &mut [User]) -> Built<Option<Curve>> {
    let patches = |user: &User| (&piece.body.outlines[user.face].initial, &piece.faces[user.face].patch);
    let mut moved = false;
    for (user, (before, now)) in users.iter().map(|user| (user, patches(user))).filter(|(_, (a, b))| a != b) {
        let moves = |&place: &Vec3| (point_on(before, place) - point_on(now, place)).norm() > piece.tolerance.fit;
        moved = moved || stations(now, &user.trim)?.iter().any(moves);
    }
    if !moved {
        return Ok((!users.is_empty()).then(|| edge.curve.clone()));
    }
    for user in users.iter_mut() {
        if let Some(trim) = drawn_back(&piece.body.outlines[user.face], &user.trim, piece.tolerance.same) {
            user.trim = Cow::Owned(trim);
        }
    }
    // The edge must be exact where it is close to another, and can be along a parameter line.
    let rank = |user: &&User| (matches!(user.trim, Cow::Borrowed(_)), constant_axis(&user.trim).is_none());
    let Some(leader) = users.iter().min_by_key(rank) else { return Ok(None) };
    let curve = lift(patches(leader).1, &leader.trim, piece.tolerance.fit)?;
    let gap = |curve: &Curve, patch: &Patch, place: Vec3| {
        let point = point_on(patch, place);
        (curve.point(nearest(curve, point)) - point).norm()
    };
    for user in users.iter().filter(|user| user.side != leader.side) {
        let (before, now) = patches(user);
        let opens = |place: Vec3| {
            let beyond = gap(&curve, now, place) - TORN * piece.tolerance.same;
            beyond > 0.0 && beyond > 2.0 * gap(&edge.curve, before, place)
        };
        if (0..=GAP_PROBES).any(|k| opens(along(&user.trim, k as f64 / GAP_PROBES as f64))) {
            return Ok(None);
        }
    }
    Ok(Some(if leader.reversed { curve.reversed() } else { curve }))
}

/// Edges for the sides that have none. Two on opposite borders of a closed patch share one.
fn own_edges<'a>(piece: &Piece, free: &[User<'a>]) -> Built<Vec<Joint<'a>>> {
    let curves = free.par_iter().map(|user| piece.curve_of(user.face, &user.trim)).collect::<Built<Vec<_>>>()?;
    let (mut joints, mut borders): (Vec<Joint>, BTreeMap<_, Vec<usize>>) = (Vec::new(), BTreeMap::new());
    for (user, curve) in free.iter().zip(curves) {
        let Some(curve) = curve else { continue };
        let patch = &piece.faces[user.face].patch;
        let border =
            |axis: usize| Some((axis, patch.domain()[axis].iter().position(|&end| end == user.trim.start()[axis])?));
        if let Some((axis, end)) = constant_axis(&user.trim).and_then(border) {
            // A sliver is not closed, however near its borders are.
            let mut inside = along(&user.trim, 0.5);
            inside[axis] = patch.domain()[axis][0].midpoint(patch.domain()[axis][1]);
            let width = (point_on(patch, inside) - point_on(patch, along(&user.trim, 0.5))).norm();
            let reach = (SEAM_GAP * piece.tolerance.same).min(width / 10.0);
            let source = piece.body.outlines[user.face].source;
            let matches = |&&k: &&usize| joints[k].users.len() == 1 && retraces(&joints[k].curve, &curve, reach);
            if let Some(&k) = borders.get(&(source, axis, 1 - end)).and_then(|opposite| opposite.iter().find(matches)) {
                joints[k].users.push(User { reversed: true, ..user.clone() });
                continue;
            }
            borders.entry((source, axis, end)).or_default().push(joints.len());
        }
        joints.push(Joint { curve, users: vec![user.clone()], ends: None });
    }
    Ok(joints)
}

impl<'a> Piece<'a> {
    pub(crate) fn new(body: Cow<'a, Body>, faces: Cow<'a, [Face]>, millimetres_per_unit: f64) -> Self {
        let bounds = bounds(faces.iter().flat_map(|face| face.patch.bounds()));
        let tolerance = body.tolerance(millimetres_per_unit).within(bounds);
        Self { attributes: body.provenance.attributes.clone(), body, faces, bounds, tolerance }
    }

    /// The curve in space of a side of a face, or `None` if it has no length.
    pub(crate) fn curve_of(&self, face: usize, trim: &Curve) -> Built<Option<Curve>> {
        let patch = &self.faces[face].patch;
        let tolerance = self.tolerance.within(patch.bounds());
        Ok(Some(lift(patch, trim, tolerance.fit)?).filter(|curve| diagonal(curve.bounds()) > 2.0 * tolerance.same))
    }
}

/// Gives the joints their vertices: one wherever an edge follows another in a loop, or the file had one.
fn connect<'a>(piece: &Piece, joints: Vec<Joint<'a>>) -> Sewn<'a> {
    let mut uses = vec![None; piece.body.outlines.iter().map(|outline| outline.sides().count()).sum()];
    let (mut links, mut named) = (Vec::new(), BTreeMap::new());
    for (edge, joint) in joints.iter().enumerate() {
        joint.users.iter().for_each(|user| uses[user.side] = Some(Use { edge, reversed: user.reversed }));
        for (vertex, end) in joint.ends.into_iter().flatten().zip(2 * edge..) {
            links.push([end, *named.entry(vertex).or_insert(end)]);
        }
    }
    let mut uses = uses.into_iter();
    let mut of_face = |outline: &Outline| {
        let loops = outline.loops.iter().map(|sides| uses.by_ref().take(sides.len()).flatten().collect::<Vec<_>>());
        loops.filter(|uses| !uses.is_empty()).collect::<Vec<_>>()
    };
    let loops: Vec<_> = piece.body.outlines.iter().map(&mut of_face).collect();
    for uses in loops.iter().flatten() {
        for (one, next) in uses.iter().zip(uses.iter().cycle().skip(1)) {
            links.push([2 * one.edge + usize::from(!one.reversed), 2 * next.edge + usize::from(next.reversed)]);
        }
    }
    let (numbers, mut sums) = (groups::numbered(2 * joints.len(), links), Vec::new());
    for (&vertex, point) in numbers.iter().zip(joints.iter().flat_map(|joint| [joint.curve.start(), joint.curve.end()]))
    {
        sums.resize(sums.len().max(vertex + 1), (Vec3::zeros(), 0.0));
        sums[vertex] = (sums[vertex].0 + point, sums[vertex].1 + 1.0);
    }
    let edge = |(joint, ends): (Joint<'a>, &[usize; 2])| (Edge { curve: joint.curve, ends: *ends }, joint.users);
    let (edges, users) = joints.into_iter().zip(numbers.as_chunks().0).map(edge).unzip();
    Sewn { vertices: sums.into_iter().map(|(sum, count)| sum / count).collect(), edges, users, loops }
}

impl Sewn<'_> {
    fn shells(&self, shell_of: impl Iterator<Item = usize>) -> Vec<Shell> {
        let mut shells: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        let bounded = shell_of.enumerate().filter(|&(face, _)| !self.loops[face].is_empty());
        bounded.for_each(|(face, shell)| shells.entry(shell).or_default().push(face));
        let shared =
            |&face: &usize| self.loops[face].iter().flatten().all(|one| self.users[one.edge].len().is_multiple_of(2));
        shells.into_values().map(|faces| Shell { closed: faces.iter().all(shared), faces }).collect()
    }

    /// The outer shell and then the voids, if the piece was a solid and still is one.
    pub(crate) fn solid(&self, piece: &Piece) -> Option<Vec<Shell>> {
        let shells = self.shells(piece.body.outlines.iter().map(|outline| outline.shell));
        (piece.body.solid && !shells.is_empty() && shells.iter().all(|shell| shell.closed)).then_some(shells)
    }

    /// The sets of faces that edges connect.
    pub(crate) fn sheets(&self) -> Vec<Shell> {
        let links = self.users.iter().flat_map(|users| users.windows(2)).map(|pair| [pair[0].face, pair[1].face]);
        self.shells(groups::numbered(self.loops.len(), links).into_iter())
    }
}
