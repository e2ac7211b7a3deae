//! The surfaces over and under one point, and which of them a robot could be put on.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::shapes::{
    Facet, Geometry, Shape, Shapes, UPRIGHT, faces_up, from_above, joined_at_corners, plane_of,
};
use super::{Plane, range_of};
use crate::gate::Solid;
use crate::geometry::convex;
use crate::geometry::vector::{Extent, Vector};
use crate::geometry::{Bounds, Point, Position};
use crate::scene::{Form, GroundRobot, Obstacle, Scene};

/// A drone does not stand on a surface that has another less than this far above it.
const SLAB: f64 = 0.3;

/// A face that is gentle enough to drive on, at one point.
#[derive(Clone, Copy)]
pub(crate) struct Surface {
    pub z: f64,
    /// Whether it has headroom, and no other surface just above it.
    pub is_floor: bool,
    pub is_in_closed_mesh: bool,
    facet: usize,
}

impl Surface {
    /// Whether an end with no height may stand on it.
    pub(super) fn is_open_floor(&self) -> bool {
        self.is_floor && !self.is_in_closed_mesh
    }
}

#[derive(PartialEq)]
enum Build {
    /// Something stands on it.
    StoodOn,
    /// Nothing does, and walls or legs reach down from it.
    OnWalls,
    Bare,
}

impl Shapes {
    /// From the lowest to the highest.
    pub fn surfaces_at(&self, point: Point) -> Vec<Surface> {
        let (limits, slack) = (&self.limits, self.limits.skin);
        // Off the lines of a regular mesh, where a ray would meet two faces or none.
        let ray = point + Point::new(0.313_7, 0.171_3) * slack;
        let column = Extent::over(Bounds::new(point, point).grown(slack), [f64::MIN, f64::MAX]);
        let shapes: Vec<_> = self.meeting(column).collect();
        let facets = shapes.iter().flat_map(|(_, shape)| self.facets_of(shape));
        let facets = facets.filter(|facet| convex::is_within(&[point], &facet.outline, slack));
        let spans: Vec<_> =
            shapes.iter().filter_map(|&(index, shape)| Some((index, shape, shape.span_at(ray)?))).collect();
        let surface = |facet: &Facet| {
            let z = facet.plane.z_at(point);
            let is_in_the_way =
                |&(_, _, [low, high]): &(_, _, [f64; 2])| high > z + limits.step && low < z + limits.height;
            // From inside a closed mesh, a ray upward leaves it once more than it enters.
            let leaving =
                spans.iter().filter(|(.., [low, _])| *low > z + limits.step).map(|&(index, shape, _)| {
                    match &shape.geometry {
                        Geometry::Face(face) if self.closed_faces()[index] => {
                            if faces_up(face) {
                                1
                            } else {
                                -1
                            }
                        }
                        _ => 0,
                    }
                });
            let is_floor = !spans.iter().any(is_in_the_way);
            let facet = self.facets.element_offset(facet).unwrap_or_default();
            Surface { z, is_floor, is_in_closed_mesh: leaving.sum::<i32>() > 0, facet }
        };
        let mut surfaces: Vec<_> = facets.map(surface).collect();
        // Of those within a step of each other, only the highest counts.
        surfaces.sort_by(|one, other| other.z.total_cmp(&one.z));
        surfaces.dedup_by(|lower, upper| upper.z - lower.z <= limits.step);
        surfaces.reverse();
        surfaces
    }

    /// The lowest that is a floor, and is not inside a closed mesh.
    pub fn lowest_floor_at(&self, point: Point) -> Option<Surface> {
        self.surfaces_at(point).into_iter().find(Surface::is_open_floor)
    }

    /// Whether the floor at a position is inside a closed mesh.
    pub fn is_in_closed_mesh(&self, at: Position) -> bool {
        let is_there = |surface: &Surface| (surface.z - at.z).abs() <= self.limits.step;
        self.surfaces_at(at.ground())
            .into_iter()
            .find(is_there)
            .is_some_and(|surface| surface.is_in_closed_mesh)
    }

    /// For a drone, which stands on all that is not upright. `None` if the world has no mesh and is not bottomless, since
    /// its lowest free place is then always a real surface.
    pub fn to_stand_on(world: &Scene) -> Option<Self> {
        let is_mesh =
            |obstacle: &Obstacle| obstacle.body().is_some_and(|body| matches!(body.form, Form::Mesh(_)));
        let drone = GroundRobot::new(SLAB.min(world.bounds.diagonal() / 20.0)).with_max_slope(85.0);
        (world.bottomless || world.obstacles.iter().any(is_mesh)).then(|| Self::of(world, &drone).ok())?
    }

    /// The z of the surface that a drone should stand on instead of `lowest`, if that is in a closed mesh, or is the
    /// bottom of a `bottomless` world under a floor.
    pub fn real_surface_over(&self, lowest: Position, bottomless: bool) -> Option<f64> {
        let (point, step) = (lowest.ground(), self.limits.step);
        let floor = self.lowest_floor_at(point).filter(|floor| floor.z > lowest.z + step)?;
        let is_unreal =
            match self.surfaces_at(point).into_iter().find(|surface| (surface.z - lowest.z).abs() <= step) {
                Some(surface) => surface.is_in_closed_mesh,
                None => bottomless && !self.may_be_roof(point, floor, self.bottom),
            };
        is_unreal.then_some(floor.z)
    }

    /// A mesh is closed if each side of each face is also run along the other way.
    fn closed_faces(&self) -> &[bool] {
        self.is_closed.get_or_init(|| {
            let mut is_closed = Vec::with_capacity(self.all.len());
            for shapes in self.all.chunk_by(|one, other| one.owner == other.owner) {
                let faces = shapes.iter().filter_map(|shape| match &shape.geometry {
                    Geometry::Face(face) => Some(face),
                    _ => None,
                });
                let (mut parts, mut sums) = (joined_at_corners(faces.clone()), vec![0u64; shapes.len()]);
                let hash = |ends: [Vector; 2]| {
                    FxBuildHasher.hash_one(ends.map(|end| (end + 0.0).to_array().map(f64::to_bits)))
                };
                for (index, &[a, b, c]) in (0..).zip(faces.clone()) {
                    let sum = &mut sums[parts.find(index) as usize];
                    for [from, to] in [[a, b], [b, c], [c, a]] {
                        *sum = sum.wrapping_add(hash([from, to])).wrapping_sub(hash([to, from]));
                    }
                }
                let end = is_closed.len() + shapes.len();
                is_closed
                    .extend((0..faces.count() as u32).map(|index| sums[parts.find(index) as usize] == 0));
                is_closed.resize(end, false);
            }
            is_closed
        })
    }

    /// Whether a floor may as well be a roof or a table's top: walls or legs reach down from it towards the z `below`,
    /// nothing stands on it, and at this point the robot would fit under it.
    pub fn may_be_roof(&self, point: Point, surface: Surface, below: f64) -> bool {
        let underside = self.underside(point, surface, below);
        let is_wall = |(_, shape): (_, &Shape)| shape.is_upright();
        self.has_room_under(point, underside, below)
            // Most terrain has no wall anywhere.
            && self.meeting(Extent::over(self.bounds, [below.midpoint(underside); 2])).any(is_wall)
            && self.build_of(surface, [below, underside]) == Build::OnWalls
    }

    /// Whether it is surely a floor, and not the top of a wall or of furniture: something stands on it, or it floats.
    /// Unless such surfaces cover much of the world (`is_wide`), it must be low too, as a sill or a beam is not.
    pub(super) fn is_sure_floor(&self, point: Point, surface: Surface, is_wide: bool) -> bool {
        let underside = self.underside(point, surface, self.bottom);
        match self.build_of(surface, [self.bottom, underside]) {
            Build::StoodOn => is_wide || surface.z - self.bottom < self.limits.height,
            Build::OnWalls => false,
            Build::Bare => is_wide && self.has_room_under(point, underside, self.bottom),
        }
    }

    fn has_room_under(&self, point: Point, underside: f64, below: f64) -> bool {
        let is_closed =
            |surface: &Surface| surface.is_in_closed_mesh && surface.z < underside - self.limits.step;
        underside - below > self.limits.between_floors() && !self.surfaces_at(point).iter().any(is_closed)
    }

    /// What is over and under the slab that a surface belongs to.
    fn build_of(&self, surface: Surface, [below, underside]: [f64; 2]) -> Build {
        let (limits, half_way) = (&self.limits, below.midpoint(underside));
        let (mut seen, mut has_walls) = (FxHashSet::from_iter([surface.facet]), false);
        let mut pending = VecDeque::from([surface.facet]);
        while let Some(facet) = pending.pop_front().map(|index| &self.facets[index]) {
            crate::interrupt::checkpoint();
            let (around, [low, high]) =
                (convex::grown(&facet.outline, limits.reach()), facet.plane.z_over(&facet.outline));
            let bounds = Bounds::around(around.iter().copied());
            let is_near = |part: &[Point]| !convex::intersection(part, &around).is_empty();
            for (_, shape) in self.meeting(Extent::over(bounds, [low - limits.step, high + limits.step])) {
                // A wall that a table is pushed against does not stand on that.
                let above = shape.between(&facet.plane, [limits.step, f64::MAX]);
                let is_on_it = shape.extent().min.z > underside - limits.step
                    || !convex::are_apart(&above, &facet.outline, -limits.gap);
                if shape.is_upright() && is_near(&above) && is_on_it {
                    return Build::StoodOn;
                }
                let is_joined = |other: &&Facet| {
                    other.plane.z_over(&other.outline)[0] >= half_way && is_near(&other.outline)
                };
                let joined = self
                    .facets_of(shape)
                    .iter()
                    .filter(is_joined)
                    .filter_map(|other| self.facets.element_offset(other));
                pending.extend(joined.filter(|&index| seen.insert(index)));
            }
            has_walls = has_walls || self.has_wall(&around, half_way);
        }
        if has_walls { Build::OnWalls } else { Build::Bare }
    }

    /// Whether it may be a roof, with walls up to it on all four sides of this point.
    pub fn is_roof_of_room(&self, point: Point, surface: Surface, below: f64) -> bool {
        let z = self.underside(point, surface, below) - self.limits.step;
        let ray = |to: Point| Bounds::around([point, to]).grown(self.limits.skin).corners();
        let Bounds { min, max } = self.bounds;
        let sides = [(min.x, point.y), (max.x, point.y), (point.x, min.y), (point.x, max.y)];
        sides.into_iter().all(|to| self.has_wall(&ray(to.into()), z))
            && self.may_be_roof(point, surface, below)
    }

    /// The z of the lowest thing over a point that is more than a step above `below`.
    fn underside(&self, point: Point, surface: Surface, below: f64) -> f64 {
        let column = Extent::over(Bounds::new(point, point), [below, surface.z]);
        let spans = self.meeting(column).filter_map(|(_, shape)| shape.span_at(point));
        spans
            .filter(|span| span[1] > below + self.limits.step)
            .fold(surface.z, |least, span| least.min(span[0]))
    }

    fn has_wall(&self, within: &[Point], z: f64) -> bool {
        let cut = |shape: &Shape| shape.between(&Plane::level(z), [-self.limits.skin, self.limits.skin]);
        let mut near = self.meeting(Extent::over(Bounds::around(within.iter().copied()), [z; 2]));
        near.any(|(_, shape)| shape.is_upright() && !convex::intersection(&cut(shape), within).is_empty())
    }

    /// What ends a floor at a point of its outline. `outward` is a unit vector.
    pub fn solid_beside(&self, at: Position, outward: Point) -> Solid {
        let (limits, point) = (&self.limits, at.ground());
        if self.bounds.distance_to_border(point) <= limits.skin {
            return Solid::Wall;
        }
        // From a step down, since a slope that is too steep begins level with the floor.
        let beyond = Bounds::around([point, point + outward * limits.gap]).grown(4.0 * limits.skin);
        let heights = [at.z - limits.skin, at.z + limits.height];
        let is_there = |shape: &Shape, low: f64| {
            let part = shape.between(&Plane::level(at.z), [low, limits.height]);
            !convex::intersection(&part, &beyond.corners()).is_empty()
        };
        let near: Vec<_> = self.meeting(Extent::over(beyond, heights)).map(|(_, shape)| shape).collect();
        let wall = near.iter().find(|shape| is_there(shape, limits.step));
        let bank = || {
            near.iter().find(|shape| self.facets_of(shape).is_empty() && is_there(shape, 4.0 * limits.skin))
        };
        wall.or_else(bank).map_or(Solid::Drop, |shape| {
            shape.owner.map_or(Solid::Ground, |index| Solid::Obstacle(index as usize))
        })
    }
}

impl Shape {
    /// The least and greatest z at which it is over or under a point.
    fn span_at(&self, point: Point) -> Option<[f64; 2]> {
        let z_of = |face: &[Vector; 3]| {
            let [a, b, c] = face.map(from_above);
            let outline = if faces_up(face) { [a, b, c] } else { [a, c, b] };
            plane_of(face)
                .filter(|_| convex::is_within(&[point], &outline, 0.0))
                .map(|plane| plane.z_at(point))
        };
        match &self.geometry {
            Geometry::Face(face) => z_of(face).map(|z| [z; 2]),
            Geometry::Block(block) => block.bounds().contains(point).then_some([block.min.z, block.max.z]),
            Geometry::Hull(faces) => {
                Some(range_of(faces.iter().filter_map(z_of))).filter(|[low, high]| low <= high)
            }
        }
    }

    /// Whether it could be a part of a wall.
    fn is_upright(&self) -> bool {
        match &self.geometry {
            Geometry::Face(face) => {
                plane_of(face).is_none_or(|plane| plane.gradient.length() > UPRIGHT / 10.0)
            }
            _ => true,
        }
    }
}
