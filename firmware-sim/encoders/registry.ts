import { binaryEncoder } from './binary.js';
import { csvEncoder } from './csv.js';
import type { SimulatedFormat } from './encoder.js';
import { customBoard, dualSense, dualShock4 } from './hid.js';
import { mavlink } from './mavlink.js';
import { SKETCHES } from './sketches.js';
import { switchPro } from './switch-pro.js';
import { vectorNav } from './vectornav.js';
import { witMotion } from './witmotion.js';
import { ximu3 } from './ximu3.js';
import { xsens } from './xsens.js';

/** By the names that `--format` takes. */
export const ENCODERS: Readonly<Record<string, SimulatedFormat>> = {
  csv: { create: csvEncoder },
  binary: { create: binaryEncoder },
  witmotion: witMotion,
  mavlink,
  xsens,
  ximu3,
  vectornav: vectorNav,
  ...SKETCHES,
  dualshock4: dualShock4,
  dualsense: dualSense,
  'switch-pro': switchPro,
  hid: customBoard,
};
