//! The colours, layers and visibility that a file gives to its shapes and to the instances of its parts.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::file::{Entity, File};
use crate::attributes::{Attributes, Colour, Layer};
use crate::draft::Scene;
use crate::error::Result;
use crate::limits::MAX_LISTED;

#[derive(Default)]
pub(super) struct Styles {
    /// By the entity that they are for: an item, a representation, or the usage or relationship of an instance.
    of_entity: HashMap<u64, Attributes>,
    /// The entity that each styled item is for.
    targets: HashMap<u64, u64>,
    layers: BTreeSet<Arc<Layer>>,
    annotations: usize,
    /// Styles that hold for one face of one instance, or for one path through the assembly.
    too_particular: usize,
    /// The entities whose attributes have been asked for.
    asked: RefCell<HashSet<u64>>,
}

impl Styles {
    /// Whatever is damaged is skipped: no shape depends on a style.
    pub(super) fn read(file: &File) -> Self {
        let mut styles = Self::default();
        let usages: HashMap<_, _> = file
            .sound(|kind| kind == "SHAPE_DEFINITION_REPRESENTATION")
            .filter_map(|link| Some((link.at(1).id()?, link.follow(0).ok()?.at(2).id()?)))
            .collect();
        let overriding = |kind: &str| kind.ends_with("OVER_RIDING_STYLED_ITEM");
        for styled in file.sound(|kind| kind == "STYLED_ITEM").chain(file.sound(overriding)) {
            file.tolerate(styles.styled_item(&styled, &usages));
        }
        let mut invisible = BTreeSet::new();
        for list in file.sound(|kind| kind == "INVISIBILITY") {
            invisible.extend(file.tolerate(list.at(0).ids()).unwrap_or_default());
        }
        for layer in file.sound(|kind| kind == "PRESENTATION_LAYER_ASSIGNMENT") {
            file.tolerate(styles.layer(&layer, invisible.remove(&layer.id)));
        }
        for id in invisible {
            styles.entry(id).into_iter().for_each(|attributes| attributes.hidden = true);
        }
        styles
    }

    /// The attributes of the entity `id`, or of what it styles. There is room for [`MAX_LISTED`] entities.
    fn entry(&mut self, id: u64) -> Option<&mut Attributes> {
        let id = self.targets.get(&id).copied().unwrap_or(id);
        (self.of_entity.len() < MAX_LISTED || self.of_entity.contains_key(&id))
            .then(|| self.of_entity.entry(id).or_default())
    }

    /// `usages` has what each representation is the shape of.
    fn styled_item(&mut self, styled: &Entity, usages: &HashMap<u64, u64>) -> Result<()> {
        if styled.is("ANNOTATION_OCCURRENCE") {
            self.annotations += 1;
            return Ok(());
        }
        let mut target = styled.at(2).id();
        if styled.is("CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM") {
            let is_face = styled.follow(2)?.kind.contains("FACE_SURFACE") || styled.follow(2)?.is("ADVANCED_FACE");
            target = if let ([instance], false) = (styled.at(4).ids()?.as_slice(), is_face) {
                Some(*instance)
            } else {
                None
            };
        }
        if let Some(context) = styled.at(1).find("PRESENTATION_STYLE_BY_CONTEXT")? {
            let context = context.follow(1)?;
            match usages.get(&context.id).and_then(|&usage| styled.file().get(usage)?.ok()) {
                Some(usage) if usage.is("NEXT_ASSEMBLY_USAGE_OCCURRENCE") => target = Some(usage.id),
                Some(usage) if usage.is("SPECIFIED_HIGHER_USAGE_OCCURRENCE") => target = None,
                _ if context.kind.contains("RELATIONSHIP") => target = Some(context.id),
                _ => {}
            }
        }
        let Some(target) = target else {
            self.too_particular += 1;
            return Ok(());
        };
        self.targets.insert(styled.id, target);
        let Some(attributes) = self.entry(styled.id) else { return Ok(()) };
        for assignment in styled.at(1).entities()? {
            for style in assignment?.at(0).entities()? {
                let style = style?;
                if style.is("CURVE_STYLE") {
                    attributes.edge_colour = style.at(3).optional()?.map(colour).transpose()?.flatten();
                } else if style.is("SURFACE_STYLE_USAGE") {
                    let is_second = style.at(0).word() == "NEGATIVE" && attributes.colour.is_some();
                    let found = side_colour(&style.follow(1)?)?.filter(|_| !is_second);
                    attributes.colour = found.or(attributes.colour.take());
                }
            }
        }
        Ok(())
    }

    fn layer(&mut self, assignment: &Entity, hidden: bool) -> Result<()> {
        let [name, description] = [0, 1].map(|k| assignment.at(k).text());
        let layer = Arc::new(Layer { name, level: None, description, hidden });
        for id in assignment.at(2).ids()? {
            self.entry(id).into_iter().for_each(|attributes| attributes.add_layer(&layer));
        }
        self.layers.insert(layer);
        Ok(())
    }

    /// The colours, layers and visibility of the first of `ids`, and of the others where it has none.
    pub(super) fn of(&self, ids: impl IntoIterator<Item = u64>) -> Attributes {
        let styled = ids.into_iter().filter_map(|id| self.of_entity.get_key_value(&id));
        styled.fold(Attributes::default(), |attributes, (&id, holder)| {
            self.asked.borrow_mut().insert(id);
            attributes.within(holder)
        })
    }

    /// The same, with the name of `entity`.
    pub(super) fn named(&self, entity: &Entity, holders: impl IntoIterator<Item = u64>) -> Attributes {
        Attributes { name: entity.at(0).text(), ..self.of([entity.id].into_iter().chain(holders)) }
    }

    /// Counts the styles and layers that no part, body or face has taken.
    pub(super) fn count_dropped(&self, scene: &mut Scene) {
        let asked = self.asked.borrow();
        let (kept, left): (Vec<_>, Vec<_>) = self.of_entity.iter().partition(|(id, _)| asked.contains(id));
        let coloured = left.iter().filter(|(_, one)| one.colour.is_some() || one.edge_colour.is_some());
        let filled: BTreeSet<_> = kept.iter().flat_map(|(_, one)| &one.layers).collect();
        scene.count_dropped("colour of something that is no face, body or part", coloured.count());
        scene.count_dropped("layer without faces", self.layers.len() - filled.len());
        scene.count_dropped("style of a face or subpart in one instance only", self.too_particular);
        scene.count_dropped("annotation", self.annotations);
    }
}

/// The colour of a SURFACE_SIDE_STYLE: that of its fill, or else that of its rendering.
fn side_colour(side: &Entity) -> Result<Option<Colour>> {
    let (mut filled, mut rendered, mut transparency) = (None, None, 0.0);
    for element in side.at(1).entities()? {
        let element = element?;
        if element.is("SURFACE_STYLE_FILL_AREA") {
            if let Some(fill) = element.follow(0)?.at(1).find("FILL_AREA_STYLE_COLOUR")? {
                filled = colour(fill.follow(1)?)?;
            }
        } else if element.kind.starts_with("SURFACE_STYLE_RENDERING") {
            rendered = element.at(1).optional()?.map(colour).transpose()?.flatten();
            if element.len() > 2
                && let Some(transparent) = element.at(2).find("SURFACE_STYLE_TRANSPARENT")?
            {
                transparency = transparent.at(0).number()?.clamp(0.0, 1.0);
            }
        }
    }
    Ok(filled.or(rendered).map(|colour| Colour { transparency, ..colour }))
}

fn colour(entity: Entity) -> Result<Option<Colour>> {
    let name = entity.at(0).text();
    if entity.is("COLOUR_RGB") {
        return Ok(Some(Colour::new([entity.at(1).number()?, entity.at(2).number()?, entity.at(3).number()?], &name)));
    }
    Ok(Colour::standard().find(|colour| colour.name.eq_ignore_ascii_case(&name)))
}
