//! What a robot may do with each snapshot, beside sampling it.

use fiesta_map::{
    ChangeSender, Field, Frontiers, Isometry3, MapCopy, Point3, Vector3, VoxelBox, query,
};
use std::hint::black_box;

#[derive(Default)]
pub struct Tasks {
    sender: Option<ChangeSender>,
    copy: MapCopy,
    frontiers: Frontiers,
}

impl Tasks {
    pub fn run(&mut self, task: &str, field: &Field, sensor: Point3<f64>) -> crate::Result<()> {
        match task {
            "copy" => {
                let sender = self.sender.get_or_insert_with(|| ChangeSender::new("driver"));
                self.copy.receive(&sender.encode(field, 0.0)?)?;
                black_box(self.copy.update());
            }
            "inflate" => {
                let voxel = field.lattice().voxel_at(&sensor).unwrap_or_default();
                black_box(query::inflated(field, &VoxelBox::new(voxel, voxel).grown(50), 0.3)?);
            }
            "view" => {
                let sight = query::Sight::new(87.0, [-29.0, 29.0], 5.0)?;
                black_box(query::seen_from(field, &Isometry3::from(sensor), &sight)?);
            }
            "frontiers" => {
                self.frontiers.update(field);
                black_box(self.frontiers.clusters());
            }
            _ => {
                // Spread evenly through a cube of 3 m.
                let steps = Vector3::new(0.819_172_5, 0.671_043_6, 0.549_700_5);
                for number in 0..2000 {
                    let offset = steps.map(|step| 3.0 * (step * f64::from(number)).fract() - 1.5);
                    black_box(field.surface()?.sample(&(sensor + offset)));
                }
            }
        }
        Ok(())
    }
}
