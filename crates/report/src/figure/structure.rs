//! The Dulmage-Mendelsohn blocks, and the pivots behind the rank.

use std::collections::{BTreeSet, HashMap};

use unknot_findings::words::{counted, significant};
use unknot_findings::{Block, Findings, Part, Structure};

use super::canvas::{Canvas, Pen};
use super::chart::chart;
use super::text::Font;
use super::{BODY, NOTE, titled};
use crate::ReportError;
use crate::axis::Axis;
use crate::layout::{Placer, Rect};
use crate::palette::{INK, MUTED, PAPER, PARTS, RULE, Rgb, numbered};
use crate::prose::{self, grouped};

/// A block is drawn at least this many pixels each way, even if it has no variable.
const LEAST_SIDE: f64 = 3.0;

/// Pivots under this are rounding, and are drawn at it.
const LEAST_PIVOT: f64 = 1e-17;

/// The most conflicts that are marked on their blocks.
const MOST_MARKED: usize = 20;

pub(super) fn draw(name: &str, findings: &Findings) -> Result<Canvas, ReportError> {
    let (structure, counts) = (&findings.structure, findings.counts);
    let [equations, variables, rank] = [counts.equations, counts.variables, counts.rank].map(grouped);
    let (blocks, components) = (counted(structure.blocks.len(), "block"), counted(structure.components, "component"));
    let subtitle = format!("{equations} equations on {variables} variables, of rank {rank}: {blocks} in {components}.");
    let mut canvas = titled(name, "How the equations split", &subtitle);
    if structure.blocks.is_empty() {
        canvas.excuse(BODY, "There are no equations to split.");
        return Ok(canvas);
    }
    let [left, right] = [(0.0, 0.56), (0.6, 0.4)].map(|(from, width)| {
        Rect::new(BODY.x + from * BODY.width, BODY.y + 56.0, width * BODY.width, BODY.height - 64.0)
    });
    for (place, heading) in [(left, "Dulmage-Mendelsohn blocks"), (right, "The smallest pivots")] {
        canvas.text(heading, [place.x + 140.0, BODY.y + 22.0], Font::bold(22.0, INK));
    }
    staircase(&mut canvas, left, findings)?;
    pivots(&mut canvas, right, structure)?;
    let keys =
        [Part::Over, Part::Well, Part::Under].map(|part| (format!("{}-constrained", prose::part(part)), colour(part)));
    let mut x = BODY.x;
    for (meaning, colour) in keys.into_iter().chain([("Uses an earlier block".to_owned(), RULE)]) {
        x = canvas.key(x, &meaning, |canvas, spot| canvas.fill(Rect::around(spot, [30.0, 22.0]), 2.0, colour));
    }
    if !findings.conflicts.is_empty() {
        canvas.key(x, "Holds part of that conflict", |canvas, spot| canvas.badge(spot, 13.0, 1, numbered(0)));
    }
    Ok(canvas)
}

fn colour(part: Part) -> Rgb {
    PARTS[match part {
        Part::Over => 0,
        Part::Well => 1,
        _ => 2,
    }]
}

/// The blocks down the diagonal of the matrix of equations by variables.
fn staircase(canvas: &mut Canvas, place: Rect, findings: &Findings) -> Result<(), ReportError> {
    let blocks = &findings.structure.blocks;
    let totals = [blocks.iter().map(|own| own.variables).sum(), blocks.iter().map(|own| own.equations).sum()];
    let [across, mut down] = totals.map(Axis::counting);
    let (mut variables, mut equations) = (0, 0);
    let mut shares = |block: &Block| {
        let from = [across.share(variables as f64), 1.0 - down.share(equations as f64)];
        (variables, equations) = (variables + block.variables, equations + block.equations);
        [from, [across.share(variables as f64), 1.0 - down.share(equations as f64)]]
    };
    let corners: Vec<[[f64; 2]; 2]> = blocks.iter().map(&mut shares).collect();
    down.ticks.iter_mut().for_each(|tick| tick.0 = 1.0 - tick.0);
    let frame = chart(canvas, place, (&across, "Variables, block by block"), (&down, "Equations, block by block"))?;
    let boxed = |corners: &[[f64; 2]; 2]| {
        let [[x, y], [right, bottom]] = corners.map(|corner| frame.at(corner));
        Rect::new(x, y, (right - x).max(LEAST_SIDE), (bottom - y).max(LEAST_SIDE))
    };
    let boxes: Vec<Rect> = corners.iter().map(boxed).collect();
    for (block, own) in blocks.iter().zip(&boxes) {
        for earlier in block.after.iter().filter_map(|&earlier| boxes.get(earlier)) {
            canvas.fill(Rect::new(earlier.x, own.y, earlier.width, own.height), 0.0, RULE);
        }
    }
    for (block, &own) in blocks.iter().zip(&boxes) {
        canvas.fill(own, 0.0, colour(block.part));
        let font = Font::regular(18.0, if block.part == Part::Well { PAPER } else { INK });
        let text = format!("{} × {}, rank {}", grouped(block.equations), grouped(block.variables), grouped(block.rank));
        if own.height > 26.0 && own.width > font.width(&text) + 8.0 {
            canvas.centred_text(&text, own.centre(), font);
        }
    }
    mark_conflicts(canvas, frame, findings, &boxes);
    Ok(())
}

/// Puts each conflict's number beside the last block that has one of its constraints: where it comes to light.
fn mark_conflicts(canvas: &mut Canvas, frame: Rect, findings: &Findings, boxes: &[Rect]) {
    let blocks = findings.structure.blocks.iter().enumerate();
    let last: HashMap<&String, usize> =
        blocks.flat_map(|(k, own)| own.constraints.iter().map(move |name| (name, k))).collect();
    let conflicts = findings.conflicts.iter().enumerate().take(MOST_MARKED);
    let marks =
        conflicts.filter_map(|(k, own)| Some((*own.constraints.iter().filter_map(|name| last.get(name)).max()?, k)));
    let mut placer = Placer::new(frame, Vec::new());
    let mut placed = Vec::new();
    for (block, conflict) in marks.collect::<BTreeSet<(usize, usize)>>() {
        let own = boxes[block];
        let spot = [own.centre()[0], own.y + (own.height / 4.0)];
        if let Some(place) = placer.place(spot, [26.0; 2], -0.5) {
            canvas.line(own.nearest(place.centre()), place.centre(), Pen::new(numbered(conflict), 1.5));
            placed.push((place.centre(), conflict));
        }
    }
    for (spot, conflict) in placed {
        canvas.disc(spot, 14.5, PAPER);
        canvas.badge(spot, 13.0, conflict + 1, numbered(conflict));
    }
}

fn pivots(canvas: &mut Canvas, place: Rect, structure: &Structure) -> Result<(), ReportError> {
    let values: Vec<f64> = structure.pivots.iter().map(|pivot| pivot.value.max(LEAST_PIVOT)).collect();
    if values.is_empty() {
        canvas.excuse(place, "There are no pivots.");
        return Ok(());
    }
    let cutoff = structure.cutoff.max(LEAST_PIVOT);
    let low = values.iter().fold(cutoff.min(0.1), |low, &value| low.min(value));
    let up = Axis::logarithmic(low, values.iter().fold(1.0, |high, &value| value.max(high)));
    let across = Axis::counting(values.len() + 1);
    let frame = chart(canvas, place, (&across, "Largest first"), (&up, "Pivot"))?;
    let ends = [0.0, 1.0].map(|share| frame.at([share, up.share(cutoff)]));
    canvas.line(ends[0], ends[1], Pen { dashed: true, ..Pen::new(MUTED, 2.5) });
    let text = format!("Counts as zero under {}", significant(structure.cutoff, 2));
    canvas.text(&text, [ends[0][0] + 14.0, ends[0][1] + 22.0], NOTE);
    for (index, &value) in values.iter().enumerate() {
        let spot = frame.at([across.share(index as f64 + 1.0), up.share(value)]);
        canvas.disc(spot, 6.0, INK);
        if value <= cutoff {
            canvas.disc(spot, 4.0, PAPER);
        }
    }
    Ok(())
}
