//! Numbers and lists as sentences give them.

use crate::{Measure, Tolerance, Units, Value};

/// The most names that a sentence spells out.
const NAMES_SPELT: usize = 6;

/// Areas and volumes hold to 0.01%, which takes so many digits to show.
const AMOUNT_DIGITS: usize = 5;

/// "a", "a and b", "a, b and c"; a long list ends "and 12 more".
pub fn list<S: AsRef<str>>(names: &[S]) -> String {
    joined(names, "and")
}

/// "a, b or c".
pub fn choice<S: AsRef<str>>(names: &[S]) -> String {
    joined(names, "or")
}

fn joined<S: AsRef<str>>(names: &[S], word: &str) -> String {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    match names.as_slice() {
        [] => String::new(),
        [only] => (*only).to_owned(),
        [first @ .., last] if names.len() <= NAMES_SPELT => format!("{} {word} {last}", first.join(", ")),
        _ => format!("{} {word} {} more", names[..NAMES_SPELT - 1].join(", "), names.len() - (NAMES_SPELT - 1)),
    }
}

/// "1 conflict", "2 conflicts".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `number` to `places` decimals, without trailing zeros.
pub fn rounded(number: f64, places: usize) -> String {
    let text = format!("{number:.places$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}

/// `number` to `digits` significant digits, with an exponent only if it is very large or small.
pub fn significant(number: f64, digits: usize) -> String {
    if number == 0.0 || !number.is_finite() {
        return number.abs().to_string();
    }
    match number.abs().log10().floor() as i32 {
        exponent @ -5..9 => rounded(number, (digits as i32 - 1 - exponent).max(0) as usize),
        _ => format!("{number:.*e}", digits.saturating_sub(1)),
    }
}

/// Writes quantities in a problem's units, to the decimals that its tolerance makes meaningful.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ruler {
    /// The length unit.
    pub units: Units,
    /// The tolerance.
    pub tolerance: Tolerance,
}

impl Ruler {
    fn digits(self, number: f64, measure: Measure) -> String {
        // The nudge keeps an exact power of ten from gaining a decimal through rounding.
        rounded(number, (-self.tolerance.of(measure).log10() - 1e-9).ceil().clamp(0.0, 15.0) as usize)
    }

    /// "110 mm" or "12.5°".
    pub fn quantity(self, number: f64, measure: Measure) -> String {
        match measure {
            Measure::Length => format!("{} {}", self.digits(number, measure), self.units.name()),
            Measure::Angle => format!("{}°", self.digits(number, measure)),
            Measure::Area => format!("{} {}²", significant(number, AMOUNT_DIGITS), self.units.name()),
            Measure::Volume => format!("{} {}³", significant(number, AMOUNT_DIGITS), self.units.name()),
            Measure::Curvature => format!("{} /{}", significant(number, 3), self.units.name()),
        }
    }

    /// "110 mm".
    pub fn length(self, number: f64) -> String {
        self.quantity(number, Measure::Length)
    }

    /// "(2092, -641, 596)": where something is on a model of this `size`, to about a thousandth of that.
    pub fn near(self, at: [f64; 3], size: f64) -> String {
        let places = (3.0 - size.log10()).round().clamp(0.0, 15.0) as usize;
        format!("({})", at.map(|x| rounded(x, places)).join(", "))
    }

    /// A constraint's value. A vector is a place if `measure` is a length, and otherwise a direction.
    pub fn value(self, value: &Value, measure: Measure) -> String {
        let place = |at: &[f64; 3]| format!("({})", at.map(|x| self.digits(x, Measure::Length)).join(", "));
        let direction = |along: &[f64; 3]| format!("({})", along.map(|x| rounded(x, 5)).join(", "));
        match value {
            Value::Number(number) => self.quantity(*number, measure),
            Value::Vector(at) if measure == Measure::Length => place(at),
            Value::Vector(along) => direction(along),
            Value::Axes { x, y, z } => {
                let axes = [("x", x), ("y", y), ("z", z)].into_iter();
                let given = axes.filter_map(|(axis, at)| Some(format!("{axis} = {}", self.length((*at)?))));
                given.collect::<Vec<_>>().join(", ")
            }
            Value::Plane { origin, normal } => {
                format!("the plane through {} with normal {}", place(origin), direction(normal))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_show_the_decimals_of_the_tolerance() {
        assert_eq!(Ruler::default().length(110.000_04), "110 mm");
        assert_eq!(Ruler::default().length(-0.000_04), "0 mm");
        let metres = Ruler { units: Units::M, tolerance: Tolerance::usual(Units::M) };
        assert_eq!(metres.length(0.056_568_54), "0.056569 m");
        assert_eq!(significant(1386.1003, 4), "1386");
        assert_eq!(significant(2.5e-22, 2), "2.5e-22");
    }

    #[test]
    fn long_lists_are_cut() {
        assert_eq!(list(&["a", "b", "c"]), "a, b and c");
        assert_eq!(choice(&["a"; 8]), "a, a, a, a, a or 3 more");
    }
}
