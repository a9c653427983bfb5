//! The units of length that the formats name.

pub(crate) struct Unit {
    pub(crate) symbol: &'static str,
    pub(crate) millimetres: f64,
    /// The number and the name in an IGES Global section.
    pub(crate) iges: (u8, &'static str),
    pub(crate) step: StepUnit,
}

pub(crate) enum StepUnit {
    /// The metre with this prefix.
    Metric(&'static str),
    /// A named multiple of the millimetre.
    Converted(&'static str),
}

const fn unit(symbol: &'static str, millimetres: f64, iges: (u8, &'static str), step: StepUnit) -> Unit {
    Unit { symbol, millimetres, iges, step }
}

pub(crate) static UNITS: [Unit; 10] = [
    unit("mm", 1.0, (2, "MM"), StepUnit::Metric(".MILLI.")),
    unit("cm", 10.0, (10, "CM"), StepUnit::Metric(".CENTI.")),
    unit("m", 1e3, (6, "M"), StepUnit::Metric("$")),
    unit("km", 1e6, (7, "KM"), StepUnit::Metric(".KILO.")),
    unit("µm", 1e-3, (9, "UM"), StepUnit::Metric(".MICRO.")),
    unit("in", 25.4, (1, "INCH"), StepUnit::Converted("INCH")),
    unit("ft", 304.8, (4, "FT"), StepUnit::Converted("FOOT")),
    unit("mi", 1_609_344.0, (5, "MI"), StepUnit::Converted("MILE")),
    unit("mil", 0.0254, (8, "MIL"), StepUnit::Converted("MIL")),
    unit("µin", 2.54e-5, (11, "UIN"), StepUnit::Converted("MICROINCH")),
];

/// The unit that is this many `millimetres`, but for rounding.
pub(crate) fn known(millimetres: f64) -> Option<&'static Unit> {
    UNITS.iter().find(|unit| (unit.millimetres / millimetres - 1.0).abs() < 1e-9)
}
