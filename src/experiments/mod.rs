//! The paper's studies rerun from seeds, and planners compared over many seeds on one scene.

pub(crate) mod compare;
mod lab;
pub(crate) mod ompl_log;
mod plot;
mod report;
mod statistics;
mod studies;
mod table;

pub(crate) use lab::{Lab, MOST_TRIALS};
pub(crate) use report::Report;

use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Experiment {
    /// Gates and cells against obstacle count and size, by rule
    Counts,
    /// Gates that the Delaunay detector finds at one and two hops
    Hops,
    /// Detection time, Delaunay against brute force
    DetectionTime,
    /// Planning time against the number of obstacles
    PlanningTime,
    /// Planning time against the number of samples
    SampleTime,
    /// The best cost against the number of samples
    CostEvolution,
    /// How often the literal method misreports a width or returns a longer path
    Literal,
}

impl Experiment {
    pub fn run(self, lab: &Lab) -> Result<Report> {
        match self {
            Self::Counts => studies::counts::run(lab),
            Self::Hops => studies::hops::run(lab),
            Self::DetectionTime => studies::detection_time::run(lab),
            Self::PlanningTime => studies::planning_time::against_obstacles(lab),
            Self::SampleTime => studies::planning_time::against_samples(lab),
            Self::CostEvolution => studies::cost_evolution::run(lab),
            Self::Literal => studies::literal::run(lab),
        }
    }
}
