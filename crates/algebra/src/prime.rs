//! Exact rank, in the field of integers modulo the prime 2⁶¹ − 1.
//!
//! Rows that are independent modulo a prime are independent over the rationals. The converse fails only when the
//! prime divides every largest non-zero minor.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg};

use num_traits::float::FloatCore;
use num_traits::{One, Zero};

const BITS: i16 = 61;
const PRIME: u64 = (1 << BITS) - 1;

/// An integer modulo 2⁶¹ − 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residue(u64);

impl Residue {
    /// The image of a float, which is a fraction whose denominator is a power of two.
    pub fn of(value: f64) -> Self {
        let (mantissa, exponent, sign) = value.integer_decode();
        let magnitude = Self(mantissa) * Self(1 << exponent.rem_euclid(BITS)); // 2⁶¹ ≡ 1
        if sign < 0 { -magnitude } else { magnitude }
    }

    /// A uniformly random element.
    pub fn random(random: &mut fastrand::Rng) -> Self {
        Self(random.u64(..PRIME))
    }

    /// By Fermat's little theorem.
    fn inverse(self) -> Self {
        (0..BITS)
            .rev()
            .fold(Self(1), |power, bit| power * power * if (PRIME - 2) >> bit & 1 == 1 { self } else { Self(1) })
    }

    fn reduced(value: u64) -> Self {
        Self(if value >= PRIME { value - PRIME } else { value })
    }
}

impl Add for Residue {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::reduced(self.0 + other.0)
    }
}

impl Neg for Residue {
    type Output = Self;

    fn neg(self) -> Self {
        Self::reduced(PRIME - self.0)
    }
}

impl Mul for Residue {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        Self::reduced((product as u64 & PRIME) + (product >> BITS) as u64)
    }
}

impl Zero for Residue {
    fn zero() -> Self {
        Self(0)
    }

    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

impl One for Residue {
    fn one() -> Self {
        Self(1)
    }
}

/// Sparse rows in echelon form, taken one at a time.
///
/// Each row's pivot is its last column, so fill stays low when neighbours have nearby columns.
#[derive(Clone, Debug, Default)]
pub struct Echelon {
    /// By pivot column: the rest of the row, divided by minus its pivot.
    rows: BTreeMap<usize, Vec<(usize, Residue)>>,
    work: u64,
}

impl Echelon {
    /// Adds a row of (column, value) entries, and says whether it raised the rank.
    pub fn insert(&mut self, entries: impl IntoIterator<Item = (usize, Residue)>) -> bool {
        let entries: Vec<_> = entries.into_iter().collect();
        let mut row = vec![Residue::zero(); entries.iter().map(|&(column, _)| column + 1).max().unwrap_or(0)];
        for (column, value) in entries {
            row[column] = row[column] + value;
        }
        self.work += row.len() as u64;
        while let Some(pivot) = row.pop() {
            if pivot.is_zero() {
                continue;
            }
            let Some(known) = self.rows.get(&row.len()) else {
                let scale = -pivot.inverse();
                let rest = row.iter().enumerate().filter(|(_, value)| !value.is_zero());
                self.rows.insert(row.len(), rest.map(|(column, &value)| (column, value * scale)).collect());
                return true;
            };
            self.work += 3 * known.len() as u64;
            for &(column, value) in known {
                row[column] = row[column] + value * pivot;
            }
        }
        false
    }

    /// The rank of the rows so far.
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// The steps, as a [`crate::Budget`] counts them, that the rows so far have taken.
    pub fn work(&self) -> u64 {
        self.work
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_keep_their_exact_arithmetic() {
        assert_eq!(Residue::of(0.375) * Residue::of(-8.0), Residue::of(-3.0));
        assert_eq!(Residue::of(3.0).inverse() * Residue::of(1.5), Residue::of(0.5));
        assert_ne!(Residue::of(0.1) + Residue::of(0.2), Residue::of(0.3));
    }

    #[test]
    fn rank_sees_what_rounding_would_hide() {
        let mut echelon = Echelon::default();
        let mut insert = |row: [f64; 3]| echelon.insert(row.map(Residue::of).into_iter().enumerate());
        assert!(insert([1.0, 2.0, 3.0]) && insert([4.0, 5.0, 6.0]));
        assert!(!insert([7.0, 8.0, 9.0]));
        assert!(insert([7.0, 8.0, 9.0_f64.next_up()]));
        assert_eq!(echelon.rank(), 3);
    }
}
