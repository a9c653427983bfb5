//! The records of small .3dm files, whose shapes are known in closed form.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use super::encode::Item::{All, Byte, Chunk, Int, Number, Short};
use super::encode::*;
use crate::rhino::chunk::ANONYMOUS;
use crate::rhino::class::Class;

type Point = [f64; 3];

pub(super) fn line(from: Point, to: Point) -> Item {
    object(Class::LineCurve, vec![Byte(0x10), numbers(&from), numbers(&to), numbers(&[0.0, 1.0]), Int(3)])
}

pub(super) fn flat_line([u0, v0]: [f64; 2], [u1, v1]: [f64; 2]) -> Item {
    line([u0, v0, 0.0], [u1, v1, 0.0])
}

/// A plane through `origin` that holds x, and either y or, if `upright`, z.
fn frame(origin: Point, upright: bool) -> Item {
    let axes = if upright { [0.0, 0.0, 1.0, 0.0, -1.0, 0.0] } else { [0.0, 1.0, 0.0, 0.0, 0.0, 1.0] };
    All(vec![numbers(&origin), numbers(&[1.0, 0.0, 0.0]), numbers(&axes), filler(32)])
}

/// An arc over the parameters 0..1.
pub(super) fn arc(centre: Point, upright: bool, radius: f64, angles: [f64; 2]) -> Item {
    let ranges = numbers(&[angles[0], angles[1], 0.0, 1.0]);
    object(Class::ArcCurve, vec![Byte(0x10), frame(centre, upright), Number(radius), filler(72), ranges, Int(3)])
}

pub(super) fn circle(centre: Point, radius: f64) -> Item {
    arc(centre, false, radius, [0.0, TAU])
}

pub(super) fn polyline(corners: &[[f64; 2]]) -> Item {
    let points = counted(corners.iter().map(|&[x, y]| numbers(&[x, y, 0.0])));
    object(
        Class::PolylineCurve,
        vec![Byte(0x10), points, counted((0..corners.len()).map(|k| Number(k as f64))), Int(2)],
    )
}

/// Segments, each over one unit of the parameter.
pub(super) fn polycurve(segments: Vec<Item>) -> Item {
    let (count, breaks) = (segments.len() as i32, counted((0..=segments.len()).map(|k| Number(k as f64))));
    object(Class::PolyCurve, vec![Byte(0x10), ints(&[count, 0, 0]), filler(48), breaks, All(segments)])
}

/// A quarter of the unit circle, as a rational spline in the plane.
pub(super) fn quadrant() -> Item {
    let points = counted([[1.0, 0.0, 1.0], [FRAC_1_SQRT_2; 3], [0.0, 1.0, 1.0]].map(|point| numbers(&point)));
    let knots = counted([0.0, 0.0, 1.0, 1.0].map(Number));
    object(Class::NurbsCurve, vec![Byte(0x10), ints(&[2, 1, 3, 3, 0, 0]), filler(48), knots, points])
}

/// The 2 × 3 rectangle at the origin, with unclamped knots along u.
pub(super) fn sheet() -> Item {
    let points = [-1.0, 1.0, 3.0].into_iter().flat_map(|x| [0.0, 3.0].map(|y| numbers(&[2.0 * x, 2.0 * y, 0.0, 2.0])));
    let knots = All(vec![counted([-1.0, 0.0, 1.0, 2.0].map(Number)), counted([0.0, 1.0].map(Number))]);
    object(Class::NurbsSurface, vec![Byte(0x10), ints(&[3, 1, 3, 2, 3, 2, 0, 0]), filler(48), knots, counted(points)])
}

/// The square of ±100 at the height `z`, over the parameters ±10.
pub(super) fn level(z: f64) -> Item {
    let ranges = numbers(&[-10.0, 10.0, -10.0, 10.0, -100.0, 100.0, -100.0, 100.0]);
    object(Class::PlaneSurface, vec![Byte(0x11), frame([0.0, 0.0, z], false), ranges])
}

/// `profile` turned once about the vertical through (x, 0), over the parameters 0..1.
pub(super) fn revolved(profile: Item, x: f64, transposed: bool) -> Item {
    let head = numbers(&[x, 0.0, 0.0, x, 0.0, 2.0, 0.0, TAU, 0.0, 1.0]);
    object(Class::RevSurface, vec![Byte(0x20), head, filler(48), Int(transposed.into()), Byte(1), profile])
}

pub(super) fn summed(first: Item, second: Item, shift: Point) -> Item {
    object(Class::SumSurface, vec![Byte(0x10), numbers(&shift), filler(48), first, second])
}

/// Profiles moved from z = 10 to z = 20, where the end may be mitred.
pub(super) fn extrusion(mut profiles: Vec<Item>, mitre: Option<Point>, caps: [u8; 2], transposed: bool) -> Item {
    let count = profiles.len() as i32;
    let profile = if count == 1 { profiles.remove(0) } else { polycurve(profiles) };
    let path = numbers(&[0.0, 0.0, 0.0, 0.0, 0.0, 40.0, 0.25, 0.5, 0.0, 1.0, 0.0]);
    let mitres = All(vec![bytes(&[0, mitre.is_some().into()]), filler(24), numbers(&mitre.unwrap_or_default())]);
    let rest = All(vec![numbers(&[0.0, 1.0]), Byte(transposed.into()), Int(count), bytes(&caps)]);
    object(Class::Extrusion, vec![versioned(2, vec![profile, path, mitres, rest])])
}

/// A plate of 20 × 10 with round ends and a round hole, 10 thick in the middle and mitred.
pub(super) fn link() -> Item {
    let end = |x: f64, from: f64| arc([x, 0.0, 0.0], false, 5.0, [from, from + PI]);
    let half = polycurve(vec![flat_line([10.0, 5.0], [-10.0, 5.0]), end(-10.0, PI / 2.0)]);
    let outer = polycurve(vec![flat_line([-10.0, -5.0], [10.0, -5.0]), end(10.0, -PI / 2.0), half]);
    extrusion(vec![outer, circle([0.0; 3], 2.0)], Some([0.28, 0.0, 0.96]), [1, 1], false)
}

/// A curve in (u, v), its edge or −1, and whether it runs against that.
pub(super) type Trim = (Item, i32, bool);

#[derive(Default)]
pub(super) struct Brep {
    curves: Vec<Item>,
    flat_curves: Vec<Item>,
    surfaces: Vec<Item>,
    edges: Vec<Item>,
    trims: Vec<Item>,
    loops: Vec<Item>,
    faces: Vec<Item>,
}

impl Brep {
    /// An edge on the `range` of `curve`, backwards if that falls.
    pub(super) fn edge(&mut self, curve: Item, range: [f64; 2], ends: [i32; 2]) -> i32 {
        let (index, [from, to]) = (self.edges.len() as i32, range);
        let proxy = All(vec![ints(&[index, index, (from > to).into()]), numbers(&[from.min(to), from.max(to)])]);
        self.curves.push(curve);
        self.edges.push(All(vec![proxy, ints(&ends), counted([Int(0)]), filler(24)]));
        index
    }

    /// A face. Inner loops run their curves backwards.
    pub(super) fn face(&mut self, surface: Item, reversed: bool, loops: Vec<Vec<Trim>>) {
        let (face, first_loop) = (self.faces.len() as i32, self.loops.len() as i32);
        for (k, trims) in loops.into_iter().enumerate() {
            let first = self.trims.len() as i32;
            for (index, (curve, edge, against)) in (first..).zip(trims) {
                let head = All(vec![ints(&[index, index]), numbers(&[0.0, 1.0]), ints(&[edge, 0, 0, against.into()])]);
                self.flat_curves.push(curve);
                self.trims.push(All(vec![head, filler(44), Byte((k > 0).into()), filler(47)]));
            }
            let (trims, kind) = (counted((first..self.trims.len() as i32).map(Int)), if k == 0 { 1 } else { 2 });
            self.loops.push(All(vec![Int(self.loops.len() as i32), trims, ints(&[kind, face])]));
        }
        let loops = counted((first_loop..self.loops.len() as i32).map(Int));
        self.surfaces.push(surface);
        self.faces.push(All(vec![Int(face), loops, ints(&[face, reversed.into(), 0])]));
    }

    /// A ball about (x, 0, 0), with a seam and two poles. Its surface is transposed, and so points inwards.
    pub(super) fn ball(mut self, x: f64, radius: f64, inwards: bool) -> Self {
        let (meridian, vertex) = (arc([x, 0.0, 0.0], true, radius, [-PI / 2.0, PI / 2.0]), 2 * self.edges.len() as i32);
        let seam = self.edge(meridian.clone(), [0.0, 1.0], [vertex, vertex + 1]);
        self.face(revolved(meridian, x, true), !inwards, vec![square([seam, -1, seam, -1])]);
        self
    }

    /// The object, with the first face red.
    pub(super) fn object(self) -> Item {
        let list = |items: Vec<Item>| Chunk(ANONYMOUS, vec![Byte(0x10), counted(items)]);
        let objects = |items: Vec<Item>| list(items.into_iter().map(|item| All(vec![Int(1), item])).collect());
        let colours = All((0..self.faces.len()).map(|k| Int(if k == 0 { 0xFF } else { -1 })).collect());
        let ids = filler(16 * self.faces.len());
        let faces = Chunk(ANONYMOUS, vec![Byte(0x12), counted(self.faces), ids, Byte(1), colours]);
        let geometry = All([self.flat_curves, self.curves, self.surfaces].map(objects).into());
        let topology = All([Vec::new(), self.edges, self.trims, self.loops].map(list).into());
        let meshes = All(vec![Chunk(ANONYMOUS, vec![filler(7)]); 2]);
        object(Class::Brep, vec![Byte(0x32), geometry, topology, faces, filler(48), meshes, Int(0)])
    }
}

/// The border of the unit square, on edges that all run the way of u or v.
pub(super) fn square(edges: [i32; 4]) -> Vec<Trim> {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    (0..4).map(|k| (flat_line(corners[k], corners[(k + 1) % 4]), edges[k], k >= 2)).collect()
}

/// A tube of radii 3 and 1, and 8 high. Its bore is a sum of a line and a circle.
pub(super) fn tube() -> Item {
    let mut brep = Brep::default();
    let mut wall = |radius: f64, vertex: i32| {
        let rims =
            [0, 1].map(|k| brep.edge(circle([0.0, 0.0, 8.0 * f64::from(k)], radius), [0.0, 1.0], [vertex + k; 2]));
        // The seam is the middle of a longer line, backwards.
        (rims, brep.edge(line([radius, 0.0, 16.0], [radius, 0.0, -16.0]), [0.5, 0.25], [vertex, vertex + 1]))
    };
    let ((outer, seam), (inner, slit)) = (wall(3.0, 0), wall(1.0, 2));
    let mantle = revolved(line([3.0, 0.0, 0.0], [3.0, 0.0, 8.0]), 0.0, false);
    brep.face(mantle, false, vec![square([outer[0], seam, outer[1], seam])]);
    let bore = summed(line([0.0; 3], [0.0, 0.0, 8.0]), circle([0.0, 0.0, 5.0], 1.0), [0.0, 0.0, -5.0]);
    brep.face(bore, false, vec![square([slit, inner[1], slit, inner[0]])]);
    for (k, z) in [0.0, 8.0].into_iter().enumerate() {
        let loops = vec![vec![(circle([0.0; 3], 0.3), outer[k], false)], vec![(circle([0.0; 3], 0.1), inner[k], true)]];
        brep.face(level(z), k == 0, loops);
    }
    brep.object()
}

/// A triangle in the angle and height of a cylinder of radius 3, whose long side is a helix over 144° and 8 high.
pub(super) fn pennant() -> Item {
    let mut brep = Brep::default();
    let corners = [[0.0, 0.0], [0.4, 0.0], [0.4, 1.0]];
    let trims = (0..3).map(|k| (flat_line(corners[k], corners[(k + 1) % 3]), -1, false)).collect();
    brep.face(revolved(line([3.0, 0.0, 0.0], [3.0, 0.0, 8.0]), 0.0, false), false, vec![trims]);
    brep.object()
}

pub(super) fn instance(block: u128, rows: [f64; 12]) -> Item {
    let matrix = All(vec![numbers(&rows), numbers(&[0.0, 0.0, 0.0, 1.0])]);
    object(Class::InstanceRef, vec![Byte(0x10), uuid(block), matrix, filler(48)])
}

/// An instance that is stretched along x by `scale`, and then moved along it.
pub(super) fn shifted(block: u128, scale: f64, x: f64) -> Item {
    instance(block, [scale, 0.0, 0.0, x, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0])
}

/// What a record says of its object.
#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    pub(super) id: u128,
    pub(super) name: &'static str,
    pub(super) layer: i32,
    pub(super) colour: i32,
    pub(super) colour_source: u8,
    pub(super) mode: u8,
}

pub(super) struct File {
    pub(super) version: u32,
    pub(super) unit: i32,
    layers: Vec<Item>,
    blocks: Vec<Item>,
    objects: Vec<Item>,
}

impl File {
    pub(super) fn new(version: u32) -> Self {
        Self { version, unit: 2, layers: Vec::new(), blocks: Vec::new(), objects: Vec::new() }
    }

    pub(super) fn with(self, object: Item) -> Self {
        self.styled(object, 0x10, Style::default())
    }

    pub(super) fn styled(mut self, object: Item, kind: u64, style: Style) -> Self {
        let Style { id, name, layer, colour, colour_source, mode } = style;
        let attributes = if self.version < 5 {
            let fields = All(vec![ints(&[0, colour]), filler(24), bytes(&[mode, colour_source, 0, 0])]);
            let later = All(vec![string(""), counted([Int(3)]), Byte(1), Int(0), filler(22), Byte(0)]);
            vec![Byte(0x16), uuid(id), Int(layer), fields, string(name), later]
        } else {
            let first = All(vec![Byte(1), string(name), Byte(5), versioned(3, vec![]), Byte(6), Int(colour)]);
            vec![Byte(0x2D), uuid(id), Int(layer), first, bytes(&[12, mode, 13, colour_source, 22]), filler(5)]
        };
        let content = vec![Short(0x8200_0071, kind), object, Chunk(0x0200_8072, attributes), Short(0x8200_007F, 0)];
        self.objects.push(Chunk(0x2000_8070, content));
        self
    }

    /// A layer whose identifier is its index and 1, with the first material.
    pub(super) fn layer(mut self, name: &str, colour: i32, visible: bool, parent: u128) -> Self {
        let index = self.layers.len();
        let head = All(vec![Byte(0x16), ints(&[0, index as i32, -1, 0, 0, colour]), filler(20), string(name)]);
        let data = vec![head, Byte(visible.into()), filler(17), uuid(index as u128 + 1), uuid(parent), Byte(1)];
        self.layers.push(Chunk(0x2000_8050, vec![object_of(1, data)]));
        self
    }

    /// A block of the objects with the identifiers `members`, or of those in the file `link`.
    pub(super) fn block(mut self, id: u128, name: &str, members: &[u128], link: Option<&str>) -> Self {
        let (members, kind) = (counted(members.iter().copied().map(uuid)), Int(if link.is_some() { 3 } else { 1 }));
        let (about, path) =
            (All(vec![string("a part"), string(""), string(""), filler(48)]), string(link.unwrap_or("")));
        let data = if self.version < 60 {
            vec![Byte(0x10), uuid(id), members, string(name), about, kind, path]
        } else {
            let fields = vec![ints(&[1, 0]), bytes(&[2, 1]), uuid(id), Byte(1), Int(6), bytes(&[0, 1]), string(name)];
            let linked = All(vec![Byte(link.is_some().into()), versioned(0, vec![versioned(0, vec![path])])]);
            vec![versioned(
                0,
                vec![Chunk(0x4000_8002, fields), kind, versioned(0, vec![]), about, Byte(1), members, linked],
            )]
        };
        self.blocks.push(Chunk(0x2000_8076, vec![object_of(1, data)]));
        self
    }

    /// The tables. A custom unit is 2 mm, and the one material is white.
    pub(super) fn items(self) -> Item {
        let table = |code: u32, records: Vec<Item>| Chunk(0x1000_0000 | code, vec![All(records), Short(u32::MAX, 0)]);
        let application = Chunk(0x2000_8024, vec![Byte(0x10), string("Rhinoceros")]);
        let units =
            vec![ints(&[102, self.unit]), numbers(&[1e-3, 0.01, 0.01]), ints(&[0, 3]), Number(2e-3), string("")];
        let material = vec![uuid(0), Int(0), string("paint"), uuid(0), ints(&[0, 0xFF_FFFF])];
        All(vec![
            Chunk(1, vec![filler(5)]),
            table(0x14, vec![Short(0xA000_0026, 200_909_190), application]),
            table(0x15, vec![Chunk(0x2000_8031, units)]),
            table(0x10, vec![Chunk(0x2000_8040, vec![object_of(1, vec![Byte(0x20), versioned(0, material)])])]),
            table(0x11, self.layers),
            table(0x21, self.blocks),
            table(0x13, self.objects),
            Chunk(0x7FFF, vec![filler(8)]),
        ])
    }

    pub(super) fn bytes(self) -> Vec<u8> {
        let version = self.version;
        self.items().file(version)
    }
}

/// A tube, twice in a block that is placed once as it is and once mirrored; and two blocks that add nothing.
pub(super) fn assembly(version: u32) -> File {
    let member = |id| Style { id, mode: 3, colour_source: 3, ..Style::default() };
    File::new(version)
        .layer("Parts", 0xFF00, true, 0)
        .block(10, "bush", &[1], None)
        .block(11, "pair", &[2, 3], None)
        .block(12, "spare", &[4], None)
        .block(13, "wheel", &[], Some("C:\\parts\\wheel.3dm"))
        .styled(tube(), 0x10, member(1))
        .styled(shifted(10, 1.0, 10.0), 0x1000, member(2))
        .styled(shifted(10, 2.0, 30.0), 0x1000, member(3))
        .styled(sheet(), 0x8, member(4))
        .with(shifted(11, 1.0, 0.0))
        .with(shifted(11, -1.0, 0.0))
        .with(shifted(13, 1.0, 0.0))
}
