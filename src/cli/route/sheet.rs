//! Cells and numbers, as spreadsheets save them in any country.

use crate::error::{Result, invalid};

/// What only ever stands between thousands: no-break spaces, and Swiss apostrophes.
const GROUP_MARKS: [char; 5] = ['\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// `None` is white space.
pub(in crate::cli) fn separator_of(line: &str) -> Option<u8> {
    let unquoted: String = line.split('"').step_by(2).collect();
    [b'\t', b';', b',', b'|'].into_iter().find(|separator| unquoted.as_bytes().contains(separator))
}

/// A line that begins with #, unless that is a cell with a spreadsheet's error, such as #N/A or #REF!.
pub(in crate::cli) fn is_comment(line: &str) -> bool {
    let first = line.split(['\t', ';', ',', '|', ' ']).next().unwrap_or_default();
    let is_error = first == "#N/A" || (first.ends_with(['!', '?']) && !first.contains(char::is_lowercase));
    line.starts_with('#') && !is_error
}

/// Whether a line has any content. Excel may name its separator in a first line of its own, which has none.
pub(in crate::cli) fn is_filled(line: &str) -> bool {
    line.contains(char::is_alphanumeric) && !line.trim_start_matches('"').starts_with("sep=")
}

/// Whether a line is no comment, and has at least `count` numbers.
pub(in crate::cli) fn has_numbers(line: &str, count: usize) -> bool {
    !is_comment(line) && lone_cells(line).iter().filter(|cell| is_number(cell)).count() >= count
}

/// Whether the unit in a header's cell, which may be empty, needs no converting.
pub(in crate::cli) fn is_map_unit(unit: &str) -> bool {
    ["", "m", "metres", "meters"].contains(&unit)
}

/// The radians in the unit of a column of angles, which may be empty.
pub(in crate::cli) fn radians_in(unit: &str) -> Result<f64> {
    match unit {
        "" | "rad" | "radians" => Ok(1.0),
        "deg" | "degrees" | "°" => Ok(1_f64.to_radians()),
        _ => Err(invalid!("a yaw must be in rad or deg, not in {unit:.20}")),
    }
}

/// The cells of a line by its own separator, without the # that numpy puts before a header.
pub(in crate::cli) fn lone_cells(line: &str) -> Vec<String> {
    cells(line.trim_start_matches('#'), separator_of(line))
}

pub(in crate::cli) fn cells(row: &str, separator: Option<u8>) -> Vec<String> {
    let Some(separator) = separator else { return row.split_whitespace().map(str::to_owned).collect() };
    // A reader takes longer to build than a short route does to find.
    if !row.contains('"') {
        return row.split(char::from(separator)).map(|cell| cell.trim().to_owned()).collect();
    }
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).from_reader(row.as_bytes());
    let record = reader.records().flatten().next().unwrap_or_default();
    record.iter().map(|cell| cell.trim().to_owned()).collect()
}

/// The rows that are not blank, each with the number of its first line. A cell in quotes may go on over several lines.
pub(in crate::cli) fn rows(
    lines: &[(usize, &str)],
    separator: Option<u8>,
    is_row: impl Fn(&str) -> bool,
) -> Result<Vec<(usize, Vec<String>)>> {
    let has_odd_quotes = |line: &str| line.matches('"').count() % 2 == 1;
    // Further into a cell, a quote is a letter like any other.
    let opens_cell = |line: &str| {
        separator.is_some_and(|separator| line.split(char::from(separator)).any(|cell| cell.starts_with('"')))
    };
    let (mut rows, mut lines) = (Vec::new(), lines.iter());
    while let Some(&(number, line)) = lines.find(|(_, line)| is_row(line)) {
        let (mut row, mut is_open) = (line.to_owned(), has_odd_quotes(line) && opens_cell(line));
        while is_open {
            let (_, more) = lines.next().ok_or_else(|| invalid!("line {number}: a quote is never closed"))?;
            row = row + " " + more;
            is_open = !has_odd_quotes(more);
        }
        if row.contains(char::is_alphanumeric) {
            rows.push((number, cells(&row, separator)));
        }
    }
    Ok(rows)
}

pub(in crate::cli) fn is_number(cell: &str) -> bool {
    ['.', ','].into_iter().any(|mark| read(cell, mark).is_some())
}

/// The cell's value if `mark` is its decimal mark. The other of . and , may then stand between thousands.
fn read(cell: &str, mark: char) -> Option<f64> {
    // The usual cell is a plain number, in which a point can mark thousands only before three digits.
    if let Ok(number) = cell.parse::<f64>()
        && (mark == '.' || cell.split('.').nth(1).is_none_or(|fraction| fraction.len() != 3))
    {
        return (number.is_finite() && (mark == '.' || !cell.contains('.'))).then_some(number);
    }
    let other = if mark == '.' { ',' } else { '.' };
    let is_group_mark = |letter| letter == other || GROUP_MARKS.contains(&letter);
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, ""));
    let mut groups = whole.trim_start_matches(['-', '+']).split(is_group_mark);
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    let is_whole = groups.all(|group| leads && group.len() == 3) && !fraction.contains(is_group_mark);
    let number: f64 = cell.replace(is_group_mark, "").replace(mark, ".").parse().ok()?;
    (is_whole && number.is_finite()).then_some(number)
}

/// Which decimal marks a table plainly uses. They settle a number such as 1,500.
#[derive(Clone, Copy, Default)]
pub(in crate::cli) struct DecimalMarks {
    point: bool,
    comma: bool,
    /// Whether it also marks thousands with the other, as in 1,200.5.
    groups: bool,
}

impl DecimalMarks {
    /// Judged by the cells at these `places` in the [`rows`].
    pub fn of(rows: &[(usize, Vec<String>)], places: impl Iterator<Item = usize>) -> Self {
        let cells = places.flat_map(|place| rows.iter().filter_map(move |(_, cells)| cells.get(place)));
        cells.fold(Self::default(), |marks, cell| match (read(cell, '.'), read(cell, ',')) {
            (Some(_), None) => Self { point: true, groups: marks.groups || cell.contains(','), ..marks },
            (None, Some(_)) => Self { comma: true, groups: marks.groups || cell.contains('.'), ..marks },
            _ => marks,
        })
    }

    /// The value of a cell in the named `column`.
    pub fn number(self, column: &str, cell: &str) -> Result<f64> {
        let refused = |why: &str| invalid!("{column} is \"{cell:.40}\", which {why}");
        match (read(cell, '.'), read(cell, ',')) {
            (Some(by_point), Some(by_comma)) if by_point != by_comma => match (self.point, self.comma) {
                (_, false) if self.groups || cell.contains('.') => Ok(by_point),
                (false, true) if self.groups || cell.contains(',') => Ok(by_comma),
                _ => Err(refused(&format!(
                    "could be {by_point} or {by_comma}; save the table with decimal points and no marks between thousands"
                ))),
            },
            (by_point, by_comma) => by_point.or(by_comma).ok_or_else(|| refused("is not a finite number")),
        }
    }
}
