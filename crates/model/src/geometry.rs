//! The model that constraints act on: its nets, seams and named points. It is built once, and knows no constraint.

use std::cell::LazyCell;
use std::sync::{Arc, OnceLock};

use unknot_findings::words::Ruler;
use unknot_findings::{Objective, Warning};
use unknot_linalg::Sparse;
use unknot_nurbs::{Face, NurbsError, Patch, Vec3};
use unknot_seams::{Demands, Nets, Seam};

use crate::confine::Confinement;
use crate::fixed::Rules;
use crate::mistake::Fault;
use crate::nodes::Joint;
use crate::points::anchor;
use crate::reference::References;
use crate::{Anchor, Draft, Extent, Mistake, Nodes, Point, Sampling, Section, Site, Surface};

/// The most pieces that `refine` may cut a knot span into.
pub const MOST_REFINEMENT: usize = 256;

/// The most control points of all surfaces together, after `refine`: some tens of times the largest panels.
pub const MOST_CONTROL_POINTS: usize = 1_000_000;

/// The surfaces, points and `fixed` of a draft, checked. If there were mistakes, it holds stand-ins.
#[derive(Clone, Debug)]
pub(crate) struct Stated {
    /// The surfaces after `refine`, which `fixed` counts its rows in.
    pub faces: Vec<Face>,
    pub rules: Rules,
    pub anchors: Vec<Anchor>,
    /// Where each named point is on the initial shape.
    pub places: Vec<Vec3>,
    pub references: References,
    /// The curves, and then the regions.
    pub extents: Vec<Option<Arc<Extent>>>,
    pub warnings: Vec<Warning>,
    pub confinement: Option<Confinement>,
}

/// A stated model, with the freedom that its seams and `fixed` leave it.
#[derive(Debug)]
pub(crate) struct Geometry {
    pub stated: Stated,
    pub seams: Vec<Seam>,
    /// The surfaces, refined further where a seam needs it; none if no seam does.
    pub refined: Option<Vec<Face>>,
    pub nodes: Nodes,
    /// The stations of each curve and region, to suit those nets.
    pub samplings: Vec<Sampling>,
    pub objective: Objective,
    /// The length that the objective is measured against.
    pub radius: f64,
    /// Its matrix for each surface, and for all their handles, once they are needed.
    pub stiffnesses: Vec<OnceLock<Sparse>>,
    pub whole_stiffness: OnceLock<(Sparse, Vec<usize>)>,
    /// For each surface, the size of the sheet that it is part of.
    pub sheet_radii: OnceLock<Vec<f64>>,
}

impl Stated {
    pub fn new(draft: &Draft, mistakes: &mut Vec<Mistake>) -> Self {
        let (faces, mut warnings) = (refine(&draft.surfaces, mistakes), Vec::new());
        let ruler = Ruler { units: draft.units, tolerance: draft.tolerance };
        let anchors = anchor(&draft.points, &faces, ruler, mistakes, &mut warnings);
        let rules = Rules::new(draft, &faces, mistakes);
        let place = |(point, anchor): (&Point, &Option<Anchor>)| match (anchor, &point.site) {
            (Some(Anchor::Surface(surface, uv)), _) => faces[*surface].patch.point(*uv),
            (_, Site::Joint { at, .. }) => *at,
            _ => Vec3::zeros(),
        };
        let places = draft.points.iter().zip(&anchors).map(place).collect();
        let anchors = anchors.into_iter().map(|anchor| anchor.unwrap_or(Anchor::LOST)).collect();
        let references = References::new(draft, mistakes);
        let extents = crate::selection::extents(draft, &references, mistakes);
        Self { faces, rules, anchors, places, references, extents, warnings, confinement: None }
    }

    /// The stations of its curves and regions, to suit `nets`.
    pub fn samplings(&self, nets: &[Face]) -> Vec<Sampling> {
        let patches = LazyCell::new(|| Arc::from_iter(nets.iter().map(|face| face.patch.clone())));
        self.extents.iter().flatten().map(|extent| Sampling::on(extent.clone(), Arc::clone(&patches))).collect()
    }
}

impl Geometry {
    /// Finds the seams of a draft without mistakes, and holds them.
    pub fn new(draft: &Draft, stated: Stated) -> Self {
        let mut seams =
            if draft.keep_seams { unknot_seams::find(&stated.faces, draft.tolerance.length) } else { Vec::new() };
        if draft.keep_curvature {
            let size = unknot_seams::size(&stated.faces);
            seams.iter_mut().for_each(|seam| seam.keep_curvature(&stated.faces, size));
        }
        Self::holding(draft, stated, seams, None)
    }

    /// The same seams, on nets that hold them through moves as long as `reach`.
    pub fn refined_for(&self, draft: &Draft, reach: f64) -> Self {
        Self::holding(draft, self.stated.clone(), self.seams.clone(), Some(reach))
    }

    fn holding(draft: &Draft, stated: Stated, seams: Vec<Seam>, reach: Option<f64>) -> Self {
        let Stated { faces, rules, anchors, .. } = &stated;
        let fixed = |surface: usize, patch: &Patch| {
            let mut held = vec![draft.surfaces[surface].held; patch.points().len()];
            let (is_auto, own) =
                (draft.surfaces[surface].auto, rules.of_surface(surface).map(|rule| &draft.fixed[rule]));
            own.for_each(|rule| rule.mark(&faces[surface], patch, is_auto, &mut held));
            if let Some(confinement) = stated.confinement.as_ref().filter(|_| is_auto) {
                confinement.mark(surface, &faces[surface], patch, &seams, &mut held);
            }
            held
        };
        let on_surface =
            |anchor: &Anchor| if let Anchor::Surface(surface, uv) = *anchor { Some((surface, uv)) } else { None };
        let demands = Demands {
            fixed: &fixed,
            tolerance: draft.tolerance.length,
            nets: if draft.surfaces.iter().any(|surface| surface.imported) { Nets::Imported } else { Nets::Chosen },
            cells: crate::auto::lattice_cells(draft),
            reach: reach.unwrap_or(0.0),
            thorough: reach.is_some(),
            points: &anchors.iter().filter_map(on_surface).collect::<Vec<_>>(),
        };
        let held = unknot_seams::hold(faces, &seams, demands);
        let changed = faces.iter().zip(&held.patches).any(|(face, patch)| face.patch != *patch);
        let with_patch =
            |(face, patch): (&Face, Patch)| Face { name: face.name.clone(), patch, trim: face.trim.clone() };
        let refined: Option<Vec<Face>> = changed.then(|| faces.iter().zip(held.patches).map(with_patch).collect());
        let joints = draft.points.iter().zip(&rules.by_point).filter_map(|(point, pins)| match point.site {
            Site::Joint { at, planar } => Some(Joint { at, planar, fixed: !pins.is_empty() }),
            _ => None,
        });
        let nets = refined.as_deref().unwrap_or(faces);
        let nodes = Nodes::new(nets, held.moves, held.handles, &joints.collect::<Vec<_>>());
        let samplings = stated.samplings(nets);
        let (objective, radius, stiffnesses) = (draft.objective, nodes.radius(), vec![OnceLock::new(); nets.len()]);
        Self {
            stated,
            seams,
            refined,
            nodes,
            samplings,
            objective,
            radius,
            stiffnesses,
            whole_stiffness: OnceLock::new(),
            sheet_radii: OnceLock::new(),
        }
    }

    /// Each surface's patch at `x`, which has one entry for each unknown.
    pub fn patches(&self, x: &[f64]) -> Result<Vec<Patch>, NurbsError> {
        let moved = |(surface, face): (usize, &Face)| {
            face.patch.with_points(self.nodes.of_surface(surface).map(|node| self.nodes.place_at(node, x)).collect())
        };
        self.faces().iter().enumerate().map(moved).collect()
    }

    /// The initial surfaces, with the nets whose control points are the nodes.
    pub fn faces(&self) -> &[Face] {
        self.refined.as_ref().unwrap_or(&self.stated.faces)
    }
}

/// Each surface after its `refine`; one with a mistake stays as it is.
fn refine(surfaces: &[Surface], mistakes: &mut Vec<Mistake>) -> Vec<Face> {
    let mut total = 0;
    let mut refined = |surface: &Surface| {
        let patch = &surface.face.patch;
        Fault::unless_bounded("control_points", patch.points().iter().flatten())?;
        if surface.refine.iter().any(|pieces| !(1..=MOST_REFINEMENT).contains(pieces)) {
            return Err(Fault::new(
                "refine",
                format!("`refine` must be two whole numbers from 1 to {MOST_REFINEMENT}"),
            ));
        }
        let rows =
            |axis: usize| patch.counts()[axis] + (patch.knots(axis).breaks().len() - 1) * (surface.refine[axis] - 1);
        let count = if surface.auto { patch.points().len() } else { rows(0).saturating_mul(rows(1)) };
        if count > MOST_CONTROL_POINTS - total {
            return Err(Fault::new(
                "refine",
                format!("its {count} control points take the model past the limit of {MOST_CONTROL_POINTS}"),
            ));
        }
        total += count;
        if surface.refine == [1, 1] || surface.auto {
            return Ok(patch.clone());
        }
        patch.refined(surface.refine).map_err(|error| Fault::new("refine", error.to_string()))
    };
    let face = |(index, surface): (usize, &Surface)| {
        let Face { name, patch, trim } = &surface.face;
        let refined = refined(surface).map_err(|fault| mistakes.push(fault.at(Section::Surfaces, index, name)));
        Face { name: name.clone(), patch: refined.unwrap_or_else(|()| patch.clone()), trim: trim.clone() }
    };
    surfaces.iter().enumerate().map(face).collect()
}
