//! Tests of the library and the command line, from outside. One binary, since each would link the viewer again.

mod gate_properties;
mod gates;
mod planning;
mod scene_file;
mod support;
mod worlds;
