//! A smooth displacement of space: uniform tricubic B-splines on a box of cubic cells.

use nalgebra::Matrix3;
use unknot_nurbs::Vec3;

use crate::geometry::bounds;

/// The degree of the displacement along each axis.
pub(crate) const DEGREE: usize = 3;

/// The most cells along the longest side of the box, as a rule. More would resolve finer detail, and need finer nets.
const MAX_CELLS: usize = 16;

/// No cell is smaller than this fraction of what can move, so that a small hole in a large panel takes few.
const SMALLEST_CELL: f64 = 1.0 / 40.0;

/// The most nodes that may act on the seams. Choosing among them costs the cube of this.
const MAX_NODES: usize = 1200;

/// Points that span less of a cell than this along an axis are put on a layer of nodes. There a node's effect is
/// level across the layer, so that it does not stretch an initial gap.
const THIN: f64 = 0.05;

/// The control lattice of a free-form deformation.
pub(crate) struct Lattice {
    origin: Vec3,
    /// Rows are the box's axes, divided by the size of a cell.
    frame: Matrix3<f64>,
    /// The box of the points that it was made for, in cells.
    extent: Vec3,
    /// Nodes along each axis.
    counts: [usize; 3],
}

/// The 4 × 4 × 4 nodes that act at a point.
#[derive(Clone, Copy)]
pub(crate) struct Support {
    first: [isize; 3],
    shares: [[f64; 4]; 3],
}

impl Lattice {
    /// The finest lattice round `points`, along their principal axes, within [`MAX_NODES`]. `extent` is the size of
    /// what can move, and `cells` the most along a side. `None` if the points coincide.
    pub fn new(points: &[Vec3], extent: f64, cells: Option<usize>) -> Option<Self> {
        let centre = points.iter().sum::<Vec3>() / points.len() as f64;
        let spread: Matrix3<f64> = points.iter().map(|p| (p - centre) * (p - centre).transpose()).sum();
        let axes = spread.try_symmetric_eigen(f64::EPSILON, 200)?.eigenvectors.transpose();
        let [low, high] = bounds(points.iter().map(|p| axes * (p - centre))).filter(|[low, high]| low != high)?;
        let resolutions =
            std::iter::successors(cells.or(Some(MAX_CELLS)), |cells| (*cells > 1).then_some(cells * 3 / 4));
        let mut lattices = resolutions.map(|cells| {
            // A hundredth of a cell to spare keeps the outermost points inside.
            let cell = (SMALLEST_CELL * extent).max((high - low).max() / (cells as f64 - 0.01));
            let whole = ((high - low) / cell).map(|cells| if cells < THIN { 2.0 } else { cells.floor() + 1.0 });
            let origin = centre + axes.transpose() * ((low + high) / 2.0 - whole * (cell / 2.0));
            let counts = whole.map(|n| n as usize + DEGREE).into();
            Self { origin, frame: axes / cell, extent: (high - low) / cell, counts }
        });
        lattices.find(|lattice| lattice.acting(points).iter().filter(|&&acts| acts).count() <= MAX_NODES)
    }

    /// How many nodes there are.
    pub fn nodes(&self) -> usize {
        self.counts.iter().product()
    }

    /// The side of a cell.
    pub fn cell(&self) -> f64 {
        self.frame.row(0).norm().recip()
    }

    /// The longest side of the box.
    pub fn length(&self) -> f64 {
        self.extent.max() * self.cell()
    }

    /// For each node, whether it acts on any of the points.
    pub fn acting(&self, points: &[Vec3]) -> Vec<bool> {
        let mut acts = vec![false; self.nodes()];
        for &point in points {
            self.for_each(&self.support(point), |node, _| acts[node as usize] = true);
        }
        acts
    }

    /// The values at `point` of 1 and of the three coordinates, which run from −1 to 1 over the box.
    pub fn affine(&self, point: Vec3) -> [f64; 4] {
        let place = self.frame * (point - self.origin);
        let coordinate =
            |axis: usize| (2.0 * place[axis] - (self.counts[axis] - DEGREE) as f64) / self.extent[axis].max(1.0);
        [1.0, coordinate(0), coordinate(1), coordinate(2)]
    }

    /// The nodes that act at `point`. One far outside the box is brought nearer, so that no index overflows.
    pub fn support(&self, point: Vec3) -> Support {
        let place: [f64; 3] = (self.frame * (point - self.origin)).map(|x| x.clamp(-1e3, 1e3)).into();
        let shares = place.map(|x| {
            let (t, s) = (x - x.floor(), 1.0 - (x - x.floor()));
            [s * s * s, 4.0 - 3.0 * t * t * (1.0 + s), 4.0 - 3.0 * s * s * (1.0 + t), t * t * t]
                .map(|share| share / 6.0)
        });
        Support { first: place.map(|x| x.floor() as isize), shares }
    }

    /// Visits the nodes of a support with their shares. Beyond the box the displacement fades to nothing.
    #[inline]
    pub fn for_each(&self, support: &Support, mut visit: impl FnMut(u32, f64)) {
        let along = |axis: usize| {
            let nodes = (support.first[axis]..).zip(support.shares[axis]);
            nodes
                .filter(move |&(k, _)| (0..self.counts[axis] as isize).contains(&k))
                .map(|(k, share)| (k as usize, share))
        };
        for (i, a) in along(0) {
            for (j, b) in along(1) {
                along(2).for_each(|(k, c)| visit(((i * self.counts[1] + j) * self.counts[2] + k) as u32, a * b * c));
            }
        }
    }
}
