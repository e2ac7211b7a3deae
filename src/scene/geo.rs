//! Between longitude and latitude, and metres east and north of an origin.

use serde::{Deserialize, Serialize};

use crate::geometry::Point;

/// People, cars, lamps and most wires are lower than this, in metres, and no map of buildings has them.
pub(crate) const SAFE_HEIGHT: f64 = 10.0;
/// Nearer to a pole than this latitude, no flat map is of use.
const POLAR: f64 = 89.0;
const WGS84_RADIUS: f64 = 6_378_137.0;
const WGS84_ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;

/// The place on Earth of a scene's point (0, 0), in WGS 84 degrees.
///
/// Degrees map to metres by the ellipsoid's scale at the origin. At latitude 50° that stretches east-west
/// lengths by 0.02% for each kilometre north or south.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GeoOrigin {
    /// Degrees east.
    pub longitude: f64,
    /// Degrees north.
    pub latitude: f64,
    /// Degrees from east, counter-clockwise, to the scene's x axis.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub heading: f64,
}

impl GeoOrigin {
    /// From degrees east and north.
    pub fn new(longitude: f64, latitude: f64) -> Self {
        Self { longitude, latitude, heading: 0.0 }
    }

    /// The point in the scene: metres east and north of the origin, unless there is a heading.
    pub fn to_local(&self, longitude: f64, latitude: f64) -> Point {
        self.offset(wrapped(longitude - self.longitude), latitude - self.latitude)
    }

    /// The point that is so many degrees east and north of the origin.
    pub(crate) fn offset(&self, east: f64, north: f64) -> Point {
        let scale = self.metres_per_degree();
        Point::new(east * scale.x, north * scale.y).turned(-self.heading.to_radians())
    }

    /// The longitude and latitude of a point in the scene.
    pub fn to_degrees(&self, point: Point) -> (f64, f64) {
        let (scale, point) = (self.metres_per_degree(), point.turned(self.heading.to_radians()));
        (wrapped(self.longitude + point.x / scale.x), self.latitude + point.y / scale.y)
    }

    /// How far the great circle between two points strays from the straight line in the scene, at most.
    pub(crate) fn bow(&self, ends: [Point; 2]) -> f64 {
        let latitude =
            ends.map(|end| self.to_degrees(end).1.abs()).into_iter().fold(0.0, f64::max).min(POLAR);
        let along = (ends[1] - ends[0]).turned(self.heading.to_radians());
        // The line's geodesic curvature is tan(latitude) sin(a) (1 + cos²(a)) / R at the azimuth a.
        let (length, east, north) = (along.length(), along.x.abs(), along.y);
        let bending = if length > 0.0 { east * (length + north * north / length) } else { 0.0 };
        libm::tan(latitude.to_radians()) * bending / (8.0 * WGS84_RADIUS)
    }

    fn metres_per_degree(&self) -> Point {
        let (sin, cos) = libm::sincos(self.latitude.to_radians());
        let squash = 1.0 - WGS84_ECCENTRICITY_SQUARED * sin * sin;
        let across_meridian = WGS84_RADIUS / squash.sqrt();
        let along_meridian = across_meridian * (1.0 - WGS84_ECCENTRICITY_SQUARED) / squash;
        Point::new(across_meridian * cos, along_meridian) * 1f64.to_radians()
    }
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

/// Into -180 to 180, so that a map may span the antimeridian.
fn wrapped(degrees: f64) -> f64 {
    degrees - 360.0 * (degrees / 360.0).round_ties_even()
}
