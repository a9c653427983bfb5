//! What a file says of a part, an instance, a body or a face, apart from its shape.

use std::sync::Arc;

use crate::limits::MAX_LAYERS;

/// Each field is as the file has it, and empty where the file says nothing. Nothing in it is inherited from a holder.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Attributes {
    /// Spelt as in the file, even if it is a placeholder.
    pub(crate) name: String,
    /// A part's number, or the identifier of an instance.
    pub(crate) id: String,
    pub(crate) description: String,
    /// A part's revision.
    pub(crate) revision: String,
    /// The short label of an IGES entity, and the number that qualifies it, or 0.
    pub(crate) label: String,
    pub(crate) subscript: u32,
    pub(crate) colour: Option<Colour>,
    pub(crate) edge_colour: Option<Colour>,
    pub(crate) layers: Vec<Arc<Layer>>,
    pub(crate) hidden: bool,
}

impl Attributes {
    pub(crate) fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// The name, or else the label with its subscript.
    pub(crate) fn title(&self) -> String {
        match self.subscript {
            _ if !self.name.is_empty() || self.label.is_empty() => self.name.clone(),
            0 => self.label.clone(),
            subscript => format!("{}({subscript})", self.label),
        }
    }

    /// Whether it is hidden, by itself or by a layer.
    pub(crate) fn is_invisible(&self) -> bool {
        self.hidden || self.layers.iter().any(|layer| layer.hidden)
    }

    pub(crate) fn add_layer(&mut self, layer: &Arc<Layer>) {
        if self.layers.len() < MAX_LAYERS && !self.layers.contains(layer) {
            self.layers.push(Arc::clone(layer));
        }
    }

    /// Takes the colours and layers of `holder` where it has none of its own, and is hidden with it.
    pub(crate) fn within(mut self, holder: &Self) -> Self {
        self.colour = self.colour.or_else(|| holder.colour.clone());
        self.edge_colour = self.edge_colour.or_else(|| holder.edge_colour.clone());
        if self.layers.is_empty() {
            self.layers.clone_from(&holder.layers);
        }
        self.hidden |= holder.hidden || (holder.is_invisible() && !self.is_invisible());
        self
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Colour {
    /// Each from 0 to 1.
    pub(crate) rgb: [f64; 3],
    /// From 0, which is opaque, to 1.
    pub(crate) transparency: f64,
    pub(crate) name: Arc<str>,
}

/// The colours that STEP knows by name, in the order in which IGES numbers them from 1.
const STANDARD_COLOURS: [(&str, [f64; 3]); 8] = [
    ("black", [0.0, 0.0, 0.0]),
    ("red", [1.0, 0.0, 0.0]),
    ("green", [0.0, 1.0, 0.0]),
    ("blue", [0.0, 0.0, 1.0]),
    ("yellow", [1.0, 1.0, 0.0]),
    ("magenta", [1.0, 0.0, 1.0]),
    ("cyan", [0.0, 1.0, 1.0]),
    ("white", [1.0, 1.0, 1.0]),
];

impl Colour {
    pub(crate) fn new(rgb: [f64; 3], name: &str) -> Self {
        Self { rgb: rgb.map(|share| share.clamp(0.0, 1.0)), transparency: 0.0, name: name.into() }
    }

    /// The standard colours, in the order of their numbers.
    pub(crate) fn standard() -> impl Iterator<Item = Self> {
        STANDARD_COLOURS.into_iter().map(|(name, rgb)| Self::new(rgb, name))
    }

    /// Its number, if it is a standard colour in name and in value.
    pub(crate) fn standard_number(&self) -> Option<usize> {
        STANDARD_COLOURS.iter().position(|&standard| standard == (&*self.name, self.rgb)).map(|index| index + 1)
    }
}

/// A layer, which IGES calls a level. Two that are equal are one.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Layer {
    /// Empty for a level that has only its number.
    pub(crate) name: String,
    /// Its number in an IGES file.
    pub(crate) level: Option<u32>,
    pub(crate) description: String,
    pub(crate) hidden: bool,
}

/// Some of a body's faces that have attributes in common: a STEP shell, or an IGES group.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub(crate) attributes: Attributes,
    /// An earlier group of the same body that holds this one.
    pub(crate) parent: Option<usize>,
    /// Whether it is a shell of its body, rather than a set that a designer made.
    pub(crate) is_shell: bool,
}
