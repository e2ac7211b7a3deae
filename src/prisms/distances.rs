//! Distances to the solid of any scene.

use std::sync::Arc;

use super::clearance::AmongPrisms;
use crate::geometry::Position;
use crate::volume::Solids;

pub(crate) enum Clearance {
    /// The ground does not count.
    Prisms(Box<AmongPrisms>),
    Volume(Arc<Solids>),
}

impl Clearance {
    /// The distance from a free position to the solid.
    pub fn at(&self, position: Position) -> f64 {
        self.along(position, position)
    }

    /// The least distance along a move from a free position: 0, to within rounding, if it enters an obstacle.
    pub fn along(&self, from: Position, to: Position) -> f64 {
        self.along_below(from, to, f64::INFINITY)
    }

    /// The least distance along a path.
    pub fn of_path(&self, points: &[Position]) -> f64 {
        let first = points.first().map_or(f64::INFINITY, |&first| self.at(first));
        points.windows(2).fold(first, |least, pair| self.along_below(pair[0], pair[1], least))
    }

    /// Like [`Clearance::along`], but no more than `enough`; the lower that is, the quicker.
    pub fn along_below(&self, from: Position, to: Position, enough: f64) -> f64 {
        match self {
            Self::Prisms(prisms) => prisms.along_above(from, to, f64::NEG_INFINITY, enough),
            Self::Volume(solids) => solids.clearance_along([from.vector(), to.vector()], enough),
        }
    }

    /// The least distance from a take-off to all but the surface under it, which is at z = `level`, or `enough` if that
    /// is less.
    pub fn of_leg(&self, leg: &[Position], level: f64, enough: f64) -> f64 {
        match self {
            Self::Prisms(prisms) => {
                leg.windows(2).fold(enough, |least, pair| prisms.along_above(pair[0], pair[1], level, least))
            }
            Self::Volume(solids) => solids.take_off_clearance(
                &leg.iter().map(|corner| corner.vector()).collect::<Vec<_>>(),
                level,
                enough,
            ),
        }
    }

    /// Whether a path keeps `least` from the solid.
    pub fn is_kept(&self, points: &[Position], least: f64) -> bool {
        if let (Self::Prisms(prisms), [_, _, ..]) = (self, points)
            && let Some(is_kept) = prisms.is_kept_in_plane(points, least)
        {
            return is_kept;
        }
        let mut moves = points.iter().zip(&points[usize::from(points.len() > 1)..]);
        moves.all(|(&from, &to)| self.along_below(from, to, least) >= least)
    }
}
