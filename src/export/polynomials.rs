//! A flight as the polynomials that a Crazyflie follows.

use super::trajectory::add_row;
use crate::error::{Result, ensure};
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::routing::Route;
use crate::scene::Scene;
use crate::trajectory::Piece;

/// How many pieces the trajectory memory of a Crazyflie holds.
pub(crate) const CRAZYFLIE_PIECES: usize = 31;
/// Each of its polynomials has this many coefficients.
const POWERS: usize = 8;
/// Rounding to 32 bits may move a flight by this share of its radius, if it has no margin to take that from.
const NEGLIGIBLE: f64 = 1e-4;

/// A flight's [pieces](crate::Trajectory::pieces) as the CSV that Crazyswarm loads.
///
/// ```
/// use ptopp::{Polynomials, RouteSettings, Router, Scene, TrajectorySettings};
///
/// let scene = Scene::load("scenes/city-block.ron")?;
/// let router = Router::new(&scene)?;
/// let route = router.route(scene.start.unwrap(), scene.goal.unwrap(), &RouteSettings::new(1.0))?;
/// let flight = router.with_trajectory(&route, &TrajectorySettings::new(5.0, 3.0))?;
/// assert!(Polynomials::new(&scene, &flight)?.text.starts_with("duration,x^0,x^1,"));
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Polynomials {
    /// A header, and a row for each piece: its duration, and eight coefficients each for x, y, z and the heading.
    pub text: String,
    /// How many pieces there are.
    pub pieces: usize,
    /// Says so if a Crazyflie cannot hold that many.
    pub findings: Vec<Finding>,
}

impl Polynomials {
    /// For a route in `scene` that has a trajectory.
    ///
    /// # Errors
    /// Says why it may not be flown: there is no trajectory, the scene is not flown, the robot is a point, the route does
    /// not keep its radius, or 32 bits are too coarse for its coordinates.
    pub fn new(scene: &Scene, route: &Route) -> Result<Self> {
        ensure!(scene.is_flown(), "polynomials are for a flight, and this robot is on the ground; use .csv");
        let route = route.clone().measured_from(route.start_ground);
        let (trajectory, radius) = (route.timed()?, route.settings.radius);
        ensure!(
            radius > 0.0,
            "a route for a point grazes walls, so it may not be flown; give the drone's radius"
        );
        ensure!(route.keeps_radius, "the route does not keep its radius all the way; its notes say where");
        ensure!(trajectory.duration() > 0.0, "the start is the goal, so there is nothing to fly");
        let pieces = trajectory.pieces();
        let moved = pieces.iter().map(rounding_of).fold(0.0, f64::max);
        ensure!(
            moved <= (trajectory.clearance - radius).max(NEGLIGIBLE * radius),
            "in the 32 bits of a Crazyflie the flight would be off by up to {}, which is more than it has to spare; move the scene nearer to its origin, or give more margin",
            brief(moved)
        );
        let names = ["x", "y", "z", "yaw"]
            .iter()
            .flat_map(|axis| (0..POWERS).map(move |power| format!("{axis}^{power}")));
        let mut text = String::new();
        add_row(&mut text, ["duration".to_owned()].into_iter().chain(names), ',');
        for piece in pieces {
            let padded = piece
                .coefficients
                .into_iter()
                .flat_map(|own| own.into_iter().chain([0.0; POWERS]).take(POWERS));
            add_row(
                &mut text,
                [piece.duration].into_iter().chain(padded).map(|number| number as f32 + 0.0),
                ',',
            );
        }
        let too_many = (pieces.len() > CRAZYFLIE_PIECES).then(|| {
            FindingCode::TooManyItems.with(format!(
                "Warning: the flight has {} pieces, and a Crazyflie holds only {CRAZYFLIE_PIECES}. Fly it as several shorter routes.",
                pieces.len()
            ))
        });
        Ok(Self { text, pieces: pieces.len(), findings: too_many.into_iter().collect() })
    }

    /// Whether a text begins as these do.
    pub(crate) fn is_header_of(text: &str) -> bool {
        text.starts_with("duration,x^0,")
            && text.lines().next().is_some_and(|header| header.ends_with(",yaw^7"))
    }
}

/// The most that rounding a piece's coefficients to 32 bits can move it.
fn rounding_of(piece: &Piece) -> f64 {
    let of_axis = |own: &[f64; 6]| {
        own.iter()
            .rev()
            .fold(0.0, |sum, &exact| sum * piece.duration + (exact - f64::from(exact as f32)).abs())
    };
    piece.coefficients[..3].iter().map(|own| of_axis(own).powi(2)).sum::<f64>().sqrt()
}
