//! A route as a mission for an autopilot: take-off, waypoints and landing.

use serde_json::json;

use super::svg::escape;
use crate::error::{Result, ensure};
use crate::geometry::Position;
use crate::routing::{Route, Router};
use crate::scene::{GeoOrigin, Scene};

// MAVLink's numbers for commands and frames.
const WAYPOINT: u32 = 16;
const LAND: u32 = 21;
const TAKE_OFF: u32 = 22;
const ABOVE_SEA_LEVEL: u32 = 0;
const ABOVE_HOME: u32 = 3;

pub(super) struct Mission<'a> {
    scene: &'a Scene,
    origin: GeoOrigin,
    /// From the ground or roof under the start, to that under the goal.
    corners: Vec<Position>,
}

struct Item {
    command: u32,
    latitude: f64,
    longitude: f64,
    /// Above the place of take-off, which may be a roof.
    altitude: f64,
}

impl<'a> Mission<'a> {
    pub fn new(scene: &'a Scene, router: &Router, route: &Route) -> Result<Self> {
        let mut corners = router.waypoints(route);
        ensure!(!corners.is_empty(), "there is no route, so there is no mission");
        for _ in 0..2 {
            let surface = Position { z: router.surface_under(corners[0]), ..corners[0] };
            // Take-off is one item, however many corners the route has on the way up.
            let upward = corners.iter().take_while(|corner| corner.ground() == surface.ground()).count();
            corners.splice(..upward.min(corners.len() - 1) - 1, scene.is_spatial().then_some(surface));
            corners.reverse();
        }
        Ok(Self { scene, origin: super::path::origin_of(scene)?, corners })
    }

    /// The home position, and then the items.
    fn items(&self) -> impl Iterator<Item = Item> {
        self.corners.iter().enumerate().map(|(place, corner)| {
            let (longitude, latitude) = self.origin.to_degrees(corner.ground());
            let command = match place {
                1 => TAKE_OFF,
                _ if place + 1 == self.corners.len() => LAND,
                _ => WAYPOINT,
            };
            Item { command, latitude, longitude, altitude: corner.z - self.corners[0].z }
        })
    }

    /// QGroundControl's plan file, for a multirotor with any autopilot.
    pub fn plan(&self) -> String {
        let item = |(number, item): (usize, Item)| {
            json!({
                "type": "SimpleItem",
                "doJumpId": number,
                "command": item.command,
                "frame": ABOVE_HOME,
                // With no yaw given, the autopilot faces the way that it flies.
                "params": [0, 0, 0, null, item.latitude, item.longitude, item.altitude],
                "autoContinue": true,
                "Altitude": item.altitude,
                "AltitudeMode": 1,
                "AMSLAltAboveTerrain": null,
            })
        };
        let (longitude, latitude) = self.origin.to_degrees(self.corners[0].ground());
        let plan = json!({
            "fileType": "Plan",
            "version": 1,
            "groundStation": "ptopp",
            "mission": {
                "version": 2,
                "firmwareType": 0,
                "vehicleType": 2,
                "globalPlanAltitudeMode": 1,
                "cruiseSpeed": 15,
                "hoverSpeed": 5,
                "plannedHomePosition": [latitude, longitude, 0],
                "items": self.items().enumerate().skip(1).map(item).collect::<Vec<_>>(),
            },
            "geoFence": { "version": 2, "circles": [], "polygons": [] },
            "rallyPoints": { "version": 2, "points": [] },
        });
        format!("{plan:#}\n")
    }

    /// The plain-text format, whose first row is the home position.
    pub fn waypoints(&self) -> String {
        let row = |(index, Item { command, latitude, longitude, altitude })| {
            let (current, frame) = if index == 0 { (1, ABOVE_SEA_LEVEL) } else { (0, ABOVE_HOME) };
            format!(
                "{index}\t{current}\t{frame}\t{command}\t0\t0\t0\t0\t{latitude:.8}\t{longitude:.8}\t{altitude:.3}\t1\n"
            )
        };
        format!("QGC WPL 110\n{}", self.items().enumerate().map(row).collect::<String>())
    }

    pub fn kml(&self) -> String {
        let place = |corner: &Position| {
            let (longitude, latitude) = self.origin.to_degrees(corner.ground());
            format!("          {longitude:.8},{latitude:.8},{:.3}\n", corner.z)
        };
        let coordinates: String = self.corners.iter().map(place).collect();
        let description = escape(self.scene.description.as_deref().unwrap_or_default());
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2">
  <Document>
    <Placemark>
      <name>Route</name>
      <description>{description}</description>
      <Style><LineStyle><color>ffb27200</color><width>4</width></LineStyle></Style>
      <LineString>
        <altitudeMode>relativeToGround</altitudeMode>
        <coordinates>
{coordinates}        </coordinates>
      </LineString>
    </Placemark>
  </Document>
</kml>
"#
        )
    }
}
