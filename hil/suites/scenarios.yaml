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
  - name: slow turntable
    source: { sim: slow-turntable, rateHz: 50, durationS: 45 }
    checks:
      # Taken for bias, the turn would leave 5°.
      error: { totalRmsDeg: 1.5 }
  - name: car
    source: { sim: car, rateHz: 100, durationS: 40 }
    checks:
      # Taken for hand-held bodies, this and the next two would fail.
      error: { totalRmsDeg: 1.5, inclinationRmsDeg: 0.4 }
  - name: plane
    source: { sim: plane, rateHz: 100, durationS: 50 }
    options: { preset: aircraft }
    checks:
      error: { totalRmsDeg: 1.5, inclinationRmsDeg: 0.6 }
  - name: multirotor, from a start in flight
    source: { sim: multirotor, rateHz: 100, durationS: 40, set: { restS: -20 } }
    options: { preset: multirotor }
  - name: buoy
    source: { sim: buoy, rateHz: 50, durationS: 50 }
    checks:
      error: { fromS: 20, inclinationRmsDeg: 1.2 }
  - name: passing-magnet
    source: { sim: passing-magnet }
  - name: attached-magnet
    source: { sim: attached-magnet }
  - name: handheld with an uncalibrated sensor
    source: { sim: handheld, grade: cheap }
    checks:
      # 15 µT of hard iron has to be learnt first.
      error: { totalRmsDeg: 20, inclinationRmsDeg: 3 }
