//! Alternative paths that are nearly as short, each via a ball that the searches from both ends have settled.
//!
//! A search measures paths through the centres of balls, and overestimates some by several percent more than others. So
//! through many rooms, the shortest shows only after tightening.

use super::theta::Reached;
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::path;
use crate::volume::solid::Solids;

const MOST_PATHS: usize = 4;
/// A path more than this many times as long as the best, before tightening, is not worth tightening.
pub(super) const NEARLY_AS_SHORT: f64 = 1.12;
/// The most via balls that are tested.
const MOST_BALLS: usize = 500;

/// To be distinct, a path's via ball must have no line of sight to the nearest point of any earlier or `known` path.
pub(super) fn alternatives(
    solids: &Solids,
    radius: f64,
    [forward, back]: [&Reached; 2],
    known: &[&[Vector]],
) -> Vec<Vec<Vector>> {
    let via =
        |(ball, centre, length): (u32, Vector, f64)| Some((length + back.length_to(ball)?, ball, centre));
    let mut balls: Vec<_> = forward.balls().filter_map(via).collect();
    balls.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
    let longest = balls.first().map_or(0.0, |best| NEARLY_AS_SHORT * best.0);
    let positions = |path: &[Vector]| path.iter().copied().map(Position::of).collect::<Vec<_>>();
    let (mut taken, mut paths): (Vec<_>, _) =
        (known.iter().map(|path| positions(path)).collect(), Vec::new());
    for &(_, ball, centre) in balls.iter().take(MOST_BALLS).take_while(|next| next.0 <= longest) {
        let is_in_sight = |path: &Vec<Position>| {
            let nearest = path::position_at(path, path::distance_to_nearest(path, Position::of(centre)));
            solids.is_clear([centre, nearest.vector()], solids.less_rounding(radius))
        };
        if paths.len() < MOST_PATHS && !taken.iter().any(is_in_sight) {
            let path: Vec<_> =
                forward.path_to(ball).into_iter().chain(back.path_to(ball).into_iter().rev()).collect();
            taken.push(positions(&path));
            paths.push(path);
        }
    }
    paths
}
