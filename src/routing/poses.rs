//! Judging the poses that another planner has given for a vehicle.

use std::f64::consts::FRAC_PI_2;

use serde::Serialize;

use super::query::vehicle::{Asked, Driver};
use super::{Approach, Router};
use crate::error::{Result, ensure};
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::geometry::Position;
use crate::geometry::twist::{Stance, Twist};
use crate::path::Motion;
use crate::scene::{Drive, RouteSettings, Vehicle};
use crate::space::Which;

/// Rounded poses may seem to slide by this angle in radians, and to turn tighter by this fraction.
const ROUNDED: f64 = 0.03;
/// A car that steers one way and then the other between two poses seems to slide, by at most this many radians more.
const S_BEND: f64 = 0.1;
/// Poses that are further apart than the body is wide, or than this many radians, do not say how it moves between them.
const SPARSE_TURN: f64 = 0.5;
/// Poses are rounded, and a vehicle that waits may jitter. This fraction of its width is put down to that.
const NOISE: f64 = 1e-3;
/// Steps are judged together until they are this many times the noise, which would hide any fault in a shorter one.
const LEAST_SPAN: f64 = 30.0;

/// Some steps in a row, from the pose with the index `first`.
struct Span {
    first: usize,
    /// The one steady motion that ends where they do.
    whole: Twist,
    /// The sums of their lengths, and of their turns to either side.
    length: f64,
    turning: f64,
}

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
    /// The clearance of a vehicle's body at each of some positions and headings.
    pub(crate) fn body_clearances(
        &self,
        vehicle: &Vehicle,
        poses: impl Iterator<Item = (Position, f64)>,
    ) -> Result<Vec<f64>> {
        let driver = Driver::new(self.exact()?, vehicle, &RouteSettings::default())?;
        let place = |(at, yaw): (Position, f64)| driver.place(Stance::new(at.ground(), yaw), at.z);
        Ok(poses.map(|pose| place(pose).map_or(0.0, |place| driver.approach(&place).clearance)).collect())
    }

    /// The least clearance of a vehicle's body along some motions, of which there is at least one.
    pub(super) fn body_clearance(
        &self,
        vehicle: &Vehicle,
        motions: &[Motion],
        settings: &RouteSettings,
    ) -> Result<f64> {
        let clearance_in = |prepared| {
            let driver = Driver::new(prepared, vehicle, settings)?;
            let twists = motions.iter().map(|motion| (motion.stance_at(0.0), motion.twist()));
            let place = driver.place(motions[0].stance_at(0.0), motions[0].from.z);
            Ok(place.and_then(|place| driver.closest(place, twists)).map_or(0.0, |closest| closest.clearance))
        };
        // A map's pixels are prepared only if its outlines, which are a little larger, will not do.
        clearance_in(self.prepared()).and_then(|own| {
            if own >= settings.radius && own > 0.0 { Ok(own) } else { clearance_in(self.exact()?) }
        })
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
        let (noise, least_radius) =
            (NOISE * width + tolerances.stand_off, vehicle.turning_radius.unwrap_or_default());
        let slides =
            |twist: Twist, by: f64| vehicle.drive() != Drive::Omni && twist.travel.y.abs() > by + noise;
        let fault = |&Span { first, whole, length, turning }: &Span| {
            // A span may hold the end of one motion and the start of the next.
            let bend = if least_radius > 0.0 { (length / (4.0 * least_radius)).min(S_BEND) } else { 0.0 };
            let slip =
                length.max(whole.length()) * libm::sin((turning / 2.0 + bend + ROUNDED).min(FRAC_PI_2));
            if slides(whole, slip) {
                Some((first, "slides sideways".into()))
            } else {
                (whole.turn.abs() * least_radius > (1.0 + ROUNDED) * length + noise)
                    .then(|| (first, format!("turns with a radius of {}", brief(length / whole.turn.abs()))))
            }
        };
        let twists = || motions.iter().map(|&(_, twist)| twist);
        let (spans, gears) = (spans(&stances, width, LEAST_SPAN * noise), gears(twists(), noise));
        let forbidden = gears.iter().find(|&&(_, gear)| vehicle.forward_only && gear < 0.0);
        let first_fault =
            spans.iter().find_map(fault).or(forbidden.map(|&(index, _)| (index, "reverses".to_owned())));
        findings.extend(first_fault.iter().map(|(index, fault)| {
            let at = world.place_name(poses[*index].0);
            FindingCode::NotDrivable.with(format!(
                "From pose {} at {at} the vehicle {fault}, which its drive cannot do.",
                index + 1
            ))
        }));
        let is_sparse = |twist: Twist| {
            twist.turn.abs() > SPARSE_TURN
                || twist.length() > width && (twist.turn != 0.0 || slides(twist, 0.0))
        };
        if twists().any(is_sparse) {
            findings.push(FindingCode::LimitedResolution.with("Some poses are far apart. The body was checked along an even arc between them, and a controller may take another way."));
        }
        let turns = spans.iter().filter(|span| span.whole.turn.abs() * width > noise);
        let handling = Handling {
            is_drivable: first_fault.is_none(),
            reversals: gears.len().saturating_sub(1),
            tightest_turn: turns.map(|span| span.length / span.whole.turn.abs()).reduce(f64::min),
            closest,
        };
        Ok((handling, findings))
    }
}

/// The steps between the stances, in spans over which the body moves at least this far. A turn counts at the `lever`.
fn spans(stances: &[Stance], lever: f64, least: f64) -> Vec<Span> {
    let (mut spans, mut first, mut length, mut turning) = (Vec::new(), 0, 0.0, 0.0);
    for last in 1..stances.len() {
        let step = stances[last - 1].twist_to(&stances[last]);
        (length, turning) = (length + step.length(), turning + step.turn.abs());
        if length + turning * lever >= least || last + 1 == stances.len() {
            spans.push(Span { first, whole: stances[first].twist_to(&stances[last]), length, turning });
            (first, length, turning) = (last, 0.0, 0.0);
        }
    }
    spans
}

/// Each step at which the vehicle has rolled further than the `noise` in a new gear, with 1 for forward and -1 for reverse.
fn gears(steps: impl Iterator<Item = Twist>, noise: f64) -> Vec<(usize, f64)> {
    let (mut gears, mut against) = (Vec::<(usize, f64)>::new(), 0.0);
    for (index, step) in steps.enumerate() {
        against += step.travel.x;
        if gears.last().is_some_and(|&(_, gear)| gear * against > 0.0) {
            against = 0.0;
        } else if against.abs() > noise {
            gears.push((index, std::mem::take(&mut against).signum()));
        }
    }
    gears
}
