//! A map of voxels that is edited between routes, held to a plain list of its voxels.

use std::collections::BTreeMap;
use std::sync::Arc;

use parry3d_f64::math::Vector;
use ptopp::UnseenSpace::Blocked;
use ptopp::VoxelState::{Free, Occupied, Unseen};
use ptopp::{Form, Position, Route, Router, Scene, Status, UnseenSpace, VoxelMap, VoxelState};

use super::{assert_within, robot, vector};
use crate::support::{Random, assert_close, assert_refused, assert_saw, seeds, valid_route};

const SIDE: f64 = 0.1;
const RADIUS: f64 = 0.23;
/// No side is a whole number of chunks.
const COUNTS: [usize; 3] = [50, 36, 20];

fn at(x: f64, y: f64, z: f64) -> Position {
    Position::new(x, y, z)
}

/// 5 by 3.6 by 2, from the origin.
fn hall(unseen: UnseenSpace) -> VoxelMap {
    VoxelMap::new(at(0.0, 0.0, 0.0), at(5.0, 3.6, 2.0), SIDE, unseen, None).unwrap()
}

fn state(map: &VoxelMap, point: Position) -> VoxelState {
    map.state_at(point).unwrap().unwrap()
}

fn length(route: &Route) -> f64 {
    route.path.as_ref().unwrap().length
}

fn voxels(first: [usize; 3], end: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let along = move |axis: usize| first[axis]..end[axis];
    along(0).flat_map(move |i| along(1).flat_map(move |j| along(2).map(move |k| [i, j, k])))
}

/// A map, and the state that each of its voxels should have.
struct Mirrored {
    map: VoxelMap,
    min: Position,
    unseen: UnseenSpace,
    states: BTreeMap<[usize; 3], VoxelState>,
}

impl Mirrored {
    fn new(min: Position, unseen: UnseenSpace) -> Self {
        let map = VoxelMap::new(min, min + at(5.0, 3.6, 2.0), SIDE, unseen, None).unwrap();
        Self { map, min, unseen, states: voxels([0; 3], COUNTS).map(|voxel| (voxel, Unseen)).collect() }
    }

    fn corner(&self, voxel: [usize; 3]) -> Position {
        let [x, y, z] = voxel.map(|index| index as f64 * SIDE);
        self.min + at(x, y, z)
    }

    fn centre(&self, voxel: [usize; 3]) -> Position {
        self.corner(voxel) + at(SIDE / 2.0, SIDE / 2.0, SIDE / 2.0)
    }

    fn set_box(&mut self, first: [usize; 3], end: [usize; 3], state: VoxelState) {
        self.map.set_box(self.corner(first), self.corner(end), state).unwrap();
        self.states.extend(voxels(first, end).map(|voxel| (voxel, state)));
    }

    /// It leaves the first and the last metre along x alone, for the ends of routes.
    fn edit_at_random(&mut self, random: &mut Random) {
        let state = [Occupied, Occupied, Free, Unseen][random.below(4)];
        let anywhere = |random: &mut Random| [10 + random.below(30), random.below(36), random.below(20)];
        if random.below(4) == 0 {
            let chosen: Vec<_> = (0..8).map(|_| anywhere(random)).collect();
            let points: Vec<_> = chosen.iter().map(|&voxel| self.centre(voxel)).collect();
            assert_eq!(self.map.set_points(&points, state).unwrap(), 0);
            self.states.extend(chosen.into_iter().map(|voxel| (voxel, state)));
        } else {
            let [one, other] = [(); 2].map(|()| anywhere(random));
            let first = std::array::from_fn(|axis| one[axis].min(other[axis]));
            self.set_box(first, std::array::from_fn(|axis| one[axis].max(other[axis]) + 1), state);
        }
    }

    /// The distance to the solid voxels, the walls and the ground.
    fn true_room(&self) -> impl Fn(Vector) -> f64 + use<> {
        let is_solid = |state| state == Occupied || (state == Unseen && self.unseen == Blocked);
        let solid = self.states.iter().filter(|&(_, &state)| is_solid(state));
        let corners: Vec<_> = solid.map(|(&voxel, _)| vector(self.corner(voxel))).collect();
        let (min, max) = (vector(self.min), vector(self.corner(COUNTS)));
        move |at| {
            let borders = (at - min).min_element().min(max.x - at.x).min(max.y - at.y);
            corners.iter().map(|&low| at.distance(at.clamp(low, low + SIDE))).fold(borders, f64::min)
        }
    }
}

#[test]
fn after_each_edit_routes_are_a_fresh_routers_and_keep_their_radius() {
    let (settings, mut detours) = (robot(RADIUS, 0.0), 0);
    for seed in seeds(4) {
        let (mut random, unseen) = (Random::new(seed), [UnseenSpace::Free, Blocked][seed as usize % 2]);
        let mut both = Mirrored::new([at(0.0, 0.0, 0.0), at(-2.3, 7.1, -1.7)][seed as usize / 2 % 2], unseen);
        both.set_box([0; 3], COUNTS, Free);
        let (start, goal) = (both.centre([4, 18, 10]), both.centre([45, 17, 9]));
        for _ in 0..10 {
            both.edit_at_random(&mut random);
            let (router, room) = (both.map.router().unwrap(), both.true_room());
            for _ in 0..50 {
                let place = both.centre(COUNTS.map(|count| random.below(count)));
                assert_close(router.clearance(place).unwrap(), room(vector(place)), 1e-6);
            }
            let fresh = Router::new(&both.map.scene().unwrap()).unwrap();
            let [route, expected] =
                [&*router, &fresh].map(|router| valid_route(router, start, goal, &settings));
            assert_eq!(route.status, expected.status, "seed {seed}");
            let Some(path) = &route.path else { continue };
            assert_within(path.length, length(&expected), 0.03);
            for pair in path.points.windows(2) {
                let steps = (pair[0].distance(pair[1]) / 0.02).ceil().max(1.0);
                let along = |step: u32| vector(pair[0]).lerp(vector(pair[1]), f64::from(step) / steps);
                assert!((0..=steps as u32).all(|step| room(along(step)) >= RADIUS - 1e-6), "seed {seed}");
            }
            detours += usize::from(path.points.len() > 2);
        }
        assert!(
            both.states.iter().all(|(&voxel, &expected)| state(&both.map, both.centre(voxel)) == expected)
        );
    }
    assert_saw(detours, 5, "routes that had to bend");
}

#[test]
fn an_empty_map_has_its_ground_and_ceiling_before_and_after_it_held_something() {
    for ground in [0.0, -3.0, 40.0] {
        let mut map =
            VoxelMap::new(at(0.0, 0.0, ground), at(5.0, 3.6, ground + 2.0), SIDE, UnseenSpace::Free, None)
                .unwrap();
        let (start, goal, settings) =
            (at(1.0, 1.8, ground + 1.0), at(4.0, 1.8, ground + 1.0), robot(RADIUS, 0.0));
        let mut routers = vec![map.router().unwrap()];
        for state in [Occupied, Free, Occupied, Unseen] {
            map.set_box(at(2.0, -1.0, ground - 1.0), at(2.1, 9.0, ground + 9.0), state).unwrap();
            routers.push(map.router().unwrap());
        }
        assert_eq!(map.scene().unwrap().obstacles, []);
        // Each router is asked only now, after the edits that followed it.
        for shut in routers.iter().skip(1).step_by(2) {
            assert_eq!(valid_route(shut, start, goal, &settings).status, Status::Unreachable);
        }
        for open in routers.iter().step_by(2) {
            assert_within(length(&valid_route(open, start, goal, &settings)), 3.0, 1e-6);
            assert_close(open.clearance(at(2.5, 1.8, ground + 0.4)).unwrap(), 0.4, 1e-9);
            assert!(valid_route(open, at(1.0, 1.8, ground), goal, &settings).keeps_radius);
            for z in [ground - 0.5, ground + 2.5] {
                assert_refused(open.route(start, at(4.0, 1.8, z), &settings), &["ground and the ceiling"]);
            }
        }
    }
}

#[test]
fn blocked_unseen_space_is_crossed_only_once_it_has_been_seen() {
    let (start, goal, settings) = (at(0.5, 0.5, 1.0), at(4.5, 3.1, 1.0), robot(RADIUS, 0.0));
    let (mut hopeful, mut wary) = (hall(UnseenSpace::Free), hall(Blocked));
    assert_refused(wary.router().unwrap().route(start, goal, &settings), &["unknown space"]);
    for map in [&mut hopeful, &mut wary] {
        map.set_box(at(0.0, 0.0, 0.0), at(5.0, 1.0, 2.0), Free).unwrap();
        map.set_box(at(4.0, 2.6, 0.0), at(5.0, 3.6, 2.0), Free).unwrap();
    }
    let route = |map: &mut VoxelMap| valid_route(&map.router().unwrap(), start, goal, &settings);
    assert_within(length(&route(&mut hopeful)), start.distance(goal), 1e-6);
    assert_eq!(route(&mut wary).status, Status::Unreachable);
    wary.set_box(at(4.0, 0.0, 0.0), at(5.0, 3.6, 2.0), Free).unwrap();
    assert!(length(&route(&mut wary)) > 1.15 * start.distance(goal));
    // This empties whole chunks, which rejoin the untouched ones.
    wary.set_box(at(1.6, 0.0, 0.0), at(3.2, 3.6, 2.0), Unseen).unwrap();
    assert_eq!(route(&mut wary).status, Status::Unreachable);
}

#[test]
fn a_router_is_new_only_if_the_solid_is() {
    let (mut map, point) = (hall(UnseenSpace::Free), [at(2.0, 2.0, 1.0)]);
    map.set_points(&point, Occupied).unwrap();
    let first = map.router().unwrap();
    map.set_box(at(0.0, 0.0, 0.0), at(5.0, 3.6, 2.0), Free).unwrap();
    map.set_points(&point, Occupied).unwrap();
    assert!(Arc::ptr_eq(&first, &map.router().unwrap()));
    map.set_points(&point, Free).unwrap();
    assert!(!Arc::ptr_eq(&first, &map.router().unwrap()));
}

#[test]
fn a_scan_frees_the_voxels_that_its_rays_cross_and_no_others() {
    for seed in seeds(20) {
        let (mut random, mut both) =
            (Random::new(seed), Mirrored::new(at(-1.0, 2.0, 0.5), UnseenSpace::Free));
        // Either end may be outside the map.
        let [origin, hit] = [(); 2]
            .map(|()| at(random.between(-2.0, 5.0), random.between(1.5, 6.0), random.between(0.0, 3.0)));
        let outside = both.map.insert_scan(origin, &[hit], None).unwrap();
        assert_eq!(outside == 1, both.map.state_at(hit).unwrap().is_none());
        for voxel in voxels([0; 3], COUNTS) {
            let low = vector(both.corner(voxel));
            let [one, other] = [low, low + SIDE].map(|face| (face - vector(origin)) / vector(hit - origin));
            let (enters, leaves) = (one.min(other).max_element().max(0.0), one.max(other).min_element());
            let expected = match enters < leaves.min(1.0) {
                true if leaves > 1.0 => Occupied,
                true => Free,
                false => Unseen,
            };
            assert_eq!(state(&both.map, both.centre(voxel)), expected, "seed {seed}, voxel {voxel:?}");
        }
    }
}

#[test]
fn a_hit_wins_within_its_scan_and_a_range_cuts_rays_short() {
    let (mut map, on_line) = (hall(Blocked), |x| at(x, 1.05, 1.05));
    let states = |map: &VoxelMap| [0.55, 1.55, 2.05, 2.55, 3.05, 3.55].map(|x| state(map, on_line(x)));
    map.insert_scan(on_line(0.55), &[on_line(2.08), on_line(3.05)], None).unwrap();
    assert_eq!(states(&map), [Free, Free, Occupied, Free, Occupied, Unseen]);
    // The range ends within the voxel of a hit that is just beyond it.
    map.insert_scan(on_line(0.55), &[on_line(2.08), on_line(3.55)], Some(1.5)).unwrap();
    assert_eq!(states(&map), [Free, Free, Occupied, Free, Occupied, Unseen]);
    map.insert_scan(on_line(0.55), &[on_line(3.55)], Some(2.2)).unwrap();
    assert_eq!(states(&map), [Free, Free, Free, Free, Occupied, Unseen]);
    map.insert_scan(on_line(0.55), &[on_line(0.55)], None).unwrap();
    assert_eq!(state(&map, on_line(0.55)), Occupied);
}

#[test]
fn what_is_outside_is_counted_and_the_maps_faces_are_inside() {
    let mut map = hall(UnseenSpace::Free);
    let points = [at(5.0, 3.6, 2.0), at(0.0, 0.0, 0.0), at(5.01, 1.0, 1.0), at(1.0, 1.0, -0.01)];
    assert_eq!(map.set_points(&points, Occupied).unwrap(), 2);
    assert_eq!(
        points.map(|point| map.state_at(point).unwrap()),
        [Some(Occupied), Some(Occupied), None, None]
    );
    assert!(!map.set_box(at(5.0, 0.0, 0.0), at(6.0, 3.0, 2.0), Occupied).unwrap());
    assert_eq!(state(&map, at(4.95, 1.0, 1.0)), Unseen);
    assert!(map.set_box(at(0.0, 0.0, 0.3), at(5.0, 3.6, 0.3), Occupied).unwrap());
    assert_eq!([0.25, 0.35, 0.45].map(|z| state(&map, at(1.0, 1.0, z))), [Unseen, Occupied, Unseen]);
}

#[test]
fn a_vast_blocked_map_costs_only_what_has_been_seen() {
    let (min, max) = (at(-1000.0, -1000.0, 0.0), at(1000.0, 1000.0, 200.0));
    let mut map = VoxelMap::new(min, max, SIDE, Blocked, None).unwrap();
    let blocks = |scene: Scene| -> usize {
        let forms = scene.obstacles.iter().map(|obstacle| &obstacle.body().unwrap().form);
        forms.map(|form| if let Form::Voxels(voxels) = form { voxels.blocks().len() } else { 0 }).sum()
    };
    assert_eq!(blocks(map.scene().unwrap()), 1);
    map.set_box(at(10.0, 10.0, 10.0), at(14.0, 12.0, 12.0), Free).unwrap();
    assert!(blocks(map.scene().unwrap()) < 300);
    assert_close(map.router().unwrap().clearance(at(12.0, 11.0, 11.0)).unwrap(), 1.0, 1e-6);

    assert_refused(map.set_box(min, max, Free), &["limit", "forget"]);
    assert_eq!(state(&map, min), Unseen);
    map.set_box(min, max, Unseen).unwrap();
    assert_eq!(blocks(map.scene().unwrap()), 1);
}

#[test]
fn its_scene_can_be_saved() {
    let mut both = Mirrored::new(at(-2.3, 7.1, -1.7), Blocked);
    both.set_box([3, 3, 3], [30, 20, 18], Free);
    both.set_box([20, 17, 5], [22, 19, 9], Occupied);
    let scene = both.map.scene().unwrap();
    assert_eq!(scene.resolution, Some(2.0 * SIDE));
    assert_eq!(Scene::from_ron(&scene.to_ron()).unwrap(), scene);
}

#[test]
fn a_bad_map_is_refused() {
    let new = |max, side, opening| VoxelMap::new(at(0.0, 0.0, 0.0), max, side, Blocked, opening);
    let max = at(5.0, 5.0, 5.0);
    assert_refused(new(at(5.0, 5.0, 0.0), SIDE, None), &["greater than its min"]);
    assert_refused(new(at(5.0, f64::NAN, 5.0), SIDE, None), &["box", "finite"]);
    assert_refused(new(max, 0.0, None), &["side", "above 0"]);
    assert_refused(new(max, f64::INFINITY, None), &["side", "finite"]);
    assert_refused(new(max, 1e-300, None), &["voxels along a side", "limit"]);
    assert_refused(new(max, SIDE, Some(-1.0)), &["smallest opening"]);
    assert_refused(new(at(9000.0, 5.0, 5.0), SIDE, None), &["larger `smallest_opening`"]);
    assert!(new(at(9000.0, 5.0, 5.0), SIDE, Some(0.5)).is_ok());
    let far = at(0.0, 0.0, 9e11);
    assert_refused(VoxelMap::new(far, far + max, SIDE, Blocked, None), &["too small"]);
}

#[test]
fn a_refused_or_interrupted_edit_changes_nothing() {
    let (mut map, good) = (hall(Blocked), at(1.0, 1.0, 1.0));
    let before = map.router().unwrap();
    for bad in [f64::NAN, f64::INFINITY].map(|z| at(2.0, 2.0, z)) {
        assert_refused(map.set_points(&[good, bad], Free), &["point", "finite"]);
        assert_refused(map.set_box(good, bad, Free), &["box", "finite"]);
        assert_refused(map.insert_scan(good, &[good, bad], None), &["hit", "finite"]);
        assert_refused(map.insert_scan(bad, &[good], None), &["origin", "finite"]);
        assert_refused(map.insert_scan(good, &[good], Some(bad.z)), &["range", "finite"]);
        assert_refused(map.state_at(bad), &["finite"]);
    }
    assert_refused(map.set_box(good, at(2.0, 0.5, 2.0), Free), &["at least its min"]);
    assert_refused(map.insert_scan(good, &[good], Some(0.0)), &["range", "above 0"]);
    assert!(ptopp::run_until(|| true, || map.set_points(&[good], Free)).is_none());
    assert_eq!(state(&map, good), Unseen);
    assert!(Arc::ptr_eq(&before, &map.router().unwrap()));

    map.set_box(at(0.5, 0.5, 0.5), at(1.5, 1.5, 1.5), Free).unwrap();
    assert!(ptopp::run_until(|| true, || map.router()).is_none());
    assert_close(map.router().unwrap().clearance(good).unwrap(), 0.5, 1e-9);
}
