//! An occupancy map is searched in outlines with few corners, but its own pixels decide what fits.

use super::query::RouteQuery;
use super::{Route, Router, TightPlace};
use crate::error::Result;

impl Router {
    /// The router of every corner of the pixels, if this one has simplified outlines. It is prepared when first needed.
    pub(super) fn of_pixels(&self) -> Result<Option<&Self>> {
        if self.pixels.get().is_none() {
            let (world, differs) = (&self.passages.world, |exact: &crate::Scene| {
                exact.obstacles != self.passages.world.obstacles
            });
            let exact = world.unsimplified().filter(differs).map(|exact| Self::new(&exact)).transpose()?;
            self.pixels.get_or_init(|| exact.map(Box::new));
        }
        Ok(self.pixels.get().and_then(Option::as_deref))
    }

    /// The one to measure with.
    pub(super) fn truest(&self) -> Result<&Self> {
        Ok(self.of_pixels()?.unwrap_or(self))
    }

    /// The answer among the pixels, if the outlines refuse the robot something.
    pub(super) fn answer_in_pixels(&self, query: &RouteQuery) -> Result<Option<Route>> {
        if !self.passages.world.has_pixels() {
            return Ok(None);
        }
        let stops = query.stops.iter().map(|stop| stop.at.at(0.0));
        let places: Vec<_> = [query.ends[0]].into_iter().chain(stops).chain([query.ends[1]]).collect();
        // The query itself has the better words for a number that is not valid.
        let connects =
            |&[from, to]: &[_; 2]| self.connects_here([from, to], query.settings.radius).unwrap_or(true);
        if places.array_windows().all(connects) {
            return Ok(None);
        }
        let Some(exact) = self.of_pixels()? else { return Ok(None) };
        let mut route = exact.answer(query)?;
        // A caller knows only this router's gates.
        if let Some(path) = &mut route.path {
            path.crossings = self.crossings(&path.points, query.settings.radius);
        }
        for TightPlace { gate, .. } in &mut route.tight {
            let Some(middle) = gate.map(|gate| exact.passages.gates()[gate].middle()) else { continue };
            let distances = self.passages.gates().iter().map(|own| own.middle().distance(middle)).enumerate();
            *gate = distances.min_by(|one, other| one.1.total_cmp(&other.1)).map(|(index, _)| index);
        }
        Ok(Some(route))
    }
}
