//! An obstacle as a person would write it: a box or a cylinder if it is one, in numbers with no rounding noise.

use super::obstacle::entry;
use crate::geometry::{Bounds, Point};
use crate::scene::{CYLINDER_SIDES, Obstacle};

/// Fewer sides than this are meant as a polygon.
const FEWEST_CYLINDER_SIDES: usize = 8;
/// Enough for a turn to put the corners of any box back to within rounding.
const TURN_DECIMALS: usize = 11;

/// Writes numbers no more exactly than a world of this size can tell apart.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    decimals: usize,
    tolerance: f64,
}

impl Precision {
    pub fn of(bounds: Bounds) -> Self {
        // Well within the distance at which solids touch, so that rounding opens no gap.
        let tolerance = bounds.touching() / 4.0;
        Self { decimals: (1.0 - tolerance.log10()).ceil().max(0.0) as usize, tolerance }
    }

    /// The number with the fewest decimals that is as good.
    fn number(self, value: f64) -> String {
        shortest(value, self.decimals, self.tolerance / 8.0)
    }

    fn point(self, point: Point) -> String {
        format!("({}, {})", self.number(point.x), self.number(point.y))
    }

    fn is_same(self, made: &Obstacle, corners: &[Point]) -> bool {
        made.footprint.iter().zip(corners).all(|(one, other)| one.distance(*other) <= self.tolerance / 2.0)
    }

    fn as_box(self, corners: &[Point]) -> Option<String> {
        let &[a, b, c, _] = corners else { return None };
        let (centre, size) = (a.midpoint(c), Point::new(a.distance(b), b.distance(c)));
        let radians = Point::new(1.0, 0.0).angle_to(b - a);
        self.is_same(&Obstacle::rectangle(centre, size, radians), corners).then(|| {
            let slack = (self.tolerance / 8.0 / size.length()).to_degrees();
            let turn = shortest(radians.to_degrees(), TURN_DECIMALS, slack);
            let turn = if turn == "0" { String::new() } else { format!(", turn: {turn}") };
            format!("box: (centre: {}, size: {}{turn})", self.point(centre), self.point(size))
        })
    }

    fn as_cylinder(self, corners: &[Point]) -> Option<String> {
        let (first, sides) = (corners[0], corners.len());
        if !(FEWEST_CYLINDER_SIDES..=1024).contains(&sides) {
            return None;
        }
        let centre = first
            + corners.iter().fold(Point::default(), |sum, &at| sum + (at - first)) * (sides as f64).recip();
        let radius = centre.distance(first.midpoint(corners[1]));
        self.is_same(&Obstacle::cylinder(centre, radius, sides), corners).then(|| {
            let sides = if sides == CYLINDER_SIDES { String::new() } else { format!(", sides: {sides}") };
            format!("cylinder: (centre: {}, radius: {}{sides})", self.point(centre), self.number(radius))
        })
    }

    /// The obstacle's entry. `as_footprint` lists its corners whatever its shape.
    pub fn entry(self, obstacle: &Obstacle, as_footprint: bool) -> String {
        let (corners, may_be_shape) = (&obstacle.footprint, !as_footprint && obstacle.body().is_none());
        let shape =
            may_be_shape.then(|| self.as_box(corners).or_else(|| self.as_cylinder(corners))).flatten();
        entry(obstacle, shape, |length| self.number(length), |z| z.to_string())
    }
}

fn shortest(value: f64, most_decimals: usize, slack: f64) -> String {
    let is_near = |text: &String| text.parse().is_ok_and(|read: f64| (read - value).abs() <= slack);
    let text = (0..=most_decimals).map(|decimals| format!("{value:.decimals$}")).find(is_near);
    text.map_or_else(|| value.to_string(), |text| if text == "-0" { "0".into() } else { text })
}
