//! The classes of objects, by their identifiers.

use super::chunk::Uuid;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Class {
    NurbsCurve,
    LineCurve,
    ArcCurve,
    PolylineCurve,
    PolyCurve,
    NurbsSurface,
    PlaneSurface,
    RevSurface,
    SumSurface,
    Extrusion,
    Brep,
    InstanceRef,
    Mesh,
    SubD,
    Unknown,
}

/// Where a class has several, the later ones are those of Rhino's own subclasses, which hold the same data.
pub(super) const IDS: [(Uuid, Class); 24] = [
    (0x4ED7D4DD_E947_11D3_BFE5_0010830122F0, Class::NurbsCurve),
    (0x5EAF1119_0B51_11D4_BFFE_0010830122F0, Class::NurbsCurve),
    (0x76A709D5_1550_11D4_8000_0010830122F0, Class::NurbsCurve),
    (0x4ED7D4DB_E947_11D3_BFE5_0010830122F0, Class::LineCurve),
    (0xCF33BE2A_09B4_11D4_BFFB_0010830122F0, Class::ArcCurve),
    (0x4ED7D4E6_E947_11D3_BFE5_0010830122F0, Class::PolylineCurve),
    (0x4ED7D4E0_E947_11D3_BFE5_0010830122F0, Class::PolyCurve),
    (0xEF638317_154B_11D4_8000_0010830122F0, Class::PolyCurve),
    (0x4ED7D4DE_E947_11D3_BFE5_0010830122F0, Class::NurbsSurface),
    (0x4760C817_0BE3_11D4_BFFE_0010830122F0, Class::NurbsSurface),
    (0xFA4FD4B5_1613_11D4_8000_0010830122F0, Class::NurbsSurface),
    (0x4ED7D4DF_E947_11D3_BFE5_0010830122F0, Class::PlaneSurface),
    (0xA16220D3_163B_11D4_8000_0010830122F0, Class::RevSurface),
    (0x0A8401B6_4D34_4B99_8615_1B4E723DC4E5, Class::RevSurface),
    (0xC4CD5359_446D_4690_9FF5_29059732472B, Class::SumSurface),
    (0x665F6331_2A66_4CCE_81D0_B5EEBD9B5417, Class::SumSurface),
    (0x36F53175_72B8_4D47_BF1F_B4E6FC24F4B9, Class::Extrusion),
    (0x60B5DBC5_E660_11D3_BFE4_0010830122F0, Class::Brep),
    (0x0705FDEF_3E2A_11D4_800E_0010830122F0, Class::Brep),
    (0x2D4CFEDB_3E2A_11D4_800E_0010830122F0, Class::Brep),
    (0xF06FC243_A32A_4608_9DD8_A7D2C4CE2A36, Class::Brep),
    (0xF9CFB638_B9D4_4340_87E3_C56E7865D96A, Class::InstanceRef),
    (0x4ED7D4E4_E947_11D3_BFE5_0010830122F0, Class::Mesh),
    (0xF09BA4D9_455B_42C3_BA3B_E6CCACEF853B, Class::SubD),
];

impl Class {
    pub(super) fn of(id: Uuid) -> Self {
        IDS.iter().find(|known| known.0 == id).map_or(Self::Unknown, |known| known.1)
    }
}
