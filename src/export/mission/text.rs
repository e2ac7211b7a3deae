//! A mission as the files that ground stations and globe viewers read.

use serde_json::json;

use super::{Autopilot, Mission};
use crate::error::{Result, invalid};
use crate::export::Format;
use crate::export::svg::escape;
use crate::geometry::Position;
use crate::scene::GeoOrigin;

// MAVLink's numbers for commands, frames, firmwares and vehicles.
const WAYPOINT: u32 = 16;
const LAND: u32 = 21;
const TAKE_OFF: u32 = 22;
const ABOVE_SEA_LEVEL: u32 = 0;
const ABOVE_HOME: u32 = 3;
const ARDUPILOT: u32 = 3;
const PX4: u32 = 12;
const QUADROTOR: u32 = 2;

/// With no hold an autopilot turns before a waypoint, and cuts the corner. ArduCopter counts whole seconds.
const HOLD_SECONDS: f64 = 1.0;
const WAYPOINTS_HEADER: &str = "QGC WPL 110";
/// QGroundControl writes its own name here when it saves a plan.
const GROUND_STATION: &str = "ptopp";
/// Decimals of a degree and of a metre. Both are a tenth of a micrometre, so rounding takes no room that was checked.
const DEGREE_DECIMALS: usize = 12;
const METRE_DECIMALS: usize = 7;

/// A KML file is these three, with the description and then the coordinates between them.
const KML: [&str; 3] = [
    r#"<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2">
  <Document>
    <Placemark>
      <name>Route</name>
      <description>"#,
    "</description>
      <Style><LineStyle><color>ffb27200</color><width>4</width></LineStyle></Style>
      <LineString>
        <altitudeMode>relativeToGround</altitudeMode>
        <coordinates>
",
    "        </coordinates>
      </LineString>
    </Placemark>
  </Document>
</kml>
",
];

struct Item {
    command: u32,
    hold: f64,
    acceptance: f64,
    latitude: f64,
    longitude: f64,
    /// Above the place of take-off, which may be a roof.
    altitude: f64,
}

impl Mission {
    /// The text of a file.
    ///
    /// # Errors
    /// If the format is not one for missions.
    pub fn text(&self, format: Format) -> Result<String> {
        match format {
            Format::Plan => Ok(self.plan()),
            Format::Waypoints => Ok(self.waypoints()),
            Format::Kml => {
                let above_ground = |(point, ground): (&Position, &f64)| point.ground().at(point.z - ground);
                Ok(kml(
                    self.origin,
                    &self.description,
                    self.points.iter().zip(&self.ground).map(above_ground),
                ))
            }
            _ => Err(invalid!("a mission is written as .plan, .waypoints or .kml")),
        }
    }

    fn item(&self, command: u32, at: Position) -> Item {
        let (longitude, latitude) = self.origin.to_degrees(at.ground());
        Item { command, hold: 0.0, acceptance: 0.0, latitude, longitude, altitude: at.z - self.points[0].z }
    }

    /// A take-off cannot hold, so its top is the first waypoint too.
    fn listed(&self) -> impl Iterator<Item = Item> {
        let waypoint =
            |(&at, &acceptance)| Item { hold: HOLD_SECONDS, acceptance, ..self.item(WAYPOINT, at) };
        let waypoints = self.points[1..].iter().zip(&self.acceptance).map(waypoint);
        let landing = self.item(LAND, self.points[self.points.len() - 1]);
        [self.item(TAKE_OFF, self.points[1])].into_iter().chain(waypoints).chain([landing])
    }

    fn plan(&self) -> String {
        let item = |(number, item): (usize, Item)| {
            json!({
                "type": "SimpleItem",
                "doJumpId": number,
                "command": item.command,
                "frame": ABOVE_HOME,
                // With no yaw given, the autopilot faces the way that it flies.
                "params": [item.hold, item.acceptance, 0, null, item.latitude, item.longitude, item.altitude],
                "autoContinue": true,
                "Altitude": item.altitude,
                "AltitudeMode": 1,
                "AMSLAltAboveTerrain": null,
            })
        };
        let home = self.item(WAYPOINT, self.points[0]);
        let plan = json!({
            "fileType": "Plan",
            "version": 1,
            "groundStation": GROUND_STATION,
            "mission": {
                "version": 2,
                "firmwareType": match self.autopilot { Autopilot::Px4 => PX4, Autopilot::ArduPilot => ARDUPILOT },
                "vehicleType": QUADROTOR,
                "globalPlanAltitudeMode": 1,
                // QGroundControl estimates the flight's time from these. They command nothing.
                "cruiseSpeed": 15,
                "hoverSpeed": 5,
                "plannedHomePosition": [home.latitude, home.longitude, 0],
                "items": (1..).zip(self.listed()).map(item).collect::<Vec<_>>(),
            },
            "geoFence": { "version": 2, "circles": [], "polygons": [] },
            "rallyPoints": { "version": 2, "points": [] },
        });
        format!("{plan:#}\n")
    }

    /// The first row is the home position.
    fn waypoints(&self) -> String {
        let row = |(index, Item { command, hold, acceptance, latitude, longitude, altitude })| {
            // A yaw of 0 would face north all the way.
            let (current, frame, yaw) =
                if index == 0 { (1, ABOVE_SEA_LEVEL, "0") } else { (0, ABOVE_HOME, "NaN") };
            let place = format!(
                "{latitude:.DEGREE_DECIMALS$}\t{longitude:.DEGREE_DECIMALS$}\t{altitude:.METRE_DECIMALS$}"
            );
            format!("{index}\t{current}\t{frame}\t{command}\t{hold}\t{acceptance}\t0\t{yaw}\t{place}\t1\n")
        };
        let rows = [self.item(WAYPOINT, self.points[0])].into_iter().chain(self.listed());
        format!("{WAYPOINTS_HEADER}\n{}", rows.enumerate().map(row).collect::<String>())
    }
}

/// A line whose heights are above the ground.
pub(in crate::export) fn kml(
    origin: GeoOrigin,
    description: &str,
    line: impl Iterator<Item = Position>,
) -> String {
    let place = |corner: Position| {
        let (longitude, latitude) = origin.to_degrees(corner.ground());
        format!(
            "          {longitude:.DEGREE_DECIMALS$},{latitude:.DEGREE_DECIMALS$},{:.METRE_DECIMALS$}\n",
            corner.z
        )
    };
    [KML[0], &escape(description), KML[1], &line.map(place).collect::<String>(), KML[2]].concat()
}

/// Whether this or an earlier version of ptopp wrote a file, and no other program has saved it since.
pub(super) fn is_ours(text: &str) -> bool {
    let is_plan = || {
        serde_json::from_str::<serde_json::Value>(text)
            .is_ok_and(|plan| plan["groundStation"] == GROUND_STATION && plan["fileType"] == "Plan")
    };
    let is_kml = || {
        let between = text.strip_prefix(KML[0])?.strip_suffix(KML[2])?.split_once(KML[1])?;
        Some(!between.0.contains('<') && !between.1.contains('<'))
    };
    is_plan() || is_kml() == Some(true) || are_our_waypoints(text)
}

/// The format has no place for a program's name. But ground stations write every parameter as a number, where ours have
/// a yaw of NaN, and they write a hold with decimals.
fn are_our_waypoints(text: &str) -> bool {
    let rows: Vec<Vec<_>> = text.lines().map(|row| row.split('\t').collect()).collect();
    let is = |row: &Vec<&str>, command: u32, hold: f64| {
        let expected = [ABOVE_HOME.to_string(), command.to_string(), hold.to_string()];
        row.len() == 12 && row[2..5] == expected && row[6..8] == ["0", "NaN"]
    };
    matches!(&rows[..], [header, _home, take_off, between @ .., landing]
        if *header == [WAYPOINTS_HEADER]
            && is(take_off, TAKE_OFF, 0.0)
            && !between.is_empty()
            && between.iter().all(|row| is(row, WAYPOINT, HOLD_SECONDS))
            && is(landing, LAND, 0.0))
}
