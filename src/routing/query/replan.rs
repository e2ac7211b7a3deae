//! Keeping to an earlier route, so that a robot which replans as it moves does not swing between two that are about as
//! good. Two routes count as the same if they cross the same gates.

use super::choice::ChosenPath;
use super::stage::Stage;
use crate::geometry::Position;
use crate::path;
use crate::search::Closures;

/// The previous path is kept unless it is this much longer than the best, or its tight place this much narrower.
const CLEARLY_WORSE: f64 = 1.15;
/// Hysteresis on the detour's limit: the previous path may pass it by this factor, and a new one must be under it by as
/// much.
const CLEARLY_PAST: f64 = 1.05;

impl Stage<'_> {
    /// The route through the gates of `previous`, unless `best` is that or is clearly better. `shortest` is the length
    /// that the detour is a share of.
    pub fn keeping_to(
        &self,
        previous: &[Position],
        best: &ChosenPath,
        forbidden: &Closures,
        shortest: f64,
    ) -> Option<ChosenPath> {
        let (radius, corridor) = (self.robot.settings.radius, self.corridor_of(previous));
        let gates = self.robot.space.free.crossings(&best.points, radius);
        if gates.iter().all(|crossing| corridor.binary_search(&crossing.gate).is_ok()) {
            return None;
        }
        let (closed, limit) = (
            Closures { corridor: Some(corridor), ..forbidden.clone() },
            (1.0 + self.robot.settings.detour) * shortest,
        );
        let path = self.shortest(radius, &closed, (CLEARLY_WORSE * best.length).max(CLEARLY_PAST * limit))?;
        let (length, kept) = (path.length, self.choose(path, &closed));
        let width = |chosen: &ChosenPath| {
            chosen.tightest.map_or(2.0 * self.robot.settings.clearance(), |place| place.width)
        };
        let is_too_long = length > CLEARLY_WORSE * best.length && width(&kept) <= width(best);
        let is_too_tight =
            CLEARLY_WORSE * width(&kept) < width(best) && best.length <= length.max(limit / CLEARLY_PAST);
        (!is_too_long && !is_too_tight).then_some(kept)
    }

    /// The gates on a path, and on the straight move to it from each end, in ascending order.
    fn corridor_of(&self, previous: &[Position]) -> Vec<usize> {
        let links = self.ends.map(|end| {
            vec![end.at, path::position_at(previous, path::distance_to_nearest(previous, end.at))]
        });
        // A gate that a path only begins or ends on is not crossed, but must stay open. Short moves across each end
        // find it.
        let step = 2.0 * self.robot.space.tolerances.stepped();
        let steps = [Position::new(step, 0.0, 0.0), Position::new(0.0, step, 0.0)];
        let across: Vec<_> =
            links.iter().flatten().flat_map(|&at| steps.map(|step| [at - step, at + step])).collect();
        let across = across.iter().map(<[Position; 2]>::as_slice);
        let paths = links.iter().map(Vec::as_slice).chain(across).chain([previous]);
        let crossings =
            paths.flat_map(|points| self.robot.space.free.crossings(points, self.robot.settings.radius));
        let mut gates: Vec<_> = crossings.map(|crossing| crossing.gate).collect();
        gates.sort_unstable();
        gates
    }
}
