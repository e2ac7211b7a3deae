//! Where a new scene can come from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bevy::prelude::Message;

use super::origin::{Origin, contents, fingerprint};
use super::placement::has_bodies;
use crate::error::Result;
use crate::figures::round_below;
use crate::files;
use crate::geometry::Point;
use crate::passages::Passages;
use crate::routing::Router;
use crate::scene::examples::EXAMPLES;
use crate::scene::import::Format;
use crate::scene::{Detection, ImportOptions, Opened, RandomField, RouteSettings, Scene, Settings, Stop};

/// The most obstacles that the paper puts in its world. Larger fields keep that density.
const CROWD: f64 = 200.0;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Source {
    /// With no options, a map is read in the usual way.
    File(PathBuf, Option<Box<ImportOptions>>),
    /// The open file, which has changed on disk.
    Reload(PathBuf),
    /// An index into [`EXAMPLES`].
    Example(usize),
    Empty,
    /// A copy of edits that were never saved.
    Recovered(PathBuf),
    Random {
        field: RandomField,
        spatial: bool,
    },
}

pub(crate) struct Loaded {
    pub scene: Scene,
    /// The scene as it was written, whose comments and layout Save keeps.
    pub(in crate::viewer) text: Option<Arc<str>>,
    pub(in crate::viewer) origin: Origin,
    pub is_unsaved: bool,
}

/// The radius of a drone for a city; otherwise that of an indoor robot, which also fits a grid's corridors.
fn usual_radius(format: Format) -> f64 {
    if format == Format::GeoJson { 1.0 } else { 0.2 }
}

/// What to say once the ends that a scene lacks have been suggested.
pub(super) fn missing_ends(scene: &Scene) -> Option<&'static str> {
    match (scene.start, scene.goal) {
        (None, None) => Some("The file gives no start or goal; a connected pair is suggested."),
        (None, _) => Some("The file gives no start; one is suggested."),
        (_, None) => Some("The file gives no goal; one is suggested."),
        _ => None,
    }
}

/// The format of a file that is a map.
pub(in crate::viewer) fn map_format(file: &Path) -> Option<Format> {
    Format::of(file).ok().filter(|&format| format != Format::Ron)
}

impl Loaded {
    pub fn named(scene: Scene, name: &str) -> Self {
        Self { scene, text: None, origin: Origin::named(name), is_unsaved: false }
    }

    pub fn is_map(&self) -> bool {
        self.origin.import.is_some()
    }

    pub fn example(index: usize) -> Result<Self> {
        let (name, text) = EXAMPLES[index];
        Ok(Self { text: Some(text.into()), ..Self::named(Scene::from_ron(text)?, name) })
    }

    /// The empty world for a random field.
    pub fn ground_for(field: &RandomField, spatial: bool) -> Scene {
        let growth = (field.count as f64 / CROWD).max(1.0).sqrt();
        let scene =
            Scene::empty_field(Point::new((1000.0 * growth).round(), (600.0 * growth).round()), spatial);
        // Bodies need room to float in, so the band reaches as high as they may.
        let ceiling = scene.band().1.max(if field.floating { field.heights.1 } else { 0.0 });
        Scene { altitude: spatial.then_some((0.0, ceiling)), ..scene }
    }

    /// Fits a map to its ends and its robot.
    pub fn make_room(scene: &mut Scene) {
        let ends: Vec<_> = scene.start.into_iter().chain(scene.goal).collect();
        let clearances = scene.runs.iter().map(Settings::clearance);
        scene.make_room(
            &ends,
            clearances.chain(scene.route.map(|route| scene.room_needed(&route))).fold(0.0, f64::max),
        );
    }

    pub fn read(path: &Path, import: ImportOptions) -> Result<Self> {
        Ok(Self::opened(path, Self::open(path, &import, |_| Ok(None))?, import))
    }

    /// As [`open`](crate::open), but a ground robot's world stays in 3D even if the plan of one level would do. Whether
    /// a floor is assumed depends on the `start`, or with none on the scene's own.
    pub fn open(
        path: &Path,
        import: &ImportOptions,
        start: impl FnOnce(&Scene) -> Result<Option<Stop>>,
    ) -> Result<Opened> {
        if import.robot_height.is_none() {
            return crate::scene::open(path, import);
        }
        let mut opened = Opened::read(path, import)?;
        let scene = &mut opened.scene;
        // An end with a height is what rules the plan out.
        let with_height = Stop::from(scene.bounds.centre().at(scene.ground));
        let ends: Vec<_> =
            start(scene)?.or(scene.start.map(Stop::from)).into_iter().chain([with_height]).collect();
        let notes =
            scene.choose_floors_for_batch(&ends, ends.len() - 1).map_err(|cause| cause.in_file(path))?;
        opened.notes.extend(notes.unwrap_or_default());
        Ok(opened)
    }

    /// A scene that lacks a start or a goal is given one, and a map is given a robot to route.
    pub fn opened(
        path: &Path,
        Opened { mut scene, mut notes, sources, is_map }: Opened,
        import: ImportOptions,
    ) -> Self {
        // Before the slow work below, during which the file might change.
        let (origin, bytes) = (Origin::file(path, sources), (!is_map).then(|| contents(path)).flatten());
        let kind = map_format(path).filter(|_| is_map);
        scene.route = scene.route.or(scene.driven().map(|_| RouteSettings::default()));
        let robot = kind.filter(|_| scene.route.is_none()).map(|kind| RouteSettings::new(usual_radius(kind)));
        scene.route = scene.route.or(robot);
        scene.view.metres |= matches!(
            kind,
            Some(Format::Ros | Format::Gazebo | Format::Mesh | Format::Cloud | Format::OctoMap)
        );
        // A volume's gates take long to find, so it is shown first and given its ends when they are known.
        if let Some(note) = missing_ends(&scene).filter(|_| !has_bodies(&scene))
            && let Ok(passages) = Passages::new(&scene, Detection::default())
            && let Some((start, goal)) = passages.suggest_ends(&scene)
        {
            notes.push(note.into());
            let (start, goal) = (*scene.start.get_or_insert(start), *scene.goal.get_or_insert(goal));
            let route =
                |robot| Router::from_passages(Arc::new(passages)).ok()?.route(start, goal, &robot).ok();
            if let Some(largest) = robot.and_then(route).and_then(|route| route.largest_radius) {
                scene.route = Some(RouteSettings::new(round_below(largest)));
            }
        }
        Self::make_room(&mut scene);
        let (text, on_disk) =
            bytes.as_deref().map(|bytes| (files::decode(bytes).into(), fingerprint(bytes))).unzip();
        let (import, bytes) = (is_map.then_some(import), bytes.map(Into::into));
        let origin = Origin { import, bytes, on_disk, notes, ..origin };
        Self { scene, text, origin, is_unsaved: false }
    }
}

#[derive(Message)]
pub(in crate::viewer) struct SceneReplaced {
    pub source: Source,
    /// Whether the camera, the layers and the slice still suit it.
    pub keeps_look: bool,
}
