import { InputError } from '../src/errors.js';
import { RADIANS_PER_DEGREE } from '../src/math/angles.js';
import { eulerRatesToBodyRateMatrix, quaternionFromEuler } from '../src/math/euler.js';
import { createMatrix, transformVector } from '../src/math/matrix.js';
import { setQuaternion } from '../src/math/quaternion.js';
import { RigidBody } from '../src/math/rigid-body.js';
import { setVector } from '../src/math/vector.js';
import { STANDARD_GRAVITY } from '../src/sensors/units.js';
import { printable, suggest } from '../src/wording.js';
import { buoy, car, multirotor, plane } from './journeys.js';
import type { Random } from './random.js';
import { product, ramp, wobble, type Signal, type Waves } from './signals.js';
import type { Motion } from './truth.js';

export type Parameters = Readonly<Record<string, number>>;

export interface Scenario {
  description: string;
  /** What can be changed, with its default. */
  parameters: Parameters;
  create(parameters: Parameters, random: Random): Motion;
}

/** Moves through signals for yaw, pitch and roll (rad) and for east, north and up (m). */
function follow(angles: readonly Signal[], positions: readonly Signal[]): Motion {
  const jacobian = createMatrix();
  return (timeS, truth) => {
    const jets = angles.map((signal) => signal(timeS));
    const values = jets.map((jet) => jet[0]);
    quaternionFromEuler(truth.attitude, values);
    transformVector(
      truth.rate,
      eulerRatesToBodyRateMatrix(jacobian, values),
      jets.map((jet) => jet[1]),
    );
    truth.acceleration.set(positions.map((signal) => signal(timeS)[2]));
  };
}

/** Random motion on every axis that fades in after a rest. */
function shake(random: Random, restS: number, turns: Waves[], shifts: Waves): Motion {
  const fadeIn = ramp(restS, 2);
  const signal = (waves: Waves): Signal => product(fadeIn, wobble(random, waves));
  return follow(turns.map(signal), [shifts, shifts, shifts].map(signal));
}

function handHeld({ restS, vigour }: Parameters, random: Random): Motion {
  const turn = (slowRad: number): Waves => [
    [slowRad, 0.08],
    [0.25 * vigour, 0.4],
    [0.04 * vigour, 1.5],
    [0.002, 8],
  ];
  return shake(
    random,
    restS,
    [turn(1.5), turn(0.6), turn(0.9)],
    [
      [0.15 * vigour, 0.25],
      [0.02 * vigour, 1],
    ],
  );
}

/** The table takes `rampS` to come up to speed, unless it turns from the start. */
function turntable({ rateDps, restS, rampS }: Parameters): Motion {
  const rate = rateDps * RADIANS_PER_DEGREE;
  return (timeS, truth) => {
    const sinceS = restS > 0 ? Math.max(0, timeS - restS) : timeS + rampS / 2;
    const share = sinceS / rampS;
    const starting = restS > 0 && sinceS < rampS;
    const angle = rate * (starting ? rampS * (share ** 3 - share ** 4 / 2) : sinceS - rampS / 2);
    setQuaternion(truth.attitude, Math.cos(angle / 2), 0, 0, Math.sin(angle / 2));
    truth.rate[2] = rate * (starting ? 3 * share ** 2 - 2 * share ** 3 : 1);
  };
}

/** From 0 to 1 and back, with edges of `edgeS`. */
function pulse(timeS: number, startS: number, lengthS: number, edgeS: number): number {
  return ramp(startS, edgeS)(timeS)[0] - ramp(startS + lengthS, edgeS)(timeS)[0];
}

export const SCENARIOS: Readonly<Record<string, Scenario>> = {
  rest: {
    description: 'still on a desk',
    parameters: { rollDeg: 0, pitchDeg: 0, yawDeg: 0 },
    create: ({ rollDeg, pitchDeg, yawDeg }) => {
      const angles = [yawDeg, pitchDeg, rollDeg].map((degrees) => degrees * RADIANS_PER_DEGREE);
      return (_, truth) => void quaternionFromEuler(truth.attitude, angles);
    },
  },
  turntable: {
    description: 'a steady turn about the vertical, after a rest',
    parameters: { rateDps: 30, restS: 3, rampS: 1 },
    create: turntable,
  },
  'slow-turntable': {
    description: 'a turn as slow as a bias, which starts gently after a rest',
    parameters: { rateDps: 0.5, restS: 10, rampS: 20 },
    create: turntable,
  },
  coning: {
    description: 'the z axis sweeps a cone, the classic test of an integrator',
    parameters: { halfAngleDeg: 10, frequencyHz: 2 },
    create: ({ halfAngleDeg, frequencyHz }) => {
      const cone = halfAngleDeg * RADIANS_PER_DEGREE,
        speed = 2 * Math.PI * frequencyHz;
      return (timeS, truth) => {
        const sine = Math.sin(speed * timeS),
          cosine = Math.cos(speed * timeS);
        setQuaternion(
          truth.attitude,
          Math.cos(cone / 2),
          Math.sin(cone / 2) * cosine,
          Math.sin(cone / 2) * sine,
          0,
        );
        setVector(
          truth.rate,
          -speed * Math.sin(cone) * sine,
          speed * Math.sin(cone) * cosine,
          -speed * (1 - Math.cos(cone)),
        );
      };
    },
  },
  tumble: {
    description: 'a torque-free body on a bearing, spun near its unstable axis',
    parameters: { rateDps: 170 },
    create: ({ rateDps }) => {
      const rate = [0.1, 1, 0.05].map((share) => share * rateDps * RADIANS_PER_DEGREE);
      const body = new RigidBody({ inertia: [1, 0.05, 0.02, 0.05, 2, 0.03, 0.02, 0.03, 2.6], rate });
      let reachedS = 0;
      return (timeS, truth) => {
        body.advance(timeS - reachedS);
        reachedS = timeS;
        truth.attitude.set(body.attitude);
        truth.rate.set(body.rate);
      };
    },
  },
  handheld: {
    description: 'picked up after a rest, and waved about',
    parameters: { restS: 3, vigour: 1 },
    create: handHeld,
  },
  vibration: {
    description: 'a slowly swaying rig with a motor on it',
    parameters: { restS: 3, amplitudeG: 0.5, frequencyHz: 31 },
    create: ({ restS, amplitudeG, frequencyHz }, random) => {
      const sway: Waves = [
        [0.1, 0.1],
        [0.001, frequencyHz],
      ];
      const shiftM = (amplitudeG * STANDARD_GRAVITY) / (2 * Math.PI * frequencyHz) ** 2;
      return shake(random, restS, [sway, sway, sway], [[shiftM, frequencyHz]]);
    },
  },
  acceleration: {
    description: 'a level vehicle that speeds up along x, then cruises',
    parameters: { startS: 10, lengthS: 10, accelerationG: 0.3 },
    create:
      ({ startS, lengthS, accelerationG }) =>
      (timeS, truth) => {
        truth.acceleration[0] = accelerationG * STANDARD_GRAVITY * pulse(timeS, startS, lengthS, 0.5);
      },
  },
  car: {
    description: 'a drive through bends and over hills, from standing',
    parameters: { restS: 5, speedMps: 12 },
    create: ({ restS, speedMps }, random) => car(random, restS, speedMps),
  },
  plane: {
    description: 'a small fixed-wing aircraft that takes off and flies banked turns',
    parameters: { restS: 5, speedMps: 22 },
    create: ({ restS, speedMps }, random) => plane(random, restS, speedMps),
  },
  multirotor: {
    description: 'a multirotor that takes off and flies about in a breeze',
    parameters: { restS: 5, dragPerS: 0.35 },
    create: ({ restS, dragPerS }, random) => multirotor(random, restS, dragPerS),
  },
  buoy: {
    description: 'a buoy that rides the waves, and is never still',
    parameters: { heightM: 1, periodS: 6 },
    create: ({ heightM, periodS }, random) => buoy(random, heightM, periodS),
  },
  'passing-magnet': {
    description: 'hand-held, past a magnet that is fixed in the room',
    parameters: { restS: 3, vigour: 1, startS: 12, lengthS: 4, strengthUt: 40 },
    create: (parameters, random) => {
      const move = handHeld(parameters, random);
      return (timeS, truth) => {
        move(timeS, truth);
        const strength = parameters.strengthUt * pulse(timeS, parameters.startS, parameters.lengthS, 1);
        setVector(truth.roomField, 0.8 * strength, -0.36 * strength, 0.48 * strength);
      };
    },
  },
  'attached-magnet': {
    description: 'hand-held, and a magnet is stuck to the board',
    parameters: { restS: 3, vigour: 1, startS: 12, strengthUt: 40 },
    create: (parameters, random) => {
      const move = handHeld(parameters, random);
      return (timeS, truth) => {
        move(timeS, truth);
        const strength = parameters.strengthUt * ramp(parameters.startS, 0.5)(timeS)[0];
        setVector(truth.bodyField, 0.6 * strength, 0.64 * strength, -0.48 * strength);
      };
    },
  },
};

export const DEFAULT_SCENARIO = 'handheld';

/** Looks a name up in one of the simulator's tables. `what` says which, for the message. */
export function choose<Entry>(table: Readonly<Record<string, Entry>>, name: string, what: string): Entry {
  if (Object.hasOwn(table, name)) return table[name];
  throw new InputError(
    `The simulator has no ${what} "${printable(name)}". ${suggest(name, Object.keys(table))}`,
  );
}
