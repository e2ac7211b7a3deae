//! A world with its space and its search, and the questions that need no route.

use std::sync::Arc;

use crate::error::Result;
use crate::geometry::Position;
use crate::passages::Passages;
use crate::scene::RouteSettings;
use crate::search::{self, BallSearch};
use crate::space::Space;

/// Positions are in the scene's coordinates here, on slopes too.
pub(super) struct Prepared {
    pub passages: Arc<Passages>,
    pub space: Arc<Space>,
    pub search: Box<dyn BallSearch>,
}

impl Prepared {
    pub fn new(passages: Arc<Passages>) -> Self {
        // Now, so that the first query does not pay for it.
        passages.distances();
        let space = passages.space().clone();
        Self { search: search::for_space(&passages, &space), passages, space }
    }

    /// See [`Space::for_start`].
    pub fn for_start(&self, start: Position) -> Option<Self> {
        let (space, passages) = (Arc::new(self.space.for_start(start)?), self.passages.clone());
        Some(Self { search: search::for_space(&passages, &space), passages, space })
    }

    pub fn connects(&self, [start, goal]: [Position; 2], radius: f64) -> Result<bool> {
        let settings = RouteSettings::bare(radius);
        settings.validate()?;
        self.space.world.validate_position("start", start)?;
        self.space.world.validate_position("goal", goal)?;
        let ends = self.space.safe_end(start, &settings).zip(self.space.safe_end(goal, &settings));
        self.space
            .decided(|| ends.is_some_and(|(start, goal)| self.search.joins([start.at, goal.at], radius)))
    }

    /// Whether the robot gets from each place to the next, with the tolerance and the escapes that a route has.
    pub fn joins_all(&self, places: &[Position], settings: &RouteSettings) -> bool {
        let joins = |ends| self.search.joins(ends, settings.radius);
        self.space.ends(places, settings, &joins).is_ok_and(|ends| {
            ends.iter().all(|end| self.space.fits(end, settings.radius))
                && ends.array_windows().all(|[from, to]| joins([from.at, to.at]))
        })
    }

    pub fn largest_radius(&self, places: [Position; 2]) -> Result<Option<f64>> {
        let [start, goal] = places.map(|place| self.space.end(place, &RouteSettings::bare(0.0)));
        let Some(ends) = start.zip(goal).map(|(start, goal)| [start.at, goal.at]) else { return Ok(None) };
        let at_ends =
            |most: f64| places.into_iter().fold(most, |most, place| self.space.largest_at(place, most));
        Ok(self.space.decided(|| self.search.bottleneck(ends))?.map(|between| at_ends(between.radius)))
    }
}
