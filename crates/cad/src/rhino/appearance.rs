//! Names, layers, colours and visibility.

use std::collections::HashMap;
use std::sync::Arc;

use super::block::starts_with_chunk;
use super::chunk::{ANONYMOUS, Reader, Uuid};
use crate::attributes::{Attributes, Colour, Layer};
use crate::error::Result;
use crate::limits::{MAX_DEPTH, MAX_TEXT};

/// Modes of an object or a layer. An object's is in the low four bits of its byte.
const HIDDEN: u8 = 1;
const IN_BLOCK: u8 = 3;

/// Where an object takes its colour or its material from. Any other value means its layer.
const FROM_OBJECT: u8 = 1;
const FROM_MATERIAL: u8 = 2;
const FROM_PARENT: u8 = 3;

/// The last version of openNURBS whose layers had no parents.
const FLAT_LAYERS: u32 = 200_505_110;

/// Bytes of the line style that objects and layers had before Rhino 4.
const OLD_LINE_STYLE: usize = 20;

/// Red, green, blue and transparency, or none if it is unset.
pub(super) fn colour(data: &mut Reader) -> Result<Option<Colour>> {
    let bytes = data.bytes()?;
    let [red, green, blue, alpha] = bytes.map(|byte| f64::from(byte) / 255.0);
    // Before Rhino 7 the fourth byte had no effect, and programs put either extreme there.
    let transparency = if alpha < 1.0 { alpha } else { 0.0 };
    Ok((bytes != [0xFF; 4]).then(|| Colour { transparency, ..Colour::new([red, green, blue], "") }))
}

/// What an object's record says of it.
#[derive(Default)]
pub(super) struct ObjectAttributes {
    pub(super) id: Uuid,
    pub(super) name: String,
    layer: i32,
    material: Option<usize>,
    /// None stands for the default, black.
    colour: Option<Colour>,
    mode: u8,
    invisible: bool,
    colour_source: u8,
    material_source: u8,
    /// Whether it lies on a layout page, and not in the model.
    pub(super) on_page: bool,
}

impl ObjectAttributes {
    pub(super) fn read(mut data: Reader) -> Result<Self> {
        let (major, minor) = data.version()?;
        let common = Self { id: data.uuid()?, layer: data.int()?, ..Self::default() };
        if major == 1 { common.with_fields(data, minor) } else { common.with_items(data) }
    }

    /// Up to Rhino 4, every field is there.
    fn with_fields(mut self, mut data: Reader, minor: u8) -> Result<Self> {
        (self.material, self.colour) = (data.index()?, colour(&mut data)?);
        // The density of wires follows.
        data.skip(OLD_LINE_STYLE + size_of::<i32>())?;
        [self.mode, self.colour_source, _, self.material_source] = data.bytes()?;
        (self.name, _) = (data.string()?, data.string()?);
        if minor >= 2 {
            let _groups = data.array(size_of::<i32>())?;
            self.invisible = !data.flag()?;
        }
        if minor >= 6 {
            let _display_materials = data.array(2 * size_of::<Uuid>())?;
            // Arrowheads, how it is printed, and its line type.
            data.skip(22)?;
            self.on_page = data.byte()? == 1;
        }
        Ok(self)
    }

    /// Since Rhino 5, only what is not the default is there: as numbered items, in rising order.
    fn with_items(mut self, mut data: Reader) -> Result<Self> {
        loop {
            match data.byte()? {
                1 => self.name = data.string()?,
                4 => self.material = data.index()?,
                6 => self.colour = colour(&mut data)?,
                11 => self.invisible = !data.flag()?,
                12 => self.mode = data.byte()?,
                13 => self.colour_source = data.byte()?,
                16 => self.material_source = data.byte()?,
                19 => self.on_page = data.byte()? == 1,
                // These are passed over: a web address, rendering settings, groups, and settings of a fixed size.
                2 => _ = data.string()?,
                5 => _ = data.chunk()?,
                18 => _ = data.array(size_of::<i32>())?,
                9 | 14 | 15 | 17 => data.skip(1)?,
                3 | 7 | 10 => data.skip(4)?,
                8 => data.skip(8)?,
                0 | 20.. => return Ok(self),
            }
        }
    }

    pub(super) fn is_in_block(&self) -> bool {
        self.mode & 0xF == IN_BLOCK
    }

    /// Whether it takes the colour of the instance that places it.
    pub(super) fn follows_parent(&self) -> bool {
        self.colour_source == FROM_PARENT || [self.colour_source, self.material_source] == [FROM_MATERIAL, FROM_PARENT]
    }
}

struct LayerRecord {
    /// Without its parents.
    own: Layer,
    parent: Uuid,
    colour: Option<Colour>,
    material: Option<usize>,
}

/// The layers and materials of a file.
#[derive(Default)]
pub(super) struct Palette {
    layers: Vec<LayerRecord>,
    by_index: HashMap<i32, usize>,
    by_id: HashMap<Uuid, usize>,
    /// Those that objects have asked for, with their parents taken into account.
    resolved: HashMap<usize, Arc<Layer>>,
    /// The diffuse colour of each.
    materials: Vec<Option<Colour>>,
}

impl Palette {
    pub(super) fn len(&self) -> usize {
        self.layers.len().max(self.materials.len())
    }

    pub(super) fn add_layer(&mut self, mut data: Reader) -> Result<()> {
        let (minor, mode, index, level) = (data.minor_version(1)?, data.int()?, data.int()?, data.int()?);
        let (material, _obsolete, colour) = (data.index()?, data.int()?, colour(&mut data)?);
        data.skip(OLD_LINE_STYLE)?;
        let (name, visible) = (data.string()?, minor < 1 || data.flag()?);
        let mut parent = 0;
        if minor >= 6 && data.archive.library.get() > FLAT_LAYERS {
            // Its line type, how it is printed, and whether it is locked.
            data.skip(17)?;
            self.by_id.extend(Some((data.uuid()?, self.layers.len())).filter(|entry| entry.0 != 0));
            parent = data.uuid()?;
        }
        let (level, hidden) = (u32::try_from(level).ok().filter(|&level| level > 0), mode == HIDDEN.into() || !visible);
        self.by_index.entry(index).or_insert(self.layers.len());
        let own = Layer { name, level, hidden, ..Layer::default() };
        self.layers.push(LayerRecord { own, parent, colour, material });
        Ok(())
    }

    /// A material that cannot be read has no colour, and its objects take their layer's.
    pub(super) fn add_material(&mut self, data: Reader) {
        self.materials.push(diffuse(data).ok().flatten());
    }

    /// The layer at `position`, named by its path and hidden with any of its parents.
    fn layer(&mut self, position: usize) -> Arc<Layer> {
        let resolve = || {
            let mut layer = self.layers[position].own.clone();
            let above = |&k: &usize| self.by_id.get(&self.layers[k].parent).copied();
            for parent in std::iter::successors(above(&position), above).take(MAX_DEPTH).map(|k| &self.layers[k].own) {
                if parent.name.len() + layer.name.len() < MAX_TEXT {
                    layer.name = format!("{}::{}", parent.name, layer.name);
                }
                layer.hidden |= parent.hidden;
            }
            Arc::new(layer)
        };
        Arc::clone(self.resolved.entry(position).or_insert_with(resolve))
    }

    /// The attributes of an object, as Rhino shows it. One that follows its parent has a colour only if it has no parent.
    pub(super) fn attributes(&mut self, object: &ObjectAttributes, has_parent: bool) -> Attributes {
        let position = self.by_index.get(&object.layer).copied();
        let layer = position.map(|position| &self.layers[position]);
        let of_layer = || layer?.colour.clone();
        let material =
            if object.material_source == FROM_OBJECT { object.material } else { layer.and_then(|l| l.material) };
        let colour = match object.colour_source {
            _ if has_parent && object.follows_parent() => None,
            FROM_OBJECT => Some(object.colour.clone().unwrap_or_default()),
            FROM_MATERIAL => material.and_then(|index| self.materials.get(index)?.clone()).or_else(of_layer),
            _ => of_layer(),
        };
        Attributes {
            colour,
            layers: position.map(|position| self.layer(position)).into_iter().collect(),
            hidden: object.invisible || object.mode & 0xF == HIDDEN,
            ..Attributes::named(&object.name)
        }
    }
}

/// The diffuse colour of a material.
fn diffuse(mut data: Reader) -> Result<Option<Colour>> {
    if starts_with_chunk(data) {
        data = data.versioned(ANONYMOUS)?.1;
        let (_component, _plug_in) = (data.chunk()?, data.uuid()?);
    } else if data.version()?.0 >= 2 {
        data = data.versioned(ANONYMOUS)?.1;
        let (_id, _index, _name, _plug_in) = (data.uuid()?, data.int()?, data.string()?, data.uuid()?);
    }
    let _ambient = colour(&mut data)?;
    colour(&mut data)
}
