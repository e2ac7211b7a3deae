//! Opening a scene file or a map, chosen by the file's extension.

pub(super) mod buckets;
mod city;
mod cloud;
mod gazebo;
mod grid;
mod keep_out;
mod mesh;
pub(crate) mod moving_ai;
mod nav2;
mod octomap;
mod options;
mod picture;
mod raster;
mod records;
mod ros;
mod snapshot;
pub(crate) mod source;
pub(super) mod unseen;
mod world;
mod xml;

use std::path::{Path, PathBuf};

use super::Scene;
use crate::error::{Error, Result, ensure, invalid};
use crate::files;
use crate::finding::{Finding, FindingCode};
use crate::text::one_line;

pub use self::nav2::Nav2Robot;
pub use grid::OccupancyGrid;
pub(crate) use moving_ai::{Scenario, ScenarioQuery};
pub use options::{HeightUnit, ImportOptions, UpAxis};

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
    "world",
    "sdf",
    "glb",
    "gltf",
    "obj",
    "stl",
    "dae",
    "ply",
    "pcd",
    "bt",
    "ot",
    "3dmap",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Ron,
    Ros,
    GeoJson,
    MovingAi,
    Gazebo,
    Mesh,
    /// A point cloud, or a PLY file that turns out to be a mesh.
    Cloud,
    OctoMap,
    MovingAiVoxels,
    /// No file: [`Opened::from_bodies`].
    Bodies,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match files::extension(path).as_str() {
            "yaml" | "yml" => Ok(Self::Ros),
            other if other.contains("json") && EXTENSIONS.contains(&other) => Ok(Self::GeoJson),
            "map" => Ok(Self::MovingAi),
            "world" | "sdf" => Ok(Self::Gazebo),
            "pcd" | "ply" => Ok(Self::Cloud),
            other if mesh::EXTENSIONS.contains(&other) => Ok(Self::Mesh),
            "bt" | "ot" => Ok(Self::OctoMap),
            "3dmap" => Ok(Self::MovingAiVoxels),
            "pgm" | "png" | "bmp" | "pbm" | "ppm" | "pnm" | "jpg" | "jpeg" | "gif" | "tif" | "tiff"
            | "tga" | "webp" => {
                Err(invalid!("an image has no scale; open the ROS map's YAML file that names it"))
            }
            "las" | "laz" | "e57" => Err(invalid!(
                "LAS, LAZ and E57 are not read; convert the cloud first, as in `pdal translate scan.laz scan.ply`"
            )),
            "usd" | "usda" | "usdc" | "usdz" => {
                Err(invalid!("USD is not read; import it in Blender, and export it as glTF (.glb)"))
            }
            "fbx" => {
                Err(invalid!("FBX is not read; convert it first, as in `assimp export level.fbx level.glb`"))
            }
            "wbt" => Err(invalid!(
                "a Webots world is not read; export its solids as a mesh (.glb, .obj, .stl), or rebuild it as a Gazebo world (.sdf)"
            )),
            "xacro" => Err(invalid!("{}", gazebo::XACRO)),
            "urdf" => Err(invalid!("{}", gazebo::URDF)),
            list @ ("scen" | "3dscen") => {
                let map = list.replace("scen", "map");
                Err(invalid!("this is a list of queries; open its .{map} file and pick one with `query`"))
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
    /// Notes a count and the words that follow it, unless it is 0.
    fn count(&mut self, count: usize, what: &str) {
        self.notes.extend((count > 0).then(|| format!("{count} {what}")));
    }

    fn beside(self, scene: Scene, is_map: bool) -> Opened {
        // Notes quote the file.
        let notes = self.notes.iter().map(|note| one_line(note)).collect();
        Opened { scene, notes, sources: self.sources, is_map }
    }
}

/// Reads a ROS occupancy map (`.yaml`, `.yml`), GeoJSON buildings (`.geojson`, `.json`, `.geojsonl`), a Moving AI grid
/// (`.map`, `.3dmap`), a Gazebo world (`.world`, `.sdf`), a mesh (`.glb`, `.gltf`, `.obj`, `.stl`, `.dae`, `.ply`), a point
/// cloud (`.pcd`, `.ply`), an OctoMap (`.bt`, `.ot`), or else a scene file.
/// Once a query's ends are known, [`Scene::make_room`] fits a map to them.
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
    opened.notes.extend(opened.scene.choose_main_floor().map_err(|cause| cause.in_file(path.as_ref()))?);
    opened.scene.make_room(&[], 0.0);
    Ok(opened)
}

impl Opened {
    /// Its `notes`, to add to a result's findings.
    pub fn findings(&self) -> Vec<Finding> {
        self.notes.iter().map(|note| FindingCode::Import.with(note)).collect()
    }

    /// [`open`], for a caller that goes on to [`Scene::make_room`]: until then, outlines are not simplified.
    pub(crate) fn read(path: &Path, options: &ImportOptions) -> Result<Self> {
        options.validate()?;
        let in_file = |cause: Error| match cause.in_file(path) {
            Error::Invalid(message) => Error::Invalid(one_line(&message)),
            other => other,
        };
        let format = Format::of(path).map_err(in_file)?;
        let mut log =
            Log { notes: options.ignored_by(format).map_err(in_file)?, sources: vec![path.to_owned()] };
        let scene = match format {
            Format::Ron | Format::Bodies => read_scene(&files::read_text(path)?, path),
            Format::Ros => ros::read(&files::read_text(path)?, path, options, &mut log),
            Format::GeoJson => city::read(path, options, &mut log),
            Format::MovingAi => moving_ai::read(&files::read_text(path)?, path, options, &mut log),
            Format::Gazebo => {
                gazebo::read(path, options, &mut log).and_then(|world| world.into_scene(options, &mut log))
            }
            Format::Mesh => {
                mesh::read(path, options, &mut log).and_then(|world| world.into_scene(options, &mut log))
            }
            Format::Cloud => {
                cloud::read(path, options, &mut log).and_then(|world| world.into_scene(options, &mut log))
            }
            Format::OctoMap => octomap::read(&files::read_bytes(path)?, options, &mut log)
                .and_then(|world| world.into_scene(options, &mut log)),
            Format::MovingAiVoxels => moving_ai::voxels::read(&files::read_text(path)?).and_then(|world| {
                let mut scene = world.into_scene(options, &mut log)?;
                if options.robot_height.is_none() {
                    moving_ai::take_ends(&mut scene, path, options, &mut log)?;
                }
                Ok(scene)
            }),
        };
        let mut scene = scene.map_err(in_file)?;
        // A ROS map has taken them already, since its masks go into its pixels.
        if format != Format::Ros {
            keep_out::add_keep_out(&mut scene, options, &mut log)?;
        }
        // After the zones, so that a ground robot keeps out of them on every floor.
        world::finish(&mut scene, options, &mut log).map_err(in_file)?;
        // A scene that was cut for a ground robot must not be saved over its file either.
        let is_map = format != Format::Ron || options.robot_height.is_some();
        if is_map {
            scene.validate_contents().map_err(in_file)?;
            scene.description = path.file_name().map(|name| format!("Imported from {}.", name.display()));
        }
        Ok(log.beside(scene, is_map))
    }
}

/// A file with a name of no known kind may be a scene, since pipes and drafts have any name.
fn read_scene(text: &str, path: &Path) -> Result<Scene> {
    let start = text.trim_start();
    ensure!(
        files::extension(path) == "ron"
            || ["(", "Scene", "//", "/*", "#!["].iter().any(|usual| start.starts_with(usual)),
        "this kind of file is not read. The kinds are a scene (.ron), a ROS map (.yaml), buildings (.geojson), a Moving AI \
         map (.map, .3dmap), a Gazebo world (.world, .sdf), a mesh (.glb, .gltf, .obj, .stl, .dae, .ply), a point \
         cloud (.pcd, .ply) and an OctoMap (.bt, .ot)"
    );
    Scene::from_ron(text)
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

/// A URI's text with each `%20` and its like as the letter that it stands for.
fn percent_decoded(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let byte = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(piece.bytes().skip(if byte.is_some() { 2 } else { 0 }));
    }
    String::from_utf8_lossy(&bytes).into()
}

/// A length for a note, without the noise of rounding.
fn metres(length: f64) -> String {
    format!("{} m", (length * 1e6).round() / 1e6)
}
