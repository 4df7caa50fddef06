// FIESTA: depth images and lidar scans in, an exact signed distance field out.
//
// Lengths are metres, and a point is three doubles: x, y, z. A function that can fail returns a
// status, and fiesta_last_error() then says why. A null pointer is such a failure, unless it is said
// to be allowed; any other must be valid for the size that the function names. Nothing that you
// pass is kept after the call, and outputs must not overlap inputs.
//
// One thread at a time may use a mapper or settings. Any number may query a field at once.

#ifndef FIESTA_H
#define FIESTA_H

// Generated from src/. To write it again: FIESTA_WRITE_HEADER=1 cargo test -p fiesta-c

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The map as it was at one update. It never changes, and mapping goes on without waiting for it.
typedef struct fiesta_field fiesta_field;

// Builds an occupancy map from frames, and keeps its distance field.
typedef struct fiesta_mapper fiesta_mapper;

// The settings of a mapper.
typedef struct fiesta_settings fiesta_settings;

// FIESTA_OK, or the kind of failure. Later releases may add kinds.
typedef int32_t fiesta_status;

// What is known of a voxel.
typedef uint8_t fiesta_state;

// The field at a point.
typedef struct fiesta_sample {
  // Signed, and trilinear between voxel centres.
  double distance;
  // It points away from obstacles, and is not normalised.
  double gradient[3];
  // Of the voxel that holds the point.
  fiesta_state state;
  // False, with NaN above, if the point is not finite or the wavefront engine has no answer.
  bool answered;
} fiesta_sample;

// A distance, and the point at which it is found.
typedef struct fiesta_contact {
  double distance;
  double point[3];
  // False, with NaN above, if there is no obstacle within the limit.
  bool found;
} fiesta_contact;

// A rigid transform: the top three rows of its 4x4 matrix. The translation is rows[i][3].
typedef struct fiesta_pose {
  double rows[3][4];
} fiesta_pose;

// A pinhole camera, in pixels, with x to the right, y down and z forward.
typedef struct fiesta_camera {
  size_t width;
  size_t height;
  double fx;
  double fy;
  double cx;
  double cy;
} fiesta_camera;

// When each point of a cloud was measured, and where the sensor was meanwhile. All its times are
// seconds on one clock.
typedef struct fiesta_sweep {
  // One for each point.
  const double *point_times;
  // Two or more, rising, which cover the points' times.
  const double *pose_times;
  // The world_from_sensor at each of those.
  const struct fiesta_pose *poses;
  size_t pose_count;
} fiesta_sweep;

// A moving object: a box along the world's axes, with a velocity. Callers make arrays of it, so
// its size and layout are fixed for good.
typedef struct fiesta_track {
  // Stays the same while the object is followed, and is never given to another.
  uint64_t id;
  // The box's centre at the snapshot's time.
  double position[3];
  // The box's edges. It holds the side that was seen, so the object can be deeper.
  double size[3];
  // Metres a second.
  double velocity[3];
  // The standard deviation of each component of the velocity.
  double velocity_sigma;
  // Seconds since its last sighting. For that long `position` is a prediction.
  double unseen_for;
} fiesta_track;

// Where a flight comes nearest to a track.
typedef struct fiesta_encounter {
  // The track's.
  uint64_t id;
  // To its predicted box, less a margin for its uncertainty. It is 0 or less where they meet.
  double distance;
  // After the snapshot.
  double seconds;
  // False, with 0 and NaN above, if there is no track.
  bool found;
} fiesta_encounter;

// Never observed, or forgotten.
#define FIESTA_UNKNOWN 0

// Observed, and empty.
#define FIESTA_FREE 1

// Observed, and filled.
#define FIESTA_OCCUPIED 2

// Done.
#define FIESTA_OK 0

// An argument, a setting or a pose cannot be used. Nothing has changed.
#define FIESTA_INVALID 1

// A file cannot be read or written, or is damaged. Nothing has changed.
#define FIESTA_FILE 2

// The map or the result would take too much memory. Nothing has changed.
#define FIESTA_MEMORY 3

// A fault in the library. Free the handle, and do not use it again.
#define FIESTA_INTERNAL 4

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// A voxel's edge; NaN for a null field.
double fiesta_field_voxel_size(const struct fiesta_field *field);

// The limit on distances; NaN for a null field. A reading of this means that much or more.
double fiesta_field_max_distance(const struct fiesta_field *field);

// Writes a sample for each of `count` points. It is fastest when neighbours in the array are near
// each other, as along a trajectory.
fiesta_status fiesta_field_sample(const struct fiesta_field *field,
                                  const double *points,
                                  size_t count,
                                  struct fiesta_sample *samples);

// Writes the distances at the centres, and the states, of a box of voxels. `lowest` is three
// indices, each floor(position / voxel size), and `shape` three counts. The arrays are indexed
// [x][y][z]. A distance is NaN where the engine has no answer. A box of one voxel is a single
// look-up, fit for an inner loop.
fiesta_status fiesta_field_dense_box(const struct fiesta_field *field,
                                     const int32_t *lowest,
                                     const size_t *shape,
                                     float *distances,
                                     fiesta_state *states);

// Counts the occupied voxels, and writes the centres of the first `capacity` of them.
fiesta_status fiesta_field_occupied_points(const struct fiesta_field *field,
                                           double *points,
                                           size_t capacity,
                                           size_t *count);

// The same for those that are sightings: there now, but not part of the lasting map.
fiesta_status fiesta_field_sighted_points(const struct fiesta_field *field,
                                          double *points,
                                          size_t capacity,
                                          size_t *count);

// Finds the centre of the obstacle nearest to the voxel at a point, within the maximum distance.
fiesta_status fiesta_field_closest_obstacle(const struct fiesta_field *field,
                                            const double *position,
                                            struct fiesta_contact *contact);

// Whether a sphere can move straight from `start` to `end`, which may be one point, and touch no
// part of any obstacle voxel. False if an argument cannot be used.
bool fiesta_field_segment_is_free(const struct fiesta_field *field,
                                  const double *start,
                                  const double *end,
                                  double radius);

// Finds where a segment comes nearest to an obstacle voxel, within `limit`, which may be INFINITY.
// Numbers that cannot be used give a distance of 0.
fiesta_status fiesta_field_segment_clearance(const struct fiesta_field *field,
                                             const double *start,
                                             const double *end,
                                             double limit,
                                             struct fiesta_contact *contact);

// Finds where a ray first touches an obstacle voxel, within `max_range`, which may be INFINITY.
// Numbers that cannot be used give a distance of 0.
fiesta_status fiesta_field_cast_ray(const struct fiesta_field *field,
                                    const double *origin,
                                    const double *direction,
                                    double max_range,
                                    struct fiesta_contact *contact);

// Null is allowed.
void fiesta_field_free(struct fiesta_field *field);

// Makes a pose from a position and a unit quaternion, which is four doubles: x, y, z, w.
fiesta_status fiesta_pose_from_quaternion(const double *position,
                                          const double *xyzw,
                                          struct fiesta_pose *pose);

// Takes in a depth image, in which 0 and 65535 are missing. Distances follow at the next update.
//
// Rows start `row_bytes` apart, or with 0 follow each other. `units_per_metre` is 1000 for
// millimetres. `time` is seconds on any clock, or NAN for none. `sensor` is 0, unless several
// feed one map.
fiesta_status fiesta_mapper_integrate_depth_u16(struct fiesta_mapper *mapper,
                                                const uint16_t *pixels,
                                                size_t row_bytes,
                                                double units_per_metre,
                                                const struct fiesta_camera *camera,
                                                const struct fiesta_pose *world_from_sensor,
                                                double time,
                                                size_t sensor);

// The same for floats, of which 0 and infinity are missing. NaN and negative values never clear.
fiesta_status fiesta_mapper_integrate_depth_f32(struct fiesta_mapper *mapper,
                                                const float *pixels,
                                                size_t row_bytes,
                                                double units_per_metre,
                                                const struct fiesta_camera *camera,
                                                const struct fiesta_pose *world_from_sensor,
                                                double time,
                                                size_t sensor);

// Takes in `count` points in the sensor's frame. Zero and NaN points are missing.
//
// `xyz` is the first point's x, with y and z behind it. Points start `point_bytes` apart, or with
// 0 follow each other. `time` and `sensor` are as for a depth image.
fiesta_status fiesta_mapper_integrate_cloud_f32(struct fiesta_mapper *mapper,
                                                const float *xyz,
                                                size_t count,
                                                size_t point_bytes,
                                                const struct fiesta_pose *world_from_sensor,
                                                double time,
                                                size_t sensor);

// The same for doubles.
fiesta_status fiesta_mapper_integrate_cloud_f64(struct fiesta_mapper *mapper,
                                                const double *xyz,
                                                size_t count,
                                                size_t point_bytes,
                                                const struct fiesta_pose *world_from_sensor,
                                                double time,
                                                size_t sensor);

// Takes in a lidar's cloud, and places each point by the pose at its own time.
//
// `world_from_sensor` places a cloud that is de-skewed already, and any if the setting `deskew`
// is off. The other arguments are as for a cloud without a sweep.
fiesta_status fiesta_mapper_integrate_sweep_f32(struct fiesta_mapper *mapper,
                                                const float *xyz,
                                                size_t count,
                                                size_t point_bytes,
                                                const struct fiesta_sweep *sweep,
                                                const struct fiesta_pose *world_from_sensor,
                                                double time,
                                                size_t sensor);

// The same for doubles.
fiesta_status fiesta_mapper_integrate_sweep_f64(struct fiesta_mapper *mapper,
                                                const double *xyz,
                                                size_t count,
                                                size_t point_bytes,
                                                const struct fiesta_sweep *sweep,
                                                const struct fiesta_pose *world_from_sensor,
                                                double time,
                                                size_t sensor);

// Makes an empty map. Null settings are the defaults.
fiesta_status fiesta_mapper_new(const struct fiesta_settings *settings,
                                struct fiesta_mapper **mapper);

// Opens a saved map, perhaps with another engine, unknown or max-distance. Settings may be null.
fiesta_status fiesta_mapper_load(const char *path,
                                 const struct fiesta_settings *settings,
                                 struct fiesta_mapper **mapper);

// Opens a saved map to go on with it, and refuses settings that contradict it. They may be null.
fiesta_status fiesta_mapper_resume(const char *path,
                                   const struct fiesta_settings *settings,
                                   struct fiesta_mapper **mapper);

// Writes a .fiesta file. An earlier one stays whole until the new one is.
fiesta_status fiesta_mapper_save(const struct fiesta_mapper *mapper, const char *path);

// Gives a state to the voxels at `count` points of the world. It skips those that are not finite.
fiesta_status fiesta_mapper_set_points(struct fiesta_mapper *mapper,
                                       const double *points,
                                       size_t count,
                                       fiesta_state state);

// Gives a state to every voxel that the box between two opposite corners reaches into.
fiesta_status fiesta_mapper_set_box(struct fiesta_mapper *mapper,
                                    const double *corner,
                                    const double *opposite,
                                    fiesta_state state);

// Gives a state to every voxel that a sphere reaches into.
fiesta_status fiesta_mapper_set_sphere(struct fiesta_mapper *mapper,
                                       const double *centre,
                                       double radius,
                                       fiesta_state state);

// Leaves only the lasting map, from the next update until frames bring moving things back. It is
// for a map to keep: a map to fly by needs its sightings and tracks.
fiesta_status fiesta_mapper_drop_sightings(struct fiesta_mapper *mapper);

// Brings the distances up to date, and gives a snapshot of them, which you must free.
fiesta_status fiesta_mapper_update(struct fiesta_mapper *mapper, struct fiesta_field **field);

// Null is allowed. Its fields stay valid.
void fiesta_mapper_free(struct fiesta_mapper *mapper);

// Makes settings that are all at their defaults.
fiesta_status fiesta_settings_new(struct fiesta_settings **settings);

// Sets one as a flag of `fiesta map` does: "voxel" to "0.05", or "height-band" to "0,2".
fiesta_status fiesta_settings_set(struct fiesta_settings *settings,
                                  const char *key,
                                  const char *value);

// Takes those that are not set yet from a settings file of `fiesta map`. Its options for
// recordings and exports are left aside.
fiesta_status fiesta_settings_read(struct fiesta_settings *settings, const char *path);

// Null is allowed.
void fiesta_settings_free(struct fiesta_settings *settings);

// Why this thread's latest failed call failed, in UTF-8. It is valid until the thread's next
// failure, and empty before the first.
const char *fiesta_last_error(void);

// The library's version, such as "0.1.0".
const char *fiesta_version(void);

// Counts the tracks, and writes the first `capacity` of them, in ascending order of their ids.
fiesta_status fiesta_field_tracks(const struct fiesta_field *field,
                                  struct fiesta_track *tracks,
                                  size_t capacity,
                                  size_t *count);

// Whether a sphere that leaves `start` at `from` seconds after the snapshot, and reaches `end` at
// `until`, touches no obstacle voxel and no track. With one point for both, it hovers. False if an
// argument cannot be used; the times must be finite, with 0 <= from <= until.
bool fiesta_field_segment_is_free_ahead(const struct fiesta_field *field,
                                        const double *start,
                                        const double *end,
                                        double radius,
                                        double from,
                                        double until);

// Finds where such a flight comes nearest to a track. Other obstacles are left out. Numbers that
// cannot be used give a distance of 0 to the first track.
fiesta_status fiesta_field_nearest_track(const struct fiesta_field *field,
                                         const double *start,
                                         const double *end,
                                         double from,
                                         double until,
                                         struct fiesta_encounter *encounter);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FIESTA_H */
