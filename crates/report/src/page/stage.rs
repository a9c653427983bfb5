//! The 3D view with its controls, and the panel that says what is chosen.

use maud::{Markup, html};

use super::{Report, picture};
use crate::figure::Figures;
use crate::scene::Hold;
use crate::{command, prose};

pub(super) fn stage(report: &Report<'_>, figures: &Figures) -> Markup {
    html! {
        div.stage {
            section.viewer.needs-view aria-label="3D view" { (toolbar(report)) (window(report)) (options(report)) }
            section.figures aria-label="Figures" {
                p.quiet { "These figures stand in for the 3D view, which needs JavaScript and WebGL 2." }
                (picture(&figures.model, "The initial shape, with its conflicts"))
                (picture(&figures.configurations, "The best configurations, coloured by how far each point moves"))
                @if report.quality.is_some() {
                    (picture(&figures.surface, "The best shape's deviation, change of curvature, and zebra"))
                }
            }
            (choice(report))
        }
    }
}

/// Radio buttons in a row: each a value and its label.
fn switch(name: &str, title: &str, options: &[(&str, &str)], chosen: &str) -> Markup {
    html! {
        div.switch role="radiogroup" aria-label=(title) {
            @for (value, label) in options {
                label { input type="radio" name=(name) value=(value) checked[*value == chosen]; span { (label) } }
            }
        }
    }
}

fn toolbar(report: &Report<'_>) -> Markup {
    let surfaces = !report.scene.meshes.is_empty();
    let free = !report.shading().is_empty() || report.rigid_parts().next().is_some();
    let scanned = report.quality.is_some_and(|own| own.scan.is_some());
    let first = if scanned {
        "scan"
    } else if surfaces {
        "deviation"
    } else {
        "plain"
    };
    let shadings = [
        ("plain", "Plain", true),
        ("deviation", "Deviation", true),
        ("zebra", "Zebra", surfaces),
        ("curvature", "Curvature", surfaces),
        ("wall", "Wall", report.quality.is_some_and(|own| own.wall.is_some())),
        ("scan", "Measurements", scanned),
        ("freedom", "Freedom", free),
    ];
    let shadings: Vec<(&str, &str)> = shadings.into_iter().filter(|own| own.2).map(|own| (own.0, own.1)).collect();
    html! {
        div.toolbar {
            (switch("shape", "Shape", &[("initial", "Initial"), ("deformed", "Deformed"), ("both", "Both")], "deformed"))
            (switch("shading", "Shading", &shadings, first))
        }
    }
}

fn window(report: &Report<'_>) -> Markup {
    let (scene, findings) = (report.scene, report.findings);
    let keys =
        "Arrow keys orbit, with Shift they pan; plus and minus zoom; Home fits; Enter picks the point in the middle.";
    html! {
        div.window {
            canvas #canvas tabindex="0" role="application" aria-label={ "The model. " (keys) } {}
            svg #labels aria-hidden="true" {}
            div #captions {}
            div.views role="group" aria-label="Standard views" {
                button type="button" data-view="home" { "Fit" }
                @for name in ["Front", "Side", "Top"].into_iter().filter(|_| !scene.planar) {
                    button type="button" data-view=(name.to_lowercase()) title="Press again for the other side" {
                        (name)
                    }
                }
            }
            p.hint {
                @if scene.planar { "Drag to pan" } @else { "Drag to orbit · shift-drag to pan" } " · scroll to zoom"
                @if !scene.meshes.is_empty() { " · click for a point" }
            }
            div #picked hidden role="status" {
                p { span #picked-about {} button.link #unpick type="button" { "Close" } }
                div.command { code #point {} button type="button" data-copy="point" { "Copy" } }
            }
        }
        div.legend {
            div #scale { span #scale-title {} div { div #scale-bar {} div #scale-ticks {} } }
            div.needs-curvature.first {
                (switch("curvature", "Curvature", &[("change", "Change"), ("mean", "Mean"), ("gaussian", "Gaussian")], "change"))
            }
            div.needs-deviation.first hidden[scene.meshes.is_empty()] {
                @let signed = report.quality.is_some_and(|own| !own.slides());
                @let kinds = [("signed", "Signed"), ("distance", "Distance")];
                (switch("deviation", "Kind of deviation", &kinds, if signed { "signed" } else { "distance" }))
            }
            div.needs-wall.first {
                (switch("wall", "Measure of the wall", &[("thickness", "Thickness"), ("thinning", "Gain or loss")], "thickness"))
            }
            span.key.needs-wall { i.bare {} "No wall" }
            span.key.needs-scan { i.outlier {} "Outlier" }
            label.needs-zebra { "Stripes " input #stripes type="range" min="3" max="7.5" step="0.1" value="5.1"; }
            label.needs-zebra { input #upright type="checkbox"; "Upright" }
            @if scene.holds(Hold::Region) { span.key.needs-fixed { i.hatched {} "Fixed" } }
            @if scene.holds(Hold::Place) { span.key { i.pinned {} "Fixed border" } }
            @if !scene.tints().is_empty() { span.key.needs-plain { i.tinted {} "Region" } }
            @if scene.glyphs.iter().any(|own| !own.targets.is_empty()) { span.key { i.target {} "Target" } }
            @if !scene.sites.is_empty() { span.key { i.site {} "Where it conflicts" } }
            @if findings.configurations.iter().any(|own| !own.binding.is_empty()) {
                span.key.needs-removed { i.touch {} "Touches a limit" }
            }
            @if scene.has_fixed_joint() { span.key { i.joint {} "Fixed joint" } }
            @if !findings.conflicts.is_empty() { span.key.needs-removed { i.dashed {} "Removed" } }
        }
    }
}

fn options(report: &Report<'_>) -> Markup {
    html! {
        div.options {
            label { input #overlay type="checkbox"; "Overlay initial" }
            label { input #all-labels type="checkbox" checked[report.scene.has_room_for_all_labels()]; "Label all" }
            label hidden[report.scene.meshes.is_empty()] { input #net type="checkbox"; "Control net" }
            label hidden[report.findings.configurations.len() < 2] { input #compare type="checkbox"; "Side by side" }
            label.magnify {
                "Magnify " input #magnify type="range" min="0" max="12" value="0"; output #magnification { "×1" }
            }
        }
    }
}

fn choice(report: &Report<'_>) -> Markup {
    let findings = report.findings;
    let first_fixes = || findings.conflicts.iter().filter_map(|own| own.fixes.first()).flatten().cloned().collect();
    let remove: Vec<String> = prose::best(findings).map_or_else(first_fixes, |best| best.remove.clone());
    let formats = [("step", "STEP"), ("igs", "IGES"), ("obj", "OBJ"), ("json", "Problem file")];
    let formats = formats.into_iter().filter(|format| format.0 == "json" || !report.scene.meshes.is_empty());
    let ending = if report.scene.meshes.is_empty() { "json" } else { "step" };
    html! {
        section.choice aria-label="The chosen way out" {
            div.chosen.needs-script aria-live="polite" {
                div { h2 #choice-title {} p #choice-about {} }
            }
            div #choice-notes {}
            div.command hidden[findings.conflicts.iter().any(|own| own.fixes.is_empty())] {
                code #command tabindex="0" { (command::solve(report.path, &remove, ending)) }
                select #remedy .needs-script aria-label="Remedy" hidden[remove.is_empty()] {
                    option value="remove" { "Remove" }
                    option value="amend" { "Change values" }
                }
                select #format .needs-script aria-label="Format" {
                    @for (value, name) in formats { option value=(value) { (name) } }
                }
                button.needs-script type="button" data-copy="command" { "Copy" }
            }
        }
    }
}
