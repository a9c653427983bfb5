//! Legal but rare syntax is read, and damage that no face depends on is stepped over.

use super::seeds::*;
use super::styled::*;
use super::*;

fn refusal(text: &str, format: Format) -> String {
    read(text.as_bytes(), format, 1.0).unwrap_err().to_string()
}

#[test]
fn anchors_references_scopes_and_user_defined_entities_are_read() {
    let model = step(&third_edition());
    assert_eq!((model.faces(), model.notes()), (step(&can()).faces(), &[][..]));
}

#[test]
fn a_face_whose_surface_is_in_another_file_is_noted() {
    let model = step(&third_edition().replace("#31,.T.", "#32,.T."));
    assert_eq!(model.faces().len(), 2);
    assert!(
        ["another file, http://example.com/a;b.stp#c", "`Wand` (#21"]
            .iter()
            .all(|part| model.notes()[0].contains(part))
    );
}

#[test]
fn a_damaged_step_entity_that_no_face_needs_is_skipped() {
    for damage in [
        "#500=MEASURE_REPRESENTATION_ITEM('',VOLUME_MEASURE(-1.#IND),#1);",
        "#500=COLOUR_RGB('',1.,0.,0.)",
        "#500=COLOUR_RGB('',1.,0.,",
        "#500=COLOUR_RGB('red,1.,0.,0.);",
        "#500=;",
        "#500=DATUM(<);",
        "#=DATUM();",
        "stray words",
        "#500=COLOUR_RGB('',1.,0.,0.);#500=COLOUR_RGB('',0.,1.,0.);",
        "#2 = CARTESIAN_POINT('', (0.0, 0., 0.));",
        "#500=STYLED_ITEM('',(#501),#10);",
        "#500=SHAPE_REPRESENTATION('',(#106,#501),#8);",
        "#500=SHAPE_REPRESENTATION('',(#5),#501);",
        "#500=SHAPE_REPRESENTATION('',(#5),?);",
        "#500=SHAPE_REPRESENTATION('',(#501),#8);#501=CIRCLE('',#5,1.#INF);",
        "#500=SHAPE_DEFINITION_REPRESENTATION(#501,#502);",
    ] {
        for before in ["#30=", "ENDSEC;\nEND-"] {
            let model = step(&can().replace(before, &format!("{damage}\n{before}")));
            assert_eq!(model.faces(), step(&can()).faces(), "{damage}");
            let skipped: Vec<_> = model.notes().iter().filter(|note| note.starts_with("Skipped: line ")).collect();
            assert_eq!(skipped.len(), 1, "{damage}: {skipped:?}");
        }
    }
    assert_eq!(step(&can().replace("FILE_DESCRIPTION((", "FILE_DESCRIPTION(?(")).faces().len(), 3);
}

#[test]
fn a_damaged_step_entity_that_a_face_needs_is_named_with_the_face() {
    for (sound, damaged, entity) in [
        ("#5,5.);", "#5,1.#INF);", "(#30 CYLINDRICAL_SURFACE)"),
        ("#5,5.);", "#5,5.);\n#30=CYLINDRICAL_SURFACE('',#5,6.);", "(#30 CYLINDRICAL_SURFACE): it is defined twice"),
        ("#30=", "#31=", "#30, which is not in the file"),
        ("(20.0,0.,0.)", "(20.0,0.,?)", "(#246 CARTESIAN_POINT)"),
        ("TRANSFORMATION(#244)", "TRANSFORMATION(#244", "(#243 SHAPE_REPRESENTATION_RELATIONSHIP)"),
        ("#243=", "#500=", "(#242 CONTEXT_DEPENDENT_SHAPE_REPRESENTATION): it refers to #243"),
        ("'',#9,#220)", "'',#500,#220)", "(#233 SHAPE_REPRESENTATION_RELATIONSHIP): it refers to #500"),
        ("#255),#8);", "#255),?);", "(#220 SHAPE_REPRESENTATION)"),
    ] {
        let message = refusal(&crate_of_cans().replacen(sound, damaged, 1), Format::Step);
        assert!(message.contains(entity) && message.contains("the face `Wand`"), "{message}");
    }
}

#[test]
fn a_damaged_iges_entity_that_no_face_needs_is_skipped() {
    let with = |more: &str| iges_file(GLOBAL, &[&WASHER[..], &[more]].concat());
    let (sound, point) = (iges(&iges_file(GLOBAL, &WASHER)), with("116,0.,0.,0.;"));
    let repeat = |line: &str| format!("{line}\n").repeat(1 + usize::from(line.ends_with("D      3")));
    for text in [
        with_field(&point, 11, 2, "999"),
        with_field(&point, 11, 14, "x"),
        with("142,0,1O,3,3,1;"),
        with("7/0:402,9,7;"),
        with("7/0:402,2,7,99;"),
        with_field(&with("314,1O.,0.,0.;"), 7, 13, "-11"),
        point.lines().map(repeat).collect(),
    ] {
        let model = iges(&text);
        assert_eq!(model.faces(), sound.faces(), "{text}");
        assert_eq!(model.notes().iter().filter(|note| note.starts_with("Skipped: line ")).count(), 1, "{text}");
    }
}

#[test]
fn a_damaged_iges_entity_that_a_face_needs_is_named_with_the_face() {
    let message = refusal(&with_field(&iges_file(GLOBAL, &WASHER), 3, 2, "999"), Format::Iges);
    assert!(message.contains("(D3 type 100)") && message.contains("the face `Tür` (D7 type 144"), "{message}");
}
