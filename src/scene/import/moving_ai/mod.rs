//! Moving AI benchmark grids and their queries. x counts columns and y rows, as in the benchmarks.

pub(super) mod voxels;

use std::path::{Path, PathBuf};

use super::raster::{self, Grid};
use super::{ImportOptions, Log};
use crate::error::{Error, Result, ensure, invalid};
use crate::files;
use crate::geometry::{Bounds, Position};
use crate::scene::Scene;

/// One row of a `.scen` file.
pub(crate) struct ScenarioQuery {
    pub start: Position,
    pub goal: Position,
    grid_length: f64,
}

/// The queries of a `.scen` file.
pub(crate) struct Scenario {
    /// Each row's line, and its query or why it is none for this map.
    pub rows: Vec<(usize, Result<ScenarioQuery>)>,
    /// If the rows are for a map of another name, which may be this one renamed.
    pub note: Option<String>,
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

    take_ends(&mut scene, path, options, log)?;
    Ok(scene)
}

/// Gives the scene of a `map` the start and goal of one of its queries, if it has any.
pub(super) fn take_ends(scene: &mut Scene, map: &Path, options: &ImportOptions, log: &mut Log) -> Result<()> {
    let extension = if scene.is_spatial() { "3dscen" } else { "scen" };
    let Some(scenario) = options.scenario.clone().or_else(|| scenario_beside(map, extension)) else {
        ensure!(options.query.is_none(), "`query` needs a .{extension} file beside the map, or `scenario`");
        return Ok(());
    };
    match choose_query(&scenario, map, scene, options.query, log) {
        Ok(query) => (scene.start, scene.goal) = (Some(query.start), Some(query.goal)),
        Err(cause) if options.scenario.is_some() || options.query.is_some() => return Err(cause),
        Err(cause) => log.notes.push(format!("took no start and goal from {cause}")),
    }
    log.sources.push(scenario);
    Ok(())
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
                    "line {number}: a Moving AI header has type, height, width and map, not \"{key:.20}\""
                ));
            }
        }
    }
    Err(invalid!("the header does not end with the line \"map\""))
}

fn scenario_beside(map: &Path, extension: &str) -> Option<PathBuf> {
    let names = [extension, &extension.to_uppercase()]
        .map(|extension| [map.with_added_extension(extension), map.with_extension(extension)]);
    names.into_iter().flatten().find(|path| path.is_file())
}

impl Scenario {
    /// Reads the `text` of a `.scen` file for the `scene` of a `map`, or of a `.3dscen` file if that is spatial. If any
    /// row names that map, rows that name another are faults.
    pub fn parse(text: &str, map: &Path, scene: &Scene) -> Self {
        if scene.is_spatial() {
            return Self::parse_3d(text, map, scene);
        }
        let size = (scene.bounds.size().x as usize, scene.bounds.size().y as usize);
        let rows = || filled_lines(text).filter(|(_, line)| !line.to_lowercase().starts_with("version"));
        let own = map.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_own = |name: &str| name.to_lowercase().trim_end_matches(".map") == own;
        let names_own = rows().any(|(_, line)| is_own(&map_named_in(line)));
        let query = |line: &str| {
            let (query, name) = (parse_query(line, size), map_named_in(line));
            ensure!(
                !names_own || is_own(&name) || name.is_empty(),
                "the query is for another map, {name:.80}"
            );
            query
        };
        let other = rows().next().filter(|_| !names_own).map(|(_, line)| map_named_in(line));
        Self {
            rows: rows().map(|(number, line)| (number, query(line))).collect(),
            note: other.as_deref().map(Self::renamed),
        }
    }

    fn renamed(map: &str) -> String {
        format!("the queries are for a map of another name, {map:.80}; used them all the same")
    }
}

/// What stands between a row's bucket and its seven numbers, without its folders.
fn map_named_in(line: &str) -> String {
    let words: Vec<_> = line.split_whitespace().collect();
    let name = words.get(1..words.len().saturating_sub(7)).unwrap_or_default().join(" ");
    name.rsplit(['/', '\\']).next().unwrap_or_default().into()
}

fn choose_query(
    path: &Path,
    map: &Path,
    scene: &Scene,
    wanted: Option<usize>,
    log: &mut Log,
) -> Result<ScenarioQuery> {
    let Scenario { mut rows, note } = Scenario::parse(&files::read_text(path)?, map, scene);
    let count = rows.len();
    let lengths = (0..count).filter_map(|index| Some((index, rows[index].1.as_ref().ok()?.grid_length)));
    let (usable, longest) = (lengths.clone().count(), lengths.max_by(|one, other| one.1.total_cmp(&other.1)));
    let index = wanted.or(longest.map(|(index, _)| index)).unwrap_or_default();
    ensure!(index < count, "{}: there is no query {index}; it has {count}, counted from 0", path.display());
    let fault = |line: usize, cause: &Error| invalid!("{}: line {line}: {cause}", path.display());
    let (line, query) = rows.remove(index);
    let query = query.map_err(|cause| fault(line, &cause))?;
    log.notes.extend(note);
    if let Some(first) = rows.iter().find_map(|(line, row)| Some(fault(*line, row.as_ref().err()?))) {
        log.notes.push(format!("passed over {} of {count} queries; the first is in {first}", count - usable));
    }
    log.notes.push(format!(
        "the start and goal are the cell centres of query {index} of {count} (`query`); its grid length is {}",
        query.grid_length
    ));
    Ok(query)
}

fn parse_query(line: &str, (width, height): (usize, usize)) -> Result<ScenarioQuery> {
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
    Ok(ScenarioQuery { start: centre(start_x, start_y)?, goal: centre(goal_x, goal_y)?, grid_length })
}
