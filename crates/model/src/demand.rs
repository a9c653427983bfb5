//! What a constraint asks, before it is known on which nets.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use crate::condition::{Condition, View};
use crate::{Anchor, Relation};

/// A condition for each place of a constraint's point, curve or region; none where it has no meaning.
pub(crate) type Field = Box<dyn Fn(Anchor, &View<'_>) -> Option<Condition> + Send + Sync>;

/// Conditions that belong to no one place.
pub(crate) type Listing = Box<dyn Fn(&View<'_>) -> Vec<Condition> + Send + Sync>;

/// Either relations among named points, or conditions on a point, a curve or a region.
#[derive(Default)]
pub(crate) struct Demand {
    pub relations: Vec<Arc<dyn Relation>>,
    pub fields: Vec<Field>,
    pub listing: Option<Listing>,
    /// Whether its conditions are tangents to a contact that slides, and so are true only near the shape that they were
    /// made on.
    pub slides: bool,
    /// Faces that its conditions may look at, besides its curves and regions.
    pub reaches: BTreeSet<usize>,
    /// Whether it would ask for something else if it were measured from another shape.
    pub is_relative: bool,
    /// What it does, to follow its name: "holds the curve rim". Empty if the first relation says it well enough.
    pub role: String,
}

impl Demand {
    pub fn of(relation: impl Relation + 'static) -> Self {
        Self { relations: vec![Arc::new(relation)], ..Self::default() }
    }

    pub fn everywhere(
        role: String,
        field: impl Fn(Anchor, &View<'_>) -> Option<Condition> + Send + Sync + 'static,
    ) -> Self {
        Self { role, ..Self::default() }.and(field)
    }

    pub fn listed(role: String, listing: impl Fn(&View<'_>) -> Vec<Condition> + Send + Sync + 'static) -> Self {
        Self { role, listing: Some(Box::new(listing)), ..Self::default() }
    }

    pub fn and(mut self, field: impl Fn(Anchor, &View<'_>) -> Option<Condition> + Send + Sync + 'static) -> Self {
        self.fields.push(Box::new(field));
        self
    }

    pub fn relative(self) -> Self {
        Self { is_relative: true, ..self }
    }

    pub fn sliding(self) -> Self {
        Self { slides: true, ..self }
    }
}

impl fmt::Debug for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Demand").field("relations", &self.relations).field("role", &self.role).finish_non_exhaustive()
    }
}
