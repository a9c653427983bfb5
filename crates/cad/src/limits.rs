//! Limits on what a file may ask for. Each is far above real models, and keeps a damaged one within 1 GB.

use std::cell::Cell;

/// Bytes in a file.
pub const MAX_FILE_BYTES: usize = 200 << 20;
/// Entities in a file; the index takes about 100 bytes for each.
pub(crate) const MAX_ENTITIES: usize = 4_000_000;
/// Representations, relationships or loose surfaces of a STEP file, which are all held at once.
pub(crate) const MAX_LISTED: usize = 500_000;
/// Damaged entities that are stepped over; a file with more is refused.
pub(crate) const MAX_SKIPPED: usize = 100_000;
/// Characters kept of a name or a description.
pub(crate) const MAX_TEXT: usize = 1000;
/// Values in one entity; each takes 32 bytes while it is read.
pub(crate) const MAX_VALUES: usize = 4_000_000;
/// Levels of brackets, of assemblies, and of curves or surfaces defined by others. Circular references end here.
pub(crate) const MAX_DEPTH: usize = 64;
/// Faces of a model, once every part is placed.
pub(crate) const MAX_FACES: usize = 100_000;
/// Control points of a model's surfaces and curves, once every part is placed.
pub(crate) const MAX_CONTROL_POINTS: usize = 5_000_000;
/// Layers that one thing is on; any more are passed over.
pub(crate) const MAX_LAYERS: usize = 64;
/// The degree of a curve or surface; CAD systems stop at about 25.
pub(crate) const MAX_DEGREE: usize = 40;
/// The largest coordinate, weight or knot: fourth powers must stay finite.
pub(crate) const MAX_MAGNITUDE: f64 = 1e30;

/// How much reading is left. Entities may share others, so a small file can describe an exponentially large model;
/// real files are read about twice over.
pub(crate) struct Budget(Cell<usize>);

impl Budget {
    const REREADS: usize = 16;
    const FLOOR_BYTES: usize = 16 << 20;
    pub(crate) const SPENT: &str = "entities refer to each other too often: the model they describe is too large";

    pub(crate) fn for_file(bytes: usize) -> Self {
        Self(Cell::new(Self::FLOOR_BYTES + Self::REREADS * bytes))
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.0.get() == 0
    }

    /// Takes `bytes` off, and says whether that many were left.
    pub(crate) fn spend(&self, bytes: usize) -> bool {
        let left = self.0.get().checked_sub(bytes);
        self.0.set(left.unwrap_or(0));
        left.is_some()
    }
}

/// The message for a circular or too deep definition.
pub(crate) fn too_deep() -> String {
    format!("it is defined by itself, or nested more than {MAX_DEPTH} levels deep")
}

/// The message for passing [`MAX_LISTED`].
pub(crate) fn too_many_listed() -> String {
    format!("the file has more than {MAX_LISTED} entities like this one")
}
