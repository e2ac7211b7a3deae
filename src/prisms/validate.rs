//! What must hold of any gates and cells among prisms, for tests to call.

use super::Prisms;
use crate::gate::Solid;
use crate::space::Partition;

impl Prisms {
    /// Panics unless the mesh is whole, and the gates and cells agree with it and with the obstacles.
    pub fn validate(&self) {
        let (space, terrain, mesh) = (&self.space, &self.space.terrain, &self.space.terrain.mesh);
        let near = mesh.bounds.stand_off();
        mesh.validate();

        let mut lengths = vec![0.0; self.space.gates.len()];
        for edge in mesh.edges() {
            let (own, twin) = (edge.triangle(), mesh.twin(edge));
            assert_eq!(self.regions.of(own).is_some(), terrain.is_free(own));
            assert_eq!(space.gate_on(edge), twin.and_then(|twin| space.gate_on(twin)));
            if let Some(gate) = space.gate_on(edge) {
                let [from, to] = mesh.segment(edge);
                lengths[gate as usize] += from.distance(to) / 2.0;
            } else if let Some(twin) =
                twin.filter(|twin| terrain.is_free(own) && terrain.is_free(twin.triangle()))
            {
                assert_eq!(self.regions.of(own), self.regions.of(twin.triangle()));
            }
        }
        for (gate, length) in self.space.gates.iter().zip(lengths) {
            assert!(
                !gate.is_ground() || (gate.width - length).abs() <= near,
                "{gate:?} has edges of {length}"
            );
            for (end, solid) in gate.ends().into_iter().zip(gate.between) {
                let distance = match solid {
                    Solid::Obstacle(index) => self.world.obstacles[index].distance_to_outline(end),
                    _ => mesh.bounds.distance_to_border(end),
                };
                assert!(distance <= near, "{gate:?} does not stand on {solid}");
            }
        }
        assert!(self.cells().iter().all(|cell| cell.area > 0.0));
    }
}
