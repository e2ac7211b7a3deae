//! ROS 2 messages: their definitions, and their bytes in little-endian CDR.

use super::mcap::Channel;
use crate::export::trajectory::quaternion;
use crate::geometry::Position;

pub(super) const MAP: &str = "map";
pub(super) const ROBOT: &str = "base_link";

/// The fields of each type, as they are from Humble on.
const TYPES: [(&str, &str); 18] = [
    ("builtin_interfaces/Duration", "int32 sec,uint32 nanosec"),
    ("builtin_interfaces/Time", "int32 sec,uint32 nanosec"),
    ("geometry_msgs/Point", "float64 x,float64 y,float64 z"),
    ("geometry_msgs/Pose", "geometry_msgs/Point position,geometry_msgs/Quaternion orientation"),
    ("geometry_msgs/PoseStamped", "std_msgs/Header header,geometry_msgs/Pose pose"),
    ("geometry_msgs/Quaternion", "float64 x,float64 y,float64 z,float64 w"),
    ("geometry_msgs/Transform", "geometry_msgs/Vector3 translation,geometry_msgs/Quaternion rotation"),
    (
        "geometry_msgs/TransformStamped",
        "std_msgs/Header header,string child_frame_id,geometry_msgs/Transform transform",
    ),
    ("geometry_msgs/Vector3", "float64 x,float64 y,float64 z"),
    ("nav_msgs/Path", "std_msgs/Header header,geometry_msgs/PoseStamped[] poses"),
    ("sensor_msgs/CompressedImage", "std_msgs/Header header,string format,uint8[] data"),
    ("std_msgs/ColorRGBA", "float32 r,float32 g,float32 b,float32 a"),
    ("std_msgs/Header", "builtin_interfaces/Time stamp,string frame_id"),
    ("tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms"),
    (
        "visualization_msgs/Marker",
        "std_msgs/Header header,string ns,int32 id,int32 type,int32 action,geometry_msgs/Pose pose,\
         geometry_msgs/Vector3 scale,std_msgs/ColorRGBA color,builtin_interfaces/Duration lifetime,bool frame_locked,\
         geometry_msgs/Point[] points,std_msgs/ColorRGBA[] colors,string texture_resource,\
         sensor_msgs/CompressedImage texture,visualization_msgs/UVCoordinate[] uv_coordinates,string text,\
         string mesh_resource,visualization_msgs/MeshFile mesh_file,bool mesh_use_embedded_materials",
    ),
    ("visualization_msgs/MarkerArray", "visualization_msgs/Marker[] markers"),
    ("visualization_msgs/MeshFile", "string filename,uint8[] data"),
    ("visualization_msgs/UVCoordinate", "float32 u,float32 v"),
];

/// A topic, with the definition of its type and of every type within that.
pub(super) fn channel(topic: &'static str, kind: &'static str) -> Channel {
    let (mut kinds, mut definitions) = (vec![kind], Vec::new());
    while let Some(&own) = kinds.get(definitions.len()) {
        let fields = TYPES.iter().find(|known| known.0 == own).expect("every type is listed").1;
        for inner in fields.split([',', ' ', '[']).filter(|word| word.contains('/')) {
            kinds.extend((!kinds.contains(&inner)).then_some(inner));
        }
        let heading = if own == kind { String::new() } else { format!("{}\nMSG: {own}\n", "=".repeat(80)) };
        definitions.push(format!("{heading}{}\n", fields.replace(',', "\n")));
    }
    Channel { topic, kind: kind.replace('/', "/msg/"), definition: definitions.concat() }
}

/// A pose at a time in nanoseconds.
pub(super) type Stamped = (u64, Position, f64);

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Sphere = 2,
    LineList = 5,
    TriangleList = 11,
}

pub(super) struct Marker {
    pub name: &'static str,
    pub frame: &'static str,
    pub shape: Shape,
    /// A sphere's diameter, or a line's width.
    pub scale: f64,
    pub colour: [f32; 4],
    /// Where the points are measured from. Viewers hold those in 32 bits.
    pub origin: Position,
    pub points: Vec<Position>,
}

struct Cdr(Vec<u8>);

impl Cdr {
    const PREAMBLE: [u8; 4] = [0, 1, 0, 0];

    fn new() -> Self {
        Self(Self::PREAMBLE.to_vec())
    }

    /// Each number is aligned to its own size, counted from the end of the preamble.
    fn number<const SIZE: usize>(&mut self, bytes: [u8; SIZE]) -> &mut Self {
        let before = self.0.len() - Self::PREAMBLE.len();
        self.0.resize(before.next_multiple_of(SIZE) + Self::PREAMBLE.len(), 0);
        self.0.extend(bytes);
        self
    }

    fn count(&mut self, count: usize) -> &mut Self {
        self.number((count as u32).to_le_bytes())
    }

    fn floats(&mut self, numbers: impl IntoIterator<Item = f64>) -> &mut Self {
        numbers.into_iter().fold(self, |cdr, number| cdr.number(number.to_le_bytes()))
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.count(text.len() + 1).0.extend(text.bytes().chain([0]));
        self
    }

    fn header(&mut self, time: u64, frame: &str) -> &mut Self {
        self.count((time / 1_000_000_000) as usize).count((time % 1_000_000_000) as usize).text(frame)
    }

    fn pose(&mut self, at: Position, yaw: f64) -> &mut Self {
        self.floats(at.to_array()).floats(quaternion(yaw))
    }
}

pub(super) fn path(poses: &[Stamped]) -> Vec<u8> {
    let mut cdr = Cdr::new();
    cdr.header(0, MAP).count(poses.len());
    for &(time, at, yaw) in poses {
        cdr.header(time, MAP).pose(at, yaw);
    }
    cdr.0
}

pub(super) fn transform((time, at, yaw): Stamped) -> Vec<u8> {
    let mut cdr = Cdr::new();
    cdr.count(1).header(time, MAP).text(ROBOT).pose(at, yaw);
    cdr.0
}

pub(super) fn markers(all: &[Marker]) -> Vec<u8> {
    let mut cdr = Cdr::new();
    cdr.count(all.len());
    for marker in all {
        cdr.header(0, marker.frame).text(marker.name).count(0).count(marker.shape as usize).count(0);
        cdr.pose(marker.origin, 0.0).floats([marker.scale; 3]);
        marker.colour.iter().fold(&mut cdr, |cdr, part| cdr.number(part.to_le_bytes()));
        // It lasts for ever, and moves with its frame.
        cdr.count(0).count(0).number([1]).count(marker.points.len());
        cdr.floats(marker.points.iter().flat_map(|&point| (point - marker.origin).to_array()));
        // It has no colours of its own points, no texture, no text and no mesh.
        cdr.count(0)
            .text("")
            .header(0, "")
            .text("")
            .count(0)
            .count(0)
            .text("")
            .text("")
            .text("")
            .count(0)
            .number([0]);
    }
    cdr.0
}
