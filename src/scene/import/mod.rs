//! Opening a scene file or a map, chosen by the file's extension.

mod buckets;
mod city;
mod grid;
pub(crate) mod moving_ai;
mod options;
mod raster;
mod ros;
pub(super) mod source;

use std::path::{Path, PathBuf};

pub use grid::OccupancyGrid;
pub(crate) use moving_ai::{Query as ScenarioQuery, Scenario};
pub use options::{HeightUnit, ImportOptions};

use super::Scene;
use crate::error::{Error, Result, ensure, invalid};
use crate::files;
use crate::text::one_line;

/// A scene, and what there is to say about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Opened {
    /// What was read.
    pub scene: Scene,
    /// What was assumed, changed or skipped, as sentences for the user. They name an option by its field, in
    /// backticks.
    pub notes: Vec<String>,
    /// Every file that was read, the named one first.
    pub sources: Vec<PathBuf>,
    /// Whether the file was a map, which a scene file must not be saved over.
    pub(crate) is_map: bool,
}

/// The extensions of the files that can be opened.
pub(crate) const EXTENSIONS: &[&str] = &[
    "ron",
    "map",
    "yaml",
    "yml",
    "geojson",
    "json",
    "geojsonl",
    "geojsons",
    "geojsonseq",
    "ndjson",
    "jsonl",
    "ndgeojson",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Ron,
    Ros,
    GeoJson,
    MovingAi,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match files::extension(path).as_str() {
            "yaml" | "yml" => Ok(Self::Ros),
            other if other.contains("json") && EXTENSIONS.contains(&other) => Ok(Self::GeoJson),
            "map" => Ok(Self::MovingAi),
            "pgm" | "png" | "bmp" | "pbm" | "ppm" | "pnm" | "jpg" | "jpeg" | "gif" | "tif" | "tiff"
            | "tga" | "webp" => {
                Err(invalid!("an image has no scale; open the ROS map's YAML file that names it"))
            }
            "scen" => {
                Err(invalid!("this is a list of queries; open its .map file and pick one with `query`"))
            }
            // Pipes and drafts have any name.
            _ => Ok(Self::Ron),
        }
    }
}

/// What an importer reports beside the scene.
#[derive(Default)]
struct Log {
    notes: Vec<String>,
    sources: Vec<PathBuf>,
}

impl Log {
    fn beside(self, scene: Scene, is_map: bool) -> Opened {
        // Notes quote the file.
        let notes = self.notes.iter().map(|note| one_line(note)).collect();
        Opened { scene, notes, sources: self.sources, is_map }
    }
}

/// Reads a ROS occupancy map (`.yaml`, `.yml`), GeoJSON buildings (`.geojson`, `.json`, `.geojsonl`), a Moving AI grid
/// (`.map`), or else a scene file. Once a query's ends are known, [`Scene::make_room`] fits a map to them.
///
/// ```no_run
/// let mut options = ptopp::ImportOptions::default();
/// options.unknown_is_free = true;
/// let opened = ptopp::open("office.yaml", &options)?;
/// opened.notes.iter().for_each(|note| eprintln!("{note}"));
/// # Ok::<(), ptopp::Error>(())
/// ```
///
/// # Errors
/// Names the file and what is wrong with it.
pub fn open(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Opened> {
    let mut opened = Opened::read(path.as_ref(), options)?;
    opened.scene.make_room(&[], 0.0);
    Ok(opened)
}

impl Opened {
    /// [`open`], for a caller that goes on to [`Scene::make_room`]: until then, outlines are not simplified.
    pub(crate) fn read(path: &Path, options: &ImportOptions) -> Result<Self> {
        options.validate()?;
        let in_file = |cause: Error| match cause.in_file(path) {
            Error::Invalid(message) => Error::Invalid(one_line(&message)),
            other => other,
        };
        let format = Format::of(path).map_err(in_file)?;
        let mut log = Log { notes: options.ignored_by(format), sources: vec![path.to_owned()] };
        let scene = match format {
            Format::Ron => Scene::from_ron(&files::read_text(path)?),
            Format::Ros => ros::read(&files::read_text(path)?, path, options, &mut log),
            Format::GeoJson => city::read(path, options, &mut log),
            Format::MovingAi => moving_ai::read(&files::read_text(path)?, path, options, &mut log),
        };
        let mut scene = scene.map_err(in_file)?;
        let is_map = format != Format::Ron;
        if is_map {
            scene.validate_contents().map_err(in_file)?;
            scene.description = path.file_name().map(|name| format!("Imported from {}.", name.display()));
        }
        Ok(log.beside(scene, is_map))
    }
}

impl Scene {
    /// Reads a scene file, or a map with the default options. [`open`] also says what an import assumed.
    ///
    /// # Errors
    /// Names the file and what is wrong with it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(open(path, &ImportOptions::default())?.scene)
    }
}

/// Refuses a name for a scene file that [`open`] would take for a map or an image.
pub(super) fn ensure_scene_name(path: &Path) -> Result<()> {
    ensure!(
        Format::of(path).is_ok_and(|format| format == Format::Ron),
        "{}: a scene is saved as RON, and this name is for a map; end it in .ron",
        path.display()
    );
    Ok(())
}

/// A length for a note, without the noise of rounding.
fn metres(length: f64) -> String {
    format!("{} m", (length * 1e6).round() / 1e6)
}
