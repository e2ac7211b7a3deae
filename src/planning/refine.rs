//! A path made smooth and moved toward the middle of its gates: in a route's shape, or else by an elastic band.

use super::problem::Problem;
use super::query::RobotSpace;
use crate::geometry::{Point, Position};
use crate::path::{Path, off_ends, share_at};
use crate::prisms::gated_mesh::Site;
use crate::prisms::navmesh::Navmesh;
use crate::search::SLANT;
use crate::search::volume::SHARPEST_TURN;
use crate::volume::Passable;

/// The band is relaxed at each of these spacings, as multiples of the finest: coarse ones move it far, fine ones
/// round it.
const SPACINGS: [f64; 3] = [4.0, 2.0, 1.0];
const PASSES: usize = 40;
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

/// A path through the same gates in the same order, with no less clearance.
pub(super) fn refine(path: &Path, problem: &Problem) -> Path {
    let mut free = problem.point.clone();
    free.counting = problem.query.free.counting;
    let free = &free;
    if path.length <= 100.0 * free.stand_off() {
        return path.clone();
    }
    let diagonal = free.passages.world.bounds.diagonal();
    let narrowest = path.narrowest(1).first().copied().unwrap_or(diagonal / 20.0);
    let finest = (narrowest / 4.0).clamp(path.length / 600.0, path.length / 60.0);
    let least_clearance = path.clearance.max(free.stand_off() / 100.0);
    let most_wanted = (1.5 * narrowest).max(diagonal / 100.0).min(diagonal / 20.0).max(narrowest / 2.0);
    let gates = |path: &Path| path.crossings.iter().map(|crossing| crossing.gate).collect::<Vec<_>>();
    let is_as_good = |refined: &Path| {
        gates(refined) == gates(path)
            && refined.clearance >= path.clearance - free.passages.world.bounds.rounding()
            && problem.keeps_clear(refined, 0.0)
    };
    if let Some(volume) = free.volume() {
        let is_open = |gate: u32| path.crossings.iter().any(|crossing| crossing.gate == gate as usize);
        let passable = Passable { is_open: &is_open, widest_shut: f64::INFINITY };
        // A band pushes out best from a way that has most of its room already.
        let (ends, roomy) = ([path.points[0], path.points[path.points.len() - 1]], 0.49 * narrowest);
        let searched = volume.shortest(ends, roomy.max(path.clearance), passable, f64::INFINITY, &mut 0);
        let shapes = searched.iter().chain([&path.points]).flat_map(|points| {
            let widened =
                volume.widened(points, [path.clearance, most_wanted.max(path.clearance)], SLANT, passable);
            [volume.rounded(&widened, most_wanted, SHARPEST_TURN), widened]
        });
        return shapes.map(|points| problem.measure(points)).find(is_as_good).unwrap_or_else(|| path.clone());
    }
    let inner = off_ends(&path.points, free.stand_off());
    let sites = free.site(inner[0]).and_then(|first| free.follow(first, inner[1..].iter().copied()));
    let Some(sites) = sites else { return path.clone() };
    // The band is left for spatial paths, and for those that go back through a gate.
    let centred = (!free.passages.world.is_spatial())
        .then(|| Navmesh::new(free.space.clone()).centred(path, most_wanted));
    if let Some(centred) = centred.flatten().map(|points| problem.measure(points)).filter(is_as_good) {
        return centred;
    }
    let mut band = Band { free, path, sites, least_clearance, most_wanted };
    for spacing in SPACINGS.map(|multiple| multiple * finest) {
        band.respace(spacing);
        (0..PASSES).for_each(|_| band.relax(spacing));
    }
    (0..SMOOTHING_PASSES).for_each(|_| band.relax(0.0));
    let inner: Vec<_> = band.sites.iter().map(|site| site.position).collect();
    let [start, goal] = [&path.points[..1], &path.points[path.points.len() - 1..]];
    // An end on a gate or a face needs its first stand-off to stay on the same side.
    let joined =
        [&inner[1..inner.len() - 1], &inner[..]].into_iter().map(|inner| [start, inner, goal].concat());
    joined.map(|points| problem.measure(points)).find(is_as_good).unwrap_or_else(|| path.clone())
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
            let [before, own, after] = [index - 1, index, index + 1].map(|index| self.sites[index]);
            travelled += before.position.distance(own.position);
            let wanted = self.wanted_clearance(travelled / total * self.path.length);
            let push =
                self.push(own.position, after.position - before.position, wanted, spacing.min(wanted) / 2.0);
            let pull = (before.position.lerp(after.position, 0.5) - own.position) * 0.6;
            let moved = [pull + push, push, pull, (pull + push) * 0.3].into_iter().find_map(|step| {
                let to = own.position + step;
                let site =
                    *self.free.follow(own, [Position { z: to.z.clamp(floor, ceiling), ..to }])?.last()?;
                self.may_replace(&[before, own, after], &[before, site, after]).then_some(site)
            });
            self.sites[index] = moved.unwrap_or(own);
        }
    }

    /// Half the width of the gates on either side of this distance along the path.
    fn wanted_clearance(&self, distance: f64) -> f64 {
        let crossings = &self.path.crossings;
        let next = crossings.partition_point(|crossing| crossing.distance < distance);
        let around = &crossings[next.saturating_sub(1)..crossings.len().min(next + 1)];
        let half_width = around.iter().map(|crossing| crossing.width / 2.0).reduce(f64::max);
        half_width.map_or(self.most_wanted, |half| half.min(self.most_wanted))
    }

    /// A step across `heading` toward more clearance, which fades out at the `wanted` one.
    fn push(&self, from: Position, heading: Position, wanted: f64, reach: f64) -> Position {
        let clearance = |position: Position| match self.free.space.site(position) {
            Some(_) => self.free.passages.clearance().along_below(position, position, wanted),
            None => 0.0,
        };
        let aside = if heading.ground() == Point::default() {
            Point::new(1.0, 0.0)
        } else {
            heading.ground().unit().left()
        };
        let mut axes = vec![aside.at(0.0)];
        axes.extend(self.free.passages.world.is_spatial().then_some(Position::new(0.0, 0.0, 1.0)));
        let along = |axis: Position| {
            axis * (0.25 * (clearance(from + axis * reach) - clearance(from - axis * reach)))
        };
        axes.into_iter().map(along).fold(Position::default(), |sum, step| sum + step)
    }

    fn may_replace(&self, old: &[Site], new: &[Site]) -> bool {
        let clearance = |sites: &[Site]| {
            let along = |least, pair: &[Site]| {
                self.free.passages.clearance().along_below(pair[0].position, pair[1].position, least)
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
                share_at(&self.free.space.gates[gate as usize], [pair[0].position, pair[1].position])
            };
            crossed.sort_by(|&one, &other| share(one).total_cmp(&share(other)));
            all.extend_from_slice(&crossed);
        }
        Some(all)
    }
}
