//! The choices that an import leaves to the user.

use std::path::PathBuf;

use super::Format;
use crate::error::{Result, ensure, invalid};
use crate::limits;
use crate::scene::ensure_numbers;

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

/// Which axis of a mesh points up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum UpAxis {
    /// Turn (x, y, z) into (x, -z, y)
    Y,
    /// Keep the axes
    Z,
}

/// How to read a map. A `None` is the default that the field names.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Let paths cross unknown pixels, or an OctoMap's unknown space
    #[arg(long, help_heading = "ROS maps")]
    pub unknown_is_free: bool,
    /// How far an outline may move into free space; 0 keeps every pixel's corners (default: 2 pixels)
    #[arg(long, value_name = "METRES", help_heading = "ROS maps")]
    pub simplify: Option<f64>,
    /// Remove lone obstacles of at most this many pixels (default: none)
    #[arg(long, value_name = "PIXELS", help_heading = "ROS maps")]
    pub drop_specks: Option<u32>,
    /// The least occupancy that blocks, in place of the map's thresholds; for a Nav2 costmap, 100 leaves out the
    /// inflation
    #[arg(long, value_name = "PERCENT", help_heading = "ROS maps")]
    pub blocked_from: Option<u8>,
    /// GeoJSON zones that are never entered or flown over, or the YAML file of a Nav2 keep-out mask. In a scene with no
    /// place on Earth, zones are in its metres; may be given more than once
    #[arg(long, alias = "keepout", value_name = "FILE", help_heading = "Query")]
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
    /// The property that holds the elevation of a building's ground (default: the ground is flat)
    #[arg(long, value_name = "NAME", help_heading = "GeoJSON")]
    pub ground_property: Option<String>,
    /// Let paths pass under a part that has a min_height, such as a bridge
    #[arg(long, help_heading = "GeoJSON")]
    pub fly_under: bool,
    /// The heights that a path stays between (default: in a city from 10 to 3/4 of the median building, or at least 20)
    #[arg(long, value_name = "FLOOR,CEILING", value_parser = parse_band, allow_hyphen_values = true)]
    #[arg(help_heading = "Query")]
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

    /// The file of queries (default: the map's name with .scen or .3dscen)
    #[arg(long, value_name = "FILE", help_heading = "Moving AI maps")]
    pub scenario: Option<PathBuf>,
    /// Which query gives the start and goal, counting from 0 (default: the longest)
    #[arg(long, value_name = "N", help_heading = "Moving AI maps")]
    pub query: Option<usize>,

    /// Drive a ground robot this tall over the floors. It passes under all that is higher
    #[arg(long, value_name = "METRES", conflicts_with = "altitude_band", help_heading = "3D worlds")]
    pub robot_height: Option<f64>,
    /// The highest step that a ground robot climbs or drives over (default: 0.02)
    #[arg(long, value_name = "METRES", requires = "robot_height", help_heading = "3D worlds")]
    pub step_height: Option<f64>,
    /// The steepest slope that a ground robot climbs (default: 5)
    #[arg(long, value_name = "DEGREES", requires = "robot_height", help_heading = "3D worlds")]
    pub max_slope: Option<f64>,
    /// The widest crack in a floor that a ground robot drives over (default: half its step, or 1/50 of its height)
    #[arg(long, value_name = "METRES", requires = "robot_height", help_heading = "3D worlds")]
    pub max_gap: Option<f64>,
    /// Put an endless floor under a ground robot, at --ground-height or the lowest point. It hides holes and drops
    #[arg(long, requires = "robot_height", help_heading = "3D worlds")]
    pub assume_floor: bool,
    /// The z of the ground, or of the floor on which a ground robot's ends stand (default: the lowest)
    #[arg(long, value_name = "Z", allow_negative_numbers = true, help_heading = "3D worlds")]
    pub ground_height: Option<f64>,
    /// A volume's resolution: every wider opening has a gate (default: 1/200 of the diagonal, or a voxel)
    #[arg(long, visible_alias = "resolution", value_name = "METRES", help_heading = "3D worlds")]
    pub smallest_opening: Option<f64>,
    /// The place on Earth of (0, 0), and the degrees from east counter-clockwise to x (default: a Gazebo world's own)
    #[arg(long, value_name = "LON,LAT[,HEADING]", value_parser = parse_origin, allow_hyphen_values = true)]
    #[arg(help_heading = "3D worlds")]
    pub origin_lonlat: Option<[f64; 3]>,
    /// The axis of a mesh or a point cloud that points up (default: z, or y for glTF)
    #[arg(long, value_name = "AXIS", ignore_case = true, help_heading = "3D worlds")]
    pub up: Option<UpAxis>,
    /// What the lengths of a mesh or a point cloud are multiplied by, such as 0.001 for millimetres (default: 1)
    #[arg(long, value_name = "FACTOR", help_heading = "3D worlds")]
    pub scale: Option<f64>,
    /// The side of the voxels that a point cloud fills (default: to suit the points' spacing)
    #[arg(long, value_name = "METRES", help_heading = "3D worlds")]
    pub voxel_size: Option<f64>,
    /// A folder of Gazebo models, to search before the usual ones; may be given more than once
    #[arg(long, value_name = "FOLDER", help_heading = "3D worlds")]
    pub model_path: Vec<PathBuf>,
    /// A Gazebo model that is no obstacle, such as the robot itself; may be given more than once
    #[arg(long, value_name = "NAME", help_heading = "3D worlds")]
    pub leave_out: Vec<String>,
    /// Go on without the Gazebo models and shapes that are missing or not read; routes may pass through them
    #[arg(long, help_heading = "3D worlds")]
    pub skip_missing: bool,
}

fn parse_band(text: &str) -> Result<(f64, f64), String> {
    let band = numbers(text).and_then(|numbers| <[f64; 2]>::try_from(numbers).ok());
    band.map(Into::into).ok_or_else(|| "give two heights in metres, such as 5,30".into())
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|word| word.trim().parse().ok()).collect()
}

fn parse_origin(text: &str) -> Result<[f64; 3], String> {
    match numbers(text).as_deref() {
        Some(&[longitude, latitude]) => Ok([longitude, latitude, 0.0]),
        Some(&[longitude, latitude, heading]) => Ok([longitude, latitude, heading]),
        _ => Err("give the longitude and latitude in degrees, such as 8.5456,47.3977".into()),
    }
}

fn parse_area(text: &str) -> Result<[f64; 4], String> {
    let area = numbers(text).and_then(|numbers| numbers.try_into().ok());
    area.ok_or_else(|| "give four numbers in degrees, such as 13.40,52.53,13.43,52.55".into())
}

impl ImportOptions {
    pub(super) fn validate(&self) -> Result<()> {
        for (field, height) in [
            ("level_height", self.level_height),
            ("default_height", self.default_height),
            ("robot_height", self.robot_height),
            ("smallest_opening", self.smallest_opening),
            ("scale", self.scale),
            ("voxel_size", self.voxel_size),
        ] {
            let height = height.unwrap_or(1.0);
            ensure!(
                height > 0.0 && height <= limits::COORDINATE,
                "`{field}` must be a finite number above 0, not {height}"
            );
        }
        let (tolerance, gap) = (self.simplify.unwrap_or_default(), self.close_gaps.unwrap_or_default());
        ensure!(tolerance >= 0.0, "`simplify` must be at least 0, not {tolerance}");
        ensure!((0.0..=5.0).contains(&gap), "`close_gaps` must be from 0 to 5, not {gap}");
        let asked = [
            ("ground_property", self.ground_property.is_some()),
            ("fly_under", self.fly_under),
            ("no_heights", self.no_heights),
        ];
        if let [(one, _), (other, _), ..] =
            asked.iter().filter(|(_, is_given)| *is_given).collect::<Vec<_>>()[..]
        {
            return Err(invalid!("`{one}` and `{other}` cannot be used together"));
        }
        let percent = self.blocked_from.unwrap_or(1);
        ensure!((1..=100).contains(&percent), "`blocked_from` must be from 1 to 100, not {percent}");
        if let Some((floor, ceiling)) = self.altitude_band {
            ensure!(floor < ceiling, "`altitude_band` needs floor < ceiling, not {floor},{ceiling}");
            ensure!(
                self.robot_height.is_none(),
                "give `altitude_band` to fly or `robot_height` to drive, not both"
            );
        }
        ensure_numbers("`ground_height`", self.ground_height)?;
        if let Some(step) = self.step_height {
            ensure!(
                self.robot_height.is_some_and(|height| (0.0..height).contains(&step)),
                "`step_height` must be from 0 to below `robot_height`, not {step}"
            );
        }
        let for_driving = [
            ("max_slope", self.max_slope.is_some()),
            ("max_gap", self.max_gap.is_some()),
            ("assume_floor", self.assume_floor),
        ];
        for (field, _) in for_driving.into_iter().filter(|&(_, is_given)| is_given) {
            ensure!(self.robot_height.is_some(), "`{field}` is for a ground robot; give `robot_height` too");
        }
        if let Some([longitude, latitude, heading]) = self.origin_lonlat {
            ensure!(
                longitude.abs() <= 180.0 && latitude.abs() < 90.0 && heading.abs() <= 360.0,
                "`origin_lonlat` is the longitude, latitude and heading in degrees, not {longitude},{latitude},{heading}"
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

    /// A note for each option that was given and is for another format. An error, if it says where a path may go.
    pub(super) fn ignored_by(&self, format: Format) -> Result<Vec<String>> {
        use Format::{Bodies, Cloud, Gazebo, GeoJson, Mesh, MovingAi, MovingAiVoxels, OctoMap, Ron, Ros};
        /// Whom an option is for, in words and as formats.
        type Owners = (&'static str, &'static [Format]);
        const ROS: Owners = ("ROS maps", &[Ros]);
        const SCANS: Owners = ("ROS maps and OctoMaps", &[Ros, OctoMap]);
        const CITIES: Owners = ("GeoJSON", &[GeoJson]);
        const GRIDS: Owners = ("Moving AI maps", &[MovingAi, MovingAiVoxels]);
        const GAZEBO: Owners = ("Gazebo worlds", &[Gazebo]);
        const MESHES: Owners = ("mesh files and point clouds", &[Mesh, Cloud]);
        const CLOUDS: Owners = ("point clouds", &[Cloud]);
        const WORLDS: Owners = ("3D worlds", &[Gazebo, Mesh, Cloud, OctoMap, MovingAiVoxels, Bodies]);
        const AIR: Owners =
            ("GeoJSON and 3D worlds", &[GeoJson, Gazebo, Mesh, Cloud, OctoMap, MovingAiVoxels, Bodies]);
        const VOLUMES: Owners =
            ("3D worlds and scene files", &[Ron, Gazebo, Mesh, Cloud, OctoMap, MovingAiVoxels, Bodies]);
        let is_driven = self.robot_height.is_some();
        let binding = [
            ("altitude_band", self.altitude_band.is_some(), AIR),
            ("bounds_lonlat", self.bounds_lonlat.is_some(), CITIES),
            ("ground_property", self.ground_property.is_some(), CITIES),
            ("fly_under", self.fly_under, CITIES),
            ("blocked_from", self.blocked_from.is_some(), ROS),
            ("robot_height", is_driven, VOLUMES),
            ("ground_height", self.ground_height.is_some(), if is_driven { VOLUMES } else { WORLDS }),
            ("origin_lonlat", self.origin_lonlat.is_some(), WORLDS),
            ("up", self.up.is_some(), MESHES),
            ("scale", self.scale.is_some(), MESHES),
        ];
        let harmless = [
            ("unknown_is_free", self.unknown_is_free, SCANS),
            ("simplify", self.simplify.is_some(), ROS),
            ("drop_specks", self.drop_specks.is_some(), ROS),
            ("height_property", self.height_property.is_some(), CITIES),
            ("height_unit", self.height_unit.is_some(), CITIES),
            ("level_height", self.level_height.is_some(), CITIES),
            ("default_height", self.default_height.is_some(), CITIES),
            ("no_heights", self.no_heights, CITIES),
            ("close_gaps", self.close_gaps.is_some(), CITIES),
            ("crs", self.crs.is_some(), CITIES),
            ("scenario", self.scenario.is_some(), GRIDS),
            ("query", self.query.is_some(), GRIDS),
            ("smallest_opening", self.smallest_opening.is_some(), VOLUMES),
            ("voxel_size", self.voxel_size.is_some(), CLOUDS),
            ("model_path", !self.model_path.is_empty(), GAZEBO),
            ("leave_out", !self.leave_out.is_empty(), GAZEBO),
            ("skip_missing", self.skip_missing, GAZEBO),
        ];
        let misplaced = |(field, is_given, (name, formats)): (&str, bool, Owners)| {
            (is_given && !formats.contains(&format)).then(|| format!("`{field}` is for {name} only"))
        };
        ensure!(
            format != Ron || self.altitude_band.is_none(),
            "`altitude_band` is for {} only; in a scene file, set `altitude`",
            AIR.0
        );
        if let Some(fault) = binding.into_iter().find_map(misplaced) {
            return Err(invalid!("{fault}"));
        }
        if let (GeoJson, Some((floor, ceiling))) = (format, self.altitude_band) {
            ensure!(floor >= 0.0, "`altitude_band` needs 0 <= floor < ceiling, not {floor},{ceiling}");
        }
        Ok(harmless.into_iter().filter_map(misplaced).map(|fault| fault + "; ignored").collect())
    }
}
