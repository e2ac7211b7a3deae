//! The choices that an import leaves to the user.

use std::path::PathBuf;

use super::Format;
use crate::error::{Result, ensure};
use crate::limits;

/// What a bare number in a building's height property counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum HeightUnit {
    /// Metres
    #[default]
    #[value(name = "m", alias = "metres", alias = "meters")]
    Metres,
    /// Feet
    #[value(name = "ft", alias = "feet")]
    Feet,
    /// Storeys
    Levels,
}

/// How to read a map. A `None` is the default that the field names.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Let paths cross unknown pixels
    #[arg(long, help_heading = "ROS maps")]
    pub unknown_is_free: bool,
    /// How far an outline may move into free space; 0 keeps every pixel's corners (default: 2 pixels)
    #[arg(long, value_name = "METRES", help_heading = "ROS maps")]
    pub simplify: Option<f64>,
    /// Remove lone obstacles of at most this many pixels (default: none)
    #[arg(long, value_name = "PIXELS", help_heading = "ROS maps")]
    pub drop_specks: Option<u32>,
    /// The YAML file of a Nav2 keep-out mask, whose occupied pixels are blocked too; may be given more than once
    #[arg(long, alias = "keepout", value_name = "FILE", help_heading = "ROS maps")]
    pub keep_out: Vec<PathBuf>,

    /// The property that holds a building's height (default: height)
    #[arg(long, value_name = "NAME", help_heading = "GeoJSON")]
    pub height_property: Option<String>,
    /// The unit of a height that names none (default: m)
    #[arg(long, value_name = "UNIT", help_heading = "GeoJSON")]
    pub height_unit: Option<HeightUnit>,
    /// The height of one level (default: 3)
    #[arg(long, value_name = "METRES", help_heading = "GeoJSON")]
    pub level_height: Option<f64>,
    /// The height of a building with no height and no levels (default: unlimited)
    #[arg(long, value_name = "METRES", help_heading = "GeoJSON")]
    pub default_height: Option<f64>,
    /// The heights that a path stays between (default: the ground to 3/4 of the median building)
    #[arg(long, value_name = "FLOOR,CEILING", value_parser = parse_band, help_heading = "GeoJSON")]
    pub altitude_band: Option<(f64, f64)>,
    /// Make a planar scene, for travel on the ground
    #[arg(long, conflicts_with = "altitude_band", help_heading = "GeoJSON")]
    pub no_heights: bool,
    /// Join buildings that are at most this far apart (default: 0.15)
    #[arg(long, value_name = "METRES", help_heading = "GeoJSON")]
    pub close_gaps: Option<f64>,
    /// The coordinates' reference system, such as EPSG:32632 (default: the file's own, or else WGS 84 degrees)
    #[arg(long, value_name = "NAME", help_heading = "GeoJSON")]
    pub crs: Option<String>,
    /// The area that a path stays in, in degrees (default: the buildings and the ends, with room to go round)
    #[arg(long, alias = "bounds", value_name = "WEST,SOUTH,EAST,NORTH", value_parser = parse_area)]
    #[arg(allow_hyphen_values = true, help_heading = "GeoJSON")]
    pub bounds_lonlat: Option<[f64; 4]>,

    /// The file of queries (default: the map's name with .scen)
    #[arg(long, value_name = "FILE", help_heading = "Moving AI maps")]
    pub scenario: Option<PathBuf>,
    /// Which query gives the start and goal, counting from 0 (default: the longest)
    #[arg(long, value_name = "N", help_heading = "Moving AI maps")]
    pub query: Option<usize>,
}

fn parse_band(text: &str) -> Result<(f64, f64), String> {
    text.split_once(',')
        .and_then(|(floor, ceiling)| Some((floor.trim().parse().ok()?, ceiling.trim().parse().ok()?)))
        .ok_or_else(|| "give two heights in metres, such as 5,30".into())
}

fn parse_area(text: &str) -> Result<[f64; 4], String> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|word| word.trim().parse().ok()).collect();
    let area = numbers.and_then(|numbers| numbers.try_into().ok());
    area.ok_or_else(|| "give four numbers in degrees, such as 13.40,52.53,13.43,52.55".into())
}

impl ImportOptions {
    pub(super) fn validate(&self) -> Result<()> {
        for (field, height) in [("level_height", self.level_height), ("default_height", self.default_height)]
        {
            let height = height.unwrap_or(1.0);
            ensure!(
                height > 0.0 && height <= limits::COORDINATE,
                "`{field}` must be a finite number above 0, not {height}"
            );
        }
        let (tolerance, gap) = (self.simplify.unwrap_or_default(), self.close_gaps.unwrap_or_default());
        ensure!(tolerance >= 0.0, "`simplify` must be at least 0, not {tolerance}");
        ensure!((0.0..=5.0).contains(&gap), "`close_gaps` must be from 0 to 5, not {gap}");
        if let Some((floor, ceiling)) = self.altitude_band {
            ensure!(
                0.0 <= floor && floor < ceiling,
                "`altitude_band` needs 0 <= floor < ceiling, not {floor},{ceiling}"
            );
        }
        if let Some([west, south, east, north]) = self.bounds_lonlat {
            ensure!(
                west.abs() <= 180.0 && east.abs() <= 180.0 && -90.0 < south && south < north && north < 90.0,
                "`bounds_lonlat` is west, south, east, north in degrees, not {west},{south},{east},{north}"
            );
        }
        Ok(())
    }

    /// A note for each option that was given and is for another format.
    pub(super) fn ignored_by(&self, format: Format) -> Vec<String> {
        let ros = [
            ("unknown_is_free", self.unknown_is_free),
            ("simplify", self.simplify.is_some()),
            ("drop_specks", self.drop_specks.is_some()),
            ("keep_out", !self.keep_out.is_empty()),
        ];
        let geojson = [
            ("height_property", self.height_property.is_some()),
            ("height_unit", self.height_unit.is_some()),
            ("level_height", self.level_height.is_some()),
            ("default_height", self.default_height.is_some()),
            ("altitude_band", self.altitude_band.is_some()),
            ("no_heights", self.no_heights),
            ("close_gaps", self.close_gaps.is_some()),
            ("crs", self.crs.is_some()),
            ("bounds_lonlat", self.bounds_lonlat.is_some()),
        ];
        let moving_ai = [("scenario", self.scenario.is_some()), ("query", self.query.is_some())];
        let groups = [
            (Format::Ros, "ROS maps", &ros[..]),
            (Format::GeoJson, "GeoJSON", &geojson),
            (Format::MovingAi, "Moving AI maps", &moving_ai),
        ];
        let others = groups.into_iter().filter(|(owner, ..)| *owner != format);
        others
            .flat_map(|(_, name, fields)| {
                let given = fields.iter().filter(|(_, given)| *given);
                given.map(move |(field, _)| format!("`{field}` is for {name} only; ignored"))
            })
            .collect()
    }
}
