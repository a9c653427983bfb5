//! The output of `freedom`.

use unknot_findings::words::{Ruler, counted, list};
use unknot_findings::{AnchorCheck, Cluster, Freedom, Hinge, Measure, Mobility, Value};

use super::{MOST_NOTES, MOST_ROWS, Paragraph, capped, text};
use crate::prose::grouped;

/// The most lines of a W-decomposition.
const MOST_CLUSTERS: usize = 40;

/// The most coordinates of an anchor that are spelt out.
const MOST_COORDINATES: usize = 12;

/// The output of `freedom`. `skeleton` is where the skeleton was written, if it was.
pub fn freedom(freedom: &Freedom, skeleton: Option<&str>) -> String {
    let name = if freedom.name.is_empty() { String::new() } else { format!("{}. ", freedom.name) };
    let mut head = vec![format!("{name}{}", motions(freedom))];
    let confirmed = if freedom.exact_rank == Some(freedom.rank) { ", confirmed in exact arithmetic" } else { "" };
    head.push(format!("The rank is {} on {} unknowns{confirmed}.", grouped(freedom.rank), grouped(freedom.variables)));
    head.extend(freedom.notes.iter().cloned());
    let similar =
        freedom.similar_parts.as_ref().map(|parts| numbered("Parts that keep their shape but may scale", parts));
    text(vec![
        head,
        points(freedom),
        rigid_parts(freedom),
        similar.unwrap_or_default(),
        freedom.tree.as_deref().map(tree).unwrap_or_default(),
        freedom.anchor.iter().map(anchor).chain(suggestion(freedom)).collect(),
        freedom.tried.iter().map(|trial| trial.summary.clone()).collect(),
        skeleton.iter().map(|path| format!("Wrote the skeleton to {path}.")).collect(),
    ])
}

fn motions(freedom: &Freedom) -> String {
    let inner =
        format!("{} inner motion{}", grouped(freedom.inner_motions), if freedom.inner_motions == 1 { "" } else { "s" });
    let sorts = [
        (freedom.translations, counted(freedom.translations, "translation")),
        (freedom.rotations, counted(freedom.rotations, "rotation")),
        (usize::from(freedom.scaling), "scaling".to_owned()),
        (freedom.inner_motions, inner),
    ];
    let sorts: Vec<String> = sorts.into_iter().filter(|sort| sort.0 > 0).map(|sort| sort.1).collect();
    match freedom.freedom {
        0 => "Nothing can move.".to_owned(),
        count if count == freedom.rigid_motions => format!("It is rigid, and moves only as a whole: {}.", list(&sorts)),
        1 => format!("1 freedom is left: {}.", list(&sorts)),
        count => format!("{} freedoms are left: {}.", grouped(count), list(&sorts)),
    }
}

/// Points that are held, that have one direction or a plane of them, and the rest.
fn points(freedom: &Freedom) -> Paragraph {
    let most =
        if freedom.points.values().flat_map(|point| &point.directions).all(|along| along[2] == 0.0) { 2 } else { 3 };
    let with = |count: usize| {
        freedom.points.iter().filter(|(_, point)| point.freedom == count).map(|(name, _)| name).collect::<Vec<_>>()
    };
    let direction = |along: [f64; 3]| Ruler::default().value(&Value::Vector(along), Measure::Angle);
    let guided = |(name, point): (&String, &Mobility)| match point.directions[..] {
        [along] => Some(format!("{name} can move only along {}.", direction(along))),
        [[a, b, c], [x, y, z]] if most == 3 => {
            Some(format!("{name} can move only across {}.", direction([b * z - c * y, c * x - a * z, a * y - b * x])))
        }
        _ => None,
    };
    let (held, free) = (with(0), with(most));
    let mut lines = Vec::new();
    lines.extend((!held.is_empty() && freedom.freedom > 0).then(|| format!("{} cannot move.", list(&held))));
    lines.extend(capped(freedom.points.iter().filter_map(guided).collect::<Vec<_>>(), MOST_ROWS));
    let anywhere = if most == 2 { "in any direction of the plane z = 0" } else { "in any direction" };
    lines.extend((!free.is_empty()).then(|| format!("{} can move {anywhere}.", list(&free))));
    lines
}

fn numbered(title: &str, parts: &[Vec<String>]) -> Paragraph {
    if parts.is_empty() {
        return vec![format!("{title}: none.")];
    }
    let lines = parts.iter().enumerate().map(|(index, part)| format!("  {}. {}", index + 1, list(part)));
    std::iter::once(format!("{title}:")).chain(capped(lines, MOST_ROWS)).collect()
}

fn rigid_parts(freedom: &Freedom) -> Paragraph {
    let hinge = |hinge: &Hinge| {
        let parts: Vec<String> = hinge.parts.iter().map(|part| (part + 1).to_string()).collect();
        format!(
            "Parts {} {} {}.",
            list(&parts),
            if hinge.points.len() == 1 { "pivot at" } else { "hinge on" },
            list(&hinge.points)
        )
    };
    let mut lines = numbered("Rigid parts", &freedom.rigid_parts);
    lines.extend(capped(freedom.hinges.iter().map(hinge), MOST_NOTES));
    lines
}

fn tree(clusters: &[Cluster]) -> Paragraph {
    if clusters.is_empty() {
        return vec!["W-decomposition: no rigid part is more than a triangle.".to_owned()];
    }
    let children =
        |parent: Option<usize>| (0..clusters.len()).rev().filter(move |&index| clusters[index].parent == parent);
    let (mut lines, mut pending) = (Vec::new(), children(None).map(|index| (index, 1)).collect::<Vec<_>>());
    while let Some((index, depth)) = pending.pop() {
        let cluster = &clusters[index];
        let split = cluster.removed.as_ref().map(|name| format!("; without {name}:"));
        let split =
            split.unwrap_or_else(|| if cluster.unfinished { "; not split, for lack of time" } else { "" }.to_owned());
        lines.push(format!(
            "{}{}{}{split}",
            "  ".repeat(depth),
            if cluster.skeleton { "skeleton on " } else { "" },
            list(&cluster.points)
        ));
        pending.extend(children(Some(index)).map(|child| (child, depth + 1)));
    }
    std::iter::once("W-decomposition:".to_owned()).chain(capped(lines, MOST_CLUSTERS)).collect()
}

fn anchor(anchor: &AnchorCheck) -> String {
    let decided = format!(
        "{} {} already decided",
        list(&anchor.dependent),
        if anchor.dependent.len() == 1 { "is" } else { "are" }
    );
    let left = format!("it leaves {}", counted(anchor.freedom_left, "freedom"));
    let faults: Vec<String> =
        [(!anchor.dependent.is_empty()).then_some(decided), (anchor.freedom_left > 0).then_some(left)]
            .into_iter()
            .flatten()
            .collect();
    match anchor.valid {
        true => "The anchor is valid: it pins the model without over-constraining it.".to_owned(),
        false => format!("The anchor is not valid: {}.", faults.join(", and ")),
    }
}

fn suggestion(freedom: &Freedom) -> Option<String> {
    let coordinates = freedom
        .suggested_anchor
        .as_ref()
        .filter(|own| !own.is_empty() && freedom.anchor.as_ref().is_none_or(|anchor| !anchor.valid))?;
    Some(match coordinates.len() {
        ..=MOST_COORDINATES => format!("Holding {} would pin it.", coordinates.join(",")),
        count => format!("Holding {} coordinates would pin it; --json lists them.", grouped(count)),
    })
}
