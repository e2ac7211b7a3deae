//! The convex region round a part of a leg.

use super::legs::{Course, Kind, Leg};
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::space::{Clearing, HalfSpace};

pub(super) struct Region {
    pub seed: [Position; 2],
    pub half_spaces: Vec<HalfSpace>,
    /// Whether it is a vertical line.
    pub is_upright: bool,
    /// The least distance that it keeps from the solid. `None` for a take-off or landing, which stands on that.
    pub kept: Option<f64>,
}

impl Region {
    /// The seed and nothing else.
    pub fn along(course: &Course, seed: [Position; 2]) -> Self {
        let [from, to] = seed.map(|end| course.vector(end));
        let ahead = (to - from).normalize_or(Vector::X);
        let across = Vector::Z.cross(ahead).normalize_or(Vector::X);
        let axes = [ahead, across, ahead.cross(across)].into_iter().take(course.space.world.dimensions());
        let through = |normal: Vector| HalfSpace { normal, offset: normal.dot(from).min(normal.dot(to)) };
        let half_spaces = axes.flat_map(|axis| [axis, -axis]).map(through).collect();
        Self { seed, half_spaces, is_upright: from.truncate() == to.truncate(), kept: None }
    }

    /// For a part of a leg, with sides at most `reach` from it. `None` if the seed touches the solid.
    pub fn around(course: &Course, leg: &Leg, seed: [Position; 2], reach: f64) -> Option<Self> {
        if leg.kind == Kind::Upright {
            return Some(Self { seed, ..Self::along(course, leg.ends) });
        }
        let (space, ends) = (course.space, seed.map(|end| course.vector(end)));
        let (world, tolerances, is_flown) = (&space.world, space.tolerances, space.world.is_flown());
        let mut clearing = Clearing::new(ends, reach, leg.berth, !is_flown, tolerances.rounding);
        if is_flown {
            let above = |offset: f64| HalfSpace { normal: Vector::Z, offset };
            clearing.confine(above(space.band.0), false);
            clearing.confine(above(world.ground), true);
            clearing.confine(HalfSpace { normal: -Vector::Z, offset: -space.band.1 }, false);
            for axis in [Vector::X, Vector::Y].into_iter().filter(|_| world.has_open_bounds()) {
                let airspace = world.airspace();
                clearing.confine(HalfSpace { normal: axis, offset: axis.dot(airspace.min) }, false);
                clearing.confine(HalfSpace { normal: -axis, offset: -axis.dot(airspace.max) }, false);
            }
        }
        if space.relief.is_some() {
            // The ground of a town on slopes has no shape to fence off. Keeping over the leg keeps over most of it, and
            // the finished curve is checked.
            let normal = Vector::Z.reject_from(ends[1] - ends[0]).normalize_or(Vector::Z);
            let spare = (space.least_height(seed) - space.band.0.max(leg.berth.most)).max(0.0) / 2.0;
            clearing.confine(
                HalfSpace { normal, offset: normal.dot(ends[0]).min(normal.dot(ends[1])) - spare },
                false,
            );
        }
        space.free.fence(seed[0], &mut clearing);
        // The route itself may lack this much, and a seed with no room at all round it would leave nothing to optimise.
        let (kept, slack) = (clearing.kept(), tolerances.tie() / 4.0);
        let slack = slack.min(kept / 2.0);
        let half_spaces =
            clearing.half_spaces().map(|own| HalfSpace { offset: own.offset - slack, ..own }).collect();
        (kept > 0.0 && kept >= leg.berth.least.min(leg.berth.radius) - 2.0 * slack
            || leg.berth.most == 0.0 && kept == 0.0)
            .then_some(Self { seed, half_spaces, is_upright: false, kept: Some(kept - slack) })
    }

    /// Lets an upright region go on up as far as the `next` one is safe, so that the robot can climb through its top.
    pub fn reach_into(&mut self, next: &Self) {
        let top = self.seed[usize::from(self.seed[1].z > self.seed[0].z)].vector();
        let overhead = next.half_spaces.iter().filter(|own| own.normal.z < 0.0);
        let rise = overhead.map(|own| own.depth(top) / -own.normal.z).fold(f64::INFINITY, f64::min).max(0.0);
        let is_above = next.seed.iter().any(|end| end.vector() == top);
        for own in self.half_spaces.iter_mut().filter(|own| own.normal.z < -0.5 && is_above) {
            own.offset -= rise;
        }
    }
}
