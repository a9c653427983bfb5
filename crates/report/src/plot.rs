//! The plot of df against dg, laid out once for both the page and the figure.

use unknot_findings::{Findings, Objective};

use crate::axis::Axis;
use crate::layout::{Placer, Rect, Spot, distance};
use crate::palette::{CONDITION, Rgb};
use crate::prose;

/// The share of the width that is set aside for configurations without a df.
const LANE: f64 = 0.14;

/// Condition numbers within this factor of each other get one colour.
const SAME_CONDITION: f64 = 1.001;

/// The best configurations are labelled up to this rank, and as many unbeaten ones besides.
const MOST_LABELS: usize = 12;

/// The most ranks that one label spells out.
const RANKS_SPELT: usize = 4;

pub(crate) const DF_TITLE: &str = "df: relative miss of what is removed";

/// One solved configuration.
pub(crate) struct Mark {
    /// Its index among the configurations.
    pub index: usize,
    /// Its place, in shares of the width and the height.
    pub at: [f64; 2],
    pub colour: Rgb,
    pub unbeaten: bool,
}

/// The ranks of the marks at one spot.
pub(crate) struct Tag {
    pub text: String,
    pub place: Rect,
    /// A line from the mark to the label, if that had to stand far off.
    pub leader: Option<[Spot; 2]>,
}

pub(crate) struct ScorePlot {
    pub df: Axis,
    pub dg: Axis,
    pub dg_title: String,
    /// The least and the greatest cond, if they differ.
    pub conditions: Option<[f64; 2]>,
    /// Best first.
    pub marks: Vec<Mark>,
}

impl ScorePlot {
    pub fn new(findings: &Findings) -> Self {
        let solved = || findings.configurations.iter().enumerate().filter_map(|(k, own)| Some((k, own, own.dg?)));
        let mut df = Axis::round(solved().filter_map(|(_, own, _)| own.df));
        let dg = Axis::round(solved().map(|(.., dg)| dg));
        let lane = if solved().any(|(_, own, _)| own.df.is_none()) { LANE } else { 0.0 };
        let conditions = || solved().filter_map(|(_, own, _)| own.cond);
        let (low, high) = (conditions().fold(f64::INFINITY, f64::min), conditions().fold(0.0, f64::max));
        let varied = high > SAME_CONDITION * low;
        let mark = |(index, own, value): (usize, &unknot_findings::Configuration, f64)| Mark {
            index,
            at: [own.df.map_or(lane / 2.0, |value| lane + (1.0 - lane) * df.share(value)), dg.share(value)],
            colour: CONDITION.at(own.cond.filter(|_| varied).map_or(0.5, |cond| (cond / low).ln() / (high / low).ln())),
            unbeaten: own.unbeaten,
        };
        let marks = solved().map(mark).collect();
        df.ticks.iter_mut().for_each(|tick| tick.0 = lane + (1.0 - lane) * tick.0);
        df.ticks.retain(|_| solved().any(|(_, own, _)| own.df.is_some()));
        df.ticks.extend((lane > 0.0).then(|| (lane / 2.0, "no df".to_owned())));
        Self { df, dg, dg_title: dg_title(findings), conditions: varied.then_some([low, high]), marks }
    }

    /// Labels for the best marks, drawn in `frame` with the given radius. Marks that hide each other share one.
    pub fn tags(&self, frame: Rect, radius: f64, size: impl Fn(&str) -> [f64; 2]) -> Vec<Tag> {
        let unbeaten = self.marks.iter().skip(MOST_LABELS).filter(|mark| mark.unbeaten).take(MOST_LABELS);
        let mut groups: Vec<(Spot, Vec<String>)> = Vec::new();
        for mark in self.marks.iter().take(MOST_LABELS).chain(unbeaten) {
            let (spot, rank) = (frame.at(mark.at), (mark.index + 1).to_string());
            match groups.iter_mut().find(|(other, _)| distance(*other, spot) < radius) {
                Some((_, ranks)) => ranks.push(rank),
                None => groups.push((spot, vec![rank])),
            }
        }
        let covered = self.marks.iter().map(|mark| Rect::around(frame.at(mark.at), [2.0 * radius; 2]));
        let mut placer = Placer::new(frame, covered.collect());
        let tag = |(spot, ranks): (Spot, Vec<String>)| {
            let more = if ranks.len() > RANKS_SPELT { ", …" } else { "" };
            let text = format!("{}{more}", ranks[..ranks.len().min(RANKS_SPELT)].join(", "));
            let place = placer.place(spot, size(&text), 0.0)?;
            let far = distance(spot, place.nearest(spot)) > radius + place.height / 2.0;
            Some(Tag { text, place, leader: far.then(|| [spot, place.nearest(spot)]) })
        };
        groups.into_iter().filter_map(tag).collect()
    }

    /// The ends of the colour scale, as text.
    pub fn condition_ends(&self) -> Option<[String; 2]> {
        self.conditions.map(|ends| ends.map(|cond| prose::score(Some(cond))))
    }
}

fn dg_title(findings: &Findings) -> String {
    let unit = findings.units.name();
    match findings.objective {
        Objective::Area => format!("dg: total area ({unit}²)"),
        Objective::Displacement => format!("dg: sum of squared moves ({unit}²)"),
        Objective::Fair => "dg: uneven change of curvature".to_owned(),
        _ => "dg: bending and stretching".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::findings;

    #[test]
    fn a_configuration_without_df_has_a_lane_and_a_failed_one_no_mark() {
        let mut findings = findings(1, 3);
        findings.configurations[1].df = None;
        findings.configurations[2].dg = None;
        let plot = ScorePlot::new(&findings);
        assert_eq!(plot.marks.iter().map(|mark| mark.at[0] < LANE).collect::<Vec<_>>(), [false, true]);
    }

    #[test]
    fn marks_that_hide_each_other_share_a_label() {
        let mut findings = findings(1, 3);
        findings.configurations[2] = findings.configurations[1].clone();
        let tags = ScorePlot::new(&findings).tags(Rect::new(0.0, 0.0, 500.0, 300.0), 6.0, |_| [30.0, 14.0]);
        assert_eq!(tags.iter().map(|tag| tag.text.as_str()).collect::<Vec<_>>(), ["1", "2, 3"]);
    }
}
