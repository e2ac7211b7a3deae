//! How to plan: the choices that a scene file, the command line and the viewer share.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};
use crate::limits;

const SAMPLING: &str = "Sampling";
const STUDY: &str = "Studying the paper";

/// The search algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[non_exhaustive]
pub enum Planner {
    /// A tree that rewires itself as it grows
    #[default]
    RrtStar,
    /// A roadmap of independent samples
    PrmStar,
    /// A roadmap grown outward from the start
    Rrg,
    /// The exact optimum, with no sampling
    Cells,
}

/// What makes one path better than another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[non_exhaustive]
pub enum ObjectiveKind {
    /// The shortest path
    Length,
    /// The greatest least distance to any obstacle
    Clearance,
    /// The widest narrowest gate (minimum passage width)
    Mpw,
    /// The widest k narrowest gates, narrowest first (global passage width)
    #[default]
    Gpw,
    /// Length minus weight times the narrowest width (not order-preserving)
    LengthMinusWidth,
    /// Length divided by the narrowest width (not order-preserving)
    LengthOverWidth,
    /// Length minus weight times the sum of the k narrowest widths (not order-preserving)
    LengthMinusWidths,
}

/// What must be free for the closest points of two obstacles to be a gate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[non_exhaustive]
pub enum Rule {
    /// The disc on the gate, for any footprints
    #[default]
    Disc,
    /// The disc and the shadow region, as in the paper (convex, disjoint footprints)
    Region,
    /// The disc, one gate at most for a pair of obstacles (convex, disjoint footprints)
    Segment,
    /// Only the gate itself (convex, disjoint footprints)
    Visibility,
}

/// How gates are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[non_exhaustive]
pub enum Detector {
    /// Fast, and always equal to brute force
    #[default]
    Exact,
    /// The paper's: neighbours in the Delaunay graph of centroids (convex, disjoint footprints)
    Delaunay,
    /// Every pair against everything else
    BruteForce,
}

/// How the gates that an edge crosses are found. Both ways give the same answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[non_exhaustive]
pub enum Traversal {
    /// Walk through the cells that the edge passes
    #[default]
    Cells,
    /// Test every gate
    AllGates,
}

/// Which gates exist. Runs with equal detection can share their [`Passages`](crate::Passages).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Detection {
    /// What must be free.
    pub rule: Rule,
    /// How to search.
    pub detector: Detector,
    /// How far [`Detector::Delaunay`] looks.
    pub hops: usize,
    /// Leave out the mid-air gates.
    pub ground_only: bool,
}

impl Default for Detection {
    fn default() -> Self {
        Settings::default().detection()
    }
}

/// Everything that decides one run. A `None` is chosen to suit the scene, or follows `paper`.
///
/// ```
/// use ptopp::{ObjectiveKind, Planner, Settings};
///
/// let mut settings = Settings::new(Planner::Cells, ObjectiveKind::Mpw);
/// settings.radius = 0.4;
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Planning")]
#[serde(default, deny_unknown_fields, rename = "Run")]
#[non_exhaustive]
pub struct Settings {
    /// A label for tables and plots.
    #[arg(skip)]
    pub name: Option<String>,
    /// The search algorithm (default: rrt-star)
    #[arg(long)]
    pub planner: Planner,
    /// What makes a path better (default: gpw)
    #[arg(long)]
    pub objective: ObjectiveKind,
    /// How many of the narrowest widths count, for the objectives that take several (default: 3)
    #[arg(long)]
    pub k: usize,
    /// The length that one unit of width is worth, in the trade-off objectives (default: 10)
    #[arg(long)]
    pub weight: f64,
    /// Before all else, cross as few gates narrower than this as can be (constrained passage width, CPW)
    #[arg(long, value_name = "W")]
    pub min_width: f64,
    /// Keep at least this far from every obstacle and wall: half the robot's width
    #[arg(long, value_name = "R", visible_alias = "min-clearance")]
    pub radius: f64,
    /// Also give a smooth path that is nearer the middle of the gates
    #[arg(long)]
    pub refine: bool,
    /// How many valid vertices to sample (default: to suit the scene)
    #[arg(long, value_name = "N", help_heading = SAMPLING)]
    pub samples: Option<usize>,
    /// The longest edge that RRT* and RRG grow at once, and the paper's PRM* too (default: 1/12 of the scene's diagonal)
    #[arg(long, value_name = "ETA", help_heading = SAMPLING)]
    pub step: Option<f64>,
    /// Connect a sample to its k nearest vertices, not to those within a radius
    #[arg(long, help_heading = SAMPLING)]
    pub k_nearest: bool,
    /// The same seed gives the same path (default: 0)
    #[arg(long, help_heading = SAMPLING)]
    pub seed: u64,
    /// The share of samples aimed at the goal; once it is reached, part of it straightens the path (default: 0.05)
    #[arg(long, value_name = "SHARE", help_heading = SAMPLING)]
    pub goal_bias: Option<f64>,
    /// The share of samples aimed at gates; it fades in a long search (default: 0.1)
    #[arg(long, value_name = "SHARE", help_heading = SAMPLING)]
    pub gate_bias: Option<f64>,
    /// The paper's literal method: its detection, open gates, scalar costs, one label a node, uniform samples
    #[arg(long, help_heading = STUDY)]
    pub paper: bool,
    /// What must be free for a gate to exist (default: disc)
    #[arg(long, help_heading = STUDY)]
    pub rule: Option<Rule>,
    /// How gates are searched for (default: exact)
    #[arg(long, help_heading = STUDY)]
    pub detector: Option<Detector>,
    /// How far the delaunay detector looks (default: 2)
    #[arg(long, value_name = "N", help_heading = STUDY)]
    pub hops: usize,
    /// Leave out the mid-air gates
    #[arg(long, help_heading = STUDY)]
    pub ground_only: bool,
    /// Let a path duck under a mid-air gate without crossing it
    #[arg(long, action = clap::ArgAction::SetTrue, help_heading = STUDY)]
    pub open_gates: Option<bool>,
    /// How the gates that an edge crosses are found (default: cells)
    #[arg(long, help_heading = STUDY)]
    pub traversal: Traversal,
}

impl Default for Settings {
    fn default() -> Self {
        Self::new(Planner::default(), ObjectiveKind::default())
    }
}

impl Settings {
    /// The given planner and objective, and defaults for the rest.
    pub fn new(planner: Planner, objective: ObjectiveKind) -> Self {
        Self {
            name: None,
            planner,
            objective,
            k: 3,
            weight: 10.0,
            min_width: 0.0,
            radius: 0.0,
            refine: false,
            samples: None,
            step: None,
            k_nearest: false,
            seed: 0,
            goal_bias: None,
            gate_bias: None,
            paper: false,
            rule: None,
            detector: None,
            hops: 2,
            ground_only: false,
            open_gates: None,
            traversal: Traversal::default(),
        }
    }

    /// The gates that this run plans with.
    pub fn detection(&self) -> Detection {
        Detection {
            rule: self.rule.unwrap_or(if self.paper { Rule::Region } else { Rule::Disc }),
            detector: self.detector.unwrap_or(if self.paper { Detector::Delaunay } else { Detector::Exact }),
            hops: self.hops,
            ground_only: self.ground_only,
        }
    }

    /// The run's name, or else one made from its planner and objective, such as "RRT* 3-GPW".
    pub fn label(&self) -> String {
        let method = if self.paper { " (paper)" } else { "" };
        self.name
            .clone()
            .unwrap_or_else(|| format!("{} {}{method}", self.planner.label(), self.objective.label(self.k)))
    }

    /// What the viewer shows for a scene that has no runs.
    pub(crate) fn default_runs() -> Vec<Self> {
        let objectives = [ObjectiveKind::Length, ObjectiveKind::Mpw, ObjectiveKind::Gpw];
        objectives.map(|objective| Self::new(Planner::RrtStar, objective)).into()
    }

    /// The clearance that a map must leave round the ends.
    pub(crate) fn clearance(&self) -> f64 {
        self.radius.max(self.min_width / 2.0)
    }

    pub(crate) fn has_open_gates(&self) -> bool {
        self.open_gates.unwrap_or(self.paper)
    }

    pub(crate) fn goal_share(&self) -> f64 {
        self.goal_bias.unwrap_or(if self.paper { 0.0 } else { 0.05 })
    }

    pub(crate) fn gate_share(&self) -> f64 {
        self.gate_bias.unwrap_or(if self.paper { 0.0 } else { 0.1 })
    }

    /// How many widths the objective looks at.
    pub(crate) fn ranked_widths(&self) -> usize {
        match self.objective {
            ObjectiveKind::Length | ObjectiveKind::Clearance => 0,
            ObjectiveKind::Mpw | ObjectiveKind::LengthMinusWidth | ObjectiveKind::LengthOverWidth => 1,
            ObjectiveKind::Gpw | ObjectiveKind::LengthMinusWidths => self.k,
        }
    }

    /// Checks that every number is in its range.
    ///
    /// # Errors
    /// Names the first field that is not.
    pub fn validate(&self) -> Result<()> {
        for (name, value) in [("weight", self.weight), ("min_width", self.min_width), ("radius", self.radius)]
        {
            ensure!(
                (0.0..=limits::COORDINATE).contains(&value),
                "{name} must be from 0 to 1e12, not {value}"
            );
        }
        for (name, share) in [("goal_bias", self.goal_share()), ("gate_bias", self.gate_share())] {
            ensure!((0.0..1.0).contains(&share), "{name} must be at least 0 and below 1, not {share}");
        }
        if let Some(step) = self.step {
            ensure!(step > 0.0 && step.is_finite(), "step must be a finite number above 0, not {step}");
        }
        if let Some(samples) = self.samples {
            ensure!(
                (1..=limits::SAMPLES).contains(&samples),
                "samples must be from 1 to {}, not {samples}",
                limits::SAMPLES
            );
        }
        ensure!(
            self.k <= limits::RANKED_WIDTHS,
            "k must be at most {}, not {}",
            limits::RANKED_WIDTHS,
            self.k
        );
        ensure!(self.hops >= 1, "hops must be at least 1");
        Ok(())
    }
}

impl Planner {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::RrtStar => "RRT*",
            Self::PrmStar => "PRM*",
            Self::Rrg => "RRG",
            Self::Cells => "Cells",
        }
    }
}

impl ObjectiveKind {
    /// Whether the better of two paths to a place stays at least as good when both go on the same way. Without
    /// that, sampling planners need not converge to the optimum.
    pub fn is_order_preserving(self) -> bool {
        matches!(self, Self::Length | Self::Clearance | Self::Mpw | Self::Gpw)
    }

    pub(crate) fn label(self, k: usize) -> String {
        match self {
            Self::Length => "shortest".into(),
            Self::Clearance => "clearance".into(),
            Self::Mpw => "MPW".into(),
            Self::Gpw => format!("{k}-GPW"),
            Self::LengthMinusWidth => "length - width".into(),
            Self::LengthOverWidth => "length / width".into(),
            Self::LengthMinusWidths => format!("length - {k} widths"),
        }
    }
}
