//! Seeds with parts, names, colours, layers and hidden things.

use super::seeds::*;

/// Entities `id`..`id + 4`: the product `name`, whose definition is #id and whose shape is `shape`.
pub(super) fn product(id: usize, name: &str, shape: usize) -> String {
    let [formation, product, property, link] = [1, 2, 3, 4].map(|k| id + k);
    format!(
        "#{id}=PRODUCT_DEFINITION('','',#{formation},$);\n#{formation}=PRODUCT_DEFINITION_FORMATION('B','',#{product});
#{product}=PRODUCT('No. {id}','{name}','',());\n#{property}=PRODUCT_DEFINITION_SHAPE('','',#{id});
#{link}=SHAPE_DEFINITION_REPRESENTATION(#{property},#{shape});\n"
    )
}

/// Entities `id`..`id + 6`: the usage `name`, which puts the can at `x` in the crate, with its axis along `axis`.
fn usage(id: usize, name: &str, x: f64, axis: usize) -> String {
    let [property, link, relationship, map, frame, point] = [1, 2, 3, 4, 5, 6].map(|k| id + k);
    format!(
        "#{id}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{id}','{name}','',#210,#200,$);
#{property}=PRODUCT_DEFINITION_SHAPE('','',#{id});
#{link}=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{relationship},#{property});
#{relationship}=(REPRESENTATION_RELATIONSHIP('','',#9,#220) REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{map}) \
SHAPE_REPRESENTATION_RELATIONSHIP());\n#{map}=ITEM_DEFINED_TRANSFORMATION('','',#5,#{frame});
#{frame}=AXIS2_PLACEMENT_3D('',#{point},#{axis},$);\n#{point}=CARTESIAN_POINT('',({x:?},0.,0.));\n"
    )
}

/// Entities `id`..`id + 6`: #id is a surface style in `colour`.
fn surface_style(id: usize, colour: &str) -> String {
    let [side, area, fill, filled, own] = [1, 2, 3, 4, 5].map(|k| id + k);
    format!(
        "#{id}=SURFACE_STYLE_USAGE(.BOTH.,#{side});\n#{side}=SURFACE_SIDE_STYLE('',(#{area}));
#{area}=SURFACE_STYLE_FILL_AREA(#{fill});\n#{fill}=FILL_AREA_STYLE('',(#{filled}));
#{filled}=FILL_AREA_STYLE_COLOUR('',#{own});\n#{own}={colour};\n"
    )
}

/// The assembly "crate" with the part "can" three times: "left" at the origin, "right" lying at x = 20 and blue, and
/// "spare" at x = 40 and hidden. Its body "tin" is red and on the layer "metal"; its wall is orange and on "print".
pub(super) fn crate_of_cans() -> String {
    let rest = [
        product(200, "can", 9),
        product(210, "crate", 220),
        "#220=SHAPE_REPRESENTATION('',(#5,#235,#245,#255),#8);\n".into(),
        usage(230, "left", 0.0, 3),
        usage(240, "right", 20.0, 4),
        usage(250, "spare", 40.0, 3),
        surface_style(300, "DRAUGHTING_PRE_DEFINED_COLOUR('red')"),
        surface_style(310, "COLOUR_RGB('orange',1.,0.5,0.)"),
        surface_style(320, "COLOUR_RGB('',0.,0.,1.)"),
        "#400=STYLED_ITEM('',(#401),#10);\n#401=PRESENTATION_STYLE_ASSIGNMENT((#300));
#402=OVER_RIDING_STYLED_ITEM('',(#403),#21,#400);\n#403=PRESENTATION_STYLE_ASSIGNMENT((#310));
#404=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#405),#10,#400,(#243));\n#405=PRESENTATION_STYLE_ASSIGNMENT((#320));
#406=STYLED_ITEM('',(#407),#10);\n#407=PRESENTATION_STYLE_BY_CONTEXT((NULL_STYLE(.NULL.)),#408);
#408=SHAPE_REPRESENTATION('',(#255),#8);\n#409=SHAPE_DEFINITION_REPRESENTATION(#251,#408);\n#410=INVISIBILITY((#406));
#411=PRESENTATION_LAYER_ASSIGNMENT('metal','',(#10));\n#412=PRESENTATION_LAYER_ASSIGNMENT('print','',(#402));\n"
            .into(),
    ];
    can().replace("MANIFOLD_SOLID_BREP(''", "MANIFOLD_SOLID_BREP('tin'").replace("#30=", &(rest.concat() + "#30="))
}

/// The can with everything that the third edition of ISO 10303-21 adds. Its cylinder is reached through an anchor, and
/// has its frame in a scope.
pub(super) fn third_edition() -> String {
    let sections = "ANCHOR;\n<wall>=#30{note:'a;b'};\n<size>=(1.,<x.stp#a>,@5);\n<word>='ENDSEC;';\nENDSEC;
REFERENCE;\n#31=<#wall>;\n#32=<http://example.com/a;b.stp#c>;\n@5=<other.stp#value>;\nENDSEC;\nDATA('main',('AUTOMOTIVE_DESIGN'));";
    let scoped = "#33=!MINE(!OWN(1.),#32,#PI,@5);\n#30=&SCOPE\n#34=&SCOPE #35=DIRECTION('',(0.,0.,1.)); ENDSCOPE /#35/
AXIS2_PLACEMENT_3D('',#2,#35,#4);\nENDSCOPE CYLINDRICAL_SURFACE('',#34,5.);";
    can().replace("DATA;", sections).replace("#30,.T.", "#31,.T.").replace("#30=CYLINDRICAL_SURFACE('',#5,5.);", scoped)
}

/// Sets a field of the directory entry `id`: 1 to 9 on its first line, and 11 to 19 on its second.
pub(super) fn with_field(text: &str, id: usize, field: usize, value: &str) -> String {
    let (end, column) = (format!("D{:7}", id + field / 10), 8 * (field % 10 - 1));
    let set = |line: &str| match line.ends_with(&end) && line.len() == 80 {
        true => format!("{}{value:>8}{}\n", &line[..column], &line[column + 8..]),
        false => format!("{line}\n"),
    };
    text.lines().map(set).collect()
}

pub(super) const LIFT: &str = "124,1.,0.,0.,0.,0.,1.,0.,0.,0.,0.,1.,7.;";

/// The subfigure "panel", placed twice, whose group "skin" lifts two sheets by 7.
pub(super) const PANELS: [&str; 12] = [
    SHEET,
    SHEET,
    LIFT,
    "7/5:402,2,1,3,0,1,9;",
    "15/0:406,1,4Hskin;",
    "308,0,5Hpanel,1,7;",
    "408,11,0.,0.,0.,1.,0,1,17;",
    "408,11,50.,0.,0.;",
    "15/0:406,1,5Hfirst;",
    "314,100.,50.,0.,6Horange;",
    "3/0:406,2,4,5Houter;",
    "1/0:406,2,4,9;",
];

/// The panels. One sheet is SKIN(3), orange and on level 4, "outer"; the other is green, blanked, and also on level 9.
pub(super) fn styled_panels() -> String {
    let fields =
        [(1, 18, "SKIN"), (1, 19, "3"), (1, 13, "-19"), (1, 5, "4"), (3, 13, "3"), (3, 5, "-23"), (3, 9, "01000000")];
    fields.iter().fold(iges_file(GLOBAL, &PANELS), |text, &(id, field, value)| with_field(&text, id, field, value))
}
