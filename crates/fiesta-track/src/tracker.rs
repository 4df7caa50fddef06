//! The steps of tracking, in order.

use crate::blob::{Blob, shifted};
use crate::claims::{Fringe, Retreat, Signs};
use crate::object::Object;
use crate::{Scan, clusters, matching};
use fiesta_core::{BlockIndex, BlockMask, Lattice, Track, VoxelBox, VoxelSet};

/// Beyond this many objects, new hits join the lasting map at once.
const MOST_OBJECTS: usize = 1024;

/// Follows what moves. It can be saved with serde.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Tracker {
    /// In ascending order of their ids.
    #[serde(deserialize_with = "sound_objects")]
    objects: Vec<Object>,
    last_id: u64,
}

/// What the lasting map must do about a frame.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// Hits that belong to objects, and stay out of it.
    pub held_back: VoxelSet,
    /// The voxels of objects that have stayed, and join it.
    pub settled: VoxelSet,
    /// Those of `settled` whose object came back after rays had gone through it.
    pub thin: VoxelSet,
    /// Boxes that moving objects have just been through, and may have left a trail in.
    pub wakes: Vec<VoxelBox>,
}

impl Tracker {
    /// With no object.
    pub fn new() -> Self {
        Self::default()
    }

    /// With another's tracks and sightings, as of a time. It is hidden because it serves only to
    /// save a copy of a map.
    #[doc(hidden)]
    pub fn holding(tracks: &[Track], mut sightings: VoxelSet, at: (Lattice, f64)) -> Self {
        let mut objects = Vec::new();
        for track in tracks.iter().take(MOST_OBJECTS - 1) {
            let is_inside = |voxel: &_| {
                ((at.0.centre(*voxel) - track.position).abs() - track.size / 2.0).max() <= 0.0
            };
            let own: VoxelSet = sightings.voxels().filter(is_inside).collect();
            own.blocks().for_each(|(block, voxels)| sightings.remove(block, voxels));
            objects.push(Object::received(track, own, at));
        }
        let mut last_id = tracks.iter().map(|track| track.id).max().unwrap_or(0);
        let first = sightings.voxels().next();
        if let Some(voxel) = first {
            last_id = last_id.wrapping_add(1);
            let still = Track::new(last_id, at.0.centre(voxel), [0.0; 3].into(), [0.0; 3].into());
            objects.push(Object::received(&still, sightings, at));
            objects.last_mut().into_iter().for_each(|rest| rest.is_moving = false);
        }
        Self { objects, last_id }
    }

    /// Takes in a frame. Every hit that it holds back is among the [sightings](Self::sightings), or
    /// has settled.
    pub fn observe(&mut self, scan: &Scan<'_>) -> Verdict {
        let (signs, now) = (Signs::new(scan), (scan.lattice, scan.seconds));
        let mut expected: Vec<_> = self.objects.iter().map(|it| it.expected(now)).collect();
        let mut hits = self.claim(scan, &signs, &mut expected);
        let retreats = signs.retreats(scan, &self.wakes(scan));
        retreats.iter().for_each(|it| {
            signs.claim(scan, &it.to, (scan.voxels_in(0.2), Fringe::Taken), &mut hits)
        });
        let blobs = clusters::split(scan, &hits, 2).into_iter().filter_map(Blob::new);
        let blobs = blobs.filter(|blob| !signs.is_haze(scan, blob)).collect();
        let matches = matching::assign(scan, &self.objects, &expected, blobs);

        let mut verdict = Verdict::default();
        for (object, seen) in self.objects.iter_mut().zip(&matches.seen) {
            match seen {
                Some(blob) => {
                    Retreat::to(&retreats, blob).inspect(|it| object.note_retreat(it.stride));
                    object.note_seen(scan, blob);
                }
                None => object.note_unseen(scan),
            }
            verdict.held_back.extend(seen.iter().flat_map(|blob| blob.voxels.blocks()));
        }
        let mut numbers = 0..;
        self.objects.retain(|_| !numbers.next().is_some_and(|at| matches.absorbed.contains(&at)));
        self.retire(scan.seconds, &mut verdict);
        for blob in &matches.strangers {
            if self.admit(scan, blob, &signs, &retreats) {
                verdict.held_back.extend(blob.voxels.blocks());
            }
        }
        verdict.wakes = self.wakes(scan);
        verdict
    }

    /// The intruding hits, and the new ones where objects are expected.
    fn claim(&self, scan: &Scan<'_>, signs: &Signs<'_>, expected: &mut [VoxelBox]) -> VoxelSet {
        let mut hits = signs.intruding.clone();
        for (object, area) in self.objects.iter().zip(expected) {
            if object.unseen_for(scan.seconds) > 0.35 {
                continue;
            }
            if let Some(stride) = object.stride {
                *area = area.union(&shifted(area, stride.into()));
                signs.claim(scan, area, (1, Fringe::Taken), &mut hits);
            } else if object.is_under_way() {
                let leeway = object.leeway(scan.seconds).min(0.4);
                signs.claim(scan, area, (scan.voxels_in(0.15 + leeway), Fringe::Left), &mut hits);
            }
        }
        hits
    }

    /// Makes an object of a group, if there is enough to say that it is one.
    fn admit(
        &mut self,
        scan: &Scan<'_>,
        blob: &Blob,
        signs: &Signs<'_>,
        retreats: &[Retreat],
    ) -> bool {
        let among = |set: &VoxelSet| -> usize {
            blob.voxels.blocks().map(|(block, voxels)| (voxels & set.mask(block)).count()).sum()
        };
        let least = if scan.is_planar { 2 } else { 6 };
        let retreat = Retreat::to(retreats, blob);
        let is_object = among(&signs.intruding) >= least
            || among(&signs.enclosed) >= 2
            || retreat.is_some() && blob.count >= least;
        if !is_object || self.objects.len() >= MOST_OBJECTS {
            return false;
        }
        self.last_id = self.last_id.wrapping_add(1);
        self.objects.push(Object::new(self.last_id, scan, blob, retreat.map(|it| it.stride)));
        true
    }

    /// Takes out the objects that have gone, and those that have stayed.
    fn retire(&mut self, seconds: f64, verdict: &mut Verdict) {
        self.objects.retain(|object| {
            let has_settled = object.has_settled(seconds);
            if has_settled {
                verdict.settled.extend(object.voxels.blocks());
                verdict.thin.extend(object.voxels.blocks().filter(|_| object.is_thin));
            }
            !has_settled && (object.is_moving || !object.voxels.is_empty())
        });
    }

    fn moving(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| object.is_moving)
    }

    fn wakes(&self, scan: &Scan<'_>) -> Vec<VoxelBox> {
        let mut wakes = Vec::new();
        self.moving().for_each(|object| object.wake(scan, &mut wakes));
        wakes.retain(|area| area.volume() <= 1 << 21);
        wakes
    }

    /// The voxels of all its objects, moving or not.
    pub fn sightings(&self) -> VoxelSet {
        self.objects.iter().flat_map(|object| object.voxels.blocks()).collect()
    }

    /// The objects that are moving, as of a time at or after the last frame's.
    pub fn tracks(&self, lattice: Lattice, seconds: f64) -> Vec<Track> {
        self.moving().map(|object| object.track((lattice, seconds))).collect()
    }

    /// Where the sensor was at each object's last step, which serde leaves out. It is hidden because
    /// it serves only to save a map.
    #[doc(hidden)]
    pub fn eyes(&self) -> Vec<Option<[f64; 3]>> {
        self.objects.iter().map(Object::eye).collect()
    }

    /// Puts those back.
    #[doc(hidden)]
    pub fn set_eyes(&mut self, eyes: Vec<Option<[f64; 3]>>) {
        self.objects.iter_mut().zip(eyes).for_each(|(object, eye)| object.set_eye(eye));
    }

    /// Whether there is any track.
    pub fn any_moves(&self) -> bool {
        self.moving().next().is_some()
    }

    /// Drops the sightings in voxels that were set or forgotten by other means.
    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.objects.iter_mut().for_each(|object| object.forget(block, voxels));
    }

    /// Drops every object. Their ids are not used again.
    pub fn clear(&mut self) {
        self.objects.clear();
    }
}

fn sound_objects<'a, D: serde::Deserializer<'a>>(from: D) -> Result<Vec<Object>, D::Error> {
    let objects: Vec<Object> = serde::Deserialize::deserialize(from)?;
    match objects.len() <= MOST_OBJECTS && objects.iter().all(Object::is_sound) {
        true => Ok(objects),
        false => Err(serde::de::Error::custom("an object cannot be used")),
    }
}
