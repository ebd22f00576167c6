/* The board's end of a Plumbline HIL suite with `subject: { device: ..., input: binary }`.
 *
 * Plain C99 for any little-endian microcontroller: no heap, no printf and no floating-point library calls.
 *
 *   1. Once it has started, the board prints PLUMBLINE_READY. The host waits for that, or for `bootS`.
 *   2. The host sends one binary frame for each sample. Give each byte to plumbline_receive.
 *   3. The board answers each sample with one line, time_s,qw,qx,qy,qz,tick_us, which plumbline_answer writes.
 *
 * Any other line that the board prints must start with '#'. */
#ifndef PLUMBLINE_LINK_H
#define PLUMBLINE_LINK_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define PLUMBLINE_READY "# ready\n"

typedef struct {
  uint32_t time_us; /* It wraps, so take steps as unsigned differences. */
  float gyro[3];    /* rad/s */
  float accel[3];   /* m/s², +9.81 on the axis that points up */
  float mag[3];     /* µT */
  bool has_accel, has_mag;
  bool is_first; /* A new case begins: reset the filter. */
} plumbline_sample;

/* Start it as all zeros. */
typedef struct {
  uint8_t frame[47];
  uint8_t length;
  uint16_t next_counter;
  bool has_begun;
} plumbline_link;

/* CRC-16/CCITT-FALSE. */
static inline uint16_t plumbline_crc(const uint8_t *bytes, uint8_t count) {
  uint16_t crc = 0xFFFF;
  while (count--) {
    uint8_t folded = (uint8_t)(crc >> 8) ^ *bytes++;
    folded ^= folded >> 4;
    crc = (uint16_t)(crc << 8) ^ (uint16_t)((uint16_t)folded << 12) ^ (uint16_t)((uint16_t)folded << 5) ^ folded;
  }
  return crc;
}

static inline void plumbline_unpack(plumbline_link *link, plumbline_sample *sample) {
  const uint8_t *frame = link->frame;
  uint16_t counter;
  memcpy(&counter, frame + 3, 2);
  memcpy(&sample->time_us, frame + 5, 4);
  memcpy(sample->gyro, frame + 9, 12);
  sample->has_accel = frame[2] & 2;
  sample->has_mag = frame[2] & 4;
  if (sample->has_accel) memcpy(sample->accel, frame + 21, 12);
  if (sample->has_mag) memcpy(sample->mag, frame + (sample->has_accel ? 33 : 21), 12);
  /* Each case counts from 0. So does a counter that has wrapped, which comes from just below. */
  sample->is_first = !link->has_begun || (counter == 0 && (uint16_t)-link->next_counter > 255);
  link->next_counter = counter + 1;
  link->has_begun = true;
}

/* Takes one byte from the host. True if it completes a sample. Damage costs only the frames that it touches. */
static inline bool plumbline_receive(plumbline_link *link, uint8_t byte, plumbline_sample *sample) {
  uint8_t *frame = link->frame;
  frame[link->length++] = byte;
  while (link->length >= 3) {
    uint8_t size = 23 + (frame[2] & 2 ? 12 : 0) + (frame[2] & 4 ? 12 : 0);
    bool starts_well = frame[0] == 0xA5 && frame[1] == 0x50 && (frame[2] & 0xE1) == 1;
    if (starts_well && link->length < size) return false;
    bool is_sound =
        starts_well && plumbline_crc(frame + 2, size - 4) == (frame[size - 2] | (uint16_t)frame[size - 1] << 8);
    if (is_sound) plumbline_unpack(link, sample);
    uint8_t used = is_sound ? size : 1;
    link->length -= used;
    memmove(frame, frame + used, link->length);
    if (is_sound) return true;
  }
  return false;
}

/* Writes value / 10^decimals, and then `end`. */
static inline void plumbline_put_number(void (*put)(char), uint32_t value, uint8_t decimals, char end) {
  char digits[10];
  uint8_t count = 0;
  do digits[count++] = (char)('0' + value % 10);
  while ((value /= 10) || count <= decimals);
  while (count--) {
    put(digits[count]);
    if (count == decimals && decimals) put('.');
  }
  put(end);
}

/* Answers a sample. `quaternion` is w, x, y, z, and `tick_ns` is how long the filter took over it. */
static inline void plumbline_answer(void (*put)(char), const plumbline_sample *sample, const float quaternion[4],
                                    uint32_t tick_ns) {
  plumbline_put_number(put, sample->time_us, 6, ',');
  for (uint8_t i = 0; i < 4; i++) {
    float size = quaternion[i] < 0 ? -quaternion[i] : quaternion[i];
    if (quaternion[i] < 0) put('-');
    /* A NaN becomes 9, which the host refuses. */
    plumbline_put_number(put, size < 9 ? (uint32_t)(size * 1e6f + 0.5f) : 9000000, 6, ',');
  }
  plumbline_put_number(put, tick_ns, 3, '\n');
}

#endif
