# Every link fault, on a hand-held sensor.
version: 1
defaults:
  source: { sim: handheld, format: binary, rateHz: 200, durationS: 12 }
  checks:
    error: { fromS: 3, inclinationRmsDeg: 1 }
    frames: { lostPercent: 0 }
cases:
  # One byte in 2,000 touches 2.3% of the 47-byte frames.
  - name: flipped bits
    faults: { flipRate: 0.0005 }
    checks: { frames: { lostPercent: 4 } }
  - name: dropped bytes
    faults: { dropRate: 0.0005 }
    checks: { frames: { lostPercent: 4 } }
  - name: repeated bytes
    faults: { repeatRate: 0.0005 }
    checks: { frames: { lostPercent: 4 } }
  - name: dropped bytes in mavlink
    source: { format: mavlink }
    faults: { dropRate: 0.0005 }
    checks: { frames: { lostPercent: 8 } }
  - name: bursts
    faults: { burstMs: 16 }
  - name: bursts without time stamps
    source: { format: witmotion }
    faults: { burstMs: 16 }
  - name: stall
    faults: { stallAtS: 6, stallS: 1 }
    checks: { recovery: { maxS: 0.1 } }
  - name: clock wrap
    faults: { wrapAtS: 6 }
    checks: { recovery: { maxS: 0.1 } }
  - name: reboot
    faults: { rebootAtS: 6 }
    checks:
      error: { fromS: 10, inclinationRmsDeg: 2 }
      recovery: { maxS: 4, withinDeg: 5 }
  - name: unplug
    faults: { unplugAtS: 5, unplugS: 1 }
    checks:
      error: { fromS: 10, inclinationRmsDeg: 2 }
      frames: { lostPercent: 8.5 }
      recovery: { maxS: 4, withinDeg: 5 }
  - name: unplugged again and again
    source: { durationS: 18 }
    faults: { unplugAtS: 5, unplugS: 0.5, everyS: 7 }
    checks:
      error: { fromS: 16, inclinationRmsDeg: 2 }
      frames: { lostPercent: 5.7 }
      recovery: { maxS: 4, withinDeg: 5 }
  - name: unplugged pad
    source: { format: dualsense, rateHz: 250 }
    faults: { unplugAtS: 5, unplugS: 1 }
    checks:
      error: { fromS: 10, inclinationRmsDeg: 2 }
      frames: { lostPercent: 8.5 }
      recovery: { maxS: 4, withinDeg: 5 }
