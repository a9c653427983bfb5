//! Writes IGES 5.3: each face as a rational B-spline surface (128), under a trimmed surface (144) if it has a trim;
//! a body as a group (402) or a solid (186), and a part as a subfigure (308) with its instances (408).

use std::collections::BTreeMap;

use rayon::prelude::*;
use unknot_nurbs::{Curve, Patch};

use super::emit::{Head, Sections, Status, counts, lines, reals, string};
use super::heads::Heads;
use crate::assembly::Instance;
use crate::attributes::Attributes;
use crate::format::Format;
use crate::geometry::Built;
use crate::geometry::analytic::Analytic;
use crate::geometry::placement::Placement;
use crate::geometry::spline::{clamped_patch, transposed};
use crate::losses::Losses;
use crate::model::Kind;
use crate::names::meaningful;
use crate::number::real;
use crate::product::{Product, Products};
use crate::sew::{Piece, sew};
use crate::topology::Side;
use crate::trim::regions::is_whole;
use crate::units::Unit;

/// Columns of data in a Global line.
const GLOBAL_COLUMNS: usize = 72;

struct Writer<'a> {
    sections: Sections,
    heads: Heads,
    losses: &'a mut Losses,
    /// The subfigure of each product that is one.
    subfigures: BTreeMap<usize, usize>,
}

impl Writer<'_> {
    /// Writes the bodies and components of `product`, and returns them. An only body is called `name` if it has none.
    fn content(&mut self, product: &Product, name: &str, status: Status) -> Built<Vec<usize>> {
        let (mut members, name) = (Vec::new(), if product.pieces.len() == 1 { name } else { "" });
        for piece in &product.pieces {
            // Many systems read no IGES solids, so one is written only where one came in.
            let solid = if product.format == Some(Format::Iges) { self.solid(piece, status)? } else { None };
            members.extend(if let Some(solid) = solid { vec![solid] } else { self.body(piece, name, status)? });
        }
        members.extend(product.components.iter().filter_map(|instance| self.instance(instance, status)));
        Ok(members)
    }

    fn subfigure(&mut self, product: &Product, depth: usize) -> Built<usize> {
        let members = self.content(product, "", Status::Part)?;
        let Attributes { name, label, subscript, .. } = product.attributes.clone();
        let identity = Attributes { name, label, subscript, ..Attributes::default() };
        let head = Head { defers: true, ..self.heads.of(&mut self.sections, &identity, Status::Definition) };
        let start = [depth.to_string(), self.heads.text(&product.attributes.title()), members.len().to_string()];
        Ok(self.sections.add((308, 0), &head, start.into_iter().chain(counts(members))))
    }

    fn instance(&mut self, instance: &Instance, status: Status) -> Option<usize> {
        let (&subfigure, attributes) = (self.subfigures.get(&instance.node)?, &instance.attributes);
        let mut head = self.heads.of(&mut self.sections, attributes, status);
        head.matrix = self.sections.matrix(&instance.placement);
        head.defers = !head.blanked && (head.colour, head.level) == (0, 0);
        Some(self.sections.add((408, 0), &head, counts([subfigure]).chain(reals(&[0.0, 0.0, 0.0, 1.0]))))
    }

    /// Writes a body as a solid (186), if it is one and is still closed.
    fn solid(&mut self, piece: &Piece, status: Status) -> Built<Option<usize>> {
        let sewn = piece.body.solid.then(|| sew(piece)).transpose()?;
        let sewn = sewn.filter(|sewn| sewn.loops.iter().all(|loops| !loops.is_empty()));
        let Some((shells, sewn)) = sewn.and_then(|sewn| Some((sewn.solid(piece)?, sewn))) else { return Ok(None) };
        let (loops, mut parameters) = (super::solid::loops(&mut self.sections, &sewn)?, Vec::new());
        for shell in &shells {
            let mut faces = vec![shell.faces.len()];
            for &face in &shell.faces {
                let (head, patch) =
                    (self.face_head(piece, face, Status::Part), clamped_patch(piece.faces[face].patch.clone())?);
                let surface = self.sections.surface(&patch, form(piece, face, &patch), &Status::Part.into());
                let own = counts([surface, loops[face].len(), 1]).chain(counts(loops[face].clone()));
                faces.extend([
                    self.sections.add((510, 1), &head, own),
                    usize::from(!piece.body.outlines[face].reversed),
                ]);
            }
            let attributes = piece.body.provenance.shell_of(piece.body.outlines[shell.faces[0]].source);
            let head = Head { defers: true, ..self.heads.of(&mut self.sections, &attributes, Status::Part) };
            parameters.extend([self.sections.add((514, 1), &head, counts(faces)), 1]);
        }
        parameters.insert(2, shells.len() - 1);
        let head = Head { defers: true, ..self.heads.of(&mut self.sections, &piece.attributes, status) };
        Ok(Some(self.sections.add((186, 0), &head, counts(parameters))))
    }

    /// Writes the faces of a body and the groups round them, and returns the outermost.
    fn body(&mut self, piece: &Piece, name: &str, status: Status) -> Built<Vec<usize>> {
        self.losses.add("solid, now a group of unsewn faces", piece.body.solid.into());
        let provenance = &piece.body.provenance;
        let is_named = |attributes: &Attributes| meaningful(&attributes.title()).is_some();
        let is_written = |&k: &usize| !provenance.groups[k].is_shell || is_named(&provenance.groups[k].attributes);
        let is_group = piece.body.solid || is_named(&piece.attributes);
        let status_in = |group: Option<usize>| {
            if status == Status::Free && (is_group || group.is_some()) { Status::Grouped } else { status }
        };
        let mut members = BTreeMap::<Option<usize>, Vec<usize>>::new();
        for (face, outline) in piece.body.outlines.iter().enumerate() {
            let group = provenance.groups_of(outline.source).find(is_written);
            members.entry(group).or_default().push(self.face(piece, face, status_in(group))?);
        }
        // A group's number is higher than that of the group that holds it.
        while let Some((Some(k), held)) =
            members.last_entry().filter(|last| last.key().is_some()).map(|last| last.remove_entry())
        {
            let holder =
                std::iter::successors(provenance.groups[k].parent, |&k| provenance.groups[k].parent).find(is_written);
            let group = self.group(&provenance.groups[k].attributes, held, status_in(holder));
            members.entry(holder).or_default().push(group);
        }
        let members = members.remove(&None).unwrap_or_default();
        let mut attributes = piece.attributes.clone();
        if !is_named(&attributes) {
            attributes.name = meaningful(name).unwrap_or_default();
        }
        Ok(if is_group { vec![self.group(&attributes, members, status)] } else { members })
    }

    fn group(&mut self, attributes: &Attributes, members: Vec<usize>, status: Status) -> usize {
        let head = Head { defers: true, ..self.heads.of(&mut self.sections, attributes, status) };
        self.sections.add((402, 7), &head, counts([members.len()]).chain(counts(members)))
    }

    /// Each face has all that it inherits, since readers differ in what they hand down.
    fn face_head(&mut self, piece: &Piece, face: usize, status: Status) -> Head {
        let mut attributes =
            piece.body.provenance.inherited(piece.body.outlines[face].source).within(&piece.attributes);
        if attributes.title() != piece.faces[face].name {
            attributes.name.clone_from(&piece.faces[face].name);
        }
        self.heads.of(&mut self.sections, &attributes, status)
    }

    /// A face outside a shell has no flag to turn it over, so one that is against its patch has u and v exchanged.
    fn face(&mut self, piece: &Piece, face: usize, status: Status) -> Built<usize> {
        let (outline, patch) = (&piece.body.outlines[face], clamped_patch(piece.faces[face].patch.clone())?);
        let head = self.face_head(piece, face, status);
        let (form, whole) = (form(piece, face, &patch), is_whole(&outline.loops, patch.domain()));
        let (patch, sections) = (if outline.reversed { transposed(&patch)? } else { patch }, &mut self.sections);
        if whole {
            return Ok(sections.surface(&patch, form, &head));
        }
        let under = Head { level: head.level, colour: head.colour, blanked: head.blanked, ..Status::Part.into() };
        let (surface, mut boundaries) = (sections.surface(&patch, form, &under), Vec::new());
        for sides in &outline.loops {
            let lifted = sides.par_iter().map(|Side { trim, .. }| piece.curve_of(face, trim));
            let mut spatial: Vec<_> = lifted.collect::<Built<Vec<_>>>()?.into_iter().flatten().collect();
            let mut flat: Vec<_> = sides.iter().map(|side| side.trim.clone()).collect();
            if outline.reversed {
                let exchanged =
                    |trim: &Curve| trim.with_points(trim.points().iter().map(|place| place.yxz()).collect());
                flat = flat.iter().rev().map(|trim| exchanged(&trim.reversed())).collect::<Built<_>>()?;
                spatial = spatial.iter().rev().map(Curve::reversed).collect();
            }
            let (flat, spatial) =
                (sections.composite(flat.iter(), Status::Flat), sections.composite(spatial.iter(), Status::Part));
            boundaries.push(sections.add((142, 0), &Status::Part.into(), counts([0, surface, flat, spatial, 1])));
        }
        Ok(sections.add((144, 0), &head, counts([surface, 1, boundaries.len() - 1]).chain(counts(boundaries))))
    }
}

/// The form number by which a 128 says what kind of surface it is, if the face still is of the kind that it was.
fn form(piece: &Piece, face: usize, patch: &Patch) -> usize {
    let (outline, tolerance) = (&piece.body.outlines[face], piece.tolerance.within(patch.bounds()).unchanged());
    let form = match outline.kind {
        Kind::BSpline | Kind::Offset => return 0,
        Kind::Plane => 1,
        Kind::Cylinder => 2,
        Kind::Cone => 3,
        Kind::Sphere => 4,
        Kind::Torus => 5,
        Kind::Revolution => 6,
        Kind::Extrusion => 7,
        Kind::Ruled => 8,
    };
    if outline.initial == *patch || Analytic::of(patch, outline.kind, tolerance).is_some() { form } else { 0 }
}

/// How many levels of subfigures each product has below it.
fn depths(products: &Products) -> Vec<usize> {
    let mut depths: Vec<usize> = Vec::new();
    for product in &products.list {
        let filled = product.components.iter().filter(|one| products.list[one.node].has_faces);
        depths.push(filled.map(|one| depths[one.node] + 1).max().unwrap_or(0));
    }
    depths
}

pub(crate) fn write(products: &Products, unit: &Unit, name: &str, losses: &mut Losses) -> Built<Vec<u8>> {
    let mut writer =
        Writer { sections: Sections::default(), heads: Heads::new(products), losses, subfigures: BTreeMap::new() };
    let roots: Vec<_> = products.roots.iter().copied().filter(|&root| products.list[root].has_faces).collect();
    for ((k, product), depth) in products.list.iter().enumerate().zip(depths(products)) {
        if !product.has_faces {
            writer.losses.add("part without faces", 1);
        } else if roots == [k] {
            writer.content(product, &product.attributes.title(), Status::Free)?;
        } else {
            let subfigure = writer.subfigure(product, depth)?;
            writer.subfigures.insert(k, subfigure);
        }
    }
    // The Global section names one product. Where there are several, each is a subfigure that is placed once.
    let product = if let [root] = roots[..] { products.list[root].attributes.title() } else { name.to_owned() };
    for &root in &roots {
        writer.instance(&Instance::new(root, Placement::identity()), Status::Free);
    }
    let product = writer.heads.text(&product);
    writer.losses.add("name with characters outside ASCII, now `_`", writer.heads.garbled());
    let sections = writer.sections;
    let resolution = products.pieces().map(|piece| piece.tolerance.same).fold(0.0, f64::max);
    let (name, system, date) =
        (string(name), string(concat!("unknot ", env!("CARGO_PKG_VERSION"))), string("19700101.000000"));
    let (flag, symbol, resolution, reach) =
        (unit.iges.0.to_string(), string(unit.iges.1), real(resolution), real(products.reach));
    let global = [
        "1H,",
        "1H;",
        &product,
        &name,
        &system,
        &system,
        "32",
        "38",
        "6",
        "308",
        "15",
        &product,
        "1.",
        &flag,
        &symbol,
        "1",
        "1.",
        &date,
        &resolution,
        &reach,
        "",
        "",
        "11",
        "0",
        &date,
    ];
    let global = lines(&global.map(String::from), GLOBAL_COLUMNS);
    let mut text = format!("{:72}S{:7}\n", "Trimmed NURBS surfaces", 1);
    text.extend((1..).zip(&global).map(|(number, line)| format!("{line:72}G{number:7}\n")));
    let totals = format!("S{:7}G{:7}D{:7}P{:7}", 1, global.len(), sections.directory_lines, sections.parameter_lines);
    Ok(format!("{text}{}{}{totals:72}T{:7}\n", sections.directory, sections.parameters, 1).into_bytes())
}
