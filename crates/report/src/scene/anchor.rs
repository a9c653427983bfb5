//! Where the label of a curve or a region points: to a part of it that faces the eye, away from the other labels.

use unknot_model::{Place, Vec3};

use super::extent::OUTLINE_DEPTH;
use super::{Course, Scene};

/// The most places that are tried for one label, and that each is compared with.
const MOST_TRIED: usize = 200;

/// What a label gains by being nearer to the eye by some length, beside being as much further from the others.
const NEARNESS: f64 = 0.5;

/// Places further apart than this share of the model's radius are out of each other's way.
const ROOM: f64 = 0.5;

impl Scene {
    /// Gives each constraint on a curve or a region the point that its label points to.
    pub(super) fn anchor_labels(&mut self) {
        let points = self.glyphs.iter().flat_map(|glyph| &glyph.points).take(MOST_TRIED);
        let points = points.chain(self.sites.iter().map(|site| &site.point));
        let mut taken: Vec<Vec3> = points.map(|&point| self.initial.points[point]).collect();
        for index in 0..self.glyphs.len() {
            let Some(course) = self.glyphs[index].extents.first().map(|&extent| &self.courses[extent]) else {
                continue;
            };
            if let Some((place, at)) = self.clearest(course, &taken[taken.len().saturating_sub(MOST_TRIED)..]) {
                self.glyphs[index].anchor = self.stations.add(place);
                self.initial.points.push(at);
                taken.push(at);
            }
        }
    }

    fn clearest(&self, course: &Course, taken: &[Vec3]) -> Option<(Place, Vec3)> {
        let station = |point: usize| (self.stations.at(point), self.initial.points[point]);
        let along = thinned(course.points().map(station).collect());
        let vertices = self.meshes.iter().zip(&self.initial.faces).enumerate().flat_map(|(face, (mesh, vertices))| {
            mesh.uv.iter().zip(vertices).map(move |(&uv, vertex)| (Place { face, uv }, vertex.at))
        });
        let within = vertices.zip(&course.depths).filter(|(_, depth)| f64::from(**depth) > OUTLINE_DEPTH);
        let within = thinned(within.map(|(vertex, _)| vertex).collect());
        // A region's label keeps off its outline, and a curve's off its corners, where other curves may run.
        let ends = course.runs.iter().flatten().take(MOST_TRIED).map(|&end| self.initial.points[end]);
        let (tried, edges): (_, Vec<Vec3>) = match within.is_empty() {
            true => (along, ends.collect()),
            false => (within, along.iter().map(|own| own.1).collect()),
        };
        let eye = self.camera.frame()[2];
        let merit = |at: Vec3| {
            let nearest = |others: &[Vec3]| others.iter().map(|own| (own - at).norm()).fold(f64::MAX, f64::min);
            nearest(taken).min(2.0 * nearest(&edges)).min(ROOM * self.radius) + NEARNESS * at.dot(&eye)
        };
        tried.into_iter().map(|own| (merit(own.1), own)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}

fn thinned<T>(all: Vec<T>) -> Vec<T> {
    let stride = all.len() / MOST_TRIED + 1;
    all.into_iter().step_by(stride).collect()
}
