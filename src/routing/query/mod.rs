//! One query from its ends to its route, the same in every kind of space.

mod choice;
mod ends;
mod findings;
mod replan;
mod stage;

use self::choice::Choice;
pub(super) use self::choice::NEARLY;
use self::ends::End;
pub(super) use self::findings::Finding;
use self::findings::Which;
use self::stage::Stage;
use super::space::{Budget, Shut, Way};
use super::{Route, RouteOption, Router, TightPlace};
use crate::error::Result;
use crate::geometry::Position;
use crate::path::{self, Crossing, Path, Status};
use crate::scene::RouteSettings;

/// A path that keeps this share of the clearance that its gates and ends allow has no other tight place.
const AS_GOOD_AS: f64 = 0.985;

impl Router {
    pub(super) fn answer(
        &self,
        given: [Position; 2],
        settings: &RouteSettings,
        previous: Option<&Path>,
    ) -> Result<Route> {
        settings.validate()?;
        self.validate_position("start", given[0])?;
        self.validate_position("goal", given[1])?;
        let (mut route, mut findings) = (Route::unreachable(settings), Vec::new());
        let ends = self.ends(given, settings, &mut findings)?;
        let stage = Stage { router: self, ends: ends.each_ref(), settings, budget: &Budget::default() };
        let has_room = ends.iter().all(|end| self.fits(end, settings.radius));
        match has_room.then(|| stage.shortest(settings.radius, &Shut::default(), f64::INFINITY)).flatten() {
            Some(shortest) => stage.solve(shortest, previous, &mut route, &mut findings),
            None => findings = self.why_unreachable(&ends, &mut route),
        }
        route.notes = findings.iter().map(|finding| finding.words(&self.passages.world, settings)).collect();
        Ok(route)
    }

    fn why_unreachable(&self, ends: &[End; 2], route: &mut Route) -> Vec<Finding> {
        let radius = route.settings.radius;
        let bottleneck = self.bottleneck(ends.each_ref().map(End::place));
        route.largest_radius = bottleneck.map(|found| found.radius).filter(|&largest| largest < radius);
        let cramped =
            [Which::Start, Which::Goal].into_iter().zip(ends).find(|(_, end)| !self.fits(end, radius));
        let cramped = cramped.map(|(which, _)| which);
        let cause =
            route.largest_radius.map_or(Finding::CutOff, |largest| Finding::TooLarge { largest, cramped });
        [cause].into_iter().chain(self.space.about_unreachable(&route.settings)).collect()
    }
}

impl Stage<'_> {
    fn solve(
        &self,
        mut shortest: Way,
        previous: Option<&Path>,
        route: &mut Route,
        findings: &mut Vec<Finding>,
    ) {
        let (settings, least) = (self.settings, shortest.length);
        route.shortest = Some(least);
        if settings.options {
            let option = |(way, narrowest): (Way, _)| RouteOption {
                length: way.length,
                narrowest,
                points: self.with_legs(self.cruise(way.points)),
            };
            route.options = self.options().into_iter().map(option).collect();
        }
        let forbidden = self.narrower_than(settings.min_width);
        if settings.min_width > 0.0 {
            let Some(allowed) = self.shortest(settings.radius, &forbidden, f64::INFINITY) else {
                return findings.push(Finding::AllShut);
            };
            shortest = allowed;
        }
        let length = shortest.length;
        let best = self.choose(shortest, &forbidden);
        let kept = previous.and_then(|previous| self.keeping_to(&previous.points, &best, &forbidden, length));
        let choice = kept.unwrap_or(best);
        findings.extend(
            choice.tightest.map(|place| Finding::Tight { place, wider: self.wider_than(place.width, least) }),
        );
        findings.extend(self.budget.is_spent().then_some(Finding::CutShort));
        let (path, tight) = self.finished(choice);
        (route.status, route.shortest) = (Status::Solved, Some(least.min(path.length)));
        (route.path, route.tight) = (Some(path), tight);
    }

    fn with_legs(&self, cruise: Vec<Position>) -> Vec<Position> {
        let mut points: Vec<_> = self.ends[0]
            .leg
            .iter()
            .copied()
            .chain(cruise)
            .chain(self.ends[1].leg.iter().rev().copied())
            .collect();
        points.dedup();
        points.extend((points.len() == 1).then_some(points[0]));
        points
    }

    fn finished(&self, choice: Choice) -> (Path, Vec<TightPlace>) {
        let (router, wanted) = (self.router, self.settings.clearance());
        let at_ends = self.ends[0].rooms[0].min(self.ends[1].rooms[0]);
        let cruise = self.cruise(router.space.tidied(choice.points, self.settings));
        let above_ground =
            cruise.iter().map(|&point| router.above_ground(point)).fold(f64::INFINITY, f64::min);
        let (mut clearance, mut tightest) = (router.room_along([cruise[0]; 2], above_ground), [cruise[0]; 2]);
        match choice.clearance {
            Some(known) => clearance = known.min(at_ends),
            None => cruise.windows(2).map(|pair| [pair[0], pair[1]]).for_each(|along| {
                let room = router.room_along(along, clearance);
                if room < clearance {
                    (clearance, tightest) = (room, along);
                }
            }),
        }
        let points = self.with_legs(cruise);
        let crossings = router.crossings(&points, self.settings.radius);
        let gates =
            crossings.iter().filter(|crossing| crossing.width < 2.0 * wanted - router.tolerances.tie());
        let mut tight: Vec<_> = gates
            .map(|&Crossing { gate, width, at, .. }| TightPlace { gate: Some(gate), width, at })
            .collect();
        // In space the robot can also be squeezed where there is no gate, as between a roof and the ceiling.
        let allowed = tight.iter().fold(wanted.min(at_ends), |least, place| least.min(place.width / 2.0));
        if !router.space.is_exact() && clearance < AS_GOOD_AS * allowed.min(above_ground) {
            let near = choice.tightest.map_or(tightest[0].lerp(tightest[1], 0.5), |place| place.at);
            let at = path::position_at(&tightest, path::distance_to_nearest(&tightest, near));
            tight.push(TightPlace { gate: None, width: 2.0 * clearance, at });
        }
        (Path { length: path::length(&points), points, crossings, violations: 0, clearance }, tight)
    }
}
