//! The tables of a file: its properties, unit, materials, layers, blocks and objects.

use super::appearance::{ObjectAttributes, Palette};
use super::block::Block;
use super::chunk::{Archive, Chunk, Object, Reader};
use crate::error::Result;
use crate::limits::{MAX_LISTED, too_many_listed};

const MATERIAL_TABLE: u32 = 0x1000_0010;
const LAYER_TABLE: u32 = 0x1000_0011;
const OBJECT_TABLE: u32 = 0x1000_0013;
const PROPERTIES_TABLE: u32 = 0x1000_0014;
const SETTINGS_TABLE: u32 = 0x1000_0015;
const BLOCK_TABLE: u32 = 0x1000_0021;
const END_OF_FILE: u32 = 0x7FFF;

const APPLICATION: u32 = 0x2000_8024;
const LIBRARY_VERSION: u32 = 0xA000_0026;
const UNITS: u32 = 0x2000_8031;
const MATERIAL: u32 = 0x2000_8040;
const LAYER: u32 = 0x2000_8050;
const OBJECT: u32 = 0x2000_8070;
const BLOCK: u32 = 0x2000_8076;

const OBJECT_KIND: u32 = 0x8200_0071;
const OBJECT_ATTRIBUTES: u32 = 0x0200_8072;

/// The tables whose records are counted as lost, with what a record is called.
const NOT_KEPT: [(u32, &str); 2] = [(0x2000_8060, "light"), (0x2000_8073, "group")];
const LIGHT_TABLE: u32 = 0x1000_0012;
const GROUP_TABLE: u32 = 0x1000_0018;

/// Millimetres in each of Rhino's units, by its number. Number 11 is a unit of the file's own.
const UNIT_SIZES: [(i32, f64); 21] = [
    (1, 1e-3),
    (2, 1.0),
    (3, 10.0),
    (4, 1e3),
    (5, 1e6),
    (6, 2.54e-5),
    (7, 0.0254),
    (8, 25.4),
    (9, 304.8),
    (10, 1_609_344.0),
    (12, 1e-7),
    (13, 1e-6),
    (14, 100.0),
    (15, 1e4),
    (16, 1e5),
    (17, 1e9),
    (18, 1e12),
    (19, 914.4),
    (20, 25.4 / 72.0),
    (21, 25.4 / 6.0),
    (22, 1_852_000.0),
];
const CUSTOM_UNIT: i32 = 11;

/// An entry of the object table.
pub(super) struct Record<'a> {
    /// Its place in the table, from 1.
    pub(super) number: usize,
    /// A bit that says what it is, even if its class is not known.
    pub(super) kind: u64,
    pub(super) object: Object<'a>,
    pub(super) attributes: ObjectAttributes,
}

#[derive(Default)]
pub(super) struct Tables<'a> {
    pub(super) application: String,
    /// Millimetres in the file's unit.
    pub(super) unit: Option<f64>,
    /// In that unit.
    pub(super) tolerance: f64,
    pub(super) palette: Palette,
    pub(super) blocks: Vec<Block>,
    pub(super) objects: Vec<Record<'a>>,
    /// What each record that has no place in a model is called.
    pub(super) lost: Vec<&'static str>,
}

impl<'a> Tables<'a> {
    pub(super) fn read(archive: &'a Archive) -> Result<Self> {
        let (mut tables, mut body) = (Self::default(), archive.body());
        loop {
            let Chunk { code, mut content, .. } = body.chunk()?;
            match code {
                END_OF_FILE => return Ok(tables),
                PROPERTIES_TABLE | SETTINGS_TABLE | MATERIAL_TABLE | LAYER_TABLE | GROUP_TABLE | LIGHT_TABLE
                | BLOCK_TABLE | OBJECT_TABLE => {
                    while content.remaining() > 0 {
                        tables.record(content.chunk()?)?;
                    }
                }
                _ => {}
            }
        }
    }

    fn record(&mut self, Chunk { code, value, mut content }: Chunk<'a>) -> Result<()> {
        if [self.objects.len(), self.blocks.len(), self.palette.len(), self.lost.len()].contains(&MAX_LISTED) {
            return Err(content.damaged(too_many_listed()));
        }
        match code {
            LIBRARY_VERSION => content.archive.library.set(value as u32),
            APPLICATION => self.application = content.version().and_then(|_| content.string())?,
            UNITS => self.units(content)?,
            MATERIAL => self.palette.add_material(content.object()?.data),
            LAYER => self.palette.add_layer(content.object()?.data)?,
            BLOCK => self.blocks.push(Block::read(content.object()?.data)?),
            OBJECT => self.objects.push(object(content, self.objects.len() + 1)?),
            _ => self.lost.extend(NOT_KEPT.iter().find(|known| known.0 == code).map(|known| known.1)),
        }
        Ok(())
    }

    fn units(&mut self, mut data: Reader) -> Result<()> {
        /// The version of this record that first gives the size of a custom unit, in metres.
        const SIZED: i32 = 102;
        /// The millimetres in a custom unit that are believed: the range of the named ones.
        const PLAUSIBLE: std::ops::RangeInclusive<f64> = 1e-7..=1e12;
        data.verify();
        let (version, unit, tolerance) = (data.int()?, data.int()?, data.double()?);
        self.tolerance = if tolerance.is_finite() { tolerance } else { 0.0 };
        self.unit = UNIT_SIZES.iter().find(|known| known.0 == unit).map(|known| known.1);
        if unit == CUSTOM_UNIT && version >= SIZED {
            // Two more tolerances, and how distances are shown.
            data.skip(2 * size_of::<f64>() + 2 * size_of::<i32>())?;
            self.unit = Some(1e3 * data.double()?).filter(|size| PLAUSIBLE.contains(size));
        }
        Ok(())
    }
}

fn object(mut content: Reader<'_>, number: usize) -> Result<Record<'_>> {
    let first = content.chunk()?;
    if first.code != OBJECT_KIND {
        return Err(first.content.damaged(format!("the file is damaged: object {number} does not say what it is")));
    }
    let (object, mut attributes) = (content.object()?, ObjectAttributes::default());
    while content.remaining() > 0 {
        let chunk = content.chunk()?;
        if chunk.code == OBJECT_ATTRIBUTES {
            attributes = ObjectAttributes::read(chunk.content)?;
        }
    }
    Ok(Record { number, kind: first.value, object, attributes })
}
