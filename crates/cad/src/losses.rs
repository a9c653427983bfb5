//! What a written file lacks of the files that were read.

use std::collections::{BTreeMap, BTreeSet};

use crate::attributes::Attributes;
use crate::format::Format;
use crate::model::Model;
use crate::names::meaningful;

/// How many there are of each thing that is not kept.
#[derive(Default)]
pub(crate) struct Losses(BTreeMap<String, usize>);

/// Every set of attributes in the file that `model` was read from.
fn attributes(model: &Model) -> impl Iterator<Item = &Attributes> {
    let nodes = model.source.nodes.iter().filter(|node| node.is_part);
    let of_nodes = nodes.flat_map(|node| node.children.iter().map(|child| &child.attributes).chain([&node.attributes]));
    of_nodes.chain(model.source.definitions.iter().flat_map(|definition| definition.body.provenance.all_attributes()))
}

impl Losses {
    /// What the readers left behind, and the attributes that `format` has no place for.
    pub(crate) fn of(models: &[Model], format: Format) -> Self {
        let mut losses = Self::default();
        models.iter().flat_map(|model| &model.source.dropped).for_each(|(what, &count)| losses.add(what, count));
        let all = || models.iter().flat_map(attributes);
        let count = |has: &dyn Fn(&Attributes) -> bool| all().filter(|attributes| has(attributes)).count();
        let layers: BTreeSet<_> = all().flat_map(|attributes| &attributes.layers).collect();
        let says = |text: &str| meaningful(text).is_some();
        match format {
            Format::Step => {
                losses.add(
                    "label beside a name",
                    count(&|one| !one.name.is_empty() && says(&one.label) && !one.name.starts_with(&one.label)),
                );
                losses.add(
                    "number of a named level",
                    layers.iter().filter(|one| one.level.is_some() && !one.name.is_empty()).count(),
                );
            }
            Format::Iges => {
                let parts = models.iter().flat_map(|model| &model.source.nodes).map(|node| &node.attributes);
                let differs = |text: &str, name: &str| says(text) && text != name;
                let described = parts.filter(|one| {
                    [&one.id, &one.description, &one.revision].iter().any(|text| differs(text, &one.name))
                });
                losses.add("part's number, revision or description", described.count());
                losses.add(
                    "transparency",
                    count(&|one| one.colour.as_ref().is_some_and(|colour| colour.transparency > 0.0)),
                );
                losses.add(
                    "colour of edges",
                    count(&|one| {
                        one.edge_colour
                            .as_ref()
                            .is_some_and(|edges| Some(edges.rgb) != one.colour.as_ref().map(|colour| colour.rgb))
                    }),
                );
            }
            _ => {
                let instances = models.iter().flat_map(|model| {
                    let nodes = &model.source.nodes;
                    nodes.iter().flat_map(|node| &node.children).filter(|child| nodes[child.node].is_part)
                });
                losses.add("instance of a part, now flattened", instances.count());
                losses.add("colour", count(&|one| one.colour.is_some()));
                losses.add("layer", layers.len());
                losses.add("name", if format == Format::Stl { count(&|one| says(&one.title())) } else { 0 });
            }
        }
        losses
    }

    pub(crate) fn add(&mut self, what: &str, count: usize) {
        if count > 0 {
            *self.0.entry(what.to_owned()).or_default() += count;
        }
    }

    /// One sentence for all that is lost, and one for the parts, named in `divided`, that have become several.
    pub(crate) fn notes(self, format: Format, divided: &[String]) -> Vec<String> {
        const SHOWN: usize = 30;
        let listed = |all: Vec<String>| {
            let more = if all.len() > SHOWN { format!("; and {} more", all.len() - SHOWN) } else { String::new() };
            (!all.is_empty()).then(|| all[..all.len().min(SHOWN)].join("; ") + &more)
        };
        let lost = listed(self.0.iter().map(|(what, count)| format!("{count} × {what}")).collect());
        let divided = listed(
            divided.iter().map(|name| meaningful(name).unwrap_or_else(|| "a part without a name".into())).collect(),
        );
        let divided =
            divided.map(|names| format!("Written as several parts, as their copies differ in shape: {names}."));
        lost.map(|lost| format!("Not kept in the {format} file: {lost}.")).into_iter().chain(divided).collect()
    }
}
