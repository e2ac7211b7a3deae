//! The meshes that floors are measured on.

use ptopp::{Body, Form, Position, TriangleMesh};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

const STOREY: f64 = 3.0;

fn block(min: [f64; 3], max: [f64; 3]) -> Body {
    let size = [0, 1, 2].map(|axis| max[axis] - min[axis]);
    Body::new(Form::Box { size }).at((min[0] + size[0] / 2.0, min[1] + size[1] / 2.0, min[2] + size[2] / 2.0))
}

/// An office block of 40 by 24. Each storey has its own walls and crates, and stairs at one end.
pub fn storeys(count: u32) -> Body {
    let (mut random, mut bodies) = (Xoshiro256PlusPlus::seed_from_u64(1), Vec::new());
    let mut between =
        |low: f64, high: f64| low + (high - low) * f64::from(random.next_u32()) / f64::from(u32::MAX);
    for storey in 0..count {
        let z = STOREY * f64::from(storey);
        bodies
            .extend([block([0.0, 2.0, z - 0.2], [40.0, 24.0, z]), block([0.0, 0.0, z - 0.2], [2.0, 2.0, z])]);
        bodies.push(block([6.8, 0.0, z - 0.2], [40.0, 2.0, z]));
        for step in (0..16).map(f64::from).filter(|_| storey + 1 < count) {
            let top = z + STOREY * (step + 1.0) / 16.0;
            bodies.push(block([2.0 + 0.3 * step, 0.0, top - 0.2], [2.3 + 0.3 * step, 1.9, top]));
        }
        for x in [10.0, 20.0, 30.0] {
            let (x, door) = (x + between(-1.0, 1.0), between(3.0, 20.0));
            bodies.extend(
                [[0.0, door], [door + 1.4, 24.0]]
                    .map(|[from, to]| block([x, from, z], [x + 0.2, to, z + 2.8])),
            );
        }
        for _ in 0..20 {
            let crate_ = Body::new(Form::Box { size: [between(0.5, 1.5), between(0.5, 1.5), 0.8] });
            bodies.push(crate_.at((between(2.0, 38.0), between(5.0, 22.0), z + 0.4)).turned([
                0.0,
                0.0,
                between(0.0, 90.0),
            ]));
        }
    }
    let corners: Vec<_> = bodies.iter().flat_map(Body::triangles).flatten().collect();
    let triangles = (0..corners.len() as u32 / 3).map(|index| [0, 1, 2].map(|corner| 3 * index + corner));
    mesh(corners, triangles.collect())
}

/// A square of rolling hills with a vertex every metre. Some of its banks are too steep.
pub fn terrain(triangles: u32) -> Body {
    let side = f64::from(triangles / 2).sqrt().ceil() as u32 + 1;
    let vertex = |index: u32| {
        let (x, y) = (f64::from(index / side), f64::from(index % side));
        Position::new(
            x,
            y,
            4.0 * (x / 11.0 + (y / 17.0).cos()).sin() * (y / 13.0).cos() + 0.5 * (x / 3.1 + y / 4.3).sin(),
        )
    };
    let squares = (0..side * (side - 1)).filter(|index| index % side < side - 1);
    let triangles = squares.flat_map(|at| [[at, at + side, at + side + 1], [at, at + side + 1, at + 1]]);
    mesh((0..side * side).map(vertex).collect(), triangles.collect())
}

fn mesh(vertices: Vec<Position>, triangles: Vec<[u32; 3]>) -> Body {
    Body::new(Form::Mesh(TriangleMesh::new(vertices, triangles).expect("a valid mesh")))
}
