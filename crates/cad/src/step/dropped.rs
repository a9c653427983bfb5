//! Counts what a STEP file holds beside its shapes, which a written file will lack.

use super::file::File;
use crate::draft::Scene;

/// What a designer would call an entity of this type, if it is the head of something that is not read.
fn noun(kind: &str) -> Option<&'static str> {
    let is_tolerance = kind.ends_with("_TOLERANCE") || kind.starts_with("GEOMETRIC_TOLERANCE_WITH");
    Some(match kind {
        _ if kind.contains("ANNOTATION") && kind.ends_with("OCCURRENCE") => "annotation",
        "ANGULAR_LOCATION" | "ANGULAR_SIZE" | "DIRECTED_DIMENSIONAL_LOCATION" => "dimension",
        _ if kind.starts_with("DIMENSIONAL_LOCATION") || kind.starts_with("DIMENSIONAL_SIZE") => "dimension",
        _ if is_tolerance => "tolerance",
        "DATUM" => "datum",
        _ if kind.starts_with("CAMERA_MODEL") => "saved view",
        "PROPERTY_DEFINITION" | "MATERIAL_DESIGNATION" | "MAKE_FROM_USAGE_OPTION" => "property or material",
        "CONSTRUCTIVE_GEOMETRY_REPRESENTATION" => "set of supplemental geometry",
        "APPROVAL" | "PERSON_AND_ORGANIZATION" | "SECURITY_CLASSIFICATION" => "record of owner, approval or security",
        "DOCUMENT_FILE" => "link to another file",
        _ if kind.starts_with('!') => "user-defined entity",
        _ => return None,
    })
}

pub(super) fn count(file: &File, scene: &mut Scene) {
    for id in file.ids(|kind| noun(kind).is_some()) {
        noun(&file.kind(id)).into_iter().for_each(|what| scene.count_dropped(what, 1));
    }
    scene.count_dropped("anchor", file.anchor_count());
}
