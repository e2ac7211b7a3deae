//! Judging the poses that another planner has given for a vehicle.

use serde::Serialize;

use super::query::vehicle::{Asked, Driver};
use super::{Approach, Router};
use crate::error::{Result, ensure};
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::geometry::Position;
use crate::geometry::twist::{Stance, Twist};
use crate::path::{self, Pose};
use crate::scene::{Drive, RouteSettings, Vehicle};
use crate::space::Which;

/// Rounded poses may seem to slide by this angle in radians, and to turn tighter by this fraction.
const ROUNDED: f64 = 0.03;
/// Poses that are further apart than the body is wide, or than this many radians, do not say how it moves between them.
const SPARSE_TURN: f64 = 0.5;

/// How a [`Vehicle`] fares along some poses. Between two, it is taken to follow a line or an arc, turning evenly.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Handling {
    /// Whether its drive can follow them: with no sliding, no turn that is too tight, and no reversing that is forbidden.
    pub is_drivable: bool,
    /// How often it changes between forward and reverse.
    pub reversals: usize,
    /// The radius of its tightest turn; 0 on the spot, and `None` if it never turns.
    pub tightest_turn: Option<f64>,
    /// Where the body comes nearest to the solid, or first meets it.
    pub closest: Approach,
}

impl Router {
    /// The clearance of a vehicle's body at each of its route's `poses`.
    pub(crate) fn body_clearances(&self, vehicle: &Vehicle, poses: &[Pose]) -> Result<Vec<f64>> {
        let driver = Driver::new(self.exact()?, vehicle, &RouteSettings::default())?;
        let place =
            |pose: &Pose| driver.place(Stance::new(pose.position.ground(), pose.yaw), pose.position.z);
        Ok(poses
            .iter()
            .map(|pose| place(pose).map_or(0.0, |place| driver.approach(&place).clearance))
            .collect())
    }

    /// With the findings, of which a `PathTooNear` means that the body does not keep its `padding`.
    pub(crate) fn judge(
        &self,
        vehicle: &Vehicle,
        poses: &[(Position, f64)],
        padding: f64,
    ) -> Result<(Handling, Vec<Finding>)> {
        ensure!(!poses.is_empty(), "there are no poses");
        let driver = Driver::new(self.exact()?, vehicle, &RouteSettings::new(padding))?;
        let (world, tolerances, width) = (&self.space().world, self.space().tolerances, driver.too_narrow());
        let stances: Vec<_> = poses.iter().map(|&(at, yaw)| Stance::new(at.ground(), yaw)).collect();
        poses
            .iter()
            .try_for_each(|&(at, yaw)| driver.validate_end(Which::Start, Asked { at, yaw: Some(yaw) }))?;
        let motions: Vec<_> = stances.array_windows().map(|[from, to]| (*from, from.twist_to(to))).collect();
        let (first, yaw) = poses[0];
        let closest = driver
            .place(stances[0], first.z)
            .and_then(|place| driver.closest(place, motions.iter().copied()));
        let closest = closest.unwrap_or(Approach {
            at: first,
            yaw,
            solid: driver.course.hub(&stances[0]),
            clearance: 0.0,
        });
        let (at, mut findings) = (world.place_name(closest.at), Vec::new());
        if closest.clearance <= tolerances.rounding {
            findings.push(
                FindingCode::PathTooNear
                    .with(format!("The body touches or enters the solid at the pose {at}.")),
            );
        } else if !tolerances.fits(closest.clearance + tolerances.stand_off, padding) {
            let clearance = brief(closest.clearance);
            findings.push(
                FindingCode::PathTooNear
                    .with(format!("At {at} the body is {clearance} from the solid, less than the radius.")),
            );
        }
        // A vehicle that waits repeats its pose, give or take the last decimal.
        let (noise, least_radius) =
            (1e-3 * width + tolerances.stand_off, vehicle.turning_radius.unwrap_or_default());
        let fault = |twist: Twist| {
            // A step may hold the end of one motion and the start of the next.
            let bend = if least_radius > 0.0 { twist.length() / (4.0 * least_radius) } else { 0.0 };
            let slip = twist.length() * libm::sin((twist.turn.abs() / 2.0 + bend + ROUNDED).min(1.0));
            if vehicle.drive() != Drive::Omni && twist.travel.y.abs() > slip + noise {
                Some("slides sideways".into())
            } else if twist.turn.abs() * least_radius > (1.0 + ROUNDED) * twist.length() + noise {
                Some(format!("turns with a radius of {}", brief(twist.length() / twist.turn.abs())))
            } else {
                (vehicle.forward_only && twist.travel.x < -noise).then(|| "reverses".to_owned())
            }
        };
        let twists = || motions.iter().map(|&(_, twist)| twist);
        let first_fault = twists().enumerate().find_map(|(index, twist)| Some((index, fault(twist)?)));
        findings.extend(first_fault.iter().map(|(index, fault)| {
            let at = world.place_name(poses[*index].0);
            FindingCode::NotDrivable.with(format!(
                "From pose {} at {at} the vehicle {fault}, which its drive cannot do.",
                index + 1
            ))
        }));
        if twists().any(|twist| twist.turn.abs() > SPARSE_TURN || twist.turn != 0.0 && twist.length() > width)
        {
            findings.push(FindingCode::LimitedResolution.with("Some poses are far apart. The body was checked along an even arc between them, and a controller may take another way."));
        }
        let turns = twists().filter(|twist| twist.turn.abs() * width > noise);
        let handling = Handling {
            is_drivable: first_fault.is_none(),
            reversals: path::reversals(twists().filter(|twist| twist.travel.x.abs() > noise)),
            tightest_turn: turns.map(|twist| twist.length() / twist.turn.abs()).reduce(f64::min),
            closest,
        };
        Ok((handling, findings))
    }
}
