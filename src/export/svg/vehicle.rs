//! A vehicle's route and a survey, from above.

use super::{CROSSED_GATE, Page};
use crate::figures::{brief, counted, rounded};
use crate::geometry::{Point, Position};
use crate::passages::Passages;
use crate::path::Gear;
use crate::routing::{Driving, Route, Survey};
use crate::scene::Scene;

const REVERSE: &str = r##"stroke="#cc79a7" stroke-width="2.5""##;
const BODY: &str = r##"stroke="#0072b2" stroke-opacity="0.55" stroke-width="0.8""##;
const SWEPT: &str = "#d5ebf8";
const REACHED: &str = "#a6dcc5";
const BEYOND: &str = "#f8d9ad";

impl Page {
    /// Adds an area with a swatch in the legend. Its `shapes` may overlap.
    fn area(&mut self, id: &str, caption: String, colour: &str, shapes: &str) {
        self.body += &format!("<path id=\"{id}\" fill=\"{colour}\" d=\"{shapes}\"/>\n");
        self.legend.push((caption, format!(r#"stroke="{colour}" stroke-width="12""#)));
    }

    /// The area that the body sweeps, the body along the way, and where it comes closest.
    pub(super) fn bodies(&mut self, route: &Route, driving: &Driving) {
        let outlines = |page: &Self, poses: Vec<(Point, f64)>| {
            let outline =
                |(at, yaw)| page.polyline(driving.vehicle.outline(at, yaw, route.settings.radius)) + "Z";
            poses.into_iter().map(outline).collect::<String>()
        };
        if route.path.is_some() {
            let along = outlines(
                self,
                route.key_poses().iter().map(|pose| (pose.position.ground(), pose.yaw)).collect(),
            );
            let swept: String =
                route.swept(None).into_iter().map(|(piece, _)| self.polyline(piece) + "Z").collect();
            self.area("swept", "the area that the body sweeps".into(), SWEPT, &swept);
            self.layer("bodies", "the body along the way", BODY, &format!("<path d=\"{along}\"/>"));
        }
        if let Some(closest) = driving.closest {
            let (body, Point { x, y }) =
                (outlines(self, vec![(closest.at.ground(), closest.yaw)]), self.on_page(closest.solid));
            let caption = route
                .path
                .as_ref()
                .map_or("where it stuck".into(), |_| format!("closest: {}", brief(closest.clearance)));
            let shapes = format!(r#"<path d="{body}"/><circle cx="{x:.2}" cy="{y:.2}" r="4"/>"#);
            self.layer("closest", &caption, &CROSSED_GATE.replace("\"2\"", "\"1.2\""), &shapes);
        }
    }

    /// The parts of the route that are driven backward, over the rest.
    pub(super) fn reversing(&mut self, driving: &Driving) {
        let backward = driving.motions.iter().filter(|motion| motion.gear() == Gear::Reverse);
        let lines: String = backward.map(|motion| self.polyline(motion.track())).collect();
        if !lines.is_empty() {
            let (length, reversals) =
                (brief(driving.length_in_reverse()), counted(driving.reversals, "reversal"));
            self.layer(
                "reverse",
                &format!("in reverse: length {length}, with {reversals}"),
                REVERSE,
                &format!("<path d=\"{lines}\"/>"),
            );
        }
    }
}

/// Shades what the robot reaches and what lies behind the doors, and numbers the doors that matter most.
pub(crate) fn survey_view(scene: &Scene, passages: &Passages, survey: &Survey) -> String {
    let mut page = Page::with_obstacles(scene, passages);
    let unit = super::unit_of(scene);
    let square = if unit.is_empty() { "" } else { " m²" };
    let beyond: f64 = survey.beyond.iter().map(|[from, to]| to.x - from.x).sum::<f64>() * survey.strip_width;
    let areas = [
        (
            "reached",
            format!("the robot's centre gets here: {}{square}", brief(survey.area)),
            REACHED,
            &survey.reached,
        ),
        (
            "beyond",
            format!("it fits here, but a door stops it: {}{square}", brief(beyond)),
            BEYOND,
            &survey.beyond,
        ),
    ];
    for (id, caption, colour, strips) in areas.into_iter().filter(|area| !area.3.is_empty()) {
        // They overlap a little, so that no seam shows.
        let (scale, height) = (page.scale, survey.strip_width * page.scale + 0.2);
        let rectangle = |[from, to]: &[Position; 2]| {
            let (at, length) = (page.on_page(from.ground()), (to.x - from.x) * scale);
            format!("M{:.1} {:.1}h{length:.1}v{height:.1}h-{length:.1}z", at.x, at.y - height / 2.0)
        };
        page.area(id, caption, colour, &strips.iter().map(rectangle).collect::<String>());
    }
    let lines: String = survey.doors.iter().map(|door| page.polyline(door.ends)).collect();
    if !lines.is_empty() {
        let caption = format!(
            "{}; it needs more than {}{unit}",
            counted(survey.doors.len(), "door"),
            brief(survey.needs)
        );
        page.layer("doors", &caption, CROSSED_GATE, &format!("<path d=\"{lines}\"/>"));
    }
    for (number, door) in (1..).zip(survey.main_doors()) {
        let (Point { x, y }, ring) = (page.on_page(door.at.ground()), door.width * page.scale / 2.0 + 5.0);
        let (left, top) = (x + 0.7 * (ring + 8.0), y - 0.7 * (ring + 8.0));
        page.body += &format!(
            "<g id=\"door-{number}\"><circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{ring:.2}\" fill=\"none\" {CROSSED_GATE}/>\
             <circle cx=\"{left:.2}\" cy=\"{top:.2}\" r=\"9\" fill=\"#d55e00\"/>\
             <text x=\"{left:.2}\" y=\"{:.2}\" text-anchor=\"middle\" font-size=\"11\" font-weight=\"bold\" fill=\"#fff\">{number}</text></g>\n",
            top + 4.0
        );
        let (width, at, opens) =
            (brief(rounded(door.width, 3)), scene.place_name(door.at), brief(rounded(door.opens, 3)));
        page.legend.push((
            format!("door {number}: {width}{unit} wide at {at}, opens {opens}{square}"),
            String::new(),
        ));
    }
    page.finish(scene, [Some(survey.start), None])
}
