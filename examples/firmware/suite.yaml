# For a real board, name its port here. Tick times are the microcontroller's own, and repeat exactly on the emulator.
version: 1
name: firmware
defaults:
  subject: { device: 'serial:build/port', baud: 500000, input: binary, bootS: 20 }
  checks:
    frames: { lost: 0 }
    # About 5% above what the filter takes when built with avr-gcc 5.4.
    tick: { medianUs: 1530, budgetUs: 1600 }
cases:
  - name: in the hand
    source: { sim: handheld, rateHz: 100, durationS: 6, set: { restS: 2 } }
    checks:
      error: { fromS: 2, totalRmsDeg: 2.5, inclinationRmsDeg: 2 }
  - name: lost samples
    source: { sim: coning, format: binary, rateHz: 100, durationS: 4 }
    faults: { dropRate: 0.0005 }
    checks:
      error: { fromS: 2, inclinationRmsDeg: 2 }
      frames: false
