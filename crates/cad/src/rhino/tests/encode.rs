//! Writes the binary syntax of .3dm, so that tests can make any file that they need.

use crate::rhino::chunk::ANONYMOUS;
use crate::rhino::class::{Class, IDS};

/// A piece of a file. Lengths and checksums are worked out when it is encoded.
#[derive(Clone)]
pub(super) enum Item {
    Byte(u8),
    Int(i32),
    Number(f64),
    Short(u32, u64),
    Chunk(u32, Vec<Item>),
    All(Vec<Item>),
}

use Item::{All, Byte, Chunk, Int, Number, Short};

pub(super) fn bytes(values: &[u8]) -> Item {
    All(values.iter().copied().map(Byte).collect())
}

pub(super) fn ints(values: &[i32]) -> Item {
    All(values.iter().copied().map(Int).collect())
}

pub(super) fn numbers(values: &[f64]) -> Item {
    All(values.iter().copied().map(Number).collect())
}

/// Fields that the reader must pass over.
pub(super) fn filler(count: usize) -> Item {
    bytes(&vec![0xEE; count])
}

pub(super) fn counted(items: impl IntoIterator<Item = Item>) -> Item {
    let items: Vec<_> = items.into_iter().collect();
    All(vec![Int(items.len() as i32), All(items)])
}

pub(super) fn string(text: &str) -> Item {
    counted(text.encode_utf16().chain([0]).map(|unit| bytes(&unit.to_le_bytes())))
}

pub(super) fn uuid(id: u128) -> Item {
    let fields = [
        &((id >> 96) as u32).to_le_bytes()[..],
        &((id >> 80) as u16).to_le_bytes(),
        &((id >> 64) as u16).to_le_bytes(),
    ];
    bytes(&[&fields.concat()[..], &(id as u64).to_be_bytes()].concat())
}

/// A chunk without a type of its own, of version 1.`minor`.
pub(super) fn versioned(minor: i32, content: Vec<Item>) -> Item {
    Chunk(ANONYMOUS, vec![ints(&[1, minor]), All(content)])
}

/// An object, with user data after it.
pub(super) fn object_of(id: u128, data: Vec<Item>) -> Item {
    let user_data = Chunk(0x0002_7FFD, vec![filler(9)]);
    Chunk(
        0x0002_7FFA,
        vec![Chunk(0x0002_FFFB, vec![uuid(id)]), Chunk(0x0002_FFFC, data), user_data, Short(0x8002_7FFF, 0)],
    )
}

/// An object under the last of its class's identifiers, which is that of Rhino's own subclass if it has one.
pub(super) fn object(class: Class, data: Vec<Item>) -> Item {
    object_of(IDS.iter().rfind(|known| known.1 == class).unwrap().0, data)
}

impl Item {
    /// Appends it to `out`. Chunk lengths take eight bytes if `wide`.
    fn encode(&self, wide: bool, out: &mut Vec<u8>) {
        let mut head = |code: u32, value: u64| {
            out.extend(code.to_le_bytes());
            out.extend(&value.to_le_bytes()[..if wide { 8 } else { 4 }]);
        };
        match self {
            Short(code, value) => head(*code, *value),
            Chunk(code, items) => {
                let mut content = Vec::new();
                items.iter().for_each(|item| item.encode(wide, &mut content));
                if code & 0x8000 != 0 {
                    content.extend(crc32fast::hash(&content).to_le_bytes());
                }
                head(*code, content.len() as u64);
                out.extend(content);
            }
            Byte(value) => out.push(*value),
            Int(value) => out.extend(value.to_le_bytes()),
            Number(value) => out.extend(value.to_le_bytes()),
            All(items) => items.iter().for_each(|item| item.encode(wide, out)),
        }
    }

    /// A file of this `version` that holds it.
    pub(super) fn file(&self, version: u32) -> Vec<u8> {
        let mut out = format!("3D Geometry File Format {version:8}").into_bytes();
        self.encode(version >= 50, &mut out);
        out
    }

    /// Every value in it.
    pub(super) fn leaves(&mut self) -> Vec<&mut Self> {
        match self {
            Chunk(_, items) | All(items) => items.iter_mut().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }
}
