# plumbline hil examples/ahrs/suite.yaml --fast --html ahrs.html
version: 1
name: ahrs
defaults:
  subject: { command: [node, subject.js], frame: nwu }
  checks:
    error: { fromS: 5, totalRmsDeg: 5, inclinationRmsDeg: 3 }
    frames: { lost: 0 }
cases:
  - name: in the hand
    source: { sim: handheld, durationS: 20 }
  - name: coning
    source: { sim: coning, durationS: 20 }
