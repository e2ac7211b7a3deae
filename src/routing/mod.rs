//! Routes for a robot of any radius, on a scene that is prepared once.
//!
//! | module | job |
//! |---|---|
//! | `router`, `route` | the public questions and their answer |
//! | `query` | one query from its ends to its route, the same in every kind of space |
//! | `space` | the seam: what a query asks of free space |
//! | `ground`, `air`, `slopes`, `volume` | the kinds of space |
//! | `search`, `mesh` | A* over tangents and the mesh that it walks, which the ground and the air share |

mod air;
#[cfg(feature = "bevy")]
mod carry;
mod ground;
mod mesh;
mod pixels;
mod query;
mod route;
mod router;
mod search;
mod slopes;
mod space;
#[cfg(test)]
mod tests;
mod tolerances;
mod volume;

pub(crate) use self::air::Airspace;
pub(crate) use self::mesh::Navmesh;
pub use self::route::{Route, RouteOption, TightPlace};
pub use self::router::Router;
pub(crate) use self::space::{Budget, SLANT};
pub(crate) use self::volume::SHARPEST_TURN;
pub(crate) use crate::path;
pub use crate::path::{Crossing, Path, Pose, Status};
