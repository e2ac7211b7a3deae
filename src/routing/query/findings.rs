//! What a user should be told about a route, and the words for it.

use crate::figures::{brief, brief_at_most};
use crate::geometry::Position;
use crate::routing::space::{Narrows, Passed};
use crate::scene::{RouteSettings, Scene};

/// One of the places that a query names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::routing) enum Which {
    Start,
    Goal,
}

impl std::fmt::Display for Which {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Start => out.write_str("start"),
            Self::Goal => out.write_str("goal"),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::routing) enum Finding {
    /// The tolerance has moved an end.
    Moved { which: Which, from: Position, to: Position },
    /// An end has less room than the radius.
    Cramped { which: Which, room: f64 },
    /// The narrowest place on the route, which leaves less than the margin.
    Tight { place: Passed, wider: Wider },
    /// The budget ran out.
    CutShort,
    /// Not even a point gets through.
    CutOff,
    /// A smaller robot gets through.
    TooLarge { largest: f64, cramped: Option<Which> },
    /// The robot fits, but `min_width` shuts every way.
    AllShut,
    /// Openings narrower than this were not looked for.
    Resolution(f64),
}

/// What avoiding a tight place would cost.
#[derive(Clone, Copy, Debug)]
pub(in crate::routing) enum Wider {
    Unknown,
    None,
    /// With its narrowest place if that is tight too, and its length over the shortest.
    Way {
        narrowest: Option<f64>,
        length: f64,
        ratio: f64,
    },
}

impl Finding {
    /// As whole sentences.
    pub fn words(&self, world: &Scene, settings: &RouteSettings) -> String {
        let (radius, wanted) = (brief(settings.radius), settings.clearance());
        let place = |at: Position| {
            format!("({})", world.coordinates(at).into_iter().map(brief).collect::<Vec<_>>().join(", "))
        };
        match *self {
            Self::Moved { which, from, to } => {
                let verb = if which == Which::Start { "begins" } else { "ends" };
                let (distance, place) = (brief(from.distance(to)), place(to));
                format!(
                    "The robot cannot be at the {which}, so the route {verb} {distance} from it, at {place}."
                )
            }
            Self::Cramped { which, room } => format!(
                "The {which} is {} from the solid, less than the radius {radius}. The route comes no nearer there.",
                brief(room)
            ),
            Self::Tight { place: Passed { narrows, width, at }, wider } => {
                let (what, needs) = match narrows {
                    Narrows::Gate(_) => {
                        (format!("gate at {} is {} wide", place(at), brief(width)), 2.0 * wanted)
                    }
                    Narrows::Roof(height) => {
                        let (at, below) =
                            (place(Position { z: height, ..at }), brief(world.band().1 - height));
                        (format!("roof at {at} is {below} below the ceiling"), wanted)
                    }
                };
                format!("The {what}, and the robot with its margin needs {}.{}", brief(needs), wider.words())
            }
            Self::CutShort => "The search was cut short, so a shorter or wider way may exist.".into(),
            Self::CutOff => "No route exists: obstacles cut the goal off from the start.".into(),
            Self::TooLarge { largest, cramped } => {
                let cause = cramped.map(|which| format!(": the {which} is too near an obstacle or wall"));
                format!(
                    "No route keeps {radius} from everything{}. The largest radius that gets through is {}.",
                    cause.unwrap_or_default(),
                    brief_at_most(largest)
                )
            }
            Self::Resolution(resolution) => crate::volume::about_resolution(resolution),
            Self::AllShut => format!("Every way has a gate narrower than {}.", brief(settings.min_width)),
        }
    }
}

impl Wider {
    fn words(self) -> String {
        match self {
            Self::Unknown => String::new(),
            Self::None => " No way is wider.".into(),
            Self::Way { narrowest, length, ratio } => {
                let kind = narrowest
                    .map_or("with the whole margin".into(), |width| format!("{} wide", brief(width)));
                let more = 100.0 * (ratio - 1.0);
                format!(" A way {kind} is {} long, {more:.0}% more than the shortest.", brief(length))
            }
        }
    }
}
