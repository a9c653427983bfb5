//! Writes the boundary representation of a solid (186): its vertices (502), edges (504) and loops (508).

use super::emit::{Sections, Status, counts, reals};
use crate::geometry::Built;
use crate::geometry::spline::over;
use crate::sew::Sewn;

/// Writes the edges of `sewn`, and returns the loops of each face. Every edge has its curve in (u, v) too, which runs
/// the way that the edge does.
pub(super) fn loops(sections: &mut Sections, sewn: &Sewn) -> Built<Vec<Vec<usize>>> {
    let part = Status::Part.into();
    let vertices = counts([sewn.vertices.len()]).chain(reals(sewn.vertices.iter().flatten()));
    let (vertices, mut edges) = (sections.add((502, 1), &part, vertices), vec![sewn.edges.len()]);
    for edge in &sewn.edges {
        let [start, end] = edge.ends.map(|vertex| vertex + 1);
        edges.extend([sections.curve(&edge.curve, Status::Part), vertices, start, vertices, end]);
    }
    let (edges, mut faces) = (sections.add((504, 1), &part, counts(edges)), Vec::new());
    for (face, own) in sewn.loops.iter().enumerate() {
        let mut loops = Vec::new();
        for uses in own {
            let mut parameters = vec![uses.len()];
            for one in uses {
                parameters.extend([0, edges, one.edge + 1, usize::from(!one.reversed)]);
                let user = sewn.users[one.edge].iter().find(|user| (user.face, user.reversed) == (face, one.reversed));
                parameters.push(user.iter().len());
                if let Some(user) = user {
                    let trim = if one.reversed { user.trim.reversed() } else { user.trim.clone().into_owned() };
                    let trim = over(&trim, sewn.edges[one.edge].curve.domain())?;
                    parameters.extend([0, sections.curve(&trim, Status::Flat)]);
                }
            }
            loops.push(sections.add((508, 1), &part, counts(parameters)));
        }
        faces.push(loops);
    }
    Ok(faces)
}
