//! Moves a track away from the solid: by the whole margin where there is room, and to the middle where there is not.
//!
//! Short rungs are laid across the track. Each is cut down to the part that has the clearance wanted there, and the
//! track is pulled taut through what is left, by Lee and Preparata's funnel.

use std::ops::Range;

use super::tangent_path::{ARC_BULGE, ARC_STEP, angle_between};
use super::{FoundPath, SLANT, SearchRequest};
use crate::geometry::frame::{Frame, stretch_near};
use crate::geometry::{Point, segment};
use crate::prisms::navmesh::{Navmesh, Step};

/// Rungs are this share of the clearance apart, so that a side between two of them loses under 0.5% of it.
const SPACING: f64 = 0.18;
/// The share of a tight place's clearance that is kept. The rest lets a track run straight between ragged walls.
const MIDDLE: f64 = 0.995;
/// The share of the clearance that cutting a corner may cost where there is none to spare.
const CUT: f64 = 0.002;
/// However small the clearance, a track gets no more rungs than this along its length.
const MOST_RUNGS: f64 = 20_000.0;

/// What a track is widened to.
pub(crate) struct Widening<'a> {
    pub navmesh: &'a Navmesh,
    /// The clearance that is wanted.
    pub wanted: f64,
    /// The clearance in the track's tightest gate, or `wanted` if that is less.
    pub tightest: f64,
    /// The clearance that the track has already, and the least that it may be left with.
    pub has: f64,
    pub least: f64,
    /// The clearance at its two ends.
    pub rooms: [f64; 2],
    /// What is taller than this is in the way, at each distance along the track.
    pub level: &'a dyn Fn(f64) -> f64,
}

struct Rung {
    /// The origin is on the track, and the x axis points to its left.
    frame: Frame,
    distance: f64,
    /// Its entries in the list of the faces near rungs.
    faces: Range<usize>,
    clearance: f64,
    /// How far right and left of the track it reaches.
    span: [f64; 2],
}

/// A face in a rung's coordinates, and whether it is on the track's left.
type Face = ([Point; 2], bool);

impl<'a> Widening<'a> {
    /// For a way on the ground. `tightest` is the clearance at its tightest place.
    pub fn of(navmesh: &'a Navmesh, request: &SearchRequest, way: &FoundPath, tightest: f64) -> Self {
        Self {
            navmesh,
            wanted: request.settings.clearance() * ARC_BULGE,
            tightest,
            has: way.radius,
            least: Self::least_for(way.radius, navmesh.tolerances.kept(request.settings.radius)),
            rooms: request.ends.map(|end| end.room),
            level: &|_| 0.0,
        }
    }

    /// What a track that `has` a clearance may be left with. Between two rungs it loses a little.
    pub fn least_for(has: f64, needs: f64) -> f64 {
        needs.max(0.99 * has)
    }

    /// The widened track. Where that would keep less than `least`, it stays on `track`.
    pub fn widen(&self, track: &[Point]) -> Vec<Point> {
        let (mut rungs, faces) = self.rungs(track);
        let length: f64 = track.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
        let (mut clearance, mut distance) = (self.rooms[1], length);
        for rung in rungs.iter_mut().rev() {
            clearance = rung.clearance.min(clearance + SLANT * (distance - rung.distance));
            distance = rung.distance;
            rung.span = span(&faces[rung.faces.clone()], clearance, rung.span).unwrap_or_default();
        }
        let ends = [track[0], track[track.len() - 1]];
        let level_at = |rungs: &[Rung], place: usize| {
            (self.level)(rungs.get(place).map_or(length, |rung| rung.distance))
        };
        for pinned in [0, 1, 2, 4, 16] {
            let corners = pull_taut(ends, &rungs);
            let mut is_clear = true;
            for leg in corners.windows(2) {
                let ([(from, first), (to, last)], mut at_fault) = ([leg[0], leg[1]], Vec::new());
                let level = level_at(&rungs, first).max(level_at(&rungs, last));
                let is_clear_between = |leg| self.navmesh.clearance(leg, level, self.least) >= self.least;
                if is_clear_between([from, to]) {
                    continue;
                }
                // Finds the rungs beside the fault, and holds them to the track.
                let (frame, mut before) = (Frame::new([from, to]), from);
                for place in first..=last {
                    let point = rungs
                        .get(place)
                        .filter(|_| place < last)
                        .map(|rung| frame.local(rung.frame.origin).x);
                    let point = point.map_or(to, |x| frame.along(x.clamp(0.0, frame.length)));
                    at_fault.extend((!is_clear_between([before, point])).then_some(place));
                    before = point;
                }
                for place in at_fault {
                    let near = place.saturating_sub(pinned + 1)..rungs.len().min(place + pinned + 1);
                    rungs[near].iter_mut().for_each(|rung| rung.span = [0.0; 2]);
                }
                is_clear = false;
            }
            if is_clear {
                let mut rounded = vec![ends[0]];
                for three in corners.windows(3) {
                    self.round(
                        [three[0].0, three[1].0, three[2].0],
                        level_at(&rungs, three[1].1),
                        &mut rounded,
                    );
                }
                rounded.push(ends[1]);
                return rounded;
            }
        }
        track.to_vec()
    }

    /// Adds a corner, or if it turns by more than a step of an arc, sides that cut it. The middle of a passage has such
    /// corners wherever a third wall takes over as the nearest.
    fn round(&self, [before, corner, after]: [Point; 3], level: f64, rounded: &mut Vec<Point>) {
        let [arriving, leaving] = [[before, corner], [corner, after]].map(Frame::new);
        let turn = angle_between(arriving.heading, leaving.heading);
        let steps = (turn / ARC_STEP).ceil();
        let whole = self.tightest.min(arriving.length / 2.0).min(leaving.length / 2.0);
        // An arc that begins this far from the corner passes it at a quarter of the turn times as much, or a little more.
        let slight = whole.min(4.0 * CUT * self.tightest / turn);
        let cuts = [
            (whole, self.least.max(MIDDLE * self.tightest)),
            (slight, self.least),
            (slight / 16.0, self.least),
        ];
        let (step, first) = ((turn / steps).copysign(arriving.heading.cross(leaving.heading)), rounded.len());
        // A corner of two steps lies on an arc round the solid, which leaves no room for a wide cut.
        for (reach, least) in cuts.into_iter().skip(usize::from(steps <= 2.0)).filter(|_| steps > 1.0) {
            let side = 2.0 * reach * libm::tan(step.abs() / 2.0) / libm::tan(turn / 2.0);
            let (mut at, mut heading) = (corner - arriving.heading * (reach - side / 2.0), arriving.heading);
            for _ in 0..steps as u32 {
                rounded.push(at);
                heading = heading.turned(step);
                at = at + heading * side;
            }
            let is_clear = |pair: &[Point]| self.navmesh.clearance([pair[0], pair[1]], level, least) >= least;
            if side > self.navmesh.tolerances.stand_off && rounded[first..].windows(2).all(is_clear) {
                return;
            }
            rounded.truncate(first);
        }
        rounded.push(corner);
    }

    /// The rungs, each with the clearance that it can have and that the slant from those before it allows.
    fn rungs(&self, track: &[Point]) -> (Vec<Rung>, Vec<Face>) {
        let legs = track.windows(2).map(|leg| Frame::new([leg[0], leg[1]]));
        let legs: Vec<_> = legs.filter(|leg| leg.length > 0.0).collect();
        let length: f64 = legs.iter().map(|leg| leg.length).sum();
        let spacing = (SPACING * self.tightest.min(length)).max(length / MOST_RUNGS);
        let (mut rungs, mut faces, mut travelled) = (Vec::new(), Vec::new(), 0.0);
        let mut before = (self.rooms[0], 0.0);
        let mut lay = |origin: Point, heading: Point, distance: f64, [right, left]: [f64; 2]| {
            let wanted = self.wanted.min(before.0 + SLANT * (distance - before.1));
            let (frame, first) = (Frame { origin, heading: heading.left(), length: 0.0 }, faces.len());
            let room = self.gather(&frame, (self.level)(distance), 2.0 * wanted, &mut faces);
            let bounds = [-right * wanted, left * wanted];
            let clearance = self.most_clearance(&faces[first..], room, wanted, bounds);
            before = (clearance, distance);
            rungs.push(Rung { frame, distance, faces: first..faces.len(), clearance, span: bounds });
            room - wanted
        };
        for (place, leg) in legs.iter().enumerate() {
            let mut along = spacing.min(leg.length / 2.0);
            while along < leg.length - spacing / 2.0 {
                // The next rungs would be whole for as far as this one has room to spare.
                along += lay(leg.along(along), leg.heading, travelled + along, [1.0; 2]).max(spacing);
            }
            travelled += leg.length;
            let Some(next) = legs.get(place + 1) else { break };
            // At a corner the rungs fan out. On its inner side they would cross, so they stop at the track.
            let turn = angle_between(leg.heading, next.heading).copysign(leg.heading.cross(next.heading));
            let steps = (turn.abs() / SPACING) as u32 + 1;
            for step in 0..steps {
                let heading = leg.heading.turned(turn * (f64::from(step) + 0.5) / f64::from(steps));
                lay(next.origin, heading, travelled, if turn > 0.0 { [1.0, 0.0] } else { [0.0, 1.0] });
            }
        }
        (rungs, faces)
    }

    /// Adds the faces within `reach` of a rung's origin, and gives the distance to the nearest, or `reach`.
    fn gather(&self, rung: &Frame, level: f64, reach: f64, faces: &mut Vec<Face>) -> f64 {
        let mut nearest = reach * reach;
        self.navmesh.flood(rung, self.navmesh.mesh().locate(rung.origin), reach, |edge, side, gap| {
            if self.navmesh.height_beyond(edge) <= level {
                return Step::Cross;
            }
            nearest = nearest.min(gap);
            faces.push((side, segment::nearest(side, Point::default()).x > 0.0));
            Step::Stay
        });
        nearest.sqrt()
    }

    /// The most clearance, up to `wanted`, of a rung that has `room` on the track.
    fn most_clearance(&self, faces: &[Face], room: f64, wanted: f64, bounds: [f64; 2]) -> f64 {
        if room >= wanted || span(faces, wanted / MIDDLE, bounds).is_some() {
            return wanted;
        }
        let (mut fits, mut fails) = (room, wanted / MIDDLE);
        while fails - fits > 0.001 * fails {
            let middle = fits.midpoint(fails);
            *(if span(faces, middle, bounds).is_some() { &mut fits } else { &mut fails }) = middle;
            if fails < self.navmesh.tolerances.stand_off {
                break;
            }
        }
        (MIDDLE * fits).max(self.has.min(room))
    }
}

/// The part of a rung, within `bounds`, that keeps `clearance` from the faces.
fn span(faces: &[Face], clearance: f64, [mut right, mut left]: [f64; 2]) -> Option<[f64; 2]> {
    for &(side, is_on_left) in faces {
        match stretch_near(side, clearance) {
            Some([near, _]) if is_on_left => left = left.min(near),
            Some([_, near]) => right = right.max(near),
            None => {}
        }
    }
    (right <= left).then_some([right, left])
}

/// The corners of the shortest line through the rungs, each with the index of the next rung.
fn pull_taut([start, goal]: [Point; 2], rungs: &[Rung]) -> Vec<(Point, usize)> {
    let ends_of =
        |place: usize| rungs.get(place).map_or([goal; 2], |rung| rung.span.map(|x| rung.frame.along(x)));
    let (mut corners, mut apex, mut place) = (vec![(start, 0)], start, 0);
    // The funnel's right and left sides, each with the rung that it passes.
    let mut sides = [(start, 0); 2];
    'rungs: while place <= rungs.len() {
        for (bank, inward) in [(0, 1.0), (1, -1.0)] {
            let (point, (other, at)) = (ends_of(place)[bank], sides[1 - bank]);
            if inward * (sides[bank].0 - apex).cross(point - apex) < 0.0 {
                continue;
            }
            if inward * (other - apex).cross(point - apex) > 0.0 {
                corners.push((other, at + 1));
                (apex, sides, place) = (other, [(other, at); 2], at + 1);
                continue 'rungs;
            }
            sides[bank] = (point, place);
        }
        place += 1;
    }
    corners.push((goal, rungs.len()));
    corners.iter_mut().for_each(|corner| corner.1 = corner.1.min(rungs.len()));
    corners.dedup_by_key(|corner| corner.0);
    if let [only] = corners[..] {
        corners.push(only);
    }
    corners
}
