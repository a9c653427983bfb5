//! Scales with round ticks.

use unknot_findings::words::significant;

/// Positive values that span more than this factor get a logarithmic axis.
const LOGARITHMIC_SPAN: f64 = 100.0;

/// Values closer than this share of their size differ by the solver's rounding, and are drawn as equal.
const SAME: f64 = 1e-6;

/// The most steps between ticks.
const MOST_STEPS: f64 = 7.0;

/// The share of the data's range that is left empty at each end.
const MARGIN: f64 = 0.08;

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// A range of values, and its ticks.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// The ends; on a logarithmic axis, their logarithms.
    ends: [f64; 2],
    pub logarithmic: bool,
    /// Each tick's place from 0 to 1, and its text.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis with room round `values`, none of which is negative.
    pub fn round(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values.fold((f64::INFINITY, 0.0_f64), |(low, high), x| (low.min(x), high.max(x)));
        let low = low.min(high);
        if low > 0.0 && high > LOGARITHMIC_SPAN * low {
            return Self::logarithmic(low, high);
        }
        let span = [high - low, high, 1.0].into_iter().find(|&span| span > SAME * high).unwrap_or(1.0);
        let mut axis = Self::linear(low - MARGIN * span, high + MARGIN * span);
        axis.ticks.retain(|(_, text)| !text.starts_with('-'));
        axis
    }

    /// From `low` to `high`, which is greater.
    pub fn linear(low: f64, high: f64) -> Self {
        Self::stepped(low, high, round_step((high - low) / MOST_STEPS))
    }

    /// From 0 to `count`, with ticks at whole numbers.
    pub fn counting(count: usize) -> Self {
        let high = count.max(1) as f64;
        Self::stepped(0.0, high, round_step(high / MOST_STEPS).max(1.0))
    }

    fn stepped(low: f64, high: f64, step: f64) -> Self {
        let digits = ((low.abs().max(high.abs()) / step).log10() as usize + 2).min(15);
        let values = ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|k| k as f64 * step);
        let ticks = values.map(|x| ((x - low) / (high - low), significant(x, digits))).collect();
        Self { ends: [low, high], logarithmic: false, ticks }
    }

    /// With room round `low` and `high`, which are positive and differ.
    pub fn logarithmic(low: f64, high: f64) -> Self {
        let margin = MARGIN * (high / low).log10();
        let ends = [low.log10() - margin, high.log10() + margin];
        let stride = ((ends[1] - ends[0]) / MOST_STEPS).ceil().max(1.0) as i32;
        let powers = (ends[0].ceil() as i32..=ends[1].floor() as i32).filter(|power| power % stride == 0);
        let text =
            |power: i32| if power.abs() <= 4 { significant(10_f64.powi(power), 1) } else { format!("1e{power}") };
        let ticks = powers.map(|power| ((f64::from(power) - ends[0]) / (ends[1] - ends[0]), text(power))).collect();
        Self { ends, logarithmic: true, ticks }
    }

    /// Where `value` is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.log10() } else { value };
        ((value - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(values: &[f64]) -> Vec<String> {
        Axis::round(values.iter().copied()).ticks.into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(texts(&[0.0, 0.1]), ["0", "0.02", "0.04", "0.06", "0.08", "0.1"]);
        assert_eq!(texts(&[1386.1, 1386.4]), ["1386.1", "1386.15", "1386.2", "1386.25", "1386.3", "1386.35", "1386.4"]);
        assert_eq!(texts(&[0.01, 100.0]), ["0.01", "0.1", "1", "10", "100"]);
    }

    #[test]
    fn equal_or_missing_values_still_get_a_scale() {
        for values in [&[][..], &[0.0], &[5.0, 5.0 + 1e-12]] {
            let axis = Axis::round(values.iter().copied());
            assert!(axis.ticks.len() > 1);
            assert!(values.iter().all(|&value| (axis.share(value) - 0.5).abs() < 1e-6));
        }
    }
}
