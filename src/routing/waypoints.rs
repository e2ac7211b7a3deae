//! Takes out the corners of a route that only round an arc, for a mission.

use super::{Frame, Route, Router, angle_between, path};
use crate::geometry::{Point, Position};

/// A mission turns by no more than this at a corner that stands for an arc, in radians.
const SHARPEST_TURN: f64 = 1.66;

impl Router {
    /// A route's corners for an autopilot, which stops at each: an arc becomes as few corners outside it as keep its
    /// clearance.
    pub(crate) fn waypoints(&self, route: &Route) -> Vec<Position> {
        let mut points = route.path.as_ref().map(|path| path.points.clone()).unwrap_or_default();
        loop {
            let merges =
                points.windows(4).enumerate().filter_map(|(first, four)| Some((first, self.merged(four)?)));
            let added = |&(first, corner): &(usize, Position)| {
                path::length(&[points[first + 1], corner, points[first + 2]])
                    - points[first + 1].distance(points[first + 2])
            };
            // Between two arcs there is a long leg, and merging across that would be a detour.
            let mut merges: Vec<_> =
                merges.filter(|merge| added(merge) <= 0.5 * route.settings.clearance()).collect();
            merges.sort_by(|one, other| added(one).total_cmp(&added(other)));
            let keeps_room = |&(first, corner): &(usize, Position)| {
                let old = &points[first..first + 4];
                let room = |points: &[Position]| {
                    let along = |least, leg: &[Position]| self.room_along([leg[0], leg[1]], least);
                    points
                        .windows(2)
                        .fold(route.settings.clearance() + self.tolerances.stand_off / 2.0, along)
                };
                let (whole, middle) = ([old[0], corner, old[3]], [old[1], corner, old[2]]);
                [(whole, old), (middle, &old[1..3])]
                    .iter()
                    .all(|(new, old)| room(new) >= room(old) - self.tolerances.stand_off / 4.0)
                    && self.is_as_wide(&whole, old, &route.settings)
            };
            let Some((first, corner)) = merges.into_iter().find(keeps_room) else { return points };
            points.splice(first + 1..first + 3, [corner]);
        }
    }

    /// Where the first and last of three legs would meet, if they turn the same way and not too sharply.
    fn merged(&self, four: &[Position]) -> Option<Position> {
        let [before, middle, after] =
            [0, 1, 2].map(|leg| Frame::new([four[leg].ground(), four[leg + 1].ground()]));
        let turn = before.heading.cross(after.heading);
        let is_bend = [before.heading.cross(middle.heading), middle.heading.cross(after.heading)]
            .iter()
            .all(|part| part * turn > 0.0);
        if !is_bend
            || before.length.min(after.length) == 0.0
            || angle_between(before.heading, after.heading) > SHARPEST_TURN
        {
            return None;
        }
        let distance = (after.origin - before.origin).cross(after.heading) / turn;
        let corner: Point = before.along(distance);
        let arriving = four[0].lerp(four[1], distance / before.length).z;
        let leaving = four[3].lerp(four[2], corner.distance(four[3].ground()) / after.length).z;
        let z = arriving.max(leaving).min(self.passages.world.band().1);
        self.passages.world.bounds.contains(corner).then(|| corner.at(z))
    }
}
