# A few seconds through each kind of link. Its budgets are medians, wide enough for a busy machine.
version: 1
defaults:
  source: { sim: handheld, durationS: 3, set: { restS: 1 } }
  checks:
    error: { fromS: 1, inclinationRmsDeg: 2 }
    frames: { lost: 0 }
    tick: { medianUs: 500 }
cases:
  - name: serial
    source: { format: binary, rateHz: 250 }
    checks:
      wire: { medianUs: 20000 }
  - name: hid
    source: { format: dualsense }
