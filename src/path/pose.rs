//! A path as poses for a controller to follow.

use super::{Gear, Path};
use crate::error::{Result, ensure};
use crate::geometry::{Point, Position};
use crate::limits;

/// A first or last move shorter than this fraction of its neighbour only steps off a face, and sets no heading.
const STEP_OFF: f64 = 1e-3;

/// A position on a path, and the path's heading there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// The point on the path.
    pub position: Position,
    /// How far along the path it is.
    pub distance: f64,
    /// The heading, in radians counter-clockwise from the x axis. A vertical segment has that of its neighbour. On a
    /// vehicle's route it is the way that the body faces.
    pub yaw: f64,
    /// How a vehicle moves on from here. At the goal, it is how it arrives.
    pub gear: Gear,
}

/// Checks a spacing that would make this many poses.
pub(crate) fn ensure_spacing(spacing: Option<f64>, poses: f64) -> Result<()> {
    let Some(spacing) = spacing else { return Ok(()) };
    ensure!(spacing > 0.0, "the spacing must be above 0, not {spacing}");
    ensure!(poses <= limits::POSES as f64, "a spacing of {spacing} makes more than {} poses", limits::POSES);
    Ok(())
}

impl Path {
    /// A pose at each corner. With a `spacing`, each side is also divided evenly into steps that are no longer than
    /// that. So the line through the poses is the path itself, and those near a corner may be much closer together.
    ///
    /// # Errors
    /// If `spacing` is not above 0, or would make more than ten million poses.
    pub fn poses(&self, spacing: Option<f64>) -> Result<Vec<Pose>> {
        let mut moves: Vec<_> =
            self.points.windows(2).map(|pair| pair[1].ground() - pair[0].ground()).collect();
        for _ in 0..2 {
            let mut non_vertical = moves.iter_mut().filter(|along| along.length() > 0.0);
            if let Some((first, second)) = non_vertical.next().zip(non_vertical.next())
                && first.length() < STEP_OFF * second.length()
            {
                *first = Point::default();
            }
            moves.reverse();
        }
        let yaw_of = |along: &Point| (along.length() > 0.0).then(|| libm::atan2(along.y, along.x));
        let (mut distance, mut yaw) = (0.0, moves.iter().find_map(yaw_of).unwrap_or_default());
        let at_corner = |(place, &position): (usize, &Position)| {
            distance += self.points[place.saturating_sub(1)].distance(position);
            yaw = moves.get(place).and_then(yaw_of).unwrap_or(yaw);
            Pose { position, distance, yaw, gear: Gear::Forward }
        };
        let corners: Vec<_> = self.points.iter().enumerate().map(at_corner).collect();
        let Some((spacing, &last)) = spacing.zip(corners.last()) else { return Ok(corners) };
        let steps = |[from, to]: &[Pose; 2]| {
            let length = from.position.distance(to.position);
            (length / spacing).ceil().max(f64::from(length > 0.0))
        };
        ensure_spacing(Some(spacing), corners.array_windows().map(steps).sum())?;
        let spaced = corners.array_windows().flat_map(|side @ &[from, to]| {
            let steps = steps(side);
            (0..steps as usize).map(move |step| {
                let share = step as f64 / steps;
                let distance = from.distance + share * (to.distance - from.distance);
                Pose { position: from.position.lerp(to.position, share), distance, ..from }
            })
        });
        Ok(spaced.chain([last]).collect())
    }
}
