//! The orbit camera, and the mapping between the world and the screen. It is worked out in the scene's own
//! coordinates, z up, in double precision, and then handed to Bevy's camera.

use bevy::camera::{CameraProjection, SubCameraView};
use bevy::math::{DMat3, DMat4, DQuat, DVec4, Mat4, Vec3, Vec3A, Vec4};
use bevy::transform::components::Transform;
use bevy_egui::egui::{Pos2, Rect, Vec2, pos2};

use crate::ecs::{to_bevy, to_bevy_exactly};
use crate::geometry::vector::Vector;
use crate::geometry::{Bounds, Point, Position};
use crate::scene::view::{Camera, Projection};

/// The tangent of half the vertical field of view.
const SPREAD: f64 = 0.27;
/// The same for a camera on the robot, which must show what it passes.
const WIDE_SPREAD: f64 = 0.7;
/// In degrees. Such a camera looks down by this much, to see its way.
const DIP: f64 = 8.0;
/// The near plane, as a share of the camera's distance.
const NEAR: f64 = 0.01;

/// Coordinates for Bevy: y up, about the scene's centre and of size 1, so that single precision is enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LocalSpace {
    centre: Vector,
    size: f64,
}

impl LocalSpace {
    pub fn of(bounds: Bounds) -> Self {
        Self { centre: bounds.centre().at(0.0).vector(), size: bounds.diagonal() }
    }

    pub fn local(&self, world: Position) -> Vec3 {
        to_bevy(Position::of((world.vector() - self.centre) / self.size))
    }
}

/// A line of sight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    pub origin: Position,
    /// Of length 1.
    pub direction: Position,
}

impl Ray {
    pub fn at(&self, distance: f64) -> Position {
        self.origin + self.direction * distance
    }

    /// Where it meets the level plane at `z`, unless it only grazes it.
    pub fn at_height(&self, z: f64) -> Option<Position> {
        let distance = (z - self.origin.z) / self.direction.z;
        (self.direction.z.abs() > 0.01 && distance > 0.0).then(|| self.at(distance).ground().at(z))
    }

    /// Where it meets the upright plane through `anchor` that faces it.
    pub fn at_upright(&self, anchor: Position) -> Option<Position> {
        let level = self.direction.ground();
        let level_squared = level.length_squared();
        (level_squared > 1e-4).then(|| self.at((anchor - self.origin).ground().dot(level) / level_squared))
    }
}

/// A camera looking through a rectangle of the window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lens {
    pub camera: Camera,
    pub rect: Rect,
    /// How far an orthographic view reaches before and behind its target.
    depth: f64,
    spread: f64,
    right: Vector,
    up: Vector,
    back: Vector,
}

/// The right, the up and the back of a camera with these angles, in degrees.
fn axes(yaw: f64, pitch: f64) -> [Vector; 3] {
    let ((sin_yaw, cos_yaw), (sin_pitch, cos_pitch)) =
        (yaw.to_radians().sin_cos(), pitch.to_radians().sin_cos());
    let (right, back) = (
        Vector::new(cos_yaw, sin_yaw, 0.0),
        Vector::new(sin_yaw * cos_pitch, -cos_yaw * cos_pitch, sin_pitch),
    );
    [right, back.cross(right), back]
}

impl Lens {
    /// `ground` and `top` are the heights between which things are drawn.
    pub fn new(camera: Camera, rect: Rect, bounds: Bounds, (ground, top): (f64, f64)) -> Self {
        let pitch = match camera.projection {
            Projection::Perspective => camera.pitch,
            Projection::Top => 90.0,
            Projection::Side => 0.0,
        };
        let [right, up, back] = axes(camera.yaw, pitch);
        let astray = Vector::from(camera.target).distance(bounds.centre().at(ground).vector());
        let depth = bounds.diagonal() + top - ground + astray;
        Self { camera, rect, depth, spread: SPREAD, right, up, back }
    }

    /// The same view of another place.
    pub fn centred_on(self, target: Position) -> Self {
        Self { camera: Camera { target: target.vector().into(), ..self.camera }, ..self }
    }

    /// A wide view from `eye` along a heading in radians. It shows nothing nearer than a hundredth of the `distance`.
    pub fn looking_from(self, eye: Position, heading: f64, distance: f64) -> Self {
        let yaw = heading.to_degrees() - 90.0;
        let [right, up, back] = axes(yaw, DIP);
        let target = (eye.vector() - back * distance).into();
        let camera = Camera { projection: Projection::Perspective, target, distance, yaw, pitch: DIP };
        Self { camera, spread: WIDE_SPREAD, right, up, back, ..self }
    }

    /// Whether it [looks from](Lens::looking_from) the robot.
    pub fn is_on_board(&self) -> bool {
        self.spread == WIDE_SPREAD
    }

    /// The view that shows the whole world from these angles.
    pub fn framing(
        projection: Projection,
        (yaw, pitch): (f64, f64),
        rect: Rect,
        bounds: Bounds,
        (ground, top): (f64, f64),
    ) -> Self {
        let (centre, height) = (bounds.centre(), top - ground);
        let target = (centre.x, centre.y, ground + height / 2.0);
        let camera = Camera { projection, target, distance: 4.0 * (bounds.diagonal() + height), yaw, pitch };
        let mut lens = Self::new(camera, rect, bounds, (ground, top));
        let corners = bounds.corners().map(|corner| [corner.at(ground), corner.at(top)]);
        // Room for the toolbar above and the legend below.
        let margin = Vec2::new(24.0, 46.0).min(rect.size() * 0.12);
        let room = rect.shrink2(margin).translate(Vec2::new(0.0, -margin.y / 9.0));
        // Perspective makes the fit non-linear, so it is approached in steps.
        for _ in 0..24 {
            let seen: Vec<_> = corners.as_flattened().iter().filter_map(|&at| lens.project(at)).collect();
            let seen = Rect::from_points(&seen);
            lens.camera = lens.panned(room.center() - seen.center());
            lens.camera.distance *= f64::from((seen.size() / room.size()).max_elem()).sqrt();
        }
        lens
    }

    fn is_perspective(&self) -> bool {
        self.camera.projection == Projection::Perspective
    }

    fn target(&self) -> Vector {
        self.camera.target.into()
    }

    /// The length in the world of one point on screen, at the target.
    pub fn units_per_point(&self) -> f64 {
        2.0 * self.spread * self.camera.distance / f64::from(self.rect.height())
    }

    /// The distance before the eye as a share of the target's, which is how much smaller things look there.
    pub fn shrink(&self, world: Position) -> f64 {
        let nearer = (world.vector() - self.target()).dot(self.back);
        if self.is_perspective() { 1.0 - nearer / self.camera.distance } else { 1.0 }
    }

    /// `None` behind the eye.
    pub fn project(&self, world: Position) -> Option<Pos2> {
        let shrink = self.shrink(world);
        let offset = (world.vector() - self.target()) / (self.units_per_point() * shrink);
        let centre = self.rect.center();
        (shrink > NEAR / 2.0)
            .then(|| pos2(centre.x + offset.dot(self.right) as f32, centre.y - offset.dot(self.up) as f32))
    }

    /// The part of a segment that is before the eye.
    pub fn project_segment(&self, from: Position, to: Position) -> Option<[Pos2; 2]> {
        let end = |end: Position, other: Position| {
            let (here, there) = (self.shrink(end), self.shrink(other));
            let cut = here < NEAR && there > NEAR;
            self.project(if cut { end.lerp(other, (NEAR - here) / (there - here)) } else { end })
        };
        Some([end(from, to)?, end(to, from)?])
    }

    fn shift(&self, screen: Vec2) -> Vector {
        (self.right * f64::from(screen.x) - self.up * f64::from(screen.y)) * self.units_per_point()
    }

    pub fn ray(&self, pointer: Pos2) -> Ray {
        let through = self.target() + self.shift(pointer - self.rect.center());
        let origin = match self.is_perspective() {
            true => self.target() + self.back * self.camera.distance,
            false => through + self.back * self.depth,
        };
        Ray { origin: Position::of(origin), direction: Position::of((through - origin).normalize()) }
    }

    /// The line of sight to a place, whether or not that is on screen.
    pub fn ray_to(&self, world: Position) -> Ray {
        let from = if self.is_perspective() { self.target() } else { world.vector() };
        let origin = from + self.back * self.eye_distance();
        Ray { origin: Position::of(origin), direction: Position::of((world.vector() - origin).normalize()) }
    }

    /// The way on the ground that a drag on screen points.
    pub fn level_way(&self, drag: Vec2) -> Point {
        let right = Position::of(self.right).ground();
        right * f64::from(drag.x) - right.left() * f64::from(drag.y)
    }

    pub fn panned(&self, drag: Vec2) -> Camera {
        Camera { target: (self.target() - self.shift(drag)).into(), ..self.camera }
    }

    pub fn orbited(&self, drag: Vec2) -> Camera {
        let yaw = (self.camera.yaw - f64::from(drag.x) * 0.35).rem_euclid(360.0);
        Camera { yaw, pitch: (self.camera.pitch + f64::from(drag.y) * 0.35).clamp(2.0, 89.9), ..self.camera }
    }

    /// Nearer by `factor`, with what is under the pointer staying there.
    pub fn zoomed(&self, factor: f64, pointer: Pos2, bounds: Bounds) -> Camera {
        let size = bounds.diagonal();
        let distance = (self.camera.distance / factor).clamp(size * 1e-4, size * 50.0);
        let on_level = self.ray(pointer).at_height(self.target().z).map(Position::vector);
        let anchor = on_level
            .filter(|anchor| anchor.distance(self.target()) < 2.0 * self.camera.distance)
            .unwrap_or(self.target() + self.shift(pointer - self.rect.center()));
        let target = anchor.lerp(self.target(), distance / self.camera.distance).into();
        Camera { target, distance, ..self.camera }
    }

    /// How far the eye is from the target.
    fn eye_distance(&self) -> f64 {
        if self.is_perspective() { self.camera.distance } else { self.depth }
    }

    pub fn transform(&self, space: LocalSpace) -> Transform {
        let [right, up, back] =
            [self.right, self.up, self.back].map(|axis| to_bevy_exactly(Position::of(axis)));
        let eye = space.local(Position::of(self.target() + self.back * self.eye_distance()));
        Transform::from_translation(eye)
            .with_rotation(DQuat::from_mat3(&DMat3::from_cols(right, up, back)).as_quat())
    }

    /// What draws into this rectangle of `window`, with Bevy's reversed depth.
    pub fn projection(&self, space: LocalSpace, window: Rect) -> OffCentre {
        let (w, z) = match self.is_perspective() {
            true => (-DVec4::Z * space.size / self.camera.distance, DVec4::W * NEAR),
            false => (DVec4::W, DVec4::W + DVec4::Z * space.size / (2.0 * self.depth)),
        };
        let half = window.size() / 2.0;
        let (centre, points) =
            ((self.rect.center() - window.center()) / half, space.size / self.units_per_point());
        let x = DVec4::X * points / f64::from(half.x) + w * f64::from(centre.x);
        let y = DVec4::Y * points / f64::from(half.y) - w * f64::from(centre.y);
        let far = (self.eye_distance() + self.depth) / space.size;
        OffCentre { clip_from_view: DMat4::from_cols(x, y, z, w).transpose().as_mat4(), far: far as f32 }
    }

    /// What lines lean toward, as a homogeneous point: the eye, or in an orthographic view the way to it.
    pub fn eye(&self, space: LocalSpace) -> Vec4 {
        match self.is_perspective() {
            true => self.transform(space).translation.extend(1.0),
            false => to_bevy(Position::of(self.back * self.camera.distance / space.size)).extend(0.0),
        }
    }
}

/// A projection whose axis is in the middle of the room between the panels. The camera's viewport is the whole window,
/// since it carries the panels too.
#[derive(Clone, Debug)]
pub(super) struct OffCentre {
    clip_from_view: Mat4,
    far: f32,
}

impl CameraProjection for OffCentre {
    fn get_clip_from_view(&self) -> Mat4 {
        self.clip_from_view
    }

    fn get_clip_from_view_for_sub(&self, _: &SubCameraView) -> Mat4 {
        self.clip_from_view
    }

    /// The lens makes a new one for a new size.
    fn update(&mut self, _: f32, _: f32) {}

    fn far(&self) -> f32 {
        self.far
    }

    fn get_frustum_corners(&self, near: f32, far: f32) -> [Vec3A; 8] {
        let view_from_clip = self.clip_from_view.inverse();
        std::array::from_fn(|corner| {
            let depth = self.clip_from_view.project_point3(Vec3::Z * if corner < 4 { near } else { far }).z;
            let (x, y) = [(1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)][corner % 4];
            view_from_clip.project_point3(Vec3::new(x, y, depth)).into()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PROJECTIONS: [Projection; 3] = [Projection::Perspective, Projection::Top, Projection::Side];

    fn far_world() -> Bounds {
        Bounds::new((5e6, 7e6), (5e6 + 100.0, 7e6 + 60.0))
    }

    fn lens(projection: Projection) -> Lens {
        Lens::framing(
            projection,
            (-18.0, 46.0),
            Rect::from_min_max(pos2(200.0, 30.0), pos2(900.0, 500.0)),
            far_world(),
            (0.0, 20.0),
        )
    }

    #[test]
    fn framing_shows_every_corner_and_fills_the_view() {
        for lens in PROJECTIONS.map(lens) {
            let corners =
                far_world().corners().map(|at| [0.0, 20.0].map(|z| lens.project(at.at(z)).unwrap()));
            let seen = Rect::from_points(corners.as_flattened());
            assert!(lens.rect.contains_rect(seen));
            assert!((seen.size() / lens.rect.size()).max_elem() > 0.8);
        }
    }

    #[test]
    fn the_pointer_the_overlay_and_bevys_camera_agree_far_from_the_origin() {
        let window = Rect::from_min_max(Pos2::ZERO, pos2(1280.0, 720.0));
        let (space, world) = (LocalSpace::of(far_world()), Position::new(5e6 + 12.3, 7e6 + 45.6, 7.0));
        for lens in PROJECTIONS.map(lens) {
            let screen = lens.project(world).unwrap();
            let seen = lens.transform(space).to_matrix().inverse().transform_point3(space.local(world));
            let clip = lens.projection(space, window).clip_from_view.project_point3(seen);
            assert!(screen.distance(pos2(640.0 + 640.0 * clip.x, 360.0 - 360.0 * clip.y)) < 0.01);
            assert!((0.0..1.0).contains(&clip.z));
            let ray = lens.ray(screen);
            assert!(ray.at(ray.origin.distance(world)).distance(world) < 1e-3);
        }
    }

    #[test]
    fn zooming_keeps_what_is_under_the_pointer() {
        for before in PROJECTIONS.map(lens) {
            let world = Position::new(5e6 + 20.0, 7e6 + 40.0, before.camera.target.2);
            let pointer = before.project(world).unwrap();
            let after =
                Lens::new(before.zoomed(2.0, pointer, far_world()), before.rect, far_world(), (0.0, 20.0));
            assert!(after.project(world).unwrap().distance(pointer) < 0.01);
            assert_eq!(after.camera.distance, before.camera.distance / 2.0);
        }
    }
}
