//! Shortens a flight by sliding the places where it crosses the edges of roofs.
//!
//! The search's tracks turn only at upright corners. The shortest path also turns where it bends over a roof's edge,
//! as light does at a surface. This finds those turns by pattern search.

use super::BallInAir;
use super::lift::LiftedPath;
use crate::geometry::frame::Frame;
use crate::geometry::{Point, Position};

/// A flight whose climbs add less than this share to its length has nothing worth gaining.
const WORTH_SLIDING: f64 = 0.004;
/// Where they add more than this, a move may gain by leaving a roof altogether, so every move is tried in full.
const STEEP: f64 = 0.04;
/// A summit with a smaller bend, in radians, is left alone.
const LEAST_BEND: f64 = 0.04;
/// The first and last steps, as shares of the flight's length.
const STEPS: [f64; 2] = [0.06, 0.003];
/// A step must gain this share of the length.
const LEAST_GAIN: f64 = 5e-5;

impl BallInAir<'_> {
    pub(super) fn slide(&self, mut lifted: LiftedPath) -> LiftedPath {
        let mut joints = Vec::new();
        for _ in 0..3 {
            let hull = lifted.hull();
            let (first, last) = (hull[0], hull[hull.len() - 1]);
            let climbs = last.flown / first.hurdle.at.distance(last.hurdle.at) - 1.0;
            let is_steep = climbs > STEEP;
            if climbs <= WORTH_SLIDING {
                break;
            }
            let Some((mut jointed, edges)) = self.jointed(&lifted, &joints) else { break };
            let (mut length, mut step) = (jointed.length(), STEPS[0] * last.flown);
            let mut corners = jointed.corners();
            while step > STEPS[1] * last.flown {
                crate::interrupt::checkpoint();
                let before = length;
                for (joint, edge) in
                    edges.iter().enumerate().filter_map(|(joint, edge)| Some((joint, (*edge)?)))
                {
                    let across =
                        Frame::new([jointed.track[joint - 1], jointed.track[joint + 1]]).heading.left();
                    // The two edges of a thin wall must move together.
                    for count in 1..=1 + usize::from(edges[joint + 1].is_some()) {
                        for direction in [edge, -edge, across, -across] {
                            let joints = joint..joint + count;
                            let moved: Vec<_> =
                                joints.clone().map(|joint| jointed.track[joint] + direction * step).collect();
                            if (is_steep || may_shorten(&corners, &edges, joint, &moved))
                                && self.replace_if_shorter(
                                    &mut jointed,
                                    joints,
                                    &moved,
                                    &mut length,
                                    LEAST_GAIN,
                                )
                            {
                                corners = jointed.corners();
                            }
                        }
                    }
                }
                step *= if length < before * (1.0 - 10.0 * LEAST_GAIN) { 0.9 } else { 0.4 };
            }
            joints =
                jointed.track.iter().zip(&edges).filter_map(|(&joint, edge)| edge.map(|_| joint)).collect();
            for joint in (1..jointed.track.len() - 1).rev() {
                self.replace_if_shorter(&mut jointed, joint..joint + 1, &[], &mut length, -LEAST_GAIN);
            }
            if length < last.flown {
                lifted = jointed;
            }
            if length > last.flown * (1.0 - WORTH_SLIDING) {
                break;
            }
        }
        lifted
    }

    /// The same flight with a corner of its track under each summit, and the direction of the roof's edge at those.
    /// The `former` joints stay free to move, though they may have left their roofs.
    fn jointed(&self, lifted: &LiftedPath, former: &[Point]) -> Option<(LiftedPath, Vec<Option<Point>>)> {
        let hull = lifted.hull();
        let is_bent = |three: &&[super::profile::Summit]| {
            let [before, own, after] = [0, 1, 2].map(|place| three[place].hurdle.at);
            (after - own).angle_to(own - before) > LEAST_BEND
        };
        let mut summits = hull.windows(3).filter(is_bent).map(|three| three[1].hurdle).peekable();
        let (mut track, mut edges, mut travelled) = (vec![lifted.track[0]], vec![None], 0.0);
        let near = 10.0 * self.navmesh.tolerances.stand_off;
        for leg in lifted.track.windows(2) {
            let frame = Frame::new([leg[0], leg[1]]);
            let mut edge_at_end = former.contains(&leg[1]).then_some(frame.heading);
            while let Some(summit) = summits.next_if(|summit| summit.at.x <= travelled + frame.length + near)
            {
                let (along, edge) =
                    (summit.at.x - travelled, Frame::new([Point::default(), summit.edge]).heading);
                if along >= frame.length - near {
                    edge_at_end = Some(edge);
                } else if track[track.len() - 1].distance(frame.along(along)) > near {
                    track.push(frame.along(along));
                    edges.push(Some(edge));
                }
            }
            track.push(leg[1]);
            edges.push(edge_at_end);
            travelled += frame.length;
        }
        edges[track.len() - 1] = None;
        Some((self.lifted(track, lifted.heights)?, edges))
    }

    /// Puts `new` in place of some inner corners of the track, if that gains the share `gain` of its `length`.
    fn replace_if_shorter(
        &self,
        lifted: &mut LiftedPath,
        old: std::ops::Range<usize>,
        new: &[Point],
        length: &mut f64,
        gain: f64,
    ) -> bool {
        let corners = [&[lifted.track[old.start - 1]], new, &[lifted.track[old.end]]].concat();
        let Some(part) = self.lifted(corners, lifted.heights) else { return false };
        let former_corners: Vec<_> = lifted.track.splice(old.clone(), new.iter().copied()).collect();
        let former_hurdles: Vec<_> = lifted.hurdles.splice(old.start - 1..old.end, part.hurdles).collect();
        let changed = lifted.length();
        let is_shorter = changed < *length * (1.0 - gain);
        if is_shorter {
            *length = changed;
        } else {
            lifted.track.splice(old.start..old.start + new.len(), former_corners);
            lifted.hurdles.splice(old.start - 1..old.start + new.len(), former_hurdles);
        }
        is_shorter
    }
}

/// Whether moving some `corners`, from `first` on, would shorten a flight whose summits kept their heights. Most moves
/// would not, and this is much quicker than finding what the new legs must clear.
fn may_shorten(corners: &[Position], edges: &[Option<Point>], first: usize, moved: &[Point]) -> bool {
    let is_summit = |&place: &usize| edges[place].is_some();
    let before = (1..first).rfind(is_summit).unwrap_or(0);
    let after = (first + moved.len()..corners.len()).find(is_summit).unwrap_or(corners.len() - 1);
    let length_with = |moved: &[Point]| {
        let at =
            |place: usize| moved.get(place.wrapping_sub(first)).copied().unwrap_or(corners[place].ground());
        let (mut length, mut ground, mut z) = (0.0, 0.0, corners[before].z);
        for (place, corner) in corners.iter().enumerate().take(after + 1).skip(before + 1) {
            ground += at(place - 1).distance(at(place));
            if place == after || is_summit(&place) {
                length += Point::new(ground, corner.z - z).length();
                (ground, z) = (0.0, corner.z);
            }
        }
        length
    };
    length_with(moved) < length_with(&[])
}
