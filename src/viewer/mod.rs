//! The workbench: a window on a scene, its gates and its planners. The only module that knows Bevy.
//!
//! Each frame, `model` applies the last frame's actions and plans within a budget, `ui` shows the result and
//! collects new actions, and `draw` brings the meshes up to date.

mod adapter;
mod app;
mod camera;
mod capture;
mod compare;
mod draw;
mod input;
mod measure;
mod model;
mod theme;
mod ui;
mod window;

use std::path::PathBuf;

pub(crate) use capture::{ScreenshotOptions, screenshot};
pub(crate) use measure::measure;
pub(crate) use window::run;

use self::model::{Loaded, Origin, Workbench};
use crate::scene::{ImportOptions, Opened};

/// What the workbench starts with.
pub(crate) struct Launch {
    pub opened: Opened,
    /// `None` for the built-in scene.
    pub file: Option<PathBuf>,
    /// How to read this and later maps.
    pub import: ImportOptions,
}

impl Launch {
    fn into_workbench(self) -> Workbench {
        let loaded = match self.file {
            Some(file) => Loaded::file(file, self.opened),
            None => {
                Loaded { scene: self.opened.scene, origin: Origin::named("random-field"), notes: Vec::new() }
            }
        };
        Workbench::new(loaded, self.import)
    }
}
