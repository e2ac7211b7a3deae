//! The parts of an occupancy map that are blocked only because nothing is known of them.

use std::sync::Arc;

use super::raster::Pose;
use crate::geometry::{Bounds, Point};

/// Their corners, for drawing them apart from walls. They are no part of a scene's value: neither saved nor compared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unseen(pub Arc<[[Point; 4]]>);

impl PartialEq for Unseen {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Pixels, as runs along their rows.
#[derive(Default)]
pub(super) struct PixelRuns(Vec<Bounds>);

impl PixelRuns {
    pub fn add(&mut self, x: usize, y: usize) {
        let (x, y) = (x as f64, y as f64);
        match self.0.last_mut().filter(|run| (run.max.x, run.min.y) == (x, y)) {
            Some(run) => run.max.x += 1.0,
            None => self.0.push(Bounds::new((x, y), (x + 1.0, y + 1.0))),
        }
    }

    pub fn placed(&self, pose: Pose) -> Unseen {
        let place = |corner: Point| pose.origin + (corner * pose.resolution).turned(pose.yaw);
        Unseen(self.0.iter().map(|run| run.corners().map(place)).collect())
    }
}
