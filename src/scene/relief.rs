//! The ground of a town on slopes: at any place, it is that of the nearest building.

use super::Obstacle;
use crate::geometry::box_tree::BoxTree;
use crate::geometry::{Point, Position};

/// How far apart the ground is looked up along a line, in metres. Buildings are larger than that.
const STEP: f64 = 1.0;

pub(crate) struct Relief {
    /// Those whose ground is known.
    buildings: Vec<Obstacle>,
    tree: BoxTree,
}

impl Relief {
    /// `None` if no obstacle has a ground of its own.
    pub fn new(obstacles: &[Obstacle]) -> Option<Self> {
        let buildings: Vec<_> =
            obstacles.iter().filter(|obstacle| obstacle.ground.is_some()).cloned().collect();
        (!buildings.is_empty())
            .then(|| Self { tree: BoxTree::new(buildings.iter().map(Obstacle::extent)), buildings })
    }

    pub fn highest(&self) -> f64 {
        self.buildings.iter().filter_map(|building| building.ground).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The z of the ground.
    pub fn at(&self, point: Point) -> f64 {
        let distance = |index: usize| match &self.buildings[index] {
            building if building.covers(point) => 0.0,
            building => building.distance_to_outline(point),
        };
        self.tree.nearest(point, distance).and_then(|index| self.buildings[index].ground).unwrap_or_default()
    }

    /// Places along a leg, from end to end, each with the highest ground within a step of it along the leg.
    pub fn along(&self, [from, to]: [Position; 2]) -> impl Iterator<Item = (Position, f64)> {
        let steps = (from.ground().distance(to.ground()) / STEP).ceil().max(1.0) as usize;
        let place =
            move |step: usize| if step == steps { to } else { from.lerp(to, step as f64 / steps as f64) };
        let grounds: Vec<_> = (0..=steps).map(|step| self.at(place(step).ground())).collect();
        (0..=steps).map(move |step| {
            (
                place(step),
                grounds[step.saturating_sub(1)].max(grounds[step]).max(grounds[steps.min(step + 1)]),
            )
        })
    }

    /// A leg's least height above the ground.
    pub fn height_of(&self, leg: [Position; 2]) -> f64 {
        self.along(leg).map(|(place, _)| place.z - self.at(place.ground())).fold(f64::INFINITY, f64::min)
    }
}
