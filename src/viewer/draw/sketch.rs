//! Collects faces and lines into one mesh.

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{
    Indices, Mesh, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues, VertexFormat,
};
use bevy_egui::egui::Color32;

use crate::geometry::Position;
use crate::viewer::camera::LocalSpace;

const OTHER: MeshVertexAttribute = MeshVertexAttribute::new("Other", 731_900_001, VertexFormat::Float32x3);
const COLOUR: MeshVertexAttribute = MeshVertexAttribute::new("Colour", 731_900_002, VertexFormat::Unorm8x4);
const STROKE: MeshVertexAttribute = MeshVertexAttribute::new("Stroke", 731_900_003, VertexFormat::Float32x3);
const LIFE: MeshVertexAttribute = MeshVertexAttribute::new("Life", 731_900_004, VertexFormat::Float32x2);

/// In the order of the shader's locations.
pub(super) const ATTRIBUTES: [MeshVertexAttribute; 5] =
    [Mesh::ATTRIBUTE_POSITION, OTHER, COLOUR, STROKE, LIFE];

const ALWAYS: [f32; 2] = [0.0, f32::MAX];

/// An sRGB colour with straight alpha.
pub(super) type Tint = [u8; 4];

pub(super) fn tint(colour: Color32, opacity: f32) -> Tint {
    [colour.r(), colour.g(), colour.b(), (opacity * 255.0).round() as u8]
}

/// How a line is drawn. Lengths are in points on screen.
#[derive(Clone, Copy)]
pub(super) struct LineStyle {
    tint: Tint,
    width: f32,
    dash: f32,
    shift: f32,
    life: [f32; 2],
}

impl LineStyle {
    pub fn new(colour: Color32, opacity: f32, width: f32) -> Self {
        // A solid line is one endless dash.
        Self { tint: tint(colour, opacity), width, dash: 1e12, shift: 0.0, life: ALWAYS }
    }

    pub fn dashed(self, dash: f32) -> Self {
        Self { dash, ..self }
    }

    /// Beside its true place.
    pub fn shifted(self, shift: f32) -> Self {
        Self { shift, ..self }
    }

    /// Shown only between these sample counts.
    pub fn living(self, added: u32, removed: Option<u32>) -> Self {
        Self { life: [added as f32, removed.map_or(f32::MAX, |removed| removed as f32)], ..self }
    }
}

pub(super) struct Sketch {
    space: LocalSpace,
    positions: Vec<[f32; 3]>,
    others: Vec<[f32; 3]>,
    tints: Vec<Tint>,
    strokes: Vec<[f32; 3]>,
    lives: Vec<[f32; 2]>,
    indices: Vec<u32>,
}

impl Sketch {
    pub fn new(space: LocalSpace) -> Self {
        let (positions, others, tints, strokes, lives, indices) = Default::default();
        Self { space, positions, others, tints, strokes, lives, indices }
    }

    /// Joins the next `corners` vertices as a fan.
    fn fan(&mut self, corners: usize) {
        let first = self.positions.len() as u32;
        for corner in 2..corners as u32 {
            self.indices.extend([first, first + corner - 1, first + corner]);
        }
    }

    /// A convex face.
    pub fn face<const N: usize>(&mut self, corners: [Position; N], tints: [Tint; N]) {
        self.fan(N);
        let corners = corners.map(|corner| self.space.local(corner).to_array());
        self.positions.extend(corners);
        // In an upright face that is the corner at the same height.
        self.others.extend((0..N).map(|corner| corners[(corner ^ 1) % N]));
        self.tints.extend(tints);
        self.strokes.extend([[0.0; 3]; N]);
        self.lives.extend([ALWAYS; N]);
    }

    /// A convex face of one colour, with any number of corners.
    pub fn polygon(&mut self, corners: &[Position], tint: Tint) {
        corners[1..].windows(2).for_each(|pair| self.face([corners[0], pair[0], pair[1]], [tint; 3]));
    }

    /// A face of the part of a volume's solid that has this index.
    pub fn part_face(&mut self, corners: [Position; 3], tint: Tint, part: usize) {
        self.face(corners, [tint; 3]);
        self.lives.iter_mut().rev().take(3).for_each(|life| life[0] = part as f32);
    }

    pub fn outline(&mut self, corners: &[Position], style: LineStyle) {
        self.polyline(corners, style);
        self.line(corners[corners.len() - 1], corners[0], style);
    }

    pub fn line(&mut self, from: Position, to: Position, style: LineStyle) {
        let (from, to) = (self.space.local(from).to_array(), self.space.local(to).to_array());
        let (half, dash) = (style.width / 2.0, style.dash);
        self.fan(4);
        self.positions.extend([from, from, to, to]);
        self.others.extend([to, to, from, from]);
        self.tints.extend([style.tint; 4]);
        self.strokes.extend(
            [[half, dash], [-half, dash], [-half, -dash], [half, -dash]]
                .map(|[side, dash]| [side, dash, style.shift]),
        );
        self.lives.extend([style.life; 4]);
    }

    pub fn polyline(&mut self, points: &[Position], style: LineStyle) {
        for pair in points.windows(2) {
            self.line(pair[0], pair[1], style);
        }
    }

    /// `None` if nothing was drawn.
    pub fn into_mesh(self) -> Option<Mesh> {
        (!self.indices.is_empty()).then(|| {
            Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
                .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
                .with_inserted_attribute(OTHER, self.others)
                .with_inserted_attribute(COLOUR, VertexAttributeValues::Unorm8x4(self.tints))
                .with_inserted_attribute(STROKE, self.strokes)
                .with_inserted_attribute(LIFE, self.lives)
                .with_inserted_indices(Indices::U32(self.indices))
        })
    }
}
