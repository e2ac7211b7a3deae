//! Coordinate reference systems, and the way from them to WGS 84 degrees.

use proj4rs::Proj;
use serde_json::Value;

use super::systems;
use crate::error::{Result, ensure, invalid};
use crate::geometry::{Bounds, Point};
use crate::scene::import::Log;

const DEGREES: &str = "EPSG:4326";
const REPROJECT: &str = "reproject the file with ogr2ogr -t_srs EPSG:4326";

/// The system that a `crs` member names, in any of the forms that GeoJSON has had.
pub(super) fn name_in(member: &Value) -> Option<String> {
    let named =
        ["/properties/name", "/properties/href", ""].iter().find_map(|at| member.pointer(at)?.as_str());
    let coded = || member.pointer("/properties/code").map(|code| format!("EPSG:{code}"));
    named.map(str::to_owned).or_else(coded).map(|name| short_name(&name))
}

/// `EPSG:N` for a URN, a URL or a bare number. Of a compound system, the horizontal part.
fn short_name(name: &str) -> String {
    let upper = name.trim().to_uppercase();
    if upper.contains("CRS84") || upper.contains("CRS:84") || ["WGS84", "WGS 84"].contains(&upper.as_str()) {
        return DEGREES.into();
    }
    let from_authority = ["EPSG", "ESRI"].iter().find_map(|authority| upper.find(authority));
    let part = from_authority.and_then(|at| upper[at..].split([',', '+']).next());
    let code = match part {
        Some(part) => part.rsplit(|letter: char| !letter.is_ascii_digit()).find_map(|word| word.parse().ok()),
        None => upper.parse::<u32>().ok(),
    };
    match code {
        // Web Mercator's names from before it had a code.
        Some(900_913 | 102_100 | 102_113) => "EPSG:3857".into(),
        Some(code) => format!("EPSG:{code}"),
        None => name.trim().into(),
    }
}

/// A system other than WGS 84 degrees.
pub(super) struct Crs {
    from: Proj,
    to: Proj,
}

impl Crs {
    /// `None` if coordinates of this `extent` are to be taken as WGS 84 degrees.
    pub fn new(name: &str, extent: Bounds, log: &mut Log) -> Result<Option<Self>> {
        let name = short_name(name);
        if name == DEGREES {
            return Ok(None);
        }
        let code = name.strip_prefix("EPSG:").and_then(|code| code.parse().ok());
        let listed = code.and_then(systems::definition);
        let definition = listed.as_deref().or(name.starts_with('+').then_some(name.as_str()));
        // Programs reproject a file and leave its old `crs` in it. No town is within two metres of a grid's origin.
        let could_be_degrees = Bounds::new((-360.0, -90.0), (360.0, 90.0)).contains(extent.min)
            && extent.size().x.max(extent.size().y) < 2.0;
        if could_be_degrees && !definition.is_some_and(|text| text.contains("longlat")) {
            log.notes
                .push(format!("the coordinates look like degrees, not like {name:.80}; read them as WGS 84"));
            return Ok(None);
        }
        let definition = definition.ok_or_else(|| {
            invalid!("the reference system {name:.80} is not known; set `crs`, or {REPROJECT}")
        })?;
        let has = |words: &[&str]| words.iter().any(|word| definition.contains(word));
        let is_like_wgs84 = has(&["=WGS84", "=GRS80", "=NAD83", "=@null"]);
        ensure!(
            is_like_wgs84 || (has(&["+towgs84=", "+datum="]) && !has(&["=NAD27"])),
            "the datum of {name:.80} needs a table of shifts, without which places are far off; {REPROJECT}"
        );
        ensure!(
            !code.is_some_and(systems::is_misplaced),
            "places in {name} could be more than 10 m off; {REPROJECT}"
        );
        ensure!(!has(&["=geocent"]), "{name:.80} is measured from the centre of the Earth; {REPROJECT}");
        let unusable =
            |cause| invalid!("the reference system {name:.80} cannot be used ({cause}); {REPROJECT}");
        let from = Proj::from_proj_string(definition).map_err(unusable)?;
        let to = Proj::from_proj_string("+proj=longlat +datum=WGS84").map_err(unusable)?;
        let shift = if is_like_wgs84 { "" } else { "; its datum's shift is good to 10 m" };
        let feet =
            if from.to_meter() == 1.0 { "" } else { "; its unit is not the metre, so check `height_unit`" };
        log.notes.push(format!("converted the coordinates from {name:.80} to WGS 84{shift}{feet}"));
        Ok(Some(Self { from, to }))
    }

    /// Longitude and latitude. GeoJSON has east first, whatever the order of the system's own axes.
    pub fn degrees(&self, at: Point) -> Option<Point> {
        let at = if self.from.is_latlong() { at * 1f64.to_radians() } else { at };
        let (longitude, latitude) = proj4rs::adaptors::transform_xy(&self.from, &self.to, at.x, at.y).ok()?;
        Some(Point::new(longitude.to_degrees(), latitude.to_degrees()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::GeoOrigin;

    #[test]
    fn every_system_is_within_ten_metres_of_proj_or_is_refused_by_name() {
        let table = std::fs::read_to_string("tests/data/reference-systems.csv").unwrap();
        let rows = table
            .lines()
            .skip(2)
            .map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>());
        let mut rows: std::collections::BTreeMap<_, _> = rows.map(|row| (row[0] as u16, row)).collect();
        let mut faults = Vec::new();
        for code in (0..=u16::MAX).filter(|&code| systems::definition(code).is_some()) {
            let name = format!("EPSG:{code}");
            match (
                Crs::new(&name, Bounds::new((0.0, 0.0), (1e6, 1e6)), &mut Log::default()),
                rows.remove(&code),
            ) {
                (Err(cause), None) => assert!(cause.to_string().contains(&name), "{cause}"),
                (Ok(crs), Some(row)) => {
                    let at = Point::new(row[1], row[2]);
                    let found = crs.map_or(at, |crs| crs.degrees(at).unwrap());
                    let off = GeoOrigin::new(row[3], row[4]).to_local(found.x, found.y).length();
                    faults.extend((off >= 10.0 || off.is_nan()).then(|| format!("{code} is {off:.1} m off")));
                }
                (_, row) => faults.push(format!("{code} is refused, or is not in the table: {row:?}")),
            }
        }
        assert!(faults.is_empty() && rows.is_empty(), "{faults:?}");
    }
}
