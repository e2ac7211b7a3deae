//! A start and a goal in the space that one run may use.

use smallvec::smallvec;

use super::objective::rank::{Narrowest, Packed, Rank};
use super::robot_space::{Effort, PlannerSpace, RobotSpace, in_space};
use crate::error::{Result, ensure, invalid};
use crate::geometry::Position;
use crate::geometry::tolerances::Tolerances;
use crate::passages::Passages;
use crate::path;
use crate::scene::RouteSettings;
use crate::space::{Site, TakeOff, Which};

/// The relative precision to which the largest radius is found.
const RADIUS_PRECISION: f64 = 1e-4;

#[derive(Clone)]
pub(super) struct PlanQuery {
    pub free: RobotSpace,
    /// The take-off and the landing, each from its place on a surface. Planning is between their tops.
    take_offs: [TakeOff; 2],
    pub start: Position,
    pub goal: Position,
    /// The sites that stand for the start; none if the robot does not fit there.
    pub starts: Vec<Site>,
    pub goals: Vec<Site>,
}

impl PlanQuery {
    /// A query for a robot of this radius. `space` may be for any.
    pub fn new(space: &RobotSpace, radius: f64, places: [Position; 2]) -> Result<Self> {
        let take_offs = take_offs(&space.passages, radius, places)?;
        Ok(Self::in_space(space.with_radius(radius, &take_offs.each_ref().map(top))?, take_offs))
    }

    pub fn in_space(free: RobotSpace, take_offs: [TakeOff; 2]) -> Self {
        let [start, goal] = take_offs.each_ref().map(top);
        let is_in_band = |end: &Position| end.z >= free.passages.world.planning_band().0;
        let [starts, goals] =
            [start, goal].map(|end| if is_in_band(&end) { free.snapped_ends(end) } else { Vec::new() });
        Self { free, take_offs, start, goal, starts, goals }
    }

    /// The start and goal as they were given.
    pub fn places(&self) -> [Position; 2] {
        self.take_offs.each_ref().map(|take_off| take_off[0])
    }

    /// The query between the same tops of the take-off and landing, for another robot.
    pub fn with_radius(&self, radius: f64) -> Result<Self> {
        Ok(Self::in_space(self.free.with_radius(radius, &[self.start, self.goal])?, self.take_offs.clone()))
    }

    /// The largest radius that fits at both of those tops.
    pub fn clearance_at_ends(&self) -> f64 {
        let distances = self.free.passages.distances();
        distances.at(self.start).min(distances.at(self.goal))
    }

    /// See [`PlannerSpace::best_widths`].
    pub fn best_widths<L: Narrowest>(&self, rank: &Rank<L>) -> Result<Option<L>> {
        in_space!(self.free, space => space.best_widths(self, rank))
    }

    /// See [`PlannerSpace::solve`].
    pub fn solve<L: Narrowest>(&self, rank: &Rank<L>, effort: Effort) -> Result<Option<(L, Vec<Site>)>> {
        in_space!(self.free, space => space.solve(self, rank, effort))
    }

    /// For a point's query, that of the largest robot which has a path with no more than `violations`. `widest` ranks by
    /// violations and the narrowest width, `most` bounds the radius, and `for_radius` makes a robot's query.
    pub fn largest(
        self,
        (widest, violations): (&Rank<Packed>, usize),
        most: f64,
        for_radius: impl Fn(f64) -> Result<Self>,
    ) -> Result<Self> {
        let tolerances = Tolerances::of(self.free.passages.world.bounds);
        let narrowest = self.best_widths(widest)?.filter(|best| best.violations() == violations);
        let narrowest = narrowest.and_then(|best| widest.widths(&best).next()).unwrap_or(f64::INFINITY);
        // Where every constriction is a gate, the first try fits. Otherwise this is the upper bound of a bisection.
        let mut too_large = most.min(narrowest / 2.0);
        let (mut best, mut radius) = (self, too_large - tolerances.both_stepped());
        while radius > tolerances.stand_off {
            let query = for_radius(radius)?;
            match query.best_widths(widest)?.is_some_and(|best| best.violations() <= violations) {
                true => best = query,
                false => too_large = radius,
            }
            let precision =
                (RADIUS_PRECISION * too_large).max(tolerances.both_stepped() + tolerances.stand_off);
            if too_large - best.free.radius() <= precision {
                break;
            }
            radius = best.free.radius().midpoint(too_large);
        }
        Ok(best)
    }

    /// The whole path that has this cruise: its part between the tops of the take-off and the landing. A robot that is
    /// at its goal does not take off.
    pub fn whole(&self, cruise: &[Position]) -> Vec<Position> {
        if self.places()[0] == self.places()[1] {
            return self.places().into();
        }
        let [up, down] = self.take_offs.each_ref().map(|take_off| &take_off[..take_off.len() - 1]);
        self.free
            .passages
            .space()
            .free
            .laid(up.iter().chain(cruise).chain(down.iter().rev()).copied().collect())
    }

    /// The inverse of [`PlanQuery::whole`].
    pub fn cruise_of(&self, whole: &[Position]) -> Vec<Position> {
        if self.places()[0] == self.places()[1] {
            return vec![self.start, self.goal];
        }
        whole[self.take_offs[0].len() - 1..=whole.len() - self.take_offs[1].len()].into()
    }

    /// The first end at which the robot does not fit, or from which it cannot take off.
    pub fn blocked_end(&self) -> Option<Which> {
        let ends = [(Which::Start, &self.starts), (Which::Goal, &self.goals)];
        ends.into_iter().find(|(_, sites)| sites.is_empty()).map(|(which, _)| which)
    }

    /// The clearance of the whole path that has this cruise. The surfaces that it takes off from and lands on do not
    /// count.
    pub fn clearance_with(&self, cruise: &[Position]) -> f64 {
        let passages = &self.free.passages;
        let take_offs = self.take_offs.iter().filter(|take_off| take_off.len() > 1);
        take_offs.fold(passages.distances().of_path(cruise), |least, take_off| {
            passages.space().take_off_clearance(take_off, least)
        })
    }

    /// The cruise through these sites. The first and last stand for the ends, and are dropped if the path can do
    /// without.
    pub fn cruise(&self, sites: &[Site]) -> Vec<Position> {
        let positions = sites.iter().map(|site| site.position);
        let mut points: Vec<_> = [self.start].into_iter().chain(positions).chain([self.goal]).collect();
        points.dedup();
        if self.start == self.goal {
            return vec![self.start, self.goal];
        }
        for (end, snapped) in [(self.start, sites[0]), (self.goal, sites[sites.len() - 1])] {
            if snapped.position != end && points.len() > 2 && self.may_skip(&points, snapped) {
                points.remove(1);
            }
            points.reverse();
        }
        points
    }

    /// Whether the path is as good without `snapped`, its second point.
    fn may_skip(&self, points: &[Position], snapped: Site) -> bool {
        let (free, end, next) = (&self.free, points[0], points[2]);
        let from = path::just_off(end, next, free.stand_off());
        let to = if points.len() == 3 { path::just_off(next, end, free.stand_off()) } else { next };
        let crossed_from = |site: Site| {
            let mut crossed = Vec::new();
            free.move_to(site, to, &mut crossed).map(|_| crossed)
        };
        let least = free.radius().max(free.passages.world.bounds.touching());
        points[1] == snapped.position
            && free
                .site(from)
                .and_then(crossed_from)
                .is_some_and(|gates| Some(gates) == crossed_from(snapped))
            && free.passages.distances().along(from, to) >= least
    }
}

fn top(take_off: &TakeOff) -> Position {
    take_off[take_off.len() - 1]
}

/// A route's take-off from each place that needs one, because it is under the altitude band or too near the surface
/// below. If the robot does not fit along that, the place is left as it is, and the query has no sites there.
pub(super) fn take_offs(passages: &Passages, radius: f64, places: [Position; 2]) -> Result<[TakeOff; 2]> {
    let (world, space) = (&passages.world, passages.space());
    // A clearance of 0 would not tell touching the solid from going through it, so a point takes off as a tiny ball.
    let robot = &RouteSettings::new(radius.max(space.tolerances.both_stepped()));
    ensure!(
        space.relief.is_none(),
        "a plan takes the ground as flat, and this town is on slopes; use a route, or leave out `ground_property`"
    );
    let take_off = |which: Which, place: Position| -> Result<TakeOff> {
        let place = passages.floors().map_or(place, |floors| floors.nearest_to(place));
        world.validate_end(&which.to_string(), place)?;
        let misplaced = || invalid!("{}; move it to free space", space.misplaced(which, place));
        let end = space.end(place, robot).ok_or_else(misplaced)?;
        let is_needed = place.z < world.planning_band().0
            || passages.distances().at(place) < radius - space.tolerances.stand_off;
        Ok(if is_needed && space.is_safe(&end, robot.radius) { end.take_off } else { smallvec![place] })
    };
    Ok([take_off(Which::Start, places[0])?, take_off(Which::Goal, places[1])?])
}
