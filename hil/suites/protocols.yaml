# Every protocol in each of its forms, found by detection. The pads and `hid` go through the HID transport.
version: 1
defaults:
  source: { sim: handheld, durationS: 5, set: { restS: 1.5 } }
  checks:
    error: { fromS: 1, inclinationRmsDeg: 2 }
    frames: { lost: 0 }
cases:
  - { name: csv, source: { format: csv } }
  - { name: binary, source: { format: binary } }
  - { name: witmotion 11, source: { format: witmotion, variant: '11' } }
  - { name: witmotion 11-clock, source: { format: witmotion, variant: '11-clock' } }
  - { name: witmotion 20, source: { format: witmotion, variant: '20' } }
  - { name: witmotion 28, source: { format: witmotion, variant: '28' } }
  - { name: mavlink px4, source: { format: mavlink, variant: 'px4' } }
  - { name: mavlink ardupilot, source: { format: mavlink, variant: 'ardupilot' } }
  - { name: mavlink v1, source: { format: mavlink, variant: 'v1' } }
  - { name: mavlink signed, source: { format: mavlink, variant: 'signed' } }
  - { name: mavlink tlog, source: { format: mavlink, variant: 'tlog' } }
  - { name: xsens float, source: { format: xsens, variant: 'float' } }
  - { name: xsens fixed1220, source: { format: xsens, variant: 'fixed1220' } }
  - { name: xsens fixed1632, source: { format: xsens, variant: 'fixed1632' } }
  - { name: xsens double, source: { format: xsens, variant: 'double' } }
  - { name: xsens mtb, source: { format: xsens, variant: 'mtb' } }
  - { name: ximu3 binary, source: { format: ximu3, variant: 'binary' } }
  - { name: ximu3 ascii, source: { format: ximu3, variant: 'ascii' } }
  - { name: vectornav ymr, source: { format: vectornav, variant: 'ymr' } }
  - { name: vectornav ymr-crc, source: { format: vectornav, variant: 'ymr-crc' } }
  - { name: vectornav qmr, source: { format: vectornav, variant: 'qmr' } }
  - { name: vectornav imu, source: { format: vectornav, variant: 'imu' } }
  - { name: plotter, source: { format: plotter } }
  - { name: adafruit-mpu6050, source: { format: adafruit-mpu6050 } }
  - { name: adafruit-calibration, source: { format: adafruit-calibration } }
  - { name: motioncal, source: { format: motioncal } }
  - { name: adafruit-ahrs, source: { format: adafruit-ahrs } }
  - { name: i2cdevlib, source: { format: i2cdevlib } }
  - { name: mpu6050-short, source: { format: mpu6050-short } }
  - { name: labelled, source: { format: labelled } }
  - { name: openlog-artemis, source: { format: openlog-artemis } }
  - { name: razor-m0, source: { format: razor-m0 } }
  - { name: razor-ahrs, source: { format: razor-ahrs } }
  - { name: numbers, source: { format: numbers } }
  - { name: dualshock4 usb, source: { format: dualshock4, variant: 'usb' } }
  - { name: dualshock4 bluetooth, source: { format: dualshock4, variant: 'bluetooth' } }
  - { name: dualsense usb, source: { format: dualsense, variant: 'usb' } }
  - { name: dualsense bluetooth, source: { format: dualsense, variant: 'bluetooth' } }
  - { name: switch-pro usb, source: { format: switch-pro, variant: 'usb' } }
  - { name: switch-pro bluetooth, source: { format: switch-pro, variant: 'bluetooth' } }
  - { name: hid, source: { format: hid } }
