//! Seeded worlds of boxes, and queries across them.

use ptopp::{Body, Bounds, Form, Obstacle, Position, Router, Scene};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// Gives a number between two.
fn seeded() -> impl FnMut(f64, f64) -> f64 {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(0);
    move |low, high| low + (high - low) * (generator.next_u64() >> 11) as f64 / (1u64 << 53) as f64
}

fn empty([x, y, z]: [f64; 3]) -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (x, y)));
    scene.altitude = Some((0.0, z));
    scene
}

/// 500 tilted boxes in 30 by 30 by 10, or so many `times` that.
pub fn boxes(times: usize) -> Scene {
    let (side, mut between) = (30.0 * (times as f64).sqrt(), seeded());
    let mut scene = empty([side, side, 10.0]);
    for _ in 0..500 * times {
        let centre = (between(2.0, side - 2.0), between(0.0, side), between(0.0, 10.0));
        let turn = [between(0.0, 360.0), between(-1.0, 1.0).asin().to_degrees(), between(0.0, 360.0)];
        let form = Form::Box { size: [(); 3].map(|()| between(0.6, 2.6)) };
        scene.obstacles.push(Obstacle::from_body(Body::new(form).at(centre).turned(turn)));
    }
    scene
}

/// 48 rooms of 4 by 4 by 3 on three storeys, or so many `times` that. Every inner wall has an opening, and a few floors.
pub fn tower(times: usize) -> Scene {
    let ([wide, deep], mut between) = (if times == 1 { [4, 4] } else { [8, 2 * times] }, seeded());
    let mut scene = empty([4.0 * wide as f64, 4.0 * deep as f64, 8.9]);
    for [i, j, k] in (0..3 * wide * deep).map(|room| [room % wide, room / wide % deep, room / wide / deep]) {
        let corner = [4.0 * i as f64, 4.0 * j as f64, 3.0 * k as f64];
        let mut add = |low: [f64; 3], high: [f64; 3]| {
            let centre: [f64; 3] = std::array::from_fn(|axis| corner[axis] + low[axis].midpoint(high[axis]));
            let form = Form::Box { size: std::array::from_fn(|axis| high[axis] - low[axis]) };
            scene.obstacles.push(Obstacle::from_body(Body::new(form).at(<(_, _, _)>::from(centre))));
        };
        for axis in [0, 1].into_iter().filter(|&axis| [i, j][axis] > 0) {
            let (left, sill) = (between(0.4, 2.2), between(0.01, 1.0));
            for [a, bottom, b, top] in
                around([4.0, 3.0], [left, sill, left + between(0.7, 1.4), sill + between(0.8, 1.6)])
            {
                if axis == 0 {
                    add([-0.1, a, bottom], [0.1, b, top])
                } else {
                    add([a, -0.1, bottom], [b, 0.1, top])
                }
            }
        }
        let has_hatch = k < 2 && (i == k && j == k || between(0.0, 1.0) < 0.15);
        let floor = if has_hatch {
            around([4.0; 2], [1.5, 1.5, 2.5, 2.7]).to_vec()
        } else {
            vec![[0.0, 0.0, 4.0, 4.0]]
        };
        floor.into_iter().for_each(|[x0, y0, x1, y1]| add([x0, y0, 2.8], [x1, y1, 3.0]));
    }
    scene
}

/// The four rectangles that are left of one of this size round a hole.
fn around([width, height]: [f64; 2], [left, bottom, right, top]: [f64; 4]) -> [[f64; 4]; 4] {
    [
        [0.0, 0.0, left, height],
        [right, 0.0, width, height],
        [left, 0.0, right, bottom],
        [left, top, right, height],
    ]
}

/// Pairs of roomy places that are more than 0.6 of the world's width apart.
pub fn far_ends(scene: &Scene, router: &Router, count: usize) -> Vec<[Position; 2]> {
    let (size, mut between) = (scene.bounds.max.at(scene.altitude.expect("a band").1), seeded());
    let places = std::iter::repeat_with(|| {
        Position::new(between(0.0, size.x), between(0.0, size.y), between(0.0, size.z))
    });
    let mut roomy = places.filter(|&place| router.clearance(place).expect("a place") > 0.8);
    let pairs = std::iter::from_fn(|| Some([roomy.next()?, roomy.next()?]));
    pairs.filter(|[start, goal]| start.distance(*goal) > 0.6 * size.x).take(count).collect()
}
