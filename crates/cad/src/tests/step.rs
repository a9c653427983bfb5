//! What STEP files can hold.

use std::f64::consts::PI;

use super::seeds::*;
use super::*;
use crate::Kind;

#[test]
fn a_cylinder_without_a_seam_edge_is_closed() {
    let model = step(&can());
    assert_area(&model, 130.0 * PI);
    assert_solid(&model, 200.0 * PI);
    let described = model.faces().iter().zip(model.origins()).map(|(face, origin)| (face.name.as_str(), origin.kind));
    assert!(described.eq([("Wand", Kind::Cylinder), ("face2", Kind::Plane), ("face3", Kind::Plane)]));
    assert_eq!(
        (model.unit().as_deref(), model.exporter(), model.notes()),
        (Some("mm"), "System / Translator", &[][..])
    );
}

#[test]
fn loops_and_faces_that_run_the_wrong_way_are_turned() {
    for (right, wrong) in [("(#100,#111)", "(#101,#110)"), ("(#100,#111)", "(#100,#110)"), ("#112,.T.", "#112,.F.")] {
        assert_solid(&step(&can().replace(right, wrong)), 200.0 * PI);
    }
}

#[test]
fn a_cone_reaches_its_apex_and_its_angle_is_in_the_unit_of_the_file() {
    let rest = "#30=CONICAL_SURFACE('',#5,0.,45.);\n#31=FACE_BOUND('',#32,.T.);\n#32=VERTEX_LOOP('',#33);\n#33=VERTEX_POINT('',#2);";
    let entities = ring(100, [0.0, 0.0, 3.0], Z, [3.0, 0.0, 3.0]) + rest;
    assert_solid(&step(&solid(&["'',(#31,#101),#30,.T.", "'',(#100),#102,.T."], &entities)), 9.0 * PI);
}

#[test]
fn the_direction_of_a_loop_chooses_its_side_of_a_sphere() {
    let cap = |height: f64| PI * height * height * (15.0 - height) / 3.0;
    // Round the pole; off to one side, across the seam; and through both poles.
    let circles = [
        ([0.0, 0.0, 3.0], Z, [4.0, 0.0, 3.0], 2.0),
        ([3.0, 0.0, 0.0], [1.0, 0.0, 0.0], [3.0, 4.0, 0.0], 2.0),
        ([0.0; 3], [0.0, 1.0, 0.0], [5.0, 0.0, 0.0], 5.0),
    ];
    for (centre, axis, vertex, height) in circles {
        let entities = ring(100, centre, axis, vertex) + "#30=SPHERICAL_SURFACE('',#5,5.);";
        assert_solid(&step(&solid(&["'',(#100),#30,.T.", "'',(#101),#102,.F."], &entities)), cap(height));
        assert_solid(&step(&solid(&["'',(#101),#30,.T.", "'',(#100),#102,.T."], &entities)), cap(10.0 - height));
    }
}

#[test]
fn two_rings_bound_the_band_of_a_torus_that_they_face() {
    let rings = ring(100, [10.0, 0.0, 0.0], [0.0, 1.0, 0.0], [12.0, 0.0, 0.0])
        + &ring(110, [0.0, 10.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 10.0, 2.0]);
    let entities = rings + "#30=TOROIDAL_SURFACE('',#5,10.,2.);";
    let quarter = ["'',(#100,#111),#30,.T.", "'',(#101),#102,.F.", "'',(#110),#112,.T."];
    let rest = ["'',(#101,#110),#30,.T.", "'',(#100),#102,.T.", "'',(#111),#112,.F."];
    assert_solid(&step(&solid(&quarter, &entities)), 20.0 * PI * PI);
    assert_solid(&step(&solid(&rest, &entities)), 60.0 * PI * PI);
    assert_solid(&step(&solid(&["'',(),#30,.T."], &entities)), 80.0 * PI * PI);
}

#[test]
fn a_void_faces_inwards() {
    let void = "BREP_WITH_VOIDS('',#11,(#12));\n#12=ORIENTED_CLOSED_SHELL('',*,#13,.F.);\n#13=CLOSED_SHELL('',(#14));
#14=ADVANCED_FACE('',(),#15,.T.);\n#15=SPHERICAL_SURFACE('',#5,3.)";
    let text =
        solid(&["'',(),#30,.T."], "#30=SPHERICAL_SURFACE('',#5,6.);").replace("MANIFOLD_SOLID_BREP('',#11)", void);
    let model = step(&text);
    assert_solid(&model, 252.0 * PI);
    assert_solid(&read(&written(&model, Format::Step), Format::Step, 1.0).unwrap(), 252.0 * PI);
}

#[test]
fn surfaces_that_are_no_faces_are_bounded_by_their_parameters_or_curves() {
    let curves = "#40=CIRCLE('',#5,2.);\n#41=VECTOR('',#3,3.);\n#42=CYLINDRICAL_SURFACE('',#5,2.);\n#43=PLANE('',#5);
#44=SURFACE_OF_LINEAR_EXTRUSION('',#40,#41);\n#45=AXIS1_PLACEMENT('',#2,#3);\n#46=POLYLINE('',(#51,#53));
#47=OUTER_BOUNDARY_CURVE('',(#48),.F.);\n#48=COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,#49);\n#49=PCURVE('',#43,#60);
#60=DEFINITIONAL_REPRESENTATION('',(#61),#8);\n#61=ELLIPSE('',#5,3.,2.);\n#62=OFFSET_SURFACE('',#42,1.,.F.);
#63=TRIMMED_CURVE('',#40,(PARAMETER_VALUE(350.)),(PARAMETER_VALUE(80.)),.T.,.PARAMETER.);
#64=SURFACE_OF_LINEAR_EXTRUSION('',#63,#41);\n#65=RECTANGULAR_TRIMMED_SURFACE('',#44,0.,90.,0.,1.,.T.,.T.);\n";
    for (surface, kind, area) in [
        ("RECTANGULAR_TRIMMED_SURFACE('',#42,270.,90.,1.,4.,.T.,.T.)", Kind::Cylinder, 6.0 * PI),
        ("RECTANGULAR_TRIMMED_SURFACE('',#62,0.,90.,0.,2.,.T.,.T.)", Kind::Cylinder, 3.0 * PI),
        ("RECTANGULAR_TRIMMED_SURFACE('',#44,0.,360.,0.,2.,.T.,.T.)", Kind::Extrusion, 24.0 * PI),
        ("RECTANGULAR_TRIMMED_SURFACE('',#64,350.,440.,0.,1.,.T.,.T.)", Kind::Extrusion, 3.0 * PI),
        ("RECTANGULAR_TRIMMED_SURFACE('',#50,0.,1.,0.,0.5,.T.,.T.)", Kind::BSpline, 3.0),
        ("SURFACE_OF_REVOLUTION('',#46,#45)", Kind::Revolution, 4.0 * PI),
        ("CURVE_BOUNDED_SURFACE('',#43,(#47),.F.)", Kind::Plane, 6.0 * PI),
        ("OFFSET_SURFACE('',#65,2.,.F.)", Kind::Offset, 6.0 * PI),
        ("QUASI_UNIFORM_SURFACE('',1,1,((#51,#52),(#53,#54)),.UNSPECIFIED.,.F.,.F.,.F.)", Kind::BSpline, 6.0),
        ("BEZIER_SURFACE('',1,1,((#51,#52),(#53,#54)),.UNSPECIFIED.,.F.,.F.,.F.)", Kind::BSpline, 6.0),
        ("UNIFORM_SURFACE('',2,1,((#51,#52),(#51,#52),(#53,#54)),.UNSPECIFIED.,.F.,.F.,.F.)", Kind::BSpline, 3.0),
    ] {
        let model =
            step(&step_file("#10", &format!("#10=GEOMETRIC_SET('',(#11));\n#11={surface};\n{curves}{}", square(50))));
        assert_area(&model, area);
        assert_eq!((model.origins()[0].kind, model.origins()[0].exact), (kind, kind != Kind::Offset), "{surface}");
    }
}

#[test]
fn knots_that_rounding_has_merged_lose_their_idle_control_points() {
    let surface = "#10=B_SPLINE_SURFACE_WITH_KNOTS('',1,1,((#2,#2),(#51,#52),(#53,#54)),$,$,$,$,(2,1,2),(2,2),(0.,0.,1.),(0.,1.),$);\n";
    assert_area(&step(&step_file("#10", &(square(50) + surface))), 6.0);
}

#[test]
fn parts_are_placed_and_named_for_each_use() {
    let model = step(&assembly());
    assert!(model.faces().iter().map(|face| &face.name).eq(["plate-1.Tür", "plate-2.Tür"]));
    assert_on(&model, [2.0, 3.0, 0.0]);
    assert_on(&model, [-3.0, 2.0, 10.0]);
}

#[test]
fn a_relationship_that_names_the_assembly_first_is_read_by_its_usage() {
    let usage = "#70=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#40,#71);\n#71=PRODUCT_DEFINITION_SHAPE('','',#72);
#72=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#73,#27,$);\n#73=PRODUCT_DEFINITION('','',#28,$);
#74=SHAPE_DEFINITION_REPRESENTATION(#75,#9);\n#75=PRODUCT_DEFINITION_SHAPE('','',#73);
#40=(REPRESENTATION_RELATIONSHIP('','',#9,#20)";
    let text = assembly()
        .replace("#40=(REPRESENTATION_RELATIONSHIP('','',#20,#9)", usage)
        .replace("'',#5,#22);", "'',#22,#5);");
    assert_eq!(step(&text).faces(), step(&assembly()).faces());
}

#[test]
fn a_mapped_part_keeps_its_own_unit_and_may_be_mirrored() {
    let mapping = "#40=SHAPE_REPRESENTATION('',(#41),#46);\n#41=MAPPED_ITEM('',#42,#43);\n#42=REPRESENTATION_MAP(#5,#9);
#43=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',#4,#44,#45,$,#3);\n#44=DIRECTION('',(0.,-1.,0.));
#45=CARTESIAN_POINT('',(1.,0.,0.));\n#46=(GLOBAL_UNIT_ASSIGNED_CONTEXT((#47)) REPRESENTATION_CONTEXT('',''));
#47=(CONVERSION_BASED_UNIT('INCH',#48) LENGTH_UNIT() NAMED_UNIT(*));\n#48=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54),#49);
#49=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.CENTI.,.METRE.));\n#30=";
    let text = can().replace("#30=", mapping);
    assert_solid(&step(&text), 200.0 * PI);
    assert_on(&read(text.as_bytes(), Format::Step, 10.0).unwrap(), [3.04, 0.0, 0.4]);
}

#[test]
fn what_is_not_read_is_noted() {
    let text =
        can().replace("CYLINDRICAL_SURFACE", "LOCALLY_REFINED_SPLINE_SURFACE").replace("(#10),#8", "(#10,#106,#2),#8");
    let model = step(&text.replace("((#1,#6))", "((#6))"));
    let notes = model.notes().join("\n");
    assert_eq!(model.faces().len(), 2);
    for expected in
        ["#30 LOCALLY_REFINED_SPLINE_SURFACE", "1 × CIRCLE", "1 × CARTESIAN_POINT", "millimetres are assumed"]
    {
        assert!(notes.contains(expected), "{notes}");
    }
}

#[test]
fn faces_that_an_annotation_lists_again_are_read_once() {
    let again = "#40=SHAPE_REPRESENTATION('',(#41,#22,#30),#8);\n#41=SHELL_BASED_SURFACE_MODEL('',(#42));
#42=OPEN_SHELL('',(#21));\n#43=DOCUMENT_FILE('lid.stp','','',$,'','');\n#30=";
    let model = step(&can().replace("#30=", again));
    assert_eq!(model.faces(), step(&can()).faces());
    assert_eq!(model.notes(), ["Not read, as they are other files: 1 × lid.stp."]);
}

#[test]
fn the_edges_choose_between_the_two_parts_of_a_torus_that_crosses_its_axis() {
    // The inner part is a spindle of radius 2 and height 8, and the outer has radius 8.
    for (radius, tip) in [(2.0, [0.0, 0.0, 4.0]), (8.0, [3.0, 0.0, 5.0])] {
        let entities = ring(100, [0.0; 3], Z, [radius, 0.0, 0.0]) + "#30=TOROIDAL_SURFACE('',#5,3.,5.);";
        let model = step(&solid(&["'',(#100),#30,.T.", "'',(#101),#102,.F."], &entities));
        assert_on(&model, tip);
        assert!(model.notes().is_empty());
    }
}
