//! A model as a reader finds it: faces on surfaces of any kind, in bodies that are not yet placed.

use std::collections::BTreeMap;

use unknot_nurbs::{Curve, Loop, Vec3};

use crate::assembly::{Node, Size};
use crate::attributes::{Attributes, Group};
use crate::error::{CadError, Place, Result};
use crate::geometry::spline::retraces;
use crate::geometry::surface::Surface;
use crate::geometry::tolerance::{Tolerance, diagonal};
use crate::limits::MAX_FACES;
use crate::topology::{Edge, Side, Use};

/// What a face that a note explains is counted as.
pub(crate) const UNREAD_FACE: &str = "face, surface or body that could not be read";

/// What a file says about which side of its loops a face lies on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sense {
    /// On the left, seen from the surface's normal. Files do get this wrong.
    Given,
    /// One loop is the outer one, and each may run either way.
    Unknown,
    /// Every loop is a hole in the whole surface.
    Holes,
}

pub(crate) enum Bounds {
    /// Loops of edges in space.
    Edges(Vec<Vec<Use>>),
    /// Loops of curves in the parameters of a spline.
    Drawn(Vec<Loop>),
    /// Such loops, where each curve knows its edge. A body that has these has no face bounded by edges alone.
    Sides(Vec<Vec<Side>>),
}

pub(crate) struct DraftFace {
    /// What problem files call it, if the file gives it a name that says something.
    pub(crate) name: Option<String>,
    pub(crate) attributes: Attributes,
    /// Among the groups of its body.
    pub(crate) group: Option<usize>,
    pub(crate) place: Place,
    pub(crate) surface: Surface,
    pub(crate) bounds: Bounds,
    pub(crate) sense: Sense,
    /// Whether the face's normal is against its surface's.
    pub(crate) reversed: bool,
    pub(crate) shell: usize,
}

impl DraftFace {
    /// All of a surface.
    pub(crate) fn bare(name: Option<String>, place: Place, surface: Surface) -> Self {
        let bounds = Bounds::Drawn(surface.limits().map(Loop::rectangle).into_iter().collect());
        let (attributes, sense) = (Attributes::default(), Sense::Unknown);
        Self { name, attributes, group: None, place, surface, bounds, sense, reversed: false, shell: 0 }
    }

    pub(crate) fn edge_loops(&self) -> &[Vec<Use>] {
        if let Bounds::Edges(loops) = &self.bounds { loops } else { &[] }
    }
}

/// A body, in its own coordinates and unit.
#[derive(Default)]
pub(crate) struct Draft {
    /// What goes before the names of its faces, where they need it.
    pub(crate) name: Option<String>,
    pub(crate) attributes: Attributes,
    pub(crate) groups: Vec<Group>,
    pub(crate) solid: bool,
    /// Millimetres in its unit.
    pub(crate) millimetres: f64,
    /// In millimetres.
    pub(crate) stated_tolerance: f64,
    pub(crate) faces: Vec<DraftFace>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) size: Size,
    vertex_count: usize,
}

impl Draft {
    pub(crate) fn new(millimetres: f64, stated_tolerance: f64) -> Self {
        Self { millimetres, stated_tolerance, ..Self::default() }
    }

    pub(crate) fn tolerance(&self) -> Tolerance {
        Tolerance::new(self.millimetres, self.stated_tolerance)
    }

    pub(crate) fn add_vertex(&mut self) -> usize {
        self.vertex_count += 1;
        self.vertex_count - 1
    }

    pub(crate) fn add_edge(&mut self, curve: Curve, ends: [usize; 2], place: &Place) -> Result<Use> {
        self.size.grow(Size::new(0, curve.points().len()), place)?;
        self.edges.push(Edge { curve, ends });
        Ok(Use { edge: self.edges.len() - 1, reversed: false })
    }

    /// A loop of `curves` that share nothing with other faces. One that retraces another is the same edge: a seam.
    pub(crate) fn add_loop(&mut self, curves: Vec<Curve>, place: &Place) -> Result<Vec<Use>> {
        // Seams come in loops of few curves, and the search for them is quadratic.
        const SEARCHED: usize = 256;
        let (same, first) = (self.tolerance().same, self.edges.len());
        let curves = head_to_tail(curves);
        let corners: Vec<_> = curves.iter().map(|_| self.add_vertex()).collect();
        let mut uses = Vec::new();
        for (k, curve) in curves.into_iter().enumerate() {
            let retraced = |edge: &Edge| retraces(&edge.curve, &curve, same);
            uses.push(match self.edges[first..].iter().take(SEARCHED).position(retraced) {
                Some(earlier) => Use { edge: first + earlier, reversed: true },
                None => self.add_edge(curve, [corners[k], corners[(k + 1) % corners.len()]], place)?,
            });
        }
        Ok(uses)
    }

    pub(crate) fn add_face(&mut self, face: DraftFace) -> Result<()> {
        let border: usize = match &face.bounds {
            Bounds::Edges(loops) => loops.iter().flatten().map(|one| self.edges[one.edge].curve.points().len()).sum(),
            Bounds::Drawn(loops) => loops.iter().flat_map(|one| &one.curves).map(|curve| curve.points().len()).sum(),
            Bounds::Sides(loops) => loops.iter().flatten().map(|side| side.trim.points().len()).sum(),
        };
        self.size.grow(Size::new(1, face.surface.control_points() + border), &face.place)?;
        self.faces.push(face);
        Ok(())
    }
}

/// Turns round those curves of a loop that are listed backwards.
pub(crate) fn head_to_tail(mut curves: Vec<Curve>) -> Vec<Curve> {
    // A curve is turned only if that closes a gap clearly, so that rounding never turns a closed one.
    const CLEARLY: f64 = 10.0;
    let backwards =
        |curve: &Curve, as_listed: f64, turned: f64| as_listed > CLEARLY * turned + 1e-3 * diagonal(curve.bounds());
    if let [first, second, ..] = curves.as_slice() {
        let gap = |point: Vec3| f64::min((second.start() - point).norm(), (second.end() - point).norm());
        if backwards(first, gap(first.end()), gap(first.start())) {
            curves[0] = first.reversed();
        }
    }
    for k in 1..curves.len() {
        let (last, curve) = (curves[k - 1].end(), &curves[k]);
        if backwards(curve, (curve.start() - last).norm(), (curve.end() - last).norm()) {
            curves[k] = curve.reversed();
        }
    }
    curves
}

/// Everything that a reader found.
#[derive(Default)]
pub(crate) struct Scene {
    pub(crate) bodies: Vec<Draft>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) notes: Vec<String>,
    /// How many there are of each thing that the model does not hold, by a noun such as `annotation`. They are listed
    /// when the model is written.
    pub(crate) dropped: BTreeMap<String, usize>,
    /// Millimetres in the file's unit.
    pub(crate) unit: Option<f64>,
    pub(crate) exporter: String,
    size: Size,
}

impl Scene {
    pub(crate) fn new(exporter: String, nodes: Vec<Node>) -> Self {
        Self { nodes, exporter, ..Self::default() }
    }

    /// Records that the model lacks `count` more of `what`.
    pub(crate) fn count_dropped(&mut self, what: &str, count: usize) {
        if count > 0 {
            *self.dropped.entry(what.to_owned()).or_default() += count;
        }
    }

    /// Gives `body` to a node, if it has any face.
    pub(crate) fn add_body(&mut self, node: usize, body: Draft) -> Result<()> {
        if !body.faces.is_empty() {
            self.size.grow(body.size, &self.nodes[node].place)?;
            self.nodes[node].bodies.push(self.bodies.len());
            self.bodies.push(body);
        }
        Ok(())
    }

    /// Notes how many there are of each thing, if there are any.
    pub(crate) fn note_counts(&mut self, heading: &str, counts: BTreeMap<String, usize>) {
        const KINDS_SHOWN: usize = 12;
        let listed: Vec<_> = counts.iter().take(KINDS_SHOWN).map(|(what, count)| format!("{count} × {what}")).collect();
        if !listed.is_empty() {
            let more = if counts.len() > KINDS_SHOWN { ", and more" } else { "" };
            self.notes.push(format!("{heading}: {}{more}.", listed.join(", ")));
        }
    }

    /// Notes the damaged or repeated entities that the faces could do without.
    pub(crate) fn note_skipped(&mut self, faults: Vec<CadError>) {
        const SHOWN: usize = 5;
        self.notes.extend(faults.iter().take(SHOWN).map(|fault| format!("Skipped: {fault}.")));
        if faults.len() > SHOWN {
            self.notes.push(format!("Skipped: {} more, damaged or repeated.", faults.len() - SHOWN));
        }
        self.count_dropped("damaged or repeated entity", faults.len());
    }

    /// Passes on a fault of the file, but only notes something that is not supported.
    pub(crate) fn or_note(&mut self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error) if error.is_unsupported() && self.notes.len() < MAX_FACES => {
                self.notes.push(format!("Not read: {error}."));
                self.count_dropped(UNREAD_FACE, 1);
            }
            other => other?,
        }
        Ok(())
    }
}
