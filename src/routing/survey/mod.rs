//! Where a robot can go from its dock, and the doors that stop it.
//!
//! A disc needs no search. It can go wherever it fits in a cell, and from cell to cell through the gates that are wider
//! than it. A vehicle is driven everywhere, in small steps.

mod strips;

use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use self::strips::Strip;
use super::Router;
use super::prepared::Prepared;
use super::query::vehicle::{Asked, Driver};
use crate::error::Result;
use crate::figures::brief;
use crate::finding::{Finding, FindingCode, messages};
use crate::geometry::sets::Sets;
use crate::geometry::{Point, Position};
use crate::scene::{Drive, RouteSettings, Stop, Vehicle};
use crate::search::vehicle::{self, Course};
use crate::space::Which;

/// Where a robot can go from a start, and the doors that keep it from the rest: see [`Router::survey`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survey {
    /// Where the robot begins.
    pub start: Position,
    /// The area that its centre can get to, as seen from above. A footprint's centre is that of the largest circle
    /// inside it.
    pub area: f64,
    /// The gates on the edge of that area that stop the robot. The one that opens most comes first, and of those that
    /// open the same region, the widest. One that opens less than the robot's own area is left out.
    pub doors: Vec<Door>,
    /// The least width of a gate that the robot gets through.
    pub needs: f64,
    /// For a vehicle, the length of the steps in which it was driven. The edge of the area is only that exact, and a
    /// door that takes finer manoeuvres may be listed though a route gets through it.
    pub resolution: Option<f64>,
    /// The area as strips, each along its middle from west to east.
    pub reached: Vec<[Position; 2]>,
    /// The same for the places behind the doors where the robot fits.
    pub beyond: Vec<[Position; 2]>,
    /// How wide each strip is.
    pub strip_width: f64,
    /// What a user should be told about it, in whole sentences.
    pub notes: Vec<String>,
    /// The same, each with a code for programs.
    pub findings: Vec<Finding>,
    /// The time that it took.
    pub seconds: f64,
}

/// A gate that stops a robot.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Door {
    /// Its width.
    pub width: f64,
    /// Its middle.
    pub at: Position,
    /// Its two ends.
    pub ends: [Point; 2],
    /// The area where the robot fits, in all that a point reaches through it and the robot does not reach now. More
    /// doors may lie further on.
    pub opens: f64,
    /// Doors to the same region have the same number. They are counted from 0, in the order of the list.
    pub region: usize,
}

impl Survey {
    /// The widest door to each region, for at most the twelve that have the most area.
    pub fn main_doors(&self) -> impl Iterator<Item = &Door> {
        self.doors.chunk_by(|one, other| one.region == other.region).map(|doors| &doors[0]).take(12)
    }
}

/// What a robot reaches.
struct Reach {
    start: Position,
    /// Where it fits, each with whether it gets there.
    strips: Vec<(Strip, bool)>,
    /// Whether each cell is on its side of the doors.
    cells: Vec<bool>,
    resolution: Option<f64>,
}

impl Router {
    /// Where a disc, or else a `vehicle`, can go from `start`. Of the `settings` it uses the radius, the minimum width
    /// and the tolerance. If the scene is the plan of one level, so is the survey: see
    /// [`Scene::whole_world`](crate::Scene::whole_world).
    ///
    /// ```
    /// use ptopp::{Bounds, Obstacle, RouteSettings, Router, Scene, Stop};
    ///
    /// // A wall leaves a gap of 0.5.
    /// let mut scene = Scene::new(Bounds::new((0.0, 0.0), (10.0, 4.0)));
    /// scene.obstacles.push(Obstacle::new([(4.0, 0.0), (5.0, 0.0), (5.0, 3.5), (4.0, 3.5)]));
    /// let survey = Router::new(&scene)?.survey(None, Stop::new((2.0, 2.0)), &RouteSettings::new(0.5))?;
    /// assert_eq!((survey.area.round(), survey.doors[0].width, survey.doors[0].opens.round()), (9.0, 0.5, 12.0));
    /// # Ok::<(), ptopp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the scene is flown, the settings or the vehicle are not valid, or the robot does not fit at or beside the start.
    pub fn survey(
        &self,
        vehicle: Option<&Vehicle>,
        start: Stop,
        settings: &RouteSettings,
    ) -> Result<Survey, Finding> {
        let (began, prepared, disc) = (Instant::now(), self.exact()?, Vehicle::default());
        let driver = Driver::new(prepared, vehicle.unwrap_or(&disc), settings)?;
        let (course, passages) = (&driver.course, &prepared.passages);
        let (places, mut findings) = match passages.floors() {
            Some(floors) => floors.stand(&[start], settings)?,
            None => (vec![start.at.at(start.z.unwrap_or_default())], Vec::new()),
        };
        let asked = Asked { at: places[0], yaw: start.yaw };
        driver.validate_end(Which::Start, asked)?;
        let closed_up_to = driver.too_narrow().max(settings.min_width - prepared.space.tolerances.tie());
        let (strips, pitch) =
            strips::where_fits(course.navmesh, course.chassis.inner_radius + settings.radius);
        // A disc that turns on the spot goes wherever any disc does.
        let reach = match vehicle.filter(|own| own.footprint.is_some() || own.drive() == Drive::Car) {
            Some(_) => driven(&driver, asked, (&strips, pitch), closed_up_to)?,
            None => rolled(prepared, course, asked.at, settings, &strips, closed_up_to)?,
        };
        findings.extend((reach.start != asked.at).then(|| {
            let (distance, place) =
                (brief(reach.start.distance(asked.at)), passages.world.place_name(reach.start));
            FindingCode::EndMoved.with(format!(
                "The robot does not fit at the start, so the survey begins {distance} from it, at {place}."
            ))
        }));
        findings.extend(reach.resolution.map(|step| {
            FindingCode::LimitedResolution.with(format!(
                "The vehicle was driven in steps of {}. A route may get through a door that is listed, with finer manoeuvres.",
                brief(step)
            ))
        }));

        let cell = |strip: &Strip| course.cells.of(strip.triangle).expect("a strip is in a cell");
        let (regions, mut opens) = (
            joined(course, |cells, _| cells.iter().all(|&cell| !reach.cells[cell])),
            vec![0.0; reach.cells.len()],
        );
        let area = |strip: &Strip| (strip.span[1] - strip.span[0]) * pitch;
        let with = |is_reached: bool| {
            reach.strips.iter().filter(move |own| own.1 == is_reached).map(|(strip, _)| strip)
        };
        with(false).for_each(|strip| opens[regions[cell(strip)]] += area(strip));
        let (mut doors, sliver) = (Vec::new(), std::f64::consts::FRAC_PI_4 * driver.too_narrow().powi(2));
        for ([_, to], gate) in links(course).filter(|&([from, to], _)| reach.cells[from] && !reach.cells[to])
        {
            let (gate, region) = (passages.gate(gate), regions[to]);
            doors.push(Door {
                width: gate.width,
                at: gate.centre(0.0),
                ends: gate.ends(),
                opens: opens[region],
                region,
            });
        }
        doors.retain(|door| door.opens > sliver);
        let rank = |door: &Door| (-door.opens, door.region, -door.width, door.at.to_array());
        doors.sort_by(|one, other| rank(one).partial_cmp(&rank(other)).expect("they are finite"));
        doors.dedup();
        let mut is_behind_door = vec![false; opens.len()];
        for (number, same) in doors.chunk_by_mut(|one, other| one.region == other.region).enumerate() {
            is_behind_door[same[0].region] = true;
            same.iter_mut().for_each(|door| door.region = number);
        }
        let beyond = with(false).filter(|strip| is_behind_door[regions[cell(strip)]]);
        Ok(Survey {
            start: reach.start,
            area: with(true).fold(0.0, |sum, strip| sum + area(strip)),
            doors,
            needs: (course.chassis.passing_width + 2.0 * settings.radius).max(settings.min_width),
            resolution: reach.resolution,
            reached: laid(prepared, with(true)),
            beyond: laid(prepared, beyond),
            strip_width: pitch,
            notes: messages(&findings),
            findings,
            seconds: began.elapsed().as_secs_f64(),
        })
    }
}

/// Each gate with the cells on its two sides, in both orders.
fn links<'a>(course: &'a Course) -> impl Iterator<Item = ([usize; 2], usize)> + 'a {
    course.navmesh.space.gate_edges().filter_map(|(edge, gate)| {
        let [from, to] =
            [edge, course.navmesh.mesh().twin(edge)?].map(|edge| course.cells.of(edge.triangle()));
        Some(([from?, to?], gate as usize))
    })
}

/// For each cell, one cell that stands for all which are joined to it. `is_open` gets a gate's cells and its width.
fn joined(course: &Course, is_open: impl Fn([usize; 2], f64) -> bool) -> Vec<usize> {
    let mut sets = Sets::new(course.cells.count);
    let open = links(course).filter(|&(cells, gate)| is_open(cells, course.navmesh.space.gates[gate].width));
    open.for_each(|(cells, _)| sets.join(cells.map(|cell| cell as u32)));
    (0..course.cells.count as u32).map(|cell| sets.find(cell) as usize).collect()
}

/// What a disc reaches. One that is docked against a wall begins beside it.
fn rolled(
    prepared: &Prepared,
    course: &Course,
    start: Position,
    settings: &RouteSettings,
    strips: &[Strip],
    closed_up_to: f64,
) -> Result<Reach, Finding> {
    let (space, rooms) = (&prepared.space, joined(course, |_, width| width > closed_up_to));
    // With the far end nowhere, the start is placed as a route's is.
    let end =
        space.placed(Which::Start, start, space.end(start, settings).as_ref(), None, settings, &|_| true);
    let end = end.ok_or_else(|| space.misplaced(Which::Start, start))?;
    let site = space.fits(&end, settings.radius).then(|| prepared.passages.cell_containing(end.at)).flatten();
    let room = site.map(|cell| rooms[cell]).ok_or_else(|| {
        let (radius, at) = (brief(settings.radius), space.world.place_name(start));
        FindingCode::RobotTooLarge
            .with(format!("a robot of radius {radius} does not fit at the start {at}, nor beside it"))
    })?;
    let cells: Vec<_> = rooms.iter().map(|&own| own == room).collect();
    let strips = strips
        .iter()
        .map(|&strip| (strip, course.cells.of(strip.triangle).is_some_and(|cell| cells[cell])))
        .collect();
    Ok(Reach { start: end.at, strips, cells, resolution: None })
}

/// What a vehicle reaches. `strips` are those of the disc inside it, and they are judged in squares as wide as a step.
fn driven(
    driver: &Driver,
    start: Asked,
    (strips, pitch): (&[Strip], f64),
    closed_up_to: f64,
) -> Result<Reach, Finding> {
    let ((halt, at), mut course) = (driver.halt(Which::Start, start, None)?, driver.course.clone());
    course.allow(at.ground(), driver.clearance(&halt.places[0]));
    course.closed.up_to = closed_up_to;
    let rooms = joined(&course, |_, width| width > closed_up_to);
    let cell = |triangle| course.cells.of(triangle).expect("it is free");
    let near =
        strips.iter().filter(|strip| rooms[cell(strip.triangle)] == rooms[cell(halt.places[0].triangle)]);
    let (places, step) = vehicle::spread(
        &course,
        &halt.places,
        near.map(|strip| (strip.span[1] - strip.span[0]) * pitch).sum(),
    );
    let square = |point: Point, triangle| {
        let z = driver
            .passages
            .floors()
            .map_or(0.0, |floors| floors.spot_in(triangle, point).at.z / floors.limits().between_floors());
        ([point.x / step, point.y / step, z].map(|share| share.floor() as i64), rooms[cell(triangle)])
    };
    let (mut squares, mut cells) = (FxHashSet::default(), vec![false; rooms.len()]);
    for place in places {
        squares.insert(square(course.hub(&place.stance), place.triangle));
        cells[cell(place.triangle)] = true;
    }
    // A ramp may rise into the next layer within one square.
    let is_visited = |([x, y, z], room): ([i64; 3], usize)| {
        [z, z - 1, z + 1].iter().any(|&z| squares.contains(&([x, y, z], room)))
    };
    let (mut judged, mut fits) = (Vec::new(), FxHashMap::default());
    for &strip @ Strip { triangle, y, span: [from, to] } in strips {
        crate::interrupt::checkpoint();
        for column in (from / step).floor() as i64..(to / step).ceil() as i64 {
            let span = [from.max(column as f64 * step), to.min((column + 1) as f64 * step)];
            let middle = Point::new(span[0].midpoint(span[1]), y);
            let key = square(middle, triangle);
            let is_reached = is_visited(key);
            // Strips are thin, so a square is tried at only some of its rows.
            if is_reached
                || *fits
                    .entry((key, (16.0 * y / step) as i64))
                    .or_insert_with(|| course.fits_somehow(middle, triangle))
            {
                // A wall leaves slivers of squares, which the steps may miss.
                let ([x, y, z], room) = key;
                let is_beside = || {
                    [[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]
                        .iter()
                        .any(|&[x, y]| is_visited(([x, y, z], room)))
                };
                judged.push((Strip { span, ..strip }, cells[cell(triangle)] && (is_reached || is_beside())));
            }
        }
    }
    // A gate in which it can turn round is no door. So a vehicle that only noses into a room is stopped at the way in.
    let halls =
        joined(&course, |_, width| width > closed_up_to.max(2.0 * (course.chassis.reach() + course.least)));
    let mut surplus = vec![0.0; halls.len()];
    for (Strip { triangle, span: [from, to], .. }, is_reached) in &judged {
        surplus[halls[cell(*triangle)]] += if *is_reached { to - from } else { from - to };
    }
    let mut has_wide_gate = vec![false; halls.len()];
    halls.iter().enumerate().for_each(|(own, &hall)| has_wide_gate[hall] |= own != hall);
    let is_entered = |(own, &hall): (usize, &usize)| {
        hall == halls[cell(halt.places[0].triangle)]
            || surplus[hall] > 0.0
            || cells[own] && !has_wide_gate[hall]
    };
    let cells = halls.iter().enumerate().map(is_entered).collect();
    Ok(Reach { start: at, strips: judged, cells, resolution: Some(step) })
}

/// The strips on their floors. Those that continue each other on one level become one.
fn laid<'a>(prepared: &Prepared, strips: impl Iterator<Item = &'a Strip>) -> Vec<[Position; 2]> {
    let (floors, mut lines) = (prepared.passages.floors(), Vec::new());
    for &Strip { triangle, y, span } in strips {
        let [from, to] = span.map(|x| Point::new(x, y));
        match floors {
            Some(floors) => {
                lines.extend(floors.laid_from(floors.spot_in(triangle, from), [to]).array_windows())
            }
            None => lines.push([from.at(0.0), to.at(0.0)]),
        }
    }
    let key = |[from, _]: &[Position; 2]| [from.y, from.z, from.x];
    lines.sort_unstable_by(|one, other| key(one).partial_cmp(&key(other)).expect("they are finite"));
    lines.dedup_by(|[from, to], line| {
        let is_one = line[1].distance(*from) <= prepared.space.tolerances.stand_off && to.z == line[0].z;
        line[1] = if is_one { *to } else { line[1] };
        is_one
    });
    lines
}
