//! The part of the map round the sensor, found without a walk over the rest.

use fiesta_map::query::Restricted;
use fiesta_map::{BlockIndex, DistanceField, Field, Point3, Vector3, VoxelBox, VoxelIndex};
use std::collections::BTreeSet;

/// A snapshot in which all outside a box is unknown.
pub type Local = Restricted<Field>;

/// A map's blocks in order, kept up to date by its changes.
#[derive(Default)]
pub struct Register {
    last: Option<Field>,
    blocks: BTreeSet<[i32; 3]>,
}

impl Register {
    pub fn update(&mut self, field: &Field) {
        match self.last.replace(field.clone()).map(|last| field.changed_since(&last)) {
            Some(Ok(changed)) => {
                for (block, _) in changed.blocks() {
                    match field.block_states(block).observed().is_empty() {
                        true => self.blocks.remove(&block.to_array()),
                        false => self.blocks.insert(block.to_array()),
                    };
                }
            }
            _ => self.blocks = field.blocks().into_iter().map(BlockIndex::to_array).collect(),
        }
    }

    /// What lies within `radii` of `centre` along each axis, as of the last update.
    pub fn around(&self, field: &Field, centre: Point3<f64>, radii: Vector3<f64>) -> Local {
        let [low, high] = [centre - radii, centre + radii].map(|corner| {
            let index = |metres: f64| {
                (metres / field.lattice().voxel_size()).floor().clamp(-1e9, 1e9 - 1.0)
            };
            VoxelIndex::from([corner.x, corner.y, corner.z].map(|metres| index(metres) as i32))
        });
        let (area, mut blocks) = (VoxelBox::new(low, high), Vec::new());
        let (low, high, mut x) = (low.block(), high.block(), low.block().x);
        while let Some(&[found, ..]) = self.blocks.range([x, i32::MIN, i32::MIN]..).next()
            && found <= high.x
        {
            let row = self.blocks.range([found, low.y, low.z]..=[found, high.y, high.z]);
            blocks.extend(
                row.filter(|it| (low.z..=high.z).contains(&it[2])).map(|it| BlockIndex::from(*it)),
            );
            x = found + 1;
        }
        blocks.sort_unstable();
        Restricted::new(field.clone()).within(area).with_blocks(blocks)
    }
}

#[test]
fn it_holds_the_voxels_in_its_box_as_the_map_changes() {
    use fiesta_map::{Mapper, Shape, State};
    let (mut mapper, mut register) = (Mapper::builder().build().unwrap(), Register::default());
    for (x, state) in [(0.0, State::Occupied), (2.5, State::Occupied), (0.4, State::Unknown)] {
        mapper.set_shape(&Shape::sphere(Point3::new(x, x, -x), 1.2), state).unwrap();
        let field = mapper.update();
        register.update(&field);
        let local =
            register.around(&field, Point3::origin(), Vector3::new(2.0, 9.0, f64::INFINITY));
        let found =
            local.blocks().into_iter().flat_map(|it| local.block_states(it).occupied().voxels(it));
        let expected = field.occupied_voxels().filter(|voxel| (-20..=20).contains(&voxel.x));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
    }
}
