//! Which path a route takes: the widest one that the allowed detour can pay for.
//!
//! A robot wants a clearance of its radius plus its margin. A constriction, which is a gate or a low gap under the
//! ceiling, is *tight* if it is narrower than twice that. A search can be told to treat some constrictions as walls, by
//! [`Closures`]. Unless a ball of the whole clearance fits at both ends and has a path within the detour, three steps
//! find the best that can be had:
//!
//! 1. Choose the gates: close the tight places from the narrowest up, while a path within the detour remains.
//! 2. Search again for the largest ball that fits through those, which centres the path in the tightest.
//! 3. Widen the path to the whole margin everywhere else.
//!
//! The detour limits the robot's own path in step 1. Steps 2 and 3 swing wider round corners, so the route may exceed
//! it.

use std::f64::consts::TAU;
use std::ops::Range;

use super::stage::Stage;
use crate::geometry::Position;
use crate::path;
use crate::path::Turn;
use crate::search::{Closures, FoundPath, NEARLY, NarrowPlace};

/// Once one tight place has proved unavoidable, another is avoided only for a path that is this many times as wide.
const WORTH_A_DETOUR: f64 = 1.1;
/// To tell the user of a wider path, the widest is looked for first, and then any that is this many times as wide.
const WORTH_A_NOTE: f64 = 1.01;
/// Step 1 stops after this many unavoidable places. A ragged corridor has hundreds, all on the only path through it.
const MOST_TIGHT_PLACES: usize = 12;
/// A larger ball's path may exceed the detour if it is at most this many times as long as the robot's, plus its wider
/// turns.
const SAME_PATH: f64 = 1.05;
/// The relative precision to which step 2 finds the largest radius.
const RADIUS_PRECISION: f64 = 0.015;

pub(super) struct ChosenPath {
    pub points: Vec<Position>,
    /// Empty if the path has been widened, which leaves only a polyline.
    pub arcs: Vec<Turn>,
    /// Their least distance to the obstacles and walls, if that is known.
    pub clearance: Option<f64>,
    /// The length of the path of step 1, which is what the detour limits.
    pub length: f64,
    /// The narrowest place, if that is tight.
    pub tightest: Option<NarrowPlace>,
}

impl From<FoundPath> for ChosenPath {
    fn from(path: FoundPath) -> Self {
        Self {
            points: path.points,
            arcs: path.arcs,
            clearance: path.clearance,
            length: path.length,
            tightest: None,
        }
    }
}

/// The result of step 1 or 2.
pub(super) struct Candidate {
    pub path: FoundPath,
    /// What a later step may not pass, if it is to keep the width that has been won.
    pub closed: Closures,
    tightest: Option<NarrowPlace>,
}

fn narrowest<'a>(places: impl IntoIterator<Item = &'a NarrowPlace>) -> Option<NarrowPlace> {
    places.into_iter().copied().min_by(|one, other| one.width.total_cmp(&other.width))
}

impl Stage<'_> {
    /// `forbidden` closes what `min_width` or a replan rules out, with no exceptions. `shortest` is the robot's shortest
    /// path that avoids it.
    pub fn choose(&self, shortest: FoundPath, forbidden: &Closures) -> ChosenPath {
        let (settings, tolerances) = (self.robot.settings, self.robot.space.tolerances);
        let has_margin = settings.clearance() > settings.radius;
        if !has_margin {
            return shortest.into();
        }
        let limit = (1.0 + settings.detour) * shortest.length;
        let [at_start, at_goal] = self.request(forbidden).ends.map(|end| self.robot.search.largest_at(end));
        let at_ends = at_start.min(at_goal);
        // A gate of exactly twice the wanted clearance is not tight, so this ball is just small enough to pass it.
        let full_radius = settings.radius.max(tolerances.just_under(settings.clearance()));
        if at_ends >= full_radius
            && let Some(path) = self.shortest(full_radius, forbidden, limit)
        {
            return path.into();
        }
        let widest = self.through_widest_gates(shortest, forbidden.clone(), limit);
        let (length, clearance) = (widest.path.length, self.clearance_of(&widest));
        let Candidate { path, closed, tightest } =
            self.for_largest_ball(widest, full_radius.min(NEARLY * at_ends), forbidden, limit);
        if path.radius >= full_radius {
            return ChosenPath { length, ..path.into() };
        }
        let points = self.robot.search.widened(&self.request(&closed), &path, clearance);
        ChosenPath { points, arcs: Vec::new(), clearance: None, length, tightest }
    }

    /// Step 1. `path` is the shortest that avoids what is `closed`, and `limit` is the greatest length allowed.
    pub fn through_widest_gates(&self, mut path: FoundPath, mut closed: Closures, limit: f64) -> Candidate {
        let (radius, tie) = (self.robot.settings.radius, self.robot.space.tolerances.tie());
        let (tight_up_to, mut passed) = (self.tight_up_to(), self.narrow_places(&path));
        // If the widest path of all is within the limit, one search does the work of many turns of the loop.
        let all_narrower = Closures { up_to: self.widest_useful() - tie, ..closed.clone() };
        if narrowest(&passed).is_some_and(|place| place.width < all_narrower.up_to)
            && let Some(wider) = self.shortest(radius, &all_narrower, limit)
        {
            (passed, path, closed) = (self.narrow_places(&wider), wider, all_narrower);
        }
        // `closed.except` lists the places that have proved unavoidable. Each turn avoids the narrowest of the others,
        // or adds it to that list.
        loop {
            let next = narrowest(passed.iter().filter(|place| !closed.except.contains(&place.constriction)));
            let may_go_on = closed.except.len() < MOST_TIGHT_PLACES && !self.budget.is_spent();
            let Some(next) = next.filter(|next| next.width <= tight_up_to && may_go_on) else {
                // Close all that is tight and narrower than `next`, the narrowest avoidable place on this path. That
                // leaves the path open, and keeps later steps from taking a narrower one.
                closed.up_to =
                    closed.up_to.max(next.map_or(tight_up_to, |next| tight_up_to.min(next.width - tie)));
                return Candidate { tightest: self.tightest_of(&passed), path, closed };
            };
            let up_to = match closed.except.is_empty() {
                true => next.width + tie,
                false => tight_up_to.min(WORTH_A_DETOUR * next.width),
            };
            let stricter = Closures { up_to, ..closed.clone() };
            // In 3D, rounding can let a path graze a gate that is closed already. The threshold then does not rise, and
            // without the filter the same path would be found for ever.
            match self.shortest(radius, &stricter, limit).filter(|_| up_to > closed.up_to) {
                Some(wider) => (passed, path, closed) = (self.narrow_places(&wider), wider, stricter),
                None => closed.except.push(next.constriction),
            }
        }
    }

    /// Step 2, for a radius of at most `most`.
    fn for_largest_ball(&self, widest: Candidate, most: f64, forbidden: &Closures, limit: f64) -> Candidate {
        let (path, clearance) = (&widest.path, self.clearance_of(&widest));
        // A ball that exactly filled the tightest gate would not pass it.
        let largest = most.min(if widest.tightest.is_some() { NEARLY * clearance } else { clearance });
        // A larger ball's path is longer by its wider turns, including up to half a circle at each end.
        let turning = path::turning(&path.points) + TAU;
        let same_path_limit =
            |radius: f64| limit.max(SAME_PATH * path.length + (radius - path.radius) * turning);
        // An approximate search may have missed a wider path in step 1, which a search for a larger ball then finds.
        // A gate that the robot overhangs can be narrower than it is, and no smaller ball will do.
        let wider = (1.0 + RADIUS_PRECISION) * clearance.max(path.radius);
        let may_have_missed = !path.is_proven && wider < most && !self.budget.is_spent();
        let found =
            if let Some(missed) = may_have_missed.then(|| self.shortest(wider, forbidden, limit)).flatten() {
                self.bisect_radius(missed.radius..most, forbidden, |_| limit).unwrap_or(missed)
            } else if largest <= self.robot.settings.radius {
                // There is no space for a larger ball.
                return widest;
            } else if let Some(path) = self.shortest(largest, &widest.closed, same_path_limit(largest)) {
                // The usual case: it fits through the same gates.
                return Candidate { path, ..widest };
            } else {
                // A gate between prisms ends at the lower roof, so a larger ball may cross one that the robot flew
                // over. It may also fail where there is no gate. Clearance then matters more than the gates of step 1,
                // so they are opened again.
                self.bisect_radius(path.radius..largest, forbidden, same_path_limit).unwrap_or(widest.path)
            };
        Candidate {
            tightest: self.tightest_of(&self.narrow_places(&found)),
            path: found,
            closed: forbidden.clone(),
        }
    }

    /// The path of the largest ball that has one within its `limit`. `None` if none was found above the start of
    /// `radii`.
    fn bisect_radius(
        &self,
        radii: Range<f64>,
        closed: &Closures,
        limit: impl Fn(f64) -> f64,
    ) -> Option<FoundPath> {
        let (mut found, mut fits, mut fails, mut radius) = (None, radii.start, radii.end, radii.end);
        loop {
            match self.shortest(radius, closed, limit(radius)) {
                Some(path) => (found, fits) = (Some(path), radius),
                None => fails = radius,
            }
            // The `max` ends the loop even if no radius above 0 fits.
            if fails - fits <= RADIUS_PRECISION * fails.max(RADIUS_PRECISION * radii.end)
                || self.budget.is_spent()
            {
                return found;
            }
            radius = fits.midpoint(fails);
        }
    }

    /// The length of a path that avoids places of this width, at any detour, and its narrowest width if that is tight
    /// too.
    pub fn wider_than(&self, width: f64) -> Option<(f64, Option<f64>)> {
        let (robot, tie) = (self.robot, self.robot.space.tolerances.tie());
        let mut widths =
            [self.widest_useful(), WORTH_A_NOTE * width].into_iter().filter(|&least| least > width + tie);
        let path = widths.find_map(|least| {
            self.shortest(robot.settings.radius, &robot.closing_below(least), f64::INFINITY)
        })?;
        Some((path.length, self.tightest_of(&self.narrow_places(&path)).map(|place| place.width)))
    }

    /// The greatest width that is tight.
    fn tight_up_to(&self) -> f64 {
        2.0 * self.robot.settings.clearance() - self.robot.space.tolerances.tie()
    }

    fn tightest_of(&self, places: &[NarrowPlace]) -> Option<NarrowPlace> {
        narrowest(places).filter(|place| place.width <= self.tight_up_to())
    }

    /// The clearance that a candidate's gates allow, up to what is wanted.
    fn clearance_of(&self, candidate: &Candidate) -> f64 {
        candidate.tightest.map_or(self.robot.settings.clearance(), |place| place.width / 2.0)
    }

    /// No path has a wider narrowest gate than this, or needs one.
    fn widest_useful(&self) -> f64 {
        let (ends, enough) = (self.ends.map(|end| end.at), 2.0 * self.robot.settings.clearance());
        self.budget
            .in_time(|| self.robot.search.widest_gate(ends, enough))
            .map_or(enough, |width| width.min(enough))
    }
}
