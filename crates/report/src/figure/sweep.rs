//! The shapes of a framework as one value varies.

use unknot_findings::words::{Ruler, list};
use unknot_findings::{Measure, Solutions, Sweep};

use super::canvas::{Canvas, Pen};
use super::chart::chart;
use super::{BODY, titled};
use crate::ReportError;
use crate::axis::Axis;
use crate::layout::{Rect, Spot};
use crate::palette::{DEVIATION, INK, MUTED, PAPER, Rgb};

/// A PNG figure of the sweep in `solutions`: how many shapes there are at each value, and how far from the sketch.
pub fn sweep_figure(solutions: &Solutions) -> Result<Vec<u8>, ReportError> {
    let Some(sweep) = &solutions.sweep else { return Err(ReportError::Chart("there is no sweep to draw".to_owned())) };
    let (ruler, names) = (Ruler { units: solutions.units, tolerance: solutions.tolerance }, list(&sweep.constraints));
    let range = |ends: &[f64; 2]| ends.map(|end| ruler.quantity(end, sweep.measure)).join(" to ");
    let subtitle = match sweep.ranges.as_slice() {
        [] => "No shape was found at any value that was tried.".to_owned(),
        ranges => format!("Shapes were found from {}.", list(&ranges.iter().map(range).collect::<Vec<_>>())),
    };
    let mut canvas = titled(&solutions.name, &format!("The shapes as the value of {names} varies"), &subtitle);
    let (low, high) =
        sweep.samples.iter().fold((f64::MAX, f64::MIN), |(low, high), own| (low.min(own.value), high.max(own.value)));
    let across =
        if low < high { Axis::linear(low, high) } else { Axis::round(sweep.samples.iter().map(|own| own.value)) };
    let unit = if sweep.measure == Measure::Angle { "degrees" } else { solutions.units.name() };
    let across_title = format!("{names} ({unit})");

    let count = |own: &unknot_findings::SweepSample| own.count.to_usize().unwrap_or(usize::MAX);
    let counts =
        Axis::counting(sweep.samples.iter().map(count).max().map_or(0, |most| most.saturating_add(1 + most / 10)));
    let upper = Rect::new(BODY.x, BODY.y + 16.0, BODY.width - 20.0, 290.0);
    let frame = chart(&mut canvas, upper, (&across, ""), (&counts, "Shapes"))?;
    backdrop(&mut canvas, frame, &across, sweep, [low, high]);
    for sample in &sweep.samples {
        dot(
            &mut canvas,
            frame.at([across.share(sample.value), counts.share(count(sample) as f64)]),
            sample.count_is_exact,
        );
    }
    let distances = Axis::round(sweep.samples.iter().flat_map(|own| own.distances.iter().copied()).chain([0.0]));
    let (lower, title) =
        (Rect::new(upper.x, 420.0, upper.width, 560.0), format!("From the sketch ({})", solutions.units.name()));
    let frame = chart(&mut canvas, lower, (&across, &across_title), (&distances, &title))?;
    backdrop(&mut canvas, frame, &across, sweep, [low, high]);
    for (sample, &distance) in
        sweep.samples.iter().flat_map(|own| own.distances.iter().map(move |distance| (own, distance)))
    {
        dot(&mut canvas, frame.at([across.share(sample.value), distances.share(distance)]), true);
    }
    legend(&mut canvas, sweep, ruler);
    Ok(canvas.png()?)
}

const DASHED: Pen = Pen { colour: MUTED, widths: [2.5; 2], dashed: true };

fn met() -> Rgb {
    DEVIATION.at(0.4)
}

fn dot(canvas: &mut Canvas, spot: Spot, filled: bool) {
    canvas.disc(spot, 5.0, DEVIATION.at(1.0).mixed(INK, 0.2));
    if !filled {
        canvas.disc(spot, 3.0, PAPER);
    }
}

/// Marks the ranges that can be met, and the value in the file if that is between `ends`.
fn backdrop(canvas: &mut Canvas, frame: Rect, across: &Axis, sweep: &Sweep, ends: [f64; 2]) {
    for range in &sweep.ranges {
        let [left, right] = range.map(|value| frame.at([across.share(value), 0.0])[0] as i64);
        let pixels = (frame.y as i64..frame.bottom() as i64).flat_map(|y| (left..=right).map(move |x| (x, y)));
        pixels.for_each(|(x, y)| canvas.blend(x, y, met(), 0.25));
    }
    if (ends[0]..=ends[1]).contains(&sweep.asked) {
        let [from, to] = [0.0, 1.0].map(|up| frame.at([across.share(sweep.asked), up]));
        canvas.line(from, to, DASHED);
    }
}

fn legend(canvas: &mut Canvas, sweep: &Sweep, ruler: Ruler) {
    let band = |canvas: &mut Canvas, spot| canvas.fill(Rect::around(spot, [34.0, 24.0]), 0.0, PAPER.mixed(met(), 0.25));
    let x = canvas.key(BODY.x, "Can be met", band);
    let asked = format!("The file asks for {}", ruler.quantity(sweep.asked, sweep.measure));
    let x = canvas.key(x, &asked, |canvas, [x, y]| canvas.line([x, y - 13.0], [x, y + 13.0], DASHED));
    if sweep.samples.iter().any(|sample| !sample.count_is_exact) {
        canvas.key(x, "There may be more", |canvas, spot| dot(canvas, spot, false));
    }
}
