//! From a track on the ground to a path in space that is no higher than it needs to be.

use crate::geometry::Point;
use crate::geometry::predicates::{crossing, side};
use crate::geometry::random::Random;
use crate::passages::space::Located;
use crate::planning::objective::Objective;
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::planning::query::{FreeSpace, Query};

/// The shortest path above `track` that clears the roofs, and the gates that `rank` minds and that can be flown over.
pub(super) fn lift<L: Narrowest>(query: &Query, rank: &Rank<L>, track: &[Point]) -> Option<Vec<Located>> {
    let (free, [first_z, last_z]) =
        (&query.free, [&query.starts, &query.goals].map(|ends| ends[0].position.z));
    let mut distances = vec![0.0];
    track.windows(2).for_each(|leg| distances.push(distances[distances.len() - 1] + leg[0].distance(leg[1])));
    let total = distances[distances.len() - 1];
    // Seen from the side, the path is the upper hull of what it must clear.
    let mut heights = hurdles(free, rank, track, &distances)?;
    heights.retain(|hurdle| hurdle.y > first_z.min(last_z));
    heights.sort_unstable_by(Point::total_cmp);
    let mut hull = vec![Point::new(0.0, first_z)];
    for next in heights.into_iter().chain([Point::new(total, last_z)]) {
        if next.x == 0.0 && next.y <= first_z {
            continue;
        }
        while let [.., before, last] = hull[..]
            && side(before, last, next) >= 0.0
        {
            hull.pop();
        }
        hull.push(next);
    }
    let (mut positions, mut corner) = (Vec::new(), 1);
    for stretch in hull.windows(2) {
        while corner < track.len() - 1 && distances[corner] <= stretch[1].x {
            let share = (distances[corner] - stretch[0].x) / (stretch[1].x - stretch[0].x);
            positions.push(track[corner].at(stretch[0].lerp(stretch[1], share).y));
            corner += 1;
        }
        let share = (stretch[1].x - distances[corner - 1]) / (distances[corner] - distances[corner - 1]);
        let point = if share < 1.0 { track[corner - 1].lerp(track[corner], share) } else { track[corner] };
        positions.push(point.at(stretch[1].y));
    }
    // Where the hull bends at a corner of the track, both have given a point.
    let touching = free.passages.world.bounds.touching();
    positions.reverse();
    positions.dedup_by(|earlier, later| earlier.distance(*later) <= touching);
    free.follow(free.space.site(track[0].at(first_z))?, positions.into_iter().rev())
}

/// Each distance along the track at which a height must be cleared, and that height.
fn hurdles<L: Narrowest>(
    free: &FreeSpace,
    rank: &Rank<L>,
    track: &[Point],
    distances: &[f64],
) -> Option<Vec<Point>> {
    let (space, ceiling) = (&free.space, free.counting.ceiling);
    let (terrain, mesh) = (&space.terrain, &space.terrain.mesh);
    let (mut found, mut triangle) = (Vec::new(), mesh.locate(track[0]));
    for (leg, ends) in track.windows(2).zip(distances.windows(2)) {
        let leg = [leg[0], leg[1]];
        let mut add = |over: [Point; 2], height: f64| {
            let [before, after] = leg.map(|end| (over[1] - over[0]).cross(end - over[0]));
            let share = if before == after { 0.5 } else { (before / (before - after)).clamp(0.0, 1.0) };
            // It must be cleared from where the track comes within a fraction of a stand-off: far off, at a shallow angle.
            let (length, total) = (ends[1] - ends[0], distances[distances.len() - 1]);
            let sine = (before - after).abs() / (length * over[0].distance(over[1]));
            let margin = (free.stand_off() / 4.0)
                .max(free.stand_off() / 100.0 / sine)
                .min(length.max(free.stand_off() / 4.0));
            let (at, height) = (ends[0] + share * length, (height + free.stand_off()).min(ceiling));
            found.extend([at - margin, at + margin].map(|at| Point::new(at.clamp(0.0, total), height)));
        };
        let mut gates: Vec<u32> = space.gates_over(triangle).collect();
        triangle = mesh.walk(leg, triangle, None, |entry, touched| {
            let behind = mesh.twin(entry).map_or(0.0, |twin| terrain.height(twin.triangle()));
            let step = touched
                .map_or(behind.max(terrain.height(entry.triangle())), |vertex| terrain.peak_height(vertex));
            if step > 0.0 {
                add(mesh.segment(entry), step);
            }
            gates.extend(space.gate_on(entry).into_iter().chain(space.gates_over(entry.triangle())));
            true
        })?;
        for gate in gates.into_iter().filter(|&gate| rank.minds(gate)).map(|gate| &space.gates[gate as usize])
        {
            if gate.top < ceiling && crossing(leg, gate.ends()).is_some() {
                add(gate.ends(), gate.top);
            }
        }
    }
    Some(found)
}

/// Cuts corners wherever that keeps the rank, by seeded trials.
pub(super) fn shorten<L: Narrowest>(
    free: &FreeSpace,
    rank: &Rank<L>,
    mut sites: Vec<Located>,
) -> Vec<Located> {
    let mut random = Random::new(0);
    for _ in 0..400 * sites.len().min(200) {
        let first = random.below(sites.len() - 1);
        let last = (first + 1 + random.below(4)).min(sites.len() - 2);
        let [from, to] =
            [first, last].map(|leg| sites[leg].position.lerp(sites[leg + 1].position, random.unit()));
        let Some(cut) = free.follow(sites[first], [from, to, sites[last + 1].position]) else { continue };
        let (Some(old), Some(new)) = (free.cost(rank, &sites[first..last + 2]), free.cost(rank, &cut)) else {
            continue;
        };
        if new.0 <= old.0 && new.1 < old.1 - 100.0 * free.stand_off() {
            sites.splice(first..last + 2, cut);
            sites = without_idle_corners(free, rank, sites, first..first + 4);
        }
    }
    let all = 0..sites.len();
    without_idle_corners(free, rank, sites, all)
}

fn without_idle_corners<L: Narrowest>(
    free: &FreeSpace,
    rank: &Rank<L>,
    mut sites: Vec<Located>,
    among: std::ops::Range<usize>,
) -> Vec<Located> {
    for corner in among.rev() {
        let Some(&[before, _, after]) = sites.get(corner.wrapping_sub(1)..corner + 2) else { continue };
        let costs = free.cost(rank, &[before, after]).zip(free.cost(rank, &sites[corner - 1..corner + 2]));
        if costs.is_some_and(|(direct, bent)| rank.compare(&direct, &bent).is_le()) {
            sites.remove(corner);
        }
    }
    sites
}
