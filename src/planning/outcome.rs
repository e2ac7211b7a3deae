//! What a search gives back.

use serde::{Deserialize, Serialize};

use crate::finding::Finding;
use crate::geometry::Position;
use crate::path::{Path, Status};

/// The result of a search.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// How it ended.
    pub status: Status,
    /// The best path found.
    pub path: Option<Path>,
    /// That path, smoothed and moved toward the middle of its gates, if the settings ask for it.
    pub refined: Option<Path>,
    /// The best that any path can do, for the objectives that have an exact method.
    pub optimum: Option<Optimum>,
    /// How far `path` is from `optimum`.
    pub gap: Option<Gap>,
    /// How many valid vertices were sampled.
    pub samples: usize,
    /// If no path keeps to `min_width`: the widest that a path's narrowest gate can be.
    pub widest_possible: Option<f64>,
    /// If no path keeps to `radius`, but a point gets through: the largest radius that does.
    pub largest_radius: Option<f64>,
    /// What a user should be told about this result, in whole sentences.
    pub notes: Vec<String>,
    /// The same, each with a code for programs.
    #[serde(default)]
    pub findings: Vec<Finding>,
    /// How long it took.
    pub seconds: Seconds,
}

impl Plan {
    /// Adds to its `findings` and its `notes`.
    pub fn add_findings(&mut self, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            self.notes.push(finding.message.clone());
            self.findings.push(finding);
        }
    }
}

/// The time that a plan took.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Finding gates and cells.
    pub gates: f64,
    /// All the rest.
    pub plan: f64,
}

/// The best that any path can do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimum {
    /// The fewest violations.
    pub violations: usize,
    /// With those, the best narrowest widths, ascending.
    pub narrowest: Vec<f64>,
    /// With those, the greatest clearance, if that is the objective.
    pub clearance: Option<f64>,
    /// With those, the least length. It is not known in a spatial scene.
    pub length: Option<f64>,
    /// The objective's score for `points`.
    pub cost: f64,
    /// A path that has all this.
    pub points: Vec<Position>,
}

/// How far a path is from the optimum.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gap {
    /// Whether it has the fewest violations and the best widths, or clearance.
    pub best_rank: bool,
    /// How many more violations it has.
    pub violations: usize,
    /// The share by which its first width that differs, or its clearance, falls short.
    pub width: f64,
    /// The share by which it is longer, if it has the best rank and the least length is known.
    pub length: Option<f64>,
}

impl Gap {
    /// `k` widths are ranked, and those within `tolerance` are equal.
    pub(super) fn between(path: &Path, optimum: &Optimum, k: usize, tolerance: f64) -> Self {
        let best = optimum.narrowest.iter().copied().chain(std::iter::repeat(f64::INFINITY));
        let differs =
            path.narrowest(k).into_iter().zip(best).find(|(own, best)| (best - own).abs() > tolerance);
        let short = differs.or(optimum.clearance.map(|best| (path.clearance, best)));
        let width =
            short.filter(|(own, best)| *own < best - tolerance).map_or(0.0, |(own, best)| 1.0 - own / best);
        let violations = path.violations.saturating_sub(optimum.violations);
        let best_rank = violations == 0 && width == 0.0;
        let excess =
            |least: f64| if path.length > least + tolerance { path.length / least - 1.0 } else { 0.0 };
        Self { best_rank, violations, width, length: optimum.length.filter(|_| best_rank).map(excess) }
    }
}

impl std::fmt::Display for Gap {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (self.violations, self.length) {
            (1, _) => formatter.write_str("1 violation more"),
            (more @ 2.., _) => write!(formatter, "{more} violations more"),
            _ if self.width == 1.0 => formatter.write_str("crosses more gates"),
            _ if !self.best_rank => write!(formatter, "{:.1}% narrower", 100.0 * self.width),
            (_, Some(0.0)) => formatter.write_str("optimal"),
            (_, Some(excess)) => write!(formatter, "{:.1}% longer", 100.0 * excess),
            (_, None) => formatter.write_str("best rank"),
        }
    }
}

/// A moment at which a search found a better path.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Improvement {
    /// The samples taken until then.
    pub samples: usize,
    /// The time spent until then.
    pub seconds: f64,
    /// The objective's score for the path; lower is better.
    pub cost: f64,
    /// The path's length.
    pub length: f64,
    /// Its narrowest widths, ascending: as many as the objective ranks, and at least three if it has them.
    pub narrowest: Vec<f64>,
    /// Its violations.
    pub violations: usize,
    /// Its corners. Unless the search is recording, only the latest improvement keeps them.
    pub points: Vec<Position>,
}

/// The tree or roadmap of a search, whatever the planner.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Graph {
    /// In the order in which they were added.
    pub vertices: Vec<Position>,
    /// In the order in which they were added.
    pub edges: Vec<GraphEdge>,
}

/// A free move between two vertices of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphEdge {
    /// The index of one end: in a tree, the parent.
    pub from: u32,
    /// The index of the other end.
    pub to: u32,
    /// The number of samples at which it appeared.
    pub added: u32,
    /// The number of samples at which rewiring removed it. Only a recording search lists such edges.
    pub removed: Option<u32>,
}
