//! Routes for a robot of any radius, on a scene that is prepared once.
//!
//! | module | job |
//! |---|---|
//! | `router`, `route` | the public questions and their answer |
//! | `query` | one query from its ends to its route, the same in every kind of space |
//! | `space` | the seam: what a query asks of free space |
//! | `ground`, `air`, `slopes`, `volume` | the kinds of space |
//! | `search`, `mesh` | A* over tangents and the mesh that it walks, which the ground and the air share |

#[cfg(feature = "bevy")]
mod carry;

mod pixels;
pub(crate) mod query;
mod route;
mod router;

mod slopes;

#[cfg(test)]
mod tests;

pub use self::route::{Route, RouteOption, TightPlace};
pub use self::router::Router;
