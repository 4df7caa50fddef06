//! The sections of a map file that hold the `dynamic` rule's state.

use super::file::{Sink, write};
use crate::Mapper;
use crate::occupancy::{Dynamic, Rule};
use fiesta_frames::Stall;
use fiesta_track::stored::{Objects, Sensors, UnversionedObjects, UnversionedSensors, VERSION};
use serde::de::DeserializeOwned;

pub(super) const OBJECTS: [u8; 4] = *b"trks";
const SENSORS: [u8; 4] = *b"sens";
const SIGHTINGS: [u8; 4] = *b"seen";
/// Version 0.2.0 wrote these in place of the first two.
pub(super) const UNVERSIONED_OBJECTS: [u8; 4] = *b"objs";
pub(super) const UNVERSIONED_SENSORS: [u8; 4] = *b"last";

pub(super) fn write_sections(
    dynamic: &Dynamic,
    stall: Stall,
    file: &mut Sink<'_>,
) -> std::io::Result<()> {
    write(file, OBJECTS, &(VERSION, stall.to_record(), Objects::of(&dynamic.rule)))?;
    write(file, SENSORS, &(VERSION, Sensors::of(&dynamic.rule)))?;
    // For other programs, which need no more.
    let mut sightings = Vec::new();
    for (block, voxels) in dynamic.sightings().blocks() {
        sightings.extend(block.to_array().map(i32::to_le_bytes).as_flattened());
        sightings.extend(voxels.planes().map(u64::to_le_bytes).as_flattened());
    }
    file(SIGHTINGS, &sightings)
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    postcard::from_bytes(bytes).map_err(|error| error.to_string())
}

fn parse_versioned<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    match parse::<u32>(bytes)? {
        VERSION => parse::<(u32, T)>(bytes).map(|(_, content)| content),
        other => Err(format!("it has version {other}, which needs a newer version of FIESTA")),
    }
}

impl Mapper {
    /// Skips a section that is none of these.
    pub(super) fn restore_moving(&mut self, tag: [u8; 4], bytes: &[u8]) -> Result<(), String> {
        // Under another rule, only the sightings are wanted.
        let mut spare = Dynamic::new(self.lattice);
        let dynamic = match &mut self.occupancy.rule {
            Rule::Dynamic(own) => own,
            _ => &mut spare,
        };
        let mut stall = None;
        match tag {
            OBJECTS => {
                let (time, objects): (_, Objects) = parse_versioned(bytes)?;
                stall = Some(time);
                objects.restore(&mut dynamic.rule)?;
            }
            SENSORS => parse_versioned::<Sensors>(bytes)?.restore(&mut dynamic.rule)?,
            UNVERSIONED_OBJECTS => {
                parse::<UnversionedObjects>(bytes)?.restore(&mut dynamic.rule, self.lattice)?
            }
            UNVERSIONED_SENSORS => {
                let (time, sensors): (_, UnversionedSensors) = parse(bytes)?;
                stall = Some(time);
                sensors.restore(&mut dynamic.rule);
            }
            _ => return Ok(()),
        }
        if let OBJECTS | UNVERSIONED_OBJECTS = tag {
            let sightings = dynamic.rule.sightings();
            self.occupancy.show_sightings(&sightings);
        }
        stall.map_or(Ok(()), |record| self.restore_stall(record))
    }

    pub(super) fn restore_stall(&mut self, record: (f64, u32, f64)) -> Result<(), String> {
        let stall = Stall::from_record(record).ok_or("a time cannot be used")?;
        if let Rule::Dynamic(dynamic) = &mut self.occupancy.rule {
            (self.clock.stall, dynamic.seconds) = (stall, stall.run_on(record.0));
        }
        Ok(())
    }
}
