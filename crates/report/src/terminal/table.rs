//! Aligned columns.

use unicode_width::UnicodeWidthStr;

use crate::prose::harmless;

/// Lays `rows` out in columns, a line for each. The columns listed in `right` are aligned to the right.
pub fn table(rows: &[Vec<String>], right: &[usize]) -> Vec<String> {
    let rows: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(|cell| harmless(cell)).collect()).collect();
    let width = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.width())).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let padded = |(column, cell): (usize, &String)| {
        let space = " ".repeat(widths[column] - cell.width());
        if right.contains(&column) { format!("{space}{cell}") } else { format!("{cell}{space}") }
    };
    let line = |row: &Vec<String>| row.iter().enumerate().map(padded).collect::<Vec<_>>().join("  ");
    rows.iter().map(|row| format!("  {}", line(row).trim_end())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::names;

    #[test]
    fn wide_characters_take_two_columns() {
        assert_eq!(table(&[names(&["玻璃", "1"]), names(&["abc", "10"])], &[1]), ["  玻璃   1", "  abc   10"]);
    }
}
