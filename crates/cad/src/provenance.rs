//! What a file said of a body and its faces, kept so that they can go out as they came.

use crate::attributes::{Attributes, Group};
use crate::geometry::surface::Surface;

/// Shared by every copy of a body.
#[derive(Debug, Default)]
pub(crate) struct Provenance {
    pub(crate) attributes: Attributes,
    pub(crate) groups: Vec<Group>,
    /// The faces of the file; none for a body that comes from no file.
    pub(crate) faces: Vec<SourceFace>,
}

#[derive(Debug)]
pub(crate) struct SourceFace {
    pub(crate) attributes: Attributes,
    pub(crate) group: Option<usize>,
    /// In the coordinates and the unit of the body's definition.
    pub(crate) surface: Surface,
}

impl Provenance {
    /// Those of the body, of its groups and of its faces.
    pub(crate) fn all_attributes(&self) -> impl Iterator<Item = &Attributes> {
        let faces = self.faces.iter().map(|face| &face.attributes);
        [&self.attributes].into_iter().chain(self.groups.iter().map(|group| &group.attributes)).chain(faces)
    }

    /// The groups that hold the face `source`, from the inside outwards.
    pub(crate) fn groups_of(&self, source: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.faces.get(source).and_then(|face| face.group), |&group| self.groups[group].parent)
    }

    /// The attributes of the shell that the face `source` is in, if any.
    pub(crate) fn shell_of(&self, source: usize) -> Attributes {
        let innermost = self.groups_of(source).next().map(|group| &self.groups[group]);
        innermost.filter(|group| group.is_shell).map(|shell| shell.attributes.clone()).unwrap_or_default()
    }

    /// The attributes of the face `source`, with what it inherits from its groups and its body.
    pub(crate) fn inherited(&self, source: usize) -> Attributes {
        let own = self.faces.get(source).map(|face| face.attributes.clone()).unwrap_or_default();
        let holders = self.groups_of(source).map(|group| &self.groups[group].attributes);
        holders.chain([&self.attributes]).fold(own, Attributes::within)
    }
}
