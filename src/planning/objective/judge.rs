//! Whether an objective accepts a refined path in place of the planned one.

use super::{FreeMove, Move, Objective};
use crate::geometry::Position;
use crate::passages::Passages;
use crate::path::Path;

/// A path is lengthened by this much more than it lacks, as a share of the other, so that rounding decides nothing.
const ROUNDING: f64 = 1e-9;

/// An objective, with its type of cost hidden.
pub(in crate::planning) trait Judge: Send {
    /// Whether `new` is as good as `old`, apart from being longer. Swinging wide of corners always adds length.
    fn allows(&self, new: &Path, old: &Path, passages: &Passages) -> bool;
}

impl<O: Objective> Judge for O {
    fn allows(&self, new: &Path, old: &Path, passages: &Passages) -> bool {
        let cost = |moves: Vec<Side>| {
            moves.iter().fold(self.start(), |cost, (ends, link)| {
                Move { ends: *ends, link, passages }.added_to(&cost, self)
            })
        };
        let lacking = (1.0 + ROUNDING) * new.length - old.length;
        self.compare(&cost(sides(new)), &cost(lengthened(sides(old), lacking))).is_le()
    }
}

type Side = ([Position; 2], FreeMove);

fn sides(path: &Path) -> Vec<Side> {
    let (mut crossings, mut travelled) = (path.crossings.iter().peekable(), 0.0);
    let side = |&ends @ [from, to]: &[Position; 2]| {
        travelled += from.distance(to);
        let here = std::iter::from_fn(|| {
            crossings.next_if(|next| next.distance <= travelled || travelled >= path.length)
        });
        (
            ends,
            FreeMove::new(from.distance(to), &here.map(|crossing| crossing.gate as u32).collect::<Vec<_>>()),
        )
    };
    path.points.array_windows().map(side).collect()
}

/// Makes a path longer by going back and forth on its longest side, which prices the length as the objective does where
/// the path already is. Gates that this would cross again are not counted.
fn lengthened(mut sides: Vec<Side>, by: f64) -> Vec<Side> {
    let longest =
        (0..sides.len()).max_by(|&one, &other| sides[one].1.length.total_cmp(&sides[other].1.length));
    if let Some(index) = longest.filter(|_| by > 0.0) {
        let ([from, to], length) = (sides[index].0, sides[index].1.length);
        let trips = (by / (2.0 * length)).ceil();
        let back = to.lerp(from, by / (2.0 * trips * length));
        let trip = [[to, back], [back, to]].map(|ends| (ends, FreeMove::new(to.distance(back), &[])));
        sides.splice(index + 1..index + 1, std::iter::repeat_n(trip, trips as usize).flatten());
    }
    sides
}
