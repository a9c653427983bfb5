//! Numbers as spreadsheets write them, in any language.

use unknot_findings::Units;

/// What stands between groups of three digits, besides a point or a comma.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The unit that a word names.
pub(super) fn unit_named(word: &str) -> Option<Units> {
    let word = word.trim_matches(['(', ')', '[', ']']).to_lowercase();
    let short = if matches!(word.as_str(), "inch" | "inches") { "in" } else { &word };
    Units::ALL.iter().copied().find(|unit| unit.name() == short)
}

/// A cell's number and the unit after it.
pub(super) fn split_unit(cell: &str) -> (&str, Option<Units>) {
    let number = cell.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    match unit_named(&cell[number.len()..]) {
        Some(unit) if !number.is_empty() => (number.trim_end(), Some(unit)),
        _ => (cell, None),
    }
}

/// The number in a cell, if it is one with this decimal mark. Groups of digits must be thousands.
pub(super) fn parse(cell: &str, decimal: char) -> Option<f64> {
    let cell = cell.trim_start_matches('\'').replace(['−', '–'], "-");
    let (negative, digits) = match cell.as_bytes() {
        [b'(', .., b')'] => (true, &cell[1..cell.len() - 1]),
        [b'-', ..] => (true, &cell[1..]),
        [.., b'-'] => (true, &cell[..cell.len() - 1]),
        _ => (false, cell.strip_prefix('+').unwrap_or(&cell)),
    };
    let (mantissa, exponent) = digits.trim_start().split_once(['e', 'E']).unwrap_or((digits.trim_start(), "0"));
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split(|c| matches!(c, '.' | ',') || GAPS.contains(&c)).collect();
    let grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && !digits.contains(['e', 'E']);
    let whole = groups.concat();
    let plain = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    let size: f64 = format!("{whole}.{fraction}e{exponent}").parse().ok()?;
    (plain && (groups.len() == 1 || grouped) && size.is_finite()).then_some(if negative { -size } else { size })
}

/// The decimal mark of a sheet's numbers, or the index of a cell such as `1.250` that could be read either way.
pub(super) fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>, separator: u8) -> Result<char, usize> {
    let (mut points, mut commas, mut wholes, mut doubtful) = (0, 0, 0, None);
    for (index, cell) in cells.enumerate() {
        let cell = split_unit(cell).0;
        match (parse(cell, '.'), parse(cell, ',')) {
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (Some(a), Some(b)) if a != b => {
                _ = doubtful.get_or_insert((index, if cell.contains('.') { '.' } else { ',' }))
            }
            (Some(_), Some(_)) => wholes += 1,
            (None, None) => {}
        }
    }
    match doubtful {
        _ if points + commas > 0 => Ok(if commas > points { ',' } else { '.' }),
        None => Ok('.'),
        // A spreadsheet separates cells by commas where decimals take a point, and by semicolons where they do not.
        Some((_, mark)) if matches!((separator, mark), (b',', '.') | (b';', ',')) => Ok(mark),
        // Three decimals throughout, as a measuring machine writes.
        Some((_, mark)) if wholes == 0 => Ok(mark),
        Some((index, _)) => Err(index),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_in_any_dress() {
        for cell in ["-1234.5", "-1,234.50", "−1 234.5", "-1'234.5", "(1234.5)", "1234.5-", "-1.2345E+03", "'-1234.5"]
        {
            assert_eq!(parse(cell, '.'), Some(-1234.5), "{cell}");
        }
        assert_eq!(parse("+1.234,5", ','), Some(1234.5));
        assert_eq!(parse(",5", ','), Some(0.5));
        assert_eq!(split_unit("12,5 MM"), ("12,5", Some(Units::Mm)));
    }

    #[test]
    fn what_is_no_number_is_not_guessed() {
        for cell in ["", "-", ".", "1,5", "0,125", "1.2.3", "12 5", "nan", "inf", "1e999", "--1", "5%", "1/2", "01.Mai"]
        {
            assert_eq!(parse(cell, '.'), None, "{cell}");
        }
    }

    #[test]
    fn the_decimal_mark_comes_from_the_whole_sheet() {
        let mark = |cells: &[&str], separator| decimal_mark(cells.iter().copied(), separator);
        assert_eq!(mark(&["1.250", "3,5"], b'\t'), Ok(','));
        assert_eq!(mark(&["1.250", "0.125"], b';'), Ok('.'));
        assert_eq!(mark(&["7", "1,250"], b';'), Ok(','));
        assert_eq!(mark(&["7.000", "1.250"], b';'), Ok('.'));
        assert_eq!(mark(&["7", "1.250"], b';'), Err(1));
        assert_eq!(mark(&["7", "1,250"], b','), Err(1));
    }
}
