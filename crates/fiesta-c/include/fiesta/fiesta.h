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

// The map of one or more senders. One thread at a time may use it.
typedef struct fiesta_copy fiesta_copy;

// The map as it was at one update. It never changes, and mapping goes on without waiting for it.
typedef struct fiesta_field fiesta_field;

// The frontiers of a growing map. One thread at a time may use it.
typedef struct fiesta_frontiers fiesta_frontiers;

// Builds an occupancy map from frames, and keeps its distance field.
typedef struct fiesta_mapper fiesta_mapper;

// Triangles that share their vertices.
typedef struct fiesta_mesh fiesta_mesh;

// Keeps the mesh of a map that changes, in a piece for each block of 8x8x8 voxels.
typedef struct fiesta_mesher fiesta_mesher;

// A map file, open for questions. However large it is, it opens at once.
typedef struct fiesta_saved_map fiesta_saved_map;

// Turns a map's snapshots into messages for any number of copies. One thread at a time may use it.
typedef struct fiesta_sender fiesta_sender;

// The settings of a mapper.
typedef struct fiesta_settings fiesta_settings;

// FIESTA_OK, or the kind of failure. Later releases may add kinds.
typedef int32_t fiesta_status;

// How old one sensor's newest data in a snapshot is, by this computer's steady clock.
typedef struct fiesta_sensor_age {
  // In a copy's snapshot, the name of the sender. Otherwise it is "".
  char sender[256];
  // The sensor's number.
  uint64_t sensor;
  // Since its newest frame was mapped. In a copy, it leaves out the message's time on its way.
  double seconds;
} fiesta_sensor_age;

// Bytes that a sender or a copy owns. They are valid until the next call on it.
typedef struct fiesta_bytes {
  const uint8_t *data;
  size_t size;
} fiesta_bytes;

// What is known of a voxel.
typedef uint8_t fiesta_state;

// How many voxels have each state.
typedef struct fiesta_census {
  uint64_t unknown;
  uint64_t free;
  uint64_t occupied;
  // Occupied if any voxel is; else unknown if any is; else free.
  fiesta_state state;
} fiesta_census;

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

// A cluster of free voxels that have an unknown face neighbour. Its layout is fixed for good.
typedef struct fiesta_frontier {
  // The mean of their centres.
  double centroid[3];
  // The centre of one of them, near the centroid.
  double goal[3];
  // The corners of the box round them.
  double lowest[3];
  double highest[3];
  uint64_t voxels;
} fiesta_frontier;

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

// How points, or another map, lie in a map.
typedef struct fiesta_alignment {
  // Takes them into the map.
  struct fiesta_pose pose;
  // The share of them that then lie where the map has been observed.
  double overlap;
  // The share of those that lie at an obstacle, or right beside one.
  double fit;
  // Whether they overlap and fit well enough to believe it.
  bool is_good;
  // How many motions the scene does not fix. They keep the guess.
  size_t unfixed_count;
  // Each is a slide along the first three numbers, or a turn about the last three.
  double unfixed[6][6];
} fiesta_alignment;

// A mesh's arrays, which last as long as it does.
typedef struct fiesta_mesh_arrays {
  // x, y and z of each vertex.
  const double *vertices;
  // x, y and z of each vertex's unit normal, which points out of the obstacle.
  const float *normals;
  size_t vertex_count;
  // Three vertices for each triangle, anticlockwise as seen from outside.
  const uint32_t *triangles;
  size_t triangle_count;
} fiesta_mesh_arrays;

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

// Counts the sensors that have given a frame, and writes the first `capacity` of their ages as they
// are now. A map that was loaded has none until its first frame.
fiesta_status fiesta_field_sensor_ages(const struct fiesta_field *field,
                                       struct fiesta_sensor_age *ages,
                                       size_t capacity,
                                       size_t *count);

// Each sender to a copy needs a name of its own. `frame` names the map's coordinate frame, or is "".
fiesta_status fiesta_sender_new(const char *name,
                                const char *frame,
                                struct fiesta_sender **sender);

// Makes it the sender of a live map: its copies are stale while the snapshot has no frame that was
// mapped within so many seconds. The default is infinity, which suits a finished map.
fiesta_status fiesta_sender_set_sensor_timeout(struct fiesta_sender *sender, double seconds);

// Gives the message that leads from the last snapshot to this one, whose time is in seconds. Send
// one at least every second, changed or not, unless `is_last` has ended the stream.
fiesta_status fiesta_sender_encode(struct fiesta_sender *sender,
                                   const struct fiesta_field *field,
                                   double time,
                                   bool is_last,
                                   struct fiesta_bytes *message);

// Gives what the copy that made a request lacks, which may be nothing. With a request of no bytes,
// it gives the whole map.
fiesta_status fiesta_sender_answer(struct fiesta_sender *sender,
                                   const uint8_t *request,
                                   size_t size,
                                   struct fiesta_bytes *message);

// Null is allowed.
void fiesta_sender_free(struct fiesta_sender *sender);

// Settings may be null. Of them, max-distance, unknown, memory-limit, threads and simd apply.
fiesta_status fiesta_copy_new(const struct fiesta_settings *settings, struct fiesta_copy **copy);

// Sets for how many seconds a sender may be silent before the copy is stale. The default is 3.
fiesta_status fiesta_copy_set_patience(struct fiesta_copy *copy, double seconds);

// Takes whole messages, end to end. They may come late, twice or not at all. After a failure, those
// before the faulty one are kept, and the copy is stale.
fiesta_status fiesta_copy_receive(struct fiesta_copy *copy, const uint8_t *bytes, size_t size);

// Takes in a .changes file.
fiesta_status fiesta_copy_read(struct fiesta_copy *copy, const char *path);

// Whether its field may lack what a sender knows, or a sender's sensors are silent, so that it must
// not be flown by. True for null.
bool fiesta_copy_is_stale(const struct fiesta_copy *copy);

// Gives a short message that asks every sender for what the copy lacks.
fiesta_status fiesta_copy_request(struct fiesta_copy *copy, struct fiesta_bytes *message);

// Drops a sender that has gone for good, with all that only it has seen.
fiesta_status fiesta_copy_forget(struct fiesta_copy *copy, const char *sender);

// Brings the distances up to date, and gives a snapshot, stale or not, which you must free. It is
// null until some sender's whole map has come.
fiesta_status fiesta_copy_update(struct fiesta_copy *copy, struct fiesta_field **field);

// Null is allowed. Its fields stay valid.
void fiesta_copy_free(struct fiesta_copy *copy);

// Whether a point is within `radius` of an obstacle's cube. True if an argument cannot be used.
bool fiesta_field_is_inflated(const struct fiesta_field *field, const double *at, double radius);

// Counts the voxels of a box whose centres are inflated, and writes the first `capacity` centres.
fiesta_status fiesta_field_inflated_points(const struct fiesta_field *field,
                                           const double *corner,
                                           const double *opposite,
                                           double radius,
                                           double *points,
                                           size_t capacity,
                                           size_t *count);

// Counts the voxels from the one at `corner` to the one at `opposite`, by their states.
fiesta_status fiesta_field_box_state(const struct fiesta_field *field,
                                     const double *corner,
                                     const double *opposite,
                                     struct fiesta_census *census);

// Finds `at` itself if a sphere is free there, or else the nearest such centre of a voxel, up to
// `within` away. The place has always been seen to be free.
fiesta_status fiesta_field_nearest_free(const struct fiesta_field *field,
                                        const double *at,
                                        double radius,
                                        double within,
                                        struct fiesta_contact *contact);

// Counts the voxels whose states differ from an earlier snapshot's, and writes the first `capacity`
// centres.
fiesta_status fiesta_field_changed_points(const struct fiesta_field *field,
                                          const struct fiesta_field *earlier,
                                          double *points,
                                          size_t capacity,
                                          size_t *count);

// Counts the voxels that a sensor would see, if all that is unknown were empty. It looks along its
// x, with z up. `width` is its field of view, and `lowest` and `highest` its elevations, in degrees.
fiesta_status fiesta_field_seen_from(const struct fiesta_field *field,
                                     const struct fiesta_pose *world_from_sensor,
                                     double width,
                                     double lowest,
                                     double highest,
                                     double range,
                                     struct fiesta_census *census);

// For each column of a box, the signed distance in the plane to the nearest column that has an
// obstacle between the box's heights. It writes the cells along x and y to `shape`, and the first
// `capacity` cells, of which [x][y] is at x * shape[1] + y.
fiesta_status fiesta_field_band_distance(const struct fiesta_field *field,
                                         const double *corner,
                                         const double *opposite,
                                         float *distances,
                                         fiesta_state *states,
                                         size_t capacity,
                                         size_t *shape);

// Writes the lowest and then the highest corner of the observed voxels: six numbers, which are NaN
// if there are none. It walks the whole map.
fiesta_status fiesta_field_observed_bounds(const struct fiesta_field *field, double *corners);

// Makes those of an empty map.
fiesta_status fiesta_frontiers_new(struct fiesta_frontiers **frontiers);

// Makes them those of this snapshot, at a cost that follows the change since the last.
fiesta_status fiesta_frontiers_update(struct fiesta_frontiers *frontiers,
                                      const struct fiesta_field *field);

// Counts the clusters, and writes the first `capacity` of them, the largest first.
fiesta_status fiesta_frontiers_clusters(const struct fiesta_frontiers *frontiers,
                                        struct fiesta_frontier *clusters,
                                        size_t capacity,
                                        size_t *count);

// Counts the voxels of the cluster at a point, such as its goal, and writes the first `capacity`
// centres.
fiesta_status fiesta_frontiers_points(const struct fiesta_frontiers *frontiers,
                                      const double *at,
                                      double *points,
                                      size_t capacity,
                                      size_t *count);

// Null is allowed.
void fiesta_frontiers_free(struct fiesta_frontiers *frontiers);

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

// Starts to make the map that of `count` corrected poses, each with its time on the frames' clock.
// It needs the setting keep-frames. Those of key frames are enough. `body_from_sensor` is null unless
// they are of the body. Later frames must come in the corrected world, unless `is_anchored` leaves the
// newest frame in place. It returns at once, and the result joins the map as frames come.
fiesta_status fiesta_mapper_correct(struct fiesta_mapper *mapper,
                                    const double *times,
                                    const struct fiesta_pose *poses,
                                    size_t count,
                                    const struct fiesta_pose *body_from_sensor,
                                    bool is_anchored);

// A correction in which the whole world jumps, as when a localiser starts again.
fiesta_status fiesta_mapper_move_world(struct fiesta_mapper *mapper,
                                       const struct fiesta_pose *new_from_old);

// Whether a correction is under way.
bool fiesta_mapper_is_correcting(const struct fiesta_mapper *mapper);

// Waits for its end. Distances follow at the next update.
fiesta_status fiesta_mapper_finish_correcting(struct fiesta_mapper *mapper);

// Fits `count` points in a sensor's frame, each three floats and `point_bytes` apart (0: packed), to
// the obstacles. The guess of world_from_sensor should be right to about ten voxels and a few degrees.
fiesta_status fiesta_field_align(const struct fiesta_field *field,
                                 const float *xyz,
                                 size_t count,
                                 size_t point_bytes,
                                 const struct fiesta_pose *guess,
                                 struct fiesta_alignment *alignment);

// Fits another map's obstacles. The guess of map_from_other should be right to about 1 m and 10 degrees.
fiesta_status fiesta_field_align_map(const struct fiesta_field *field,
                                     const struct fiesta_field *other,
                                     const struct fiesta_pose *guess,
                                     struct fiesta_alignment *alignment);

// Opens a saved map, perhaps with another unknown or max-distance. Settings may be null.
fiesta_status fiesta_saved_map_open(const char *path,
                                    const struct fiesta_settings *settings,
                                    struct fiesta_saved_map **map);

// A snapshot that reads the file as it is asked, and may outlive the map. A damaged part reads as
// occupied, so call fiesta_saved_map_check before you use an answer.
fiesta_status fiesta_saved_map_field(const struct fiesta_saved_map *map,
                                     struct fiesta_field **field);

// FIESTA_FILE if any part that a query has read so far is damaged.
fiesta_status fiesta_saved_map_check(const struct fiesta_saved_map *map);

// Frees a saved map. Null is allowed.
void fiesta_saved_map_free(struct fiesta_saved_map *map);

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

// As fiesta_field_sample, but to the true surface, with a unit gradient. It is an estimate, which
// the voxel field's guarantees do not cover. Fails unless the map was made with "subvoxel".
fiesta_status fiesta_field_sample_surface(const struct fiesta_field *field,
                                          const double *points,
                                          size_t count,
                                          struct fiesta_sample *samples);

// Meshes the obstacles: their true surface with "subvoxel", and else their voxels, smoothed.
fiesta_status fiesta_field_mesh(const struct fiesta_field *field, struct fiesta_mesh **mesh);

// Lends a mesh's arrays.
fiesta_status fiesta_mesh_get(const struct fiesta_mesh *mesh, struct fiesta_mesh_arrays *arrays);

// Writes a .ply, .obj or .glb file.
fiesta_status fiesta_mesh_save(const struct fiesta_mesh *mesh, const char *path);

// Frees a mesh. Null is allowed.
void fiesta_mesh_free(struct fiesta_mesh *mesh);

// Makes a mesher with no piece.
fiesta_status fiesta_mesher_new(struct fiesta_mesher **mesher);

// Meshes again what has changed since the last call. It lends x, y and z of each of the `count`
// blocks whose pieces now differ, until the next call.
fiesta_status fiesta_mesher_update(struct fiesta_mesher *mesher,
                                   const struct fiesta_field *field,
                                   const int32_t **blocks,
                                   size_t *count);

// Copies a block's piece, which is empty if it has gone. With a null block, all the pieces as one.
fiesta_status fiesta_mesher_mesh(const struct fiesta_mesher *mesher,
                                 const int32_t *block,
                                 struct fiesta_mesh **mesh);

// Frees a mesher. Null is allowed.
void fiesta_mesher_free(struct fiesta_mesher *mesher);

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
