//! A mesh file as a world of its own.

use std::path::Path;

use parry3d_f64::glamx::{DAffine3, DVec3};

use super::{Authority, Log, Mesh, Surface};
use crate::error::{Result, ensure};
use crate::figures::brief;
use crate::files;
use crate::geometry::vector::{Extent, rotation};
use crate::scene::import::world::World;
use crate::scene::import::{ImportOptions, UpAxis};
use crate::scene::{Body, Form, Obstacle};

/// With more named parts than this, a file is one obstacle.
const MOST_OBSTACLES: usize = 2000;
/// Few meshes are this many metres across, and a room is more in millimetres.
const LIKELY_MILLIMETRES: f64 = 1000.0;

pub(in crate::scene::import) fn read(path: &Path, options: &ImportOptions, log: &mut Log) -> Result<World> {
    let mesh = Mesh::read(path, Authority::Specification, log)?;
    let usual = if files::extension(path).starts_with("gl") { UpAxis::Y } else { UpAxis::Z };
    world_of(&mesh, usual, options, log)
}

pub(in crate::scene::import) fn world_of_surface(
    surface: Surface,
    options: &ImportOptions,
    log: &mut Log,
) -> Result<World> {
    let mut mesh = Mesh::default();
    mesh.add("".into(), surface.into(), DAffine3::IDENTITY)?;
    world_of(&mesh, UpAxis::Z, options, log)
}

/// The `usual` axis is up, unless the options name one.
fn world_of(mesh: &Mesh, usual: UpAxis, options: &ImportOptions, log: &mut Log) -> Result<World> {
    let roll = if options.up.unwrap_or(usual) == UpAxis::Y { 90.0 } else { 0.0 };
    let world_from_file = DAffine3::from_mat3(rotation([roll, 0.0, 0.0]))
        * DAffine3::from_scale(DVec3::splat(options.scale.unwrap_or(1.0)));
    let mut groups: Vec<_> = mesh
        .parts
        .chunk_by(|one, other| one.name == other.name)
        .map(|parts| (&*parts[0].name, parts))
        .collect();
    if groups.len() > MOST_OBSTACLES {
        groups = vec![("", &mesh.parts)];
    }
    let (mut world, mut extent) = (World::default(), Extent::EMPTY);
    for (name, parts) in groups {
        let surface = Surface::joined(parts, world_from_file)?;
        if !surface.triangles.is_empty() {
            let body = Body::new(Form::Mesh(surface.into_mesh()?));
            extent = extent.with(body.extent());
            world.obstacles.push(Obstacle {
                name: (!name.is_empty()).then(|| name.into()),
                ..Obstacle::from_body(body)
            });
        }
    }
    ensure!(!world.obstacles.is_empty(), "no triangle of the file has an area");
    let [of_scale, mut of_axis] = doubts("mesh", extent.size(), usual, options);
    if options.up.is_none() && mesh.says_y_is_up {
        of_axis = Some(
            "z is taken as up, as Gazebo does, though the file says y; to follow it, give `up` y".into(),
        );
    }
    log.notes.extend(of_scale.into_iter().chain(of_axis));
    Ok(world)
}

/// The notes for a thing whose size suggests that it needs a `scale`, and another `up`.
pub(in crate::scene::import) fn doubts(
    thing: &str,
    size: DVec3,
    usual: UpAxis,
    options: &ImportOptions,
) -> [Option<String>; 2] {
    let measures =
        format!("the {thing} is {} by {}, and {} high", brief(size.x), brief(size.y), brief(size.z));
    let other = if usual == UpAxis::Y { "z" } else { "y" };
    [
        (options.scale.is_none() && size.max_element() >= LIKELY_MILLIMETRES)
            .then(|| format!("{measures}; if that is in millimetres, give `scale` 0.001")),
        (options.up.is_none() && 2.0 * size.y < size.x.min(size.z))
            .then(|| format!("{measures}; if it stands on its side, give `up` {other}")),
    ]
}
