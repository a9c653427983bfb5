//! What the columns of a spreadsheet hold.

use unknot_findings::Units;
use unknot_model::did_you_mean;

use super::number::unit_named;
use crate::error::brief;
use crate::read::items::AXES;

/// What a column holds; the numbers are axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Name,
    Point,
    Surface,
    At(usize),
    Target(usize),
    Move(usize),
    Required,
    Priority,
    /// The unit of the lengths in its row.
    Unit,
}

/// The headings of each role, without spaces or punctuation. The first is the usual one.
const PLAIN: [(Role, &[&str]); 6] = [
    (Role::Name, &["name", "constraint", "constraintname", "label"]),
    (Role::Point, &["point", "pointname", "pointid"]),
    (Role::Surface, &["surface", "face"]),
    (Role::Required, &["required"]),
    (Role::Priority, &["priority"]),
    (Role::Unit, &["units", "unit"]),
];

/// A role that needs an axis.
type Along = fn(usize) -> Role;

/// The words that stand before or after an axis.
const BY_AXIS: [(Along, &[&str]); 3] = [
    (Role::At, &["", "near", "at", "from", "point"]),
    (Role::Target, &["target", "t", "to", "new"]),
    (Role::Move, &["move", "d", "m", "delta", "δ", "∆", "offset"]),
];

impl Role {
    /// The role that a heading names, and the unit that it gives: `Target X (mm)`, `target_x_mm`.
    pub fn of(heading: &str) -> Option<(Self, Option<Units>)> {
        let lower = heading.to_lowercase();
        let words: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric() && c != '∆').filter(|w| !w.is_empty()).collect();
        let (last, first) = words.split_last()?;
        let with_unit = unit_named(last).and_then(|unit| Some((Self::named(&first.concat())?, Some(unit))));
        with_unit.or_else(|| Some((Self::named(&words.concat())?, None)))
    }

    fn named(word: &str) -> Option<Self> {
        let plain = PLAIN.iter().find(|(_, headings)| headings.contains(&word)).map(|(role, _)| *role);
        let by_axis = |(axis, letter): (usize, &str)| {
            let rest = word.strip_suffix(letter).or(word.strip_prefix(letter))?;
            BY_AXIS.iter().find(|(_, words)| words.contains(&rest)).map(|(role, _)| role(axis))
        };
        plain.or_else(|| AXES.into_iter().enumerate().find_map(by_axis))
    }

    fn all() -> impl Iterator<Item = Self> {
        PLAIN.iter().map(|(role, _)| *role).chain(BY_AXIS.iter().flat_map(|(role, _)| (0..3).map(role)))
    }

    /// Its usual heading.
    pub fn heading(self) -> String {
        match self {
            Self::At(axis) => AXES[axis].to_owned(),
            Self::Target(axis) => format!("target_{}", AXES[axis]),
            Self::Move(axis) => format!("move_{}", AXES[axis]),
            _ => PLAIN.iter().filter(|(role, _)| *role == self).map(|(_, headings)| headings[0]).collect(),
        }
    }

    pub fn is_length(self) -> bool {
        matches!(self, Self::At(_) | Self::Target(_) | Self::Move(_))
    }
}

/// A column that is read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub index: usize,
    pub role: Role,
    pub unit: Option<Units>,
}

/// The columns of a spreadsheet.
#[derive(Debug, Default)]
pub(super) struct Header {
    pub columns: Vec<Column>,
    /// The headings of the other columns.
    pub unread: Vec<String>,
    /// How many cells a row has.
    pub width: usize,
}

impl Header {
    /// The header, or all that is wrong with it.
    pub fn new(cells: &[&str]) -> Result<Self, Vec<String>> {
        let (mut header, mut faults) = (Self { width: cells.len(), ..Self::default() }, Vec::new());
        for (index, &cell) in cells.iter().enumerate() {
            match Role::of(cell) {
                Some((role, _)) if header.column(role).is_some() => {
                    faults.push(format!("the column `{}` is given twice", role.heading()));
                }
                Some((role, unit)) => header.columns.push(Column { index, role, unit }),
                None if cell.is_empty() => {}
                None => header.unread.push(brief(cell)),
            }
        }
        if let Some(index) = cells.iter().position(|cell| cell.eq_ignore_ascii_case("id"))
            && header.name().is_none()
        {
            header.columns.push(Column { index, role: Role::Name, unit: None });
            header.unread.retain(|heading| heading != cells[index]);
        }
        faults.extend(header.unread.iter().filter_map(|heading| header.misspelt(heading)));
        if faults.is_empty() {
            faults.extend(header.lacks());
        }
        if faults.is_empty() { Ok(header) } else { Err(faults) }
    }

    pub fn column(&self, role: Role) -> Option<Column> {
        self.columns.iter().copied().find(|column| column.role == role)
    }

    /// The column that names the constraints.
    pub fn name(&self) -> Option<Column> {
        self.column(Role::Name).or(self.column(Role::Point))
    }

    /// Other columns are passed over, but not one that looks like a column that is missing.
    fn misspelt(&self, heading: &str) -> Option<String> {
        let missing: Vec<String> = Role::all().filter(|&role| self.column(role).is_none()).map(Role::heading).collect();
        let bare = heading.split(['(', '[', '/']).next().unwrap_or(heading).trim();
        if Role::of(bare).is_some_and(|(role, _)| role.is_length()) {
            return Some(format!("the column `{heading}` has an unknown unit; expected mm, cm, m or in"));
        }
        // Any short word is near to `x`, and a `note` or a `print` is no misspelt `name` or `point`.
        let advice = did_you_mean(bare, missing.iter().map(String::as_str).filter(|heading| heading.len() > 5));
        (!advice.is_empty()).then(|| format!("unknown column `{heading}`{advice}"))
    }

    fn lacks(&self) -> Vec<String> {
        let has = |role: Along| (0..3).filter(|&axis| self.column(role(axis)).is_some()).count();
        let lacks = [
            (self.name().is_none(), "a `name` column"),
            (has(Role::At) % 3 != 0, "all of `x`, `y` and `z`"),
            (
                has(Role::Target) + has(Role::Move) == 0,
                "`target_x`, `target_y`, `target_z` or `move_x`, `move_y`, `move_z`",
            ),
        ];
        lacks.into_iter().filter(|&(lacking, _)| lacking).map(|(_, what)| format!("the header needs {what}")).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_read_as_people_write_them() {
        for heading in ["target_y", "Target Y", "TARGET.Y", "ty", "y target", " targetY "] {
            assert_eq!(Role::of(heading), Some((Role::Target(1), None)), "{heading}");
        }
        assert_eq!(Role::of("ΔZ [in]"), Some((Role::Move(2), Some(Units::In))));
        assert_eq!(Role::of("x_m"), Some((Role::At(0), Some(Units::M))));
        assert_eq!(Role::of("comment"), None);
    }

    #[test]
    fn only_a_misspelt_column_is_refused() {
        let with = |last: &'static str| Header::new(&["name", "x", "y", "z", "dz", last]);
        assert_eq!(with("note").unwrap().unread, ["note"]);
        assert_eq!(with("requierd").unwrap_err(), ["unknown column `requierd`; did you mean `required`?"]);
        assert!(with("dx (ft)").unwrap_err()[0].contains("unknown unit"));
        assert!(with("Move Z").unwrap_err()[0].contains("twice"));
    }
}
