//! Writes AP214: a product for each part and assembly, with its shape and the places of its components.

use unknot_nurbs::Vec3;

use super::brep::{BrepWriter, Items};
use super::emit::{Data, Id, list};
use super::presentation::Presentation;
use super::text::quote;
use crate::assembly::Instance;
use crate::attributes::Attributes;
use crate::geometry::Built;
use crate::losses::Losses;
use crate::number::real;
use crate::product::{Product, Products};
use crate::units::{StepUnit, Unit};

/// What an assembly needs of a product that has been written.
#[derive(Clone, Copy)]
struct Handle {
    definition: Id,
    shape: Id,
    /// Its own origin and axes.
    axes: Id,
}

struct Writer<'a> {
    data: Data,
    presentation: Presentation,
    losses: &'a mut Losses,
    written: Vec<Handle>,
    usages: usize,
    /// The contexts of a product, of its definition, and of curves in (u, v).
    contexts: [Id; 3],
    /// Of length, of angle and of solid angle.
    units: [Id; 3],
    /// The tolerance of a product that has no body.
    uncertainty: f64,
}

pub(crate) fn write(products: &Products, unit: &Unit, name: &str, losses: &mut Losses) -> Built<Vec<u8>> {
    let mut data = Data::default();
    let (contexts, units) = (contexts(&mut data), units(&mut data, unit));
    let uncertainty = products.pieces().map(|piece| piece.tolerance.same).fold(0.0, f64::max);
    let (presentation, written) = Default::default();
    let mut writer = Writer { data, presentation, losses, written, usages: 0, contexts, units, uncertainty };
    products.list.iter().try_for_each(|product| writer.product(product))?;
    writer.presentation.finish(&mut writer.data);
    let (name, system) = (quote(name), quote(concat!("unknot ", env!("CARGO_PKG_VERSION"))));
    let text = format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),{system},{system},'');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
        writer.data.text
    );
    Ok(text.into_bytes())
}

impl Writer<'_> {
    fn product(&mut self, product: &Product) -> Built<()> {
        let (data, presentation) = (&mut self.data, &mut self.presentation);
        let mut brep = BrepWriter { data, presentation, losses: self.losses, flat: self.contexts[2] };
        let mut items = Items::default();
        product.pieces.iter().try_for_each(|piece| brep.body(piece, &mut items))?;

        let uncertainty = product.pieces.iter().map(|piece| piece.tolerance.same).reduce(f64::max);
        let context = self.context(uncertainty.unwrap_or(self.uncertainty));
        let axes = self.data.frame(Vec3::zeros(), Vec3::z(), Vec3::x());
        let places: Vec<_> = product.components.iter().map(|one| self.data.placement(&one.placement)).collect();
        let shape = self.shape(&quote(&product.attributes.title()), items, [axes, context], &places);
        let handle = Handle { definition: self.definition(&product.attributes, shape), shape, axes };
        for (instance, place) in product.components.iter().zip(places) {
            self.component(handle, instance, [place, context]);
        }
        self.presentation.end_product(&mut self.data, context);
        self.written.push(handle);
        Ok(())
    }

    /// Each kind of item has a kind of representation. If there are several, or components, a plain one joins them.
    fn shape(&mut self, name: &str, items: Items, [axes, context]: [Id; 2], places: &[Id]) -> Id {
        let (data, Items { solids, sheets, bare }) = (&mut self.data, items);
        let sets =
            (!bare.is_empty()).then(|| data.add(format!("GEOMETRIC_SET('',{})", list(bare)))).into_iter().collect();
        let mut shapes = Vec::new();
        for (kind, items) in
            [("ADVANCED_BREP", solids), ("MANIFOLD_SURFACE", sheets), ("GEOMETRICALLY_BOUNDED_SURFACE", sets)]
        {
            if !items.is_empty() {
                let items = list([axes].into_iter().chain(items));
                shapes.push(data.add(format!("{kind}_SHAPE_REPRESENTATION({name},{items},{context})")));
            }
        }
        if let (&[only], []) = (shapes.as_slice(), places) {
            return only;
        }
        let whole = data.add(format!("SHAPE_REPRESENTATION({name},{},{context})", list([axes].iter().chain(places))));
        for shape in shapes {
            data.add(format!("SHAPE_REPRESENTATION_RELATIONSHIP('','',{whole},{shape})"));
        }
        whole
    }

    fn definition(&mut self, attributes: &Attributes, shape: Id) -> Id {
        let (data, [context, stage, _], title) = (&mut self.data, self.contexts, attributes.title());
        let id = if attributes.id.is_empty() { &title } else { &attributes.id };
        let [id, name, description, revision] =
            [id, &title, &attributes.description, &attributes.revision].map(|text| quote(text));
        let product = data.add(format!("PRODUCT({id},{name},{description},({context}))"));
        data.add(format!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"));
        let formation = data.add(format!("PRODUCT_DEFINITION_FORMATION({revision},'',{product})"));
        let definition = data.add(format!("PRODUCT_DEFINITION('design','',{formation},{stage})"));
        let property = data.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        data.add(format!("SHAPE_DEFINITION_REPRESENTATION({property},{shape})"));
        definition
    }

    /// Places `instance` at the axes `place` of the assembly `whole`, whose representation context is `context`.
    fn component(&mut self, whole: Handle, instance: &Instance, [place, context]: [Id; 2]) {
        let (data, part, attributes) = (&mut self.data, self.written[instance.node], &instance.attributes);
        self.usages += 1;
        let id = if attributes.id.is_empty() { self.usages.to_string() } else { attributes.id.clone() };
        let [id, name, description] = [&id, &attributes.title(), &attributes.description].map(|text| quote(text));
        let ends = format!("{},{}", whole.definition, part.definition);
        let usage = data.add(format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE({id},{name},{description},{ends},$)"));
        let usage = data.add(format!("PRODUCT_DEFINITION_SHAPE('','',{usage})"));
        let map = data.add(format!("ITEM_DEFINED_TRANSFORMATION('','',{},{place})", part.axes));
        let relationship = data.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{}) REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({map}) \
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            part.shape, whole.shape
        ));
        data.add(format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{usage})"));
        self.presentation.instance(data, [place, usage, context], attributes);
    }

    /// Every product has its own: a transformation must be between two.
    fn context(&mut self, uncertainty: f64) -> Id {
        let uncertainty = self.data.add(format!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{},'distance_accuracy_value','')",
            real(uncertainty),
            self.units[0]
        ));
        self.data.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty})) \
             GLOBAL_UNIT_ASSIGNED_CONTEXT({}) REPRESENTATION_CONTEXT('',''))",
            list(self.units)
        ))
    }
}

fn contexts(data: &mut Data) -> [Id; 3] {
    let application = data.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
    data.add(format!(
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
    ));
    [
        data.add(format!("PRODUCT_CONTEXT('',{application},'mechanical')")),
        data.add(format!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")),
        data.add(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(2) PARAMETRIC_REPRESENTATION_CONTEXT() REPRESENTATION_CONTEXT('',''))",
        ),
    ]
}

fn units(data: &mut Data, unit: &Unit) -> [Id; 3] {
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
    [length, angle, solid_angle]
}
