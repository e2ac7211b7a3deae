//! A disc on floors. It is the search in the plane, told which floor each end is on.

use std::sync::Arc;

use super::ground::Ground;
use super::widening::{Trail, Widening};
use super::{BallSearch, Bottleneck, FoundPath, SearchRequest};
use crate::floors::Floors;
use crate::geometry::{Point, Position};

pub(crate) struct OnFloors {
    floors: Arc<Floors>,
    ground: Ground,
}

impl OnFloors {
    pub fn new(floors: Arc<Floors>) -> Self {
        Self { ground: Ground::new(&floors.navmesh, &floors.cells), floors }
    }

    /// A path from above, as corners on the floors. It begins on the same floor as `start`.
    fn lifted(&self, start: Position, corners: &[Point]) -> Option<Vec<Position>> {
        Some(self.floors.lifted(self.floors.spot(corners[0].at(start.z))?, corners[1..].iter().copied()))
    }
}

impl BallSearch for OnFloors {
    fn has_gate_at_every_constriction(&self) -> bool {
        true
    }

    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck> {
        self.ground.bottleneck_between(&ends.map(|end| self.floors.sites(end)))
    }

    fn widest_gate(&self, ends: [Position; 2], _: f64) -> f64 {
        self.bottleneck(ends).map_or(0.0, Bottleneck::width)
    }

    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        let sites = request.ends.map(|end| self.floors.sites(end.at));
        let found = self.ground.shortest_between(request, &sites, radius, limit)?;
        let corners: Vec<_> = found.points.iter().map(|point| point.ground()).collect();
        Some(FoundPath { points: self.lifted(request.ends[0].at, &corners)?, ..found })
    }

    fn widened(&self, request: &SearchRequest, path: &FoundPath, tightest: f64) -> Vec<Position> {
        let (navmesh, corners) =
            (&self.floors.navmesh, Vec::from_iter(path.points.iter().map(|point| point.ground())));
        let widened = || {
            let trail = Trail::new(navmesh, &corners, self.floors.spot(path.points[0])?.triangle)?;
            let widening = Widening { trail: Some(&trail), ..Widening::of(navmesh, request, path, tightest) };
            self.lifted(path.points[0], &widening.widen(&corners))
        };
        widened().unwrap_or_else(|| path.points.clone())
    }
}
