//! The words for why a vehicle has no route.

use super::Driver;
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::geometry::Position;
use crate::path::Status;
use crate::routing::{Driving, Route};
use crate::scene::RouteSettings;
use crate::search::vehicle::{Halt, Stuck};
use crate::space::Which;

impl Driver<'_> {
    /// Also gives `route` the gate that stops the vehicle.
    pub(super) fn why_unreachable(
        &self,
        hubs: [Position; 2],
        halts: &[Halt],
        stage: usize,
        min_width: f64,
        route: &mut Route,
    ) -> Finding {
        let (robot, which) =
            (self.robot(&self.settings), [stage, stage + 1].map(|end| Which::of(end, halts.len())));
        // A body that is all on one side of its origin may be in any of several rooms, by its heading.
        if !self.course.chassis.holds_origin() && halts[stage..=stage + 1].iter().any(|halt| halt.any_yaw) {
            route.status = Status::NotFound;
            return FindingCode::Stuck.with(
                "No route was found from the headings that were tried. Give each end a heading to decide.",
            );
        }
        let Some(gate) = self.search.bottleneck(hubs).and_then(|found| found.place) else {
            return robot.about_cut_off([0, 1].map(|end| (which[end], hubs[end])));
        };
        route.tight = vec![gate];
        if gate.width > self.too_narrow() {
            return self.robot(&RouteSettings { min_width, ..self.settings }).about_min_width();
        }
        let padding = if self.settings.radius > 0.0 && self.vehicle.footprint.is_some() {
            " with its padding"
        } else {
            ""
        };
        FindingCode::RobotTooLarge.with(format!(
            "No route exists: the gate at {} is {} wide, and the vehicle{padding} needs more than {}. No way from the {} to the {} is wider.",
            self.space().world.place_name(gate.at),
            brief(gate.width),
            brief(self.too_narrow()),
            which[0],
            which[1]
        ))
    }

    pub(super) fn not_found(
        &self,
        places: &[Position],
        stage: usize,
        Stuck { is_shut_in, furthest }: Stuck,
        route: &mut Route,
    ) {
        let end = usize::from(is_shut_in == [false, true]);
        let ([from, to], closest) =
            ([stage, stage + 1].map(|end| Which::of(end, places.len())), self.approach(&furthest[end]));
        let at = self.space().world.place_name(closest.at);
        let cause = match (is_shut_in, end) {
            ([true, _], _) => format!(
                "The vehicle gets no further from the {from} than {at}, where it has no room to turn or pass."
            ),
            (_, 1) => format!(
                "The vehicle can reach the {to} from no further away than {at}, where it has no room to turn or pass."
            ),
            _ => format!(
                "The search from the {from} to the {to} stuck at {at}. A time limit of some seconds lets it try for longer."
            ),
        };
        let of_time = self.is_late().then(|| self.robot(&self.settings).out_of_time(route));
        route.add_findings(of_time.into_iter().chain([
            FindingCode::Stuck.with(format!("No route was found, though no gate is too narrow. {cause}")),
        ]));
        route.status = Status::NotFound;
        route.driving = Some(Driving { closest: Some(closest), ..Driving::nowhere(self.vehicle) });
    }
}
