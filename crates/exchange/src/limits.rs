//! The most that a file may hold. Each is far above what designers bring, and keeps a refusal within 1 GB.

pub use unknot_cad::MAX_FILE_BYTES as MOST_MODEL_BYTES;
pub use unknot_model::{MOST_CONTROL_POINTS, MOST_REFINEMENT};

/// Bytes in a JSON problem: room for every control point allowed, at full precision.
pub const MOST_JSON_BYTES: usize = 100 << 20;

/// Bytes in a TOML problem. Its parser keeps every token, so it takes far more memory than JSON's.
pub const MOST_TOML_BYTES: usize = 16 << 20;

/// Bytes in a spreadsheet.
pub const MOST_SHEET_BYTES: usize = 32 << 20;

/// Columns in a spreadsheet: as many as Excel has.
pub const MOST_COLUMNS: usize = 16_384;

/// Lines in a spreadsheet, blank ones included: about twice what Excel has.
pub const MOST_SHEET_LINES: usize = 2_000_000;

/// Opening brackets, commas and colons in a JSON problem: one for each value or key. A weighted control point is five.
pub const MOST_JSON_MARKS: usize = 6_000_000;

/// Words, separators and gaps in a TOML problem. A control point is about 18.
pub const MOST_TOML_TOKENS: usize = 3_000_000;

/// Tables in a TOML problem, each of which takes its parser a kilobyte.
pub const MOST_TOML_TABLES: usize = 200_000;

/// Levels of brackets. A trim, the deepest part of a problem, takes eight.
pub const MOST_NESTING: usize = 64;

/// The degree of a surface or a trim curve, as in an imported model. CAD systems stop at about 25.
pub const MOST_DEGREE: usize = 40;

/// Surfaces, imported faces included.
pub const MOST_SURFACES: usize = 100_000;

/// Named points, those of spreadsheets included.
pub const MOST_POINTS: usize = 200_000;

/// Constraints, those of spreadsheets included.
pub const MOST_CONSTRAINTS: usize = 200_000;

/// Entries of `fixed`.
pub const MOST_FIXED: usize = 100_000;

/// Files that one problem imports.
pub const MOST_IMPORTS: usize = 256;

/// Mistakes that are reported; a file with more has one fault many times over.
pub const MOST_MISTAKES: usize = 100;

/// The most curves, and the most regions. Each is cut from the model and sampled.
pub(crate) const MOST_EXTENTS: usize = 1000;

/// The most earlier shapes: one for each time that a problem was solved, saved, and given new moves.
pub(crate) const MOST_EARLIER: usize = 100;
