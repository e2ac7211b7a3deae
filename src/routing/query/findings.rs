//! The words for what a user should be told about a route.

use super::Robot;
use super::stage::Stage;
use crate::figures::{brief, brief_at_most};
use crate::finding::{Finding, FindingCode};
use crate::gate::TightPlace;
use crate::geometry::Position;
use crate::routing::Route;
use crate::search::{Constriction, NarrowPlace};
use crate::space::{End, Which};

pub(super) fn about_budget() -> Finding {
    FindingCode::SearchCutShort.with("The search was cut short, so a shorter or wider way may exist.")
}

pub(super) fn about_cut_off(from: Which, to: Which) -> Finding {
    FindingCode::CutOff.with(format!("No route exists: obstacles cut the {to} off from the {from}."))
}

impl Robot<'_> {
    /// Which ends were moved from their `places`, and where `route` does not keep the radius.
    pub(super) fn about_ends(self, ends: &[End], places: &[Position], route: &Route) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (index, (end, &given)) in ends.iter().zip(places).enumerate() {
            let which = Which::of(index, places.len());
            findings.extend((end.place() != given).then(|| self.about_move(which, given, end.place())));
            findings.extend(route.path.as_ref().and_then(|_| self.about_cramped_end(which, end)));
        }
        let is_explained = findings.iter().any(|finding| finding.code != FindingCode::EndMoved);
        let unexplained = route.path.as_ref().filter(|_| !route.keeps_radius && !is_explained);
        let about = |clearance| {
            FindingCode::PathTooNear.with(format!("The route passes {}", self.too_near(clearance)))
        };
        findings.extend(unexplained.map(|path| about(path.clearance)));
        findings
    }

    fn too_near(self, clearance: f64) -> String {
        format!("{} from the solid, less than the radius {}.", brief(clearance), brief(self.settings.radius))
    }

    fn about_move(self, which: Which, from: Position, to: Position) -> Finding {
        let verb = match which {
            Which::Start => "begins",
            Which::Stop(_) => "passes",
            Which::Goal => "ends",
        };
        let (distance, place) = (brief(from.distance(to)), self.space.world.place_name(to));
        FindingCode::EndMoved.with(format!(
            "The robot cannot be at the {which}, so the route {verb} {distance} from it, at {place}."
        ))
    }

    fn about_cramped_end(self, which: Which, end: &End) -> Option<Finding> {
        let (radius, tolerances, at_top) = (self.settings.radius, self.space.tolerances, end.top_clearance);
        let climbing = if end.take_off.len() > 1 {
            self.space.take_off_clearance(&end.take_off, radius)
        } else {
            radius
        };
        if tolerances.fits(climbing, radius.min(at_top)) {
            let words =
                || format!("The {which} is {} The route comes no nearer there.", self.too_near(at_top));
            return (!tolerances.fits(at_top, radius)).then(|| FindingCode::EndTooNear.with(words()));
        }
        let part = match which {
            Which::Start => "take-off".into(),
            Which::Stop(_) => format!("way down to the {which}"),
            Which::Goal => "landing".into(),
        };
        Some(FindingCode::TakeOffTooNear.with(format!("The {part} passes {}", self.too_near(climbing))))
    }

    /// Why the robot does not get through, though one of the `largest` radius does.
    pub(super) fn about_size(
        self,
        largest: f64,
        cramped: Option<Which>,
        narrowest: Option<&TightPlace>,
    ) -> Finding {
        let cramped = cramped.map(|which| format!("the {which} is too near an obstacle or wall"));
        let narrowest =
            narrowest.map(|&TightPlace { gate, width, at }| match (gate, self.space.world.place_name(at)) {
                (Some(_), at) => format!("the gate at {at} is {} wide", brief(width)),
                (None, at) => format!("at {at} there is room for a radius of {}", brief_at_most(width / 2.0)),
            });
        let causes: Vec<_> = cramped.into_iter().chain(narrowest).collect();
        let cause = if causes.is_empty() { String::new() } else { format!(": {}", causes.join(", and ")) };
        let (radius, largest) = (brief(self.settings.radius), brief_at_most(largest));
        FindingCode::RobotTooLarge.with(format!(
            "No route keeps {radius} from everything{cause}. The largest radius that gets through is {largest}."
        ))
    }

    pub(super) fn about_min_width(self) -> Finding {
        let width = brief(self.settings.min_width);
        FindingCode::BelowMinWidth.with(format!("Every way has a gate narrower than {width}."))
    }
}

impl Stage<'_> {
    /// A place that leaves less than the margin, and what avoiding it would cost. `shortest` is the least length.
    pub fn about_tight_place(
        &self,
        NarrowPlace { constriction, width, at }: NarrowPlace,
        shortest: f64,
    ) -> Finding {
        let (world, wanted) = (&self.robot.space.world, self.robot.settings.clearance());
        let (what, needs) = match constriction {
            Constriction::Gate(_) => {
                (format!("gate at {} is {} wide", world.place_name(at), brief(width)), 2.0 * wanted)
            }
            Constriction::Roof(z) => {
                let roof = world.place_name(Position { z, ..at });
                (format!("roof at {roof} is {} below the ceiling", brief(width / 2.0)), wanted)
            }
        };
        let alternative = match (!self.budget.is_spent()).then(|| self.wider_than(width)) {
            None => String::new(),
            Some(None) => " No way is wider.".into(),
            Some(Some((length, tightest))) => {
                let kind =
                    tightest.map_or("with the whole margin".into(), |width| format!("{} wide", brief(width)));
                let more = 100.0 * (length / shortest - 1.0);
                format!(" A way {kind} is {} long, {more:.0}% more than the shortest.", brief(length))
            }
        };
        FindingCode::TightPlace
            .with(format!("The {what}, and the robot with its margin needs {}.{alternative}", brief(needs)))
    }
}
