//! Routes for a robot of any radius, on a scene that is prepared once.
//!
//! | module | job |
//! |---|---|
//! | `router`, `route`, `driving` | the public questions and their answer |
//! | `prepared` | a world with its space and its search |
//! | `query` | one query from its ends to its route, the same in every kind of space |
//! | `pixels`, `slopes` | what an occupancy map and a town on slopes add around a query |
//! | `needs` | the step, slope or height with which a ground robot would get through |
//! | `standing` | where ends with no height are |
//! | `survey` | where a robot can go, and the doors that stop it |
//! | `timing` | giving a route its trajectory |
//! | `poses` | judging another planner's poses for a vehicle |
//! | `carry` | keeping a route after a change that cannot affect it |

#[cfg(feature = "bevy")]
mod carry;
mod driving;
mod needs;
mod pixels;
mod poses;
mod prepared;
mod query;
mod route;
mod router;
mod slopes;
mod standing;
mod survey;
#[cfg(test)]
mod tests;
mod timing;

pub use self::driving::{Approach, Driving};
pub use self::needs::Needs;
pub use self::poses::Handling;
pub use self::route::{Route, RouteOption};
pub use self::router::Router;
pub use self::survey::{Door, Survey};
