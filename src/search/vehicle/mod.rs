//! Routes for a vehicle, which has an outline and a heading, in the plane or on floors.
//!
//! | module | job |
//! |---|---|
//! | `chassis`, `steering` | the body's measures; the drive's motions and their costs |
//! | `curves` | the cheapest curves between two stances, with nothing in the way |
//! | `course` | whether the body can make a motion among the walls |
//! | `guide` | the distance round the walls to an end |
//! | `doorstep` | where to line up for a narrow gate |
//! | `tree`, `meeting` | Hybrid A* from both ends, which finds a route |
//! | `polish` | making that route short and calm, and giving it its margin |
//! | `trip` | a whole route by way of its stops, and keeping to an earlier one |
//! | `stops` | the heading at a stop that was given none |
//! | `spread` | all that a vehicle reaches, for a survey |

mod chassis;
mod course;
mod curves;
mod doorstep;
mod guide;
mod meeting;
mod polish;
mod spread;
mod steering;
mod stops;
mod tree;
mod trip;

pub(crate) use self::chassis::Chassis;
pub(crate) use self::course::{Course, Place};
pub(crate) use self::meeting::{Patience, Stuck};
pub(crate) use self::polish::Stretch;
pub(crate) use self::spread::spread;
pub(crate) use self::trip::{Advice, Halt, Trip};
