//! Writes AP214: one product, whose shape has every solid and every sheet.

use unknot_nurbs::Vec3;

use super::emit::{Data, Id, flag, list};
use super::text::quote;
use crate::geometry::Built;
use crate::geometry::analytic::Analytic;
use crate::geometry::spline::{clamped_patch, over};
use crate::number::real;
use crate::sew::{Piece, Sewn, Shell, sew};
use crate::topology::Use;
use crate::units::{StepUnit, Unit};

/// A circle or an analytic surface is written as one while it is within this fraction of the fitting tolerance of one.
const UNCHANGED: f64 = 0.01;

/// The surface of a face.
#[derive(Clone, Copy)]
struct Written {
    id: Id,
    is_spline: bool,
    /// Whether its normal is against the patch's.
    opposed: bool,
}

pub(crate) fn write(pieces: &[Piece], unit: &Unit, name: &str) -> Built<Vec<u8>> {
    let mut data = Data::default();
    let flat = data
        .add("(GEOMETRIC_REPRESENTATION_CONTEXT(2) PARAMETRIC_REPRESENTATION_CONTEXT() REPRESENTATION_CONTEXT('',''))");
    let (mut solids, mut sheets, mut bare, mut uncertainty) = (Vec::new(), Vec::new(), Vec::new(), 0.0_f64);
    for piece in pieces {
        let sewn = sew(piece)?;
        uncertainty = uncertainty.max(piece.tolerance.same);
        let faces = faces(&mut data, piece, &sewn, flat)?;
        bare.extend(faces.iter().zip(&sewn.loops).filter(|(_, loops)| loops.is_empty()).map(|(&surface, _)| surface));
        let name = quote(&piece.body.name);
        match sewn.solid(piece) {
            Some(shells) => solids.push(solid(&mut data, &name, &shells, &faces)),
            None => {
                let shells: Vec<_> = sewn.sheets().iter().map(|one| shell(&mut data, one, &faces)).collect();
                if !shells.is_empty() {
                    sheets.push(data.add(format!("SHELL_BASED_SURFACE_MODEL({name},{})", list(shells))));
                }
            }
        }
    }
    let (name, context) = (quote(name), context(&mut data, unit, uncertainty));
    let axes = data.frame(Vec3::zeros(), Vec3::z(), Vec3::x());
    let mut shapes = Vec::new();
    let sets = (!bare.is_empty()).then(|| data.add(format!("GEOMETRIC_SET('',{})", list(bare)))).into_iter().collect();
    for (kind, items) in
        [("ADVANCED_BREP", solids), ("MANIFOLD_SURFACE", sheets), ("GEOMETRICALLY_BOUNDED_SURFACE", sets)]
    {
        if !items.is_empty() {
            let items = list([axes].into_iter().chain(items));
            shapes.push(data.add(format!("{kind}_SHAPE_REPRESENTATION({name},{items},{context})")));
        }
    }
    if shapes.len() > 1 {
        let whole = data.add(format!("SHAPE_REPRESENTATION({name},({axes}),{context})"));
        for shape in std::mem::replace(&mut shapes, vec![whole]) {
            data.add(format!("SHAPE_REPRESENTATION_RELATIONSHIP('','',{whole},{shape})"));
        }
    }
    shapes.into_iter().for_each(|shape| product(&mut data, &name, shape));
    let system = quote(concat!("unknot ", env!("CARGO_PKG_VERSION")));
    let text = format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),{system},{system},'');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
        data.text
    );
    Ok(text.into_bytes())
}

/// Writes the faces of a piece. One that has shrunk to a point has no edge, and is only its surface.
fn faces(data: &mut Data, piece: &Piece, sewn: &Sewn, flat: Id) -> Built<Vec<Id>> {
    let mut surfaces = Vec::new();
    for (face, outline) in piece.faces.iter().zip(&piece.body.outlines) {
        let patch = clamped_patch(face.patch.clone())?;
        let analytic = Analytic::of(&patch, outline.kind, UNCHANGED * piece.tolerance.within(patch.bounds()).fit);
        let id = analytic.as_ref().map(|surface| data.analytic(surface)).unwrap_or_else(|| data.surface(&patch));
        surfaces.push(Written {
            id,
            is_spline: analytic.is_none(),
            opposed: analytic.is_some_and(|surface| surface.opposed),
        });
    }
    let (edges, mut faces) = (edges(data, piece, sewn, &surfaces, flat)?, Vec::new());
    for (k, (loops, outline)) in sewn.loops.iter().zip(&piece.body.outlines).enumerate() {
        // The faces of a void are written facing out of it, and its shell is turned over.
        let forward = outline.reversed == (outline.shell > 0);
        let mut bounds = Vec::new();
        for uses in loops {
            let oriented =
                |one: &Use| data.add(format!("ORIENTED_EDGE('',*,*,{},{})", edges[one.edge], flag(!one.reversed)));
            let oriented = list(uses.iter().map(oriented));
            let (one, kind) =
                (data.add(format!("EDGE_LOOP('',{oriented})")), if bounds.is_empty() { "OUTER_" } else { "" });
            bounds.push(data.add(format!("FACE_{kind}BOUND('',{one},{})", flag(forward))));
        }
        let (name, Written { id, opposed, .. }) = (quote(&piece.faces[k].name), surfaces[k]);
        let face = format!("ADVANCED_FACE({name},{},{id},{})", list(bounds), flag(forward != opposed));
        faces.push(if loops.is_empty() { id } else { data.add(face) });
    }
    Ok(faces)
}

/// Writes the vertices and edges of a piece. An edge on a spline also has its curve in the spline's parameters,
/// and stays a spline so that the two run over the same range.
fn edges(data: &mut Data, piece: &Piece, sewn: &Sewn, surfaces: &[Written], flat: Id) -> Built<Vec<Id>> {
    let vertex = |&point: &Vec3| {
        let point = data.point(point, 3);
        data.add(format!("VERTEX_POINT('',{point})"))
    };
    let vertices: Vec<_> = sewn.vertices.iter().map(vertex).collect();
    let mut edges = Vec::new();
    for (edge, users) in sewn.edges.iter().zip(&sewn.users) {
        let mut on_faces = Vec::new();
        for user in users.iter().filter(|user| surfaces[user.face].is_spline).take(2) {
            let trim = if user.reversed { user.trim.reversed() } else { user.trim.clone() };
            let trim = data.curve(&over(&trim, edge.curve.domain())?, 2);
            let definition = data.add(format!("DEFINITIONAL_REPRESENTATION('',({trim}),{flat})"));
            on_faces.push(data.add(format!("PCURVE('',{},{definition})", surfaces[user.face].id)));
        }
        let curve = if on_faces.is_empty() {
            data.edge(&edge.curve, UNCHANGED * piece.tolerance.within(edge.curve.bounds()).fit)
        } else {
            let kind = if matches!(users.as_slice(), [a, b] if a.face == b.face) { "SEAM" } else { "SURFACE" };
            let curve = data.curve(&edge.curve, 3);
            data.add(format!("{kind}_CURVE('',{curve},{},.CURVE_3D.)", list(on_faces)))
        };
        let [start, end] = edge.ends.map(|vertex| vertices[vertex]);
        edges.push(data.add(format!("EDGE_CURVE('',{start},{end},{curve},.T.)")));
    }
    Ok(edges)
}

fn shell(data: &mut Data, shell: &Shell, faces: &[Id]) -> Id {
    let kind = if shell.closed { "CLOSED" } else { "OPEN" };
    data.add(format!("{kind}_SHELL('',{})", list(shell.faces.iter().map(|&face| faces[face]))))
}

fn solid(data: &mut Data, name: &str, shells: &[Shell], faces: &[Id]) -> Id {
    let shells: Vec<_> = shells.iter().map(|one| shell(data, one, faces)).collect();
    let void = |shell: &Id| data.add(format!("ORIENTED_CLOSED_SHELL('',*,{shell},.F.)"));
    let voids: Vec<_> = shells[1..].iter().map(void).collect();
    if voids.is_empty() {
        data.add(format!("MANIFOLD_SOLID_BREP({name},{})", shells[0]))
    } else {
        data.add(format!("BREP_WITH_VOIDS({name},{},{})", shells[0], list(voids)))
    }
}

fn context(data: &mut Data, unit: &Unit, uncertainty: f64) -> Id {
    let metric = |prefix: &str| format!("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))");
    let length = match unit.step {
        StepUnit::Metric(prefix) => data.add(metric(prefix)),
        StepUnit::Converted(name) => {
            let millimetre = data.add(metric(".MILLI."));
            let size =
                data.add(format!("LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{millimetre})", real(unit.millimetres)));
            let dimensions = data.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
            data.add(format!("(CONVERSION_BASED_UNIT('{name}',{size}) LENGTH_UNIT() NAMED_UNIT({dimensions}))"))
        }
    };
    let angle = data.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))");
    let solid_angle = data.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())");
    let uncertainty = data.add(format!(
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
        real(uncertainty)
    ));
    data.add(format!(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty})) \
         GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('',''))"
    ))
}

fn product(data: &mut Data, name: &str, shape: Id) {
    let application = data.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
    data.add(format!(
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
    ));
    let context = data.add(format!("PRODUCT_CONTEXT('',{application},'mechanical')"));
    let product = data.add(format!("PRODUCT({name},{name},'',({context}))"));
    data.add(format!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"));
    let formation = data.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
    let stage = data.add(format!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"));
    let definition = data.add(format!("PRODUCT_DEFINITION('design','',{formation},{stage})"));
    let property = data.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
    data.add(format!("SHAPE_DEFINITION_REPRESENTATION({property},{shape})"));
}
