//! What a menu, a toolbar or a shortcut can ask for. Each feature reads the actions that concern it.

use std::path::PathBuf;

use bevy::prelude::*;

use crate::error::{Result, ensure};
use crate::files;
use crate::scene::view::Projection;

#[derive(Message, Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Action {
    New,
    ChooseFile(FileTask),
    ChooseImportOptions,
    Save,
    Quit,
    Undo,
    Redo,
    Duplicate,
    Delete,
    SelectNothing,
    UseTool(Tool),
    FocusNext,
    LookFrom(Projection),
    FrameAll,
    /// Or if the camera does that already, stop it.
    Ride(Ride),
    SwitchTheme,
    SwitchPanels,
    Help,
    Restart,
    PlayOrPause,
    /// By this many samples, or steps of a trajectory.
    StepBy(isize),
    ToTheEnd,
    CancelWork,
    ResumeWork,
}

/// What the primary button does in the view.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::viewer) enum Tool {
    #[default]
    Select,
    Box,
    Cylinder,
    Footprint,
    /// The robot's own outline.
    Outline,
}

/// How the camera goes with a robot that has a trajectory.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Ride {
    /// It stays where it is
    #[default]
    Apart,
    /// It keeps the robot in the middle
    Following,
    /// It looks from the robot, along its heading
    OnBoard,
}

/// What is done with a file that the user names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::viewer) enum FileTask {
    Open,
    SaveAs,
    Picture,
    Path,
    Mission,
    Polynomials,
    Animation,
    Graph,
    Plot,
}

impl FileTask {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a scene or a map",
            Self::SaveAs => "Save the scene",
            Self::Picture => "Export the scene as a figure",
            Self::Path => "Export the path",
            Self::Mission => "Export a mission",
            Self::Polynomials => "Export polynomials for a Crazyflie",
            Self::Animation => "Export an animation",
            Self::Graph => "Export the search graph",
            Self::Plot => "Export the plot",
        }
    }

    /// The first is added to a name that has none.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Open => crate::scene::import::EXTENSIONS,
            Self::SaveAs => &["ron"],
            Self::Picture => &["png", "svg"],
            Self::Path => &["csv", "json", "geojson", "tum", "mcap"],
            Self::Polynomials => &["csv"],
            Self::Animation => &["gif", "apng"],
            Self::Mission => &["plan", "waypoints", "kml"],
            Self::Graph => &["json"],
            Self::Plot => &["svg", "png", "csv"],
        }
    }

    /// The files that suit it, in a few words.
    pub fn kinds(self) -> String {
        match self {
            Self::Open => "a scene or a map".into(),
            _ => format!(".{}", self.extensions().join(", .")),
        }
    }

    /// The name of a file to write, with its extension.
    pub fn completed(self, mut path: PathBuf) -> Result<PathBuf> {
        let allowed = self.extensions();
        if path.extension().is_none() {
            path.set_extension(allowed[0]);
        }
        let fits = allowed.contains(&files::extension(&path).as_str());
        ensure!(fits, "{}: the name must end in .{}", path.display(), allowed.join(" or ."));
        Ok(path)
    }
}
