//! An obstacle's entry in the file: reading it and writing it.

use serde::Deserialize;

use super::numbers::{Coordinates, Turn};
use super::read::Interruptible;
use super::write::inline;
use crate::error::{Result, ensure, invalid};
use crate::geometry::{Point, Position, polygon};
use crate::scene::{Body, CYLINDER_SIDES, Form, Obstacle, TriangleMesh, Voxels};

type Triple = (f64, f64, f64);

#[derive(Deserialize)]
#[serde(rename = "Obstacle", deny_unknown_fields)]
pub(super) struct ObstacleEntry {
    footprint: Option<Vec<Point>>,
    r#box: Option<BoxEntry>,
    cylinder: Option<CylinderEntry>,
    capsule: Option<CylinderEntry>,
    sphere: Option<SphereEntry>,
    hull: Option<Vec<Triple>>,
    mesh: Option<MeshEntry>,
    voxels: Option<VoxelsEntry>,
    /// With `turn`, places a hull, a mesh or voxels.
    at: Option<Triple>,
    turn: Option<Turn>,
    #[serde(default)]
    holes: Vec<Vec<Point>>,
    base: Option<f64>,
    height: Option<f64>,
    ground: Option<f64>,
    name: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename = "Box", deny_unknown_fields)]
struct BoxEntry {
    #[serde(alias = "center")]
    centre: Coordinates,
    size: Coordinates,
    #[serde(default)]
    turn: Turn,
}

#[derive(Deserialize)]
#[serde(rename = "Cylinder", deny_unknown_fields)]
struct CylinderEntry {
    #[serde(alias = "center")]
    centre: Coordinates,
    radius: f64,
    sides: Option<usize>,
    length: Option<f64>,
    turn: Option<Turn>,
}

#[derive(Deserialize)]
#[serde(rename = "Sphere", deny_unknown_fields)]
struct SphereEntry {
    #[serde(alias = "center")]
    centre: Triple,
    radius: f64,
}

#[derive(Deserialize)]
#[serde(rename = "Mesh", deny_unknown_fields)]
struct MeshEntry {
    vertices: Vec<Interruptible<Triple>>,
    triangles: Vec<Interruptible<[u32; 3]>>,
}

#[derive(Deserialize)]
#[serde(rename = "Voxels", deny_unknown_fields)]
struct VoxelsEntry {
    side: f64,
    blocks: Vec<Interruptible<[u32; 6]>>,
}

impl ObstacleEntry {
    pub fn build(self) -> Result<Obstacle> {
        let positions = |triples: Vec<Triple>| triples.into_iter().map(Position::from).collect();
        let is_placed = self.at.is_some() || self.turn.is_some();
        let can_be_placed = self.hull.is_some() || self.mesh.is_some() || self.voxels.is_some();
        ensure!(can_be_placed || !is_placed, "`at` and `turn` here are for a hull, a mesh or voxels");
        let placed = |form| body(form, self.at.unwrap_or_default(), self.turn);
        let shapes = [
            self.footprint.map(|corners| Ok(Obstacle::new(polygon::without_repeats(corners)))),
            self.r#box.map(BoxEntry::build),
            self.cylinder.map(CylinderEntry::build),
            self.capsule.map(|entry| entry.build_body(|radius, length| Form::Capsule { radius, length })),
            self.sphere.map(|SphereEntry { centre, radius }| body(Form::Sphere { radius }, centre, None)),
            self.hull.map(|points| placed(Form::Hull(positions(points)))),
            self.mesh.map(|mesh| {
                placed(Form::Mesh(TriangleMesh::new(positions(items(mesh.vertices)), items(mesh.triangles))?))
            }),
            self.voxels.map(|voxels| placed(Form::Voxels(Voxels::new(voxels.side, items(voxels.blocks))?))),
        ];
        let Ok([shape]) = <[_; 1]>::try_from(shapes.into_iter().flatten().collect::<Vec<_>>()) else {
            return Err(invalid!(
                "give exactly one of `footprint`, `box`, `cylinder`, `capsule`, `sphere`, `hull`, `mesh` and `voxels`"
            ));
        };
        let mut obstacle = shape?;
        (obstacle.name, obstacle.ground) = (self.name, self.ground);
        if obstacle.body().is_some() {
            ensure!(
                self.holes.is_empty() && self.base.is_none() && self.height.is_none(),
                "`holes`, `base` and `height` are for a shape given in x and y; this one has its own z"
            );
        } else {
            obstacle.holes = self.holes.into_iter().map(polygon::without_repeats).collect();
            (obstacle.base, obstacle.height) = (self.base, self.height);
        }
        Ok(obstacle)
    }
}

fn items<T>(list: Vec<Interruptible<T>>) -> Vec<T> {
    list.into_iter().map(|item| item.0).collect()
}

fn body(form: Form, centre: Triple, turn: Option<Turn>) -> Result<Obstacle> {
    Ok(Obstacle::from_body(Body::new(form).at(centre).turned(turn.unwrap_or_default().0)))
}

impl BoxEntry {
    fn build(self) -> Result<Obstacle> {
        match (&self.centre.0[..], &self.size.0[..], self.turn.0) {
            (&[x, y], &[width, depth], [0.0, 0.0, yaw]) => {
                ensure!(width > 0.0 && depth > 0.0, "the size of a box must be above 0 both ways");
                Ok(Obstacle::rectangle(Point::new(x, y), Point::new(width, depth), yaw.to_radians()))
            }
            (&[x, y, z], &[a, b, c], _) => body(Form::Box { size: [a, b, c] }, (x, y, z), Some(self.turn)),
            _ => Err(invalid!(
                "a box has (x, y) for its centre and size, or else (x, y, z) for both; only then can it tilt"
            )),
        }
    }
}

impl CylinderEntry {
    fn build(self) -> Result<Obstacle> {
        let (&[x, y], None, None) = (&self.centre.0[..], self.length, self.turn) else {
            return self.build_body(|radius, length| Form::Cylinder { radius, length });
        };
        let (radius, sides) = (self.radius, self.sides.unwrap_or(CYLINDER_SIDES));
        ensure!(radius > 0.0, "the radius of a cylinder must be above 0, not {radius}");
        ensure!((3..=1024).contains(&sides), "a cylinder has from 3 to 1024 sides, not {sides}");
        Ok(Obstacle::cylinder(Point::new(x, y), radius, sides))
    }

    fn build_body(self, form: fn(f64, f64) -> Form) -> Result<Obstacle> {
        let (&[x, y, z], Some(length), None) = (&self.centre.0[..], self.length, self.sides) else {
            return Err(invalid!(
                "a capsule, or a cylinder in space, has a centre (x, y, z), a `length` and no `sides`"
            ));
        };
        body(form(self.radius, length), (x, y, z), self.turn)
    }
}

fn tuple(parts: impl IntoIterator<Item = String>) -> String {
    format!("({})", parts.into_iter().collect::<Vec<_>>().join(", "))
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(write).collect::<Vec<_>>().join(", "))
}

/// An obstacle's entry. A prism has `shape`, if given, in place of its footprint, and its base, height and ground are
/// written by `level`. All other lengths are written by `number`.
pub(super) fn entry(
    obstacle: &Obstacle,
    shape: Option<String>,
    number: impl Fn(f64) -> String,
    level: impl Fn(f64) -> String,
) -> String {
    let Obstacle { footprint, holes, base, height, name, ground, body } = obstacle;
    let name = name.as_ref().map(|name| format!("name: {}", inline(name)));
    if let Some(body) = body {
        return tuple(name.into_iter().chain([body_fields(body, number)]));
    }
    let ring = |corners: &Vec<Point>| list(corners, |at| format!("({}, {})", number(at.x), number(at.y)));
    let fields = [
        name,
        shape.or_else(|| Some(format!("footprint: {}", ring(footprint)))),
        (!holes.is_empty()).then(|| format!("holes: {}", list(holes, ring))),
        base.map(|base| format!("base: {}", level(base))),
        height.map(|height| format!("height: {}", level(height))),
        ground.map(|ground| format!("ground: {}", level(ground))),
    ];
    tuple(fields.into_iter().flatten())
}

fn body_fields(body: &Body, number: impl Fn(f64) -> String) -> String {
    let position = |position: &Position| tuple(position.to_array().map(&number));
    let counts = |counts: &[u32]| tuple(counts.iter().map(u32::to_string));
    let centre = position(&body.centre);
    let turn = match body.turn {
        [0.0, 0.0, 0.0] => String::new(),
        turn => format!(", turn: {}", tuple(turn.map(|degrees| degrees.to_string()))),
    };
    let at = if body.centre == Position::default() { String::new() } else { format!(", at: {centre}") };
    let round = |kind: &str, radius: f64, length: f64| {
        format!("{kind}: (centre: {centre}, radius: {}, length: {}{turn})", number(radius), number(length))
    };
    match &body.form {
        Form::Box { size } => format!("box: (centre: {centre}, size: {}{turn})", tuple(size.map(&number))),
        &Form::Sphere { radius } => format!("sphere: (centre: {centre}, radius: {})", number(radius)),
        &Form::Cylinder { radius, length } => round("cylinder", radius, length),
        &Form::Capsule { radius, length } => round("capsule", radius, length),
        Form::Hull(points) => format!("hull: {}{at}{turn}", list(points, position)),
        Form::Mesh(mesh) => format!(
            "mesh: (vertices: {}, triangles: {}){at}{turn}",
            list(mesh.vertices(), position),
            list(mesh.triangles(), |triangle| counts(triangle))
        ),
        Form::Voxels(voxels) => {
            let blocks = list(voxels.blocks(), |block| counts(block));
            format!("voxels: (side: {:?}, blocks: {blocks}){at}{turn}", voxels.side())
        }
    }
}
