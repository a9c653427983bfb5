//! The output of `solutions`.

use unknot_findings::words::{Ruler, counted, list};
use unknot_findings::{Count, Measure, Method, Solutions, SolvedStage, Sweep, Value};

use super::{MOST_NOTES, MOST_ROWS, Paragraph, capped, table, text};
use crate::prose::grouped;

/// The most points whose places are shown for each shape.
const MOST_POINTS: usize = 3;

/// A count with more digits than this is rounded.
const MOST_DIGITS: usize = 15;

/// The output of `solutions`. `plot` is where the sweep's plot was written, if it was.
pub fn solutions(solutions: &Solutions, plot: Option<&str>) -> String {
    let ruler = Ruler { units: solutions.units, tolerance: solutions.tolerance };
    let name = if solutions.name.is_empty() { String::new() } else { format!("{}. ", solutions.name) };
    let mut head = vec![match (solutions.count.to_usize(), solutions.count_is_exact) {
        (Some(0), true) => format!("{name}No shape meets the constraints."),
        (Some(0), false) => format!("{name}No shape was found, but there may be some."),
        (_, true) => format!("{name}The framework has {}, and no more.", shapes(&solutions.count)),
        (_, false) => format!("{name}Found {}; there may be more.", shapes(&solutions.count)),
    }];
    head.extend(solutions.reasons.iter().cloned());
    if solutions.parts.len() > 1 && solutions.count.to_usize() != Some(0) {
        let counts: Vec<String> = solutions.parts.iter().take(MOST_ROWS).map(|part| grouped(part.count)).collect();
        let more = if solutions.parts.len() > MOST_ROWS { " × ..." } else { "" };
        head.push(format!(
            "It has {}: {}{more} shapes.",
            counted(solutions.parts.len(), "independent part"),
            counts.join(" × ")
        ));
    }
    let swept = solutions.sweep.as_ref().map(|sweep| ranges(sweep, ruler, plot)).unwrap_or_default();
    text(vec![head, nearest(solutions, ruler), stages(&solutions.stages), swept])
}

fn shapes(count: &Count) -> String {
    match count.to_string() {
        digits if digits.len() > MOST_DIGITS => {
            format!("about {}.{}e{} shapes", &digits[..1], &digits[1..3], digits.len() - 1)
        }
        digits if digits == "1" => "1 shape".to_owned(),
        digits => format!("{} shapes", grouped(digits)),
    }
}

/// The nearest shapes, with the points that tell them apart best.
fn nearest(solutions: &Solutions, ruler: Ruler) -> Paragraph {
    let shown = &solutions.solutions[..solutions.solutions.len().min(MOST_ROWS)];
    let Some(first) = shown.first() else { return Vec::new() };
    let places = |name: &String| {
        shown.iter().map(|shape| ruler.value(&Value::Vector(shape.points[name]), Measure::Length)).collect::<Vec<_>>()
    };
    let mut columns: Vec<(&String, Vec<String>)> = first.points.keys().map(|name| (name, places(name))).collect();
    columns.sort_by_cached_key(|(_, places)| {
        std::cmp::Reverse(places.iter().collect::<std::collections::BTreeSet<_>>().len())
    });
    columns.truncate(MOST_POINTS);
    columns.sort();

    let mut rows = vec![
        ["#", "from sketch"]
            .map(str::to_owned)
            .into_iter()
            .chain(columns.iter().map(|column| column.0.clone()))
            .collect(),
    ];
    rows.extend(shown.iter().enumerate().map(|(index, shape)| {
        [(index + 1).to_string(), ruler.length(shape.distance)]
            .into_iter()
            .chain(columns.iter().map(|column| column.1[index].clone()))
            .collect()
    }));
    let is_cut = shown.len() < solutions.solutions.len() || columns.len() < first.points.len();
    let mut lines = vec![format!(
        "Nearest to the sketch first{}:",
        if is_cut { " (--json lists every shape and point)" } else { "" }
    )];
    lines.extend(table(&rows, &[0, 1]));
    lines
}

fn stages(stages: &[SolvedStage]) -> Paragraph {
    let mut kinds: Vec<(&SolvedStage, usize)> = Vec::new();
    for stage in stages {
        match kinds.iter_mut().find(|kind| kind.0 == stage) {
            Some(kind) => kind.1 += 1,
            None => kinds.push((stage, 1)),
        }
    }
    let line = |(stage, times): (&SolvedStage, usize)| {
        let how = match (stage.method, stage.paths) {
            (Method::Homotopy, Some(paths)) => {
                format!("homotopy on {} ({} paths)", counted(stage.equations, "Cayley-Menger equation"), grouped(paths))
            }
            _ => format!("subdivision on {}", counted(stage.unknowns, "angle")),
        };
        format!(
            "Solved {} of {} ({} coordinates) by {how}.",
            counted(times, "block"),
            counted(stage.joints, "joint"),
            stage.coordinates
        )
    };
    capped(kinds.into_iter().map(line), MOST_NOTES)
}

fn ranges(sweep: &Sweep, ruler: Ruler, plot: Option<&str>) -> Paragraph {
    let (Some(first), Some(last)) = (sweep.samples.first(), sweep.samples.last()) else { return Vec::new() };
    let stretch = |[from, to]: [f64; 2]| {
        format!("from {} to {}", ruler.quantity(from, sweep.measure), ruler.quantity(to, sweep.measure))
    };
    let stretches: Vec<String> = sweep.ranges.iter().copied().map(stretch).collect();
    let (names, swept) = (list(&sweep.constraints), stretch([first.value, last.value]));
    let mut lines = vec![match stretches.is_empty() {
        true => format!("Swept {names} {swept}: no shape was found."),
        false => format!("Swept {names} {swept}: there are shapes {}.", list(&stretches)),
    }];
    let unsure = sweep.samples.iter().filter(|sample| sample.distances.is_empty() && !sample.count_is_exact).count();
    lines.extend(
        (unsure > 0)
            .then(|| format!("At {} outside that, it is not certain that there is none.", counted(unsure, "value"))),
    );
    lines.extend(plot.map(|plot| format!("Wrote the plot to {plot}.")));
    lines
}
