//! Colour scales with zero in their middle.

use unknot_findings::words::significant;

use crate::axis::round_step;
use crate::palette::{Ramp, Rgb};

/// The most bands on each side of the one round zero.
const MOST_BANDS: f64 = 8.0;

/// The share of each half of a scale that is even, where the rest is logarithmic. The page uses the same.
const KNEE: f64 = 0.5;

pub(super) struct Diverging {
    ramp: Ramp,
    /// The value at its upper end.
    reach: f64,
    spacing: Spacing,
}

enum Spacing {
    Even,
    /// In so many bands on each side of the one round zero.
    Banded(usize),
    /// Even up to this value, and logarithmic from there, so that a sharp peak does not blank the rest.
    Knee(f64),
}

impl Diverging {
    pub fn even(ramp: Ramp, reach: f64) -> Self {
        Self { ramp, reach, spacing: Spacing::Even }
    }

    /// Bands round the multiples of a round step, which take in `largest`.
    pub fn banded(ramp: Ramp, largest: f64) -> Self {
        let step = round_step(largest / (MOST_BANDS + 0.5));
        let bands = (largest / step).round().max(1.0);
        Self { ramp, reach: (bands + 0.5) * step, spacing: Spacing::Banded(bands as usize) }
    }

    /// Reaches `peak`, and gives most of its colours to the values up to `usual`.
    pub fn peaked(ramp: Ramp, usual: f64, peak: f64) -> Self {
        Self { ramp, reach: peak, spacing: if usual < KNEE * peak { Spacing::Knee(usual) } else { Spacing::Even } }
    }

    fn share(&self, value: f64) -> f64 {
        let part = match self.spacing {
            Spacing::Knee(knee) if value.abs() <= knee => KNEE * value.abs() / knee,
            Spacing::Knee(knee) => KNEE + (1.0 - KNEE) * (value.abs() / knee).log(self.reach / knee),
            _ => value.abs() / self.reach,
        };
        0.5 + 0.5 * part.copysign(value)
    }

    pub fn colour(&self, value: f64) -> Rgb {
        self.along(self.share(value))
    }

    /// The colour at a share of the legend's length.
    pub fn along(&self, share: f64) -> Rgb {
        self.ramp.at(match self.spacing {
            Spacing::Banded(bands) => (share * (2 * bands + 1) as f64).floor() / (2 * bands) as f64,
            _ => share,
        })
    }

    /// The legend's ticks, by the share of its length.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let (half, end) = match self.spacing {
            Spacing::Even => (self.reach / 2.0, self.reach),
            Spacing::Knee(knee) => (knee, self.reach),
            Spacing::Banded(bands) => {
                let step = self.reach / (bands as f64 + 0.5);
                (if bands % 2 == 0 { step * (bands / 2) as f64 } else { 0.0 }, step * bands as f64)
            }
        };
        let mut values = vec![-end, -half, 0.0, half, end];
        values.dedup();
        values.into_iter().map(|value| (self.share(value), significant(value, 2).replace('-', "−"))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::palette::SIGNED;

    #[test]
    fn what_barely_moves_is_one_colour_and_the_peak_is_the_last() {
        let scale = Diverging::banded(SIGNED, 8.0);
        assert_eq!([scale.colour(-0.49), scale.colour(0.49)], [SIGNED.at(0.5); 2]);
        assert_eq!([scale.colour(-8.0), scale.colour(8.0)], [SIGNED.at(0.0), SIGNED.at(1.0)]);
        assert_eq!(Vec::from_iter(scale.ticks().into_iter().map(|tick| tick.1)), ["−8", "−4", "0", "4", "8"]);
    }

    #[test]
    fn a_sharp_peak_leaves_colours_for_the_rest() {
        let scale = Diverging::peaked(SIGNED, 1e-4, 1.0);
        for (value, share) in [(5e-5, 0.625), (-1e-4, 0.25), (1e-2, 0.875), (1.0, 1.0)] {
            assert!((scale.share(value) - share).abs() < 1e-12);
        }
    }
}
