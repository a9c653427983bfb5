//! The files in `web/`, which go into a page as they are. The report and the editor share the viewer's.

use maud::{Markup, PreEscaped, html};

/// A file's name and its content.
pub(crate) type File = (&'static str, &'static str);

/// Files in `web/`, by name.
macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/web/", $name)))),*] };
}
pub(crate) use files;

/// The viewer's modules, each after those that it imports.
const VIEWER: &[File] = &files!(
    "dom.js",
    "data.js",
    "nurbs.js",
    "shape.js",
    "camera.js",
    "gestures.js",
    "painter.js",
    "shading.js",
    "strokes.js",
    "labels.js",
    "pick.js",
    "pane.js",
    "viewer.js"
);
const SHADERS: &[File] = &files!("surface.vert", "surface.frag", "stroke.vert", "stroke.frag");

/// The shaders, and the viewer's modules and then a page's `own` as one module. They import only each other, a line for
/// each import, so those lines can simply go.
pub(crate) fn scripts(own: &[File]) -> Markup {
    let lines = VIEWER.iter().chain(own).flat_map(|(_, script)| script.lines());
    let script: String = lines.filter(|line| !line.starts_with("import ")).flat_map(|line| [line, "\n"]).collect();
    html! {
        @for (name, shader) in SHADERS { script id=(name) type="x-shader" { (PreEscaped(shader)) } }
        script type="module" { (PreEscaped(script)) }
    }
}
