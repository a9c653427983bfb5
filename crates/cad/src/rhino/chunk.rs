//! The binary syntax: little-endian values in nested chunks, each with a type code and a length.

use std::cell::Cell;
use std::fmt::Display;

use unknot_nurbs::Vec3;

use super::class::Class;
use crate::error::{CadError, Place, Result};
use crate::limits::{Budget, MAX_MAGNITUDE, MAX_TEXT};

const SIGNATURE: &[u8] = b"3D Geometry File Format ";
/// The signature and eight columns of version.
const HEADER_BYTES: usize = 32;

/// Flags in a type code: the chunk has a value in place of a length and no content; it ends in a CRC-32.
const SHORT: u32 = 0x8000_0000;
const HAS_CRC: u32 = 0x8000;

pub(super) const ANONYMOUS: u32 = 0x4000_8000;
const CLASS: u32 = 0x0002_7FFA;
const CLASS_ID: u32 = 0x0002_FFFB;
const CLASS_DATA: u32 = 0x0002_FFFC;

/// As it is written in text, read as one hexadecimal number.
pub(super) type Uuid = u128;

/// What the readers of one file share.
pub(super) struct Archive<'a> {
    bytes: &'a [u8],
    /// 2 to 5, or from Rhino 5 on ten times Rhino's own number.
    pub(super) version: u32,
    /// That of the library that wrote the file, or 0 until it has been read.
    pub(super) library: Cell<u32>,
    /// Where the first chunk that failed its checksum starts.
    pub(super) first_corrupt: Cell<Option<usize>>,
    budget: Budget,
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        if bytes.len() < HEADER_BYTES && bytes.iter().zip(SIGNATURE).all(|(a, b)| a == b) {
            return Err(CadError::new(if bytes.is_empty() { "the file is empty" } else { "the file is cut off" }));
        }
        // Some files of Rhino 2 have an X for their version.
        let digits = bytes.get(..HEADER_BYTES).and_then(|header| header.strip_prefix(SIGNATURE));
        match digits.and_then(|digits| String::from_utf8_lossy(digits).trim().replace('X', "2").parse().ok()) {
            None => Err(CadError::new("this is not a Rhino file: it does not begin with `3D Geometry File Format`")),
            Some(0 | 1) => Err(CadError::new("files of Rhino 1 are not supported: save it again in a later Rhino")),
            Some(version) => {
                let budget = Budget::for_file(bytes.len());
                Ok(Self { bytes, version, library: Cell::new(0), first_corrupt: Cell::new(None), budget })
            }
        }
    }

    /// All that follows the header.
    pub(super) fn body(&self) -> Reader<'_> {
        Reader { archive: self, at: HEADER_BYTES, end: self.bytes.len() }
    }
}

pub(super) struct Chunk<'a> {
    pub(super) code: u32,
    /// What a short chunk says.
    pub(super) value: u64,
    pub(super) content: Reader<'a>,
}

/// An object of some class, not yet read.
#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    pub(super) class: Class,
    pub(super) data: Reader<'a>,
}

/// A position in the content of a chunk, which it cannot leave.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub(super) archive: &'a Archive<'a>,
    at: usize,
    end: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn place(&self) -> Place {
        Place::binary(format!("byte {}", self.at))
    }

    /// The bytes are not what the format allows, which refuses the file.
    pub(super) fn damaged(&self, cause: impl Display) -> CadError {
        self.place().error(cause)
    }

    /// The bytes are sound but the geometry is not, which leaves out only what needs it.
    pub(super) fn invalid(&self, cause: impl Display) -> CadError {
        self.place().unsupported(cause)
    }

    /// Charges work to the file's budget.
    pub(super) fn spend(&self, bytes: usize) -> Result<()> {
        if self.archive.budget.spend(bytes) { Ok(()) } else { Err(self.damaged(Budget::SPENT)) }
    }

    pub(super) fn remaining(&self) -> usize {
        self.end - self.at
    }

    /// The next `count` bytes, as a reader of their own.
    pub(super) fn take(&mut self, count: usize) -> Result<Self> {
        if count > self.remaining() {
            return Err(self.damaged(match self.end == self.archive.bytes.len() {
                true => "the file is cut off".to_owned(),
                false => format!("the file is damaged: {count} bytes are needed, but the chunk ends at {}", self.end),
            }));
        }
        self.at += count;
        Ok(Self { at: self.at - count, end: self.at, ..*self })
    }

    fn rest(&self) -> &'a [u8] {
        &self.archive.bytes[self.at..self.end]
    }

    pub(super) fn skip(&mut self, count: usize) -> Result<()> {
        self.take(count).map(drop)
    }

    pub(super) fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.take(N)?.rest().first_chunk().copied().unwrap_or([0; N]))
    }

    pub(super) fn byte(&mut self) -> Result<u8> {
        self.bytes().map(u8::from_le_bytes)
    }

    pub(super) fn flag(&mut self) -> Result<bool> {
        Ok(self.byte()? != 0)
    }

    pub(super) fn int(&mut self) -> Result<i32> {
        self.bytes().map(i32::from_le_bytes)
    }

    /// A position in a list, where a negative one means none.
    pub(super) fn index(&mut self) -> Result<Option<usize>> {
        Ok(usize::try_from(self.int()?).ok())
    }

    /// How many items follow, checked against the bytes that are left if each takes at least `least_bytes`.
    pub(super) fn count(&mut self, least_bytes: usize) -> Result<usize> {
        let count = self.int()?;
        let fits = usize::try_from(count).ok().filter(|count| *count <= self.remaining() / least_bytes);
        fits.ok_or_else(|| self.damaged(format!("the file is damaged: a list of {count} does not fit in its chunk")))
    }

    /// A count, and that many items of at least `least_bytes`.
    pub(super) fn list<T>(
        &mut self,
        least_bytes: usize,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        (0..self.count(least_bytes)?).map(|_| item(self)).collect()
    }

    /// A count, and that many items of exactly `item_bytes`, to be read later or not at all.
    pub(super) fn array(&mut self, item_bytes: usize) -> Result<Self> {
        let count = self.count(item_bytes)?;
        self.take(count * item_bytes)
    }

    /// Any double, also the one that stands for "unset".
    pub(super) fn double(&mut self) -> Result<f64> {
        self.bytes().map(f64::from_le_bytes)
    }

    pub(super) fn number(&mut self) -> Result<f64> {
        let number = Some(self.double()?).filter(|number| number.abs() <= MAX_MAGNITUDE);
        number.ok_or_else(|| self.invalid(format!("a number is unset, or larger than {MAX_MAGNITUDE:e}")))
    }

    pub(super) fn interval(&mut self) -> Result<[f64; 2]> {
        Ok([self.number()?, self.number()?])
    }

    pub(super) fn point(&mut self) -> Result<Vec3> {
        Ok(Vec3::new(self.number()?, self.number()?, self.number()?))
    }

    /// Passes over a bounding box.
    pub(super) fn skip_box(&mut self) -> Result<()> {
        self.skip(6 * size_of::<f64>())
    }

    pub(super) fn uuid(&mut self) -> Result<Uuid> {
        let mut bytes: [u8; 16] = self.bytes()?;
        [0..4, 4..6, 6..8].into_iter().for_each(|field| bytes[field].reverse());
        Ok(Uuid::from_be_bytes(bytes))
    }

    pub(super) fn string(&mut self) -> Result<String> {
        let units = self.array(2)?.rest().as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit));
        Ok(String::from_utf16_lossy(&units.take_while(|&unit| unit != 0).take(MAX_TEXT).collect::<Vec<_>>()))
    }

    /// A major and a minor version in one byte.
    pub(super) fn version(&mut self) -> Result<(u8, u8)> {
        self.byte().map(|byte| (byte >> 4, byte & 0xF))
    }

    /// The minor version, if the `major` one is as expected. Later minor versions only add fields at the end.
    pub(super) fn minor_version(&mut self, major: u8) -> Result<u8> {
        match self.version()? {
            (found, minor) if found == major => Ok(minor),
            (found, minor) => Err(self.invalid(format!("version {found}.{minor} of this record is not supported"))),
        }
    }

    pub(super) fn chunk(&mut self) -> Result<Chunk<'a>> {
        let code = u32::from_le_bytes(self.bytes()?);
        let value = match self.archive.version {
            ..50 => u32::from_le_bytes(self.bytes()?).into(),
            _ => u64::from_le_bytes(self.bytes()?),
        };
        let length = if code & SHORT == 0 { usize::try_from(value).unwrap_or(usize::MAX) } else { 0 };
        let mut content = self.take(length)?;
        if code & (SHORT | HAS_CRC) == HAS_CRC {
            content = content.take(length.saturating_sub(size_of::<u32>()))?;
        }
        Ok(Chunk { code, value, content })
    }

    /// The content of the next chunk, which must have the type `code`.
    pub(super) fn expect(&mut self, code: u32) -> Result<Self> {
        let (before, chunk) = (*self, self.chunk()?);
        let cause = || format!("the file is damaged: a chunk of type {:08X} stands for one of {code:08X}", chunk.code);
        if chunk.code == code { Ok(chunk.content) } else { Err(before.damaged(cause())) }
    }

    /// The minor version and the rest of a chunk of type `code` that begins with its version, 1.x, in two integers.
    pub(super) fn versioned(&mut self, code: u32) -> Result<(i32, Self)> {
        let mut content = self.expect(code)?;
        match [content.int()?, content.int()?] {
            [1, minor] => Ok((minor, content)),
            [major, minor] => Err(content.invalid(format!("version {major}.{minor} of this record is not supported"))),
        }
    }

    /// Compares the whole content of a chunk that holds no other with the checksum after it. Like Rhino, reading goes
    /// on if they differ.
    pub(super) fn verify(&self) {
        let stored = self.archive.bytes[self.end..].first_chunk().map(|&word| u32::from_le_bytes(word));
        if stored != Some(crc32fast::hash(self.rest())) {
            self.archive.first_corrupt.update(|first| first.or(Some(self.at)));
        }
    }

    /// The next object. Its user data, which belongs to plug-ins, is passed over.
    pub(super) fn object(&mut self) -> Result<Object<'a>> {
        let mut content = self.expect(CLASS)?;
        let mut id = content.expect(CLASS_ID)?;
        id.verify();
        let id = id.uuid()?;
        let data = if id == 0 { content.take(0)? } else { content.expect(CLASS_DATA)? };
        Ok(Object { class: Class::of(id), data })
    }
}
