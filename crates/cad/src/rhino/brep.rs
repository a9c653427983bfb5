//! Boundary representations: faces whose loops of trims lie in (u, v), and name the edges that they share.

use std::collections::HashMap;

use unknot_nurbs::Curve;

use super::appearance::colour;
use super::chunk::{ANONYMOUS, Object, Reader};
use super::curve::curve;
use super::shells::Faces;
use super::surface::Support;
use crate::attributes::Colour;
use crate::draft::Scene;
use crate::error::Result;
use crate::limits::{MAX_ENTITIES, MAX_FACES};
use crate::topology::{Side, Use};

/// The version of openNURBS from which edges and trims have a domain of their own, and trims a direction.
const OWN_DOMAINS: u32 = 200_206_180;
/// Kinds of loop above this one bound nothing: slits, and curves and points on a face.
const INNER_LOOP: i32 = 2;
/// The state of a solid whose faces all point inwards.
const INSIDE_OUT: i32 = 2;

/// Part of one of the B-rep's curves.
struct Proxy {
    curve: Option<usize>,
    range: [f64; 2],
    reversed: bool,
}

struct EdgeRecord {
    proxy: Proxy,
    ends: [Option<usize>; 2],
}

struct TrimRecord {
    proxy: Proxy,
    /// None at a pole.
    edge: Option<usize>,
    against_edge: bool,
}

struct LoopRecord<'a> {
    trims: Reader<'a>,
    bounds: bool,
}

struct FaceRecord<'a> {
    loops: Reader<'a>,
    surface: Option<usize>,
    reversed: bool,
    colour: Option<Colour>,
}

/// The lists that faces refer to.
struct Brep<'a> {
    start: Reader<'a>,
    flat_curves: Vec<Option<Object<'a>>>,
    curves: Vec<Option<Object<'a>>>,
    surfaces: Vec<Option<Object<'a>>>,
    edges: Vec<EdgeRecord>,
    trims: Vec<TrimRecord>,
    loops: Vec<LoopRecord<'a>>,
}

/// For each edge of the B-rep that a face has used, its number among the [`Faces`], unless it has no length.
type Made = HashMap<usize, Option<usize>>;

/// Adds the faces of a B-rep to `faces`. One whose geometry is not valid is left out, with a note.
pub(super) fn read(mut data: Reader, faces: &mut Faces, scene: &mut Scene) -> Result<()> {
    let minor = data.minor_version(3)?;
    let brep = Brep::read(&mut data)?;
    let records = face_records(&mut data)?;
    let inside_out = minor >= 2 && solid_state(&mut data) == Ok(INSIDE_OUT);
    let mut made = Made::default();
    for (index, record) in records.into_iter().enumerate() {
        let record = FaceRecord { reversed: record.reversed != inside_out, ..record };
        let outcome = brep.face(index, record, &mut made, faces).map_err(|error| error.within(&faces.place_of(index)));
        scene.or_note(outcome)?;
    }
    Ok(())
}

impl<'a> Brep<'a> {
    fn read(data: &mut Reader<'a>) -> Result<Self> {
        let (start, own_domains) = (*data, data.archive.version >= 3 && data.archive.library.get() >= OWN_DOMAINS);
        let [flat_curves, curves, surfaces] = [objects(data)?, objects(data)?, objects(data)?];
        // Vertices are needed only as the numbers that edges have for them.
        data.expect(ANONYMOUS)?;
        let edges = records(data, |data| edge_record(data, own_domains))?;
        let trims = records(data, |data| trim_record(data, own_domains))?;
        Ok(Self { start, flat_curves, curves, surfaces, edges, trims, loops: records(data, loop_record)? })
    }

    fn item<'l, T>(&self, list: &'l [T], index: Option<usize>, noun: &str) -> Result<&'l T> {
        let item = index.and_then(|index| list.get(index));
        item.ok_or_else(|| self.start.invalid(format!("it refers to a {noun} that the B-rep does not have")))
    }

    fn object(&self, list: &[Option<Object<'a>>], index: Option<usize>, noun: &str) -> Result<Object<'a>> {
        self.item(list, index, noun)?.ok_or_else(|| self.start.invalid(format!("its {noun} is empty")))
    }

    fn part(&self, list: &[Option<Object<'a>>], proxy: &Proxy) -> Result<Curve> {
        let object = self.object(list, proxy.curve, "curve")?;
        let part = curve(object)?.part(proxy.range).map_err(|error| object.data.invalid(error))?;
        Ok(if proxy.reversed { part.reversed() } else { part })
    }

    fn face(&self, index: usize, mut record: FaceRecord, made: &mut Made, faces: &mut Faces) -> Result<()> {
        let support = Support::read(self.object(&self.surfaces, record.surface, "surface")?)?;
        let mut loops = Vec::new();
        while record.loops.remaining() > 0 {
            let LoopRecord { mut trims, bounds } = *self.item(&self.loops, record.loops.index()?, "loop")?;
            let mut sides = Vec::new();
            while bounds && trims.remaining() > 0 {
                let trim = self.item(&self.trims, trims.index()?, "trim")?;
                let edge = trim.edge.map(|edge| self.edge(edge, made, faces)).transpose()?.flatten();
                let drawn = support.trim(&self.part(&self.flat_curves, &trim.proxy)?, faces.tolerance());
                let edge = edge.map(|edge| Use { edge, reversed: trim.against_edge });
                sides.push(faces.counted(Side { trim: drawn.map_err(|error| self.start.invalid(error))?, edge })?);
            }
            loops.extend((!sides.is_empty()).then_some(sides));
        }
        faces.add_face(index, &support, loops, record.reversed)?.attributes.colour = record.colour;
        Ok(())
    }

    fn edge(&self, index: usize, made: &mut Made, faces: &mut Faces) -> Result<Option<usize>> {
        if let Some(&known) = made.get(&index) {
            return Ok(known);
        }
        let EdgeRecord { proxy, ends: [Some(start), Some(end)] } = self.item(&self.edges, Some(index), "edge")? else {
            return Err(self.start.invalid("an edge lacks a vertex"));
        };
        let edge = faces.add_edge(self.part(&self.curves, proxy)?, [*start, *end])?;
        made.insert(index, edge);
        Ok(edge)
    }
}

/// The items of a list that has a chunk to itself, its minor version, and what follows them there.
fn listed<'a, T>(
    mut content: Reader<'a>,
    most: usize,
    mut item: impl FnMut(&mut Reader<'a>) -> Result<T>,
) -> Result<(Vec<T>, u8, Reader<'a>)> {
    let (minor, count) = (content.minor_version(1)?, content.count(size_of::<i32>())?);
    if count > most {
        return Err(content.damaged(format!("a list of a B-rep has {count} items, and the limit is {most}")));
    }
    Ok(((0..count).map(|_| item(&mut content)).collect::<Result<_>>()?, minor, content))
}

fn objects<'a>(data: &mut Reader<'a>) -> Result<Vec<Option<Object<'a>>>> {
    let object = |data: &mut Reader<'a>| (data.int()? == 1).then(|| data.object()).transpose();
    Ok(listed(data.expect(ANONYMOUS)?, MAX_ENTITIES, object)?.0)
}

fn records<'a, T>(data: &mut Reader<'a>, record: impl FnMut(&mut Reader<'a>) -> Result<T>) -> Result<Vec<T>> {
    let content = data.expect(ANONYMOUS)?;
    content.verify();
    Ok(listed(content, MAX_ENTITIES, record)?.0)
}

/// A range that may be unset, as in a record that was deleted and that no face uses.
fn range(data: &mut Reader) -> Result<[f64; 2]> {
    Ok([data.double()?, data.double()?])
}

fn edge_record(data: &mut Reader, own_domain: bool) -> Result<EdgeRecord> {
    let (_index, curve, reversed, range) = (data.int()?, data.index()?, data.int()? != 0, range(data)?);
    let ends = [data.index()?, data.index()?];
    let (_trims, _tolerance) = (data.array(size_of::<i32>())?, data.double()?);
    data.skip(if own_domain { size_of::<[f64; 2]>() } else { 0 })?;
    Ok(EdgeRecord { proxy: Proxy { curve, range, reversed }, ends })
}

fn trim_record(data: &mut Reader, own_domain: bool) -> Result<TrimRecord> {
    let (_index, curve, range, edge) = (data.int()?, data.index()?, range(data)?, data.index()?);
    let (_ends, against_edge) = (data.bytes::<8>()?, data.int()? != 0);
    // Its kind, its border and its loop; two tolerances; and its own domain. In old files, two points start there.
    data.skip(3 * size_of::<i32>() + 4 * size_of::<f64>())?;
    let [direction, ..] = data.bytes::<32>()?;
    // Two more tolerances.
    data.skip(2 * size_of::<f64>())?;
    Ok(TrimRecord { proxy: Proxy { curve, range, reversed: own_domain && direction == 1 }, edge, against_edge })
}

fn loop_record<'a>(data: &mut Reader<'a>) -> Result<LoopRecord<'a>> {
    let (_index, trims, kind, _face) = (data.int()?, data.array(size_of::<i32>())?, data.int()?, data.int()?);
    Ok(LoopRecord { trims, bounds: kind <= INNER_LOOP })
}

/// The faces that have not been deleted.
fn face_records<'a>(data: &mut Reader<'a>) -> Result<Vec<FaceRecord<'a>>> {
    let record = |data: &mut Reader<'a>| {
        let (index, loops, surface) = (data.index()?, data.array(size_of::<i32>())?, data.index()?);
        let (reversed, _material) = (data.int()? != 0, data.int()?);
        Ok(index.map(|_| FaceRecord { loops, surface, reversed, colour: None }))
    };
    let content = data.expect(ANONYMOUS)?;
    content.verify();
    let (mut faces, minor, mut rest) = listed(content, MAX_FACES, record)?;
    // An identifier for each face comes before the colours.
    if minor >= 2 && rest.skip(size_of::<u128>() * faces.len()).and_then(|()| rest.flag())? {
        for face in &mut faces {
            let colour = colour(&mut rest)?;
            face.iter_mut().for_each(|face| face.colour.clone_from(&colour));
        }
    }
    Ok(faces.into_iter().flatten().collect())
}

/// Whether Rhino knew the B-rep for a solid, and which way out. Its box and two sets of meshes come first.
fn solid_state(data: &mut Reader) -> Result<i32> {
    data.skip_box()?;
    data.chunk()?;
    data.chunk()?;
    data.int()
}
