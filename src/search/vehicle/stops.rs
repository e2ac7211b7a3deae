//! Choosing the heading at a stop that was given none.

use std::f64::consts::TAU;

use super::course::{Course, Place};
use super::curves::{self, Wanted};
use super::guide::Guide;
use super::meeting::{Roots, roots};
use super::polish::Stretch;
use super::steering::{Past, Steering};
use super::tree;
use super::trip::{Halt, direct};
use crate::geometry::twist::{bearing, wrapped};
use crate::scene::Drive;

/// How many headings a car may choose from at a stop. One that is a little off can cost it a whole loop.
const CAR_HEADINGS: u32 = 72;

/// The headings at each halt, each with what it adds to the rest of the trip. The halt's own come first.
pub(super) fn headings(course: &Course, halts: &[Halt]) -> Vec<Roots> {
    let mut all: Vec<_> = halts.iter().map(|halt| roots(&halt.places)).collect();
    for stop in (1..halts.len() - 1).rev().filter(|&stop| halts[stop].any_yaw) {
        crate::interrupt::checkpoint();
        let [own, next] = all.get_disjoint_mut([stop, stop + 1]).expect("they are two halts");
        let (first, count) = (own[0].0, if course.steering.drive == Drive::Car { CAR_HEADINGS } else { 0 });
        // A stop may be right at the halt before or after it.
        let of_neighbours = [stop - 1, stop + 1].map(|halt| halts[halt].places[0].stance.yaw);
        let yaws = (0..count).map(|turn| TAU * f64::from(turn) / f64::from(count)).chain(of_neighbours);
        let places: Vec<_> = yaws.filter_map(|yaw| course.turned(&first, yaw - first.stance.yaw)).collect();
        own.extend(roots(&places));

        let hubs = [first, next[0].0].map(|place| course.hub(&place.stance));
        let any_yaw = [false, stop + 2 == halts.len() && halts[stop + 1].any_yaw];
        let mut guide = course
            .walk(hubs, first.triangle)
            .is_none()
            .then(|| Guide::new(course, &halts[stop + 1].places, hubs[0]));
        for (place, cost, past) in own.iter_mut() {
            *cost = match &mut guide {
                Some(guide) => guide
                    .hint(place)
                    .map_or(0.0, |hint| tree::estimate(course, place, &hint, 1, 1.0) - hint.distance),
                None => {
                    let wanted =
                        Wanted { any_yaw, ..Wanted::after(Past { gear: 1, ..*past }, f64::INFINITY) };
                    cheapest_goal(&course.steering, place, next, wanted).0
                }
            };
        }
        let least = own.iter().fold(f64::MAX, |least, root| least.min(root.1));
        own.iter_mut().for_each(|root| root.1 -= least);
    }
    all
}

/// The least cost of a curve to one of the `goals` with that goal's own, and its index. Walls are left out.
fn cheapest_goal(steering: &Steering, from: &Place, goals: &Roots, wanted: Wanted) -> (f64, usize) {
    let goals = &goals[..if wanted.any_yaw[1] { 1 } else { goals.len() }];
    goals.iter().enumerate().fold((f64::MAX, 0), |best, (index, (to, onward, _))| {
        let found =
            curves::between(steering, &from.stance, &to.stance, Wanted { limit: best.0 - onward, ..wanted });
        found.first().map_or(best, |found| (found.cost + onward, index))
    })
}

/// The start and the goal that the cheapest curve joins, and the goals to give a search. Those are that goal and the first
/// `own` of the list, since all the headings that `headings` adds would slow the search.
pub(super) fn cheapest(
    steering: &Steering,
    [starts, goals]: [&Roots; 2],
    own: usize,
    wanted: Wanted,
) -> ([Place; 2], Roots) {
    let starts = &starts[..if wanted.any_yaw[0] { 1 } else { starts.len() }];
    let rated = starts.iter().map(|start| (cheapest_goal(steering, &start.0, goals, wanted), start.0));
    let ((_, best), start) =
        rated.min_by(|one, other| one.0.0.total_cmp(&other.0.0)).expect("a halt has a place");
    let others = goals.iter().take(own).enumerate().filter(|&(index, _)| index != best);
    ([start, goals[best].0], [goals[best]].into_iter().chain(others.map(|(_, goal)| *goal)).collect())
}

/// Tries other headings at a stop between two stretches: the way from before it to after it, and ever smaller turns.
pub(super) fn turn_at(courses: [&Course; 2], [before, after]: [&mut Stretch; 2]) {
    let cost = |before: &Stretch, after: &mut Stretch| {
        after.past = before.past_at(before.pieces.len());
        before.cost(courses[0]) + after.cost(courses[1])
    };
    let mut least = cost(before, after);
    let turns = (0..16).map(|round| 1.6 * 0.7_f64.powi(round)).flat_map(|turn| [Some(turn), Some(-turn)]);
    for (turn, replaced) in
        [None].into_iter().chain(turns).flat_map(|turn| [2, 3, 5].map(|count| (turn, count)))
    {
        let turned = || {
            let (mut one, mut other) = (before.clone(), after.clone());
            let (kept, skipped) =
                (one.pieces.len().saturating_sub(replaced), replaced.min(other.pieces.len()));
            let [from, to] = [before.place(kept), after.place(skipped)];
            let through = || wrapped(bearing(to.stance.at - from.stance.at) - before.end.stance.yaw);
            let stop = courses[0].turned(&before.end, turn.unwrap_or_else(through))?;
            let curve = |side: usize, ends, past, any_yaw| {
                let wanted = Wanted { any_yaw, ..Wanted::after(past, f64::INFINITY) };
                direct(courses[side], &courses[side].steering, ends, wanted, f64::INFINITY)
            };
            let (inward, _) =
                curve(0, [from, stop], before.past_at(kept), [before.any_yaw[0] && kept == 0, false])?;
            one.pieces.splice(kept.., inward);
            one.end = stop;
            let is_last = skipped == after.pieces.len();
            let (outward, end) =
                curve(1, [stop, to], one.past_at(one.pieces.len()), [false, after.any_yaw[1] && is_last])?;
            other.pieces.splice(..skipped, outward);
            other.end = if is_last { end } else { after.end };
            one.merge();
            other.merge();
            Some((cost(&one, &mut other), one, other))
        };
        if let Some(better) = turned().filter(|(cost, ..)| *cost < least) {
            (least, *before, *after) = better;
        }
    }
}
