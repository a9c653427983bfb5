//! A model goes out with its parts, names, styles and surfaces, and with a list of what could not be kept.

use std::f64::consts::PI;

use super::seeds::*;
use super::styled::*;
use super::*;
use crate::Kind;
use crate::attributes::Attributes;

fn again(model: &Model, format: Format) -> Model {
    read(&written(model, format), format, 1.0).unwrap()
}

fn text(model: &Model, format: Format) -> String {
    String::from_utf8(written(model, format)).unwrap()
}

fn notes(model: &Model, format: Format) -> String {
    write(std::slice::from_ref(model), format, 1.0, "test").unwrap().notes.join("\n")
}

fn described(attributes: &Attributes) -> String {
    let colour = attributes.colour.iter().map(|colour| format!("{:?}", colour.rgb));
    let layers = attributes.layers.iter().map(|layer| match layer.level {
        Some(level) if layer.name.is_empty() => format!("@{level}"),
        _ => format!("@{}", layer.name),
    });
    let words =
        [attributes.title()].into_iter().chain(colour).chain(layers).chain(attributes.hidden.then(|| "hidden".into()));
    words.collect::<Vec<_>>().join(" ").trim().to_owned()
}

/// Each instance with its part, sorted.
fn instances(model: &Model) -> Vec<String> {
    let nodes = &model.source.nodes;
    let children = nodes.iter().flat_map(|node| &node.children).filter(|child| nodes[child.node].is_part);
    let mut all: Vec<_> = children
        .map(|child| format!("{}: {}", nodes[child.node].attributes.title(), described(&child.attributes)))
        .collect();
    all.sort();
    all
}

/// Each face of each body that is defined, with what it inherits.
fn faces(model: &Model) -> Vec<String> {
    let provenances = model.source.definitions.iter().map(|definition| &definition.body.provenance);
    provenances.flat_map(|body| (0..body.faces.len()).map(|face| described(&body.inherited(face)))).collect()
}

fn names(model: &Model) -> Vec<&str> {
    model.faces().iter().map(|face| face.name.as_str()).collect()
}

/// Raises the degree of every face and refines it, and then moves its control points.
fn deformed(model: &Model, to: impl Fn(usize, Vec3) -> Vec3) -> Model {
    let patch = |(k, face): (usize, &Face)| {
        let finer = face.patch.elevated([4, 3]).unwrap().refined([3, 2]).unwrap();
        finer.with_points(finer.points().iter().map(|&point| to(k, point)).collect()).unwrap()
    };
    model.with_patches(model.faces().iter().enumerate().map(patch).collect()).unwrap()
}

const CANS: [&str; 3] = ["can: left", "can: right [0.0, 0.0, 1.0]", "can: spare hidden"];

#[test]
fn step_keeps_its_tree_names_and_styles() {
    let model = step(&crate_of_cans());
    let back = again(&model, Format::Step);
    for model in [&model, &back] {
        assert_eq!(instances(model), CANS);
        assert_eq!(faces(model), ["Wand [1.0, 0.5, 0.0] @print", "[1.0, 0.0, 0.0] @metal", "[1.0, 0.0, 0.0] @metal"]);
        assert_on(model, [28.0, 3.0, 4.0]);
    }
    assert_eq!((names(&back), back.notes(), notes(&model, Format::Step)), (names(&model), &[][..], String::new()));
    let text = text(&model, Format::Step);
    for entity in [
        "PRODUCT('No. 200','can'",
        "PRODUCT('No. 210','crate'",
        "MANIFOLD_SOLID_BREP('tin'",
        "COLOUR('red')",
        "RGB('orange'",
    ] {
        assert_eq!(text.matches(entity).count(), 1, "{entity}");
    }
    assert_eq!(text.matches("FORMATION('B'").count(), 2);
}

#[test]
fn a_part_without_faces_stays_in_the_tree_of_step_only() {
    let text = crate_of_cans()
        .replace("'spare','',#210,#200", "'spare','',#210,#500")
        .replace("#30=", &(product(500, "wire", 510) + "#510=SHAPE_REPRESENTATION('',(#5,#106),#8);\n#30="));
    let model = step(
        &text.replace("#253=(REPRESENTATION_RELATIONSHIP('','',#9,", "#253=(REPRESENTATION_RELATIONSHIP('','',#510,"),
    );
    assert_eq!(instances(&again(&model, Format::Step)), [CANS[0], CANS[1], "wire: spare hidden"]);
    assert_eq!(instances(&again(&model, Format::Iges)), CANS[..2]);
    assert!(notes(&model, Format::Iges).contains("1 × part without faces"));
}

#[test]
fn iges_keeps_its_subfigures_groups_labels_colours_and_levels() {
    let model = iges(&styled_panels());
    let back = again(&model, Format::Iges);
    for model in [&model, &back] {
        assert_eq!(instances(model), ["panel: ", "panel: first"]);
        assert_eq!(faces(model), ["SKIN(3) [1.0, 0.5, 0.0] @outer", "[0.0, 1.0, 0.0] @outer @9 hidden"]);
        let provenance = &model.source.definitions[0].body.provenance;
        assert_eq!(
            (&*provenance.groups[0].attributes.name, provenance.faces[0].attributes.layers[0].level),
            ("skin", Some(4))
        );
    }
    assert_eq!((back.faces(), notes(&model, Format::Iges)), (model.faces(), String::new()));
}

#[test]
fn each_format_keeps_what_it_can_of_the_other() {
    let cans = again(&step(&crate_of_cans()), Format::Iges);
    assert_eq!(instances(&cans), CANS);
    assert_eq!(faces(&cans)[..2], ["Wand [1.0, 0.5, 0.0] @print", "face2 [1.0, 0.0, 0.0] @metal"]);
    assert_on(&cans, [28.0, 3.0, 4.0]);
    let panels = again(&iges(&styled_panels()), Format::Step);
    assert_eq!(instances(&panels), ["panel: ", "panel: first"]);
    assert_eq!(faces(&panels), ["SKIN(3) [1.0, 0.5, 0.0] @outer", "face2 [0.0, 1.0, 0.0] @9 @outer hidden"]);
    assert_eq!(panels.source.definitions[0].body.provenance.attributes.name, "skin");
}

#[test]
fn an_iges_solid_stays_one_while_it_is_closed() {
    let model = iges(&with_field(&iges_file(GLOBAL, &IGES_CAN), 31, 13, "2"));
    let back = again(&model, Format::Iges);
    assert_eq!((back.solid_count(), names(&back), notes(&model, Format::Iges)), (1, names(&model), String::new()));
    assert_eq!(faces(&back), ["", "[1.0, 0.0, 0.0]", ""]);
    assert_solid(&back, 200.0 * PI);
    let lid_off = deformed(&model, |k, point| if k == 2 { point + Vec3::z() } else { point });
    assert_eq!(again(&lid_off, Format::Iges).solid_count(), 0);
    assert!(notes(&lid_off, Format::Iges).contains("1 × solid"));
}

#[test]
fn a_named_group_of_solids_becomes_an_assembly() {
    let grouped = [&IGES_CAN[..], &["7/0:402,1,37,0,1,43;", "15/0:406,1,5Hstore;"]].concat();
    let back = again(&iges(&iges_file(GLOBAL, &grouped)), Format::Step);
    assert_eq!(instances(&back), ["store: "]);
    assert_solid(&back, 200.0 * PI);
}

#[test]
fn copies_stay_one_part_while_they_have_one_shape() {
    let model = step(&crate_of_cans());
    // Each can is made twice as long: the second lies along x.
    let longer = |k: usize, p: Vec3| {
        if k / 3 == 1 { Vec3::new(2.0 * p.x - 20.0, p.y, p.z) } else { Vec3::new(p.x, p.y, 2.0 * p.z) }
    };
    for format in [Format::Step, Format::Iges] {
        let alike = again(&deformed(&model, longer), format);
        assert_eq!(instances(&alike), CANS);
        assert_on(&alike, [36.0, 3.0, 4.0]);

        let first = deformed(&model, |k, point| if k < 3 { longer(k, point) } else { point });
        let back = again(&first, format);
        assert_eq!(instances(&back), ["can-2: left", CANS[1], CANS[2]]);
        assert_area(&back, (210.0 + 2.0 * 130.0) * PI);
        assert!(notes(&first, format).ends_with("Written as several parts, as their copies differ in shape: can."));
    }
}

#[test]
fn a_mirrored_or_scaled_copy_is_a_part_of_its_own_and_faces_outwards() {
    let copies = [
        "308,0,3Hcan,1,37;",
        "408,41,0.,0.,0.;",
        "0/39:408,41,0.,30.,0.;",
        "0/39:408,41,0.,60.,0.;",
        "408,41,0.,99.,0.,2.;",
    ];
    let model = iges(&iges_file(GLOBAL, &[&IGES_CAN[..], &copies].concat()));
    for format in [Format::Step, Format::Iges] {
        let back = again(&model, format);
        assert_eq!(instances(&back), ["can-2: ", "can-2: ", "can-3: ", "can: "]);
        assert_near(swept_volume(&back), 11.0 * 200.0 * PI);
        assert_on(&back, [5.0, 60.0, 4.0]);
    }
}

fn swept_volume(model: &Model) -> f64 {
    stl_triangles(model).iter().map(|[a, b, c]| a.dot(&b.cross(c)) / 6.0).sum()
}

#[test]
fn faces_that_are_against_their_surfaces_face_outwards_in_iges() {
    // Away from the origin, so that every face sweeps a volume.
    let lifted = deformed(&step(&can()), |_, point| point + Vec3::new(1.0, 2.0, 30.0));
    assert_near(swept_volume(&again(&lifted, Format::Iges)), 200.0 * PI);
}

#[test]
fn a_face_that_has_not_moved_keeps_its_surface_in_any_basis() {
    let curves = "#40=ELLIPSE('',#5,3.,2.);\n#41=VECTOR('',#3,3.);\n#42=AXIS1_PLACEMENT('',#43,#4);
#43=CARTESIAN_POINT('',(0.,9.,0.));\n#44=SURFACE_OF_LINEAR_EXTRUSION('',#40,#41);\n#45=SURFACE_OF_REVOLUTION('',#40,#42);
#47=TOROIDAL_SURFACE('',#5,3.,5.);\n#48=CONICAL_SURFACE('',#5,4.,45.);
#49=RECTANGULAR_TRIMMED_SURFACE('',#44,10.,80.,0.,1.,.T.,.T.);\n";
    let trimmed = |basis: usize, v: f64| format!("RECTANGULAR_TRIMMED_SURFACE('',#{basis},10.,80.,0.,{v:?},.T.,.T.)");
    for (surface, kind, entity) in [
        (trimmed(44, 1.0), Kind::Extrusion, "ELLIPSE("),
        (trimmed(45, 70.0), Kind::Revolution, "SURFACE_OF_REVOLUTION("),
        ("OFFSET_SURFACE('',#49,1.,.F.)".into(), Kind::Offset, "OFFSET_SURFACE("),
        (trimmed(47, 70.0), Kind::Torus, ",3.,5.,.T.)"),
        (trimmed(48, 2.0), Kind::Cone, ",4.,0.785398163397448"),
        ("SURFACE_REPLICA('',#50,#5)".into(), Kind::BSpline, "B_SPLINE_SURFACE(1,1,"),
    ] {
        let model = step(&step_file("#11", &format!("#11={surface};\n{curves}{}", square(50))));
        let finer =
            |face: &Face| face.patch.elevated(face.patch.degrees().map(|p| p + 1)).unwrap().refined([2, 2]).unwrap();
        let refined = model.with_patches(model.faces().iter().map(finer).collect()).unwrap();
        assert_eq!(text(&refined, Format::Step), text(&model, Format::Step), "{surface}");
        assert!(text(&model, Format::Step).contains(entity), "{surface}");
        let back = again(&model, Format::Step);
        assert_eq!((back.origins()[0].kind, back.notes()), (kind, &[][..]), "{surface}");
        assert_area(&back, face_area(&model.faces()[0]));
        assert_near(swept_volume(&back) + 1.0, swept_volume(&model) + 1.0);
    }
}

#[test]
fn a_face_that_has_moved_a_little_is_written_as_it_now_is() {
    let bulged =
        deformed(
            &step(&can()),
            |k, p| if k == 0 && (p.z - 4.0).abs() < 1.0 { Vec3::new(p.x * 1.0001, p.y, p.z) } else { p },
        );
    let back = again(&bulged, Format::Step);
    assert!(back.origins().iter().map(|origin| origin.kind).eq([Kind::BSpline, Kind::Plane, Kind::Plane]));
    assert_eq!(back.faces()[0].patch, bulged.faces()[0].patch);
}

#[test]
fn step_gets_no_knot_at_which_a_spline_could_come_apart() {
    let square = "126,7,1,0,0,1,0,0.,0.,1.,1.,2.,2.,3.,3.,4.,4.,1.,1.,1.,1.,1.,1.,1.,1.,\
                  3.,3.,0.,7.,3.,0.,7.,3.,0.,7.,7.,0.,7.,7.,0.,3.,7.,0.,3.,7.,0.,3.,3.,0.,0.,4.;";
    for (step, count) in [(0.0, 1), (2.0, 2)] {
        for (hole, area) in [(WASHER[1], 4.0 * PI), (square, 16.0)] {
            let model = iges(&iges_file(GLOBAL, &[&creased(step), hole, "142,0,1,3,0,1;", "144,1,0,1,0,5;"]));
            let back = again(&model, Format::Step);
            let edges = back.source.bodies.iter().flat_map(|body| &body.edges).map(|edge| edge.curve.knots());
            let mut knots = back.faces().iter().flat_map(|face| [0, 1].map(|axis| face.patch.knots(axis))).chain(edges);
            assert!(knots.all(|knots| knots.kinks().iter().all(|&t| knots.multiplicity(t) == knots.degree())));
            assert_eq!(back.faces().len(), count);
            assert_area(&back, 100.0 - area);
            assert_on(&back, [9.0, 5.0, step]);
            assert_eq!(notes(&model, Format::Step).contains("1 × face on a torn spline"), count == 2);
        }
    }
}

#[test]
fn a_mesh_leaves_out_what_is_hidden_unless_all_is() {
    let cans = step(&crate_of_cans());
    assert_solid(&cans, 400.0 * PI);
    assert!(notes(&cans, Format::Stl).contains("3 × hidden face"));
    let layer = step(&crate_of_cans().replace("INVISIBILITY((#406))", "INVISIBILITY((#411))"));
    assert_solid(&layer, 600.0 * PI);
    assert!(again(&layer, Format::Step).source.definitions[0].body.provenance.attributes.layers[0].hidden);
    assert!(faces(&again(&layer, Format::Iges)).iter().all(|face| face.ends_with("hidden")));
}

#[test]
fn what_cannot_be_kept_is_listed_once() {
    let more = "#500=DIMENSIONAL_SIZE($,'diameter');\n#501=TESSELLATED_ANNOTATION_OCCURRENCE('',(),$);
#502=TESSELLATED_ANNOTATION_OCCURRENCE('',(),$);\n#503=PRESENTATION_LAYER_ASSIGNMENT('axes','',(#106));\n#30=";
    let model = step(&can().replace("#30=", more).replace("(#10),#8", "(#10,#106),#8").replace("Wand", "Wänd"));
    let common = "2 × annotation; 1 × dimension; 1 × free curve or point; 1 × layer without faces";
    assert_eq!(notes(&model, Format::Step), format!("Not kept in the STEP file: {common}."));
    let own = "1 × name with characters outside ASCII, now `_`; 1 × solid, now a group of unsewn faces";
    assert_eq!(notes(&model, Format::Iges), format!("Not kept in the IGES file: {common}; {own}."));

    // A composite curve is one curve, a centre line is none, and a subfigure's curves count.
    let line = "110,0.,0.,0.,1.,0.,0.;";
    let drawn = [
        SHEET,
        line,
        line,
        "102,2,3,5;",
        "20/0:106,1,2,0.,0.,0.,1.,1.;",
        "212,0;",
        line,
        "308,0,1Ha,2,1,13;",
        "408,15,0.,0.,0.;",
    ];
    let model = iges(&iges_file(GLOBAL, &drawn));
    assert_eq!(model.notes(), ["Not read: 1 × curve (type 102), 1 × curve (type 110)."]);
    assert_eq!(notes(&model, Format::Iges), "Not kept in the IGES file: 2 × annotation; 2 × curve.");
}

#[test]
fn a_long_name_with_delimiters_stays_one_name_in_iges() {
    let name = "a, b; 3H c ".repeat(20) + "end";
    let back = again(&step(&can().replace("Wand", &name)), Format::Iges);
    assert_eq!(faces(&back)[0], name);
}

#[test]
fn several_models_go_out_as_one_assembly() {
    let models = [step(&crate_of_cans()), Model::from_faces(iges(&iges_file(GLOBAL, &WASHER)).faces().to_vec())];
    let back = read(&write(&models, Format::Step, 1.0, "all").unwrap().bytes, Format::Step, 1.0).unwrap();
    assert_eq!(instances(&back), ["all-2: ", CANS[0], CANS[1], CANS[2], "crate: "]);
    assert_area(&back, 386.0 * PI + 100.0);
}
