//! The editor's page, and the parts of what it shows. Each part is packed as the report's data is, and is sent again
//! when it changes. `web/editor/types.d.ts` describes them from the other side.

mod kinds;
mod measure;
mod selection;
mod stage;
mod words;

use serde_json::Value as Json;

use crate::page::arrays::Arrays;
use crate::web::{self, File, files};
pub use selection::{Selected, describe};
pub use stage::{Stage, shape};
pub use words::{diagnosis, ways};

/// The editor's own modules, each after those that it imports.
const SCRIPTS: &[File] = &files!(
    "editor/link.js",
    "editor/numbers.js",
    "editor/notices.js",
    "editor/hover.js",
    "editor/combs.js",
    "editor/view.js",
    "editor/wires.js",
    "editor/selection.js",
    "editor/offers.js",
    "editor/menu.js",
    "editor/tools.js",
    "editor/handles.js",
    "editor/fields.js",
    "editor/form.js",
    "editor/list.js",
    "editor/diagnosis.js",
    "editor/files.js",
    "editor/keys.js",
    "editor/main.js"
);
const STYLES: &[File] = &files!("page.css", "stage.css", "editor/frame.css", "editor/panel.css");

/// The whole page. It holds nothing of any problem, and asks its server for that.
pub fn page() -> String {
    let [(_, frame)] = files!("editor/index.html");
    let styles: String = STYLES.iter().map(|style| style.1).collect();
    let frame = frame.replacen("<!-- styles -->", &format!("<style>{styles}</style>"), 1);
    frame.replacen("<!-- scripts -->", &web::scripts(SCRIPTS).into_string(), 1)
}

/// A part that is just this JSON object.
pub fn part(object: Json) -> Vec<u8> {
    Arrays::default().packed(object)
}
