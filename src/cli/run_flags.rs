//! Flags that override a run's settings.

use crate::scene::{Detector, ObjectiveKind, Planner, Rule, Settings, Traversal};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Planning", allow_negative_numbers = true)]
pub(super) struct RunFlags {
    /// The search algorithm (default: rrt-star)
    #[arg(long)]
    planner: Option<Planner>,
    /// What makes a path better (default: gpw)
    #[arg(long)]
    objective: Option<ObjectiveKind>,
    /// How many of the narrowest widths count (default: 3)
    #[arg(long)]
    k: Option<usize>,
    /// Cross as few gates narrower than this as can be (constrained passage width, CPW)
    #[arg(long, value_name = "W")]
    min_width: Option<f64>,
    /// Keep at least this far from every obstacle and wall: half the robot's width
    #[arg(long, value_name = "R", visible_alias = "min-clearance")]
    radius: Option<f64>,
    /// Also give a smooth path that is nearer the middle of the gates
    #[arg(long)]
    refine: bool,
    /// The length that one unit of width is worth, in the trade-off objectives (default: 10)
    #[arg(long)]
    weight: Option<f64>,
    /// How many valid vertices to sample (default: to suit the scene)
    #[arg(long, value_name = "N", help_heading = "Sampling")]
    samples: Option<usize>,
    /// The longest edge that RRT* and RRG grow at once, and PRM* too under --paper (default: 1/12 of the scene's diagonal)
    #[arg(long, value_name = "ETA", help_heading = "Sampling")]
    step: Option<f64>,
    /// The same seed gives the same path (default: 0)
    #[arg(long, help_heading = "Sampling")]
    seed: Option<u64>,
    /// Connect a sample to its k nearest vertices, not to those within a radius
    #[arg(long, help_heading = "Sampling")]
    k_nearest: bool,
    /// The share of samples aimed at the goal; once it is reached, part of it straightens the path (default: 0.05)
    #[arg(long, value_name = "SHARE", help_heading = "Sampling")]
    goal_bias: Option<f64>,
    /// The share of samples aimed at gates; it fades in a long search (default: 0.1)
    #[arg(long, value_name = "SHARE", help_heading = "Sampling")]
    gate_bias: Option<f64>,
    #[command(flatten)]
    detection: DetectionFlags,
    /// Let a path duck under a mid-air gate without crossing it
    #[arg(long, help_heading = STUDY)]
    open_gates: bool,
    /// How the gates that an edge crosses are found (default: cells)
    #[arg(long, help_heading = STUDY)]
    traversal: Option<Traversal>,
}

const STUDY: &str = "Studying the paper";

#[derive(clap::Args, Default, PartialEq)]
pub(super) struct DetectionFlags {
    /// The paper's literal method as a whole
    #[arg(long, help_heading = STUDY)]
    paper: bool,
    /// What must be free for a gate to exist (default: disc)
    #[arg(long, help_heading = STUDY)]
    rule: Option<Rule>,
    /// How gates are searched for (default: exact)
    #[arg(long, help_heading = STUDY)]
    detector: Option<Detector>,
    /// How far the delaunay detector looks (default: 2)
    #[arg(long, value_name = "N", help_heading = STUDY)]
    hops: Option<usize>,
    /// Leave out the mid-air gates
    #[arg(long, help_heading = STUDY)]
    ground_only: bool,
}

impl RunFlags {
    pub fn apply(&self, settings: &mut Settings) {
        // A name would misdescribe a run that has become another.
        if self.planner.is_some() || self.objective.is_some() || self.k.is_some() || self.detection.paper {
            settings.name = None;
        }
        settings.planner = self.planner.unwrap_or(settings.planner);
        settings.objective = self.objective.unwrap_or(settings.objective);
        settings.k = self.k.unwrap_or(settings.k);
        settings.min_width = self.min_width.unwrap_or(settings.min_width);
        settings.radius = self.radius.unwrap_or(settings.radius);
        settings.refine |= self.refine;
        settings.weight = self.weight.unwrap_or(settings.weight);
        settings.samples = self.samples.or(settings.samples);
        settings.step = self.step.or(settings.step);
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.k_nearest |= self.k_nearest;
        settings.goal_bias = self.goal_bias.or(settings.goal_bias);
        settings.gate_bias = self.gate_bias.or(settings.gate_bias);
        settings.open_gates = self.open_gates.then_some(true).or(settings.open_gates);
        settings.traversal = self.traversal.unwrap_or(settings.traversal);
        self.detection.apply(settings);
    }

    /// The room that a map must leave on either side of a path.
    pub fn room(&self) -> f64 {
        self.radius.unwrap_or(0.0).max(self.min_width.unwrap_or(0.0) / 2.0)
    }

    pub fn radius(&self) -> Option<f64> {
        self.radius
    }

    pub fn is_more_than_radius(&self) -> bool {
        *self != Self { radius: self.radius, ..Self::default() }
    }

    pub fn is_set(&self) -> bool {
        *self != Self::default()
    }
}

impl DetectionFlags {
    pub fn apply(&self, settings: &mut Settings) {
        settings.paper |= self.paper;
        settings.rule = self.rule.or(settings.rule);
        settings.detector = self.detector.or(settings.detector);
        settings.hops = self.hops.unwrap_or(settings.hops);
        settings.ground_only |= self.ground_only;
    }
}
