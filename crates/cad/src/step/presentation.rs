//! Writes the colours, layers and visibility of shapes and instances.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::emit::{Data, Id, list};
use super::text::quote;
use crate::attributes::{Attributes, Colour, Layer};
use crate::number::real;

#[derive(Default)]
pub(super) struct Presentation {
    /// The styled items of the product that is being written.
    styled: Vec<Id>,
    hidden: Vec<Id>,
    layers: BTreeMap<Arc<Layer>, Vec<Id>>,
    /// The entities that styles share, by their text.
    shared: BTreeMap<String, Id>,
}

impl Presentation {
    fn shared(&mut self, data: &mut Data, entity: String) -> Id {
        *self.shared.entry(entity).or_insert_with_key(|entity| data.add(entity))
    }

    fn colour(&mut self, data: &mut Data, colour: &Colour) -> Id {
        let (name, [red, green, blue]) = (quote(&colour.name), colour.rgb.map(real));
        let entity = match colour.standard_number() {
            Some(_) => format!("DRAUGHTING_PRE_DEFINED_COLOUR({name})"),
            None => format!("COLOUR_RGB({name},{red},{green},{blue})"),
        };
        self.shared(data, entity)
    }

    fn surface_style(&mut self, data: &mut Data, colour: &Colour) -> Id {
        let id = self.colour(data, colour);
        let fill = self.shared(data, format!("FILL_AREA_STYLE_COLOUR('',{id})"));
        let fill = self.shared(data, format!("FILL_AREA_STYLE('',({fill}))"));
        let mut elements = vec![self.shared(data, format!("SURFACE_STYLE_FILL_AREA({fill})"))];
        if colour.transparency > 0.0 {
            let clear = self.shared(data, format!("SURFACE_STYLE_TRANSPARENT({})", real(colour.transparency)));
            elements.push(
                self.shared(data, format!("SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{id},({clear}))")),
            );
        }
        let side = self.shared(data, format!("SURFACE_SIDE_STYLE('',{})", list(elements)));
        self.shared(data, format!("SURFACE_STYLE_USAGE(.BOTH.,{side})"))
    }

    fn curve_style(&mut self, data: &mut Data, colour: &Colour) -> Id {
        let (id, font) =
            (self.colour(data, colour), self.shared(data, "DRAUGHTING_PRE_DEFINED_CURVE_FONT('continuous')".into()));
        self.shared(data, format!("CURVE_STYLE('',{font},POSITIVE_LENGTH_MEASURE(0.1),{id})"))
    }

    /// A styled item for `item`, within the representation `context` if there is one.
    fn styled_item(&mut self, data: &mut Data, item: Id, attributes: &Attributes, context: Option<Id>) -> Id {
        let surface = attributes.colour.as_ref().map(|colour| self.surface_style(data, colour));
        let edges = attributes.edge_colour.as_ref().map(|colour| self.curve_style(data, colour));
        let styles = if surface.or(edges).is_some() {
            list(surface.into_iter().chain(edges))
        } else {
            "(NULL_STYLE(.NULL.))".into()
        };
        let assignment = match context {
            Some(context) => data.add(format!("PRESENTATION_STYLE_BY_CONTEXT({styles},{context})")),
            None => self.shared(data, format!("PRESENTATION_STYLE_ASSIGNMENT({styles})")),
        };
        let styled = data.add(format!("STYLED_ITEM('',({assignment}),{item})"));
        self.styled.push(styled);
        self.hidden.extend(attributes.hidden.then_some(styled));
        styled
    }

    fn assign_layers(&mut self, item: Id, attributes: &Attributes) {
        attributes.layers.iter().for_each(|layer| self.layers.entry(Arc::clone(layer)).or_default().push(item));
    }

    /// Gives a body, a shell or a face its attributes.
    pub(super) fn shape(&mut self, data: &mut Data, item: Id, attributes: &Attributes) {
        if is_styled(attributes) {
            self.styled_item(data, item, attributes, None);
        }
        self.assign_layers(item, attributes);
    }

    /// Gives an instance its attributes, through a shape of its own. `axes` places it, and `usage` is the
    /// PRODUCT_DEFINITION_SHAPE of its usage.
    pub(super) fn instance(&mut self, data: &mut Data, [axes, usage, context]: [Id; 3], attributes: &Attributes) {
        if is_styled(attributes) || !attributes.layers.is_empty() {
            let shape = data.add(format!("SHAPE_REPRESENTATION('',({axes}),{context})"));
            data.add(format!("SHAPE_DEFINITION_REPRESENTATION({usage},{shape})"));
            let styled = self.styled_item(data, axes, attributes, Some(shape));
            self.assign_layers(styled, attributes);
        }
    }

    /// Lists the styled items of the product that has just been written, whose representation context is `context`.
    pub(super) fn end_product(&mut self, data: &mut Data, context: Id) {
        if !self.styled.is_empty() {
            let items = list(self.styled.drain(..));
            data.add(format!("MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{items},{context})"));
        }
    }

    pub(super) fn finish(mut self, data: &mut Data) {
        for (layer, items) in self.layers {
            let name =
                layer.level.filter(|_| layer.name.is_empty()).map_or(layer.name.clone(), |level| level.to_string());
            let (name, description) = (quote(&name), quote(&layer.description));
            let id = data.add(format!("PRESENTATION_LAYER_ASSIGNMENT({name},{description},{})", list(items)));
            self.hidden.extend(layer.hidden.then_some(id));
        }
        for item in self.hidden {
            data.add(format!("INVISIBILITY(({item}))"));
        }
    }
}

fn is_styled(attributes: &Attributes) -> bool {
    attributes.colour.is_some() || attributes.edge_colour.is_some() || attributes.hidden
}
