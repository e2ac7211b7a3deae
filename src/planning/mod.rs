//! The paper's objectives, and planners that advance a step at a time.
//!
//! | module | job |
//! |---|---|
//! | `search`, `roadmap`, `score`, `outcome` | the public questions and their answers |
//! | `query`, `problem` | the ends, and whether and how well they can be joined |
//! | `objective`, `sampling`, `refine` | costs, the sampling planners and smoothing, the same in every kind of space |
//! | `robot_space` | what those ask of a kind of space. `in_prisms` and `in_volume` answer |

mod in_prisms;
mod in_volume;
mod notes;
mod objective;
mod on_floors;
mod outcome;
mod problem;
mod query;
mod refine;
mod roadmap;
mod robot_space;
mod sampling;
mod score;
mod search;
#[cfg(test)]
mod testing;

use std::sync::Arc;

pub use self::objective::{Move, Objective};
pub use self::outcome::{Gap, Graph, GraphEdge, Improvement, Optimum, Plan, Seconds};
pub use self::roadmap::Roadmap;
pub use self::score::Score;
pub use self::search::Search;
use crate::error::Result;
use crate::passages::Passages;
use crate::scene::{Scene, Settings};

/// Finds the gates, and plans from the scene's start to its goal.
///
/// ```
/// use ptopp::{ObjectiveKind, Planner, Scene, Settings};
///
/// let scene = Scene::load("scenes/hidden-gap.ron")?;
/// let plan = ptopp::plan(&scene, &Settings::new(Planner::Cells, ObjectiveKind::Mpw))?;
/// assert_eq!(plan.path.unwrap().narrowest(1)[0].round(), 62.0);
/// # Ok::<(), ptopp::Error>(())
/// ```
///
/// # Errors
/// If the scene or the settings are not valid. That there is no path is not an error: see [`Plan::status`].
pub fn plan(scene: &Scene, settings: &Settings) -> Result<Plan> {
    settings.validate()?;
    let mut search = Search::new(scene, Arc::new(Passages::new(scene, settings.detection())?), settings)?;
    search.run();
    search.plan()
}
