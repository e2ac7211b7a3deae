//! An elastic band among prisms: each corner is pulled toward its neighbours and pushed away from obstacles.

use crate::geometry::tolerances::Tolerances;
use crate::geometry::{Point, Position};
use crate::path::Path;
use crate::planning::refine::Refinement;
use crate::planning::robot_space::RobotSpace;
use crate::space::Site;

/// The band is relaxed at each of these spacings, as multiples of the finest: coarse ones move it far, fine ones
/// round it.
const SPACINGS: [f64; 3] = [4.0, 2.0, 1.0];
const PASSES: usize = 40;
/// The finest spacing is a quarter of the narrowest gate, clamped so that the number of corners is in this range.
const FEWEST_CORNERS: f64 = 60.0;
const MOST_CORNERS: f64 = 600.0;
/// Passes at the end that only round the kinks which pushing leaves.
const SMOOTHING_PASSES: usize = 4;

struct Band<'a> {
    free: &'a RobotSpace,
    path: &'a Path,
    sites: Vec<Site>,
    /// No move may bring the band nearer than this to an obstacle.
    least_clearance: f64,
    /// More clearance than this is not worth a detour.
    most_wanted: f64,
}

/// `sites` are the corners of the path.
pub(super) fn relaxed(refinement: &Refinement, sites: Vec<Site>) -> Option<Path> {
    let &Refinement { ref free, ref path, narrowest, most_wanted, .. } = refinement;
    let finest = (narrowest / 4.0).clamp(path.length / MOST_CORNERS, path.length / FEWEST_CORNERS);
    let least_clearance = path.clearance.max(Tolerances::of(free.passages.world.bounds).apart());
    let mut band = Band { free, path, sites, least_clearance, most_wanted };
    for spacing in SPACINGS.map(|multiple| multiple * finest) {
        band.respace(spacing);
        (0..PASSES).for_each(|_| band.relax(spacing));
    }
    (0..SMOOTHING_PASSES).for_each(|_| band.relax(0.0));
    let inner: Vec<_> = band.sites.iter().map(|site| site.position).collect();
    let [start, goal] = [&path.points[..1], &path.points[path.points.len() - 1..]];
    // The band's ends are just off the true ones. They are dropped, unless the path is then rejected: an end on a gate
    // or a face could change sides.
    [&inner[1..inner.len() - 1], &inner[..]]
        .into_iter()
        .find_map(|inner| refinement.accepted([start, inner, goal].concat()))
}

impl Band<'_> {
    /// Splits long moves, and drops corners that crowd each other.
    fn respace(&mut self, spacing: f64) {
        let mut spaced = vec![self.sites[0]];
        for (index, &next) in self.sites.iter().enumerate().skip(1) {
            let last = spaced[spaced.len() - 1];
            let length = last.position.distance(next.position);
            let is_crowded = length < spacing / 3.0
                && self
                    .sites
                    .get(index + 1)
                    .is_some_and(|&after| self.may_replace(&[last, next, after], &[last, after]));
            if !is_crowded {
                let pieces = (length / spacing).round().max(1.0) as u32;
                let between = (1..pieces)
                    .map(|piece| last.position.lerp(next.position, f64::from(piece) / f64::from(pieces)));
                spaced.extend(self.free.follow(last, between).iter().flatten().skip(1));
                spaced.push(next);
            }
        }
        self.sites = spaced;
    }

    /// Pulls each corner toward its neighbours, and pushes it from obstacles by a share of `spacing`.
    fn relax(&mut self, spacing: f64) {
        crate::interrupt::checkpoint();
        let (floor, ceiling) = self.free.passages.world.planning_band();
        let (mut travelled, total) =
            (0.0, self.sites.windows(2).map(|pair| pair[0].position.distance(pair[1].position)).sum::<f64>());
        for index in 1..self.sites.len() - 1 {
            let [before, corner, after] = [index - 1, index, index + 1].map(|index| self.sites[index]);
            travelled += before.position.distance(corner.position);
            let wanted = self.wanted_clearance(travelled / total * self.path.length);
            let heading = after.position - before.position;
            let push = self.push(corner.position, heading, wanted, spacing.min(wanted) / 2.0);
            let pull = (before.position.lerp(after.position, 0.5) - corner.position) * 0.6;
            let moved = [pull + push, push, pull, (pull + push) * 0.3].into_iter().find_map(|step| {
                let to = corner.position + step;
                let site =
                    *self.free.follow(corner, [Position { z: to.z.clamp(floor, ceiling), ..to }])?.last()?;
                self.may_replace(&[before, corner, after], &[before, site, after]).then_some(site)
            });
            self.sites[index] = moved.unwrap_or(corner);
        }
    }

    /// Half the width of the wider of the gates before and after this distance along the path, at most `most_wanted`.
    fn wanted_clearance(&self, distance: f64) -> f64 {
        let crossings = &self.path.crossings;
        let next = crossings.partition_point(|crossing| crossing.distance < distance);
        let around = &crossings[next.saturating_sub(1)..crossings.len().min(next + 1)];
        let half_width = around.iter().map(|crossing| crossing.width / 2.0).reduce(f64::max);
        half_width.map_or(self.most_wanted, |half| half.min(self.most_wanted))
    }

    /// A step across `heading` toward more clearance, which fades out at the `wanted` one.
    fn push(&self, from: Position, heading: Position, wanted: f64, reach: f64) -> Position {
        let clearance = |position: Position| match self.free.site(position) {
            Some(_) => self.free.passages.distances().along_below(position, position, wanted),
            None => 0.0,
        };
        let lateral = if heading.ground() == Point::default() {
            Point::new(1.0, 0.0)
        } else {
            heading.ground().unit().left()
        };
        let axes = [lateral.at(0.0), Position::new(0.0, 0.0, 1.0)];
        let along = |axis: Position| {
            axis * (0.25 * (clearance(from + axis * reach) - clearance(from - axis * reach)))
        };
        axes.into_iter()
            .take(self.free.passages.world.dimensions() - 1)
            .map(along)
            .fold(Position::default(), |sum, step| sum + step)
    }

    /// Whether `new` is free, crosses the same gates in the same order, and keeps the least clearance or that of `old`.
    fn may_replace(&self, old: &[Site], new: &[Site]) -> bool {
        let clearance = |sites: &[Site]| {
            let along = |least, pair: &[Site]| {
                self.free.passages.distances().along_below(pair[0].position, pair[1].position, least)
            };
            sites.windows(2).fold(self.least_clearance, along)
        };
        self.gates_in_order(new).is_some_and(|gates| Some(gates) == self.gates_in_order(old)) && {
            let kept = clearance(new);
            kept >= self.least_clearance || kept >= clearance(old)
        }
    }

    fn gates_in_order(&self, sites: &[Site]) -> Option<Vec<u32>> {
        let (mut all, mut crossed) = (Vec::new(), Vec::new());
        for pair in sites.windows(2) {
            self.free.link(pair[0], pair[1], 0.0, &mut crossed)?;
            let share = |gate: u32| {
                self.free.passages.gates()[gate as usize].share_along([pair[0].position, pair[1].position])
            };
            crossed.sort_by(|&one, &other| share(one).total_cmp(&share(other)));
            all.extend_from_slice(&crossed);
        }
        Some(all)
    }
}
