//! Many deformed shapes in little room.
//!
//! Configurations differ only round the disputed constraints, so their moves lie near an affine space of few
//! dimensions. Each is kept as its coefficients in a basis that Gram-Schmidt grows as needed.

/// A shape is reproduced to this share of its largest move: under a pixel at the greatest magnification.
const ACCURACY: f32 = 1e-5;

/// Entries under this share of the accuracy are stored as zeros, which compress to nothing.
const NEGLIGIBLE: f32 = 0.125;

/// A zero costs this share of the room of another number, if only in the reader's memory.
const ZERO_COST: f64 = 0.04;

/// The moves of all nodes, for several shapes.
pub(crate) struct Moves {
    /// The first shape's moves, then unit vectors that span the others' differences from it.
    pub basis: Vec<Vec<f32>>,
    /// How many more numbers may be stored.
    room: f64,
}

impl Moves {
    /// Has room for about so many numbers, and always for one shape.
    pub fn new(numbers: usize) -> Self {
        Self { basis: Vec::new(), room: numbers as f64 }
    }

    /// The coefficients that give `moves` in the basis, which grows if it must; none if there is no room.
    pub fn add(&mut self, moves: Vec<f32>) -> Option<Vec<f32>> {
        let accuracy = ACCURACY * largest(&moves);
        let (mut rest, mut coefficients) = (moves, vec![0.0; self.basis.len()]);
        if let Some((first, others)) = self.basis.split_first() {
            subtract(&mut rest, 1.0, first);
            coefficients[0] = 1.0;
            for (coefficient, vector) in coefficients[1..].iter_mut().zip(others) {
                *coefficient = dot(&rest, vector) as f32;
                subtract(&mut rest, *coefficient, vector);
            }
        }
        let grows = self.basis.is_empty() || largest(&rest) > accuracy;
        rest.iter_mut().filter(|x| x.abs() < NEGLIGIBLE * accuracy).for_each(|x| *x = 0.0);
        let vector_cost: f64 = rest.iter().map(|&x| if x == 0.0 { ZERO_COST } else { 1.0 }).sum();
        let cost = coefficients.len() as f64 + if grows { vector_cost } else { 0.0 };
        if cost > self.room && !self.basis.is_empty() {
            return None;
        }
        self.room -= cost;
        if grows {
            let length = if self.basis.is_empty() { 1.0 } else { dot(&rest, &rest).sqrt() as f32 };
            self.basis.push(rest.iter().map(|x| x / length).collect());
            coefficients.push(length);
        }
        Some(coefficients)
    }
}

fn largest(vector: &[f32]) -> f32 {
    vector.iter().fold(0.0, |most, x| x.abs().max(most))
}

fn dot(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

fn subtract(from: &mut [f32], times: f32, vector: &[f32]) {
    from.iter_mut().zip(vector).for_each(|(x, y)| *x -= times * y);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A common wave, and a bump for each set bit of `choice`.
    fn shape(choice: usize) -> Vec<f32> {
        let bump = |k: usize, bit: usize| (-((k as f32 - 40.0 * bit as f32) / 25.0).powi(2)).exp();
        let bumps = |k: usize| (0..8).filter(|bit| choice >> bit & 1 == 1).map(|bit| bump(k, bit)).sum::<f32>();
        (0..300).map(|k| (k as f32 / 50.0).sin() + bumps(k)).collect()
    }

    #[test]
    fn independent_choices_cost_one_vector_each() {
        let mut moves = Moves::new(10_000);
        for choice in 0..256 {
            let mut rest = shape(choice);
            let coefficients = moves.add(shape(choice)).unwrap();
            coefficients.iter().zip(&moves.basis).for_each(|(&times, vector)| subtract(&mut rest, times, vector));
            assert!(largest(&rest) <= ACCURACY * largest(&shape(choice)));
        }
        assert_eq!(moves.basis.len(), 9);
    }

    #[test]
    fn the_first_shape_is_kept_even_without_room() {
        let mut moves = Moves::new(0);
        assert_eq!([moves.add(shape(0)), moves.add(shape(1))], [Some(vec![1.0]), None]);
    }
}
