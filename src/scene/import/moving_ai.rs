//! Moving AI benchmark grids and their queries. x counts columns and y rows, as in the benchmarks.

use std::path::{Path, PathBuf};

use super::raster::{self, Grid};
use super::{ImportOptions, Log};
use crate::error::{Result, ensure, invalid};
use crate::files;
use crate::geometry::{Bounds, Position};
use crate::scene::Scene;

struct Query {
    start: Position,
    goal: Position,
    grid_length: f64,
}

pub(super) fn read(text: &str, path: &Path, options: &ImportOptions, log: &mut Log) -> Result<Scene> {
    let mut lines = filled_lines(text);
    let (width, height) = read_header(&mut lines)?;
    raster::ensure_size(width, height)?;
    let mut rows = Vec::new();
    for (number, row) in lines {
        if let Some((column, cell)) = row.chars().enumerate().find(|(_, cell)| !".GS@OTW".contains(*cell)) {
            let column = column + 1;
            return Err(invalid!(
                "line {number}, column {column}: {cell:?} is no terrain; . G S are free and @ O T W blocked"
            ));
        }
        ensure!(
            row.len() == width,
            "line {number}: the row has {} cells, but the width is {width}",
            row.len()
        );
        ensure!(rows.len() < height, "line {number}: there are more rows than the height, {height}");
        rows.push(row.as_bytes());
    }
    ensure!(rows.len() == height, "the map has {} rows, but its height is {height}", rows.len());
    let grid = Grid::new(width, height, |x, y| b"@OTW".contains(&rows[y][x]));
    let bounds = Bounds::new((0.0, 0.0), (width as f64, height as f64));
    let mut scene = Scene { obstacles: grid.obstacles()?, ..Scene::new(bounds) };
    log.notes
        .push("x counts columns and y rows, so the file's first row is at the bottom of a top view".into());

    let Some(scenario) = options.scenario.clone().or_else(|| scenario_beside(path)) else {
        ensure!(options.query.is_none(), "--query needs a .scen file beside the map, or --scenario FILE");
        return Ok(scene);
    };
    match choose_query(&scenario, (width, height), options.query, log) {
        Ok(query) => (scene.start, scene.goal) = (Some(query.start), Some(query.goal)),
        Err(cause) if options.scenario.is_some() || options.query.is_some() => return Err(cause),
        Err(cause) => log.notes.push(format!("took no start and goal from {cause}")),
    }
    log.sources.push(scenario);
    Ok(scene)
}

/// The lines that are not blank, trimmed, with their numbers.
fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

fn read_header<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>) -> Result<(usize, usize)> {
    let (mut width, mut height) = (None, None);
    for (number, line) in lines {
        let (key, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let count =
            || value.trim().parse().map_err(|_| invalid!("line {number}: {key} needs a whole number"));
        match key.to_lowercase().as_str() {
            "type" => {}
            "width" => width = Some(count()?),
            "height" => height = Some(count()?),
            "map" => {
                return width.zip(height).ok_or_else(|| invalid!("the header needs a width and a height"));
            }
            _ => {
                return Err(invalid!(
                    "line {number}: a Moving AI header has `type`, `height`, `width` and `map`, not `{key:.20}`"
                ));
            }
        }
    }
    Err(invalid!("the header does not end with the line `map`"))
}

fn scenario_beside(map: &Path) -> Option<PathBuf> {
    let names = ["scen", "SCEN"]
        .map(|extension| [map.with_added_extension(extension), map.with_extension(extension)]);
    names.into_iter().flatten().find(|path| path.is_file())
}

fn choose_query(path: &Path, size: (usize, usize), wanted: Option<usize>, log: &mut Log) -> Result<Query> {
    let text = files::read_text(path)?;
    let mut queries = filled_lines(&text)
        .filter(|(_, line)| !line.to_lowercase().starts_with("version"))
        .map(|(number, line)| {
            parse_query(line, size).map_err(|cause| invalid!("{}: line {number}: {cause}", path.display()))
        })
        .collect::<Result<Vec<_>>>()?;
    let count = queries.len();
    let longest = (0..count).max_by(|&a, &b| queries[a].grid_length.total_cmp(&queries[b].grid_length));
    let index = wanted.or(longest).unwrap_or_default();
    ensure!(index < count, "{}: there is no query {index}; it has {count}, counted from 0", path.display());
    let query = queries.swap_remove(index);
    log.notes.push(format!(
        "the start and goal are the cell centres of query {index} of {count} (--query); its grid length is {}",
        query.grid_length
    ));
    Ok(query)
}

fn parse_query(line: &str, (width, height): (usize, usize)) -> Result<Query> {
    // From the right, since the map's name may hold spaces.
    let numbers: Vec<f64> =
        line.split_whitespace().rev().take(7).map_while(|word| word.parse().ok()).collect();
    let [grid_length, goal_y, goal_x, start_y, start_x, rows, columns] = numbers[..] else {
        return Err(invalid!(
            "a query is bucket, map, width, height, start x, start y, goal x, goal y, length"
        ));
    };
    ensure!(
        (columns, rows) == (width as f64, height as f64),
        "the query is for a map of {columns} by {rows}, and this one is {width} by {height}"
    );
    let centre = |x: f64, y: f64| {
        ensure!(
            (0.0..columns).contains(&x) && (0.0..rows).contains(&y),
            "cell ({x}, {y}) is outside the map"
        );
        Ok(Position::new(x.floor() + 0.5, y.floor() + 0.5, 0.0))
    };
    Ok(Query { start: centre(start_x, start_y)?, goal: centre(goal_x, goal_y)?, grid_length })
}
