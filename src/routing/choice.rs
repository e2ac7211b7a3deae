//! Which way a route takes: the widest that the detour buys.

use super::way::{Passed, Query, Shut, Way};
use crate::geometry::Position;

/// The share of a tight place's clearance that the way through it is searched for. At the whole of it, the search
/// would have no room at all.
pub(super) const NEARLY: f64 = 0.995;
/// Past a tight place that must be taken, another way must be this much wider to be worth a search.
const WORTH_A_DETOUR: f64 = 1.1;
/// How many tight places are held against the detour. A ragged corridor has hundreds, all on the one way through it.
const MOST_TIGHT_PLACES: usize = 12;

pub(super) struct Choice {
    pub points: Vec<Position>,
    /// The way before it was widened.
    pub way: Way,
    /// Whether `points` are the way's own.
    pub is_taut: bool,
    /// The narrowest place, if that is tight.
    pub tightest: Option<Passed>,
}

fn narrowest<'a>(passed: impl IntoIterator<Item = &'a Passed>) -> Option<Passed> {
    passed.into_iter().copied().min_by(|one, other| one.width.total_cmp(&other.width))
}

impl Query<'_> {
    /// Widths that differ by less are equal.
    fn tie(&self) -> f64 {
        16.0 * self.router.navmesh.touching
    }

    /// Shuts what is narrower than `width`.
    pub fn narrower_than(&self, width: f64) -> Shut {
        Shut { up_to: width - self.tie(), spared: Vec::new() }
    }

    /// The width of the widest way, as far as that is known and wanted.
    pub fn widest_wanted(&self) -> f64 {
        self.router.widest(&self.ends[0], &self.ends[1]).min(2.0 * self.settings.clearance())
    }

    /// `shortest` is the robot's shortest way that keeps to the settings' `min_width`.
    pub fn choose(&self, shortest: Way) -> Choice {
        let (radius, ample) = (self.settings.radius, self.settings.clearance());
        let (limit, allowed) =
            ((1.0 + self.settings.detour) * shortest.length, self.narrower_than(self.settings.min_width));
        let taut = |mut way: Way| Choice {
            points: std::mem::take(&mut way.points),
            way,
            is_taut: true,
            tightest: None,
        };
        if ample <= radius {
            return taut(shortest);
        }
        let room = self.ends[0].room().min(self.ends[1].room());
        // A gate just as wide as the robot with its margin is not tight, so this robot must get through it.
        let roomy = radius.max(ample - 6.0 * self.router.navmesh.touching);
        if room >= roomy
            && let Some(way) = self.shortest(roomy, &allowed, limit)
        {
            return taut(way);
        }
        let (way, shut, tightest) = self.widest_within(shortest, allowed, limit);
        let clearance = tightest.map_or(ample, |tightest| tightest.width / 2.0);
        // The same way, or one as wide, for the largest robot that it takes. In space a squeeze between a roof and a
        // wall is no gate, so that robot may have to be smaller.
        let largest = roomy.min(NEARLY * room).min(tightest.map_or(ample, |_| NEARLY * clearance));
        let for_radius = |share: f64| {
            let larger = largest - (1.0 - share) * (largest - radius);
            let limit = 1.05 * way.length + std::f64::consts::TAU * larger * (way.bends.len() + 2) as f64;
            self.shortest(larger, &shut, limit)
        };
        let larger = [1.0, 0.7, 0.35].into_iter().filter(|_| largest > radius).find_map(for_radius);
        let way = larger.unwrap_or(way);
        if way.radius >= roomy {
            return taut(way);
        }
        Choice { points: self.widened(&way, &shut, clearance), way, is_taut: false, tightest }
    }

    /// Shuts the narrowest place for as long as a way within `limit` is left; then spares that place, and goes on to
    /// the next. Gives the way, what a way as wide may not pass, and its narrowest place if that is tight.
    fn widest_within(&self, mut way: Way, allowed: Shut, limit: f64) -> (Way, Shut, Option<Passed>) {
        let (radius, wanted) =
            (self.settings.radius, self.narrower_than(2.0 * self.settings.clearance()).up_to);
        let (mut passed, mut shut) = (self.passed(&way), allowed);
        let widest = self.narrower_than(self.widest_wanted());
        if narrowest(&passed).is_some_and(|place| place.width < widest.up_to)
            && let Some(wider) = self.shortest(radius, &widest, limit)
        {
            (passed, way, shut) = (self.passed(&wider), wider, widest);
        }
        loop {
            let next = narrowest(passed.iter().filter(|place| !shut.spared.contains(&place.narrows)));
            let Some(next) = next.filter(|next| {
                next.width <= wanted && shut.spared.len() < MOST_TIGHT_PLACES && !self.is_spent()
            }) else {
                shut.up_to = shut.up_to.max(next.map_or(wanted, |next| wanted.min(next.width - self.tie())));
                return (way, shut, narrowest(&passed).filter(|place| place.width <= wanted));
            };
            let up_to = if shut.spared.is_empty() {
                next.width + self.tie()
            } else {
                wanted.min(WORTH_A_DETOUR * next.width)
            };
            let wider = Shut { up_to, spared: shut.spared.clone() };
            // In space, rounding can leave a way over what was shut; that is no progress.
            match self.shortest(radius, &wider, limit).filter(|_| up_to > shut.up_to) {
                Some(found) => (passed, way, shut) = (self.passed(&found), found, wider),
                None => shut.spared.push(next.narrows),
            }
        }
    }

    /// Every way that no other beats in both length and narrowest place, each with that place's width.
    pub fn options(&self) -> Vec<(Way, Option<f64>)> {
        let (mut options, mut shut) = (Vec::<(Way, _)>::new(), Shut::default());
        while let Some(way) = self.shortest(self.settings.radius, &shut, f64::INFINITY) {
            let width = narrowest(&self.passed(&way)).map(|place| place.width);
            if width.is_some_and(|width| width <= shut.up_to) {
                break;
            }
            options.retain(|(narrower, _)| narrower.length < way.length - self.router.navmesh.stand_off);
            options.push((way, width));
            let Some(width) = width else { break };
            shut.up_to = width + self.tie();
        }
        options
    }
}
