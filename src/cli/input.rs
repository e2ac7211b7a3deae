//! The scene or map that a command works on.

use std::path::PathBuf;

use crate::error::{Result, ensure, invalid};
use crate::geometry::Position;
use crate::scene::{ImportOptions, Opened, Scene, open};

#[derive(clap::Args)]
pub(super) struct Input {
    /// A scene (.ron), a ROS map (.yaml), GeoJSON buildings (.geojson) or a Moving AI grid (.map)
    pub file: PathBuf,
    #[command(flatten)]
    pub ends: Ends,
    #[command(flatten)]
    pub import: ImportOptions,
}

impl Input {
    /// Reads the file, says what an import assumed, and moves the start and goal as the flags ask.
    pub fn open(&self) -> Result<Opened> {
        let mut opened = open(&self.file, &self.import)?;
        opened.notes.iter().for_each(|note| super::tell(&format!("note: {note}")));
        self.ends.apply(&mut opened.scene)?;
        Ok(opened)
    }
}

/// Two or three coordinates.
#[derive(Clone)]
struct Place(Vec<f64>);

#[derive(clap::Args)]
pub(super) struct Ends {
    /// Where the path begins
    #[arg(long, value_name = "X,Y[,Z]", value_parser = place, allow_hyphen_values = true, help_heading = "Query")]
    start: Option<Place>,
    /// Where the path ends
    #[arg(long, value_name = "X,Y[,Z]", value_parser = place, allow_hyphen_values = true, help_heading = "Query")]
    goal: Option<Place>,
    /// The start in degrees, for a scene from GeoJSON
    #[arg(long, value_name = "LON,LAT[,Z]", value_parser = place, allow_hyphen_values = true)]
    #[arg(conflicts_with = "start", help_heading = "Query")]
    start_lonlat: Option<Place>,
    /// The goal in degrees, for a scene from GeoJSON
    #[arg(long, value_name = "LON,LAT[,Z]", value_parser = place, allow_hyphen_values = true)]
    #[arg(conflicts_with = "goal", help_heading = "Query")]
    goal_lonlat: Option<Place>,
}

fn place(text: &str) -> Result<Place, String> {
    super::numbers(text, (2, 3), "X,Y or X,Y,Z").map(Place)
}

impl Ends {
    pub fn apply(&self, scene: &mut Scene) -> Result<()> {
        scene.start = moved(scene, "start", scene.start, [&self.start, &self.start_lonlat])?;
        scene.goal = moved(scene, "goal", scene.goal, [&self.goal, &self.goal_lonlat])?;
        Ok(())
    }
}

/// With no height given, an end keeps the one it had, or else takes the middle of the band.
fn moved(
    scene: &Scene,
    name: &str,
    old: Option<Position>,
    given: [&Option<Place>; 2],
) -> Result<Option<Position>> {
    let (point, numbers) = match given {
        [Some(Place(numbers)), _] => ((numbers[0], numbers[1]).into(), numbers),
        [_, Some(Place(numbers))] => {
            let origin = scene.geo_origin.ok_or_else(|| {
                invalid!("--{name}-lonlat needs a scene from GeoJSON, which has a geo_origin; use --{name}")
            })?;
            ensure!(
                numbers[0].abs() <= 180.0 && numbers[1].abs() <= 90.0,
                "--{name}-lonlat takes the longitude (within 180 degrees), then the latitude (within 90)"
            );
            (origin.to_local(numbers[0], numbers[1]), numbers)
        }
        [None, None] => return Ok(old),
    };
    let (floor, ceiling) = scene.band();
    let end = point.at(numbers.get(2).copied().or(old.map(|old| old.z)).unwrap_or(floor.midpoint(ceiling)));
    scene.validate_end(name, end).map_err(|cause| match (given[1], scene.geo_origin) {
        (Some(_), Some(origin)) if !scene.bounds.contains(point) => {
            let [(west, south), (east, north)] = [scene.bounds.min, scene.bounds.max].map(|at| origin.to_degrees(at));
            invalid!(
                "the {name} is outside the map, which spans longitude {west:.5} to {east:.5} and latitude {south:.5} \
                 to {north:.5}; the longitude comes first"
            )
        }
        _ => cause,
    })?;
    Ok(Some(end))
}
