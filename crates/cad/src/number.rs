//! Real numbers as STEP and IGES spell them.

/// Reads a finite number, with `E` or Fortran's `D` before its exponent.
pub(crate) fn parse(token: &str) -> Option<f64> {
    let number: f64 = token.parse().or_else(|_| token.replace(['D', 'd'], "E").parse()).ok()?;
    number.is_finite().then_some(number)
}

/// The shortest spelling that reads back to the same bits, with the decimal point that both formats need.
pub(crate) fn real(value: f64) -> String {
    let plain = value == 0.0 || (1e-4..1e15).contains(&value.abs());
    // Adding zero turns -0 into 0.
    let text = if plain { format!("{}", value + 0.0) } else { format!("{value:E}") };
    match text.find('E') {
        _ if text.contains('.') => text,
        Some(exponent) => format!("{}.{}", &text[..exponent], &text[exponent..]),
        None => text + ".",
    }
}

/// A number that is a whole count or index.
pub(crate) fn whole(value: f64) -> Option<usize> {
    (value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&value)).then_some(value as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_bits_and_their_point() {
        for value in [0.0, 1.0, -250.0, 0.1 + 0.2, 1e-7, -3.5e-300, 1e22] {
            assert!(real(value).contains('.'));
            assert_eq!(parse(&real(value)), Some(value));
        }
        assert_eq!(parse("4.5D+001"), Some(45.0));
        assert_eq!([parse("1E999"), parse("nan"), parse("1.2.3")], [None; 3]);
    }
}
