//! Opening a scene file or a map, chosen by the file's extension.

mod buckets;
mod city;
mod moving_ai;
mod options;
mod raster;
mod ros;

use std::path::{Path, PathBuf};

pub use options::{HeightUnit, ImportOptions};

use super::Scene;
use crate::error::{Result, ensure, invalid};
use crate::files;

/// A scene, and what there is to say about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Opened {
    /// What was read.
    pub scene: Scene,
    /// What was assumed, changed or skipped, as sentences for the user.
    pub notes: Vec<String>,
    /// Every file that was read, the named one first.
    pub sources: Vec<PathBuf>,
    /// Whether the file was a map, which a scene file must not be saved over.
    pub(crate) is_map: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Ron,
    Ros,
    GeoJson,
    MovingAi,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match files::extension(path).as_str() {
            "yaml" | "yml" => Ok(Self::Ros),
            "geojson" | "json" => Ok(Self::GeoJson),
            "map" => Ok(Self::MovingAi),
            "pgm" | "png" | "bmp" | "pbm" | "ppm" => {
                Err(invalid!("an image has no scale; open the ROS map's YAML file that names it"))
            }
            "scen" => {
                Err(invalid!("this is a list of queries; open its .map file and pick one with --query"))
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

/// Reads a ROS occupancy map (`.yaml`, `.yml`), GeoJSON buildings (`.geojson`, `.json`), a Moving AI grid
/// (`.map`), or else a scene file.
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
    let path = path.as_ref();
    options.validate()?;
    let format = Format::of(path).map_err(|cause| cause.in_file(path))?;
    let text = files::read_text(path)?;
    let mut log = Log { notes: options.ignored_by(format), sources: vec![path.to_owned()] };
    let scene = match format {
        Format::Ron => Scene::from_ron(&text),
        Format::Ros => ros::read(&text, path, options, &mut log),
        Format::GeoJson => city::read(&text, options, &mut log),
        Format::MovingAi => moving_ai::read(&text, path, options, &mut log),
    };
    let mut scene = scene.map_err(|cause| cause.in_file(path))?;
    let is_map = format != Format::Ron;
    if is_map {
        scene.validate_contents().map_err(|cause| cause.in_file(path))?;
        scene.description = path.file_name().map(|name| format!("Imported from {}.", name.display()));
    }
    Ok(Opened { scene, notes: log.notes, sources: log.sources, is_map })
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
