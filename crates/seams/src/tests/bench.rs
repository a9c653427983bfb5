//! A test bench: holds a model's seams, and deforms it with the least `shape` energy.

use std::error::Error;

use nalgebra::{DMatrix, DVector};
use unknot_linalg::{Cholesky, Sparse};
use unknot_nurbs::{Face, Patch, Uv, Vec3};

use crate::{Demands, Fixed, Held, Measured, Nets, Seam, find, hold, measure, size};

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub const TOLERANCE: f64 = 1e-3;

/// Nothing is fixed, and nothing known of what will be asked.
pub const FREE: Demands = Demands {
    cells: None,
    fixed: &|_, patch| vec![false; patch.points().len()],
    tolerance: TOLERANCE,
    nets: Nets::Chosen,
    reach: 0.0,
    thorough: false,
    points: &[],
};

pub struct Bench {
    pub faces: Vec<Face>,
    pub seams: Vec<Seam>,
    pub held: Held,
}

impl Bench {
    pub fn new(faces: Vec<Face>, demands: Demands) -> Self {
        let seams = find(&faces, TOLERANCE);
        Self { held: hold(&faces, &seams, demands), faces, seams }
    }

    pub fn free(faces: Vec<Face>) -> Self {
        Self::new(faces, FREE)
    }

    pub fn fixed(faces: Vec<Face>, fixed: Fixed) -> Self {
        Self::new(faces, Demands { fixed, ..FREE })
    }

    pub fn is_unrefined(&self) -> bool {
        self.faces.iter().map(|face| &face.patch).eq(&self.held.patches)
    }

    /// The patches when the handles move by `handles`.
    pub fn moved(&self, handles: &[Vec3]) -> Outcome<Vec<Patch>> {
        let mut moves =
            self.held.moves.iter().map(|row| row.iter().map(|&(k, share)| handles[k as usize] * share).sum::<Vec3>());
        let moved =
            |patch: &Patch| patch.with_points(patch.points().iter().zip(&mut moves).map(|(p, d)| p + d).collect());
        Ok(self.held.patches.iter().map(moved).collect::<Result<_, _>>()?)
    }

    /// The patches when each handle moves at random by up to `size`.
    pub fn shaken(&self, size: f64) -> Outcome<Vec<Patch>> {
        assert!(self.held.handles > 0, "there is no handle to move");
        let mut rng = fastrand::Rng::with_seed(7);
        self.moved(
            &(0..self.held.handles).map(|_| Vec3::from_fn(|_, _| size * (2.0 * rng.f64() - 1.0))).collect::<Vec<_>>(),
        )
    }

    /// The fairest shape in which each (face, place) has made its move.
    pub fn pulled(&self, pulls: &[(usize, Uv, Vec3)]) -> Outcome<Vec<Patch>> {
        let (patches, handles) = (&self.held.patches, self.held.handles);
        let offset = |face: usize| patches[..face].iter().map(|patch| patch.points().len()).sum::<usize>();
        let length = size(&self.faces) / 3.0;
        let rows = patches.iter().enumerate().flat_map(|(face, patch)| {
            let first = offset(face) as u32;
            unknot_energy::stiffness(patch, length)
                .into_iter()
                .map(move |row| row.into_iter().map(move |(k, v)| (k + first, v)))
        });
        let moves = Sparse::from_rows(handles, self.held.moves.iter().cloned());
        let energy = moves.transposed().product(&Sparse::from_rows(moves.rows(), rows).product(&moves));
        let factors = factor(&energy)?;

        let probe = |&(face, uv, _): &(usize, Uv, Vec3)| {
            let first = offset(face);
            patches[face].stencil(uv).into_iter().map(move |term| ((first + term.index) as u32, term.value))
        };
        let probes = Sparse::from_rows(moves.rows(), pulls.iter().map(probe)).product(&moves).to_dense();
        let mut responses: DMatrix<f64> = probes.transpose();
        factors.solve(responses.as_mut_slice());
        let compliance = (&probes * &responses).cholesky().ok_or("the points cannot move independently")?;
        let [x, y, z] = [0, 1, 2]
            .map(|axis| &responses * compliance.solve(&DVector::from_fn(pulls.len(), |k, _| pulls[k].2[axis])));
        self.moved(&(0..handles).map(|k| Vec3::new(x[k], y[k], z[k])).collect::<Vec<_>>())
    }

    /// The worst of all the seams.
    pub fn worst(&self, after: &[Patch]) -> Measured {
        assert!(!self.seams.is_empty(), "there is no seam to measure");
        let worse = |a: Measured, b: Measured| Measured {
            gap: a.gap.max(b.gap),
            crease: a.crease.max(b.crease),
            jump: a.jump.max(b.jump),
            held: a.held && b.held,
        };
        measure(&self.faces, after, &self.seams, TOLERANCE)
            .into_iter()
            .fold(Measured { held: true, ..Measured::default() }, worse)
    }
}

/// Factors a symmetric matrix over the handles.
pub fn factor(matrix: &Sparse) -> Outcome<Cholesky> {
    let lower = (0..matrix.rows()).map(|row| matrix.entries(row).filter(move |entry| entry.0 as usize <= row));
    Ok(Cholesky::new(&Sparse::from_rows(matrix.rows(), lower)).map_err(|_| "the handles are not independent")?)
}
