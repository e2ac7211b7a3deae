//! The scene or map that a command works on.

use std::path::PathBuf;

use crate::error::{Result, ensure, invalid};
use crate::geometry::{Point, Position};
use crate::passages::Passages;
use crate::scene::floors::Shapes;
use crate::scene::{Detection, ImportOptions, Opened, RouteSettings, Scene, Stop};

#[derive(clap::Args)]
pub(super) struct Input {
    /// A scene (.ron), a ROS map (.yaml), GeoJSON buildings (.geojson), a Moving AI map (.map, .3dmap), a Gazebo world
    /// (.world, .sdf), a mesh (.glb, .gltf, .obj, .stl, .dae, .ply), a point cloud (.pcd, .ply) or an OctoMap (.bt, .ot)
    pub file: PathBuf,
    #[command(flatten)]
    pub ends: Ends,
    #[command(flatten)]
    pub import: ImportOptions,
}

impl Input {
    /// Reads the file, says what an import assumed, and moves the start and goal as the flags ask. A map
    /// [makes room](Scene::make_room) for them, and for a path that keeps `clearance`.
    pub fn open(&self, clearance: f64) -> Result<Opened> {
        let mut opened = self.open_with_any_ends(clearance, None)?;
        self.ends.stand_on_floors(&mut opened)?;
        self.ends.lift_over_terrain(&mut opened.scene);
        self.ends.validate(&opened.scene)?;
        Ok(opened)
    }

    /// Like [`Input::open`], but an end may be inside an obstacle or outside the altitude band. One that has no height
    /// is put at `height`, or else in the middle of the band. For more ends, call [`Scene::make_room`] with them all.
    pub fn open_with_any_ends(&self, clearance: f64, height: Option<f64>) -> Result<Opened> {
        let mut opened = self.read()?;
        let [start, goal] = self.ends.given(&opened.scene)?;
        self.choose_floors(&mut opened, start.as_slice(), goal.as_slice())?;
        self.ends.place(&mut opened.scene, clearance, height)?;
        Ok(opened)
    }

    /// Reads the file, and says what an import assumed. [`Input::choose_floors`] must follow.
    pub fn read(&self) -> Result<Opened> {
        let mut opened = Opened::read(&self.file, &self.import)?;
        let notes = std::mem::take(&mut opened.notes);
        tell_all(&mut opened, notes);
        Ok(opened)
    }

    /// See [`Scene::choose_floors`].
    pub fn choose_floors(&self, opened: &mut Opened, starts: &[Stop], others: &[Stop]) -> Result<()> {
        let notes = opened.scene.choose_floors_for_batch(&[starts, others].concat(), starts.len());
        tell_all(opened, notes.map_err(|cause| cause.in_file(&self.file))?.unwrap_or_default());
        Ok(())
    }
}

/// Prints the notes, and keeps them for the JSON.
fn tell_all(opened: &mut Opened, notes: impl IntoIterator<Item = String>) {
    for note in notes.into_iter().map(|note| with_flags(&note)) {
        super::tell(&format!("note: {note}"));
        opened.notes.push(note);
    }
}

/// The library's messages name an import option by its field, in backticks. This names its flag.
pub(super) fn with_flags(message: &str) -> String {
    if !message.contains('`') {
        return message.into();
    }
    let options = <ImportOptions as clap::Args>::augment_args(clap::Command::new(""));
    options.get_arguments().fold(message.into(), |message, option| {
        let flag = option.get_long().expect("import options are flags");
        message.replace(&format!("`{}`", option.get_id()), &format!("--{flag}"))
    })
}

/// Two or three coordinates.
#[derive(Clone)]
pub(super) struct Place(pub Vec<f64>);

#[derive(clap::Args)]
pub(super) struct Ends {
    /// Where the path begins
    #[arg(long, value_name = "X,Y[,Z]", value_parser = place, allow_hyphen_values = true, help_heading = "Query")]
    start: Option<Place>,
    /// Where the path ends
    #[arg(long, value_name = "X,Y[,Z]", value_parser = place, allow_hyphen_values = true, help_heading = "Query")]
    goal: Option<Place>,
    /// The start in degrees, for a scene with a place on Earth
    #[arg(long, value_name = "LON,LAT[,Z]", value_parser = place, allow_hyphen_values = true)]
    #[arg(conflicts_with = "start", help_heading = "Query")]
    start_lonlat: Option<Place>,
    /// The goal in degrees, for a scene with a place on Earth
    #[arg(long, value_name = "LON,LAT[,Z]", value_parser = place, allow_hyphen_values = true)]
    #[arg(conflicts_with = "goal", help_heading = "Query")]
    goal_lonlat: Option<Place>,
}

pub(super) fn place(text: &str) -> Result<Place, String> {
    super::numbers(text, (2, 3), "X,Y or X,Y,Z").map(Place)
}

impl Ends {
    /// The start and the goal as the flags give them, or else as the scene has them. Only a flag gives a height.
    pub fn given(&self, scene: &Scene) -> Result<[Option<Stop>; 2]> {
        let end = |name, own: Option<Position>, flags: [&Option<Place>; 2]| {
            let z = flags.into_iter().flatten().next().and_then(|Place(numbers)| numbers.get(2).copied());
            Result::<_>::Ok(moved(scene, name, own, flags, None)?.map(|at| Stop { z, ..at.into() }))
        };
        Ok([
            end("start", scene.start, [&self.start, &self.start_lonlat])?,
            end("goal", scene.goal, [&self.goal, &self.goal_lonlat])?,
        ])
    }

    /// Puts a ground robot's ends that were given no height on their floors.
    pub fn stand_on_floors(&self, opened: &mut Opened) -> Result<()> {
        let (scene, lack_heights) = (&mut opened.scene, self.lack_heights());
        if scene.ground_robot.is_none() || !lack_heights.contains(&true) {
            return Ok(());
        }
        let passages = Passages::new(scene, Detection::default())?;
        let Some(floors) = passages.floors() else { return Ok(()) };
        let ends = [&mut scene.start, &mut scene.goal].into_iter().zip(lack_heights);
        let ends: Vec<_> =
            ends.filter_map(|(end, lacks_height)| Some((end.as_mut()?, lacks_height))).collect();
        let stops: Vec<_> = ends.iter().map(|(at, lacks_height)| Stop::at(**at, !lacks_height)).collect();
        let (places, findings) = floors.stand(&stops, &RouteSettings::default())?;
        ends.into_iter().zip(places).for_each(|((end, _), place)| *end = place);
        tell_all(opened, findings.into_iter().map(|finding| finding.message));
        Ok(())
    }

    /// An end that was given no height is in the middle of the band. Under terrain, it goes half way from that to the
    /// ceiling.
    fn lift_over_terrain(&self, scene: &mut Scene) {
        let (lack_heights, ceiling) = (self.lack_heights(), scene.band().1);
        let is_needed = scene.is_flown() && scene.bottomless && lack_heights.contains(&true);
        let Some(shapes) = is_needed.then(|| Shapes::to_stand_on(scene)).flatten() else { return };
        for (end, _) in
            [&mut scene.start, &mut scene.goal].into_iter().zip(lack_heights).filter(|&(_, lacks)| lacks)
        {
            *end = end.map(|at| {
                shapes.real_surface_over(at, true).map_or(at, |z| at.ground().at(z.midpoint(ceiling)))
            });
        }
    }

    /// Moves the start and goal as the flags ask.
    pub fn place(&self, scene: &mut Scene, clearance: f64, height: Option<f64>) -> Result<()> {
        scene.start = moved(scene, "start", scene.start, [&self.start, &self.start_lonlat], height)?;
        scene.goal = moved(scene, "goal", scene.goal, [&self.goal, &self.goal_lonlat], height)?;
        let ends: Vec<_> = scene.start.into_iter().chain(scene.goal).collect();
        scene.make_room(&ends, clearance);
        let on_earth = [("start", &self.start_lonlat, scene.start), ("goal", &self.goal_lonlat, scene.goal)];
        for (name, given, end) in on_earth {
            let (Some(_), Some(end), Some(origin)) = (given, end, scene.geo_origin) else { continue };
            let [(west, south), (east, north)] =
                [scene.bounds.min, scene.bounds.max].map(|at| origin.to_degrees(at));
            ensure!(
                scene.bounds.contains(end.ground()),
                "the {name} is outside the map, which spans longitude {west:.5} to {east:.5} and latitude {south:.5} \
                 to {north:.5}; the longitude comes first"
            );
        }
        Ok(())
    }

    /// For the start and the goal, whether a flag gives it with no height.
    pub fn lack_heights(&self) -> [bool; 2] {
        let flags = [[&self.start, &self.start_lonlat], [&self.goal, &self.goal_lonlat]];
        flags.map(|flags| flags.into_iter().flatten().any(|Place(numbers)| numbers.len() == 2))
    }

    /// Checks the ends that the flags give. A file's own are left to the commands that use them.
    pub fn validate(&self, scene: &Scene) -> Result<()> {
        let start = scene.start.filter(|_| self.start.is_some() || self.start_lonlat.is_some());
        let goal = scene.goal.filter(|_| self.goal.is_some() || self.goal_lonlat.is_some());
        start.map_or(Ok(()), |start| scene.validate_end("start", start))?;
        goal.map_or(Ok(()), |goal| scene.validate_end("goal", goal))
    }
}

/// With no height given, an end keeps the one it had, or else takes `height` or the middle of the band.
fn moved(
    scene: &Scene,
    name: &str,
    old: Option<Position>,
    given: [&Option<Place>; 2],
    height: Option<f64>,
) -> Result<Option<Position>> {
    let (point, numbers) = match given {
        [Some(Place(numbers)), _] => ((numbers[0], numbers[1]).into(), numbers),
        [_, Some(Place(numbers))] => (in_degrees(scene, name, numbers)?, numbers),
        [None, None] => return Ok(old),
    };
    let (floor, ceiling) = scene.planning_band();
    let height = numbers.get(2).copied().or(old.map(|old| old.z)).or(height);
    Ok(Some(point.at(height.unwrap_or(floor.midpoint(ceiling)))))
}

/// The point at the longitude and latitude that the flag `--{name}-lonlat` gives.
pub(super) fn in_degrees(scene: &Scene, name: &str, numbers: &[f64]) -> Result<Point> {
    let origin = scene.geo_origin.ok_or_else(|| {
        invalid!("--{name}-lonlat needs a scene from GeoJSON, which has a geo_origin; use --{name}, or --origin-lonlat")
    })?;
    ensure!(
        numbers[0].abs() <= 180.0 && numbers[1].abs() <= 90.0,
        "--{name}-lonlat takes the longitude (within 180 degrees), then the latitude (within 90)"
    );
    Ok(origin.to_local(numbers[0], numbers[1]))
}
