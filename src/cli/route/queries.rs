//! A file of queries: a table as a spreadsheet saves it, or a Moving AI scenario.

use std::path::Path;

use crate::error::{Result, ensure, invalid};
use crate::files;
use crate::geometry::Position;
use crate::scene::{Scenario, Scene};

/// The columns, in the order that a table with no header has them.
const COLUMNS: [&str; 7] = ["sx", "sy", "sz", "gx", "gy", "gz", "radius"];

pub(super) struct Row {
    pub line: usize,
    pub query: Result<Query>,
}

#[derive(Clone, Copy)]
pub(super) struct Query {
    pub ends: [Position; 2],
    pub radius: Option<f64>,
}

/// `scene` was read from `map`.
pub(super) fn read(file: &Path, scene: &Scene, map: &Path) -> Result<Vec<Row>> {
    let text = files::read_text(file)?;
    let rows = if files::extension(file) == "scen" {
        Ok(scenario(&text, scene, map))
    } else {
        table(&text, scene.is_spatial())
    };
    let rows = rows.map_err(|cause| cause.in_file(file))?;
    ensure!(!rows.is_empty(), "{}: the file has no queries", file.display());
    Ok(rows)
}

fn scenario(text: &str, scene: &Scene, map: &Path) -> Vec<Row> {
    let size = scene.bounds.size();
    let Scenario { rows, note } = Scenario::parse(text, map, (size.x as usize, size.y as usize));
    note.iter().for_each(|note| crate::cli::tell(&format!("note: {note}")));
    let row = |(line, query): (_, Result<crate::scene::ScenarioQuery>)| Row {
        line,
        query: query.map(|query| Query { ends: [query.start, query.goal], radius: None }),
    };
    rows.into_iter().map(row).collect()
}

fn table(text: &str, is_spatial: bool) -> Result<Vec<Row>> {
    let lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.starts_with('#') && line.contains(char::is_alphanumeric));
    // Excel may name its separator in a first line of its own.
    let mut lines = lines.filter(|(_, line)| !line.trim_start_matches('"').starts_with("sep=")).peekable();
    let Some(&(first_line, first)) = lines.peek() else { return Ok(Vec::new()) };
    let separator =
        [b'\t', b';', b',', b'|'].into_iter().find(|&separator| first.as_bytes().contains(&separator));
    let cells = |line: &str| -> Vec<String> {
        let Some(separator) = separator else { return line.split_whitespace().map(str::to_owned).collect() };
        let mut reader =
            csv::ReaderBuilder::new().delimiter(separator).has_headers(false).from_reader(line.as_bytes());
        reader
            .records()
            .flatten()
            .flat_map(|record| record.iter().map(|cell| cell.trim().to_owned()).collect::<Vec<_>>())
            .collect()
    };
    let mut first = cells(first);
    let has_header = first.iter().all(|cell| number(cell).is_none());
    if !has_header {
        first.truncate(first.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    }
    let places =
        columns(&first, has_header, is_spatial).map_err(|cause| invalid!("line {first_line}: {cause}"))?;
    let row = |(line, text): (usize, &str)| Row { line, query: query(&cells(text), places, first.len()) };
    Ok(lines.skip(usize::from(has_header)).map(row).collect())
}

/// The place of each of [`COLUMNS`] in a row.
fn columns(first: &[String], has_header: bool, is_spatial: bool) -> Result<[Option<usize>; 7]> {
    let (planar, spatial) = (["sx", "sy", "gx", "gy", "radius"], COLUMNS);
    let names: Vec<_> = match (has_header, first.len()) {
        (true, _) => first.iter().map(|name| name.to_lowercase()).collect(),
        (false, count @ 4..=5) => planar[..count].iter().map(|&name| name.into()).collect(),
        (false, count @ 6..=7) => spatial[..count].iter().map(|&name| name.into()).collect(),
        (false, count) => {
            return Err(invalid!(
                "a query is sx,sy[,sz],gx,gy[,gz][,radius], and this row has {count} values"
            ));
        }
    };
    let places = COLUMNS.map(|column| names.iter().position(|name| name == column));
    for (column, place) in COLUMNS.into_iter().zip(places) {
        let count = names.iter().filter(|name| *name == column).count();
        ensure!(count <= 1, "the header has the column {column} {count} times");
        let is_needed = planar[..4].contains(&column);
        ensure!(
            place.is_some() || !is_needed,
            "the header has no column {column}; it needs sx, sy, gx and gy"
        );
        ensure!(
            has_header || is_spatial || !column.ends_with('z') || place.is_none(),
            "the row has heights, but the scene is planar"
        );
    }
    Ok(places)
}

fn query(cells: &[String], places: [Option<usize>; 7], count: usize) -> Result<Query> {
    let extra = cells.iter().skip(count).any(|cell| !cell.is_empty());
    ensure!(!extra, "the row has {} values, and the first has {count}", cells.len());
    let value = |column: usize| {
        let cell = places[column].and_then(|place| cells.get(place)).filter(|cell| !cell.is_empty());
        let parsed = |cell: &String| {
            number(cell).ok_or_else(|| {
                invalid!("{} is \"{cell:.40}\", which is not a finite number", COLUMNS[column])
            })
        };
        cell.map(parsed).transpose()
    };
    let needed = |column: usize| value(column)?.ok_or_else(|| invalid!("{} is missing", COLUMNS[column]));
    let end = |first: usize| {
        Result::<_>::Ok(Position::new(
            needed(first)?,
            needed(first + 1)?,
            value(first + 2)?.unwrap_or_default(),
        ))
    };
    Ok(Query { ends: [end(0)?, end(3)?], radius: value(6)? })
}

/// With a decimal point or a decimal comma.
fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|number: &f64| number.is_finite())
}
