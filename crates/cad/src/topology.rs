//! How faces hang together: shared edges, and the loops that use them.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use unknot_nurbs::{Curve, Patch};

use crate::geometry::Built;
use crate::geometry::placement::Placement;
use crate::geometry::spline::{placed_curve, placed_patch};
use crate::geometry::tolerance::Tolerance;
use crate::model::Kind;
use crate::provenance::Provenance;

/// A curve in space between two numbered vertices.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) curve: Curve,
    pub(crate) ends: [usize; 2],
}

/// An edge as a loop runs along it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Use {
    pub(crate) edge: usize,
    pub(crate) reversed: bool,
}

impl Use {
    pub(crate) fn flipped(self) -> Self {
        Self { reversed: !self.reversed, ..self }
    }
}

/// The same loop the other way round.
pub(crate) fn reverse(uses: &mut [Use]) {
    uses.reverse();
    uses.iter_mut().for_each(|one| *one = one.flipped());
}

/// A piece of a face's border: a curve in (u, v), and the edge of the file that it lies under, if there is one.
#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub(crate) trim: Curve,
    pub(crate) edge: Option<Use>,
}

/// What is known of a face beyond its patch.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    /// The outer loop and then the holes, closed, and each with the face on its left in (u, v).
    pub(crate) loops: Vec<Vec<Side>>,
    pub(crate) kind: Kind,
    /// Whether the face's normal is against its patch's.
    pub(crate) reversed: bool,
    /// 0 in the outer shell of a solid, and the number of the void in an inner one.
    pub(crate) shell: usize,
    /// The face of the file, which the seam of a closed surface may have cut in several.
    pub(crate) source: usize,
    /// The patch on which the edges lie.
    pub(crate) initial: Patch,
}

impl Outline {
    pub(crate) fn sides(&self) -> impl Iterator<Item = &Side> {
        self.loops.iter().flatten()
    }
}

/// A solid, or any number of sheets.
#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub(crate) name: String,
    pub(crate) provenance: Arc<Provenance>,
    /// From the coordinates that its file defines it in.
    pub(crate) placement: Placement,
    /// Whether a part or an instance that holds it is hidden.
    pub(crate) hidden: bool,
    pub(crate) solid: bool,
    /// Its place among the model's faces.
    pub(crate) faces: Range<usize>,
    pub(crate) outlines: Vec<Outline>,
    pub(crate) edges: Vec<Edge>,
    /// In millimetres.
    pub(crate) stated_tolerance: f64,
}

impl Body {
    pub(crate) fn tolerance(&self, millimetres_per_unit: f64) -> Tolerance {
        Tolerance::new(millimetres_per_unit, self.stated_tolerance)
    }

    /// A copy at another place, whose faces keep their outsides in a mirror.
    pub(crate) fn placed(&self, placement: &Placement) -> Built<Self> {
        let edge = |edge: &Edge| Ok(Edge { curve: placed_curve(&edge.curve, placement)?, ends: edge.ends });
        let outline = |outline: &Outline| {
            let initial = placed_patch(&outline.initial, placement)?;
            let reversed = outline.reversed != placement.mirrors();
            Ok(Outline { initial, reversed, loops: outline.loops.clone(), ..*outline })
        };
        Ok(Self {
            name: self.name.clone(),
            provenance: Arc::clone(&self.provenance),
            placement: placement.after(&self.placement),
            faces: self.faces.clone(),
            outlines: self.outlines.iter().map(outline).collect::<Built<_>>()?,
            edges: self.edges.iter().map(edge).collect::<Built<_>>()?,
            ..*self
        })
    }
}

/// Turns faces over until neighbours run along their common edge in opposite directions. In each connected sheet, most
/// faces stay as the file had them.
pub(crate) fn orient(outlines: &mut [Outline], edge_count: usize) {
    let mut users = vec![Vec::new(); edge_count];
    for (face, outline) in outlines.iter().enumerate() {
        for one in outline.sides().filter_map(|side| side.edge) {
            users[one.edge].push((face, one.reversed != outline.reversed));
        }
    }
    let mut turned: Vec<Option<bool>> = vec![None; outlines.len()];
    for first in 0..outlines.len() {
        if turned[first].is_some() {
            continue;
        }
        turned[first] = Some(false);
        let (mut sheet, mut pending) = (Vec::new(), VecDeque::from([(first, false)]));
        while let Some((face, turn)) = pending.pop_front() {
            sheet.push((face, turn));
            for one in outlines[face].sides().filter_map(|side| side.edge) {
                let &[a, b] = users[one.edge].as_slice() else { continue };
                let other = if a.0 == face { b.0 } else { a.0 };
                if turned[other].is_none() {
                    turned[other] = Some(turn != (a.1 == b.1));
                    pending.push_back((other, turn != (a.1 == b.1)));
                }
            }
        }
        let most = 2 * sheet.iter().filter(|face| face.1).count() > sheet.len();
        sheet.into_iter().for_each(|(face, turn)| outlines[face].reversed ^= turn != most);
    }
}
