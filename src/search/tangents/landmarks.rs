//! Lower bounds from landmarks and the triangle inequality (Goldberg and Harrelson's ALT).
//!
//! ```text
//!   landmark ●╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌● goal       d(corner, goal) ≥ |d(landmark, goal) - d(landmark, corner)|
//!             ╲╌╌╌╌╌╌● corner ───╯
//! ```
//!
//! The distances are a point robot's, so they are lower bounds for any disc. Where paths make long detours, as in a
//! building with some doors too narrow for the robot, they are far better than the straight line. Elsewhere they are
//! not worth computing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::sight::{Narrowest, Scan};
use super::{Sightlines, Terminal};
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Vertex};
use crate::prisms::navmesh::Navmesh;

const COUNT: usize = 16;
/// The detours round a corner are measured on the paths to this many corners nearest to it.
const SAMPLE: usize = 600;
/// Landmarks pay if those paths are this many times as long as straight lines.
const LEAST_DETOUR: f64 = 1.06;
/// A sample is dropped if one in this many of its corners has no sightlines, since it then overstates the detours.
const UNLISTED_ONE_IN: usize = 8;
/// The edges that a visibility scan may cross, on average from a corner and from the goal. Beyond that, the landmarks
/// would cost more than they save.
const MOST_STEPS: usize = 600;
const MOST_GOAL_STEPS: usize = 4 * MOST_STEPS;
/// The most levels. Each closes gates up to more than twice the width of the level before.
const MOST_LEVELS: usize = 12;
/// The relative error of a distance in single precision.
const ROUNDING: f32 = 1e-6;

/// By vertex, the distance from each landmark.
type Distances = Vec<[f32; COUNT]>;

pub(crate) struct Landmarks {
    /// In ascending order, a width up to which gates are closed, and the distances with those gates closed. Each is
    /// computed on first use, and is `None` if it would not pay.
    levels: Vec<(f64, OnceLock<Option<Distances>>)>,
    graph: OnceLock<Option<Graph>>,
}

/// The visibility graph of the corners.
struct Graph {
    lines: Vec<Line>,
    /// Where each vertex's lines begin, and last, where they all end.
    first_line: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Line {
    to: Vertex,
    length: f32,
    /// The width of the narrowest gate that it crosses.
    narrowest: f32,
}

impl Line {
    /// From `eye` to the origin of `out`, if that is a corner. The length is rounded down.
    #[inline]
    fn new(navmesh: &Navmesh, eye: Point, out: Edge, narrowest: Narrowest) -> Option<Self> {
        let to = navmesh.mesh().origin(out);
        let length = || (eye.distance(navmesh.mesh().point(to)) as f32).next_down().max(0.0);
        (!navmesh.corners_at(to).is_empty()).then(|| Self {
            to,
            length: length(),
            narrowest: narrowest.0 as f32,
        })
    }
}

/// The bounds for one goal.
pub(crate) struct ToGoal<'a> {
    distances: &'a Distances,
    /// The goal's distance from each landmark, rounded down and up.
    of_goal: [[f32; COUNT]; 2],
}

impl ToGoal<'_> {
    /// A lower bound on the distance from a corner to the goal.
    #[inline]
    pub(super) fn from(&self, corner: Vertex) -> f64 {
        let distances = &self.distances[corner];
        // A landmark that reaches neither gives ∞ - ∞ = NaN, which this comparison ignores.
        let larger = |most: f32, bound: f32| if bound > most { bound } else { most };
        let bound = |mark: usize| {
            larger(self.of_goal[0][mark] - distances[mark], distances[mark] - self.of_goal[1][mark])
        };
        f64::from((0..COUNT).map(bound).fold(0.0, larger).min(f32::MAX))
    }
}

impl Landmarks {
    pub fn new(navmesh: &Navmesh) -> Self {
        let mut widths: Vec<_> = navmesh.space.gates.iter().map(|gate| gate.width).collect();
        widths.sort_unstable_by(f64::total_cmp);
        // A level must close enough more gates than the last to be worth finding.
        let (mut levels, step) =
            (vec![(0.0, OnceLock::new())], widths.len().div_ceil(4 * MOST_LEVELS).max(1));
        for &width in widths.iter().step_by(step).skip(1) {
            if width > 2.0 * levels[levels.len() - 1].0 && levels.len() < MOST_LEVELS {
                levels.push((width + navmesh.tolerances.tie(), OnceLock::new()));
            }
        }
        // A small scene is searched quickly as it is.
        levels.retain(|_| navmesh.corners.len() > 2 * SAMPLE);
        Self { levels, graph: OnceLock::new() }
    }

    /// The distances with the gates closed up to a width; `None` where they would not pay.
    fn find(&self, navmesh: &Navmesh, sightlines: &Sightlines, closed_up_to: f64) -> Option<Distances> {
        let corners: Vec<_> =
            navmesh.mesh().vertices().filter(|&vertex| !navmesh.corners_at(vertex).is_empty()).collect();
        let sample = |sixths: usize| {
            let from = corners[sixths * corners.len() / 6];
            Some((from, sample_detours(navmesh, sightlines, from, closed_up_to)?))
        };
        let samples: Vec<_> = [1, 3, 5].into_iter().filter_map(sample).collect();
        let [paths, straight] = [0, 1].map(|part| samples.iter().map(|(_, sums)| sums[part]).sum::<f64>());
        // The sample that reaches furthest is the least likely to be enclosed.
        let (seed, _) = samples.into_iter().max_by(|one, other| one.1[1].total_cmp(&other.1[1]))?;
        let graph = (paths > LEAST_DETOUR * straight)
            .then(|| self.graph.get_or_init(|| Graph::new(navmesh, sightlines)))?;
        Some(graph.as_ref()?.distances(seed, closed_up_to as f32))
    }

    /// The bounds for a search in which all gates up to `closed_up_to` are closed.
    pub fn to_goal(
        &self,
        navmesh: &Navmesh,
        sightlines: &Sightlines,
        goals: &[Terminal],
        closed_up_to: f64,
    ) -> Option<ToGoal<'_>> {
        let (width, distances) =
            self.levels.iter().rfind(|level| level.0 * f64::from(1.0 + ROUNDING) <= closed_up_to)?;
        let distances = distances.get_or_init(|| self.find(navmesh, sightlines, *width)).as_ref()?;
        let (mut of_goal, mut steps) = ([f32::INFINITY; COUNT], MOST_GOAL_STEPS);
        for goal in goals {
            let scan = Scan::new(navmesh, &sightlines.openings, closed_up_to, steps, |out, seen, _| {
                if let Some(line) = Line::new(navmesh, goal.point, out, seen.obstruction) {
                    of_goal =
                        std::array::from_fn(|mark| of_goal[mark].min(distances[line.to][mark] + line.length));
                }
            });
            steps = scan.look_from(goal)?;
        }
        // A goal on a face or a gate has a copy on each side, stepped off it, so two copies can be two steps apart.
        let slack = 2.0 * navmesh.tolerances.stepped() as f32;
        let of_goal =
            [-1.0, 1.0].map(|sign| of_goal.map(|distance| distance * (1.0 + sign * ROUNDING) + sign * slack));
        Some(ToGoal { distances, of_goal })
    }
}

impl Graph {
    /// `None` if the scans run out of steps.
    fn new(navmesh: &Navmesh, sightlines: &Sightlines) -> Option<Self> {
        let (mut lines, mut first_line, mut pending) = (Vec::new(), vec![0], Vec::new());
        let mut steps = SAMPLE * MOST_STEPS;
        for vertex in navmesh.mesh().vertices() {
            crate::interrupt::checkpoint();
            if !navmesh.corners_at(vertex).is_empty() {
                let eye = navmesh.mesh().point(vertex);
                let scan =
                    Scan::new(navmesh, &sightlines.openings, 0.0, steps + MOST_STEPS, |out, seen, _| {
                        lines.extend(Line::new(navmesh, eye, out, seen.obstruction));
                    });
                steps = scan.look_from_corner(vertex, &mut pending)?;
            }
            first_line.push(lines.len() as u32);
        }
        Some(Self { lines, first_line })
    }

    /// Each landmark is the corner furthest from those before it.
    fn distances(&self, seed: Vertex, closed_up_to: f32) -> Distances {
        let mut nearest = self.dijkstra(seed, closed_up_to);
        let mut distances = vec![[f32::INFINITY; COUNT]; nearest.len()];
        for mark in 0..COUNT {
            let reached = (0..).zip(&nearest).filter(|(_, distance)| distance.is_finite());
            let furthest = reached
                .max_by(|one, other| one.1.total_cmp(other.1))
                .map_or(seed, |(index, _)| Vertex(index));
            for ((distance, row), nearest) in
                self.dijkstra(furthest, closed_up_to).into_iter().zip(&mut distances).zip(&mut nearest)
            {
                row[mark] = distance as f32;
                *nearest = if mark == 0 { distance } else { distance.min(*nearest) };
            }
        }
        distances
    }

    fn dijkstra(&self, from: Vertex, closed_up_to: f32) -> Vec<f64> {
        let (mut distances, mut queue) =
            (vec![f64::INFINITY; self.first_line.len() - 1], BinaryHeap::from([Reverse((0, from))]));
        distances[from] = 0.0;
        while let Some(Reverse((bits, vertex))) = queue.pop() {
            let distance = f64::from_bits(bits);
            if distance > distances[vertex] {
                continue;
            }
            crate::interrupt::checkpoint();
            for line in
                &self.lines[self.first_line[vertex] as usize..self.first_line[Vertex(vertex.0 + 1)] as usize]
            {
                let further = distance + f64::from(line.length);
                if further < distances[line.to] && line.narrowest > closed_up_to {
                    distances[line.to] = further;
                    queue.push(Reverse((further.to_bits(), line.to)));
                }
            }
        }
        distances
    }
}

/// The summed lengths of the shortest paths from a corner to some near it, and of the straight lines to the same.
/// `None` if too many of them have no sightlines.
fn sample_detours(
    navmesh: &Navmesh,
    sightlines: &Sightlines,
    from: Vertex,
    closed_up_to: f64,
) -> Option<[f64; 2]> {
    let (mesh, mut sums, mut settled, mut unlisted) = (navmesh.mesh(), [0.0; 2], 0, 0);
    let (mut distances, mut queue) =
        (FxHashMap::from_iter([(from, 0.0)]), BinaryHeap::from([Reverse((0, from))]));
    while let Some(Reverse((bits, vertex))) = queue.pop().filter(|_| settled < SAMPLE) {
        let (distance, point) = (f64::from_bits(bits), mesh.point(vertex));
        if distance > distances[&vertex] {
            continue;
        }
        settled += 1;
        // The nearer half is left out, since the detour round the corner's own obstacle would dominate it.
        if settled > SAMPLE / 2 {
            sums = [sums[0] + distance, sums[1] + point.distance(mesh.point(from))];
        }
        let lists = [-f64::INFINITY, f64::INFINITY].map(|offset| sightlines.of(navmesh, vertex, offset));
        unlisted += usize::from(lists[0].is_none());
        for line in lists.into_iter().flatten().flatten() {
            let further = distance + point.distance(mesh.point(line.vertex));
            let known = distances.entry(line.vertex).or_insert(f64::INFINITY);
            if further < *known && sightlines.is_open(line, closed_up_to) {
                *known = further;
                queue.push(Reverse((further.to_bits(), line.vertex)));
            }
        }
    }
    (UNLISTED_ONE_IN * unlisted < settled).then_some(sums)
}
