# The strict budgets. They need a quiet machine: compare a failure with the floor that is printed at the end.
version: 1
defaults:
  source: { sim: handheld, rateHz: 1000, durationS: 30 }
  checks:
    error: { fromS: 3, inclinationRmsDeg: 1 }
    frames: { lost: 0 }
    tick: { medianUs: 5, p99Us: 25, p999Us: 100, budgetUs: 1000, overruns: 3 }
    wire: { medianUs: 100, p99Us: 1000 }
    collections: { longestMs: 1 }
cases:
  - name: csv at 1 kHz
    source: { format: csv }
  - name: binary at 1 kHz
    source: { format: binary }
  - name: binary at 8 kHz
    source: { format: binary, rateHz: 8000, durationS: 10 }
