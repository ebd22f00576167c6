/* A complementary attitude filter: the gyro is integrated, and steered towards gravity and magnetic north. */
#ifndef FILTER_H
#define FILTER_H

typedef struct {
  float attitude[4]; /* w, x, y, z, from the body to east-north-up */
  float bias[3];     /* of the gyro, rad/s */
  float age_s;
} filter_state;

void filter_reset(filter_state *state);

/* The gyro is in rad/s. The other two may have any unit, and are NULL when there is no new reading. */
void filter_update(filter_state *state, float step_s, const float *gyro, const float *accel, const float *mag);

#endif
