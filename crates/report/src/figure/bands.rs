//! The colour bands of a deviation map.

use unknot_findings::words::significant;

use crate::axis::round_step;
use crate::palette::{DEVIATION, Rgb};

/// The most bands.
const MOST_BANDS: usize = 12;

/// Where one shape moves this many times as far as the best, even bands would leave the best one blank. The bands then
/// widen, by 1, 2, 5.
const UNEVEN: f64 = 4.0;

/// About how many characters the ticks of the legend have room for.
const TICK_ROOM: usize = 40;

pub(super) struct Bands {
    /// The upper edge of each band; the first starts at 0.
    edges: Vec<f64>,
    colours: Vec<Rgb>,
}

impl Bands {
    /// Bands that reach `largest`, and tell apart the moves up to `best`. Both are positive.
    pub fn new(best: f64, largest: f64) -> Self {
        let mut edges = vec![round_step(best.min(largest / UNEVEN) / UNEVEN / 2.0)];
        if largest > UNEVEN * best {
            while let Some(&last) = edges.last().filter(|&&last| last < largest) {
                edges.push(round_step(1.5 * last));
            }
            edges.drain(..edges.len().saturating_sub(MOST_BANDS));
        } else {
            let step = round_step(largest / MOST_BANDS as f64);
            edges = (1..=(largest / step).ceil() as usize).map(|band| band as f64 * step).collect();
        }
        let colours = (0..edges.len()).map(|band| DEVIATION.at(band as f64 / (edges.len() - 1) as f64)).collect();
        Self { edges, colours }
    }

    pub fn colour(&self, distance: f64) -> Rgb {
        self.colours[self.edges.partition_point(|&edge| edge <= distance).min(self.edges.len() - 1)]
    }

    /// The colour at a share of the legend's length.
    pub fn along(&self, share: f64) -> Rgb {
        self.colours[((share * self.edges.len() as f64) as usize).min(self.edges.len() - 1)]
    }

    /// The legend's ticks, by the share of its length.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let texts: Vec<String> = [0.0].iter().chain(&self.edges).map(|&edge| significant(edge, 3)).collect();
        let stride = (texts.iter().map(String::len).max().unwrap_or(1) * self.edges.len()).div_ceil(TICK_ROOM);
        texts
            .into_iter()
            .enumerate()
            .step_by(stride)
            .map(|(k, text)| (k as f64 / self.edges.len() as f64, text))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wild_shape_does_not_blank_the_best() {
        assert_eq!(Bands::new(7.0, 13.0).edges, [2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0]);
        assert_eq!(Bands::new(7.0, 380.0).edges, [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0]);
    }
}
