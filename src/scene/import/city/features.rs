//! From a file's features to footprints, in the file's own coordinates.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use super::ground::Grounds;
use super::heights::Heights;
use super::object::{Coordinates, Object};
use super::properties::Properties;
use super::stream::{Piece, Splitter};
use super::{crs, too_many_corners};
use crate::error::{Result, ensure};
use crate::geometry::{Point, polygon};
use crate::scene::Obstacle;
use crate::scene::import::{ImportOptions, Log};
use crate::{files, limits};

const BROKEN_POSITION: &str = "rings have a position that is not two numbers; left it out";
const OTHER_GEOMETRIES: [&str; 4] = ["Point", "MultiPoint", "LineString", "MultiLineString"];

/// What was odd, as the words before and after its count, with that count and the first feature that had it.
#[derive(Default)]
pub(super) struct Oddities(BTreeMap<(&'static str, String), (usize, usize)>);

impl Oddities {
    pub fn skipped(&mut self, what: impl Into<String>, feature: usize) {
        self.0.entry(("skipped ", what.into())).or_insert((0, feature)).0 += 1;
    }

    fn repaired(&mut self, what: &str, feature: usize) {
        self.0.entry(("", what.into())).or_insert((0, feature)).0 += 1;
    }

    /// The first thing, if any, that left a polygon out or changed its outline.
    pub fn first_loss(&self) -> Option<String> {
        let is_loss = |(verb, what): &(&str, String)| !verb.is_empty() || what == BROKEN_POSITION;
        let ((_, what), (_, first)) = self.0.iter().find(|(kind, _)| is_loss(kind))?;
        Some(format!(
            "{} (the first in feature {first})",
            what.replace(BROKEN_POSITION, "a position that is not two numbers")
        ))
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let note = |((verb, what), (count, first)): (&(&str, String), &(usize, usize))| {
            format!("{verb}{count} {what} (the first in feature {first})")
        };
        self.0.iter().map(note)
    }
}

#[derive(Default)]
pub(super) struct Features<'a> {
    /// One obstacle for each polygon, with the number of its feature.
    pub polygons: Vec<(usize, Obstacle)>,
    /// The name of the reference system.
    pub crs: Option<String>,
    pub oddities: Oddities,
    heights: Option<Heights<'a>>,
    pub grounds: Option<Grounds<'a>>,
    are_buildings: bool,
    /// The number of the feature being read.
    index: usize,
    corners: usize,
    first_fault: Option<String>,
}

impl<'a> Features<'a> {
    /// With no `options`, the polygons are no buildings: they have no heights, and none is left out.
    pub fn read(path: &Path, options: Option<&'a ImportOptions>, log: &mut Log) -> Result<Self> {
        let mut features = Self {
            heights: options.filter(|options| !options.no_heights).map(Heights::new),
            grounds: options.filter(|options| !options.no_heights).map(Grounds::new),
            are_buildings: options.is_some(),
            ..Self::default()
        };
        let mut splitter = Splitter::default();
        files::read_in_chunks(path, |chunk| splitter.push(chunk, &mut |piece| features.take(&piece)))?;
        splitter.finish()?;
        if let Some(fault) = &features.first_fault {
            ensure!(!features.polygons.is_empty(), "not valid GeoJSON: {fault}");
            log.notes.push(format!("a building may be missing: {fault}"));
        }
        features.heights.as_ref().map_or(Ok(()), |heights| heights.report(log))?;
        Ok(features)
    }

    fn take(&mut self, piece: &Piece) -> Result<()> {
        if piece.text[0] == b'[' {
            return Ok(());
        }
        let (object, repairs) = match Object::parse(piece.text) {
            Ok(parsed) => parsed,
            Err(cause) => {
                let message = cause.to_string();
                let (what, _) = message.rsplit_once(" at line ").unwrap_or((&message, ""));
                let fault = format!("{what:.100} on line {}", piece.line + cause.line().saturating_sub(1));
                // A collection's own members may hold the reference system, without which every place is a guess.
                let is_collection = piece.text.windows(10).any(|word| word == b"\"features\"");
                ensure!(piece.is_listed || !is_collection, "not valid GeoJSON: {fault}");
                self.first_fault.get_or_insert(fault);
                self.oddities.skipped("features that cannot be read", self.index);
                self.index += 1;
                return Ok(());
            }
        };
        self.name_crs(object.crs.as_ref())?;
        if object.features.is_some() || object.kind.as_deref() == Some("FeatureCollection") {
            ensure!(!piece.is_listed, "line {}: a collection inside a collection is not GeoJSON", piece.line);
            return Ok(());
        }
        repairs.iter().for_each(|what| self.oddities.repaired(what, self.index));
        self.feature(object)?;
        self.index += 1;
        Ok(())
    }

    fn name_crs(&mut self, member: Option<&Value>) -> Result<()> {
        if let Some(name) = member.and_then(crs::name_in) {
            let first = self.crs.get_or_insert_with(|| name.clone());
            ensure!(*first == name, "the file names two reference systems, {first} and {name}");
        }
        Ok(())
    }

    fn feature(&mut self, object: Object) -> Result<()> {
        let first = self.polygons.len();
        match &object.geometry {
            Some(geometry) => self.geometry(geometry)?,
            None if object.coordinates.is_some() || object.geometries.is_some() => self.geometry(&object)?,
            None => self.oddities.skipped("features with no geometry", self.index),
        }
        if self.polygons.len() > first {
            let properties = Properties::new(object.properties);
            if self.are_buildings && properties.is_underground() {
                self.polygons.truncate(first);
                self.oddities.skipped("buildings that are underground", self.index);
                return Ok(());
            }
            let (base, height) =
                self.heights.as_mut().map(|heights| heights.of(&properties)).unwrap_or_default();
            let ground = self.grounds.as_mut().and_then(|grounds| grounds.of(&properties));
            let name = properties.find(&["name"]).and_then(Value::as_str);
            for (_, obstacle) in &mut self.polygons[first..] {
                // Every part has a copy, so a name's length must not multiply the file's.
                obstacle.name = name.map(|name| format!("{name:.200}"));
                (obstacle.base, obstacle.height, obstacle.ground) = (base, height, ground);
            }
        }
        Ok(())
    }

    fn geometry<P>(&mut self, geometry: &Object<P>) -> Result<()> {
        self.name_crs(geometry.crs.as_ref())?;
        if let Some(parts) = geometry.geometries.as_ref().filter(|parts| !parts.is_empty()) {
            return parts.iter().flatten().try_for_each(|part| self.geometry(part));
        }
        let kind = geometry.kind.as_deref().unwrap_or_default();
        if let Some(kind) = OTHER_GEOMETRIES.iter().find(|other| other.eq_ignore_ascii_case(kind)) {
            self.oddities.skipped(format!("{kind} geometries, which have no area"), self.index);
            return Ok(());
        }
        // The nesting decides, since files mix up Polygon and MultiPolygon.
        let coordinates = geometry.coordinates.as_ref().unwrap_or(&Coordinates::Other);
        match coordinates.depth() {
            Some(1) => self.polygon(std::slice::from_ref(coordinates)),
            Some(2) => self.polygon(coordinates.items()),
            Some(3) => coordinates.items().iter().try_for_each(|part| self.polygon(part.items())),
            _ => self.polygon(&[]),
        }
    }

    fn polygon(&mut self, rings: &[Coordinates]) -> Result<()> {
        let mut rings: Vec<_> = rings.iter().map(|ring| self.ring(ring)).collect();
        self.corners += rings.iter().map(Vec::len).sum::<usize>();
        ensure!(self.corners <= limits::CORNERS, "{}", too_many_corners());
        if rings.first().is_none_or(Vec::is_empty) {
            self.oddities.skipped("polygons with no area", self.index);
        } else {
            let footprint = Obstacle::new(rings.remove(0));
            self.polygons.push((self.index, Obstacle { holes: rings, ..footprint }));
        }
        Ok(())
    }

    fn ring(&mut self, positions: &Coordinates) -> Vec<Point> {
        let corner = |item: &Coordinates| if let Coordinates::Position(at) = item { Some(*at) } else { None };
        let mut corners = Vec::with_capacity(positions.items().len());
        corners.extend(positions.items().iter().filter_map(corner));
        if corners.len() < positions.items().len() {
            self.oddities.repaired(BROKEN_POSITION, self.index);
        }
        polygon::without_repeats(corners)
    }
}
