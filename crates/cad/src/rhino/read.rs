//! From the objects of a file to a scene: a body for each solid or sheet, and a node for each block that is placed.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use super::appearance::Palette;
use super::block::{Block, instance};
use super::chunk::{Archive, Uuid};
use super::class::Class;
use super::extrusion::Extrusion;
use super::shells::Faces;
use super::surface::Support;
use super::tables::{Record, Tables};
use crate::assembly::{Instance, Node};
use crate::attributes::Attributes;
use crate::draft::Scene;
use crate::error::{Place, Result};
use crate::names::{exporter, meaningful, tidy};

/// What objects without surfaces are called, by the kind that their record gives.
const NOUNS: [(u64, &str); 10] = [
    (0x1, "point"),
    (0x2, "point cloud"),
    (0x4, "curve"),
    (0x200, "annotation"),
    (0x2000, "annotation"),
    (0x8000, "object on a layout"),
    (0x1_0000, "hatch"),
    (0x2_0000, "cage"),
    (0x800_0000, "cage"),
    (0x2000_0000, "clipping plane"),
];

pub(crate) fn read(bytes: &[u8]) -> Result<Scene> {
    let archive = Archive::open(bytes)?;
    let Tables { application, unit, tolerance, palette, blocks, objects, lost } = Tables::read(&archive)?;
    let mut scene = Scene::new(exporter(&application, ""), vec![Node::empty(Place::binary("the model".into()))]);
    scene.unit = unit;
    if unit.is_none() {
        scene.notes.push("The file names no unit of length, so it is taken to be in millimetres.".into());
    }
    lost.into_iter().for_each(|noun| scene.count_dropped(noun, 1));

    let members: HashSet<Uuid> = blocks.iter().flat_map(|block| block.members.iter().copied()).collect();
    let (held, free): (Vec<_>, Vec<_>) =
        objects.iter().partition(|record| record.attributes.is_in_block() || members.contains(&record.attributes.id));
    let millimetres = unit.unwrap_or(1.0);
    let mut walk = Walk {
        scene,
        palette,
        millimetres,
        tolerance: tolerance * millimetres,
        blocks: blocks.iter().map(|block| (block.id, block)).collect(),
        held: held.into_iter().map(|record| (record.attributes.id, record)).collect(),
        nodes: HashMap::new(),
        pending: free.into_iter().map(|record| (0, record)).collect(),
        others: BTreeMap::new(),
    };
    while let Some((node, record)) = walk.pending.pop_front() {
        walk.object(node, record)?;
    }

    let Walk { mut scene, others, blocks, nodes, .. } = walk;
    scene.count_dropped("block that is not placed", blocks.len() - nodes.len());
    scene.note_counts("Not read, as they are no surfaces", others);
    if let Some(at) = archive.first_corrupt.get() {
        scene.notes.insert(0, format!("The file may be damaged: the data at byte {at} does not match its checksum."));
    }
    Ok(scene)
}

/// A walk from the model's own objects into the blocks that they place.
struct Walk<'a> {
    scene: Scene,
    palette: Palette,
    /// In the file's unit.
    millimetres: f64,
    /// In millimetres.
    tolerance: f64,
    blocks: HashMap<Uuid, &'a Block>,
    /// The objects of blocks that have not been reached.
    held: HashMap<Uuid, &'a Record<'a>>,
    /// For each block that has been, its node, and whether any of its objects takes an instance's colour.
    nodes: HashMap<Uuid, (usize, bool)>,
    /// Objects to be read, each with the node that it goes into.
    pending: VecDeque<(usize, &'a Record<'a>)>,
    /// How many objects of each kind have no surfaces.
    others: BTreeMap<String, usize>,
}

impl Walk<'_> {
    fn object(&mut self, node: usize, record: &Record) -> Result<()> {
        let attributes = self.palette.attributes(&record.attributes, node != 0);
        let place = place_of(record, &attributes);
        let outcome = match record.object.class {
            _ if record.attributes.on_page => self.pass_over("object on a layout"),
            Class::Mesh => self.leave_out(&place, "mesh", "it is a mesh, and has no surfaces to deform"),
            Class::SubD => self.leave_out(&place, "SubD", "it is a SubD; convert it with Rhino's ToNURBS"),
            Class::InstanceRef => self.instance(node, record, attributes),
            Class::Brep
            | Class::Extrusion
            | Class::NurbsSurface
            | Class::PlaneSurface
            | Class::RevSurface
            | Class::SumSurface => self.bodies(node, record, attributes, &place),
            _ => match NOUNS.iter().find(|known| known.0 == record.kind) {
                Some((_, noun)) => self.pass_over(noun),
                None => Err(place.unsupported("it is of a kind that is not supported")),
            },
        };
        self.scene.or_note(outcome.map_err(|error| error.within(&place)))
    }

    /// Names in a note an object that the designer sees as a surface.
    fn leave_out(&mut self, place: &Place, noun: &str, cause: &str) -> Result<()> {
        self.scene.notes.push(format!("Not read: {}.", place.error(cause)));
        self.scene.count_dropped(noun, 1);
        Ok(())
    }

    /// Only counts an object that is no surface.
    fn pass_over(&mut self, noun: &str) -> Result<()> {
        *self.others.entry(noun.to_owned()).or_default() += 1;
        self.scene.count_dropped(noun, 1);
        Ok(())
    }

    fn bodies(&mut self, node: usize, record: &Record, attributes: Attributes, place: &Place) -> Result<()> {
        let (mut faces, object) = (Faces::new(place.clone(), self.millimetres, self.tolerance), record.object);
        match object.class {
            Class::Brep => super::brep::read(object.data, &mut faces, &mut self.scene)?,
            Class::Extrusion => Extrusion::read(object.data)?.add_faces(&mut faces)?,
            _ => _ = faces.add_face(0, &Support::read(object)?, Vec::new(), false)?,
        }
        let (own, is_one_face) = (meaningful(&attributes.name), faces.count() == 1);
        let of_layer = || meaningful(attributes.layers.first()?.name.rsplit("::").next()?);
        let name = own.clone().or_else(|| meaningful(&self.scene.nodes[node].attributes.name)).or_else(of_layer);
        for mut body in faces.bodies()? {
            (body.name, body.attributes) = (name.clone(), attributes.clone());
            if is_one_face {
                (body.faces[0].name, body.faces[0].attributes.name) = (own.clone(), attributes.name.clone());
            }
            self.scene.add_body(node, body)?;
        }
        Ok(())
    }

    fn instance(&mut self, node: usize, record: &Record, mut attributes: Attributes) -> Result<()> {
        let (data, (id, mut placement)) = (record.object.data, instance(record.object.data)?);
        let block = *self.blocks.get(&id).ok_or_else(|| data.invalid("it places a block that is not in the file"))?;
        if let Some(path) = block.link.as_ref().filter(|_| !self.has_objects(block)) {
            let (name, path) = (tidy(&block.name), tidy(path.rsplit(['/', '\\']).next().unwrap_or(path)));
            return Err(data.invalid(format!("the block `{name}` is kept in `{path}`; embed it in Rhino")));
        }
        let (child, passes_colour) = self.node_of(block);
        placement.origin *= self.millimetres;
        attributes.colour = attributes.colour.filter(|_| passes_colour);
        self.scene.nodes[node].children.push(Instance { node: child, placement, attributes });
        Ok(())
    }

    fn has_objects(&self, block: &Block) -> bool {
        self.nodes.contains_key(&block.id) || block.members.first().is_some_and(|id| self.held.contains_key(id))
    }

    /// The entry of a block in `nodes`. The first call for it makes its node, and queues its objects.
    fn node_of(&mut self, block: &Block) -> (usize, bool) {
        *self.nodes.entry(block.id).or_insert_with(|| {
            let (node, place) = (self.scene.nodes.len(), Place::binary(format!("block `{}`", tidy(&block.name))));
            let attributes = Attributes { description: block.description.clone(), ..Attributes::named(&block.name) };
            self.scene.nodes.push(Node { attributes, ..Node::empty(place) });
            let members: Vec<_> = block.members.iter().filter_map(|id| self.held.remove(id)).collect();
            self.pending.extend(members.iter().map(|&record| (node, record)));
            (node, members.iter().any(|record| record.attributes.follows_parent()))
        })
    }
}

/// An object by its number, and by its name or else its layer.
fn place_of(record: &Record, attributes: &Attributes) -> Place {
    Place::binary(match (tidy(&attributes.name), attributes.layers.first()) {
        (name, _) if !name.is_empty() => format!("object {} `{name}`", record.number),
        (_, Some(layer)) => format!("object {} on layer `{}`", record.number, tidy(&layer.name)),
        (_, None) => format!("object {}", record.number),
    })
}
