//! A vehicle's outline.

use serde::{Deserialize, Serialize};

use super::validate::ensure_numbers;
use crate::error::{Error, Result, ensure, invalid};
use crate::figures::brief;
use crate::geometry::{Bounds, Point, convex, polygon, segment};
use crate::limits;

/// Sides that are nearer to each other than this fraction of the outline's size touch.
const TOUCHING: f64 = 1e-9;

/// A vehicle's outline from above: a simple polygon, with x forward and y to the left. Its origin is the point that a
/// route follows, such as the middle of a car's rear axle.
///
/// ```
/// use ptopp::Footprint;
///
/// let forklift: Footprint = "[[-0.4, -0.45], [1.6, -0.45], [1.6, 0.45], [-0.4, 0.45]]".parse()?;
/// assert_eq!(forklift.width(), 0.9);
/// assert_eq!("1.2x0.8".parse::<Footprint>()?, Footprint::rectangle(1.2, 0.8)?);
/// assert!(Footprint::new([(0.0, 0.0), (1.0, 1.0), (1.0, 0.0), (0.0, 1.0)]).is_err());
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Point>", into = "Vec<Point>")]
#[cfg_attr(
    feature = "bevy",
    derive(bevy::reflect::Reflect),
    reflect(opaque, Serialize, Deserialize, no_auto_register)
)]
pub struct Footprint(Vec<Point>);

#[cfg(feature = "bevy")]
use bevy::reflect::{ReflectDeserialize, ReflectSerialize};

impl Footprint {
    /// The corners may run either way round, and the last may repeat the first.
    ///
    /// # Errors
    /// If the outline crosses or touches itself, has no area, or has more than 256 corners.
    pub fn new(corners: impl IntoIterator<Item = impl Into<Point>>) -> Result<Self> {
        let corners = polygon::without_repeats(corners.into_iter().map(Into::into).collect());
        let count = corners.len();
        ensure_numbers("the footprint", corners.iter().flat_map(|corner| [corner.x, corner.y]))?;
        ensure!(count >= 3, "a footprint needs at least 3 different corners, and this has {count}");
        ensure!(
            count <= limits::FOOTPRINT_CORNERS,
            "the footprint has {count} corners, and the limit is {}; give a simpler outline that holds it",
            limits::FOOTPRINT_CORNERS
        );
        let near = TOUCHING * Bounds::around(corners.iter().copied()).diagonal();
        ensure!(least_width(&corners).0 > near, "the footprint has no area: its corners are on one line");
        let sides: Vec<_> = polygon::sides(&corners).collect();
        for (index, &one) in sides.iter().enumerate() {
            // The sides before and after it share a corner with it.
            let others = &sides[(index + 2).min(count)..count - usize::from(index == 0)];
            if let Some(other) = others.iter().find(|&&other| segment::gap(one, other) <= near) {
                let [one, other] = [one[0], other[0]].map(|at| format!("({}, {})", brief(at.x), brief(at.y)));
                return Err(invalid!(
                    "the footprint crosses or touches itself, on the sides that begin at {one} and {other}; list its corners in order round the outline"
                ));
            }
        }
        Ok(Self(corners))
    }

    /// A rectangle with its origin in the middle.
    ///
    /// # Errors
    /// Unless both are above 0.
    pub fn rectangle(length: f64, width: f64) -> Result<Self> {
        ensure!(
            length > 0.0 && width > 0.0,
            "a footprint's length and width must be above 0, not {length} and {width}"
        );
        Self::new(Bounds::new((-length / 2.0, -width / 2.0), (length / 2.0, width / 2.0)).corners())
    }

    /// As they were given.
    pub fn corners(&self) -> &[Point] {
        &self.0
    }

    /// Its least width, in any direction.
    pub fn width(&self) -> f64 {
        least_width(&self.0).0
    }

    /// Its corners for a vehicle whose origin is `at`, and which faces `yaw`.
    pub fn placed(&self, at: Point, yaw: f64) -> Vec<Point> {
        self.0.iter().map(|corner| at + corner.turned(yaw)).collect()
    }
}

/// The width of the narrowest strip that holds some points, and a unit vector along that strip.
pub(crate) fn least_width(points: &[Point]) -> (f64, Point) {
    let hull = convex::hull(points.iter().copied());
    let strips = polygon::sides(&hull).filter(|[from, to]| from != to).map(|[from, to]| {
        let along = (to - from).unit();
        (hull.iter().fold(0.0, |most, &corner| along.cross(corner - from).abs().max(most)), along)
    });
    strips.min_by(|one, other| one.0.total_cmp(&other.0)).unwrap_or((0.0, Point::new(1.0, 0.0)))
}

/// From `[[x, y], ...]` as Nav2 has it, or `LENGTHxWIDTH`.
impl std::str::FromStr for Footprint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refused =
            || invalid!("give a footprint as [[x,y],[x,y],...] or LENGTHxWIDTH, not \"{text:.60}\"");
        let number = |word: &str| word.trim().parse::<f64>().map_err(|_| refused());
        let Some(list) = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) else {
            let (length, width) = text.split_once(['x', 'X', '×']).ok_or_else(refused)?;
            return Self::rectangle(number(length)?, number(width)?);
        };
        let list = list.trim_end_matches(|letter: char| letter == ',' || letter.is_whitespace());
        let corner = |entry: &str| {
            let entry = entry.trim_start().trim_start_matches(',').trim_start().strip_prefix('[');
            let (x, y) =
                entry.and_then(|entry| entry.strip_suffix(']')?.split_once(',')).ok_or_else(refused)?;
            Ok((number(x)?, number(y)?))
        };
        Self::new(list.split_inclusive(']').map(corner).collect::<Result<Vec<_>>>()?)
    }
}

/// As [`Footprint::from_str`](std::str::FromStr) reads it.
impl std::fmt::Display for Footprint {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:?}", self.0.iter().map(|corner| [corner.x, corner.y]).collect::<Vec<_>>())
    }
}

impl TryFrom<Vec<Point>> for Footprint {
    type Error = Error;

    fn try_from(corners: Vec<Point>) -> Result<Self> {
        Self::new(corners)
    }
}

impl From<Footprint> for Vec<Point> {
    fn from(footprint: Footprint) -> Self {
        footprint.0
    }
}
