# Every motion of the simulator, with a calibrated consumer sensor unless a case says otherwise.
version: 1
defaults:
  source: { format: binary, rateHz: 200, durationS: 25 }
  checks:
    error: { fromS: 3, totalRmsDeg: 3, inclinationRmsDeg: 1 }
    frames: { lost: 0 }
cases:
  - name: rest
    source: { sim: rest, set: { rollDeg: 20, pitchDeg: -35, yawDeg: 140 } }
    checks:
      rest: { fromS: 5, driftDegPerMin: 1, noiseDeg: 0.1 }
  - name: rest without a magnetometer
    source: { sim: rest, magnetometer: false }
    checks:
      rest: { fromS: 5, driftDegPerMin: 1, noiseDeg: 0.1 }
  - name: turntable
    source: { sim: turntable }
  - name: coning
    source: { sim: coning }
  - name: tumble
    source: { sim: tumble }
  - name: handheld
    source: { sim: handheld }
  - name: vibration
    source: { sim: vibration }
  - name: acceleration
    source: { sim: acceleration }
    checks:
      # Ten seconds at 0.3 g look like a tilt of 17°, which the filter comes to believe in part.
      error: { totalRmsDeg: 20, inclinationRmsDeg: 17 }
  - name: passing-magnet
    source: { sim: passing-magnet }
  - name: attached-magnet
    source: { sim: attached-magnet }
  - name: handheld with an uncalibrated sensor
    source: { sim: handheld, grade: cheap }
    checks:
      # 15 µT of hard iron has to be learnt first.
      error: { totalRmsDeg: 20, inclinationRmsDeg: 3 }
