//! From legs to pieces in regions. Where a leg leaves no room to shape a curve, the robot halts at its ends and runs
//! straight along it. So from rest there is always a trajectory.

use super::chain::{Chain, Limits};
use super::corridor::Region;
use super::guess::{self, Detail, Part};
use super::legs::{Course, Leg};
use super::{check, optimiser};
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::space::{Berth, HalfSpace};
use crate::trajectory::straight::LineLimits;
use crate::trajectory::{CHORDS, Piece};

/// Some pieces in a row, and the region that holds them.
pub(super) struct Section {
    pub region: Region,
    pub pieces: Vec<Piece>,
}

pub(super) struct Shaper<'a> {
    pub course: &'a Course<'a>,
    pub limits: Limits,
    pub detail: Detail,
}

impl Shaper<'_> {
    /// Along some legs to rest. `None` if the robot begins too fast for that.
    pub fn sections(
        &self,
        legs: &[Leg],
        start: [Vector; 2],
        halts: &mut Vec<Position>,
    ) -> Option<Vec<Section>> {
        let (mut sections, mut pending, mut start) = (Vec::new(), vec![legs], start);
        while let Some(legs) = pending.pop() {
            let shaped = match legs {
                [] if start == [Vector::ZERO; 2] => continue,
                [] => return None,
                [leg] if start == [Vector::ZERO; 2] => Ok(vec![self.straight(leg)]),
                _ => self.through(legs, start),
            };
            match shaped {
                Ok(own) => {
                    halts.extend((!sections.is_empty()).then_some(legs[0].ends[0]));
                    sections.extend(own);
                    start = [Vector::ZERO; 2];
                }
                Err(_) if legs.len() == 1 => return None,
                Err(worst) => {
                    let parts = [&legs[worst + 1..], &legs[worst..=worst], &legs[..worst]];
                    pending.extend(parts.into_iter().filter(|part| !part.is_empty()));
                }
            }
        }
        Some(sections)
    }

    /// How far a region reaches from a seed of this length: room for the widest turn that can pay.
    fn reach(&self, length: f64, berth: Berth) -> f64 {
        let turning = self.limits.speed
            * (self.limits.speed / self.limits.accel)
                .max((self.limits.speed / self.limits.smooth_jerk).sqrt());
        (turning / 2.0).min(self.course.space.world.bounds.diagonal()).max(0.02 * length) + berth.most
    }

    fn straight(&self, leg: &Leg) -> Section {
        let ([from, to], limits) = (leg.ends.map(|end| self.course.vector(end)), self.limits);
        let (ahead, length) = (to - from).normalize_and_length();
        // A little is spared, or no other trajectory could take over while this one eases into its full speed.
        let (speed, jerk) =
            (limits.speed.min(limits.climb / ahead.z.abs()), limits.smooth_jerk.min(0.95 * limits.jerk));
        let phases = LineLimits { speed: 0.999 * speed, accel: limits.accel, jerk }.run(length, 0.0);
        let pieces = phases.into_iter().flatten().map(|phase| {
            let [distance, speed, accel] = phase.from;
            let along = [distance, speed, accel / 2.0, phase.jerk / 6.0, 0.0, 0.0];
            let mut axes = ahead.to_array().map(|share| along.map(|own| own * share));
            (0..3).for_each(|axis| axes[axis][0] += from[axis]);
            Piece::new(phase.duration, axes)
        });
        let region = Region::around(self.course, leg, leg.ends, self.reach(length, leg.berth));
        Section {
            region: region.unwrap_or_else(|| Region::along(self.course, leg.ends)),
            pieces: pieces.collect(),
        }
    }

    /// One smooth curve along the legs. The error is a leg that stands in the way of that.
    fn through(&self, legs: &[Leg], start: [Vector; 2]) -> Result<Vec<Section>, usize> {
        let (parts, chain) = guess::guess(self.course, legs, start, self.limits, self.detail);
        // A narrower corridor keeps nearer to the route, which obeys the rules that no region can state.
        for narrowing in [1.0, 8.0, 64.0] {
            let regions = self.regions(legs, &parts, narrowing)?;
            let sections = self.within(regions, &parts, chain.clone())?;
            if self.obeys_route(legs, &sections) {
                return Ok(sections);
            }
        }
        Err(legs.len() / 2)
    }

    fn regions(&self, legs: &[Leg], parts: &[Part], narrowing: f64) -> Result<Vec<Region>, usize> {
        let (mut regions, mut from) = (Vec::<Region>::with_capacity(parts.len()), legs[0].ends[0]);
        for part in parts {
            crate::interrupt::checkpoint();
            let (leg, to) = (&legs[part.leg], self.course.position(from, part.ends[1]));
            let reach = self.reach(part.ends[0].distance(part.ends[1]), leg.berth) / narrowing;
            let mut region = Region::around(self.course, leg, [from, to], reach).ok_or(part.leg)?;
            match regions.last_mut() {
                Some(before) if before.kept.is_none() && region.kept.is_some() => before.reach_into(&region),
                Some(before) if before.kept.is_some() && region.kept.is_none() => region.reach_into(before),
                _ => {}
            }
            regions.push(region);
            from = to;
        }
        Ok(regions)
    }

    /// Fixes what the regions leave the knots no choice about.
    fn lock(&self, chain: &mut Chain, regions: &[&Region]) {
        let (space, last) = (self.course.space, regions.len());
        for (piece, region) in regions.iter().enumerate() {
            for knot in &mut chain.knots[piece.max(1)..(piece + 2).min(last)] {
                for axis in
                    (0..3).filter(|&axis| if axis == 2 { !space.world.is_flown() } else { region.is_upright })
                {
                    (0..3).for_each(|order| knot.is_fixed[order][axis] = true);
                    (knot.motion[1][axis], knot.motion[2][axis]) = (0.0, 0.0);
                }
                // At a stop on the floor or the ceiling of the band, any climb would leave it before or after.
                let at = knot.motion[0];
                let is_touched = |own: &HalfSpace| {
                    own.normal.z.abs() == 1.0 && own.depth(at) <= space.tolerances.stepped()
                };
                if knot.is_fixed[0][2] && region.half_spaces.iter().any(is_touched) {
                    (knot.is_fixed[1][2], knot.motion[1].z) = (true, 0.0);
                }
            }
        }
    }

    fn within(&self, regions: Vec<Region>, parts: &[Part], mut chain: Chain) -> Result<Vec<Section>, usize> {
        let of_each = parts
            .iter()
            .zip(&regions)
            .flat_map(|(part, region)| std::iter::repeat_n((part.leg, region), part.pieces));
        let (leg_of, region_of): (Vec<_>, Vec<_>) = of_each.unzip();
        // A start that moves sideways leaves a take-off at once.
        if regions[0].is_upright && chain.knots[0].motion[1..].iter().any(|own| own.x != 0.0 || own.y != 0.0)
        {
            return Err(0);
        }
        self.lock(&mut chain, &region_of);
        let half_spaces: Vec<_> = region_of.iter().map(|region| &region.half_spaces[..]).collect();
        let chain = optimiser::optimised(chain, &half_spaces, self.limits).map_err(|piece| leg_of[piece])?;
        let mut pieces: Vec<_> = chain.pieces().collect();
        if chain.is_from_rest() {
            // This brings it just up to its tightest limit, from either side.
            let factor =
                pieces.iter().map(|piece| check::slowing_needed(piece, self.limits)).fold(0.0, f64::max);
            pieces.iter_mut().for_each(|piece| *piece = piece.slowed(factor * (1.0 + 1e-6)));
        }
        let rounding = self.course.space.tolerances.rounding;
        let is_unproven =
            |&piece: &usize| !check::is_proven(&pieces[piece], region_of[piece], self.limits, rounding);
        if let Some(piece) = (0..pieces.len()).find(is_unproven) {
            return Err(leg_of[piece]);
        }
        let mut pieces = pieces.into_iter();
        let section = |(region, part): (Region, &Part)| Section {
            region,
            pieces: pieces.by_ref().take(part.pieces).collect(),
        };
        Ok(regions.into_iter().zip(parts).map(section).collect())
    }

    /// Whether a flight is as high over a town's slopes as it must be, and keeps out of the gates that are closed.
    fn obeys_route(&self, legs: &[Leg], sections: &[Section]) -> bool {
        let (space, settings) = (self.course.space, self.course.settings);
        if space.relief.is_none() && (settings.min_width == 0.0 || !space.world.is_flown()) {
            return true;
        }
        let chords = |section: &Section| -> Vec<_> {
            let at = |piece: &Piece, chord: u32| {
                piece.motion(piece.duration * f64::from(chord) / f64::from(CHORDS))[0]
            };
            section
                .pieces
                .iter()
                .flat_map(|piece| (0..=CHORDS).map(move |chord| Position::of(at(piece, chord))))
                .collect()
        };
        let wanted = space.band.0.max(legs[0].berth.most);
        let is_high = |section: &Section| {
            let least = space.least_height(section.region.seed).min(wanted) - space.tolerances.stepped();
            section.region.kept.is_none()
                || chords(section).array_windows().all(|&along| space.least_height(along) >= least)
        };
        let is_open = || {
            let points: Vec<_> = sections.iter().flat_map(chords).collect();
            let narrowest = settings.min_width - space.tolerances.tie();
            space.free.crossings(&points, settings.radius).iter().all(|gate| gate.width >= narrowest)
        };
        (space.relief.is_none() || sections.iter().all(is_high)) && (settings.min_width == 0.0 || is_open())
    }
}
