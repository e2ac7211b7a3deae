//! What a file leaves open for a ground robot: whether it has a floor, and whether one level's plan will do.

mod packed;

use std::sync::{Arc, OnceLock};

use super::column::Surface;
use super::shapes::{Facet, Shapes};
use super::slice::plan_of;
use crate::error::{Result, ensure, invalid};
use crate::figures::brief;
use crate::geometry::vector::Extent;
use crate::geometry::{Bounds, Point, nearest_in_height};
use crate::scene::{GroundRobot, Obstacle, Scene, Stop};

/// The floors are looked for at this many places along each side of the world.
const SAMPLES: u32 = 48;
/// A top is taken for a floor by its extent alone if it is no higher than this share of the world's breadth.
const FLATTEST: f64 = 0.25;
/// Surfaces that cover less than half of the world can still be its floor, as corridors are. They must cover at least one
/// part in this many, and most of `SURENESS_SAMPLES` of them must [surely be floors](Shapes::is_sure_floor).
const LEAST_SHARE: usize = 16;
const SURENESS_SAMPLES: usize = 15;
/// In metres. A world that is narrower than this may be one piece of furniture, so only its extent can make a top a floor.
const WIDEST_FURNITURE: f64 = 2.5;

/// What a scene remembers of the 3D world that it was made from. It is neither saved nor compared.
#[derive(Clone, Default)]
pub(crate) struct Reading(Option<Chosen>);

#[derive(Clone)]
struct Chosen {
    world: Arc<World>,
    choice: Option<Choice>,
    /// The obstacles that the choice gave the scene.
    made: Arc<[Obstacle]>,
}

#[derive(Clone, Copy, PartialEq)]
struct Choice {
    assumes_floor: bool,
    /// The z of the floor, if the scene is its plan.
    plan_at: Option<f64>,
}

/// The world as it was read, and as it is with a floor assumed.
struct World {
    scenes: [Scene; 2],
    robot: GroundRobot,
    must_assume: bool,
    surveys: [OnceLock<Survey>; 2],
}

struct Survey {
    shapes: Arc<Shapes>,
    /// The z of the floor that is named, or else of the one under most of the world, and whether it leads to no other.
    main: Option<(f64, bool)>,
    /// Whether floors lie under most of the world.
    is_floored: bool,
}

impl PartialEq for Reading {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Reading {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(if self.0.is_some() { "Read" } else { "AsGiven" })
    }
}

impl World {
    fn survey(&self, assumes_floor: bool) -> Result<&Survey> {
        let (scene, survey) =
            (&self.scenes[usize::from(assumes_floor)], &self.surveys[usize::from(assumes_floor)]);
        if let Some(survey) = survey.get() {
            return Ok(survey);
        }
        let shapes = Arc::new(Shapes::of(scene, &self.robot)?);
        let area = Bounds::around(
            scene.obstacles.iter().flat_map(|one| one.extent().corners()).map(|at| scene.bounds.clamp(at)),
        );
        let area = if scene.obstacles.is_empty() || !scene.has_open_bounds() { scene.bounds } else { area };
        let breadth = area.size().x.min(area.size().y);
        let share = |index: u32| (f64::from(index) + 0.5) / f64::from(SAMPLES);
        let places = (0..SAMPLES * SAMPLES).map(|index| {
            area.min
                + Point::new(share(index % SAMPLES) * area.size().x, share(index / SAMPLES) * area.size().y)
        });
        let columns: Vec<_> = places.map(|point| (point, shapes.surfaces_at(point))).collect();
        let lowest = columns
            .iter()
            .filter_map(|(point, column)| Some((*point, *column.iter().find(|one| one.is_open_floor())?)));
        let mut heights: Vec<_> = lowest.clone().map(|(_, surface)| surface.z).collect();
        let highest = scene.storey.map_or(f64::INFINITY, |z| z + shapes.limits.between_floors());
        let low: Vec<_> = lowest.filter(|(_, surface)| surface.z <= highest).collect();
        // Corridors and a game's platforms cover little of their world too, but they are not furniture.
        let are_sure = || {
            let is_wide = 4 * low.len() > columns.len();
            let tried = low.iter().step_by(low.len().div_ceil(SURENESS_SAMPLES));
            2 * tried
                .clone()
                .filter(|&&(point, surface)| shapes.is_sure_floor(point, surface, is_wide))
                .count()
                > tried.len()
        };
        // One wall or crate covers all of its own extent too.
        let is_flat = |(_, surface): &&(Point, Surface)| surface.z - scene.ground <= FLATTEST * breadth;
        let may_be_sure = scene.bottomless
            && LEAST_SHARE * low.len() > columns.len()
            && breadth > WIDEST_FURNITURE.max(2.0 * self.robot.height);
        let is_floored = 2 * low.iter().filter(is_flat).count() > columns.len() || may_be_sure && are_sure();
        heights.sort_by(f64::total_cmp);
        let commonest = heights
            .chunk_by(|one, other| other - one <= shapes.limits.skin)
            .rev()
            .max_by_key(|run| run.len());
        let main = match scene.storey {
            Some(named) => {
                let floors = columns
                    .iter()
                    .flat_map(|(_, column)| column)
                    .filter(|surface| surface.is_floor)
                    .map(|surface| surface.z);
                nearest_in_height(floors, named, |&z| z).filter(|z| (z - named).abs() <= shapes.limits.step)
            }
            None => commonest.map(|run| run[0]),
        };
        // Tables and crates may cover most of what stands on a plane.
        let main = if scene.bottomless || scene.storey.is_some() { main } else { Some(scene.floor()) };
        let main = main.map(|z| (z, shapes.leads_nowhere(z)));
        Ok(survey.get_or_init(|| Survey { shapes, main, is_floored }))
    }

    fn assumes_floor(&self, start: Option<Stop>) -> Result<bool> {
        let (scene, bottom) = (&self.scenes[0], self.scenes[1].ground);
        if self.must_assume || !scene.bottomless {
            return Ok(self.must_assume);
        }
        let Survey { shapes, is_floored, main } = self.survey(false)?;
        let Some(start) = start else {
            let middle = shapes.bounds.centre();
            let roof =
                shapes.lowest_floor_at(middle).filter(|&floor| shapes.may_be_roof(middle, floor, bottom));
            return Ok(!is_floored
                || roof
                    .is_some_and(|roof| main.is_some_and(|(z, _)| z == roof.z) && scene.storey.is_none()));
        };
        let floors = shapes.surfaces_at(start.at).into_iter().filter(|surface| surface.is_floor);
        let floor = match start.z.or(scene.storey) {
            Some(z) => nearest_in_height(floors, z, |floor| floor.z),
            None => shapes.lowest_floor_at(start.at),
        };
        let Some(floor) = floor else { return Ok(!is_floored) };
        let is_lowest = shapes.lowest_floor_at(start.at).is_none_or(|lowest| lowest.z == floor.z);
        match start.z.or(scene.storey) {
            Some(z) => Ok(is_lowest
                && (z - bottom).abs() < (z - floor.z).abs() - shapes.limits.step
                && (!is_floored || shapes.may_be_roof(start.at, floor, bottom))),
            None if shapes.may_be_roof(start.at, floor, bottom) => Err(invalid!(
                "the only floor at the start is at z = {}, and may be a roof; give the start a height, or set \
                 `ground_height`: to {} for a floor under it, or to {0}",
                brief(floor.z),
                brief(bottom)
            )),
            None => Ok(false),
        }
    }

    /// The first `starts` of the ends are starts. A floor is assumed only if they all need one.
    fn choice(&self, (ends, starts): (&[Stop], usize), keeps_to_storey: bool) -> Result<Choice> {
        let mut starts = ends.iter().take(starts).filter(|start| start.is_finite()).copied();
        let first = self.assumes_floor(starts.next())?;
        let assumes_floor =
            starts.try_fold(first, |all, start| Result::<_>::Ok(all && self.assumes_floor(Some(start))?))?;
        let (survey, storey) = (self.survey(assumes_floor)?, self.scenes[0].storey);
        let is_on = |z: f64, end: &Stop| {
            let lowest = || survey.shapes.lowest_floor_at(end.at).filter(|_| storey.is_none());
            end.z.is_none() && lowest().is_none_or(|floor| (floor.z - z).abs() <= survey.shapes.limits.step)
        };
        let plan = survey.main.filter(|&(z, leads_nowhere)| {
            (leads_nowhere || keeps_to_storey && storey.is_some())
                && ends.iter().all(|end| !end.is_finite() || is_on(z, end))
        });
        Ok(Choice { assumes_floor, plan_at: plan.map(|(z, _)| z) })
    }
}

impl Shapes {
    /// Whether no ramp or flight of steps leads from the floors at this z to any that are more than a step from it.
    fn leads_nowhere(&self, z: f64) -> bool {
        let step = self.limits.step;
        let reach = |facet: &Facet| facet.plane.z_over(&facet.outline).map(|own| own - z);
        let is_level = |facet: &Facet| {
            !facet.is_bevel && matches!(reach(facet), [low, high] if low <= step && high >= -step)
        };
        let leaves = |facet: &&Facet| {
            !facet.is_bevel && matches!(reach(facet), [low, high] if low < -step || high > step)
        };
        self.facets.iter().filter(leaves).all(|facet| {
            let ([low, high], around) =
                (reach(facet), Bounds::around(facet.outline.iter().copied()).grown(self.limits.reach()));
            let heights = [z + (low - step).max(-step), z + (high + step).min(step)];
            let is_joined = |other: &Facet| {
                is_level(other)
                    && matches!(reach(other), [least, most] if least <= high + step && most >= low - step)
            };
            heights[0] > heights[1]
                || !self
                    .meeting(Extent::over(around, heights))
                    .any(|(_, shape)| self.facets_of(shape).iter().any(is_joined))
        })
    }
}

impl Scene {
    /// Makes it a ground robot's scene, whose floors are still to be [chosen](Scene::choose_floors).
    pub(crate) fn drive(&mut self, robot: GroundRobot, storey: Option<f64>, must_assume: bool) -> Result<()> {
        (self.ground_robot, self.storey, self.resolution) = (Some(robot), storey, None);
        self.validate_world()?;
        let (read, ground) = (self.world(), storey.unwrap_or(self.ground));
        let altitude = self.altitude.map(|(_, ceiling)| (ground, ceiling.max(ground + robot.height)));
        let is_above = |obstacle: &&Obstacle| obstacle.height.is_none_or(|top| top > ground);
        let above = self.world_with(self.obstacles.iter().filter(is_above).cloned().collect());
        let assumed = Self { bottomless: false, ground, altitude, ..above };
        let must_assume = must_assume || !self.bottomless && ground < self.ground - robot.step();
        let world =
            Arc::new(World { scenes: [read, assumed], robot, must_assume, surveys: Default::default() });
        self.reading = Reading(Some(Chosen { world, choice: None, made: self.obstacles.as_slice().into() }));
        Ok(())
    }

    /// Fits a scene that was opened for a ground robot to a query's `ends`, the start first. It gives what was assumed
    /// as notes, or `None` if the scene has not changed. Any other scene stays as it is, as does one whose obstacles
    /// have been edited.
    ///
    /// - If the file has no floor at the start, nor under most of its world, one is assumed at its lowest point.
    /// - If the ends have no heights and lie on a level floor that leads to no other, the scene is the planar plan of
    ///   that floor. Otherwise it is the whole 3D world, with a [`GroundRobot`].
    ///
    /// # Errors
    /// If the start has no height, and the only floor there may be a roof.
    pub fn choose_floors(&mut self, ends: &[Stop]) -> Result<Option<Vec<String>>> {
        self.choose_floors_for_batch(ends, 1)
    }

    /// The same for many queries, whose `starts` come first among the `ends`.
    pub fn choose_floors_for_batch(&mut self, ends: &[Stop], starts: usize) -> Result<Option<Vec<String>>> {
        self.choose((ends, starts), false)
    }

    /// The same before the ends are known. A storey that is named is made a plan, on which positions have z = 0.
    pub(crate) fn choose_main_floor(&mut self) -> Result<Vec<String>> {
        let on_plan = self.reading.0.as_ref().is_some_and(|chosen| chosen.world.robot.max_slope.is_none());
        self.choose((&[], 0), on_plan).map(Option::unwrap_or_default)
    }

    fn choose(&mut self, ends: (&[Stop], usize), keeps_to_storey: bool) -> Result<Option<Vec<String>>> {
        let Some(Chosen { world, choice: former, .. }) =
            self.reading.0.clone().filter(|chosen| *chosen.made == *self.obstacles)
        else {
            return Ok(None);
        };
        let choice = world.choice(ends, keeps_to_storey)?;
        if former == Some(choice) {
            return Ok(None);
        }
        let (whole, survey) =
            (&world.scenes[usize::from(choice.assumes_floor)], world.survey(choice.assumes_floor)?);
        ensure!(
            !survey.shapes.facets.is_empty(),
            "nothing in this world is level enough to be a floor; check which axis is `up`, or raise `max_slope`"
        );
        let mut notes = Vec::from_iter(choice.assumes_floor.then(|| {
            format!("a floor is assumed at z = {} (`ground_height`). It has no holes or drops, whatever the real one has", brief(whole.ground))
        }));
        let made = match choice.plan_at {
            Some(z) => {
                let [z, step, height] = [z, world.robot.step(), world.robot.height].map(brief);
                notes.push(format!(
                    "the floor is level, at z = {z} m (`ground_height`). What is from {step} (`step_height`) to {height} above it \
                     blocks the robot, and so do its holes and edges"
                ));
                plan_of(whole, &survey.shapes, choice.plan_at.unwrap_or_default())
            }
            None => whole.clone(),
        };
        let [before, after] = [former.and_then(|former| former.plan_at), choice.plan_at];
        let height_in_world = |z: f64| before.unwrap_or(z);
        let moved = |z: f64| match after {
            Some(floor) => (floor - world.robot.step()..=floor + world.robot.height)
                .contains(&height_in_world(z))
                .then_some(0.0),
            None => Some(height_in_world(z)),
        };
        for end in [&mut self.start, &mut self.goal] {
            *end = end.and_then(|end| Some(end.ground().at(moved(end.z)?)));
        }
        self.stops
            .iter_mut()
            .for_each(|stop| stop.z = stop.z.filter(|_| after.is_none()).map(height_in_world));
        self.reading =
            Reading(Some(Chosen { world, choice: Some(choice), made: made.obstacles.as_slice().into() }));
        self.random = self.random.take().filter(|_| after.is_none());
        Self {
            bounds: self.bounds,
            altitude: self.altitude,
            ground: self.ground,
            bottomless: self.bottomless,
            ground_robot: self.ground_robot,
            storey: self.storey,
            obstacles: self.obstacles,
            source: self.source,
            ..
        } = made;
        Ok(Some(notes))
    }

    /// The z of the floor, if the scene is the plan of one level of a 3D world.
    pub fn plan_height(&self) -> Option<f64> {
        self.reading.0.as_ref()?.choice?.plan_at
    }

    /// Its shapes. Those that were made when its floors were chosen are used again, if it is still the same world.
    pub(crate) fn shapes(&self, robot: &GroundRobot) -> Result<Arc<Shapes>> {
        let known = self.reading.0.as_ref().and_then(|Chosen { world, choice, .. }| {
            let reading = usize::from(choice.as_ref()?.assumes_floor);
            let (read, survey) = (&world.scenes[reading], world.surveys[reading].get()?);
            let key = |scene: &Self| (scene.bounds, scene.ground, scene.bottomless);
            (world.robot == *robot && key(read) == key(self) && read.obstacles == self.obstacles)
                .then(|| survey.shapes.clone())
        });
        known.map_or_else(|| Shapes::of(self, robot).map(Arc::new), Ok)
    }

    /// The shapes of the 3D world of which this scene is one level's plan, and that level's z.
    pub(crate) fn shapes_of_plan(&self) -> Option<(&Shapes, f64)> {
        let Chosen { world, choice, .. } = self.reading.0.as_ref()?;
        Some((&world.survey(choice.as_ref()?.assumes_floor).ok()?.shapes, choice.as_ref()?.plan_at?))
    }

    /// The 3D world of which this scene is one level's plan, unless its obstacles have been edited. It has the same
    /// robot, and no ends.
    pub fn whole_world(&self) -> Option<Self> {
        let chosen = self.reading.0.as_ref().filter(|chosen| *chosen.made == *self.obstacles)?;
        let choice = chosen.choice.filter(|choice| choice.plan_at.is_some())?;
        let Self { bounds, geo_origin, route, start_yaw, goal_yaw, trajectory, .. } = *self;
        let (vehicle, whole) =
            (self.vehicle.clone(), chosen.world.scenes[usize::from(choice.assumes_floor)].clone());
        Some(Self { bounds, geo_origin, route, vehicle, start_yaw, goal_yaw, trajectory, ..whole })
    }
}
