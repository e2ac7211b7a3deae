//! The corners that each corner sees, found once for a planar scene.
//!
//! Sight depends on neither the query nor the radius, so a line is kept with what limits it: the narrowest gate on it,
//! and how wide a disc must be for its tangent to touch both corners.

use super::sight::{self, Interval, Observer};
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Vertex};
use crate::routing::navmesh::{Corner, Navmesh};

/// A corner whose sight crosses more edges than this has no list, and each search looks from it afresh. Small scenes
/// can afford the larger number: they share `STEPS_IN_ALL`.
const STEPS_A_CORNER: [usize; 2] = [300, 3000];
const STEPS_IN_ALL: usize = 1_000_000;
/// Fewer vertices than this are not worth a thread.
const VERTICES_A_THREAD: usize = 2000;
const NO_GATE: Edge = Edge(u32::MAX);

#[derive(Clone, Copy)]
pub(super) struct Sightline {
    /// The corner that is seen, and the edge out of it in whose triangle the line ends.
    pub vertex: Vertex,
    pub to: Edge,
    /// As for an [`Interval`].
    pub sides: [Vertex; 2],
    narrowest: Edge,
    /// For a track that turns the other way at the far corner, no more than the least width of its disc. Negative if
    /// it turns the same way at both.
    pub crossover: f32,
}

impl Sightline {
    /// An edge of the narrowest gate that it crosses.
    #[inline]
    pub fn narrowest(&self) -> Option<Edge> {
        Some(self.narrowest).filter(|&edge| edge != NO_GATE)
    }
}

pub(in crate::routing) struct Sightlines {
    /// By threads' shares of the vertices.
    parts: Vec<Part>,
    vertices_a_part: usize,
}

#[derive(Default)]
struct Part {
    lines: Vec<Sightline>,
    /// By vertex: where its lines for a right turn begin, those for a left turn, and where they end.
    lists: Vec<Option<[u32; 3]>>,
}

impl Sightlines {
    /// `openings` is the width of the way out by each edge.
    pub fn new(navmesh: &Navmesh, openings: &Vec<f64>) -> Self {
        let vertices = navmesh.mesh().vertices().len();
        let steps = (STEPS_IN_ALL / navmesh.corners.len().max(1)).clamp(STEPS_A_CORNER[0], STEPS_A_CORNER[1]);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads =
            if vertices < 2 * VERTICES_A_THREAD { 1 } else { cores().min(vertices / VERTICES_A_THREAD) };
        let vertices_a_part = vertices.div_ceil(threads);
        let part = |index: usize| {
            let vertices = navmesh.mesh().vertices().skip(index * vertices_a_part).take(vertices_a_part);
            Recorder::part(navmesh, openings, vertices, steps)
        };
        // Not a pool, which would hang in a process that has forked.
        let parts = std::thread::scope(|scope| {
            let spawn = |index| (index, std::thread::Builder::new().spawn_scoped(scope, move || part(index)));
            let others: Vec<_> = (1..threads).map(spawn).collect();
            let finish = |(index, thread): (_, std::io::Result<std::thread::ScopedJoinHandle<_>>)| {
                thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(|| part(index))
            };
            std::iter::once(part(0)).chain(others.into_iter().map(finish)).collect()
        });
        Self { parts, vertices_a_part }
    }

    /// The lines from a corner that a disc of this width might take; `None` if they were not kept.
    #[inline]
    pub(super) fn of(&self, vertex: Vertex, is_left_turn: bool, width: f64) -> Option<&[Sightline]> {
        let (mut index, mut parts) = (vertex.0 as usize, self.parts.iter());
        let mut part = parts.next()?;
        while index >= self.vertices_a_part {
            (index, part) = (index - self.vertices_a_part, parts.next()?);
        }
        let (list, turn) = (part.lists[index]?, usize::from(is_left_turn));
        let lines = &part.lines[list[turn] as usize..list[turn + 1] as usize];
        Some(&lines[..lines.partition_point(|line| f64::from(line.crossover) <= width)])
    }
}

/// The narrowest gate so far: its width and one of its edges.
#[derive(Clone, Copy)]
struct Narrowest(f64, Edge);

impl Default for Narrowest {
    fn default() -> Self {
        Self(f64::INFINITY, NO_GATE)
    }
}

struct Recorder<'a> {
    navmesh: &'a Navmesh,
    openings: &'a Vec<f64>,
    corner: &'a Corner,
    eye: Point,
    steps_left: usize,
    /// For right turns and for left turns: whether what is seen now counts, and the lines so far.
    is_wanted: [bool; 2],
    lines: [Vec<Sightline>; 2],
}

impl Recorder<'_> {
    fn part(
        navmesh: &Navmesh,
        openings: &Vec<f64>,
        vertices: impl Iterator<Item = Vertex>,
        steps: usize,
    ) -> Part {
        let (mesh, mut part, mut pending) = (navmesh.mesh(), Part::default(), Vec::new());
        let mut lines = [Vec::new(), Vec::new()];
        for vertex in vertices {
            // Where two solids touch at a vertex, it has a face more for each further way in.
            let is_face = |&out: &Edge| navmesh.height(out.triangle()) == 0.0 && openings[out] == 0.0;
            let mut places = navmesh.corners_at(vertex);
            let Some(place) =
                places.next().filter(|_| places.is_empty() && mesh.fan(vertex).filter(is_face).count() == 1)
            else {
                part.lists.push(None);
                continue;
            };
            let (corner, eye, is_wanted) = (&navmesh.corners[place as usize], mesh.point(vertex), [true; 2]);
            let mut recorder =
                Recorder { navmesh, openings, corner, eye, steps_left: steps, is_wanted, lines };
            for out in mesh.fan(vertex).filter(|out| navmesh.height(out.triangle()) == 0.0) {
                recorder.look_through(out, &mut pending);
            }
            lines = recorder.lines;
            let (first, [right, left]) =
                (part.lines.len() as u32, lines.each_ref().map(|lines| lines.len() as u32));
            let is_whole = recorder.steps_left > 0;
            part.lists.push(is_whole.then_some([first, first + right, first + right + left]));
            for lines in &mut lines {
                lines.sort_by(|one, other| one.crossover.total_cmp(&other.crossover));
                part.lines.extend(lines.drain(..).filter(|_| is_whole));
            }
        }
        part
    }

    fn look_through(&mut self, out: Edge, pending: &mut Vec<Interval<Narrowest>>) {
        let (mesh, interval) = (self.navmesh.mesh(), Interval::through(self.navmesh.mesh(), out.next()));
        for is_left_turn in [false, true] {
            self.is_wanted = [!is_left_turn, is_left_turn];
            self.sees(sight::far_end(out, is_left_turn), &interval);
            if sight::round(mesh, out, is_left_turn, |exit| self.openings[exit] > 0.0).is_none() {
                sight::follow_face(self.navmesh, out, is_left_turn, self);
            }
        }
        self.is_wanted = [true; 2];
        pending.push(interval);
        sight::expand(mesh, self.eye, pending, self);
    }
}

impl Observer for Recorder<'_> {
    type Hurdle = Narrowest;
    const IS_FLAT: bool = true;

    #[inline]
    fn crosses(&mut self, interval: &mut Interval<Narrowest>) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.rounds(interval.exit, &mut interval.hurdle) && self.steps_left > 0
    }

    #[inline]
    fn rounds(&self, exit: Edge, narrowest: &mut Narrowest) -> bool {
        let width = self.openings[exit];
        if width > 0.0 && width < narrowest.0 {
            *narrowest = Narrowest(width, exit);
        }
        width > 0.0
    }

    #[inline]
    fn sees(&mut self, to: Edge, interval: &Interval<Narrowest>) {
        let (navmesh, vertex) = (self.navmesh, self.navmesh.mesh().origin(to));
        for place in navmesh.corners_at(vertex) {
            let between = navmesh.mesh().point(vertex) - self.eye;
            let (Narrowest(width, narrowest), sides) = (interval.hurdle, interval.sides);
            let (length, rounding) = (between.x.abs() + between.y.abs(), 8.0 * navmesh.rounding);
            let near = self.corner.overlaps(between, length, rounding);
            let far = navmesh.corners[place as usize].overlaps(between, length, rounding);
            for turn in [0, 1].into_iter().filter(|&turn| self.is_wanted[turn]) {
                let mut keep =
                    |crossover| self.lines[turn].push(Sightline { vertex, to, sides, narrowest, crossover });
                if near[turn] <= 0.0 && far[turn] <= 0.0 {
                    keep(-1.0);
                }
                // A tangent between opposite sides is turned by the angle whose sine is the width over the length.
                let crossover = if near[turn] > far[1 - turn] { near[turn] } else { far[1 - turn] };
                if (crossover < width) & (crossover < length) {
                    keep((crossover.max(0.0) * (1.0 - 1e-6)) as f32);
                }
            }
        }
    }
}
