//! The corners that each corner sees, precomputed for a planar scene.
//!
//! Visibility depends on neither the query nor the radius. So each line is stored with the narrowest gate that it
//! crosses, and the range of disc widths that might use it. A line stands for one of two tangents:
//!
//! ```text
//!     ╭─────────────╮            ╭──╮
//!      ●#         ●#              ●#  ╲   #●
//!                                      ╰────╯
//!     outer: the same turn       crossing: opposite turns
//! ```

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::sight::{Interval, NO_GATE, Narrowest, Scan};
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Vertex};
use crate::interrupt;
use crate::prisms::navmesh::{Corner, Navmesh};

/// The vertices are worked through in parts of this many, so that the result does not depend on the number of cores.
const PART: usize = 256;
/// Fewer parts than this are not worth a thread.
const PARTS_A_THREAD: usize = 4;
/// The edges that visibility scans may cross: from any one corner, per corner on average, and as a reserve for the
/// whole scene. A corner that needs more gets no list, and each search expands it by visibility.
const MOST_STEPS: usize = 3000;
const MEAN_STEPS: usize = 350;
const SPARE_STEPS: usize = 1_000_000;
/// A search makes lists on demand only after it has settled this many corners, since a list costs more than one look.
const SHORT_SEARCH: usize = 64;
/// More than the relative error of a width that is stored as an `f32`.
const F32_ERROR: f64 = 1e-6;
/// `widest` is padded by this many stand-offs, twice a point robot's width, so that rounding never rules a point out.
const PADDING: f64 = 4.0;
/// A vertex within this share of a line's length from an end is level with that end, and does not limit the width.
const AT_END: f64 = 1e-6;
/// A vertex limits a crossing tangent only if it is this share of the length from both ends, and off the line by no
/// more than this slope from the nearer. Otherwise a steep tangent could begin beyond it.
const MID_LINE: f64 = 0.1;
const SHALLOW: f64 = 0.15;

#[derive(Clone, Copy)]
pub(super) struct Sightline {
    /// The corner that is seen, and the edge out of it in whose triangle the line ends.
    pub vertex: Vertex,
    pub to: Edge,
    /// An edge of the narrowest gate that it crosses.
    narrowest: Edge,
    /// For a crossing tangent, a lower bound on the width of a disc that can use it. Negative for an outer tangent.
    pub crossover: f32,
    /// An upper bound on that width.
    pub widest: f32,
}

impl Sightline {
    /// A path's offset at the far corner, given that at the near one.
    #[inline]
    pub fn offset_after(&self, offset: f64) -> f64 {
        if self.crossover < 0.0 { offset } else { -offset }
    }
}

pub(crate) struct Sightlines {
    /// By edge, the width of the opening: 0 at a face, the gate's width on a gate, and infinite elsewhere.
    pub openings: Vec<f64>,
    /// Either all the lists are in `parts`, or each corner's is put in `on_demand` when a search first needs it.
    parts: Vec<Part>,
    on_demand: Vec<OnceLock<Box<[OnceLock<Part>]>>>,
}

#[derive(Default)]
struct Part {
    lines: Vec<Sightline>,
    /// By vertex, the bounds of its four ranges in `lines`: for a right turn the lines that a point can use, then those
    /// only for wider discs, and the same two for a left turn.
    lists: Vec<Option<[u32; 5]>>,
}

impl Sightlines {
    pub fn on_demand(navmesh: &Navmesh, openings: Vec<f64>) -> Self {
        let on_demand =
            (0..navmesh.mesh().vertices().len().div_ceil(PART)).map(|_| OnceLock::new()).collect();
        Self { openings, parts: Vec::new(), on_demand }
    }

    pub fn is_prepared(&self) -> bool {
        self.on_demand.is_empty()
    }

    pub fn new(navmesh: &Navmesh, openings: Vec<f64>) -> Self {
        let count = navmesh.mesh().vertices().len().div_ceil(PART);
        let parts: Vec<_> = (0..count).map(|_| OnceLock::new()).collect();
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(index) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count)
            {
                interrupt::checkpoint();
                let vertices = navmesh.mesh().vertices().skip(index * PART).take(PART);
                parts[index].get_or_init(|| Part::new(navmesh, &openings, vertices, SPARE_STEPS / count));
            }
        };
        // Not a thread pool, which would hang in a forked process. If a thread cannot start, the others do its work.
        std::thread::scope(|scope| {
            let most = count / PARTS_A_THREAD;
            let cores =
                if most > 1 { std::thread::available_parallelism().map_or(1, usize::from) } else { 1 };
            for _ in 1..cores.min(most) {
                std::thread::Builder::new().spawn_scoped(scope, interrupt::shared_with(work)).ok();
            }
            work();
        });
        interrupt::checkpoint();
        Self {
            openings,
            on_demand: Vec::new(),
            parts: parts.into_iter().map(|part| part.into_inner().expect("a worker has failed")).collect(),
        }
    }

    /// Whether every gate on a line is wider than `closed_up_to`.
    #[inline]
    pub(super) fn is_open(&self, line: &Sightline, closed_up_to: f64) -> bool {
        // `widest` is at most the gate's width rounded up, which mostly spares looking that up.
        f64::from(line.widest) > (1.0 + F32_ERROR) * closed_up_to + f64::from(f32::MIN_POSITIVE)
            || line.narrowest == NO_GATE
            || self.openings[line.narrowest] > closed_up_to
    }

    /// As [`Sightlines::of`], but also `None` if a search that has `settled` so few corners should not make lists.
    #[inline]
    pub(super) fn for_search(
        &self,
        navmesh: &Navmesh,
        vertex: Vertex,
        offset: f64,
        settled: usize,
    ) -> Option<&[Sightline]> {
        (self.is_prepared() || settled > SHORT_SEARCH).then(|| self.of(navmesh, vertex, offset))?
    }

    /// The lines from a corner for a path with this offset; `None` if they are too many to keep.
    #[inline]
    pub(super) fn of(&self, navmesh: &Navmesh, vertex: Vertex, offset: f64) -> Option<&[Sightline]> {
        let (index, place) = (vertex.0 as usize / PART, vertex.0 as usize % PART);
        let (part, place) = match self.parts.get(index) {
            Some(part) => (part, place),
            None => {
                let lists =
                    self.on_demand[index].get_or_init(|| (0..PART).map(|_| OnceLock::new()).collect());
                let record = || Part::new(navmesh, &self.openings, [vertex].into_iter(), MEAN_STEPS);
                (lists[place].get_or_init(record), 0)
            }
        };
        let (list, first) = (part.lists[place]?, 2 * usize::from(offset > 0.0));
        let count = if offset.abs() <= navmesh.tolerances.stand_off { 1 } else { 2 };
        Some(&part.lines[list[first] as usize..list[first + count] as usize])
    }
}

impl Part {
    fn new(
        navmesh: &Navmesh,
        openings: &Vec<f64>,
        vertices: impl Iterator<Item = Vertex>,
        mut spare_steps: usize,
    ) -> Self {
        let (mesh, mut part, mut pending) = (navmesh.mesh(), Self::default(), Vec::new());
        let mut lines = <[Vec<Sightline>; 4]>::default();
        for vertex in vertices {
            // A vertex where solids touch has several free sectors, each with its own face, and gets no list.
            let is_face = |&out: &Edge| navmesh.height(out.triangle()) == 0.0 && openings[out] == 0.0;
            let mut places = navmesh.corners_at(vertex);
            let Some(place) =
                places.next().filter(|_| places.is_empty() && mesh.fan(vertex).filter(is_face).count() == 1)
            else {
                part.lists.push(None);
                continue;
            };
            let (corner, eye) = (&navmesh.corners[place as usize], mesh.point(vertex));
            let mut recorder = Recorder { navmesh, corner, eye, lines: &mut lines };
            spare_steps += MEAN_STEPS;
            let steps = spare_steps.min(MOST_STEPS);
            let scan =
                Scan::new(navmesh, openings, 0.0, steps, |to, seen, turns| recorder.add(to, seen, turns));
            let steps_left = scan.look_from_corner(vertex, &mut pending);
            spare_steps -= steps - steps_left.unwrap_or(0);
            let (is_whole, mut list) = (steps_left.is_some(), [part.lines.len() as u32; 5]);
            for (lines, end) in lines.iter_mut().zip(&mut list[1..]) {
                part.lines.extend(lines.drain(..).filter(|_| is_whole));
                *end = part.lines.len() as u32;
            }
            part.lists.push(is_whole.then_some(list));
        }
        part
    }
}

/// Turns the vertices that one corner sees into its sightlines.
struct Recorder<'a> {
    navmesh: &'a Navmesh,
    corner: &'a Corner,
    eye: Point,
    /// As in [`Part::lists`].
    lines: &'a mut [Vec<Sightline>; 4],
}

impl Recorder<'_> {
    /// The widest discs that pass the vertices right and left of a line: on the outer tangent, and on the crossing one.
    /// Along a ragged wall these rule out most lines.
    ///
    /// On the outer tangent, the disc sweeps its whole width on the outside of the line. On the crossing one, a share s
    /// of the way along, it sweeps 1 - s of its width on that side and s on the other.
    fn widest_past(&self, sides: [Vertex; 2], between: Point, turn: usize) -> [f64; 2] {
        let (mut widest, length) = ([f64::INFINITY; 2], between.length());
        for (side, vertex) in
            sides.into_iter().enumerate().filter(|&(_, vertex)| !self.navmesh.corners_at(vertex).is_empty())
        {
            let offset = self.navmesh.mesh().point(vertex) - self.eye;
            let (share, aside) =
                (between.dot(offset) / (length * length), between.cross(offset).abs() / length);
            let from_ends = share.min(1.0 - share);
            // A path that turns left runs on the right of the line, until it crosses over.
            let is_outside = side != turn;
            if is_outside && from_ends > AT_END {
                widest[0] = aside;
            }
            if from_ends > MID_LINE && aside < SHALLOW * from_ends * length {
                widest[1] = widest[1].min(aside / if is_outside { 1.0 - share } else { share });
            }
        }
        widest
    }

    #[inline]
    fn add(&mut self, to: Edge, interval: &Interval<Narrowest>, turns: [bool; 2]) {
        let (navmesh, vertex) = (self.navmesh, self.navmesh.mesh().origin(to));
        for place in navmesh.corners_at(vertex) {
            let between = navmesh.mesh().point(vertex) - self.eye;
            let (length, rounding) = (between.x.abs() + between.y.abs(), 8.0 * navmesh.tolerances.rounding);
            let near = self.corner.overlaps(between, length, rounding);
            let far = navmesh.corners[place as usize].overlaps(between, length, rounding);
            let Narrowest(gate, narrowest) = interval.obstruction;
            for turn in [0, 1].into_iter().filter(|&turn| turns[turn]) {
                // A crossing tangent is tilted by asin(width / length), which must be enough to clear both faces.
                let crossover = if near[turn] > far[1 - turn] { near[turn] } else { far[1 - turn] };
                let is_outer = (near[turn] <= 0.0) & (far[turn] <= 0.0)
                    && !navmesh.is_on_line(interval.sides[turn], self.eye, between);
                if !(is_outer | (crossover < gate) & (crossover < length)) {
                    continue;
                }
                let [outer, crossing] = self.widest_past(interval.sides, between, turn);
                let line = |crossover: f64, widest: f64| Sightline {
                    vertex,
                    to,
                    narrowest,
                    crossover: (crossover * (1.0 - F32_ERROR)) as f32,
                    widest: ((widest + navmesh.tolerances.stand_off * PADDING).min(gate) as f32).next_up(),
                };
                let crossing = line(crossover.max(0.0), crossing.min(length));
                let is_for_discs = f64::from(crossing.crossover) > 2.0 * navmesh.tolerances.stand_off;
                self.lines[2 * turn].extend(is_outer.then(|| line(-1.0, outer)));
                self.lines[2 * turn + usize::from(is_for_discs)]
                    .extend((crossing.crossover <= crossing.widest).then_some(crossing));
            }
        }
    }
}
