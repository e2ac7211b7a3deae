//! Where the ends of a query are, when some have no height.

use super::Router;
use crate::finding::Finding;
use crate::geometry::Position;
use crate::scene::{RouteSettings, Stop};

impl Router {
    /// Where [`Router::try_route_from`] puts a start and a goal, for the questions that take positions.
    ///
    /// # Errors
    /// If a ground robot's end is not valid, or its start has no height and the only floor there may be a roof.
    pub fn place_ends(&self, ends: [Stop; 2], radius: f64) -> Result<[Position; 2], Finding> {
        let Some(floors) = self.passages().floors() else {
            return Ok(ends.map(|end| end.z.map_or_else(|| self.surface_at(end.at), |z| end.at.at(z))));
        };
        let (places, _) = floors.stand(&ends, &RouteSettings::new(radius))?;
        Ok([places[0], places[1]])
    }
}
