#include "filter.h"

#include <math.h>

/* Gains are in rad/s for each radian of error. A high one at first finds the starting attitude. */
#define START_S 1.5f
#define START_GAIN 10.0f
#define TILT_GAIN 0.5f
#define HEADING_GAIN 0.5f
#define BIAS_GAIN 0.05f

static float dot(const float *a, const float *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static void cross(float *out, const float *a, const float *b) {
  out[0] = a[1] * b[2] - a[2] * b[1];
  out[1] = a[2] * b[0] - a[0] * b[2];
  out[2] = a[0] * b[1] - a[1] * b[0];
}

/* The world's north and up, in the body's axes. */
static void world_axes(const float *q, float *north, float *up) {
  float w = q[0], x = q[1], y = q[2], z = q[3];
  north[0] = 2 * (x * y + w * z);
  north[1] = 1 - 2 * (x * x + z * z);
  north[2] = 2 * (y * z - w * x);
  up[0] = 2 * (x * z - w * y);
  up[1] = 2 * (y * z + w * x);
  up[2] = 1 - 2 * (x * x + y * y);
}

/* Adds the turn that brings the estimated vertical to the measured one. */
static void steer_tilt(float *steering, const float *up, const float *accel, float gain) {
  float error[3], length = sqrtf(dot(accel, accel));
  if (length == 0) return;
  cross(error, accel, up);
  gain /= length;
  for (int i = 0; i < 3; i++) steering[i] += gain * error[i];
}

/* Adds a turn about the vertical alone, so that a disturbed field cannot tilt the estimate. */
static void steer_heading(float *steering, const float *north, const float *up, const float *mag, float gain) {
  float east[3];
  cross(east, north, up);
  float turn = gain * atan2f(dot(mag, east), dot(mag, north));
  for (int i = 0; i < 3; i++) steering[i] += turn * up[i];
}

static void integrate(float *q, const float *rate, float step_s) {
  float half_s = step_s / 2, x = rate[0] * half_s, y = rate[1] * half_s, z = rate[2] * half_s;
  float next[4] = {
      q[0] - q[1] * x - q[2] * y - q[3] * z,
      q[1] + q[0] * x + q[2] * z - q[3] * y,
      q[2] + q[0] * y - q[1] * z + q[3] * x,
      q[3] + q[0] * z + q[1] * y - q[2] * x,
  };
  float scale = 1 / sqrtf(next[0] * next[0] + dot(next + 1, next + 1));
  for (int i = 0; i < 4; i++) q[i] = scale * next[i];
}

void filter_reset(filter_state *state) { *state = (filter_state){.attitude = {1, 0, 0, 0}}; }

void filter_update(filter_state *state, float step_s, const float *gyro, const float *accel, const float *mag) {
  float north[3], up[3], rate[3], steering[3] = {0, 0, 0};
  int is_starting = state->age_s < START_S;
  if (is_starting) state->age_s += step_s;
  world_axes(state->attitude, north, up);
  if (accel) steer_tilt(steering, up, accel, is_starting ? START_GAIN : TILT_GAIN);
  if (mag) steer_heading(steering, north, up, mag, is_starting ? START_GAIN : HEADING_GAIN);
  for (int i = 0; i < 3; i++) {
    if (!is_starting) state->bias[i] -= BIAS_GAIN * step_s * steering[i];
    rate[i] = gyro[i] - state->bias[i] + steering[i];
  }
  integrate(state->attitude, rate, step_s);
}
