//! Which way a route takes: the widest that the detour buys.

use std::f64::consts::TAU;

use super::findings::Wider;
use super::stage::Stage;
use crate::geometry::Position;
use crate::path;
use crate::search::{Closures, FoundPath, NarrowPlace};

/// The share of a tight place's clearance that the way through it is searched for. At the whole of it, the search
/// would have no room at all.
pub(crate) const NEARLY: f64 = 0.995;
/// Past a tight place that must be taken, another way must be this much wider to be worth a search.
const WORTH_A_DETOUR: f64 = 1.1;
/// Another way must be this much wider to be worth a note.
const WORTH_A_NOTE: f64 = 1.01;
/// How many tight places are held against the detour. A ragged corridor has hundreds, all on the one way through it.
const MOST_TIGHT_PLACES: usize = 12;
/// A larger robot's way counts as the same if it is at most this much longer, beside its wider turns.
const SAME_WAY: f64 = 1.05;
/// A radius that is within this share of the largest is as good.
const AS_LARGE: f64 = 0.015;

pub(super) struct ChosenPath {
    pub points: Vec<Position>,
    /// Their least distance to the obstacles and walls, if that is known.
    pub clearance: Option<f64>,
    /// The length that was held against the detour.
    pub length: f64,
    /// The narrowest place, if that is tight.
    pub tightest: Option<NarrowPlace>,
}

impl ChosenPath {
    fn taut(way: FoundPath) -> Self {
        Self { points: way.points, clearance: way.clearance, length: way.length, tightest: None }
    }
}

pub(super) fn narrowest<'a>(passed: impl IntoIterator<Item = &'a NarrowPlace>) -> Option<NarrowPlace> {
    passed.into_iter().copied().min_by(|one, other| one.width.total_cmp(&other.width))
}

impl Stage<'_> {
    /// Shuts what is narrower than `width`.
    pub fn narrower_than(&self, width: f64) -> Closures {
        Closures { up_to: width - self.router.tolerances.tie(), ..Closures::default() }
    }

    /// The width of the widest way, as far as that is known and wanted.
    fn widest_wanted(&self) -> f64 {
        self.router.space.widest_gate(self.ends.map(|end| end.at)).min(2.0 * self.settings.clearance())
    }

    /// `shortest` is the robot's shortest way past what is `forbidden`.
    pub fn choose(&self, shortest: FoundPath, forbidden: &Closures) -> ChosenPath {
        let (radius, wanted) = (self.settings.radius, self.settings.clearance());
        if wanted <= radius {
            return ChosenPath::taut(shortest);
        }
        let limit = (1.0 + self.settings.detour) * shortest.length;
        let room = self.ends[0].rooms[1].min(self.ends[1].rooms[1]);
        // A gate just as wide as the robot with its margin is not tight, so this robot must get through it.
        let roomy = radius.max(self.router.tolerances.just_under(wanted));
        if room >= roomy
            && let Some(way) = self.shortest(roomy, forbidden, limit)
        {
            return ChosenPath::taut(way);
        }
        let (way, shut, mut tightest) = self.widest_within(shortest, forbidden.clone(), limit);
        let (length, clearance) = (way.length, tightest.map_or(wanted, |tightest| tightest.width / 2.0));
        let most = roomy.min(NEARLY * room);
        let largest = most.min(tightest.map_or(wanted, |_| NEARLY * clearance));
        // In space a larger robot may have to cross a gate that the small one flew over, meet a squeeze that is no gate,
        // or find a way that the small one missed. Its room matters more than the gates that it counts.
        let mut by_room = |larger: FoundPath| {
            let is_tight = |place: &NarrowPlace| place.width <= self.narrower_than(2.0 * wanted).up_to;
            tightest = narrowest(&self.passed(&larger)).filter(is_tight);
            (larger, forbidden.clone())
        };
        let same = |way: &FoundPath, shut: &Closures, radius| self.for_radius(way, shut, radius, limit);
        let (way, shut) = if let Some(roomier) = self.roomier_than(clearance, most, forbidden, limit) {
            by_room(
                self.for_largest_radius(roomier, most, |_, radius| self.shortest(radius, forbidden, limit)),
            )
        } else {
            match (largest > radius).then(|| same(&way, &shut, largest)) {
                None => (way, shut),
                Some(Some(larger)) => (larger, shut),
                Some(None) => {
                    by_room(self.for_largest_radius(way, largest, |way, radius| same(way, forbidden, radius)))
                }
            }
        };
        if way.radius >= roomy {
            return ChosenPath { length, ..ChosenPath::taut(way) };
        }
        ChosenPath { points: self.widened(way, &shut, clearance), clearance: None, length, tightest }
    }

    /// A way within `limit` that keeps clearly more than `clearance`, up to `most`. A smaller margin would take it. The
    /// exact search never misses one.
    fn roomier_than(&self, clearance: f64, most: f64, forbidden: &Closures, limit: f64) -> Option<FoundPath> {
        let radius = (1.0 + AS_LARGE) * clearance;
        let may_be_missed = !self.router.space.is_exact() && radius < most && !self.budget.is_spent();
        may_be_missed.then(|| self.shortest(radius, forbidden, limit))?
    }

    /// The same way for a larger robot, or one as wide that is within the detour's `limit`.
    fn for_radius(&self, way: &FoundPath, shut: &Closures, radius: f64, limit: f64) -> Option<FoundPath> {
        // It may also have to turn away from what is near each end.
        let turns = (radius - way.radius) * (path::turning(&way.points) + TAU);
        self.shortest(radius, shut, limit.max(SAME_WAY * way.length + turns))
    }

    /// What `search` gives in place of `way` for the largest robot that it takes, up to `largest`.
    fn for_largest_radius(
        &self,
        way: FoundPath,
        largest: f64,
        search: impl Fn(&FoundPath, f64) -> Option<FoundPath>,
    ) -> FoundPath {
        let (mut found, mut fits, mut fails, mut radius) = (None, way.radius, largest, largest);
        loop {
            match search(&way, radius) {
                Some(larger) => (found, fits) = (Some(larger), radius),
                None => fails = radius,
            }
            if fails - fits <= AS_LARGE * fails.max(AS_LARGE * largest) || self.budget.is_spent() {
                return found.unwrap_or(way);
            }
            radius = fits.midpoint(fails);
        }
    }

    /// Shuts the narrowest place for as long as a way within `limit` is left; then leaves that place open, and goes on
    /// to the next. Gives the way, what a way as wide may not pass, and its narrowest place if that is tight.
    fn widest_within(
        &self,
        mut way: FoundPath,
        mut shut: Closures,
        limit: f64,
    ) -> (FoundPath, Closures, Option<NarrowPlace>) {
        let (radius, tie) = (self.settings.radius, self.router.tolerances.tie());
        let (wanted, mut passed) = (2.0 * self.settings.clearance() - tie, self.passed(&way));
        let widest = Closures { up_to: self.widest_wanted() - tie, ..shut.clone() };
        if narrowest(&passed).is_some_and(|place| place.width < widest.up_to)
            && let Some(wider) = self.shortest(radius, &widest, limit)
        {
            (passed, way, shut) = (self.passed(&wider), wider, widest);
        }
        loop {
            let next = narrowest(passed.iter().filter(|place| !shut.except.contains(&place.narrows)));
            let Some(next) = next.filter(|next| {
                next.width <= wanted && shut.except.len() < MOST_TIGHT_PLACES && !self.budget.is_spent()
            }) else {
                shut.up_to = shut.up_to.max(next.map_or(wanted, |next| wanted.min(next.width - tie)));
                return (way, shut, narrowest(&passed).filter(|place| place.width <= wanted));
            };
            let up_to = if shut.except.is_empty() {
                next.width + tie
            } else {
                wanted.min(WORTH_A_DETOUR * next.width)
            };
            let wider = Closures { up_to, ..shut.clone() };
            // In space, rounding can leave a way over what was shut; that is no progress.
            match self.shortest(radius, &wider, limit).filter(|_| up_to > shut.up_to) {
                Some(found) => (passed, way, shut) = (self.passed(&found), found, wider),
                None => shut.except.push(next.narrows),
            }
        }
    }

    /// What it would cost to avoid a tight place of this width. `shortest` is the length of the shortest way.
    pub fn wider_than(&self, width: f64, shortest: f64) -> Wider {
        if self.budget.is_spent() {
            return Wider::Unknown;
        }
        let tie = self.router.tolerances.tie();
        let mut least =
            [self.widest_wanted(), WORTH_A_NOTE * width].into_iter().filter(|&least| least > width + tie);
        let search = |least| self.shortest(self.settings.radius, &self.narrower_than(least), f64::INFINITY);
        let Some(way) = least.find_map(search) else { return Wider::None };
        let narrowest = narrowest(&self.passed(&way)).map(|place| place.width);
        let narrowest = narrowest.filter(|&width| width < 2.0 * self.settings.clearance() - tie);
        Wider::Way { narrowest, length: way.length, ratio: way.length / shortest }
    }
}
