//! Blocks, and the instances that place them.

use nalgebra::Matrix4;

use super::chunk::{ANONYMOUS, Reader, Uuid};
use crate::error::Result;
use crate::geometry::placement::Placement;

const COMPONENT: u32 = 0x4000_8002;

/// The kind of block whose objects are only in another file.
const LINKED: i32 = 3;

pub(super) struct Block {
    pub(super) id: Uuid,
    pub(super) name: String,
    pub(super) description: String,
    pub(super) members: Vec<Uuid>,
    /// The file that holds its objects, if this one does not.
    pub(super) link: Option<String>,
}

impl Block {
    pub(super) fn read(mut data: Reader) -> Result<Self> {
        if starts_with_chunk(data) { Self::since_rhino_6(data.versioned(ANONYMOUS)?.1) } else { Self::older(data) }
    }

    fn older(mut data: Reader) -> Result<Self> {
        data.minor_version(1)?;
        let (id, members, name) = (data.uuid()?, data.list(size_of::<Uuid>(), Reader::uuid)?, data.string()?);
        let (description, kind, path) = (description(&mut data)?, data.int()?, data.string()?);
        Ok(Self { id, name, description, members, link: (kind == LINKED).then_some(path) })
    }

    fn since_rhino_6(mut data: Reader) -> Result<Self> {
        let (id, name) = component(&mut data)?;
        let (kind, _unit, description) = (data.int()?, data.chunk()?, description(&mut data)?);
        let members = if data.flag()? { data.list(size_of::<Uuid>(), Reader::uuid)? } else { Vec::new() };
        let has_link = data.flag()? && kind == LINKED;
        let link = has_link.then(|| data.versioned(ANONYMOUS)?.1.versioned(ANONYMOUS)?.1.string()).transpose()?;
        Ok(Self { id, name, description, members, link })
    }
}

/// Since Rhino 6, blocks and materials lie in a chunk of their own. Before, they began with a version.
pub(super) fn starts_with_chunk(mut data: Reader) -> bool {
    data.bytes().is_ok_and(|code| u32::from_le_bytes(code) == ANONYMOUS)
}

/// The description of a block. Its web address, the title of that and its box follow.
fn description(data: &mut Reader) -> Result<String> {
    let (description, _, _) = (data.string()?, data.string()?, data.string()?);
    data.skip_box().map(|()| description)
}

/// The identifier and the name of a block. Each field follows a byte that is 1 if it is there.
fn component(data: &mut Reader) -> Result<(Uuid, String)> {
    let (_, mut data) = data.versioned(COMPONENT)?;
    let skip_field = |data: &mut Reader, bytes: usize| if data.byte()? == 1 { data.skip(bytes) } else { Ok(()) };
    // Three serial numbers come first; the kind of component and its index lie between.
    skip_field(&mut data, 3 * size_of::<i32>())?;
    let id = if data.byte()? == 1 { data.uuid()? } else { 0 };
    (0..2).try_for_each(|_| skip_field(&mut data, size_of::<i32>()))?;
    Ok((id, if data.byte()? == 1 { data.string()? } else { String::new() }))
}

/// The block that an instance places, and where, in the file's unit.
pub(super) fn instance(mut data: Reader) -> Result<(Uuid, Placement)> {
    /// How far the last row of the matrix may be from (0, 0, 0, 1) by rounding.
    const AFFINE: f64 = 1e-9;
    data.verify();
    data.minor_version(1)?;
    let block = data.uuid()?;
    let matrix = Matrix4::from_row_slice(&(0..16).map(|_| data.number()).collect::<Result<Vec<_>>>()?);
    let placement = Placement { linear: matrix.fixed_view::<3, 3>(0, 0).into(), origin: matrix.column(3).xyz() };
    if (matrix.row(3) - Matrix4::identity().row(3)).amax() > AFFINE || placement.inverse().is_none() {
        return Err(data.invalid("its transformation is a perspective, or flattens the block"));
    }
    Ok((block, placement))
}
