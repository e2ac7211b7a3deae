//! Finding candidate balls: along the ridges of the clearance, and off convex edges.
//!
//! An octree is refined toward the solid, but only where there can be a bottleneck. Each cube passes on to its children
//! just the part of the solid that can be nearest to a point in it.

use super::Ball;
use super::spacing::{SPACING, Spacing, thinned};
use crate::geometry::vector::{Extent, Vector};
use crate::volume::solid::{Climb, Solids};
use crate::volume::{Detail, in_parallel};

/// A point is on a ridge if its clearance grows more slowly than this. Out of a room's corner it grows at 1/√3 = 0.58.
pub(super) const RIDGE_SLOPE: f64 = 0.5;
/// Among flat faces the clearance is concave, so where its slope is above this there is no bottleneck.
const FLAT_SLOPE: f64 = 0.05;
/// The octree is expanded level by level until it has this many cubes. Each is then one parallel task.
const TASKS: usize = 2000;

struct Cube {
    corner: Vector,
    side: f64,
    /// The nodes of the solid's tree that can hold the nearest piece of a point in the cube.
    near: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Survey {
    pub ridges: Vec<Ball>,
    /// Where a shortest path may bend.
    pub bends: Vec<Ball>,
    pub cubes: usize,
}

struct Surveyor<'a> {
    solids: &'a Solids,
    detail: &'a Detail,
    found: Survey,
    /// A stack of lists of near nodes: those of the current cube's ancestors, and last its own.
    near: Vec<u32>,
}

/// `None` if it takes more than `most_cubes`.
pub(super) fn survey(solids: &Solids, detail: &Detail, most_cubes: usize) -> Option<Survey> {
    let surveyor = |near: &[u32]| Surveyor { solids, detail, found: Survey::default(), near: near.to_vec() };
    let corner = detail.origin + ((solids.airspace.min - detail.origin) / detail.cube).floor() * detail.cube;
    let levels = ((solids.airspace.max - corner).max_element() / detail.cube).log2().ceil();
    let mut cubes = vec![Cube { corner, side: detail.cube * levels.exp2(), near: solids.roots.clone() }];
    let mut all = Survey::default();
    while !cubes.is_empty() {
        let (is_last, most) = (cubes.len() >= TASKS, most_cubes / 16);
        let total = std::sync::atomic::AtomicUsize::new(all.cubes);
        let parts = in_parallel(&cubes, if is_last { 0.0..0.5 } else { 0.0..0.0 }, |cube| {
            let (mut own, mut children) = (surveyor(&cube.near), Vec::new());
            if total.load(std::sync::atomic::Ordering::Relaxed) > most_cubes {
                own.found.cubes = most_cubes;
            } else if is_last {
                own.descend(cube.corner, cube.side, 0, most);
            } else if own.visit(cube.corner, cube.side, 0) {
                let (side, near) = (cube.side / 2.0, &own.near[cube.near.len()..]);
                let child = |corner| Cube { corner, side, near: near.to_vec() };
                children.extend(eighths(cube.corner, side).map(child));
            }
            let cubes = if own.found.cubes >= most { most_cubes + 1 } else { own.found.cubes };
            total.fetch_add(cubes, std::sync::atomic::Ordering::Relaxed);
            let ridges = thinned(own.found.ridges, &mut Spacing::default(), SPACING);
            (Survey { ridges, cubes, ..own.found }, children)
        });
        cubes.clear();
        for (found, children) in parts {
            all.ridges.extend(found.ridges);
            all.bends.extend(found.bends);
            all.cubes += found.cubes;
            cubes.extend(children);
        }
        if all.cubes > most_cubes {
            return None;
        }
    }
    Some(all)
}

fn eighths(corner: Vector, side: f64) -> impl Iterator<Item = Vector> {
    Extent { min: corner, max: corner + side }.corners().into_iter()
}

impl Surveyor<'_> {
    /// The cube's own list of near nodes begins at `first` and ends the stack.
    fn descend(&mut self, corner: Vector, side: f64, first: usize, most_cubes: usize) {
        let end = self.near.len();
        if self.found.cubes < most_cubes && self.visit(corner, side, first) {
            eighths(corner, side / 2.0).for_each(|corner| self.descend(corner, side / 2.0, end, most_cubes));
        }
        self.near.truncate(end);
    }

    /// Whether the cube must be split. If so, the list for its children has been pushed.
    fn visit(&mut self, corner: Vector, side: f64, first: usize) -> bool {
        let (solids, detail, end) = (self.solids, self.detail, self.near.len());
        let cube =
            Extent { min: corner.max(solids.airspace.min), max: (corner + side).min(solids.airspace.max) };
        if cube.size().min_element() <= solids.rounding {
            return false;
        }
        self.found.cubes += 1;
        let (centre, reach) = (cube.centre(), cube.size().length() / 2.0);
        let (nearest, piece) = solids.nearest(&self.near[first..], centre);
        let (clearance, is_finest) = (nearest.distance, side < 1.5 * detail.cube);
        if clearance + reach < detail.least_radius || is_finest && clearance < side / 5.0 {
            return false;
        }
        // A point of the cube has a clearance of at most `clearance + reach`, and is within `reach` of the centre. So
        // its nearest piece is within `clearance + 2 * reach` of the centre.
        for index in first..end {
            self.keep_near(self.near[index], centre, clearance + 2.0 * reach, side);
        }
        let (near, is_leaf) = (&self.near[end..], is_finest || reach <= 0.9 * clearance);
        let at_limit = [cube.min.z <= solids.airspace.min.z, cube.max.z >= solids.airspace.max.z];
        if self.slopes_one_way(near, centre, reach, at_limit) {
            return false;
        }
        let has_one_piece =
            matches!(near, &[only] if solids.tree.nodes[only as usize].is_leaf) && at_limit == [false; 2];
        if !is_leaf {
            return !has_one_piece || clearance + reach > detail.least_bend && side > detail.least_bend;
        }
        let ridge = (!has_one_piece).then(|| self.ridge_near(near, centre, reach)).flatten();
        self.found.ridges.extend(ridge.filter(|ball| ball.radius >= detail.least_radius));
        if clearance >= detail.least_bend && solids.pieces[piece].planar_radius(centre) == 0.0 {
            self.found.bends.push(Ball { centre, radius: clearance });
        }
        false
    }

    /// Pushes what is within `reach` under a node, opening the nodes that are larger than the cube.
    fn keep_near(&mut self, index: u32, centre: Vector, reach: f64, side: f64) {
        let node = &self.solids.tree.nodes[index as usize];
        if node.extent.distance_squared(centre) > reach * reach {
            return;
        }
        if node.is_leaf {
            self.near.extend(
                (self.solids.contact(node.index as usize, centre).distance <= reach).then_some(index),
            );
        } else if node.extent.size().max_element() > 2.0 * side {
            self.keep_near(node.index, centre, reach, side);
            self.keep_near(node.index + 1, centre, reach, side);
        } else {
            self.near.push(index);
        }
    }

    /// Whether only flat faces are near, and one direction leads away from them all, which rules out a bottleneck.
    /// `at_limit` says whether the cube is at the floor of the altitude band, and whether it is at the ceiling.
    fn slopes_one_way(&self, near: &[u32], centre: Vector, reach: f64, at_limit: [bool; 2]) -> bool {
        let mut normals = smallvec::SmallVec::<[Vector; 8]>::new();
        for node in near.iter().map(|&index| &self.solids.tree.nodes[index as usize]) {
            if !node.is_leaf || self.solids.pieces[node.index as usize].planar_radius(centre) < reach {
                return false;
            }
            normals.push(self.solids.contact(node.index as usize, centre).normal);
        }
        let sum: Vector = normals.iter().sum();
        let away = if at_limit[usize::from(sum.z > 0.0)] { sum.with_z(0.0) } else { sum }.normalize_or_zero();
        normals.iter().all(|normal| normal.dot(away) > FLAT_SLOPE)
    }

    fn ridge_near(&self, near: &[u32], centre: Vector, reach: f64) -> Option<Ball> {
        let solids = self.solids;
        let climb = Climb { roots: near, least_slope: RIDGE_SLOPE, ..solids.climb_within(reach) };
        let mut summit = Some(solids.climb(centre, climb)).filter(|summit| summit.slope < RIDGE_SLOPE)?;
        let is_flat =
            |&(piece, _): &(usize, Vector)| solids.pieces[piece].planar_radius(summit.at) >= reach / 2.0;
        if summit.slope >= FLAT_SLOPE && summit.touching.iter().all(is_flat) {
            let onward =
                Climb { reach: reach - centre.distance(summit.at), least_slope: FLAT_SLOPE, ..climb };
            summit = Some(solids.climb(summit.at, onward)).filter(|summit| summit.slope < FLAT_SLOPE)?;
        }
        Some(Ball { centre: summit.at, radius: summit.clearance })
    }
}
