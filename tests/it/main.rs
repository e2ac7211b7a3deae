//! Tests of the library and the command line, from outside. One binary, since each would link the viewer again.

mod command_line;
mod experiments;
mod exports;
mod floors;
mod gate_properties;
mod gates;
mod layers;
mod maps;
mod missions;
#[cfg(feature = "viewer")]
mod pictures;
mod planning;
#[cfg(feature = "bevy")]
mod plugin;
mod released_api;
mod routing;
mod scene_file;
mod support;
mod trajectories;
mod vehicles;
mod volumes;
#[cfg(feature = "viewer")]
mod window;
mod worlds;
