//! The workbench: a window on a scene, its gates, its route and its planners, built on the plugins of [`crate::ecs`].
//!
//! Each frame, `model` carries out the last frame's messages and mirrors the document into the planning plugin's
//! entities, `ui` shows the results and writes new messages, and `draw` brings the meshes up to date.

mod adapter;
mod animation;
mod app;
mod camera;
mod capture;
mod compare;
mod draw;
mod figure;
mod input;
mod measure;
mod model;
mod shot;
mod svg;
mod theme;
mod ui;
mod window;

pub(crate) use adapter::keep_driver_quiet;
pub(crate) use capture::{ScreenshotOptions, screenshot};
pub(crate) use measure::measure;
pub(crate) use model::document::source::Loaded;
pub(crate) use window::run;
