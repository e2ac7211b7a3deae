//! Tests of the library and the command line, from outside. One binary, since each would link the viewer again.

mod gate_properties;
mod gates;
<<<<<<< HEAD
mod planning;
=======
#[cfg(feature = "viewer")]
mod pictures;
>>>>>>> f715342 (Open the viewer and take screenshots from the command line)
mod scene_file;
mod support;
#[cfg(feature = "viewer")]
mod window;
mod worlds;
