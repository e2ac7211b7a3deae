//! Drawing over the scene, in the scene's coordinates.

use bevy_egui::egui::{Color32, FontId, Mesh, Painter, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};

use crate::geometry::{Point, Position, polygon};
use crate::viewer::camera::Lens;
use crate::viewer::theme::Palette;

pub(super) struct Overlay {
    pub painter: Painter,
    pub lens: Lens,
    pub palette: &'static Palette,
}

impl Overlay {
    pub fn line(&self, from: Position, to: Position, stroke: Stroke) {
        if let Some(ends) = self.lens.project_segment(from, to) {
            self.painter.line_segment(ends, stroke);
        }
    }

    pub fn dashes(&self, from: Position, to: Position, stroke: Stroke) {
        match self.lens.project_segment(from, to) {
            // Seen from very near, a line would have dashes without number.
            Some(ends) if ends[0].distance(ends[1]) < 5000.0 => {
                self.painter.extend(Shape::dashed_line(&ends, stroke, 5.0, 4.0));
            }
            _ => self.line(from, to, stroke),
        }
    }

    pub fn ring(&self, corners: &[Point], z: f64, stroke: Stroke) {
        polygon::sides(corners).for_each(|[from, to]| self.line(from.at(z), to.at(z), stroke));
    }

    pub fn fill(&self, triangles: impl IntoIterator<Item = [Position; 3]>, colour: Color32) {
        let mut mesh = Mesh::default();
        for corners in triangles {
            if let [Some(a), Some(b), Some(c)] = corners.map(|corner| self.lens.project(corner)) {
                let first = mesh.vertices.len() as u32;
                [a, b, c].into_iter().for_each(|corner| mesh.colored_vertex(corner, colour));
                mesh.add_triangle(first, first + 1, first + 2);
            }
        }
        self.painter.add(mesh);
    }

    pub fn disc(&self, centre: Point, radius: f64, z: f64, colour: Color32) {
        let spoke =
            |step: u32| Point::new(radius, 0.0).turned(f64::from(step) * std::f64::consts::TAU / 64.0);
        let rim: Vec<_> = (0..64).map(|step| centre + spoke(step)).collect();
        let wedges = polygon::sides(&rim).map(|[from, to]| [centre, from, to].map(|corner| corner.at(z)));
        self.fill(wedges, colour.gamma_multiply(0.14));
        self.ring(&rim, z, Stroke::new(1.2, colour));
    }

    pub fn dot(&self, at: Position, radius: f32, colour: Color32) {
        if let Some(centre) = self.lens.project(at) {
            self.painter.circle(centre, radius, colour, Stroke::new(1.5, self.palette.backdrop));
        }
    }

    /// A label beside `at`, on a side where it covers nothing in `taken`. It is left out if there is none.
    pub fn label(&self, at: Position, text: String, colour: Color32, taken: &mut Vec<Rect>) {
        let Some(anchor) = self.lens.project(at) else { return };
        let galley = self.painter.layout_no_wrap(text, FontId::proportional(12.5), self.palette.strong);
        let size = galley.size() + vec2(10.0, 4.0);
        let sides = [(-1.0, -1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, 1.0)].map(Vec2::from);
        let around = |gap| {
            sides.map(|side| Rect::from_center_size(anchor + side * (size / 2.0 + Vec2::splat(gap)), size))
        };
        let is_free = |place: &Rect| {
            self.lens.rect.contains_rect(*place) && !taken.iter().any(|old| old.intersects(*place))
        };
        let Some(place) = [9.0, 22.0, 40.0].into_iter().flat_map(around).find(is_free) else { return };
        taken.push(place);
        let stroke = Stroke::new(1.0, colour);
        self.painter.line_segment([anchor, place.shrink(2.0).clamp(anchor)], stroke);
        self.painter.rect(place, 4.0, self.palette.panel, stroke, StrokeKind::Inside);
        self.painter.galley(place.min + vec2(5.0, 2.0), galley, self.palette.strong);
    }
}
