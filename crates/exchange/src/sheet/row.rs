//! One row of a spreadsheet as a position.

use unknot_findings::Value;
use unknot_model::{Kind, Request, Site};

use super::header::{Header, Role};
use super::{Conventions, Record, Row, number};
use crate::error::{Flaw, brief};
use crate::read::items::along_axes;

/// True and false as people type them, and as Excel writes them in its most used languages.
const YES: [&str; 16] = [
    "true",
    "t",
    "yes",
    "y",
    "1",
    "x",
    "wahr",
    "ja",
    "vrai",
    "oui",
    "verdadero",
    "vero",
    "verdadeiro",
    "waar",
    "sant",
    "✓",
];
const NO: [&str; 14] =
    ["false", "f", "no", "n", "0", "-", "falsch", "nein", "faux", "non", "falso", "onwaar", "falskt", "nee"];

pub(super) struct Reader<'a> {
    pub header: &'a Header,
    pub record: &'a Record,
    /// The text from the start of the row on.
    pub line: &'a str,
    pub separator: u8,
    pub conventions: Conventions,
    pub decimal: char,
    pub flaws: &'a mut Vec<Flaw>,
}

impl<'a> Reader<'a> {
    pub fn row(&mut self) -> Option<Row> {
        self.check_width()?;
        let name = self.cell(Role::Name).or(self.cell(Role::Point));
        let name = name.or_else(|| self.refuse("it has no name".to_owned()));
        let (site, value, required) = (self.site(), self.value(), self.required());
        let priority = match self.cell(Role::Priority) {
            Some(cell) => self.number(Role::Priority, cell),
            None => Some(self.conventions.priority),
        };
        let mut request = Request::new(name?, Kind::named("position")?, &[self.cell(Role::Point).or(name)?], &[value?]);
        (request.required, request.priority) = (required?, priority?);
        (request.soft, request.tolerance) = (self.conventions.soft && !request.required, self.conventions.tolerance);
        Some(Row { at: self.record.at, site: site?, request })
    }

    fn refuse<T>(&mut self, cause: String) -> Option<T> {
        let name = self.header.name().map(|column| self.record.cell(column.index)).filter(|name| !name.is_empty());
        let row = name.map_or("this row".to_owned(), |name| format!("row `{}`", brief(name)));
        self.flaws.push(Flaw::new(self.record.at, format!("{row}: {cause}")));
        None
    }

    /// The same, pointing at the cell.
    fn refuse_cell<T>(&mut self, role: Role, cause: String) -> Option<T> {
        let mut quoted = false;
        let separators = self.line.bytes().enumerate().filter(|&(_, byte)| {
            quoted ^= byte == b'"';
            byte == self.separator && !quoted
        });
        let before = separators.take(self.header.column(role)?.index).last().map_or(0, |(at, _)| at + 1);
        self.refuse::<()>(cause);
        self.flaws.last_mut()?.at += before;
        None
    }

    /// A cell that is not blank.
    fn cell(&self, role: Role) -> Option<&'a str> {
        Some(self.record.cell(self.header.column(role)?.index)).filter(|cell| !cell.is_empty())
    }

    /// Cells too many or too few would put numbers in the wrong columns.
    fn check_width(&mut self) -> Option<()> {
        let (cells, width) = (self.record.cells.len(), self.header.width);
        if (width..cells).any(|index| !self.record.cell(index).is_empty()) {
            let advice = "a name or a number that holds the separator must be in quotes";
            return self.refuse(format!("it has {cells} cells, but the header has {width}; {advice}"));
        }
        match self.header.columns.iter().find(|column| column.index >= cells && column.role.is_length()) {
            Some(column) => self.refuse(format!("it ends before the column `{}`", column.role.heading())),
            None => Some(()),
        }
    }

    fn site(&mut self) -> Option<Option<Site>> {
        match self.axes(Role::At)? {
            [Some(x), Some(y), Some(z)] => {
                Some(Some(Site::Near { at: [x, y, z].into(), surface: self.cell(Role::Surface).map(str::to_owned) }))
            }
            [None, None, None] => Some(None),
            _ => self.refuse("it needs all of `x`, `y` and `z`".to_owned()),
        }
    }

    fn value(&mut self) -> Option<(&'static str, Value)> {
        let (target, moves) = (self.axes(Role::Target), self.axes(Role::Move));
        match (along_axes(target?), along_axes(moves?)) {
            (Some(target), None) => Some(("target", target)),
            (None, Some(moves)) => Some(("move", moves)),
            (None, None) => self.refuse("it has neither a target nor a move".to_owned()),
            (Some(_), Some(_)) => self.refuse("it has both a target and a move; leave one blank".to_owned()),
        }
    }

    fn axes(&mut self, role: fn(usize) -> Role) -> Option<[Option<f64>; 3]> {
        let mut length = |role| self.cell(role).map_or(Some(None), |cell| self.length(role, cell).map(Some));
        let [x, y, z] = [0, 1, 2].map(|axis| length(role(axis)));
        Some([x?, y?, z?])
    }

    /// A length in the problem's units. Its own unit may stand in its cell, its row or its column.
    fn length(&mut self, role: Role, cell: &str) -> Option<f64> {
        let (digits, own) = number::split_unit(cell);
        let of_row = match self.cell(Role::Unit).map(|word| number::unit_named(word).ok_or(word)).transpose() {
            Ok(unit) => unit,
            Err(word) => return self.refuse(format!("unknown unit `{}`; expected mm, cm, m or in", brief(word))),
        };
        let units = self.conventions.units;
        let unit = own.or(of_row).or(self.header.column(role)?.unit).unwrap_or(units);
        Some(self.number(role, digits)? * (unit.millimetres() / units.millimetres()))
    }

    fn number(&mut self, role: Role, cell: &str) -> Option<f64> {
        number::parse(cell, self.decimal).or_else(|| {
            let (other, ours) = if self.decimal == '.' { (',', "point") } else { ('.', "comma") };
            let cause = match number::parse(cell, other) {
                Some(_) => format!("but the decimal mark of this file is a {ours}"),
                None => "which is not a number".to_owned(),
            };
            self.refuse_cell(role, format!("`{}` is `{}`, {cause}", role.heading(), brief(cell)))
        })
    }

    fn required(&mut self) -> Option<bool> {
        match self.cell(Role::Required).map(str::to_lowercase).as_deref() {
            None => Some(self.conventions.required),
            Some(word) if YES.contains(&word) => Some(true),
            Some(word) if NO.contains(&word) => Some(false),
            Some(word) => {
                self.refuse_cell(Role::Required, format!("`required` is `{}`; expected yes or no", brief(word)))
            }
        }
    }
}
