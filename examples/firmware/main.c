/* Runs the filter on an ATmega328P at 16 MHz, with its samples coming over the serial port at 500,000 baud. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "filter.h"
#include "plumbline_link.h"

#define CLOCK_HZ 16000000UL
#define BAUD 500000UL
/* Timer 1 counts every eighth cycle, and so spans 32 ms. */
#define NS_PER_COUNT (8000000000ULL / CLOCK_HZ)
/* A longer step is a gap in the samples, and is not integrated. */
#define LONGEST_STEP_US 250000UL

/* The indices wrap with the buffer. */
static volatile uint8_t received[256], head, tail;

ISR(USART_RX_vect) { received[head++] = UDR0; }

static uint8_t get(void) {
  /* The instruction after sei always runs, so no byte can slip in between the test and the sleep. */
  cli();
  while (head == tail) {
    sei();
    sleep_cpu();
    cli();
  }
  sei();
  return received[tail++];
}

static void put(char character) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = character;
}

static void start(void) {
  UBRR0 = CLOCK_HZ / 16 / BAUD - 1;
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
  TCCR1B = _BV(CS11);
  sleep_enable();
  for (const char *text = PLUMBLINE_READY; *text; text++) put(*text);
}

int main(void) {
  static plumbline_link link;
  static plumbline_sample sample;
  static filter_state state;
  uint32_t before_us = 0;
  start();
  for (;;) {
    if (!plumbline_receive(&link, get(), &sample)) continue;
    if (sample.is_first) filter_reset(&state);
    uint32_t step_us = sample.time_us - before_us;
    if (sample.is_first || step_us > LONGEST_STEP_US) step_us = 0;
    before_us = sample.time_us;

    uint16_t started = TCNT1;
    filter_update(&state, step_us * 1e-6f, sample.gyro, sample.has_accel ? sample.accel : NULL,
                  sample.has_mag ? sample.mag : NULL);
    uint16_t counts = TCNT1 - started;

    plumbline_answer(put, &sample, state.attitude, counts * (uint32_t)NS_PER_COUNT);
  }
}
