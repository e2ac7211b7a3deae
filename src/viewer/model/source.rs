//! Where a new scene can come from.

use std::path::PathBuf;

use super::Origin;
use crate::error::Result;
use crate::geometry::Point;
use crate::passages::Passages;
use crate::scene::examples::EXAMPLES;
use crate::scene::{self, Detection, ImportOptions, Opened, RandomField, Scene, Settings};

/// The most obstacles that the paper puts in its world. Larger fields keep that density.
const CROWD: f64 = 200.0;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) enum Source {
    File(PathBuf),
    /// The open file, which has changed on disk.
    Reload(PathBuf),
    /// An index into [`EXAMPLES`].
    Example(usize),
    Empty,
    Random {
        field: RandomField,
        spatial: bool,
    },
}

pub(in crate::viewer) struct Loaded {
    pub scene: Scene,
    pub origin: Origin,
    pub notes: Vec<String>,
}

impl Source {
    /// A random field takes over `runs`.
    pub fn load(&self, import: &ImportOptions, runs: Vec<Settings>) -> Result<Loaded> {
        let named = |scene, name| Loaded { scene, origin: Origin::named(name), notes: Vec::new() };
        Ok(match self {
            Self::File(path) | Self::Reload(path) => Loaded::file(path.clone(), scene::open(path, import)?),
            Self::Example(index) => named(Scene::from_ron(EXAMPLES[*index].1)?, EXAMPLES[*index].0),
            Self::Empty => named(Scene::paper_world(false), "untitled"),
            Self::Random { field, spatial } => {
                let growth = (field.count as f64 / CROWD).max(1.0).sqrt();
                let size = Point::new((1000.0 * growth).round(), (600.0 * growth).round());
                let mut scene = Scene { runs, ..Scene::empty_field(size, *spatial) };
                scene.scatter(field)?;
                named(scene, "random-field")
            }
        })
    }
}

impl Loaded {
    /// A scene that lacks a start or a goal is given one.
    pub fn file(path: PathBuf, Opened { mut scene, mut notes, sources, is_map }: Opened) -> Self {
        if scene.start.is_none() || scene.goal.is_none() {
            let passages = Passages::new(&scene, Detection::default()).ok();
            if let Some((start, goal)) = passages.and_then(|passages| passages.suggest_ends(&scene)) {
                let missing = match (scene.start, scene.goal) {
                    (None, None) => "start or goal; a connected pair is suggested",
                    (None, _) => "start; one is suggested",
                    _ => "goal; one is suggested",
                };
                notes.push(format!("The file gives no {missing}."));
                (scene.start, scene.goal) = (scene.start.or(Some(start)), scene.goal.or(Some(goal)));
            }
        }
        Self { scene, origin: Origin::file(&path, is_map, sources), notes }
    }
}
