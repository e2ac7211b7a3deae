//! How a scene was last looked at. It is plain data, so a build without the viewer keeps it too.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct View {
    /// `None` frames the whole scene.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
    /// `None` shows the usual layers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layers: Option<Vec<Layer>>,
    /// The height at which the world is cut.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slice: Option<f64>,
    /// Whether lengths are shown as metres. They always are in a scene with a place on Earth.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub metres: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Camera {
    pub projection: Projection,
    /// The point looked at.
    pub target: (f64, f64, f64),
    pub distance: f64,
    /// Degrees counter-clockwise from looking north.
    pub yaw: f64,
    /// Degrees above the horizon.
    pub pitch: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub(crate) enum Projection {
    Perspective,
    Top,
    Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
pub(crate) enum Layer {
    Obstacles,
    Gates,
    MidAirGates,
    Cells,
    PathCells,
    Search,
    Paths,
    Labels,
    Reach,
    Corridor,
}
