//! A ball in full 3D.

use std::f64::consts::PI;
use std::sync::Arc;

use super::{BallSearch, Bottleneck, Closures, FoundPath, SLANT, SearchEnd, SearchRequest, TightPlace};
use crate::geometry::Position;
use crate::path;
use crate::scene::RouteSettings;
use crate::volume::{Passable, Volume};

/// The most that a route turns at one corner.
pub(crate) const SHARPEST_TURN: f64 = 10.0 * PI / 180.0;

/// How many balls are searched to tell whether a place is inside an enclosure.
const BALLS_FOR_A_NOTE: usize = 300;

pub(crate) struct InVolume(pub Arc<Volume>);

impl InVolume {
    fn with_passable<T>(&self, closed: &Closures, with: impl FnOnce(Passable) -> T) -> T {
        let is_open = |gate: u32| !closed.has_gate(gate as usize, self.0.gate(gate).width);
        let widest_closed = if closed.corridor.is_some() { f64::INFINITY } else { closed.up_to };
        with(Passable { is_open: &is_open, widest_closed })
    }
}

impl BallSearch for InVolume {
    fn bottleneck(&self, ends: [Position; 2]) -> Option<Bottleneck> {
        self.bottleneck_below(ends, f64::INFINITY)
    }

    fn bottleneck_below(&self, ends: [Position; 2], enough: f64) -> Option<Bottleneck> {
        let narrowest = self.0.narrowest(ends, enough)?;
        let gate = narrowest.gate.map(|gate| (gate as usize, self.0.gate(gate)));
        let place = match gate {
            Some((index, gate)) => TightPlace { gate: Some(index), width: gate.width, at: gate.centre(0.0) },
            None => TightPlace { gate: None, width: 2.0 * narrowest.radius, at: narrowest.at },
        };
        Some(Bottleneck { radius: narrowest.radius, place: narrowest.radius.is_finite().then_some(place) })
    }

    fn joins(&self, ends: [Position; 2], radius: f64) -> bool {
        self.0.joins(ends, radius)
    }

    fn seems_to_join(&self, ends: [Position; 2]) -> bool {
        self.0.seems_to_join(ends, 0.0, BALLS_FOR_A_NOTE)
    }

    fn prepare_for(&self, radius: f64) {
        self.0.prepare_for(radius);
    }

    /// Here the ground is a solid like any other.
    fn largest_at(&self, end: SearchEnd) -> f64 {
        end.clearance.min(end.at.z - self.0.solids.ground)
    }

    fn widest_gate(&self, ends: [Position; 2], enough: f64) -> f64 {
        let gate = self.0.seeming_narrowest(ends, enough / 2.0).and_then(|narrowest| narrowest.gate);
        gate.map_or(f64::INFINITY, |gate| self.0.gate(gate).width)
    }

    fn shortest(&self, request: &SearchRequest, radius: f64, limit: f64) -> Option<FoundPath> {
        request.search_symmetrically(|request| {
            let (ends, closed, mut steps) = (request.ends.map(|end| end.at), request.closed, 0);
            let mut search =
                || self.with_passable(closed, |open| self.0.shortest(ends, radius, open, limit, &mut steps));
            // The search that says whether there is a route at all is worth a proof, which may find one.
            let is_unbounded = limit.is_infinite() && closed.is_by_width();
            let decides = is_unbounded && closed.up_to <= 0.0;
            let mut found = search().or_else(|| (decides && self.0.joins(ends, radius)).then(search)?);
            // So is the one that says whether there is a route of the least width.
            let is_at_least_width = 0.0 < closed.up_to && closed.up_to <= request.settings.min_width;
            if found.is_none() && is_unbounded && is_at_least_width {
                found = self.with_passable(closed, |open| self.0.proven_wide(ends, radius, open, &mut steps));
            }
            request.budget.spend(steps);
            found.map(|points| FoundPath::approximate(radius, path::length(&points), points))
        })
    }

    fn widened(&self, request: &SearchRequest, path: &FoundPath, _: f64) -> Vec<Position> {
        let radii = [request.settings.radius, request.settings.clearance()];
        request.widen_symmetrically(path, |_, path| {
            self.with_passable(request.closed, |open| self.0.widened(&path.points, radii, SLANT, open))
        })
    }

    fn smoothed(&self, points: Vec<Position>, settings: &RouteSettings, closed: &Closures) -> Vec<Position> {
        if settings.clearance() > 0.0 {
            self.with_passable(closed, |open| {
                self.0.rounded(&points, settings.clearance(), SHARPEST_TURN, open)
            })
        } else {
            points
        }
    }
}
