//! Shortens a flight by sliding the places where it crosses the edges of roofs.
//!
//! The search's tracks turn only at upright corners. The shortest path also turns where it bends over a roof's edge,
//! as light does at a surface. This finds those turns by pattern search.

use super::Airspace;
use super::lift::Lifted;
use crate::geometry::Point;
use crate::routing::frame::Frame;

/// A flight whose climbs add less than this share to its length has nothing worth gaining.
const WORTH_SLIDING: f64 = 0.002;
/// A summit with a smaller bend, in radians, is left alone.
const LEAST_BEND: f64 = 0.04;
/// The first and last steps, as shares of the flight's length.
const STEPS: [f64; 2] = [0.06, 0.0015];
/// A step must gain this share of the length.
const LEAST_GAIN: f64 = 2e-5;

impl Airspace<'_> {
    pub(super) fn slide(&self, mut lifted: Lifted) -> Lifted {
        for _ in 0..2 {
            let hull = lifted.hull();
            let (first, last) = (hull[0], hull[hull.len() - 1]);
            if last.flown <= (1.0 + WORTH_SLIDING) * first.hurdle.at.distance(last.hurdle.at) {
                break;
            }
            let Some((mut jointed, edges)) = self.jointed(&lifted) else { break };
            let (mut length, mut step) = (jointed.length(), STEPS[0] * last.flown);
            while step > STEPS[1] * last.flown {
                let before = length;
                for (joint, edge) in
                    edges.iter().enumerate().filter_map(|(joint, edge)| Some((joint, (*edge)?)))
                {
                    let across =
                        Frame::new([jointed.track[joint - 1], jointed.track[joint + 1]]).heading.left();
                    // The two edges of a thin wall must move together.
                    for count in 1..=1 + usize::from(edges[joint + 1].is_some()) {
                        for direction in [edge, -edge, across, -across] {
                            let moved: Vec<_> = (joint..joint + count)
                                .map(|joint| jointed.track[joint] + direction * step)
                                .collect();
                            self.replace_if_shorter(
                                &mut jointed,
                                joint..joint + count,
                                &moved,
                                &mut length,
                                LEAST_GAIN,
                            );
                        }
                    }
                }
                step *= if length < before * (1.0 - 10.0 * LEAST_GAIN) { 0.9 } else { 0.4 };
            }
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
    fn jointed(&self, lifted: &Lifted) -> Option<(Lifted, Vec<Option<Point>>)> {
        let hull = lifted.hull();
        let is_bent = |three: &&[super::profile::Summit]| {
            let [before, own, after] = [0, 1, 2].map(|place| three[place].hurdle.at);
            (after - own).angle_to(own - before) > LEAST_BEND
        };
        let mut summits = hull.windows(3).filter(is_bent).map(|three| three[1].hurdle).peekable();
        let (mut track, mut edges, mut travelled) = (vec![lifted.track[0]], vec![None], 0.0);
        let near = 10.0 * self.navmesh.stand_off;
        for leg in lifted.track.windows(2) {
            let (frame, mut edge_at_end) = (Frame::new([leg[0], leg[1]]), None);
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
        lifted: &mut Lifted,
        old: std::ops::Range<usize>,
        new: &[Point],
        length: &mut f64,
        gain: f64,
    ) {
        let corners = [&[lifted.track[old.start - 1]], new, &[lifted.track[old.end]]].concat();
        let Some(part) = self.lifted(corners, lifted.heights) else { return };
        let former_corners: Vec<_> = lifted.track.splice(old.clone(), new.iter().copied()).collect();
        let former_hurdles: Vec<_> = lifted.hurdles.splice(old.start - 1..old.end, part.hurdles).collect();
        let changed = lifted.length();
        if changed < *length * (1.0 - gain) {
            *length = changed;
        } else {
            lifted.track.splice(old.start..old.start + new.len(), former_corners);
            lifted.hurdles.splice(old.start - 1..old.start + new.len(), former_hurdles);
        }
    }
}
