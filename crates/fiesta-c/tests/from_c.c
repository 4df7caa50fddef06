#include <fiesta/fiesta.h>
#include <string.h>

#include "expect.h"

#define OK(call) EXPECT((call) == FIESTA_OK)
#define FAILS(call, status, words) EXPECT((call) == (status) && strstr(fiesta_last_error(), words))

static const fiesta_pose identity = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
static const fiesta_camera camera = {8, 6, 100, 100, 3.5, 2.5};

// Buffers are on the heap and end with their last value, so that a read past it would be caught.
static void a_padded_image_is_a_wall_that_outlives_its_mapper(void) {
  const size_t count = 5 * 11 + 8;
  uint16_t *pixels = malloc(count * sizeof *pixels);
  for (size_t at = 0; at < count; ++at) pixels[at] = at % 11 < 8 ? 2050 : 700;
  fiesta_mapper *mapper;
  fiesta_field *field;
  OK(fiesta_mapper_new(NULL, &mapper));
  OK(fiesta_mapper_integrate_depth_u16(mapper, pixels, 22, 1000, &camera, &identity, NAN, 0));
  free(pixels);
  OK(fiesta_mapper_save(mapper, "wall.fiesta"));
  fiesta_mapper_free(mapper);
  OK(fiesta_mapper_load("wall.fiesta", NULL, &mapper));
  OK(fiesta_mapper_update(mapper, &field));
  fiesta_mapper_free(mapper);

  const double points[] = {0.05, 0.05, 1.05, NAN, 0, 0};
  fiesta_sample samples[2];
  OK(fiesta_field_sample(field, points, 2, samples));
  EXPECT(samples[0].answered && NEAR(samples[0].distance, 1) && NEAR(samples[0].gradient[2], -1));
  EXPECT(samples[0].state == FIESTA_FREE && !samples[1].answered && isnan(samples[1].distance));
  size_t occupied;
  double *first = malloc(3 * sizeof *first);
  OK(fiesta_field_occupied_points(field, first, 1, &occupied));
  EXPECT(occupied == 4 && NEAR(first[2], 2.05));
  free(first);
  fiesta_field_free(field);
}

static void a_strided_cloud_is_placed_by_its_quaternion(void) {
  const float values[] = {2.05f, 0.05f, 0.05f, 99, 3.05f, 0.05f, 1.05f};
  float *xyzi = memcpy(malloc(sizeof values), values, sizeof values);
  const double position[] = {1, 0, 0}, quarter_turn[] = {0, 0, sqrt(0.5), sqrt(0.5)};
  fiesta_pose pose;
  fiesta_mapper *mapper;
  fiesta_field *field;
  fiesta_contact contact;
  OK(fiesta_pose_from_quaternion(position, quarter_turn, &pose));
  OK(fiesta_mapper_new(NULL, &mapper));
  OK(fiesta_mapper_integrate_cloud_f32(mapper, xyzi, 2, 16, &pose, 0.5, 0));
  OK(fiesta_mapper_integrate_cloud_f32(mapper, NULL, 0, 0, &pose, 0.6, 0));
  OK(fiesta_mapper_update(mapper, &field));
  OK(fiesta_field_closest_obstacle(field, (const double[]){1, 3, 1.5}, &contact));
  EXPECT(contact.found && NEAR(contact.point[0], 0.95) && NEAR(contact.point[1], 3.05) && NEAR(contact.point[2], 1.05));
  free(xyzi);
  fiesta_field_free(field);
  fiesta_mapper_free(mapper);
}

// Before a wall at x = 6.05, a board of 0.5 by 1.6 m at x = 3.05 walks along y at 1 m/s, to y = 0.5.
static void a_walker_is_tracked_and_left_out_of_the_lasting_map(void) {
  enum { RAYS = 141 * 61 };
  double(*points)[3] = malloc(RAYS * sizeof *points);
  fiesta_mapper *mapper;
  OK(fiesta_mapper_new(NULL, &mapper));
  for (int scan = 0; scan <= 35; ++scan) {
    for (int ray = 0; ray < RAYS; ++ray) {
      const double u = (ray / 61 - 70) / 100.0, v = (ray % 61 - 30) / 100.0;
      const double x = fabs(3.05 * u - (scan / 10.0 - 3)) < 0.25 && fabs(3.05 * v) < 0.8 ? 3.05 : 6.05;
      memcpy(points[ray], (const double[]){x, x * u, x * v}, sizeof *points);
    }
    OK(fiesta_mapper_integrate_cloud_f64(mapper, *points, RAYS, 0, &identity, scan / 10.0, 0));
  }
  free(points);
  fiesta_field *field, *lasting;
  OK(fiesta_mapper_update(mapper, &field));
  OK(fiesta_mapper_drop_sightings(mapper));
  OK(fiesta_mapper_update(mapper, &lasting));
  fiesta_mapper_free(mapper);

  size_t count, sighted, kept;
  fiesta_track *track = malloc(sizeof *track);
  EXPECT(sizeof *track == 96);
  OK(fiesta_field_tracks(field, track, 1, &count));
  EXPECT(count == 1 && fabs(track->position[1] - 0.5) < 0.2 && fabs(track->velocity[1] - 1) < 0.3);
  EXPECT(fabs(track->size[2] - 1.6) < 0.3 && track->velocity_sigma > 0 && track->unseen_for == 0);
  OK(fiesta_field_occupied_points(field, NULL, 0, &count));
  OK(fiesta_field_sighted_points(field, NULL, 0, &sighted));
  OK(fiesta_field_occupied_points(lasting, NULL, 0, &kept));
  EXPECT(sighted >= 80 && kept + sighted == count);

  const double start[] = {2, 2, 0}, end[] = {4, 2, 0};
  fiesta_encounter met;
  EXPECT(fiesta_field_segment_is_free_ahead(field, start, end, 0.3, 0, 0.4));
  EXPECT(!fiesta_field_segment_is_free_ahead(field, start, end, 0.3, 1, 2));
  OK(fiesta_field_nearest_track(field, start, end, 1, 2, &met));
  EXPECT(met.found && met.id == track->id && met.distance <= 0 && fabs(met.seconds - 1.5) < 0.2);
  OK(fiesta_field_nearest_track(lasting, start, end, 1, 2, &met));
  EXPECT(!met.found && fiesta_field_segment_is_free_ahead(lasting, start, end, 0.3, 1, 2));
  EXPECT(!fiesta_field_segment_is_free_ahead(lasting, start, end, 0.3, 2, 1));
  EXPECT(!fiesta_field_segment_is_free_ahead(NULL, start, end, 0.3, 1, 2));
  FAILS(fiesta_field_tracks(field, NULL, 1, &count), FIESTA_INVALID, "`tracks` is null");
  free(track);
  fiesta_field_free(field);
  fiesta_field_free(lasting);
}

static void each_mistake_has_a_status_and_a_message(void) {
  fiesta_settings *settings;
  fiesta_mapper *mapper = (fiesta_mapper *)&settings;
  OK(fiesta_settings_new(&settings));
  FAILS(fiesta_settings_set(settings, "voxle", "0.1"), FIESTA_INVALID, "voxle");
  FAILS(fiesta_settings_set(settings, "voxel", "\xff"), FIESTA_INVALID, "UTF-8");
  OK(fiesta_settings_set(settings, "voxel", "0"));
  FAILS(fiesta_mapper_new(settings, &mapper), FIESTA_INVALID, "voxel size");
  EXPECT(mapper == NULL);
  OK(fiesta_settings_set(settings, "voxel", "0.2"));
  FAILS(fiesta_mapper_resume("wall.fiesta", settings, &mapper), FIESTA_INVALID, "was made with 0.1");
  FAILS(fiesta_mapper_load("absent.fiesta", NULL, &mapper), FIESTA_FILE, "absent.fiesta");
  FAILS(fiesta_mapper_new(settings, NULL), FIESTA_INVALID, "`mapper` is null");
  OK(fiesta_mapper_new(settings, &mapper));

  const float pixels[48] = {0};
  const double point[] = {1, 2, 3};
  const fiesta_pose zero = {{{0}}};
  FAILS(fiesta_mapper_integrate_depth_f32(mapper, NULL, 0, 1, &camera, &identity, 0, 0), FIESTA_INVALID, "`pixels`");
  FAILS(fiesta_mapper_integrate_depth_f32(mapper, pixels, 8, 1, &camera, &identity, 0, 0), FIESTA_INVALID, "row_bytes");
  FAILS(fiesta_mapper_integrate_depth_f32(mapper, pixels, 0, 1, &camera, &zero, 0, 0), FIESTA_INVALID, "rigid");
  FAILS(fiesta_mapper_integrate_cloud_f64(mapper, point, 1, 3, &identity, 0, 0), FIESTA_INVALID, "point_bytes");
  FAILS(fiesta_mapper_integrate_cloud_f64(mapper, point, SIZE_MAX, 0, &identity, 0, 0), FIESTA_INVALID, "large");
  FAILS(fiesta_mapper_set_points(mapper, point, 1, 7), FIESTA_INVALID, "`state` is 7");
  FAILS(fiesta_mapper_set_sphere(mapper, point, 1e4, FIESTA_FREE), FIESTA_MEMORY, "memory");
  FAILS(fiesta_field_sample(NULL, point, 1, NULL), FIESTA_INVALID, "`field` is null");
  EXPECT(!fiesta_field_segment_is_free(NULL, point, point, 0.1));
  fiesta_field_free(NULL);
  fiesta_mapper_free(mapper);
  fiesta_settings_free(settings);
}

int main(void) {
  a_padded_image_is_a_wall_that_outlives_its_mapper();
  a_strided_cloud_is_placed_by_its_quaternion();
  a_walker_is_tracked_and_left_out_of_the_lasting_map();
  each_mistake_has_a_status_and_a_message();
  return 0;
}
