//! Shortens a flight path by sliding the points where it crosses the edges of roofs.
//!
//! The search's ground paths turn only at vertical edges. The true shortest path also turns where it bends over a
//! roof's edge, as light does at a surface. This puts a movable corner, a joint, under each such bend, and optimises
//! the joints by pattern search.

use super::BallInAir;
use super::lift::LiftedPath;
use crate::geometry::frame::Frame;
use crate::geometry::{Point, Position};

/// A path whose climbs add less than this share to its length has nothing worth gaining.
const WORTH_SLIDING: f64 = 0.004;
/// Where they add more than this, a move may gain by leaving a roof altogether, so every move is tried in full.
const STEEP: f64 = 0.04;
/// A vertex of the profile that bends by less, in radians, gets no joint.
const LEAST_BEND: f64 = 0.04;
/// The first and last steps, as shares of the path's length.
const STEPS: [f64; 2] = [0.06, 0.003];
/// A step must gain this share of the length.
const LEAST_GAIN: f64 = 5e-5;
/// The step shrinks slowly after a sweep over the joints that gains this share, and quickly after any other.
const GOOD_GAIN: f64 = 10.0 * LEAST_GAIN;
/// A joint within this many stand-offs of a corner is merged with it, since a segment so short has no useful direction.
const MERGED_WITHIN: f64 = 10.0;

impl BallInAir<'_> {
    pub(super) fn slide(&self, mut lifted: LiftedPath) -> LiftedPath {
        let mut joints = Vec::new();
        for _ in 0..3 {
            let hull = lifted.hull();
            let (first, last) = (hull[0], hull[hull.len() - 1]);
            let climbs = last.length / first.constraint.at.distance(last.constraint.at) - 1.0;
            let is_steep = climbs > STEEP;
            if climbs <= WORTH_SLIDING {
                break;
            }
            let Some((mut jointed, edges)) = self.with_joints(&lifted, &joints) else { break };
            let (mut length, mut step) = (jointed.length(), STEPS[0] * last.length);
            let mut corners = jointed.corners();
            while step > STEPS[1] * last.length {
                crate::interrupt::checkpoint();
                let before = length;
                for (joint, edge) in
                    edges.iter().enumerate().filter_map(|(joint, edge)| Some((joint, (*edge)?)))
                {
                    let across =
                        Frame::new([jointed.ground[joint - 1], jointed.ground[joint + 1]]).heading.left();
                    // The two edges of a thin wall must move together.
                    for count in 1..=1 + usize::from(edges[joint + 1].is_some()) {
                        for direction in [edge, -edge, across, -across] {
                            let joints = joint..joint + count;
                            let moved: Vec<_> = jointed.ground[joints.clone()]
                                .iter()
                                .map(|&at| at + direction * step)
                                .collect();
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
                step *= if length < before * (1.0 - GOOD_GAIN) { 0.9 } else { 0.4 };
            }
            joints =
                jointed.ground.iter().zip(&edges).filter_map(|(&joint, edge)| edge.map(|_| joint)).collect();
            for joint in (1..jointed.ground.len() - 1).rev() {
                self.replace_if_shorter(&mut jointed, joint..joint + 1, &[], &mut length, -LEAST_GAIN);
            }
            if length < last.length {
                lifted = jointed;
            }
            if length > last.length * (1.0 - WORTH_SLIDING) {
                break;
            }
        }
        lifted
    }

    /// The same path with a joint under each bend of its profile, and by corner, the direction of the roof's edge if it
    /// is a joint. The `former` joints stay movable, though they may have left their roofs.
    fn with_joints(&self, lifted: &LiftedPath, former: &[Point]) -> Option<(LiftedPath, Vec<Option<Point>>)> {
        let hull = lifted.hull();
        let is_bent = |three: &&[super::profile::HullVertex]| {
            let [before, own, after] = [0, 1, 2].map(|place| three[place].constraint.at);
            (after - own).angle_to(own - before) > LEAST_BEND
        };
        let mut bends = hull.windows(3).filter(is_bent).map(|three| three[1].constraint).peekable();
        let (mut ground, mut edges, mut travelled) = (vec![lifted.ground[0]], vec![None], 0.0);
        let near = MERGED_WITHIN * self.navmesh.tolerances.stand_off;
        for segment in lifted.ground.windows(2) {
            let frame = Frame::new([segment[0], segment[1]]);
            let mut edge_at_end = former.contains(&segment[1]).then_some(frame.heading);
            while let Some(bend) = bends.next_if(|bend| bend.at.x <= travelled + frame.length + near) {
                let (along, edge) =
                    (bend.at.x - travelled, Frame::new([Point::default(), bend.edge]).heading);
                if along >= frame.length - near {
                    edge_at_end = Some(edge);
                } else if ground[ground.len() - 1].distance(frame.along(along)) > near {
                    ground.push(frame.along(along));
                    edges.push(Some(edge));
                }
            }
            ground.push(segment[1]);
            edges.push(edge_at_end);
            travelled += frame.length;
        }
        edges[ground.len() - 1] = None;
        Some((self.lifted(ground, lifted.heights)?, edges))
    }

    /// Puts `new` in place of some inner corners of the ground path, if that gains the share `gain` of its `length`.
    fn replace_if_shorter(
        &self,
        lifted: &mut LiftedPath,
        old: std::ops::Range<usize>,
        new: &[Point],
        length: &mut f64,
        gain: f64,
    ) -> bool {
        let corners = [&[lifted.ground[old.start - 1]], new, &[lifted.ground[old.end]]].concat();
        let Some(part) = self.lifted(corners, lifted.heights) else { return false };
        let former_corners: Vec<_> = lifted.ground.splice(old.clone(), new.iter().copied()).collect();
        let former_constraints: Vec<_> =
            lifted.constraints.splice(old.start - 1..old.end, part.constraints).collect();
        let changed = lifted.length();
        let is_shorter = changed < *length * (1.0 - gain);
        if is_shorter {
            *length = changed;
        } else {
            lifted.ground.splice(old.start..old.start + new.len(), former_corners);
            lifted.constraints.splice(old.start - 1..old.start + new.len(), former_constraints);
        }
        is_shorter
    }
}

/// Whether moving some `corners`, from `first` on, would shorten the path if its joints kept their heights. Most moves
/// would not, and this is much quicker than finding what the new segments must clear.
fn may_shorten(corners: &[Position], edges: &[Option<Point>], first: usize, moved: &[Point]) -> bool {
    let is_joint = |&place: &usize| edges[place].is_some();
    let before = (1..first).rfind(is_joint).unwrap_or(0);
    let after = (first + moved.len()..corners.len()).find(is_joint).unwrap_or(corners.len() - 1);
    let length_with = |moved: &[Point]| {
        let at =
            |place: usize| moved.get(place.wrapping_sub(first)).copied().unwrap_or(corners[place].ground());
        let (mut length, mut run, mut z) = (0.0, 0.0, corners[before].z);
        for (place, corner) in corners.iter().enumerate().take(after + 1).skip(before + 1) {
            run += at(place - 1).distance(at(place));
            if place == after || is_joint(&place) {
                length += Point::new(run, corner.z - z).length();
                (run, z) = (0.0, corner.z);
            }
        }
        length
    };
    length_with(moved) < length_with(&[])
}
