//! Small STEP and IGES files.

pub(super) const MILLIMETRE: &str = "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))";

/// A file with one part, #9, of `items`. #5 is the world frame, #2 its origin, #3 z and #4 x. Angles are degrees.
pub(super) fn step_file(items: &str, entities: &str) -> String {
    format!(
        "ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('seed','',(''),(''),'Translator','System','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
#1={MILLIMETRE};
#2=CARTESIAN_POINT('',(0.,0.,0.));
#3=DIRECTION('',(0.,0.,1.));
#4=DIRECTION('',(1.,0.,0.));
#5=AXIS2_PLACEMENT_3D('',#2,#3,#4);
#6=(CONVERSION_BASED_UNIT('DEGREE',#900) NAMED_UNIT(*) PLANE_ANGLE_UNIT());
#900=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.0174533),#7);
#7=(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.));
#8=(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT((#1,#6)) REPRESENTATION_CONTEXT('',''));
#9=SHAPE_REPRESENTATION('',({items}),#8);
{entities}
ENDSEC;
END-ISO-10303-21;
"
    )
}

/// Entities `id`..`id + 9`: a circle about `axis` through `centre` with its vertex at `vertex`, as the bound #id that
/// runs with it and #id+1 that runs against it. #id+2 is its plane.
pub(super) fn ring(id: usize, centre: [f64; 3], axis: [f64; 3], vertex: [f64; 3]) -> String {
    let radius = (0..3).map(|k| (vertex[k] - centre[k]).powi(2)).sum::<f64>().sqrt();
    let tuple = |[x, y, z]: [f64; 3]| format!("({x:?},{y:?},{z:?})");
    let (centre, axis, vertex) = (tuple(centre), tuple(axis), tuple(vertex));
    let [a, b, plane, one, used, edge, circle, frame, corner] = std::array::from_fn(|k| format!("#{}", id + k));
    let [p, q, z] = [1000, 2000, 3000].map(|k| format!("#{}", id + k));
    format!(
        "{a}=FACE_BOUND('',{one},.T.);\n{b}=FACE_BOUND('',{one},.F.);\n{plane}=PLANE('',{frame});
{one}=EDGE_LOOP('',({used}));\n{used}=ORIENTED_EDGE('',*,*,{edge},.T.);
{edge}=EDGE_CURVE('',{corner},{corner},{circle},.T.);\n{circle}=CIRCLE('',{frame},{radius:?});
{frame}=AXIS2_PLACEMENT_3D('',{p},{z},$);\n{corner}=VERTEX_POINT('',{q});
{p}=CARTESIAN_POINT('',{centre});\n{q}=CARTESIAN_POINT('',{vertex});\n{z}=DIRECTION('',{axis});\n"
    )
}

/// A solid of the `faces`, which are numbered from #21.
pub(super) fn solid(faces: &[&str], entities: &str) -> String {
    let ids: Vec<_> = (21..).take(faces.len()).map(|id| format!("#{id}")).collect();
    let faces: String = ids.iter().zip(faces).map(|(id, face)| format!("{id}=ADVANCED_FACE({face});\n")).collect();
    step_file(
        "#10",
        &format!("#10=MANIFOLD_SOLID_BREP('',#11);\n#11=CLOSED_SHELL('',({}));\n{faces}{entities}", ids.join(",")),
    )
}

pub(super) const Z: [f64; 3] = [0.0, 0.0, 1.0];

/// A cylinder of radius 5 and height 8, with no seam edge, and with the vertices of its rims a quarter turn apart.
pub(super) fn can() -> String {
    let rims = ring(100, [0.0; 3], Z, [5.0, 0.0, 0.0]) + &ring(110, [0.0, 0.0, 8.0], Z, [0.0, 5.0, 8.0]);
    let faces = ["'Wand',(#100,#111),#30,.T.", "'',(#101),#102,.F.", "'',(#110),#112,.T."];
    solid(&faces, &format!("{rims}#30=CYLINDRICAL_SURFACE('',#5,5.);"))
}

/// #`id` is a flat rational patch, 2 by 3, at z = 0.
pub(super) fn square(id: usize) -> String {
    let [a, b, c, d] = [1, 2, 3, 4].map(|k| format!("#{}", id + k));
    format!(
        "#{id}=(BOUNDED_SURFACE() B_SPLINE_SURFACE(1,1,(({a},{b}),({c},{d})),.UNSPECIFIED.,.F.,.F.,.F.)
B_SPLINE_SURFACE_WITH_KNOTS((2,2),(2,2),(0.,1.),(0.,1.),.UNSPECIFIED.) GEOMETRIC_REPRESENTATION_ITEM()
RATIONAL_B_SPLINE_SURFACE(((1.,1.),(2.,2.))) REPRESENTATION_ITEM('Tür') SURFACE());
{a}=CARTESIAN_POINT('',(0.,0.,0.));\n{b}=CARTESIAN_POINT('',(0.,3.,0.));
{c}=CARTESIAN_POINT('',(2.,0.,0.));\n{d}=CARTESIAN_POINT('',(2.,3.,0.));\n"
    )
}

/// The square as the part "plate", placed twice in #9: where it is, and 10 up with its x axis along y.
pub(super) fn assembly() -> String {
    let placed = |id: usize, at: usize| {
        format!(
            "#{id}=(REPRESENTATION_RELATIONSHIP('','',#20,#9) REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{}) \
             SHAPE_REPRESENTATION_RELATIONSHIP());\n#{}=ITEM_DEFINED_TRANSFORMATION('','',#5,#{at});\n",
            id + 1,
            id + 1
        )
    };
    let part = "#20=SHAPE_REPRESENTATION('',(#5,#21),#8);\n#21=GEOMETRIC_SET('',(#50));
#22=AXIS2_PLACEMENT_3D('',#23,#3,#24);\n#23=CARTESIAN_POINT('',(0.,0.,10.));\n#24=DIRECTION('',(0.,1.,0.));
#25=SHAPE_DEFINITION_REPRESENTATION(#26,#20);\n#26=PRODUCT_DEFINITION_SHAPE('','',#27);
#27=PRODUCT_DEFINITION('','',#28,$);\n#28=PRODUCT_DEFINITION_FORMATION('','',#29);\n#29=PRODUCT('7','plate','',());\n";
    step_file("#5,#22", &format!("{part}{}{}{}", placed(30, 5), placed(40, 22), square(50)))
}

pub(super) const GLOBAL: &str = "1H,,1H;,4Hseed,8Hseed.igs,6HSystem,,32,38,6,308,15,,1.,2,2HMM,1,1.,,0.001,100.;";

/// An IGES file of `entities`, which are D1, D3, D5 and so on. One may begin `form/matrix:`.
pub(super) fn iges_file(global: &str, entities: &[&str]) -> String {
    let wrapped = |text: &str, width: usize| {
        text.chars().collect::<Vec<_>>().chunks(width).map(String::from_iter).collect::<Vec<_>>()
    };
    let (mut directory, mut parameters) = (String::new(), Vec::new());
    for (id, entity) in (1..).step_by(2).zip(entities) {
        let (head, entity) = entity.split_once(':').unwrap_or(("0/0", entity));
        let ((form, matrix), kind, lines) = (head.split_once('/').unwrap(), &entity[..3], wrapped(entity, 64));
        directory += &format!("{kind:>8}{:8}{:32}{matrix:>8}{:8}00000000D{id:7}\n", parameters.len() + 1, "", "");
        directory += &format!("{kind:>8}{:16}{:8}{form:>8}{:32}D{:7}\n", "", lines.len(), "", id + 1);
        parameters.extend(lines.iter().map(|line| format!("{line:64}{id:8}")));
    }
    let section = |lines: &[String], letter: char| {
        lines.iter().zip(1..).map(|(line, number)| format!("{line:72}{letter}{number:7}\n")).collect::<String>()
    };
    let (start, end) = (section(&[String::new()], 'S'), section(&[String::new()], 'T'));
    format!("{start}{}{directory}{}{end}", section(&wrapped(global, 72), 'G'), section(&parameters, 'P'))
}

/// A flat patch, 10 by 10, whose parameters are x and y.
pub(super) const SHEET: &str = "128,1,1,1,1,0,0,1,0,0,0.,0.,10.,10.,0.,0.,10.,10.,1.,1.,1.,1.,0.,0.,0.,10.,0.,0.,0.,10.,0.,10.,10.,0.,0.,10.,0.,10.;";

/// The sheet, named, with a hole of radius 2 in its middle.
pub(super) const WASHER: [&str; 5] =
    [SHEET, "100,0.,5.,5.,7.,5.,7.,5.;", "142,0,1,3,3,1;", "144,1,0,1,0,5,0,1,9;", "15/0:406,1,3HTür;"];

/// The can of radius 5 and height 8 as a solid, with a seam edge.
pub(super) const IGES_CAN: [&str; 20] = [
    "116,0.,0.,0.;",
    "116,0.,0.,8.;",
    "123,0.,0.,1.;",
    "192,1,5,5.;",
    "190,1,5;",
    "190,3,5;",
    "100,0.,0.,0.,5.,0.,5.,0.;",
    "100,8.,0.,0.,5.,0.,5.,0.;",
    "110,5.,0.,0.,5.,0.,8.;",
    "502,2,5.,0.,0.,5.,0.,8.;",
    "504,3,13,19,1,19,1,15,19,2,19,2,17,19,1,19,2;",
    "508,4,0,21,1,1,0,0,21,3,1,0,0,21,2,0,0,0,21,3,0,0;",
    "508,1,0,21,1,1,0;",
    "508,1,0,21,2,1,0;",
    "510,7,1,1,23;",
    "510,9,1,1,25;",
    "510,11,1,1,27;",
    "514,3,29,1,31,0,33,1;",
    "0/39:186,35,1,0;",
    "124,-1.,0.,0.,20.,0.,1.,0.,0.,0.,0.,1.,0.;",
];

/// The sheet with a full knot at u = 5, beyond which it is `step` higher and has twice the weights.
pub(super) fn creased(step: f64) -> String {
    let row = |y: f64| format!("0.,{y:?},0.,5.,{y:?},0.,5.,{y:?},{step:?},10.,{y:?},{step:?}");
    let weights = "1.,1.,2.,2.,1.,1.,2.,2.";
    format!(
        "128,3,1,1,1,0,0,0,0,0,0.,0.,5.,5.,10.,10.,0.,0.,10.,10.,{weights},{},{},0.,10.,0.,10.;",
        row(0.0),
        row(10.0)
    )
}
