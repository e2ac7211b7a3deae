//! Moving AI's voxel maps and their queries. The voxel (x, y, z) is the unit cube from there.

use super::{Scenario, ScenarioQuery, filled_lines};
use crate::error::{Result, ensure, invalid};
use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::scene::import::world::World;
use crate::scene::{Body, Form, Obstacle, Scene, Voxels};

pub(in crate::scene::import) fn read(text: &str) -> Result<World> {
    let mut lines = filled_lines(text);
    let counts = lines.next().and_then(|(_, line)| line.split_once(char::is_whitespace));
    let counts =
        counts.filter(|(word, _)| word.eq_ignore_ascii_case("voxel")).and_then(|(_, rest)| triple(rest));
    let counts = counts.filter(|counts| !counts.contains(&0));
    let counts = counts
        .ok_or_else(|| invalid!("the first line must be \"voxel X Y Z\", with three counts above 0"))?;
    Voxels::ensure_grid(counts.map(|count| count as usize))?;
    let block = |(number, line): (usize, &str)| {
        let [x, y, z] = triple(line)
            .ok_or_else(|| invalid!("line {number}: a voxel is three whole numbers, not \"{line:.40}\""))?;
        ensure!(
            x < counts[0] && y < counts[1] && z < counts[2],
            "line {number}: the voxel ({x}, {y}, {z}) is outside the map"
        );
        Ok([x, y, z, 1, 1, 1])
    };
    let blocks: Vec<_> = lines.map(block).collect::<Result<_>>()?;
    let mut world = World {
        extent: Some(Extent { min: Vector::ZERO, max: counts.map(f64::from).into() }),
        ..World::default()
    };
    if !blocks.is_empty() {
        world.obstacles.push(Obstacle::from_body(Body::new(Form::Voxels(Voxels::merged(1.0, blocks)?))));
    }
    Ok(world)
}

fn triple(line: &str) -> Option<[u32; 3]> {
    let mut numbers = line.split_whitespace().map(|word| word.parse().ok());
    Some([numbers.next()??, numbers.next()??, numbers.next()??]).filter(|_| numbers.next().is_none())
}

impl Scenario {
    /// Reads the `text` of a `.3dscen` file, whose second line names its map.
    pub(super) fn parse_3d(text: &str, map: &std::path::Path, scene: &Scene) -> Self {
        let mut lines =
            filled_lines(text).filter(|(_, line)| !line.to_lowercase().starts_with("version")).peekable();
        let is_number = |word: &str| word.parse::<f64>().is_ok();
        let named = lines.next_if(|(_, line)| !line.split_whitespace().all(is_number)).map(|(_, name)| name);
        let own = map.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let other = named.filter(|name| !name.to_lowercase().ends_with(&own));
        Self {
            rows: lines.map(|(number, line)| (number, query(line, scene))).collect(),
            note: other.map(Self::renamed),
        }
    }
}

fn query(line: &str, scene: &Scene) -> Result<ScenarioQuery> {
    let numbers: Option<Vec<f64>> = line.split_whitespace().map(|word| word.parse().ok()).collect();
    let Some(&[sx, sy, sz, gx, gy, gz, grid_length, _]) = numbers.as_deref() else {
        return Err(invalid!("a query is start x, y and z, goal x, y and z, a length and a ratio"));
    };
    let centre = |[x, y, z]: [f64; 3]| {
        let centre = Position::of(Vector::new(x, y, z).floor() + 0.5);
        let is_inside = scene.bounds.contains(centre.ground()) && (0.0..=scene.band().1).contains(&centre.z);
        ensure!(is_inside, "the voxel ({x}, {y}, {z}) is outside the map");
        Ok(centre)
    };
    Ok(ScenarioQuery { start: centre([sx, sy, sz])?, goal: centre([gx, gy, gz])?, grid_length })
}
