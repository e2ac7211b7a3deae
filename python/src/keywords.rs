//! Keyword arguments, which set the fields of the same names. `None` leaves a field as it is.

use clap::ValueEnum;
use ptopp::{
    Footprint, Format, ImportOptions, Position, RandomField, RouteSettings, Settings, TrajectorySettings,
    Vehicle,
};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Defines a function that applies keywords to a type. Each of the `converted` fields is read by the function after it.
macro_rules! keywords {
    ($apply:ident for $target:ty { $($field:ident),* } converted { $($other:ident: $read:expr),* }) => {
        pub fn $apply(mut target: $target, keywords: &Bound<PyDict>) -> PyResult<$target> {
            for (name, value) in keywords {
                let name: String = name.extract()?;
                let mut set = || -> PyResult<bool> {
                    match name.as_str() {
                        $(stringify!($field) => if !value.is_none() { target.$field = value.extract()? },)*
                        $(stringify!($other) => if !value.is_none() { target.$other = $read(&value)? },)*
                        _ => return Ok(false),
                    }
                    Ok(true)
                };
                let is_known =
                    set().map_err(|cause| PyValueError::new_err(format!("{name}: {}", cause.value(keywords.py()))))?;
                if !is_known {
                    let known = [$(stringify!($field),)* $(stringify!($other),)*].join(", ");
                    return Err(PyTypeError::new_err(format!("there is no keyword {name:?}; there are {known}")));
                }
            }
            Ok(target)
        }
    };
}

keywords!(import_options for ImportOptions {
    unknown_is_free, simplify, drop_specks, blocked_from, keep_out, height_property, level_height, default_height,
    no_heights, close_gaps, crs, bounds_lonlat, scenario, query, robot_height, step_height, ground_height,
    smallest_opening, scale, model_path, leave_out, skip_missing, ground_property, fly_under, max_slope, max_gap,
    assume_floor, voxel_size
} converted {
    height_unit: some_choice, up: some_choice, altitude_band: |value| pair(value).map(Some), origin_lonlat: origin
});

keywords!(random_field for RandomField { count, seed, floating, tilt } converted {
    sides: pair, heights: pair, placement: choice, shapes: several_choices
});

keywords!(route_settings for RouteSettings { radius, margin, detour, tolerance, min_width, options, time_limit } converted {});

keywords!(trajectory_settings for TrajectorySettings {
    max_speed, max_accel, max_jerk, max_climb, max_yaw_rate, first_yaw, hold_yaw, max_pieces, dt
} converted { start_velocity: vector, start_accel: vector });

keywords!(vehicle for Vehicle { turning_radius, forward_only, reverse_cost } converted { footprint: footprint, drive: some_choice });

keywords!(run_settings for Settings {
    name, k, weight, min_width, radius, refine, samples, step, k_nearest, seed, goal_bias, gate_bias, paper, hops,
    ground_only, open_gates
} converted { planner: choice, objective: choice, rule: some_choice, detector: some_choice, traversal: choice });

/// Two numbers in any sequence.
fn pair(value: &Bound<PyAny>) -> PyResult<(f64, f64)> {
    Ok(value.extract::<[f64; 2]>()?.into())
}

/// A longitude, a latitude and perhaps a heading.
fn origin(value: &Bound<PyAny>) -> PyResult<Option<[f64; 3]>> {
    pair(value).map(|(longitude, latitude)| [longitude, latitude, 0.0]).or_else(|_| value.extract()).map(Some)
}

fn vector(value: &Bound<PyAny>) -> PyResult<Option<Position>> {
    value.extract().map(crate::arrays::position).map(Some)
}

fn footprint(value: &Bound<PyAny>) -> PyResult<Option<Footprint>> {
    value.extract::<String>()?.parse().map(Some).map_err(crate::work::raised)
}

/// Its name on the command line.
pub fn name_of(value: &impl ValueEnum) -> Option<String> {
    value.to_possible_value().map(|known| known.get_name().to_owned())
}

/// By its name on the command line.
pub fn choice<T: ValueEnum>(value: &Bound<PyAny>) -> PyResult<T> {
    let name: String = value.extract()?;
    T::from_str(&name.replace('_', "-"), true).map_err(|_| {
        let names: Vec<_> = T::value_variants().iter().filter_map(name_of).collect();
        PyValueError::new_err(format!("{name:?} is not one of {}", names.join(", ")))
    })
}

fn some_choice<T: ValueEnum>(value: &Bound<PyAny>) -> PyResult<Option<T>> {
    choice(value).map(Some)
}

fn several_choices<T: ValueEnum>(value: &Bound<PyAny>) -> PyResult<Vec<T>> {
    value.extract::<Vec<Bound<PyAny>>>()?.iter().map(choice).collect()
}

/// The format that a file's name asks for.
pub fn format(file: &std::path::Path, scene: &ptopp::Scene) -> PyResult<Format> {
    Format::of(file, scene).map_err(crate::work::raised)
}
