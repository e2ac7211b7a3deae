//! `--via` and `--via-lonlat`

use crate::cli::input::{self, in_degrees};
use crate::error::Result;
use crate::scene::{Scene, Stop, angle};

#[derive(clap::Args)]
pub(super) struct StopFlags {
    /// A stop on the way; may be given more than once. With no Z it is passed in flight, at any height in the band. A
    /// vehicle faces YAW there
    #[arg(long, value_name = "X,Y[,Z][@YAW]", value_parser = stop, allow_hyphen_values = true)]
    #[arg(conflicts_with = "queries", help_heading = "Query")]
    via: Vec<Stop>,
    /// The same in degrees, for a scene from GeoJSON
    #[arg(long, value_name = "LON,LAT[,Z][@YAW]", value_parser = stop, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["via", "queries"], help_heading = "Query")]
    via_lonlat: Vec<Stop>,
}

fn stop(text: &str) -> Result<Stop, String> {
    let (place, yaw) = text.split_once('@').map_or((text, None), |(place, yaw)| (place, Some(yaw)));
    Ok(Stop { yaw: yaw.map(angle).transpose()?, ..Stop::of(&input::place(place)?.0) })
}

impl StopFlags {
    pub fn given(&self, scene: &Scene) -> Result<Vec<Stop>> {
        let on_earth =
            |&stop: &Stop| Ok(Stop { at: in_degrees(scene, "via", &[stop.at.x, stop.at.y])?, ..stop });
        self.via.iter().copied().map(Ok).chain(self.via_lonlat.iter().map(on_earth)).collect()
    }
}

/// Replaces the scene's stops if any are `given`, and makes room for a path through them that keeps `clearance`.
pub(super) fn place(scene: &mut Scene, given: Vec<Stop>, clearance: f64) {
    if !given.is_empty() {
        scene.stops = given;
    }
    if !scene.stops.is_empty() {
        let stops = scene.stops.iter().map(|stop| stop.at.at(stop.z.unwrap_or(scene.band().0)));
        let places: Vec<_> = stops.chain(scene.start).chain(scene.goal).collect();
        scene.make_room(&places, clearance);
    }
}
