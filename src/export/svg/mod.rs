//! A top view as SVG, for print. Each layer is a named group, and text stays text.

mod vehicle;

use i_overlay::core::{fill_rule::FillRule, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;

pub(crate) use self::vehicle::survey_view;
use crate::figures::{brief, brief_at_most, round_below};
use crate::floors::Floors;
use crate::gate::{Gate, Solid, TightPlace};
use crate::geometry::{Bounds, Point, Position, polygon};
use crate::passages::Passages;
use crate::path::{Path, Status};
use crate::planning::Plan;
use crate::routing::Route;
use crate::scene::{Obstacle, Scene};

/// The longer side of the drawn world, and the padding around it, in pixels.
const SIDE: f64 = 900.0;
const MARGIN: f64 = 16.0;
const LEGEND_ROW: f64 = 22.0;
const LEAST_WIDTH: f64 = 560.0;

// Okabe and Ito's colours, which colour-blind readers can tell apart.
const GROUND_GATE: &str = r##"stroke="#e69f00""##;
const MID_AIR_GATE: &str = r##"stroke="#cc79a7" stroke-dasharray="4 3""##;
const CROSSED_GATE: &str = r##"stroke="#d55e00" stroke-width="2""##;
const WALL: &str = r##"stroke="#333" stroke-width="1.2""##;
const DROP: &str = r##"stroke="#cc79a7" stroke-width="1.5""##;
const PATH: &str = r##"stroke="#0072b2" stroke-width="2.5""##;
const REFINED: &str = r##"stroke="#009e73" stroke-width="2.5""##;
const ROBOT: &str = r##"stroke="#56b4e9" stroke-opacity="0.55""##;
const OPTION: &str = r##"stroke="#009e73" stroke-width="1.2" stroke-dasharray="5 3""##;

/// Draws the obstacles and gates, and a plan with its run's name if there is one.
pub(crate) fn top_view(scene: &Scene, passages: &Passages, plan: Option<(&Plan, &str)>) -> String {
    let mut page = Page::with_obstacles(scene, passages);
    page.all_gates(passages.gates(), [MID_AIR_GATE, GROUND_GATE]);
    if let Some((Plan { path: Some(path), refined, .. }, run)) = plan {
        page.gates(
            "gates crossed",
            CROSSED_GATE,
            path.crossings
                .iter()
                .filter_map(|crossing| gate_of(passages, crossing.gate, crossing.width, crossing.at)),
        );
        page.path("path", run, PATH, path);
        refined.iter().for_each(|refined| page.path("refined", "refined", REFINED, refined));
    } else if let Some((plan, run)) = plan {
        page.no_path(&format!("{run}: no path"), plan.largest_radius);
    }
    page.finish(scene, [scene.start, scene.goal])
}

/// Draws the obstacles and gates, and several paths, each with its name and colour.
pub(crate) fn runs_view(
    scene: &Scene,
    passages: &Passages,
    runs: &[(String, String, Option<&Path>)],
) -> String {
    let mut page = Page::with_obstacles(scene, passages);
    // Grey, so that no gate is taken for a path.
    page.all_gates(
        passages.gates(),
        [r##"stroke="#c5c9d1" stroke-dasharray="4 3""##, r##"stroke="#9aa1ad""##],
    );
    for (index, (name, colour, path)) in runs.iter().enumerate() {
        // Each is thinner than the one before, so that all show where they coincide.
        let width = 2.0 + (runs.len() - 1 - index) as f64 * (6.0 / runs.len() as f64).min(2.0);
        match path {
            Some(path) => page.path(
                &format!("run-{index}"),
                name,
                &format!(r#"stroke="{colour}" stroke-width="{width:.1}""#),
                path,
            ),
            None => page.legend.push((format!("{name}: no path"), String::new())),
        }
    }
    page.finish(scene, [scene.start, scene.goal])
}

/// Draws the obstacles, and a route at the robot's width with its tight places and its options.
pub(super) fn route_view(scene: &Scene, passages: &Passages, route: &Route) -> String {
    let mut page = Page::with_obstacles(scene, passages);
    let options = route.options.iter().map(|option| {
        let gate =
            option.narrowest.map_or("no gate".into(), |width| format!("narrowest gate {}", brief(width)));
        let line = page.polyline(option.points.iter().map(|point| point.ground()));
        format!("<path d=\"{line}\"><title>length {}, {gate}</title></path>\n", brief(option.length))
    });
    let options: String = options.collect();
    if let (Some(shortest), Some(widest)) = (route.options.first(), route.options.last()) {
        let caption = format!(
            "options: from the shortest, {}, to the widest, {} long",
            brief(shortest.length),
            brief(widest.length)
        );
        page.layer("options", &caption, OPTION, &format!("\n{options}"));
    }
    route.driving.iter().for_each(|driving| page.bodies(route, driving));
    let mut ends = [scene.start, scene.goal];
    let mut stops: Vec<_> = scene.stops.iter().map(|stop| stop.at.at(0.0)).collect();
    if let Some(path) = &route.path {
        let (line, width) =
            (page.polyline(path.points.iter().map(|point| point.ground())), 2.0 * route.settings.radius);
        if width > 0.0 && route.driving.is_none() {
            let shape = format!(
                r#"stroke-width="{:.2}" stroke-linejoin="round" stroke-linecap="round""#,
                width * page.scale
            );
            page.body += &format!("<path id=\"robot\" fill=\"none\" {ROBOT} {shape} d=\"{line}\"/>\n");
            page.legend
                .push((format!("robot: {} wide", brief(width)), format!(r#"{ROBOT} stroke-width="10""#)));
        }
        let tight =
            route.tight_places().filter_map(|place| gate_of(passages, place.gate?, place.width, place.at));
        page.gates("tight gates", CROSSED_GATE, tight);
        page.path(
            "route",
            if route.keeps_radius { "route" } else { "route, which does not keep the radius" },
            &PATH.replace("2.5", "1.5"),
            path,
        );
        route.driving.iter().for_each(|driving| page.reversing(driving));
        stops = route.stops.iter().map(|&index| path.points[index]).collect();
        ends = [path.points.first().copied(), path.points.last().copied()];
    } else {
        let is_undecided = route.status == Status::NotFound;
        page.no_path(
            &if is_undecided {
                format!("{}; one may exist", route.lack_of_path().replace(" was", ""))
            } else {
                "no route".into()
            },
            route.largest_radius,
        );
        route.tight_places().take(1).for_each(|place| page.too_narrow(place, passages));
    }
    for (number, stop) in (1..).zip(stops) {
        page.end(&format!("stop {number}"), Some(stop), "#56b4e9");
    }
    page.finish(scene, ends)
}

/// The gate of this width that a result has at `at`. A volume numbers its gates as it meets them, so the index is of no
/// use if the result was stored, and its scene has been prepared again since.
fn gate_of(passages: &Passages, index: usize, width: f64, at: Position) -> Option<&Gate> {
    let Some(volume) = passages.volume() else { return passages.gates().get(index) };
    volume.known_gate(index).filter(|gate| gate.width == width).or_else(|| {
        let alike = passages.gates().iter().filter(|gate| (gate.width - width).abs() <= 0.02 * width);
        alike.min_by(|one, other| one.centre(0.0).distance(at).total_cmp(&other.centre(0.0).distance(at)))
    })
}

/// " m" for a scene that is known to be in metres.
fn unit_of(scene: &Scene) -> &'static str {
    if scene.geo_origin.is_some() || scene.has_pixels() || scene.view.metres { " m" } else { "" }
}

/// A volume is cut at its start, but clear of the floor that a start may stand on.
fn cutting_height(scene: &Scene) -> f64 {
    let (floor, ceiling) = scene.band();
    scene.start.map_or(floor.midpoint(ceiling), |start| start.z.max(floor + 0.1 * (ceiling - floor)))
}

/// A ring that stands upright is a line, like any other gate.
fn from_above(gate: &Gate) -> Vec<Point> {
    const SIDES: u32 = 24;
    let Some(ring) = gate.ring().filter(|ring| ring.normal.z.abs() > 0.05) else { return gate.ends().into() };
    let [level, upward] = ring.axes().map(Position::ground);
    let on_rim = |side| {
        Point::new(gate.width / 2.0, 0.0).turned(std::f64::consts::TAU * f64::from(side) / f64::from(SIDES))
    };
    (0..=SIDES).map(on_rim).map(|at| ring.centre.ground() + level * at.x + upward * at.y).collect()
}

struct Page {
    bounds: Bounds,
    scale: f64,
    body: String,
    /// The caption and line style of each row.
    legend: Vec<(String, String)>,
}

impl Page {
    fn with_obstacles(scene: &Scene, passages: &Passages) -> Self {
        let bounds = scene.bounds;
        let scale = SIDE / bounds.size().x.max(bounds.size().y);
        let mut page = Self { bounds, scale, body: String::new(), legend: Vec::new() };
        match passages.floors() {
            Some(floors) => page.floors(floors, scene.start),
            None => page.obstacles(scene),
        }
        page
    }

    /// Renderers compute in single precision, so map coordinates cannot be left to a transform.
    fn on_page(&self, point: Point) -> Point {
        Point::new(point.x - self.bounds.min.x, self.bounds.max.y - point.y) * self.scale
    }

    fn polyline(&self, points: impl IntoIterator<Item = Point>) -> String {
        let pairs = points.into_iter().map(|point| self.on_page(point));
        format!("M{}", pairs.map(|at| format!("{:.2} {:.2}", at.x, at.y)).collect::<Vec<_>>().join("L"))
    }

    /// The floors that join the start, all storeys over each other, on a ground of grey.
    fn floors(&mut self, floors: &Floors, start: Option<Position>) {
        let (mesh, part) = (floors.mesh(), floors.main_part(start).map(|(part, _)| part));
        let is_shown = |triangle| floors.parts.of(triangle) == part;
        let shown = mesh.triangles().filter(|&triangle| is_shown(triangle));
        let area: String = shown.map(|triangle| self.polyline(mesh.corners(triangle)) + "Z").collect();
        let all = self.polyline(self.bounds.corners());
        self.body += &format!(
            "<g id=\"floors\"><path fill=\"#dcdee2\" d=\"{all}Z\"/><path fill=\"#fff\" d=\"{area}\"/></g>\n"
        );
        let mut lines = [String::new(), String::new()];
        for (edge, _, solid) in floors.border().filter(|(edge, ..)| is_shown(edge.triangle())) {
            lines[usize::from(solid == Solid::Drop)] += &self.polyline(mesh.segment(edge));
        }
        let styles = [("floor-walls", "walls, of all storeys", WALL), ("drops", "drops", DROP)];
        for ((id, caption, style), line) in styles.into_iter().zip(lines).filter(|(_, line)| !line.is_empty())
        {
            self.layer(id, caption, style, &format!("<path d=\"{line}\"/>"));
        }
    }

    fn obstacles(&mut self, scene: &Scene) {
        self.body += "<g id=\"obstacles\" clip-path=\"url(#world)\" stroke=\"#333\" stroke-width=\"0.4\">\n";
        // Those that a path can fly over are paler, and the tallest are drawn last.
        let section = scene.is_volume().then(|| {
            let z = cutting_height(scene);
            self.legend.push((
                format!("obstacles are cut at z = {}; the rest is from above", brief(z)),
                String::new(),
            ));
            scene.section(z)
        });
        let mut by_height: Vec<_> = section.as_ref().unwrap_or(&scene.obstacles).iter().collect();
        by_height.sort_by(|a, b| scene.height_of(a).total_cmp(&scene.height_of(b)));
        for obstacle in by_height {
            let fill = if scene.height_of(obstacle) < scene.band().1 { "#dcdee2" } else { "#8d929b" };
            let outline: String =
                fill_rings(obstacle).into_iter().map(|ring| self.polyline(ring) + "Z").collect();
            let title = element("title", obstacle.name.as_deref());
            // In a ground robot's plan of a mesh, a wall is too thin to see by its fill.
            let area_of = |ring: &[Point]| polygon::signed_area(ring).abs();
            let area =
                obstacle.holes.iter().fold(area_of(&obstacle.footprint), |area, hole| area - area_of(hole));
            let length: f64 = obstacle.sides().map(|[from, to]| from.distance(to)).sum();
            let stroke = if area < 1e-4 * scene.bounds.diagonal() * length {
                format!(" stroke=\"{fill}\"")
            } else {
                String::new()
            };
            self.body += &format!("<path fill=\"{fill}\"{stroke} d=\"{outline}\">{title}</path>\n");
        }
        self.body += "</g>\n";
    }

    /// Adds a group of unfilled `shapes`, and its row of the legend.
    fn layer(&mut self, id: &str, caption: &str, style: &str, shapes: &str) {
        self.body += &format!("<g id=\"{id}\" fill=\"none\" {style}>{shapes}</g>\n");
        self.legend.push((caption.into(), style.into()));
    }

    fn all_gates(&mut self, gates: &[Gate], [mid_air, ground]: [&str; 2]) {
        // Thinner as they crowd, or they would hide the map.
        let pen = (40.0 / (gates.len() as f64).sqrt()).clamp(0.4, 1.2);
        for (id, style, is_ground) in [("mid-air gates", mid_air, false), ("gates", ground, true)] {
            let style = format!(r#"{style} stroke-width="{pen:.2}""#);
            self.gates(
                id,
                &style,
                gates.iter().filter(|gate| (gate.is_ground() || gate.ring().is_some()) == is_ground),
            );
        }
    }

    fn gates<'a>(&mut self, caption: &str, style: &str, gates: impl Iterator<Item = &'a Gate>) {
        let lines: String =
            gates.map(|gate| format!("<path d=\"{}\"/>\n", self.polyline(from_above(gate)))).collect();
        if !lines.is_empty() {
            self.layer(&caption.replace(' ', "-"), caption, style, &format!("\n{lines}"));
        }
    }

    /// Rings the place that stops the robot, since a narrow gate alone is too short to see.
    fn too_narrow(&mut self, place: &TightPlace, passages: &Passages) {
        let (Point { x, y }, radius) =
            (self.on_page(place.at.ground()), place.width * self.scale / 2.0 + 8.0);
        let gate = place.gate.and_then(|gate| gate_of(passages, gate, place.width, place.at));
        let line =
            gate.map(|gate| format!("<path d=\"{}\"/>", self.polyline(gate.ends()))).unwrap_or_default();
        let shapes = format!(r#"{line}<circle cx="{x:.2}" cy="{y:.2}" r="{radius:.2}"/>"#);
        self.layer("too-narrow", &format!("too narrow: {} wide", brief(place.width)), CROSSED_GATE, &shapes);
    }

    fn no_path(&mut self, caption: &str, largest_radius: Option<f64>) {
        let largest = largest_radius
            .map(|radius| format!("; the largest radius that gets through is {}", brief_at_most(radius)));
        self.legend.push((format!("{caption}{}", largest.unwrap_or_default()), String::new()));
    }

    fn path(&mut self, id: &str, name: &str, style: &str, path: &Path) {
        let line = self.polyline(path.points.iter().map(|point| point.ground()));
        self.body +=
            &format!("<path id=\"{id}\" fill=\"none\" stroke-linejoin=\"round\" {style} d=\"{line}\"/>\n");
        let narrowest = path.crossings.iter().map(|crossing| crossing.width).reduce(f64::min);
        let narrowest =
            narrowest.map(|width| format!(", narrowest gate {}", brief(width))).unwrap_or_default();
        self.legend.push((format!("{name}: length {}{narrowest}", brief(path.length)), style.into()));
    }

    fn end(&mut self, name: &str, end: Option<Position>, fill: &str) {
        let Some(end) = end else { return };
        let Point { x, y } = self.on_page(end.ground());
        let id = name.replace(' ', "-");
        let (anchor, shift) = if end.x < self.bounds.centre().x { ("start", 9.0) } else { ("end", -9.0) };
        let place = format!(r#"x="{:.2}" y="{:.2}" text-anchor="{anchor}""#, x + shift, y + 4.0);
        self.body += &format!(
            "<g id=\"{id}\"><circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"5\" fill=\"{fill}\" stroke=\"#000\" stroke-width=\"1.5\"/>\
             <text {place} stroke=\"#fff\" stroke-width=\"3\" stroke-linejoin=\"round\">{name}</text><text {place}>{name}</text></g>\n"
        );
    }

    fn scale_bar(&self, right: f64, y: f64, unit: &str) -> String {
        let length = round_below(150.0 / self.scale);
        let left = right - length * self.scale;
        format!(
            "<g id=\"scale\"><path d=\"M{left:.2} {:.2}v5H{right:.2}v-5\" fill=\"none\" stroke=\"#000\"/>\
             <text x=\"{:.2}\" y=\"{:.2}\" text-anchor=\"end\">{}{unit}</text></g>\n",
            y - 3.0,
            left - 6.0,
            y + 4.0,
            length as f32
        )
    }

    fn finish(mut self, scene: &Scene, [start, goal]: [Option<Position>; 2]) -> String {
        self.end("start", start, "#fff");
        self.end("goal", goal, "#000");
        let world = self.bounds.size() * self.scale;
        let row_y = |row: usize| world.y + LEGEND_ROW * (row + 1) as f64;
        let legend = self.legend.iter().enumerate().map(|(row, (caption, style))| {
            let (y, caption) = (row_y(row), escape(caption));
            format!(
                "<path d=\"M0 {y:.2}h28\" {style}/><text x=\"36\" y=\"{:.2}\">{caption}</text>\n",
                y + 4.0
            )
        });
        let legend: String = legend.collect();
        let right = world.x.max(LEAST_WIDTH);
        let bar = self.scale_bar(right, row_y(0), unit_of(scene));
        let width = (right + 2.0 * MARGIN).ceil();
        let height = (row_y(self.legend.len().saturating_sub(1)) + 2.0 * MARGIN).ceil();
        let frame = format!(r#"width="{:.2}" height="{:.2}""#, world.x, world.y);
        let (description, body) = (element("desc", scene.description.as_deref()), self.body);
        format!(
            r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">{description}
<rect width="{width}" height="{height}" fill="#fff"/>
<g transform="translate({MARGIN} {MARGIN})">
<clipPath id="world"><rect {frame}/></clipPath>
<rect id="walls" {frame} fill="none" stroke="#000" stroke-width="1.5"/>
{body}<g id="legend">
{legend}</g>
{bar}</g>
</svg>
"##
        )
    }
}

/// Rings whose non-zero fill is the obstacle, however its holes wind or overlap.
fn fill_rings(obstacle: &Obstacle) -> Vec<Vec<Point>> {
    if obstacle.holes.is_empty() {
        return vec![obstacle.footprint.clone()];
    }
    let pairs = |ring: &Vec<Point>| {
        let mut pairs: Vec<_> = ring.iter().map(|corner| [corner.x, corner.y]).collect();
        if polygon::signed_area(ring) < 0.0 {
            pairs.reverse();
        }
        pairs
    };
    let holes: Vec<_> = obstacle.holes.iter().map(pairs).collect();
    let shapes = pairs(&obstacle.footprint).overlay(&holes, OverlayRule::Difference, FillRule::NonZero);
    shapes
        .into_iter()
        .flatten()
        .map(|ring| ring.into_iter().map(|[x, y]| Point::new(x, y)).collect())
        .collect()
}

fn element(tag: &str, text: Option<&str>) -> String {
    text.map(|text| format!("<{tag}>{}</{tag}>", escape(text))).unwrap_or_default()
}

/// Text as XML content. XML has no way to hold most control characters, so they become spaces.
pub(crate) fn escape(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
