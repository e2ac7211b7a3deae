//! An occupancy map is searched in simplified outlines, which are quick but slightly larger than its pixels. Where the
//! outlines would stop a robot, the pixels decide.

use std::sync::{Arc, OnceLock};

use super::Route;
use super::prepared::Prepared;
use super::query::{self, RouteQuery};
use crate::error::Result;
use crate::finding::{Finding, FindingCode};
use crate::gate::TightPlace;
use crate::passages::Passages;
use crate::scene::{Detection, Scene};

/// The world with every corner of its pixels. It is prepared when first needed.
#[derive(Default)]
pub(super) struct Pixels(OnceLock<Option<Prepared>>);

impl Pixels {
    /// `None` unless `outlines` has simplified obstacles.
    pub fn behind(&self, outlines: &Prepared) -> Result<Option<&Prepared>> {
        if self.0.get().is_none() {
            let world = &outlines.passages.world;
            let exact = world.with_pixels().filter(|exact| exact.obstacles != world.obstacles);
            let passages =
                exact.map(|exact: Scene| Passages::new(&exact, Detection::default())).transpose()?;
            self.0.get_or_init(|| passages.map(Arc::new).map(Prepared::new));
        }
        Ok(self.0.get().and_then(Option::as_ref))
    }

    /// The answer among the pixels, if the outlines keep the robot from one of the query's places.
    pub fn answer(&self, outlines: &Prepared, query: &RouteQuery) -> Result<Option<Route>, Finding> {
        if !outlines.passages.world.has_pixels() {
            return Ok(None);
        }
        let (radius, stops) = (query.settings.radius, query.stops.iter().map(|stop| stop.at.at(0.0)));
        let places: Vec<_> = [query.ends[0]].into_iter().chain(stops).chain([query.ends[1]]).collect();
        // Only a search tells whether a vehicle gets through.
        let among_outlines = query.vehicle.map(|_| query::answer(outlines, query));
        let is_served = match &among_outlines {
            Some(Ok(route)) => {
                route.keeps_radius
                    && route.findings.iter().all(|finding| finding.code != FindingCode::EndMoved)
                    || route.findings[0].code == FindingCode::OutOfTime
            }
            Some(Err(refusal)) => refusal.code != FindingCode::EndInSolid,
            // An invalid number is left for the query to report, since it knows which stop has it.
            None => places.array_windows().all(|&ends| outlines.connects(ends, radius).unwrap_or(true)),
        };
        let exact = if is_served { None } else { self.behind(outlines)? };
        let Some(exact) = exact else { return among_outlines.transpose() };
        let mut route = query::answer(exact, query)?;
        // The caller knows only the gates of the outlines.
        if let Some(path) = &mut route.path {
            path.crossings = outlines.space.free.crossings(&path.points, radius);
        }
        for TightPlace { gate, .. } in &mut route.tight {
            let Some(middle) = gate.map(|gate| exact.passages.gates()[gate].middle()) else { continue };
            let distances =
                outlines.passages.gates().iter().map(|own| own.middle().distance(middle)).enumerate();
            *gate = distances.min_by(|one, other| one.1.total_cmp(&other.1)).map(|(index, _)| index);
        }
        Ok(Some(route))
    }
}
