//! Finding a floor that is part of the geometry, a little above the ground.

use super::extent_of;
use crate::geometry::{Bounds, Point, Position};
use crate::scene::import::source::Source;
use crate::scene::{Form, Scene};

/// The floor is looked for at this many places along each side.
const SAMPLES: usize = 48;
// It is no higher above the ground than either of these, so a table is not taken for one.
const THICKEST: f64 = 0.5;
const THICKEST_IN_SIDES: f64 = 0.05;
/// How much of the bounds the geometry must span.
const LEAST_SHARE: f64 = 0.5;

impl Scene {
    /// The z at which things stand: the top of a thin slab that lies under most of a volume, or else the ground. An end
    /// of a route that is given with no height belongs there.
    pub fn floor(&self) -> f64 {
        if !self.is_volume() || self.obstacles.is_empty() {
            return self.ground;
        }
        let all = extent_of(&self.obstacles);
        let area = Bounds::new(self.bounds.clamp(all.bounds().min), self.bounds.clamp(all.bounds().max));
        let bodies = || self.obstacles.iter().filter_map(|obstacle| Some((obstacle.base?, obstacle.body()?)));
        let voxels = bodies()
            .map(|(_, body)| if let Form::Voxels(voxels) = &body.form { 1.01 * voxels.side() } else { 0.0 });
        let thickest = THICKEST.min(THICKEST_IN_SIDES * area.size().x.min(area.size().y));
        let limit = self.ground + voxels.fold(thickest, f64::max);
        // Walls that are far from all the geometry stand on the ground.
        let share = area.size().x * area.size().y / (self.bounds.size().x * self.bounds.size().y);
        if all.max.z <= limit || (share < LEAST_SHARE && !matches!(self.source, Source::World { .. })) {
            return self.ground;
        }
        // The highest surface below the limit. Where voxels reach through that, as unknown space does, it is infinite.
        let mut tops = vec![self.ground; SAMPLES * SAMPLES];
        let mut raise = |under: Bounds, top: &dyn Fn(Point) -> Option<f64>| {
            for (index, point) in samples(area, under) {
                tops[index] = top(point).map_or(tops[index], |top| top.max(tops[index]));
            }
        };
        for (_, body) in bodies().filter(|&(base, _)| base <= limit) {
            if let (Form::Voxels(voxels), [0.0, 0.0, 0.0]) = (&body.form, body.turn) {
                for block in voxels.extents().filter(|block| block.min.z + body.centre.z <= limit) {
                    let [min, max] = [block.min, block.max].map(|corner| Position::of(corner) + body.centre);
                    raise(Bounds::new(min.ground(), max.ground()), &|_| {
                        Some(if max.z > limit { f64::INFINITY } else { max.z })
                    });
                }
                continue;
            }
            for triangle in
                body.triangles().into_iter().filter(|corners| corners.iter().any(|at| at.z <= limit))
            {
                let top = |point| height_over(triangle, point).filter(|&top| top <= limit);
                raise(Bounds::around(triangle.map(Position::ground)), &top);
            }
        }
        tops.retain(|top| top.is_finite());
        tops.sort_by(f64::total_cmp);
        tops.get(tops.len() / 2).copied().unwrap_or(self.ground)
    }
}

/// The samples of `area` that are in `part`, with their indices.
fn samples(area: Bounds, part: Bounds) -> impl Iterator<Item = (usize, Point)> {
    let step = area.size() * (SAMPLES as f64).recip();
    let range = |from: f64, to: f64, step: f64| {
        (from / step - 0.5).ceil() as usize..((to / step + 0.5).floor() as usize).min(SAMPLES)
    };
    let (from, to) = (part.min - area.min, part.max - area.min);
    let (columns, rows) = (range(from.x, to.x, step.x), range(from.y, to.y, step.y));
    rows.flat_map(move |row| {
        columns.clone().map(move |column| {
            (
                row * SAMPLES + column,
                area.min + Point::new(step.x * (column as f64 + 0.5), step.y * (row as f64 + 0.5)),
            )
        })
    })
}

/// The z of a triangle that faces up, where it is over or under `point`.
fn height_over([a, b, c]: [Position; 3], point: Point) -> Option<f64> {
    let weights =
        [[b, c], [c, a], [a, b]].map(|[from, to]| (from.ground() - point).cross(to.ground() - point));
    let sum: f64 = weights.iter().sum();
    (sum > 0.0 && weights.iter().all(|&weight| weight >= 0.0))
        .then(|| a.z + (weights[1] * (b.z - a.z) + weights[2] * (c.z - a.z)) / sum)
}
