//! The colours of the page and the figures. No meaning rests on hue alone: conflicts are also numbered, and every
//! ramp also runs from light to dark, or does so from its middle both ways.

use serde::{Serialize, Serializer};

/// An sRGB colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rgb(pub [u8; 3]);

const fn rgb(code: u32) -> Rgb {
    Rgb([(code >> 16) as u8, (code >> 8) as u8, code as u8])
}

pub(crate) const PAPER: Rgb = rgb(0xffffff);
pub(crate) const INK: Rgb = rgb(0x1b2430);
pub(crate) const MUTED: Rgb = rgb(0x5a6675);
pub(crate) const RULE: Rgb = rgb(0xe2e6eb);
pub(crate) const SURFACE: Rgb = rgb(0xdfe8f3);
pub(crate) const FIXED: Rgb = rgb(0xbcbcba);
pub(crate) const BAR: Rgb = rgb(0x8793a1);

/// Where a limit is touched. It has a dark rim, so it shows on every ramp.
pub(crate) const LIMIT: Rgb = rgb(0xffd43b);

/// A curvature comb, before and after.
pub(crate) const COMBS: [Rgb; 2] = [rgb(0x6f7c8b), rgb(0x1c64b8)];

/// Over-, well- and under-constrained blocks.
pub(crate) const PARTS: [Rgb; 3] = [rgb(0xd9772b), rgb(0x263c8c), rgb(0x9fd3c7)];

/// All bear white text. The first few differ most under the common kinds of colour blindness, and from [`DEVIATION`].
const CONFLICTS: [u32; 20] = [
    0xcf4a00, 0x8a3ab9, 0x00795c, 0xc2185b, 0x0b62c4, 0x8f6b00, 0x3d3d3d, 0x5c7f00, 0x00798c, 0x8d2a1c, 0x5246c9,
    0xb0559b, 0x1f5130, 0xa65f3c, 0x14397d, 0xd12f2f, 0x5e2a6b, 0x4f7396, 0x5d4a1f, 0x7c6a8f,
];

/// The colour of a conflict, or of a rigid part, by its index.
pub(crate) fn numbered(index: usize) -> Rgb {
    rgb(CONFLICTS[index % CONFLICTS.len()])
}

/// Colours at even steps from 0 to 1.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Ramp(pub &'static [Rgb]);

pub(crate) const DEVIATION: Ramp =
    Ramp(&[rgb(0xf5f5e4), rgb(0xcfe9bc), rgb(0x86cdb8), rgb(0x3fa9c2), rgb(0x2a72b5), rgb(0x283e92)]);
pub(crate) const CURVATURE: Ramp = Ramp(&[rgb(0x24549e), rgb(0x86b4dc), rgb(0xf4f4f0), rgb(0xf0b265), rgb(0xa8480c)]);
/// Blue below zero and red above, which stay apart under the common kinds of colour blindness.
pub(crate) const SIGNED: Ramp =
    Ramp(&[rgb(0x1c5499), rgb(0x4f97c7), rgb(0xaed1e6), rgb(0xf5f5f2), rgb(0xf7c0a1), rgb(0xdb6d54), rgb(0xa81529)]);
pub(crate) const FREEDOM: Ramp = Ramp(&[rgb(0x3b3a6b), rgb(0x7b78a8), rgb(0xc4b5b0), rgb(0xfbeeb4)]);
pub(crate) const CONDITION: Ramp = Ramp(&[rgb(0xa9dcc0), rgb(0x3fa9c2), rgb(0x2a72b5), rgb(0x1f2a6b)]);

impl Ramp {
    pub fn at(self, share: f64) -> Rgb {
        let place = share.clamp(0.0, 1.0) * (self.0.len() - 1) as f64;
        let below = (place as usize).min(self.0.len() - 2);
        self.0[below].mixed(self.0[below + 1], place - below as f64)
    }
}

impl Rgb {
    /// This colour with `share` of `other` in it.
    pub fn mixed(self, other: Self, share: f64) -> Self {
        let mix = |k: usize| f64::from(self.0[k]) + share * (f64::from(other.0[k]) - f64::from(self.0[k]));
        Self(std::array::from_fn(|k| (mix(k) + 0.5) as u8))
    }

    /// As CSS writes it.
    pub fn hex(self) -> String {
        format!("#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

impl Serialize for Rgb {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.hex())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Relative luminance, as WCAG 2 defines it.
    fn luminance(colour: Rgb) -> f64 {
        let linear = |x: f64| if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) };
        let [r, g, b] = colour.0.map(|x| linear(f64::from(x) / 255.0));
        0.2126 * r + 0.7152 * g + 0.0722 * b
    }

    #[test]
    fn white_text_is_legible_on_every_conflict_colour() {
        for colour in CONFLICTS.map(rgb) {
            assert!(1.05 / (luminance(colour) + 0.05) >= 4.5, "{}", colour.hex());
        }
    }

    #[test]
    fn sequential_ramps_can_be_read_without_hue() {
        for (ramp, sign) in [(DEVIATION, -1.0), (CONDITION, -1.0), (FREEDOM, 1.0)] {
            assert!(ramp.0.windows(2).all(|pair| sign * (luminance(pair[1]) - luminance(pair[0])) > 0.05));
        }
    }
}
