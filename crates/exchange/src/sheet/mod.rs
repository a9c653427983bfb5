//! Positions from a spreadsheet saved as CSV: a name, where the point is, and its target or its move.

mod header;
mod number;
mod row;

use unknot_findings::Units;
use unknot_findings::words::list;
use unknot_model::{Request, Site};

use crate::error::{Flaw, brief};
use crate::limits::{MOST_COLUMNS, MOST_CONSTRAINTS, MOST_MISTAKES, MOST_SHEET_LINES};
use header::{Header, Role};

/// What may stand between cells, in the order in which they are tried.
const SEPARATORS: [u8; 4] = *b",;\t|";

/// Rows that are searched for the header: a measuring machine's report has a page of text above it.
const TITLE_ROWS: usize = 200;

/// What the problem file says about a spreadsheet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conventions {
    /// The problem's units, which a length without a unit has too.
    pub units: Units,
    /// The decimal mark, if it is not left to the numbers to tell.
    pub decimal: Option<char>,
    /// For rows that do not say.
    pub required: bool,
    /// For rows that do not say.
    pub priority: f64,
    /// Whether the rows that are not required are measurements.
    pub soft: bool,
    pub tolerance: Option<f64>,
}

/// One position, with the point that it makes unless it names one of the problem's.
#[derive(Debug)]
pub(crate) struct Row {
    pub at: usize,
    pub site: Option<Site>,
    pub request: Request,
}

#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub rows: Vec<Row>,
    pub flaws: Vec<Flaw>,
    pub notes: Vec<String>,
}

/// The cells of a row, and the byte at which it starts.
struct Record {
    at: usize,
    cells: csv::StringRecord,
}

impl Record {
    fn cell(&self, index: usize) -> &str {
        let cell =
            self.cells.get(index).unwrap_or_default().trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        // `="007"` is how exporters keep Excel from reading a text as a number; quotes after a space are still there.
        let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        quoted.unwrap_or(cell)
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        (0..self.cells.len()).map(|index| self.cell(index)).filter(|cell| !cell.is_empty())
    }

    /// The cells with a letter or a digit, unlike a dash or a rule.
    fn words(&self) -> impl Iterator<Item = &str> {
        self.filled().filter(|cell| cell.contains(char::is_alphanumeric))
    }

    fn headings(&self) -> usize {
        self.filled().filter(|cell| Role::of(cell).is_some()).count()
    }
}

pub(crate) fn read(text: &str, conventions: Conventions) -> Sheet {
    let mut sheet = Sheet::default();
    if let Err(mut flaws) = fill(&mut sheet, text, conventions) {
        sheet.flaws.append(&mut flaws);
    }
    sheet
}

fn fill(sheet: &mut Sheet, text: &str, conventions: Conventions) -> Result<(), Vec<Flaw>> {
    if text.bytes().filter(|&byte| byte == b'\n').count() > MOST_SHEET_LINES {
        return Err(vec![Flaw::new(0, format!("the file has more lines than the limit of {MOST_SHEET_LINES}"))]);
    }
    let (separator, start) = find_header(text).map_err(|flaw| vec![flaw])?;
    let mut records = records(text, start, separator);
    let Some(first) = records.next() else { return Ok(()) };
    let headings: Vec<&str> = (0..first.cells.len()).map(|index| first.cell(index)).collect();
    let at_header = |faults: Vec<String>| faults.into_iter().map(|fault| Flaw::new(start, fault)).collect::<Vec<_>>();
    let mut header = Header::new(&headings).map_err(at_header)?;
    if !header.unread.is_empty() {
        sheet.notes.push(format!("these columns are not read: {}.", list(&header.unread)));
    }
    // A header comes again where two exports were joined.
    let mut records = records.filter(|record| !record.filled().eq(first.filled()) && !is_remark(record)).peekable();
    if let Some(units) = records.next_if(|record| record.words().all(|cell| number::unit_named(cell).is_some())) {
        header.columns.iter_mut().for_each(|c| c.unit = number::unit_named(units.cell(c.index)).or(c.unit));
    }
    let records: Vec<Record> = records.take(MOST_CONSTRAINTS + 1).collect();
    match records.get(MOST_CONSTRAINTS) {
        Some(past) => return Err(vec![Flaw::new(past.at, format!("more rows than the limit of {MOST_CONSTRAINTS}"))]),
        None if records.is_empty() => return Err(vec![Flaw::new(start, "there are no rows below the header")]),
        None => {}
    }
    let decimal = conventions.decimal.map_or_else(|| decimal_mark(&header, &records, separator), Ok)?;
    if let Some(totals) = records.last().filter(|record| is_totals(record, &header)) {
        let advice = "delete it, or rename it if it is a point";
        sheet.flaws.push(Flaw::new(totals.at, format!("the last row looks like a spreadsheet's totals; {advice}")));
    }
    for record in &records {
        let mut reader = row::Reader {
            header: &header,
            record,
            line: &text[record.at..],
            separator,
            conventions,
            decimal,
            flaws: &mut sheet.flaws,
        };
        sheet.rows.extend(reader.row());
        if sheet.flaws.len() >= MOST_MISTAKES {
            break;
        }
    }
    Ok(())
}

/// The rows from the byte `start` on that say something.
fn records(text: &str, start: usize, separator: u8) -> impl Iterator<Item = Record> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(&text.as_bytes()[start..]);
    // Text that is UTF-8 and in memory, in rows of any length, cannot fail.
    let records = reader.into_records().map_while(Result::ok).map(move |cells| {
        let at = start + cells.position().map_or(0, |position| position.byte() as usize);
        Record { at: at + text.as_bytes()[at..].iter().take_while(|&&byte| byte == b'\n').count(), cells }
    });
    records.filter(|record| record.words().next().is_some())
}

fn is_remark(record: &Record) -> bool {
    record.cell(0).starts_with("# ") || (record.cell(0).starts_with('#') && record.filled().count() == 1)
}

fn is_totals(record: &Record, header: &Header) -> bool {
    const NAMES: [&str; 9] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "somme", "average", "mean"];
    let name = header.name().map_or("", |column| record.cell(column.index).trim_end_matches(':'));
    NAMES.iter().any(|total| name.eq_ignore_ascii_case(total))
}

/// The separator and the start of the line that has the most known headings.
fn find_header(text: &str) -> Result<(u8, usize), Flaw> {
    let starts =
        text.split_inclusive('\n').scan(0, |next, line| Some((std::mem::replace(next, *next + line.len()), line)));
    let mut best = (1, None);
    for (number, (start, line)) in starts.enumerate() {
        if line.len() > MOST_COLUMNS && line.bytes().filter(|byte| SEPARATORS.contains(byte)).count() > MOST_COLUMNS {
            return Err(Flaw::new(start, format!("this row has more columns than the limit of {MOST_COLUMNS}")));
        }
        for separator in SEPARATORS.into_iter().filter(|&s| number < TITLE_ROWS && line.contains(char::from(s))) {
            // A heading may be wrapped over lines, but a stray quote in a title must not swallow the file.
            let window = &text[..text.floor_char_boundary(start + line.len() + MOST_COLUMNS)];
            let count = records(window, start, separator).next().filter(|r| r.at == start).map_or(0, |r| r.headings());
            if count > best.0 {
                best = (count, Some((separator, start)));
            }
        }
    }
    best.1.ok_or_else(|| {
        let example = "`name,x,y,z,target_x,target_y,target_z` or `name,x,y,z,move_x,move_y,move_z`";
        Flaw::new(0, format!("no header was found; it should be like {example}, with commas, semicolons or tabs"))
    })
}

fn decimal_mark(header: &Header, records: &[Record], separator: u8) -> Result<char, Vec<Flaw>> {
    let lengths = || header.columns.iter().filter(|column| column.role.is_length());
    let cells =
        || records.iter().flat_map(|record| lengths().map(move |column| (record.at, record.cell(column.index))));
    let found = number::decimal_mark(cells().map(|(_, cell)| cell), separator);
    let mark = found.map_err(|index| {
        let (at, cell) = cells().nth(index).unwrap_or_default();
        let advice = "give the import the key `decimal`, with \".\" or \",\"";
        vec![Flaw::new(at, format!("`{}` is ambiguous: it has decimals or thousands; {advice}", brief(cell)))]
    })?;
    // Whole lengths leave the mark open, and then a priority may tell it.
    let priorities =
        header.column(Role::Priority).into_iter().flat_map(|c| records.iter().map(move |r| r.cell(c.index)));
    let open = cells().all(|(_, cell)| !cell.contains(['.', ',']));
    Ok(if open { number::decimal_mark(priorities, separator).unwrap_or(mark) } else { mark })
}
