//! `ptopp._native`: the library's public API, as plain data. The Python beside it checks arrays' shapes, and holds the
//! documentation.

mod arrays;
mod body;
mod floors;
mod gates;
mod keywords;
mod objective;
mod plan;
mod prepared;
mod route;
mod scene;
mod snapshot;
mod trajectory;
mod vehicle;
mod voxel_map;
mod work;

use std::ffi::OsString;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| ptopp::run_command(arguments));
    (0..u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(u8::MAX)
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<scene::Scene>()?;
    module.add_class::<route::Router>()?;
    module.add_class::<route::Route>()?;
    module.add_class::<plan::Plan>()?;
    module.add_class::<body::Body>()?;
    module.add_class::<voxel_map::VoxelMap>()?;
    module.add_class::<objective::Move>()?;
    module.add_function(wrap_pyfunction!(plan::plan, module)?)?;
    module.add_function(wrap_pyfunction!(plan::score, module)?)?;
    module.add_function(wrap_pyfunction!(vehicle::vehicle, module)?)?;
    module.add_function(wrap_pyfunction!(vehicle::nav2_robot, module)?)?;
    module.add_function(wrap_pyfunction!(vehicle::nav2_limits, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
