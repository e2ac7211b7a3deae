//! A collision's `<geometry>`, and the obstacles that the shapes become.

use std::path::PathBuf;
use std::rc::Rc;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use parry3d_f64::glamx::{DAffine3, DVec3};
use roxmltree::Node;
use rustc_hash::FxHashSet;

use super::model::Collision;
use super::{Reader, search};
use crate::error::{Result, ensure, invalid};
use crate::geometry::vector::{Extent, turn_of};
use crate::geometry::{Point, Position, hull};
use crate::scene::import::mesh::{self, Authority, Mesh, Surface};
use crate::scene::import::world::{HalfSpace, World};
use crate::scene::import::xml::{self, child, child_text, children, fault, require, tag};
use crate::scene::{Body, Form, Obstacle, TriangleMesh};
use crate::{files, limits};

/// The sides of the pyramid round a cone.
const CONE_SIDES: usize = 48;

const FLAT: &str =
    "a size of 0 is read as very thin, though the newest Gazebo puts the shape's default size in its place";
const ONLY_SUBMESH: &str =
    "only the <submesh> is an obstacle, as in Gazebo Classic; the newer Gazebo collides with the whole mesh";
const WHOLE_MESH: &str = "the whole mesh is an obstacle despite its <submesh>, as in Gazebo; Gazebo Classic collides only with that part";

#[derive(Clone)]
pub(super) enum Shape {
    Solid(Form),
    /// A heightmap.
    Terrain(TriangleMesh),
    /// All that is behind the plane through the origin, though only `size` of it is drawn.
    Plane {
        normal: DVec3,
        size: [f64; 2],
    },
    /// An outline and its holes, raised from z = 0.
    Extrusion {
        rings: Rc<[Vec<Point>]>,
        height: f64,
    },
}

/// What a `<mesh>` asks of a file. Equal uses share their triangles.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct MeshUse {
    file: PathBuf,
    scale_bits: [u64; 3],
    submesh: Option<String>,
    is_centred: bool,
    is_hull: bool,
}

impl Reader<'_> {
    /// Those of a collision of this `model`.
    pub(super) fn shapes(&mut self, collision: Node, model: &str) -> Result<Vec<Shape>> {
        let geometry = child(collision, "geometry")
            .ok_or_else(|| fault(collision, "a <collision> needs a <geometry>"))?;
        let mut shapes = extrusions(geometry)?;
        // Another program's element counts only if there is none of Gazebo's. Drake has shapes of its own.
        let has_own = geometry.children().any(|node| node.is_element() && !xml::has_prefix(node));
        for node in
            geometry.children().filter(|node| node.is_element() && !(has_own && xml::has_prefix(*node)))
        {
            let is_flat = |size: Node| {
                ["size", "radius", "length", "radii"].contains(&tag(size))
                    && xml::numbers(size)
                        .is_ok_and(|numbers| numbers.iter().take(3).any(|&number| number == 0.0))
            };
            if !["plane", "heightmap"].contains(&tag(node)) && node.children().any(is_flat) {
                self.remark(FLAT, model);
            }
            let round = |radius: f64| {
                Result::<_>::Ok((lengths(node, "radius", [radius])?[0], lengths(node, "length", [1.0])?[0]))
            };
            let form = match xml::local_name(node) {
                "empty" | "polyline" => None,
                "box" => Some(Form::Box { size: lengths(node, "size", [1.0; 3])? }),
                "sphere" => Some(Form::Sphere { radius: round(1.0)?.0 }),
                "cylinder" => Some(round(1.0).map(|(radius, length)| Form::Cylinder { radius, length })?),
                "capsule" => Some(round(0.5).map(|(radius, length)| Form::Capsule { radius, length })?),
                "cone" => Some(round(1.0).map(cone)?),
                "ellipsoid" => Some(ellipsoid(lengths(node, "radii", [1.0; 3])?.into())),
                "mesh" => self.mesh(node)?,
                "heightmap" => {
                    shapes.extend(self.heightmap(node, model)?);
                    None
                }
                "plane" => {
                    let normal = DVec3::from(xml::child_or(node, "normal", [0.0, 0.0, 1.0])?).try_normalize();
                    let normal =
                        normal.ok_or_else(|| fault(node, "the plane's <normal> has no direction"))?;
                    shapes.push(Shape::Plane { normal, size: xml::child_or(node, "size", [1.0; 2])? });
                    None
                }
                other => {
                    self.gap(&format!("the <{other}> of {model}"), "not read; use a mesh instead");
                    None
                }
            };
            shapes.extend(form.map(Shape::Solid));
        }
        Ok(shapes)
    }

    fn mesh(&mut self, node: Node) -> Result<Option<Form>> {
        let uri = child_text(node, "uri").ok_or_else(|| fault(node, "a <mesh> needs a <uri>"))?;
        let Some(file) = self.existing_file(uri) else {
            self.gap(uri, search::MISSING);
            return Ok(None);
        };
        match files::extension(&file).as_str() {
            "glb" | "gltf" => {
                self.remark("glTF in a world keeps its own axes, and is not turned from y up", uri)
            }
            known if mesh::EXTENSIONS.contains(&known) => {}
            _ => {
                self.gap(uri, "not read; convert to .dae, .obj, .stl or .glb");
                return Ok(None);
            }
        }
        if node.attribute("optimization") == Some("convex_decomposition") {
            self.remark(
                "read as they are, where Gazebo collides with convex pieces that are a little larger",
                uri,
            );
        }
        let is_named = |part: &Node| child_text(*part, "name").is_some_and(|name| name != "__default__");
        let submesh = child(node, "submesh").filter(is_named);
        if submesh.is_some() {
            self.remark(if self.is_classic { ONLY_SUBMESH } else { WHOLE_MESH }, uri);
        }
        let submesh = submesh.filter(|_| self.is_classic);
        let wanted = MeshUse {
            file: files::resolved(&file),
            scale_bits: xml::child_or(node, "scale", [1.0; 3])?.map(f64::to_bits),
            submesh: submesh.and_then(|part| child_text(part, "name")).map(Into::into),
            is_centred: xml::is_true(submesh.and_then(|part| child_text(part, "center"))),
            is_hull: node.attribute("optimization") == Some("convex_hull"),
        };
        if !self.forms.contains_key(&wanted) {
            let form = self.form(&wanted).map_err(|cause| fault(node, cause.in_file(&wanted.file)))?;
            self.forms.insert(wanted.clone(), form);
        }
        Ok(self.forms.get(&wanted).cloned())
    }

    fn form(&mut self, wanted: &MeshUse) -> Result<Form> {
        if !self.meshes.contains_key(&wanted.file) {
            self.log.sources.push(wanted.file.clone());
            self.meshes
                .insert(wanted.file.clone(), Rc::new(Mesh::read(&wanted.file, Authority::Gazebo, self.log)?));
        }
        let all = self.meshes[&wanted.file].parts.iter();
        let parts: Vec<_> =
            all.filter(|part| wanted.submesh.as_deref().is_none_or(|name| *part.name == *name)).collect();
        ensure!(
            !parts.is_empty(),
            "the mesh has no submesh {:.80}",
            wanted.submesh.as_deref().unwrap_or_default()
        );
        self.pieces += parts.iter().map(|part| part.surface.triangles.len()).sum::<usize>();
        mesh::ensure_triangles(self.pieces)?;
        let mut surface =
            Surface::joined(parts, DAffine3::from_scale(wanted.scale_bits.map(f64::from_bits).into()))?;
        if wanted.is_centred {
            let centre = Extent::around(surface.vertices.iter().copied()).centre();
            surface.vertices.iter_mut().for_each(|vertex| *vertex -= centre);
        }
        match wanted.is_hull.then(|| hull::faces(&surface.vertices)).flatten() {
            Some(faces) => Ok(hull_of(faces.into_iter().flatten().map(|corner| surface.vertices[corner]))),
            None => surface.into_mesh().map(Form::Mesh),
        }
    }
}

/// Worlds have sheets and rods with a size of 0, which still block.
fn lengths<const N: usize>(node: Node, name: &'static str, usual: [f64; N]) -> Result<[f64; N]> {
    let lengths = xml::child_or(node, name, usual)?;
    let cause = format_args!("the <{name}> of a <{}> must be from 0 to 1e12", tag(node));
    require(node, lengths.iter().all(|length| (0.0..=limits::COORDINATE).contains(length)), cause)?;
    Ok(lengths.map(|length| if length > 0.0 { length } else { limits::SMALLEST_SIDE }))
}

fn hull_of(points: impl Iterator<Item = DVec3>) -> Form {
    let mut points: Vec<_> = points.map(Position::of).collect();
    points.sort_by(|one, other| one.ground().total_cmp(&other.ground()).then(one.z.total_cmp(&other.z)));
    points.dedup();
    Form::Hull(points)
}

/// A hull that encloses it, within 1%.
fn ellipsoid(radii: DVec3) -> Form {
    let ball = Body::new(Form::Sphere { radius: 1.0 }).triangles();
    hull_of(ball.into_iter().flatten().map(|corner| corner.vector() * radii))
}

fn cone((radius, length): (f64, f64)) -> Form {
    let base = Obstacle::cylinder(Point::default(), radius, CONE_SIDES).footprint;
    hull_of(base.into_iter().map(|corner| corner.at(-length / 2.0).vector()).chain([DVec3::Z * length / 2.0]))
}

/// The polylines of one geometry are one shape, in which a ring inside another is a hole.
fn extrusions(geometry: Node) -> Result<Vec<Shape>> {
    let Some(first) = child(geometry, "polyline") else { return Ok(Vec::new()) };
    let [height] = lengths(first, "height", [1.0])?;
    let ring = |line| children(line, "point").map(xml::first_numbers::<2>).collect::<Result<Vec<_>>>();
    let rings = children(geometry, "polyline").map(ring).collect::<Result<Vec<_>>>()?;
    crate::scene::ensure_numbers("a <polyline>", rings.iter().flatten().flatten().copied())
        .map_err(|cause| fault(first, cause))?;
    let shapes = rings.simplify_shape_as::<i64>(FillRule::EvenOdd);
    require(first, !shapes.is_empty(), "the <polyline> encloses no area")?;
    let points = |ring: Vec<[f64; 2]>| ring.into_iter().map(|[x, y]| Point::new(x, y)).collect();
    Ok(shapes
        .into_iter()
        .map(|rings| Shape::Extrusion { rings: rings.into_iter().map(points).collect(), height })
        .collect())
}

/// The ground is the highest level plane, or else z = 0.
pub(super) fn world_of(collisions: Vec<Collision>) -> Result<World> {
    let mut world = World::default();
    let (mut pieces, mut meshes) = (0, FxHashSet::default());
    for Collision { link, name, model_from_link, link_from_shape, shape, .. } in collisions {
        crate::interrupt::checkpoint();
        let (name, pose) = (format!("{link}::{name}"), model_from_link * link_from_shape);
        crate::scene::ensure_numbers(&format!("the pose of {name:.200}"), pose.to_cols_array())?;
        let placed = |form| {
            Obstacle::from_body(
                Body::new(form).at(Position::of(pose.translation)).turned(turn_of(pose.matrix3)),
            )
        };
        let obstacles = match shape {
            // A model of many submeshes would be there many times over, where each stands for the whole mesh.
            Shape::Solid(Form::Mesh(mesh))
                if !meshes.insert((
                    link,
                    mesh.triangles().as_ptr(),
                    pose.to_cols_array().map(f64::to_bits),
                )) =>
            {
                continue;
            }
            Shape::Solid(form) => vec![placed(form)],
            Shape::Terrain(mesh) => vec![placed(Form::Mesh(mesh))],
            Shape::Plane { normal, size } => {
                let reach = size[0].abs().max(size[1].abs()).min(limits::COORDINATE) / 2.0;
                world.half_spaces.push(HalfSpace {
                    name,
                    point: pose.translation,
                    outward: pose.matrix3 * normal,
                    reach,
                });
                continue;
            }
            Shape::Extrusion { rings, height } if pose.matrix3.z_axis.abs_diff_eq(DVec3::Z, 1e-9) => {
                let mut prism = Obstacle { holes: rings[1..].to_vec(), ..Obstacle::new(rings[0].clone()) };
                prism.reshape(|corner| Position::of(pose.transform_point3(corner.at(0.0).vector())).ground());
                vec![prism.with_base(pose.translation.z).with_height(pose.translation.z + height)]
            }
            Shape::Extrusion { rings, height } => {
                let (corners, pieces) = (rings.concat(), mesh::triangulated(&rings)?);
                let pieces =
                    pieces.ok_or_else(|| invalid!("the sides of the <polyline> of {name:.200} cross"))?;
                let wedge = |piece: [usize; 3]| {
                    hull_of(
                        [0.0, height].into_iter().flat_map(|z| piece.map(|at| corners[at].at(z).vector())),
                    )
                };
                pieces.into_iter().map(wedge).map(placed).collect()
            }
        };
        pieces += obstacles
            .iter()
            .map(|obstacle| obstacle.body().map_or(obstacle.sides().count(), Body::piece_count))
            .sum::<usize>();
        mesh::ensure_triangles(pieces)?;
        world
            .obstacles
            .extend(obstacles.into_iter().map(|obstacle| Obstacle { name: Some(name.clone()), ..obstacle }));
    }
    let level = world.half_spaces.iter().filter(|plane| plane.is_level()).map(|plane| plane.point.z);
    world.ground = Some(level.reduce(f64::max).unwrap_or(0.0));
    Ok(world)
}
