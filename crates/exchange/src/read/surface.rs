//! Surfaces written out in the problem file.

use unknot_model::Surface;
use unknot_nurbs::{Curve, Face, Knots, Loop, NurbsError, Patch, Trim, Vec3};

use super::values::{Checker, Field, Fields};
use crate::limits::{MOST_DEGREE, MOST_REFINEMENT};
use crate::syntax::Node;

pub(crate) const SURFACE_KEYS: &[&str] = &["name", "degree", "control_points", "knots", "weights", "trim", "refine"];
pub(crate) const CURVE_KEYS: &[&str] = &["degree", "control_points", "knots", "weights"];

/// A grid's size along u and v, and its values with v running fastest.
type Grid<T> = ([usize; 2], Vec<T>);

impl Checker {
    pub(super) fn surface(&mut self, node: &Node) -> Option<Surface> {
        // `import` is listed so that it can be suggested.
        let fields = self.fields(node, &[SURFACE_KEYS, &["import"]].concat()).filter(|f| f.get("import").is_none())?;
        let name = self.required(&fields, "name", Self::text);
        let (patch, refine) = (self.patch(&fields), self.refine(&fields));
        let trim = self.optional(&fields, "trim", Self::trim);
        let (refine, auto) = refine?;
        Some(Surface { refine, auto, ..Face { name: name?, patch: patch?, trim: trim? }.into() })
    }

    /// The pieces of each span, and whether the net is left to unknot.
    pub(super) fn refine(&mut self, fields: &Fields<'_>) -> Option<([usize; 2], bool)> {
        if let Some(word) = fields.get("refine").filter(|field| field.node.text().is_some()) {
            return self.keyword(word, &["auto"], |word| word).map(|_| ([1, 1], true));
        }
        let pieces = |checker: &mut Self, field| checker.count(field, MOST_REFINEMENT);
        let refine =
            self.optional(fields, "refine", |checker, field| checker.array(field, "[nu, nv] or \"auto\"", pieces));
        Some((refine?.unwrap_or([1, 1]), false))
    }

    fn patch(&mut self, fields: &Fields<'_>) -> Option<Patch> {
        let degrees = self.required(fields, "degree", |checker, field| checker.array(field, "[p, q]", Self::degree));
        let net = self.required(fields, "control_points", |checker, field| checker.grid(field, Self::xyz));
        let weights = self.optional(fields, "weights", |checker, field| checker.grid(field, Self::weight));
        let vectors = self.optional(fields, "knots", |checker, field| {
            let pair = |field| checker.array(field, "two vectors, for u and for v", |_, item| Some(Some(item)));
            Some(field).and_then(pair)
        });
        let (degrees, (counts, points), vectors): ([usize; 2], _, [Option<Field<'_>>; 2]) =
            (degrees?, net?, vectors?.unwrap_or_default());
        let at = |key: &str| fields.get(key).map_or(fields.at, |field| field.node.at);
        let [u, v] = [0, 1].map(|axis| {
            let along = || format!("along {}", ["u", "v"][axis]);
            self.about(along, |checker| checker.knots(vectors[axis], degrees[axis], counts[axis], at("degree")))
        });
        let weights = match weights? {
            Some(([rows, columns], _)) if [rows, columns] != counts => {
                let message =
                    format!("`weights` is {rows} by {columns}, but the net is {} by {}", counts[0], counts[1]);
                return self.refuse(at("weights"), message);
            }
            weights => weights.map(|(_, weights)| weights),
        };
        self.valid(fields.at, Patch::new([u?, v?], points.into_iter().map(Vec3::from).collect(), weights))
    }

    fn grid<'n, T>(&mut self, field: Field<'n>, read: impl Fn(&mut Self, Field<'n>) -> Option<T>) -> Option<Grid<T>> {
        let rows = self.list(field, |checker, row| Some((row.node.at, checker.list(row, &read)?)))?;
        let width = rows.first().map_or(0, |(_, row)| row.len());
        if let Some((index, (at, row))) = rows.iter().enumerate().find(|(_, (_, row))| row.len() != width) {
            let message = format!("row {index} of `{}` has {} entries, but row 0 has {width}", field.key, row.len());
            return self.refuse(*at, message);
        }
        Some(([rows.len(), width], rows.into_iter().flat_map(|(_, row)| row).collect()))
    }

    fn degree(&mut self, field: Field<'_>) -> Option<usize> {
        self.count(field, MOST_DEGREE)
    }

    fn weight(&mut self, field: Field<'_>) -> Option<f64> {
        let weight = self.number(field)?;
        if weight > 0.0 { Some(weight) } else { self.wrong(field, "numbers greater than 0") }
    }

    /// The given knots of `count` control points, or else clamped and uniform ones.
    fn knots(&mut self, given: Option<Field<'_>>, degree: usize, count: usize, degree_at: usize) -> Option<Knots> {
        let Some(field) = given.filter(|_| count > degree) else {
            return self.valid(degree_at, Knots::clamped_uniform(degree, count));
        };
        let (values, needed) = (self.list(field, Self::number)?, count + degree + 1);
        if values.len() != needed {
            let advice = if values.len() + 2 == needed { "; Rhino leaves out the first and the last" } else { "" };
            let rule = format!("{count} control points of degree {degree} take {needed} knots");
            return self.refuse(field.node.at, format!("{rule}, not {}{advice}", values.len()));
        }
        self.valid(field.node.at, Knots::new(degree, values))
    }

    fn trim(&mut self, field: Field<'_>) -> Option<Trim> {
        let ring = |checker: &mut Self, ring: Field<'_>| match checker.list(ring, Self::curve)? {
            curves if curves.is_empty() => checker.wrong(ring, "loops of at least one curve"),
            curves => Some(Loop { curves }),
        };
        self.list(field, ring).map(|loops| Trim { loops })
    }

    fn curve(&mut self, field: Field<'_>) -> Option<Curve> {
        let fields = self.fields(field.node, CURVE_KEYS)?;
        let degree = self.required(&fields, "degree", Self::degree);
        let points = self.required(&fields, "control_points", |checker, field| checker.list(field, Self::uv));
        let weights = self.optional(&fields, "weights", |checker, field| checker.list(field, Self::weight));
        let points: Vec<Vec3> = points?.into_iter().map(|[u, v]| Vec3::new(u, v, 0.0)).collect();
        let knots = self.knots(fields.get("knots"), degree?, points.len(), fields.at)?;
        self.valid(fields.at, Curve::new(knots, points, weights?))
    }

    fn valid<T>(&mut self, at: usize, built: Result<T, NurbsError>) -> Option<T> {
        built.map_or_else(|error| self.refuse(at, error.to_string()), Some)
    }
}
