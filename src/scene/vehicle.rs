//! A ground robot that has a heading: its outline, and how it can move.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::validate::ensure_numbers;
use super::{Footprint, RouteSettings, Scene, Stop};
use crate::error::{Result, ensure};
use crate::figures::brief;
use crate::geometry::twist::direction;
use crate::geometry::{Bounds, Point};
use crate::limits::HIGHEST_REVERSE_COST;

/// How a vehicle's wheels let it move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(no_auto_register))]
#[non_exhaustive]
pub enum Drive {
    /// It rolls along its heading, and turns on the spot
    Differential,
    /// It also slides sideways
    Omni,
    /// It rolls along its heading, and never turns tighter than its turning radius
    Car,
}

/// A robot with a heading, for [`Router::drive`](crate::Router::drive). The [radius](RouteSettings::radius) of its route
/// is the padding that the whole body keeps. With no footprint, it is a disc of that radius.
///
/// ```
/// use ptopp::{Drive, Vehicle};
///
/// let cart = Vehicle::new("1.4x0.6".parse()?);
/// assert_eq!(cart.drive(), Drive::Differential);
/// assert_eq!(cart.with_turning_radius(1.2).drive(), Drive::Car);
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Vehicle")]
#[serde(default, deny_unknown_fields)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(no_auto_register))]
#[non_exhaustive]
pub struct Vehicle {
    /// The outline, with x forward and the origin on the route: a list of corners as Nav2 has it, or LENGTHxWIDTH. The
    /// radius is then its padding
    #[arg(long, value_name = "OUTLINE")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub footprint: Option<Footprint>,
    /// How it moves (default: car with a turning radius, and else differential)
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drive: Option<Drive>,
    /// The radius of the tightest circle that a car's origin can follow
    #[arg(long, value_name = "T")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turning_radius: Option<f64>,
    /// Never reverse
    #[arg(long)]
    pub forward_only: bool,
    /// A metre backward counts as F metres forward, and each change of gear as F - 1 vehicle lengths (default: 2)
    #[arg(long, value_name = "F")]
    pub reverse_cost: f64,
}

impl Default for Vehicle {
    fn default() -> Self {
        Self { footprint: None, drive: None, turning_radius: None, forward_only: false, reverse_cost: 2.0 }
    }
}

impl Vehicle {
    /// A differential drive with this outline.
    pub fn new(footprint: Footprint) -> Self {
        Self { footprint: Some(footprint), ..Self::default() }
    }

    /// The same as a car.
    #[must_use]
    pub fn with_turning_radius(self, radius: f64) -> Self {
        Self { drive: None, turning_radius: Some(radius), ..self }
    }

    /// The drive that was given, or else the default.
    pub fn drive(&self) -> Drive {
        self.drive.unwrap_or(if self.turning_radius.is_some() { Drive::Car } else { Drive::Differential })
    }

    /// The same settings with the margin filled in. For a footprint it is by default a quarter of the width.
    pub fn settings(&self, settings: &RouteSettings) -> RouteSettings {
        let usual = self.footprint.as_ref().map_or(settings.radius, |footprint| footprint.width() / 4.0);
        RouteSettings { margin: settings.margin.or(Some(usual)), ..*settings }
    }

    /// Its outline with its origin `at` a point. With no footprint, that is a disc of this `radius`.
    pub fn outline(&self, at: Point, yaw: f64, radius: f64) -> Vec<Point> {
        let disc =
            || (0..24).map(|side| at + direction(yaw + TAU * f64::from(side) / 24.0) * radius).collect();
        self.footprint.as_ref().map_or_else(disc, |footprint| footprint.placed(at, yaw))
    }

    /// How far from its origin a map must have room for it, to turn round with its margin.
    pub fn room_needed(&self, settings: &RouteSettings) -> f64 {
        let corners = self.footprint.iter().flat_map(Footprint::corners);
        corners.fold(0.0, |most, corner| corner.length().max(most))
            + self.settings(settings).clearance()
            + 2.0 * self.turning_radius.unwrap_or_default()
    }

    /// Checks that a car has a turning radius above 0, that no other drive has one, and that the reverse cost is from 1
    /// to 1000.
    ///
    /// # Errors
    /// Names what is wrong.
    pub fn validate(&self) -> Result<()> {
        let (is_car, cost) = (self.drive() == Drive::Car, self.reverse_cost);
        ensure!(!is_car || self.turning_radius.is_some(), "a car needs a turning radius");
        if let Some(radius) = self.turning_radius {
            ensure_numbers("the turning radius", [radius])?;
            ensure!(is_car, "only a car has a turning radius; leave it out, or make the drive a car's");
            ensure!(
                radius > 0.0,
                "the turning radius must be above 0, not {radius}; to turn on the spot, leave it out"
            );
        }
        ensure!(
            (1.0..=HIGHEST_REVERSE_COST).contains(&cost),
            "the reverse cost must be from 1 to {HIGHEST_REVERSE_COST}, not {cost}; to forbid reversing, make it forward only"
        );
        Ok(())
    }
}

/// Such as "a car that is 2 long and 0.9 wide".
impl std::fmt::Display for Vehicle {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self.drive() {
            Drive::Differential => "a differential drive",
            Drive::Omni => "an omni drive",
            Drive::Car => "a car",
        })?;
        let Some(footprint) = &self.footprint else { return Ok(()) };
        let size = Bounds::around(footprint.corners().iter().copied()).size();
        write!(out, " that is {} long and {} wide", brief(size.x), brief(size.y))
    }
}

impl Scene {
    /// The vehicle that its route is for. If it has only headings, that is a disc with a differential drive.
    pub fn driven(&self) -> Option<Vehicle> {
        let has_yaw =
            self.start_yaw.or(self.goal_yaw).is_some() || self.stops.iter().any(|stop| stop.yaw.is_some());
        self.vehicle.clone().or_else(|| has_yaw.then(Vehicle::default))
    }

    /// That of its vehicle's footprint; 0 for a disc.
    pub(crate) fn body_width(&self) -> f64 {
        self.vehicle.as_ref().and_then(|own| own.footprint.as_ref()).map_or(0.0, Footprint::width)
    }

    /// The clearance to [make room](Scene::make_room) for, for its route with these settings.
    pub(crate) fn room_needed(&self, settings: &RouteSettings) -> f64 {
        self.vehicle.as_ref().map_or(settings.clearance(), |vehicle| vehicle.room_needed(settings))
    }

    /// Gives a start and a goal the scene's headings.
    pub(crate) fn facing(&self, [start, goal]: [Stop; 2]) -> [Stop; 2] {
        [Stop { yaw: self.start_yaw, ..start }, Stop { yaw: self.goal_yaw, ..goal }]
    }
}

/// An angle in radians, or in degrees if it ends in `deg` or `°`.
pub(crate) fn angle(text: &str) -> Result<f64, String> {
    let text = text.trim();
    let degrees = text.strip_suffix("deg").or(text.strip_suffix('°'));
    let number = degrees.or(text.strip_suffix("rad")).unwrap_or(text).trim().parse::<f64>().ok();
    let number = number.filter(|number| number.abs() <= crate::limits::COORDINATE);
    let number = number.ok_or("give an angle in radians, such as 1.57, or in degrees, such as 90deg")?;
    Ok(if degrees.is_some() { number.to_radians() } else { number })
}
