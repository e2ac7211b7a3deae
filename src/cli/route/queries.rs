//! A file of queries: a table as a spreadsheet saves it, or a Moving AI scenario.

use std::path::Path;

use super::sheet::{self, DecimalMarks, is_filled, lone_cells};
use crate::error::{Result, ensure, invalid};
use crate::files;
use crate::geometry::Position;
use crate::scene::{Scenario, Scene};

/// The columns, in the order that a table with no header has them.
const COLUMNS: [&str; 7] = ["sx", "sy", "sz", "gx", "gy", "gz", "radius"];
/// Those of a planar table. All but the last are in every table.
const PLANAR: [&str; 5] = ["sx", "sy", "gx", "gy", "radius"];
/// The columns of a vehicle's headings, which only a header can name.
const YAWS: [&str; 2] = ["syaw", "gyaw"];
/// What a column of names is headed, the likeliest first.
const NAME_COLUMNS: [&str; 3] = ["name", "label", "id"];
/// What spreadsheets write beside the sums and means below a table.
const TOTALS: [&str; 16] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "average",
    "mean",
    "summe",
    "gesamt",
    "ergebnis",
    "gesamtergebnis",
    "somme",
    "suma",
    "totaal",
    "totale",
    "合計",
];
/// How many lines of titles and comments may stand above a header.
const TITLE_LINES: usize = 100;

pub(super) struct Row {
    pub line: usize,
    /// `None` if the table has no column of names.
    pub name: Option<String>,
    pub query: Result<RowQuery>,
}

#[derive(Clone, Copy)]
pub(super) struct RowQuery {
    pub ends: [Position; 2],
    pub lack_heights: [bool; 2],
    pub radius: Option<f64>,
    pub yaws: [Option<f64>; 2],
}

/// `scene` was read from `map`.
pub(super) fn read(file: &Path, scene: &Scene, map: &Path) -> Result<Vec<Row>> {
    let text = files::read_text(file)?;
    let rows = if ["scen", "3dscen"].contains(&files::extension(file).as_str()) {
        Ok(scenario(&text, scene, map))
    } else {
        table(&text, 2 + usize::from(scene.is_spatial()), scene.driven().is_some())
    };
    let rows = rows.map_err(|cause| cause.in_file(file))?;
    ensure!(!rows.is_empty(), "{}: the file has no queries", file.display());
    Ok(rows)
}

fn scenario(text: &str, scene: &Scene, map: &Path) -> Vec<Row> {
    let Scenario { rows, note } = Scenario::parse(text, map, scene);
    note.iter().for_each(|note| crate::cli::tell(&format!("note: {note}")));
    let row = |(line, query): (_, Result<crate::scene::ScenarioQuery>)| Row {
        line,
        name: None,
        query: query.map(|query| RowQuery {
            ends: [query.start, query.goal],
            lack_heights: [false; 2],
            radius: None,
            yaws: [None; 2],
        }),
    };
    rows.into_iter().map(row).collect()
}

fn table(text: &str, axes: usize, has_vehicle: bool) -> Result<Vec<Row>> {
    let lines: Vec<_> =
        (1..).zip(text.lines()).filter(|(_, line)| is_filled(line) || line.contains('"')).collect();
    let plain = |lines: &[(usize, &str)]| {
        lines.iter().position(|(_, line)| is_filled(line) && !sheet::is_comment(line))
    };
    let Some(top) = header_in(&lines).or(plain(&lines)) else { return Ok(Vec::new()) };
    let (first_line, mut first) = (lines[top].0, lone_cells(lines[top].1));
    let separator = sheet::separator_of(lines[top + plain(&lines[top..]).unwrap_or(0)].1);
    let has_header =
        first.iter().any(|cell| is_column(cell)) || !first.iter().any(|cell| sheet::is_number(cell));
    // With no header, a first cell that is a slip in one row must not be taken for a name.
    let is_name = |line: &str| {
        let cells = sheet::cells(line, separator);
        cells
            .first()
            .is_some_and(|cell| cell.starts_with(char::is_alphabetic) && cell.parse::<f64>().is_err())
    };
    let is_unheaded_name =
        !has_header && lines[top..].iter().all(|(_, line)| sheet::is_comment(line) || is_name(line));
    if !has_header {
        first.truncate(first.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    }
    let skipped = usize::from(is_unheaded_name && first.len() > 4);
    let places = columns(&first[skipped..], has_header, axes)
        .map_err(|cause| invalid!("line {first_line}: {cause}"))?
        .map(|place| Some(place? + skipped));
    let headed = |name| first.iter().position(|cell| has_header && name_and_unit(cell).0 == name);
    let names = NAME_COLUMNS.into_iter().find_map(headed).or((skipped == 1).then_some(0));
    let yaws = YAWS.map(|name| headed(name).filter(|_| has_vehicle));
    let unused: Vec<_> = (0..first.len())
        .filter(|&place| {
            !places.contains(&Some(place))
                && !yaws.contains(&Some(place))
                && names != Some(place)
                && !first[place].is_empty()
        })
        .map(|place| format!("\"{:.40}\"", first[place]))
        .collect();
    if !unused.is_empty() {
        let (columns, unused) = (COLUMNS.join(", "), unused.join(", "));
        crate::cli::tell(&format!(
            "note: a query is {columns}, and for a vehicle syaw, gyaw; ignored {unused}"
        ));
    }

    // A name may begin with #, as in "#12".
    let begins_with_name = !places.contains(&Some(0));
    let is_row = |line: &str| !sheet::is_comment(line) || (begins_with_name && !line.starts_with("# "));
    let mut rows = sheet::rows(&lines[top + usize::from(has_header)..], separator, is_row)?;
    drop_totals(&mut rows, places);
    let marks = DecimalMarks::of(&rows, places.into_iter().chain(yaws).flatten());
    let yaw = |cells: &[String], end: usize| {
        let Some((cell, place)) = yaws[end].and_then(|place| cells.get(place).zip(Some(place))) else {
            return Ok(None);
        };
        let unit = sheet::radians_in(&name_and_unit(&first[place]).1)?;
        let with_unit = |cause| crate::scene::angle(cell).map_err(|_| cause);
        let number = || marks.number(YAWS[end], cell).map(|number| number * unit).or_else(with_unit);
        (!["", "any"].contains(&cell.as_str())).then(number).transpose()
    };
    Ok(rows
        .iter()
        .map(|(line, cells)| Row {
            line: *line,
            name: names.map(|place| cells.get(place).cloned().unwrap_or_default()),
            query: query(cells, places, first.len(), marks)
                .and_then(|query| Ok(RowQuery { yaws: [yaw(cells, 0)?, yaw(cells, 1)?], ..query })),
        })
        .collect())
}

/// Leaves out the rows that are labelled as totals. Among the queries, one with all its numbers is a place so named.
fn drop_totals(rows: &mut Vec<(usize, Vec<String>)>, places: [Option<usize>; 7]) {
    let is_labelled = |cells: &[String]| {
        let label = cells.iter().find(|cell| !cell.is_empty() && !sheet::is_number(cell));
        label
            .is_some_and(|label| TOTALS.contains(&label.trim_end_matches([':', ' ']).to_lowercase().as_str()))
    };
    let is_whole = |cells: &[String]| {
        [0, 1, 3, 4].iter().all(|&column| {
            places[column].and_then(|place| cells.get(place)).is_some_and(|cell| sheet::is_number(cell))
        })
    };
    let last_query =
        rows.iter().rfind(|(_, cells)| !is_labelled(cells)).map_or(usize::MAX, |(line, _)| *line);
    for (line, _) in
        rows.extract_if(.., |(line, cells)| is_labelled(cells) && (*line > last_query || !is_whole(cells)))
    {
        crate::cli::tell(&format!("note: line {line} is a row of totals; skipped it"));
    }
}

/// Which line names the columns. It may be below a title, or be a comment as numpy writes it.
fn header_in(lines: &[(usize, &str)]) -> Option<usize> {
    let first_query = lines.iter().take(TITLE_LINES).position(|(_, line)| sheet::has_numbers(line, 4));
    let is_header = |line: &str| {
        let names = lone_cells(line);
        let suits_rows = || first_query.is_some_and(|query| lone_cells(lines[query].1).len() == names.len());
        names.iter().filter(|name| is_column(name)).count() >= 4 && (!sheet::is_comment(line) || suits_rows())
    };
    lines.iter().take(first_query.unwrap_or(TITLE_LINES)).rposition(|(_, line)| is_header(line))
}

/// A header's cell as a name in lower case and the unit in brackets after it, which may be empty. `start_x`, `Goal Y`
/// and their like become the names in [`COLUMNS`].
pub(in crate::cli) fn name_and_unit(cell: &str) -> (String, String) {
    let cell = cell.to_lowercase();
    let (name, unit) = cell.split_once(['(', '[']).unwrap_or((&cell, ""));
    let letters = name.replace([' ', '_', '-', '.', '\u{a0}'], "");
    let spelt_out = [("start", 's'), ("from", 's'), ("goal", 'g'), ("end", 'g'), ("to", 'g')]
        .into_iter()
        .find_map(|(word, end)| {
            let axis = letters.strip_prefix(word).or(letters.strip_suffix(word))?;
            ["x", "y", "z", "yaw"].contains(&axis).then(|| format!("{end}{axis}"))
        });
    (spelt_out.unwrap_or_else(|| name.trim().into()), unit.trim_end_matches([')', ']']).trim().into())
}

fn is_column(cell: &str) -> bool {
    COLUMNS.contains(&name_and_unit(cell).0.as_str())
}

/// The place of each of [`COLUMNS`] in a row.
fn columns(first: &[String], has_header: bool, axes: usize) -> Result<[Option<usize>; 7]> {
    for cell in first.iter().filter(|cell| is_column(cell)) {
        let (name, unit) = name_and_unit(cell);
        ensure!(
            sheet::is_map_unit(&unit),
            "the column \"{cell:.40}\" is not converted; give it in the map's own unit, and name it {name}"
        );
    }
    let names: Vec<String> = match (has_header, first.len()) {
        (true, _) => first.iter().map(|cell| name_and_unit(cell).0).collect(),
        (false, count @ 4..=5) => PLANAR[..count].iter().map(|&name| name.into()).collect(),
        (false, count @ 6..=7) => COLUMNS[..count].iter().map(|&name| name.into()).collect(),
        (false, count) => {
            return Err(invalid!(
                "a query is [name,]sx,sy[,sz],gx,gy[,gz][,radius], and this row has {count} values"
            ));
        }
    };
    let places = COLUMNS.map(|column| names.iter().position(|name| name == column));
    for (column, place) in COLUMNS.into_iter().zip(places) {
        let count = names.iter().filter(|name| *name == column).count();
        ensure!(count <= 1, "the header has the column {column} {count} times");
        let is_needed = PLANAR[..4].contains(&column);
        ensure!(
            place.is_some() || !is_needed,
            "the header has no column {column}; it needs sx, sy, gx and gy"
        );
        ensure!(
            has_header || axes == 3 || !column.ends_with('z') || place.is_none(),
            "the row has heights, but the scene is planar"
        );
    }
    Ok(places)
}

fn query(
    cells: &[String],
    places: [Option<usize>; 7],
    count: usize,
    marks: DecimalMarks,
) -> Result<RowQuery> {
    let extra = cells.iter().skip(count).any(|cell| !cell.is_empty());
    ensure!(!extra, "the row has {} values, and the first has {count}", cells.len());
    let value = |column: usize| {
        let cell = places[column].and_then(|place| cells.get(place)).filter(|cell| !cell.is_empty());
        cell.map(|cell| marks.number(COLUMNS[column], cell)).transpose()
    };
    let needed = |column: usize| value(column)?.ok_or_else(|| invalid!("{} is missing", COLUMNS[column]));
    let end = |first: usize| {
        Result::<_>::Ok(Position::new(
            needed(first)?,
            needed(first + 1)?,
            value(first + 2)?.unwrap_or_default(),
        ))
    };
    Ok(RowQuery {
        ends: [end(0)?, end(3)?],
        lack_heights: [value(2)?.is_none(), value(5)?.is_none()],
        radius: value(6)?,
        yaws: [None; 2],
    })
}
