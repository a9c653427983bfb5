//! Boxes on a picture, and labels that keep clear of each other.

use std::f64::consts::TAU;

/// A place on a picture, in pixels right and down.
pub(crate) type Spot = [f64; 2];

/// How many directions a label tries at each distance from its spot.
const DIRECTIONS: usize = 12;

/// How far a label may stand from its spot, in its own heights.
const REACHES: [f64; 5] = [0.7, 1.5, 2.6, 4.0, 6.0];

/// The space kept between labels, in pixels.
const GAP: f64 = 3.0;

pub(crate) fn distance(a: Spot, b: Spot) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// A box along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub const fn new(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self { x, y, width, height }
    }

    pub fn around([x, y]: Spot, [width, height]: [f64; 2]) -> Self {
        Self::new(x - width / 2.0, y - height / 2.0, width, height)
    }

    pub fn right(self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    pub fn centre(self) -> Spot {
        self.at([0.5, 0.5])
    }

    /// The spot at shares of the width from the left, and of the height from the bottom.
    pub fn at(self, [across, up]: [f64; 2]) -> Spot {
        [self.x + across * self.width, self.bottom() - up * self.height]
    }

    /// The box with `by` taken off each side.
    pub fn inset(self, by: f64) -> Self {
        Self::around(self.centre(), [self.width - 2.0 * by, self.height - 2.0 * by])
    }

    /// The spot of the box that is nearest to `spot`.
    pub fn nearest(self, [x, y]: Spot) -> Spot {
        [x.max(self.x).min(self.right()), y.max(self.y).min(self.bottom())]
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.x < other.right() && other.x < self.right() && self.y < other.bottom() && other.y < self.bottom()
    }

    fn holds(self, other: Self) -> bool {
        self.x <= other.x && other.right() <= self.right() && self.y <= other.y && other.bottom() <= self.bottom()
    }
}

/// Places labels one by one, each at the nearest free place.
pub(crate) struct Placer {
    frame: Rect,
    taken: Vec<Rect>,
}

impl Placer {
    /// Labels will stay in `frame`, and off the `taken` boxes.
    pub fn new(frame: Rect, taken: Vec<Rect>) -> Self {
        Self { frame, taken }
    }

    /// A box of `size` beside `spot`, as far as can be in the direction `heading`; none if there is no room.
    pub fn place(&mut self, spot: Spot, size: [f64; 2], heading: f64) -> Option<Rect> {
        let candidate = |reach: f64, turn: usize| {
            let side = if turn.is_multiple_of(2) { 1.0 } else { -1.0 };
            let (sin, cos) = (heading + side * turn.div_ceil(2) as f64 * TAU / DIRECTIONS as f64).sin_cos();
            let offset =
                |along: f64, extent: f64| along * reach * size[1] + (2.0 * along).clamp(-1.0, 1.0) * extent / 2.0;
            Rect::around([spot[0] + offset(cos, size[0]), spot[1] + offset(sin, size[1])], size)
        };
        let mut candidates =
            REACHES.into_iter().flat_map(|reach| (0..DIRECTIONS).map(move |turn| candidate(reach, turn)));
        let free =
            candidates.find(|&own| self.frame.holds(own) && !self.taken.iter().any(|other| other.overlaps(own)))?;
        self.taken.push(free.inset(-GAP));
        Some(free)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crowded_labels_stay_apart_and_in_the_frame() {
        let frame = Rect::new(0.0, 0.0, 400.0, 300.0);
        let mut placer = Placer::new(frame, Vec::new());
        let placed: Vec<Rect> =
            (0..60).filter_map(|k| placer.place([380.0, 150.0 + f64::from(k)], [80.0, 20.0], 0.0)).collect();
        assert!((8..60).contains(&placed.len()), "{}", placed.len());
        for (index, &label) in placed.iter().enumerate() {
            assert!(frame.holds(label) && placed[..index].iter().all(|other| !other.overlaps(label)));
        }
    }
}
