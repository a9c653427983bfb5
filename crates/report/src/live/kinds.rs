//! The kinds of constraint, from which the page makes its menu and its forms.

use serde_json::{Value as Json, json};
use unknot_model::{Key, KeyShape, Kind};

pub(super) fn kinds() -> Vec<Json> {
    let key = |key: &Key| {
        let (shape, words) = match key.shape {
            KeyShape::Keyword(words) => ("keyword".to_owned(), words),
            other => (format!("{other:?}").to_lowercase(), &[][..]),
        };
        let need = format!("{:?}", key.need).to_lowercase();
        json!({ "name": key.name, "shape": shape, "words": words, "need": need, "help": key.help })
    };
    let kind = |kind: &&Kind| {
        json!({
            "name": kind.name,
            "help": kind.help,
            "points": [kind.points.start(), kind.points.end()],
            "extents": kind.extents,
            "keys": Vec::from_iter(kind.keys.iter().map(key)),
        })
    };
    Kind::all().iter().map(kind).collect()
}
