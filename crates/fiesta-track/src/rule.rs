//! The rule's steps, in order.

use crate::clearing::{self, Miss};
use crate::detection;
use crate::disputes::Disputes;
use crate::history::History;
use crate::image::{Optics, Projection, RangeImage, Width};
use crate::narrow::Narrow;
use crate::parameters::{ALERT_RELIEF, DENSE, SILENT_FOR, SURFACE};
use crate::scan::{Comparison, Scan};
use crate::sightings::{Batch, Sightings};
use crate::specks::Specks;
use crate::tracker::{Look, Tracker};
use fearless_simd::dispatch;
use fiesta_core::{
    BlockIndex, BlockMask, Frame, Lattice, Point3, Track, VoxelBox, VoxelIndex, VoxelSet,
};
use std::collections::BTreeMap;

/// What the `dynamic` rule keeps from frame to frame, beside the lasting map.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    /// By sensor.
    pub(crate) histories: BTreeMap<usize, History>,
    pub(crate) narrow: Narrow,
    pub(crate) specks: Specks,
    pub(crate) sightings: Sightings,
    pub(crate) tracker: Tracker,
}

/// What a frame does to the lasting map, where the two disagree.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// The obstacles that it sees through.
    pub misses: Vec<Miss>,
    /// Obstacles that have turned out to move, and go on as sightings.
    pub withdrawn: VoxelSet,
    /// New obstacles; and those of them that may be only the noise of a surface beside them.
    pub added: Vec<(BlockIndex, [BlockMask; 2])>,
    /// Obstacles, new or not, that get all the belief there is, because hits on them are rare: they are
    /// thin, and can lie between a lidar's rings.
    pub thin: VoxelSet,
}

/// The new hits that are not broad.
#[derive(Default)]
struct NarrowHits {
    shown: Vec<(VoxelIndex, Width)>,
    held_back: VoxelSet,
}

impl Rule {
    /// Takes in a frame, and says what it does to the lasting map.
    pub fn judge(&mut self, frame: &Frame<'_>, optics: &Optics, map: Comparison<'_>) -> Verdict {
        let (image, sensor, lattice) =
            (RangeImage::new(frame, optics), frame.sensor(), optics.lattice);
        let mut history = self.histories.remove(&sensor).unwrap_or_default();
        history.add_pose(frame.world_from_sensor());
        let mut tolerance = history.tolerance(lattice);
        if self.tracker.is_alert(map.seconds) {
            tolerance.voxels -= ALERT_RELIEF;
        }
        let scan = &Scan {
            map,
            level: optics.level,
            lattice,
            sensor,
            image: &image,
            history: &history,
            tolerance,
        };

        let disputes = Disputes::new(scan, &self.narrow);
        let misses = clearing::misses(scan, &self.narrow, &disputes.unhit);
        let mut signs = detection::receded(scan, &misses);
        let mut verdict = Verdict { misses, ..Verdict::default() };
        verdict.misses.extend(clearing::misses_of_specks(
            scan,
            &self.narrow,
            &disputes.unhit_specks,
        ));
        self.sightings.review(scan);

        let narrow = self.measure(scan, &disputes, &mut verdict);
        // An earlier frame may just have missed what is narrow.
        let arrived = detection::arrived(scan, &disputes.new);
        arrived
            .into_iter()
            .filter(|&it| scan.is_broad(it))
            .for_each(|voxel| insert(&mut signs, voxel));
        let sighted = self.follow(scan, &signs, &mut verdict);
        self.add_the_rest(scan, disputes.hits, narrow, &sighted, &mut verdict);

        history.reached = disputes.reached;
        history.add_image(map.seconds, image);
        self.histories
            .retain(|_, it| it.latest().is_some_and(|last| map.seconds - last <= SILENT_FOR));
        self.histories.insert(sensor, history);
        verdict
    }

    /// Finds the widths of the hits whose width is not known.
    fn measure(
        &mut self,
        scan: &Scan<'_>,
        disputes: &Disputes,
        verdict: &mut Verdict,
    ) -> NarrowHits {
        dispatch!(scan.level, _ => {
            for &voxel in &disputes.confirmed {
                let Some(place) = scan.image.place(voxel) else { continue };
                // A speck that comes again is thin, unless so many beams would have shown more of a wire.
                let width = match scan.image.width(&place) {
                    Width::Speck if place.cells() < DENSE => Width::Thin,
                    width => width.max(Width::Slender),
                };
                self.set_width(scan, voxel, width, verdict);
            }
            for &voxel in &disputes.thin {
                let beside = scan.map.marks.hits_in(&VoxelBox::new(voxel, voxel).grown(1));
                if beside >= SURFACE && scan.is_broad(voxel) {
                    self.narrow.set(voxel, scan.sensor, Width::Slender);
                }
            }
            let (mut narrow, is_dusty) =
                (NarrowHits::default(), self.specks.start_frame(scan.map.seconds));
            let others = scan.image.maybe_narrow(&disputes.new).into_iter().map(|it| (it, false));
            for (voxel, is_outvoted) in disputes.outvoted.iter().map(|&it| (it, true)).chain(others) {
                let Some(place) = scan.image.place(voxel) else { continue };
                let width = if is_outvoted { Width::Speck } else { scan.image.width(&place) };
                let is_dust = width == Width::Speck && self.specks.may_be_dust(scan, voxel, &place);
                if is_dust && is_dusty || is_outvoted && self.specks.holds_back(scan, voxel) {
                    insert(&mut narrow.held_back, voxel);
                } else if width != Width::Broad {
                    narrow.shown.push((voxel, width));
                }
            }
            narrow
        })
    }

    fn set_width(
        &mut self,
        scan: &Scan<'_>,
        voxel: VoxelIndex,
        width: Width,
        verdict: &mut Verdict,
    ) {
        // The rim of a broad thing can look thin, but it goes when the rest does.
        let near = VoxelBox::new(voxel, voxel).grown(1);
        let hits = near.blocks().flat_map(|it| (near.mask_in(it) & scan.hits(it)).voxels(it));
        let is_rim = width == Width::Thin && { hits }.any(|it| scan.is_broad(it));
        let width = if is_rim { Width::Slender } else { width };
        self.narrow.set(voxel, scan.sensor, width);
        if width == Width::Thin && scan.image.projection != Projection::Pinhole {
            insert(&mut verdict.thin, voxel);
        }
    }

    /// Finds the objects, gives them to the tracker, and returns their hits: the new sightings.
    fn follow(&mut self, scan: &Scan<'_>, signs: &VoxelSet, verdict: &mut Verdict) -> VoxelSet {
        let Scan { lattice, sensor, image, tolerance, map: Comparison { seconds, up, .. }, .. } =
            *scan;
        let detections = detection::detect(scan, signs, self.tracker.gates(lattice, seconds));
        let look = Look {
            lattice,
            sensor,
            seconds,
            position: Point3::from(image.origin) * lattice.voxel_size(),
            vertical: up.iamax(),
            is_empty: &|voxel| image.shows_empty(voxel, &tolerance),
            was_empty: &|voxel| scan.history.was_empty(voxel, &tolerance),
        };
        let mut sighted = VoxelSet::new();
        for (object, voxels) in self.tracker.update(&look, detections) {
            sighted.extend(voxels.blocks());
            self.sightings.batches.push(Batch { object, sensor, seconds, is_trail: false, voxels });
        }
        for batch in &mut self.sightings.batches {
            batch.is_trail |= self.tracker.is_moving(batch.object);
        }
        verdict.withdrawn =
            detection::left_behind(scan, &self.narrow, self.tracker.wakes(lattice, seconds));
        let voxels = verdict.withdrawn.clone();
        self.sightings.batches.push(Batch { object: 0, sensor, seconds, is_trail: true, voxels });
        sighted
    }

    /// The hits that belong to no object join the lasting map, and so do old sightings.
    fn add_the_rest(
        &mut self,
        scan: &Scan<'_>,
        hits: Vec<(BlockIndex, [BlockMask; 2])>,
        narrow: NarrowHits,
        sighted: &VoxelSet,
        verdict: &mut Verdict,
    ) {
        verdict.added = hits;
        for (voxel, width) in narrow.shown.into_iter().filter(|(it, _)| !sighted.contains(*it)) {
            self.set_width(scan, voxel, width, verdict);
        }
        for (block, [hits, noise]) in &mut verdict.added {
            *hits &= !(sighted.mask(*block) | narrow.held_back.mask(*block));
            if !noise.is_empty() {
                *noise &= !self.narrow.in_block(*block, scan.sensor).own.narrow();
            }
        }
        for batch in self.sightings.settle(scan.map.seconds) {
            verdict
                .added
                .extend(batch.voxels.blocks().map(|(block, it)| (block, [it, BlockMask::EMPTY])));
        }
    }

    /// The obstacles that are kept out of the lasting map.
    pub fn sightings(&self) -> VoxelSet {
        self.sightings.all()
    }

    /// The things that move, as of a time at or after the last frame's.
    pub fn tracks(&self, seconds: f64) -> Vec<Track> {
        self.tracker.tracks(seconds)
    }

    /// Takes note that voxels are lasting obstacles no more, or have been set by other means.
    pub fn forget_obstacles(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.narrow.forget(block, voxels);
    }

    /// Ends the tracks whose centres are in these voxels at a time.
    pub fn end_tracks(
        &mut self,
        lattice: Lattice,
        block: BlockIndex,
        voxels: BlockMask,
        seconds: f64,
    ) {
        self.tracker.objects.retain(|object| {
            let centre = lattice.voxel_at(&object.track(seconds).position);
            !centre.is_some_and(|it| it.block() == block && voxels.contains(it.place()))
        });
    }

    /// Drops sightings.
    pub fn forget_sightings(&mut self, block: BlockIndex, voxels: BlockMask) {
        self.sightings.forget(block, voxels);
    }

    /// Drops every sighting and track, and takes these in their place.
    pub fn replace_objects(&mut self, tracks: &[Track], voxels: VoxelSet, seconds: f64) {
        self.tracker.replace(tracks, seconds);
        self.sightings.batches =
            vec![Batch { object: 0, sensor: 0, seconds, is_trail: false, voxels }];
    }

    /// For a correction of the poses. `moved` gives the new place of what was sighted at a time. The
    /// sensors' earlier frames are dropped. Gives the sightings; and those that are none any more, since
    /// they were taken out of the lasting map and have no time of their own.
    pub fn move_objects(
        &mut self,
        tracks: &[Track],
        seconds: f64,
        moved: impl Fn(f64, &VoxelSet) -> VoxelSet,
    ) -> [VoxelSet; 2] {
        self.tracker.replace(tracks, seconds);
        self.histories.clear();
        let batches =
            self.sightings.batches.extract_if(.., |it| it.object == 0 && it.is_trail).collect();
        self.sightings.batches.iter_mut().for_each(|it| it.voxels = moved(it.seconds, &it.voxels));
        [self.sightings.all(), Sightings { batches }.all()]
    }

    /// Takes over what another rule knows of the widths of a block's obstacles.
    pub fn adopt_widths(&mut self, other: &Self, block: BlockIndex) {
        for (sensor, widths) in other.narrow.0.get(&block).into_iter().flatten() {
            let own = &mut self.narrow.entry(block, *sensor).0;
            *own = [own[0] | widths.0[0], own[1] | widths.0[1]];
        }
    }

    /// Bytes on the heap that grow with the map.
    pub fn memory_bytes(&self) -> usize {
        self.narrow.memory_bytes()
    }
}

fn insert(set: &mut VoxelSet, voxel: VoxelIndex) {
    set.add(voxel.block(), BlockMask::from_iter([voxel.place()]));
}
