//! The robot that a Nav2 parameter file describes.

use std::path::Path;

use serde_json::Value;
use serde_saphyr::{DuplicateKeyPolicy, NonFiniteFloatPolicy};

use crate::error::{Result, ensure, invalid};
use crate::files;
use crate::scene::{Drive, Footprint, TrajectorySettings, Vehicle};

/// Nav2's defaults for `footprint_padding`, for Smac's `minimum_turning_radius`, and for MPPI's `min_turning_r`.
const USUAL_PADDING: f64 = 0.01;
const USUAL_TURNING_RADIUS: f64 = 0.4;
const USUAL_MPPI_RADIUS: f64 = 0.2;

/// The robot in a Nav2 parameter file.
///
/// ```
/// let text = "
/// global_costmap:
///   global_costmap:
///     ros__parameters:
///       footprint: '[[0.5, 0.3], [0.5, -0.3], [-0.2, -0.3], [-0.2, 0.3]]'
/// ";
/// let robot = ptopp::Nav2Robot::from_yaml(text)?;
/// assert_eq!((robot.radius, robot.vehicle.unwrap().drive()), (0.01, ptopp::Drive::Differential));
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nav2Robot {
    /// `None` for a disc that turns on the spot and may reverse. It is a car with no turning radius if the file keeps that
    /// elsewhere.
    pub vehicle: Option<Vehicle>,
    /// The radius of a route: the padding, with the `robot_radius` if there is no footprint.
    pub radius: f64,
    /// The padding alone.
    pub padding: f64,
    /// The velocity smoother's limits, if it gives a speed and an acceleration. Where they differ between forward and
    /// backward, or between speeding up and braking, the lower counts.
    pub trajectory: Option<TrajectorySettings>,
    /// What was assumed.
    pub notes: Vec<String>,
}

/// The footprint, the `robot_radius` that counts, and the padding.
type Outline = (Option<Footprint>, f64, Option<f64>);

/// Each value under its whole name, such as `planner_server.GridBased.plugin`.
struct Parameters(Vec<(String, Value)>);

impl Parameters {
    fn add(&mut self, name: String, value: Value) {
        let Value::Object(fields) = value else { return self.0.push((name, value)) };
        for (key, value) in fields {
            self.add(
                if key == "ros__parameters" {
                    name.clone()
                } else {
                    format!("{name}.{}", key.replace('/', "."))
                },
                value,
            );
        }
    }

    /// The value whose name ends so, in any namespace.
    fn get(&self, name: &str) -> Result<Option<&Value>> {
        let mut found = self
            .0
            .iter()
            .filter(|(own, _)| own.strip_suffix(name).is_some_and(|before| before.ends_with('.')));
        let first = found.next();
        if let Some(((one, _), (other, _))) =
            first.and_then(|first| Some(first).zip(found.find(|other| other.1 != first.1)))
        {
            return Err(invalid!(
                "{:.80} and {:.80} differ; give a file with one robot",
                &one[1..],
                &other[1..]
            ));
        }
        Ok(first.map(|(_, value)| value))
    }

    fn text(&self, name: &str) -> Result<String> {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        Ok(self.get(name)?.map(text).unwrap_or_default().trim().to_lowercase())
    }

    /// A number, or the one at this `index` in a list.
    fn number(&self, name: &str, index: usize) -> Result<Option<f64>> {
        let Some(whole) = self.get(name)? else { return Ok(None) };
        let value = whole.get(index).unwrap_or(whole);
        let number = value
            .as_f64()
            .or_else(|| value.as_str()?.trim().parse().ok())
            .filter(|number| number.is_finite());
        number
            .map(Some)
            .ok_or_else(|| invalid!("{name} must be a finite number, not {:.40}", value.to_string()))
    }

    fn length(&self, name: &str) -> Result<Option<f64>> {
        let length = self.number(name, 0)?;
        ensure!(length.is_none_or(|length| length >= 0.0), "{name} must be at least 0");
        Ok(length)
    }

    /// `None` if the costmap has no robot.
    fn outline(&self, costmap: &str) -> Result<Option<Outline>> {
        let (text, padding) = (
            self.text(&format!("{costmap}footprint"))?,
            self.length(&format!("{costmap}footprint_padding"))?,
        );
        if !["", "[]"].contains(&text.replace(' ', "").as_str()) {
            return Ok(Some((Some(text.parse()?), 0.0, padding)));
        }
        Ok(self.length(&format!("{costmap}robot_radius"))?.map(|radius| (None, radius, padding)))
    }

    /// Those of a server's first plugin, however deep they lie in it: a rotation shim holds the true controller.
    fn plugin(&self, list: &str, usual: &str, notes: &mut Vec<String>) -> Result<Self> {
        let names: Vec<_> = self
            .get(list)?
            .and_then(Value::as_array)
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .collect();
        notes.extend(
            (names.len() > 1).then(|| format!("{list} has several; read the first, {:.40}", names[0])),
        );
        let within = format!(".{}.", names.first().unwrap_or(&usual));
        Ok(Self(self.0.iter().filter(|(name, _)| name.contains(&within)).cloned().collect()))
    }

    /// Whether it names a plugin with this word in its type.
    fn uses(&self, word: &str) -> bool {
        let types = self
            .0
            .iter()
            .filter(|(name, _)| name.ends_with(".plugin") || name.ends_with(".primary_controller"));
        types.filter_map(|(_, value)| value.as_str()).any(|own| own.to_lowercase().contains(word))
    }
}

impl Nav2Robot {
    /// Reads a file such as `nav2_params.yaml`.
    ///
    /// # Errors
    /// If it cannot be read, or as [`Nav2Robot::from_yaml`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_yaml(&files::read_text(path.as_ref())?).map_err(|cause| cause.in_file(path.as_ref()))
    }

    /// Reads the text of one.
    ///
    /// # Errors
    /// If it has neither a footprint nor a radius, describes several robots, or has a value that is not valid.
    pub fn from_yaml(text: &str) -> Result<Self> {
        let as_ros_does = serde_saphyr::options! {
            duplicate_keys: DuplicateKeyPolicy::LastWins,
            non_finite_float_policy: NonFiniteFloatPolicy::PassThrough,
        };
        let whole = serde_saphyr::from_str_with_options(&text.replace('\u{a0}', " "), as_ros_does);
        let (mut all, mut notes) = (Parameters(Vec::new()), Vec::new());
        all.add(
            String::new(),
            whole.map_err(|fault| invalid!("not a Nav2 parameter file: {}", fault.without_snippet()))?,
        );
        let (global, local) = (all.outline("global_costmap.")?, all.outline("local_costmap.")?);
        if global.is_some() && local.is_some() && global != local {
            notes.push("the local costmap's robot differs from the global one's; used the global".into());
        }
        let outline = match global.or(local) {
            None => all.outline("")?,
            found => found,
        };
        let (footprint, radius, padding) =
            outline.ok_or_else(|| invalid!("the file has no footprint and no robot_radius"))?;
        let (padding, vehicle) =
            (padding.unwrap_or(USUAL_PADDING), Vehicle { footprint, ..read_drive(&all, &mut notes)? });
        let is_disc =
            Vehicle { drive: vehicle.drive.filter(|&drive| drive == Drive::Car), ..vehicle.clone() }
                == Vehicle::default();
        Ok(Self {
            vehicle: (!is_disc).then_some(vehicle),
            radius: radius + padding,
            padding,
            trajectory: read_limits(&all)?,
            notes,
        })
    }
}

fn read_limits(all: &Parameters) -> Result<Option<TrajectorySettings>> {
    // Each is a list for x, y and the heading. A limit of 0 forbids that motion, which the drive accounts for.
    let least = |names: [&str; 2], axes: &[usize]| {
        let each = names.iter().flat_map(|name| {
            axes.iter().map(move |&axis| all.number(&format!("velocity_smoother.{name}"), axis))
        });
        let given = each.collect::<Result<Vec<_>>>()?.into_iter().flatten().map(f64::abs);
        Result::<_>::Ok(given.filter(|&limit| limit > 0.0).reduce(f64::min))
    };
    let (speeds, max_accel) = (["max_velocity", "min_velocity"], least(["max_accel", "max_decel"], &[0, 1])?);
    let max_yaw_rate = least(speeds, &[2])?;
    let settings =
        |(speed, accel)| TrajectorySettings { max_yaw_rate, ..TrajectorySettings::new(speed, accel) };
    Ok(least(speeds, &[0, 1])?.zip(max_accel).map(settings))
}

/// From the planner, the controller and the velocity smoother. Where they differ, the strictest counts.
fn read_drive(all: &Parameters, notes: &mut Vec<String>) -> Result<Vehicle> {
    let planned = of_planner(&all.plugin("planner_plugins", "GridBased", notes)?, notes)?;
    let followed = of_controller(&all.plugin("controller_plugins", "FollowPath", notes)?, notes)?;
    let radii = planned.turning_radius.into_iter().chain(followed.turning_radius);
    let turning_radius = radii.reduce(f64::max).filter(|&radius| radius > 0.0);
    let slides = all.number("velocity_smoother.max_velocity", 1)?.map(|speed| speed > 0.0);
    let drives = [
        planned.drive,
        followed.drive,
        slides.map(|slides| if slides { Drive::Omni } else { Drive::Differential }),
    ];
    let drive = match turning_radius {
        None if drives.contains(&Some(Drive::Car)) => Some(Drive::Car),
        None if !drives.contains(&Some(Drive::Differential)) => drives.into_iter().flatten().next(),
        _ => None,
    };
    let forward_only = planned.forward_only
        || followed.forward_only
        || never_reverses(all, "velocity_smoother.min_velocity")?;
    Ok(Vehicle { drive, turning_radius, forward_only, ..planned })
}

fn never_reverses(parameters: &Parameters, least_speed: &str) -> Result<bool> {
    Ok(parameters.number(least_speed, 0)?.is_some_and(|speed| speed >= 0.0))
}

/// Smac Hybrid and Smac Lattice know of a drive. The other planners do not.
fn of_planner(planner: &Parameters, notes: &mut Vec<String>) -> Result<Vehicle> {
    let (mut vehicle, radius) = (Vehicle::default(), planner.length("minimum_turning_radius")?);
    if planner.uses("hybrid") || !planner.uses("") && radius.is_some() {
        let search = planner.text("motion_model_for_search")?;
        ensure!(
            ["", "dubin", "reeds_shepp"].contains(&search.as_str()),
            "motion_model_for_search must be DUBIN or REEDS_SHEPP, not {search:.40}"
        );
        notes.extend(
            search
                .is_empty()
                .then(|| "there is no motion_model_for_search; Nav2's default does not reverse".into()),
        );
        vehicle.turning_radius =
            Some(or_usual(radius, "minimum_turning_radius", USUAL_TURNING_RADIUS, notes));
        vehicle.forward_only = search != "reeds_shepp";
    } else if planner.uses("lattice") {
        // With no file, Nav2 takes its sample for a car.
        let file = planner.text("lattice_filepath")?;
        vehicle.drive = if file.is_empty() { Some(Drive::Car) } else { drive_named(&file) };
        vehicle.forward_only = planner.text("allow_reverse_expansion")? != "true";
        notes.push(
            "the lattice file is not read; give the drive and any turning radius yourself if they are wrong"
                .into(),
        );
    }
    vehicle.reverse_cost =
        planner.number("reverse_penalty", 0)?.map_or(vehicle.reverse_cost, |cost| cost.max(1.0));
    Ok(vehicle)
}

/// MPPI, DWB, TEB or Regulated Pure Pursuit.
fn of_controller(controller: &Parameters, notes: &mut Vec<String>) -> Result<Vehicle> {
    // MPPI's model is a word, or the name of a plugin of its own.
    let model = controller.get("motion_model")?;
    let name = model.and_then(Value::as_str).unwrap_or_default();
    let drive =
        drive_named(&controller.text(&format!("{name}.plugin"))?).or(drive_named(&name.to_lowercase()));
    ensure!(
        model.is_none() || drive.is_some(),
        "the controller's motion_model must be DiffDrive, Omni or Ackermann, not \"{name:.40}\""
    );
    let turning_radius = match drive {
        Some(Drive::Car) => {
            Some(or_usual(controller.length("min_turning_r")?, "min_turning_r", USUAL_MPPI_RADIUS, notes))
        }
        _ => controller.length("min_turning_radius")?,
    };
    let forward_only = never_reverses(controller, "vx_min")?
        || never_reverses(controller, "min_vel_x")?
        || controller.uses("purepursuit") && controller.text("allow_reversing")? != "true";
    Ok(Vehicle { drive, turning_radius, forward_only, ..Vehicle::default() })
}

fn drive_named(text: &str) -> Option<Drive> {
    let words = [("ackermann", Drive::Car), ("omni", Drive::Omni), ("diff", Drive::Differential)];
    words.into_iter().find(|(word, _)| text.contains(word)).map(|(_, drive)| drive)
}

fn or_usual(given: Option<f64>, name: &str, usual: f64, notes: &mut Vec<String>) -> f64 {
    notes.extend(given.is_none().then(|| format!("there is no {name}; used Nav2's default, {usual}")));
    given.unwrap_or(usual)
}
