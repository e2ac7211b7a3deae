//! Building a network: survey, thin, link, connect dead ends uphill, and widen the bottlenecks.

use rustc_hash::FxHashSet;

use super::filtration::{Filtration, LinkKind};
use super::ridge::{Chain, TOLERANCE};
use super::spacing::{SPACING, Spacing, thinned};
use super::survey::{RIDGE_SLOPE, survey};
use super::{Ball, Link, NO_DIP, Neighbour, Network, clearance_between};
use crate::geometry::vector::Vector;
use crate::volume::solid::{Climb, Solids};
use crate::volume::{Detail, in_parallel};

/// A ball is linked to at most this many of the larger ones that it overlaps.
const MOST_LINKS: usize = 12;

/// A voxel map is rough at a resolution if more balls than this are between one and two resolutions wide.
const MOST_CRACKS: usize = 12_000;
/// A ball takes about as long to link and widen as this many cubes take to survey.
pub(in crate::volume) const CUBES_PER_BALL: usize = 150;
/// The share of its clearance that a shortcut along an ascent keeps. It is under 1, since its first end has no more.
const KEPT_BY_SHORTCUT: f64 = 0.999;
/// A link that widening improves by no more than this factor measures its opening. Gate widths are good to 2%.
const WIDTH_ERROR: f64 = 1.02;
/// Links within this ratio of each other's clearance are one bottleneck, and only the first is widened.
const SAME_BOTTLENECK: f64 = 0.98;
/// A clearance below this share of a ball's radius is a real narrowing beside that ball.
const NARROWER: f64 = 0.95;
/// In radius per width: just over a half, so that a ball of exactly that width, as is usual among voxels, is not wider.
const OVER_HALF: f64 = 0.501;
/// This share of a width is far enough below it that a ball of exactly that width does count as wider.
const JUST_UNDER: f64 = 0.99;

impl Network {
    /// `None` if the survey takes more than `most_cubes`, or finds so many balls that linking them would take longer.
    pub(in crate::volume) fn new(solids: &Solids, detail: &Detail, most_cubes: usize) -> Option<Self> {
        let mut found = survey(solids, detail, most_cubes)?;
        let mut spacing = Spacing::default();
        let mut balls = thinned(found.ridges, &mut spacing, SPACING);
        let resolution =
            if detail.may_coarsen { smooth_resolution(&balls, detail.resolution) } else { detail.resolution };
        if resolution > detail.resolution {
            balls.truncate(wider_than(&balls, resolution));
            found.bends.retain(|ball| ball.radius >= resolution);
            spacing = Spacing::default();
            balls = thinned(balls, &mut spacing, SPACING);
        }
        if balls.len() > most_cubes / CUBES_PER_BALL {
            return None;
        }
        let small = &balls[wider_than(&balls, 6.0 * resolution)..];
        let extra = in_parallel(small, 0.5..0.55, |&ball| balls_beyond(solids, ball, &spacing));
        balls.extend(thinned(extra.concat(), &mut spacing, SPACING));
        // Bend balls are useful inside a large ball too, so a ball's exclusion zone is smaller for them than `SPACING`.
        let mut bend_spacing = Spacing::default();
        balls.iter().for_each(|ball| bend_spacing.take(ball.centre, 0.4 * ball.radius));
        // They are denser in voxel maps, where features are one voxel large and paths may be only a few voxels long.
        balls.extend(thinned(found.bends, &mut bend_spacing, if detail.is_on_grid { 0.6 } else { 1.0 }));
        let mut network = Self { balls, resolution, cubes: found.cubes, ..Self::default() };
        network.add_to_cover(0);
        network.link_from(solids, 0);
        network.ascend_from_tops(solids);
        let mut tried = FxHashSet::default();
        // A tight end limits a chain's widening, as the ends are fixed. The second round widens the rest.
        for progress in [0.7..0.85, 0.85..0.9] {
            network.widen_bottlenecks(solids, &mut tried, progress);
        }
        Some(network)
    }

    /// By radius, with ties broken.
    pub(super) fn is_larger(&self, one: u32, other: u32) -> bool {
        (self.ball(one).radius, other) > (self.ball(other).radius, one)
    }

    /// Links the balls from `first` on to the nearest that they overlap.
    fn link_from(&mut self, solids: &Solids, first: usize) {
        let new: Vec<_> = (first as u32..self.balls.len() as u32).collect();
        let links = in_parallel(&new, 0.55..0.65, |&index| {
            let (own, mut near) = (self.ball(index), Vec::new());
            self.for_each_overlapping(own, |other, ball| {
                if (other as usize) < first || self.is_larger(other, index) {
                    near.push((ball.separation(own), other));
                }
            });
            near.sort_unstable();
            let link = |&(_, other): &(u64, u32)| Link {
                ends: [index, other],
                clearance: clearance_between(solids, own, self.ball(other)),
            };
            let links = near.iter().take(MOST_LINKS).map(link);
            links.filter(|link| link.clearance > solids.stand_off).collect::<Vec<_>>()
        });
        self.add_links(links.concat());
    }

    /// The steepest link to a larger ball whose clearance does not dip below this ball's radius.
    pub(super) fn uphill(&self, ball: u32) -> Option<Neighbour> {
        let own = self.ball(ball);
        let rise = |next: &Neighbour| {
            let other = self.ball(next.ball);
            (other.radius - own.radius) / other.centre.distance(own.centre)
        };
        let is_up =
            |next: &&Neighbour| next.clearance >= NO_DIP * own.radius && self.is_larger(next.ball, ball);
        let upward = self.neighbours(ball).iter().filter(is_up);
        upward.max_by(|one, other| rise(one).total_cmp(&rise(other))).copied()
    }

    /// A top is a ball with no uphill link. Unless it is a true peak it would look like a cell, so it gets an ascent.
    fn ascend_from_tops(&mut self, solids: &Solids) {
        let (first, all) = (self.balls.len(), 0..self.balls.len() as u32);
        let tops: Vec<_> = all.filter(|&ball| self.uphill(ball).is_none()).collect();
        self.add_ascents(solids, &tops, 0.65..0.7);
        self.add_to_cover(first);
        self.link_from(solids, first);
    }

    /// Adds balls and links that lead from each of the `tops` up to a larger ball of the cover, or to a peak.
    fn add_ascents(&mut self, solids: &Solids, tops: &[u32], progress: std::ops::Range<f64>) {
        let is_as_large = |other: u32, top: u32| self.is_larger(other, top) || top as usize >= self.covering;
        let uphill = |&top: &u32| self.ascent(solids, self.ball(top), |other| is_as_large(other, top));
        let (ascents, mut links) = (in_parallel(tops, progress, uphill), Vec::new());
        for (&top, (ascent, onward)) in tops.iter().zip(ascents) {
            // Steps near a peak are short, and one segment can skip most of them.
            let (mut last, mut from) = (top, 0);
            while from + 1 < ascent.len() {
                let (start, kept) = (ascent[from], KEPT_BY_SHORTCUT * ascent[from].radius);
                let is_direct = |&to: &usize| solids.is_clear([start.centre, ascent[to].centre], kept);
                let near = (from + 2..ascent.len()).take_while(|&to| start.holds(ascent[to].centre));
                let to = near.filter(is_direct).last().unwrap_or(from + 1);
                let next = self.balls.len() as u32;
                let clearance = clearance_between(solids, start, ascent[to]);
                links.push(Link { ends: [last, next], clearance });
                (last, from) = (next, to);
                self.balls.push(ascent[to]);
            }
            links.extend(onward.map(|(ball, clearance)| Link { ends: [last, ball], clearance }));
        }
        self.add_links(links);
    }

    /// Adds a wider chain beside each critical link that has not been `tried`, where there is one.
    fn widen_bottlenecks(
        &mut self,
        solids: &Solids,
        tried: &mut FxHashSet<u32>,
        progress: std::ops::Range<f64>,
    ) {
        let filtration = self.filtration(SAME_BOTTLENECK);
        let critical = filtration.order.iter().filter(|(_, kind)| matches!(kind, LinkKind::Critical));
        let critical: Vec<_> = critical.map(|&(link, _)| link).filter(|&link| tried.insert(link)).collect();
        let chains = in_parallel(&critical, progress.clone(), |&link| {
            let link = self.links[link as usize];
            let chain = self.chain_through(link, &filtration).widened(solids);
            (chain.clearance() > link.clearance * (1.0 + TOLERANCE)).then(|| chain.shortened(solids))
        });
        let (mut links, first) = (Vec::new(), self.balls.len() as u32);
        for chain in chains.into_iter().flatten() {
            let index = |&(ball, known): &(Ball, Option<u32>)| {
                known.unwrap_or_else(|| {
                    self.balls.push(ball);
                    self.balls.len() as u32 - 1
                })
            };
            let indices: Vec<_> = chain.balls.iter().map(index).collect();
            let pairs = indices.array_windows().zip(chain.clearances);
            links.extend(pairs.map(|(&ends, clearance)| Link { ends, clearance }));
        }
        self.add_links(links);
        // A ball that widening lifted out into a room would look like a peak of its own, so link it to the room's.
        let is_false_peak = |&ball: &u32| {
            self.neighbours(ball).iter().all(|next| next.clearance < NARROWER * self.ball(ball).radius)
        };
        let lifted: Vec<_> = (first..self.balls.len() as u32).filter(is_false_peak).collect();
        self.add_ascents(solids, &lifted, progress.end..progress.end);
    }

    /// Whether a link's clearance is within [`WIDTH_ERROR`] of the best through its opening.
    pub(in crate::volume) fn is_widest(&self, solids: &Solids, link: Link, filtration: &Filtration) -> bool {
        self.chain_through(link, filtration).widened(solids).clearance() <= WIDTH_ERROR * link.clearance
    }

    /// The link, extended uphill at each end by up to two links, until the radius is 30% above the smaller end's.
    fn chain_through(&self, link: Link, filtration: &Filtration) -> Chain {
        let [one, other] = link.ends.map(|end| self.ball(end).radius);
        let enough = 1.3 * one.min(other);
        let [mut before, after] = link.ends.map(|ball| {
            let up = |last: &Neighbour| {
                filtration.parents[last.ball as usize].filter(|_| self.ball(last.ball).radius < enough)
            };
            std::iter::successors(Some(Neighbour { ball, link: 0, clearance: link.clearance }), up)
                .take(3)
                .collect::<Vec<_>>()
        });
        before.reverse();
        let balls = before.iter().chain(&after).map(|step| (self.ball(step.ball), Some(step.ball)));
        Chain {
            balls: balls.collect(),
            clearances: before.iter().chain(&after[1..]).map(|step| step.clearance).collect(),
        }
    }

    /// Duplicates, loops and links with no clearance are dropped.
    fn add_links(&mut self, mut links: Vec<Link>) {
        let (indexed, mut seen) = (self.first_neighbour.len().saturating_sub(1) as u32, FxHashSet::default());
        links.retain(|&Link { ends: [one, other], clearance }| {
            let is_known = one < indexed && self.link_between(one, other).is_some();
            clearance > 0.0 && one != other && !is_known && seen.insert((one.min(other), one.max(other)))
        });
        self.links.extend(links);
        self.index_links();
    }
}

/// How many balls have a diameter above `width`. They must be sorted, the largest first.
fn wider_than(balls: &[Ball], width: f64) -> usize {
    balls.partition_point(|ball| ball.radius > OVER_HALF * width)
}

/// A scan's rough surfaces have countless cracks. This is the least resolution, of 1 to 4 voxels, that leaves few.
fn smooth_resolution(balls: &[Ball], voxel: f64) -> f64 {
    let is_smooth =
        |&width: &f64| wider_than(balls, JUST_UNDER * width) - wider_than(balls, 2.0 * width) <= MOST_CRACKS;
    [voxel, 2.0 * voxel, 3.0 * voxel].into_iter().find(is_smooth).unwrap_or(4.0 * voxel)
}

/// Balls just outside a ridge ball's exclusion zone, in four directions perpendicular to a contact normal. Without
/// them, a lone ball in a small hole would be linked only to the side of the wall that it is nearer to.
fn balls_beyond(solids: &Solids, ball: Ball, spacing: &Spacing) -> Vec<Ball> {
    let around = solids.climb(ball.centre, solids.climb_within(ball.radius / 2.0));
    let first = around.touching[0].1;
    let mut crosses = around.touching[1..].iter().map(|(_, normal)| normal.cross(first));
    let across = crosses.find(|across| across.length_squared() > 0.01);
    let across = across.map_or_else(|| first.any_orthonormal_vector(), Vector::normalize);
    let climb = Climb { least_slope: RIDGE_SLOPE, ..solids.climb_within(ball.radius / 2.0) };
    let ball_toward = |direction: Vector| {
        let probe = ball.centre + direction * (SPACING + 0.05) * ball.radius;
        let probe = Some(probe.clamp(solids.airspace.min, solids.airspace.max))
            .filter(|&probe| !spacing.is_taken(probe))?;
        let summit = solids.climb(probe, Climb { perpendicular_to: direction, ..climb });
        (summit.clearance >= NARROWER * ball.radius)
            .then_some(Ball { centre: summit.at, radius: summit.clearance })
    };
    [across, -across, across.cross(first), first.cross(across)].into_iter().filter_map(ball_toward).collect()
}
