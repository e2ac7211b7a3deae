//! A whole route, from its start by way of its stops to its goal.

use std::ops::Range;

use super::course::{Course, Piece, Place};
use super::curves::{self, Wanted};
use super::meeting::{self, Patience, Roots, Stuck, roots};
use super::polish::{Polisher, Stretch};
use super::steering::{Past, Steering};
use super::stops;
use crate::geometry::Point;
use crate::geometry::twist::{Stance, Twist, bearing, wrapped};
use crate::scene::Drive;
use crate::search::Closures;

/// An earlier route is kept unless it costs this many times as much as the best, or is this much more crowded.
const CLEARLY_WORSE: f64 = 1.15;
/// A search is made again if it has checked this many motions, and its route is this many times as long as the disc's.
const HARD_SEARCH: Range<usize> = 2500..200_000;
const ROUNDABOUT: f64 = 1.15;
/// The steps of those searches, as fractions of the usual.
const OTHER_STEPS: [f64; 3] = [1.25, 0.8, 0.6];

/// The start, a stop or the goal.
#[derive(Clone)]
pub(crate) struct Halt {
    /// The headings at which the body fits there. There is at least one.
    pub places: Vec<Place>,
    /// Whether headings between those will do too.
    pub any_yaw: bool,
}

pub(crate) struct Trip<'a> {
    pub course: &'a Course<'a>,
    pub halts: &'a [Halt],
    pub patience: Patience,
}

/// What is known of one stage before it is searched.
pub(crate) struct Advice<'a> {
    /// The length of the shortest path for the disc inside the body.
    pub shortest: f64,
    /// The gates that it is to keep out of.
    pub closed: Closures,
    /// Finds a path along which the body has room to turn on the spot. It is followed if the search finds nothing.
    pub roomy: Box<dyn Fn() -> Option<Vec<Point>> + 'a>,
    /// The motions of the route that this one replaces.
    pub earlier: Vec<(Stance, Twist)>,
}

impl Trip<'_> {
    /// The stretch of each stage, or else the stage at which it stuck.
    pub fn drive(&self, advice: &[Advice]) -> Result<Vec<Stretch>, (usize, Stuck)> {
        let (mut halts, mut stretches) = (self.halts.to_vec(), Vec::<Stretch>::new());
        let mut goals = stops::headings(self.course, self.halts);
        let course_of = |stage: usize| Course { closed: advice[stage].closed.clone(), ..self.course.clone() };
        while stretches.len() < advice.len() {
            let stage = stretches.len();
            let (course, anywhere) = (&course_of(stage), roots(&halts[stage].places));
            let arrived = stretches.last().map(|last| vec![(last.end, 0.0, last.past_at(last.pieces.len()))]);
            let any_yaw =
                [stage == 0 && halts[0].any_yaw, stage + 2 == halts.len() && halts[stage + 1].any_yaw];
            match self.stretch(
                course,
                [arrived.as_ref().unwrap_or(&anywhere), &goals[stage + 1]],
                any_yaw,
                (stage, &advice[stage]),
            ) {
                Ok(stretch) => stretches.push(stretch),
                // It cannot go on as it arrived at this stop. So the stage before must arrive at a heading that can.
                Err(_) if stage > 0 && halts[stage].any_yaw => {
                    let other = self.stretch(
                        course,
                        [&anywhere, &goals[stage + 1]],
                        [false; 2],
                        (stage, &advice[stage]),
                    );
                    let place = other.map_err(|stuck| (stage, stuck))?.place(0);
                    halts[stage] = Halt { places: vec![place], any_yaw: false };
                    goals[stage] = roots(&halts[stage].places);
                    stretches.pop();
                }
                Err(stuck) => return Err((stage, stuck)),
            }
        }
        for stop in (1..advice.len()).filter(|&stop| halts[stop].any_yaw && advice[stop].earlier.is_empty()) {
            let (before, after) = stretches.split_at_mut(stop);
            stops::turn_at([&course_of(stop - 1), &course_of(stop)], [&mut before[stop - 1], &mut after[0]]);
        }
        Ok(stretches)
    }

    fn stretch(
        &self,
        course: &Course,
        ends: [&Roots; 2],
        any_yaw: [bool; 2],
        (stage, advice): (usize, &Advice),
    ) -> Result<Stretch, Stuck> {
        let past = ends[0][0].2;
        let stretch = |(pieces, end)| Stretch { pieces, end, past, next: Twist::default(), any_yaw };
        let steering =
            if course.steering.drive == Drive::Car { &course.steering.plain() } else { &course.steering };
        let wanted = Wanted { any_yaw, ..Wanted::after(past, f64::INFINITY) };
        let (pair, goals) = stops::cheapest(steering, ends, self.halts[stage + 1].places.len(), wanted);
        let ends = [ends[0], &goals];
        let direct = |crowding| direct(course, steering, pair, wanted, crowding).map(stretch);
        let searched = || {
            let roomy =
                |stuck| along(course, ends.map(|end| end[0].0), &(advice.roomy)().ok_or(stuck)?).ok_or(stuck);
            let polished = |pieces| {
                let mut found = stretch(pieces);
                crate::interrupt::before(self.patience.deadline, || Polisher::new(course).polish(&mut found));
                found.merge();
                found
            };
            let before = course.checks.get();
            let first = meeting::search(course, ends, self.patience).or_else(roomy)?;
            let (checks, mut found) = (course.checks.get() - before, polished(first));
            // A search that had to work for a roundabout route took the first manoeuvre that it hit on. Other steps hit on
            // others.
            for scale in OTHER_STEPS.into_iter().filter(|_| HARD_SEARCH.contains(&checks)) {
                if found.length() < ROUNDABOUT * advice.shortest {
                    break;
                }
                let other_steps = Course { steering: course.steering.with_steps(scale), ..course.clone() };
                let other =
                    meeting::search(&other_steps, ends, Patience { checks: 3 * checks, ..self.patience })
                        .ok()
                        .map(polished);
                found = other.filter(|other| other.cost(course) < found.cost(course)).unwrap_or(found);
            }
            Ok(found)
        };
        let with_onward = |stretch: &Stretch| {
            let goal = goals.iter().find(|goal| goal.0.stance.heading == stretch.end.stance.heading);
            stretch.cost(course) + goal.map_or(0.0, |goal| goal.1)
        };
        // If the cheapest curve of all is free and has its margin, no search can do better. If it lacks some, one may.
        let best = direct(0.0).map(Ok).unwrap_or_else(|| match (searched(), direct(f64::INFINITY)) {
            (Ok(found), Some(direct)) if with_onward(&found) <= with_onward(&direct) => Ok(found),
            (found, direct) => direct.map_or(found, Ok),
        });
        let kept = keeping_to(self.course, ends, &advice.earlier).map(stretch).filter(|kept| {
            let crowding = |stretch: &Stretch| stretch.pieces.iter().map(|piece| piece.crowding).sum::<f64>();
            best.as_ref().ok().is_none_or(|best| {
                kept.cost(course) <= CLEARLY_WORSE * best.cost(course)
                    && crowding(kept) <= CLEARLY_WORSE * crowding(best) + 0.1 * course.steering.step
            })
        });
        kept.map(Ok).unwrap_or(best)
    }
}

/// The cheapest curve by this `steering` and where it arrives, if it is free and has at most this `crowding`.
pub(super) fn direct(
    course: &Course,
    steering: &Steering,
    [from, to]: [Place; 2],
    wanted: Wanted,
    crowding: f64,
) -> Option<(Vec<Piece>, Place)> {
    let found = curves::between(steering, &from.stance, &to.stance, wanted).pop()?;
    let (from, mut pieces) = (course.turned(&from, found.first_turn)?, Vec::new());
    let (end, _) = course.follow_all(from, &found.curve, crowding, &mut pieces)?;
    Some((pieces, course.arrival(end, &to, wanted.any_yaw[1])?))
}

/// The cheaper of the two cheapest curves that is free.
fn joined(course: &Course, from: Place, past: Past, to: &Stance, pieces: &mut Vec<Piece>) -> Option<Place> {
    let (count, wanted) = (pieces.len(), Wanted { count: 2, ..Wanted::after(past, f64::INFINITY) });
    curves::between(&course.steering, &from.stance, to, wanted).iter().find_map(|found| {
        pieces.truncate(count);
        Some(course.follow_all(from, &found.curve, f64::INFINITY, pieces)?.0)
    })
}

/// Follows a polyline, and turns on the spot at each corner.
fn along(course: &Course, [from, to]: [Place; 2], points: &[Point]) -> Option<(Vec<Piece>, Place)> {
    let (mut curve, mut yaw) = (Vec::new(), from.stance.yaw);
    for way in points.array_windows().map(|&[from, to]| to - from).filter(|way| way.length() > 0.0) {
        curve.extend([Twist::rolling(0.0, wrapped(bearing(way) - yaw)), Twist::rolling(way.length(), 0.0)]);
        yaw = bearing(way);
    }
    curve.push(Twist::rolling(0.0, wrapped(to.stance.yaw - yaw)));
    curve.retain(|&twist| twist != Twist::default());
    let mut pieces = Vec::new();
    let (end, _) = course.follow_all(from, &curve, f64::INFINITY, &mut pieces)?;
    Some((pieces, course.arrival(end, &to, false)?))
}

/// The `earlier` motions, joined to the ends as they are now, if they are still free.
fn keeping_to(
    course: &Course,
    ends: [&Roots; 2],
    earlier: &[(Stance, Twist)],
) -> Option<(Vec<Piece>, Place)> {
    let (steering, &(last, twist)) = (&course.steering, earlier.last()?);
    let mut steps = Vec::new();
    for &(from, twist) in earlier {
        let count =
            (2.0 * twist.length() / steering.step).max(twist.turn.abs() / steering.step_angle) as u32 + 1;
        let step = twist.scaled(1.0 / f64::from(count));
        steps.extend((0..count).map(|index| (from.after(step.scaled(f64::from(index))), step)));
    }
    steps.push((last.after(twist), Twist::default()));
    // The step that is nearest to an end, and the heading at that end which is nearest to the step's.
    let nearest = |roots: &Roots| {
        let pairs = steps.iter().enumerate().flat_map(|(index, (stance, _))| {
            roots.iter().map(move |root| {
                let own = root.0.stance;
                (
                    own.at.distance(stance.at) + steering.radius * own.heading.distance(stance.heading),
                    index,
                    *root,
                )
            })
        });
        pairs.min_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, index, root)| (index, root))
    };
    let ((first, (from, _, past)), (last, (to, ..))) = (nearest(ends[0])?, nearest(ends[1])?);
    let by_way_of = |[on, off]: [usize; 2]| {
        let (on, off, mut pieces) = (first + on, last.checked_sub(off)?, Vec::new());
        let middle: Vec<_> = steps.get(on..off)?.iter().map(|step| step.1).collect();
        let place = joined(course, from, past, &steps[on].0, &mut pieces)?;
        let (place, _) = course.follow_all(place, &middle, f64::INFINITY, &mut pieces)?;
        let end = joined(course, place, Past::default().then(pieces.last()?.twist), &to.stance, &mut pieces)?;
        let mut kept = Stretch {
            pieces,
            end: course.arrival(end, &to, false)?,
            past,
            next: Twist::default(),
            any_yaw: [false; 2],
        };
        kept.merge();
        Some((kept.cost(course), kept))
    };
    // A vehicle that has drifted off its route needs some way to get back on.
    let ways: Vec<_> =
        [1, 4, 10].into_iter().flat_map(|on| [0, 4, 10].map(|off| [on, off])).filter_map(by_way_of).collect();
    let least = ways.iter().fold(f64::INFINITY, |least, way| least.min(way.0));
    // The first changes least.
    ways.into_iter().find(|way| way.0 <= least + steering.step).map(|(_, kept)| (kept.pieces, kept.end))
}
