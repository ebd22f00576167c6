// Bodies that go somewhere. Each departs a little from the estimator's model of it, as a real one does.
import { quaternionFromEuler } from '../src/math/euler.js';
import { createQuaternion } from '../src/math/quaternion.js';
import { rateFromQuaternionDerivative } from '../src/math/rates.js';
import { STANDARD_GRAVITY } from '../src/sensors/units.js';
import type { Random } from './random.js';
import { product, ramp, wobble, type Signal, type Waves } from './signals.js';
import type { Motion } from './truth.js';

/** Three values against time. */
export type Path = (timeS: number) => number[];

const DIFFERENCE_S = 1e-5;

function slopeOf(path: (timeS: number) => ArrayLike<number>, timeS: number): number[] {
  const before = path(timeS - DIFFERENCE_S);
  return Array.from(path(timeS + DIFFERENCE_S), (value, axis) => (value - before[axis]) / (2 * DIFFERENCE_S));
}

/** From yaw, pitch and roll, and the acceleration east, north and up. Body axes are forward, left and up. */
export function trace(angles: Path, acceleration: Path): Motion {
  const attitude = (timeS: number): Float64Array => quaternionFromEuler(createQuaternion(), angles(timeS));
  return (timeS, truth) => {
    truth.attitude.set(attitude(timeS));
    rateFromQuaternionDerivative(truth.rate, truth.attitude, slopeOf(attitude, timeS));
    truth.acceleration.set(acceleration(timeS));
  };
}

/** Makes signals that wobble about a mean, and fade in from zero. */
function fading(random: Random, startS: number, lengthS: number): (waves: Waves, mean?: number) => Signal {
  return (waves, mean = 0) => {
    const signal = wobble(random, waves);
    return product(ramp(startS, lengthS), (timeS) => {
      const [value, slope, curvature] = signal(timeS);
      return [mean + value, slope, curvature];
    });
  };
}

/** The acceleration along a course that climbs at an angle, with bumps or gusts on each axis of the velocity. */
function alongCourse(speed: Signal, course: Signal, climb: Signal, bumps: readonly Signal[]): Path {
  const velocity: Path = (timeS) => {
    const [along, azimuth, angle] = [speed, course, climb].map((signal) => signal(timeS)[0]);
    const direction = [
      Math.cos(angle) * Math.cos(azimuth),
      Math.cos(angle) * Math.sin(azimuth),
      Math.sin(angle),
    ];
    return direction.map((share, axis) => along * share + bumps[axis](timeS)[0]);
  };
  return (timeS) => slopeOf(velocity, timeS);
}

/** Yaw, pitch and roll of a body whose z axis lies along a vector. */
function leaning(yaw: number, [east, north, up]: number[]): number[] {
  const forward = east * Math.cos(yaw) + north * Math.sin(yaw),
    left = north * Math.cos(yaw) - east * Math.sin(yaw);
  return [yaw, Math.atan2(forward, up), -Math.atan2(left, Math.hypot(forward, up))];
}

/** It dives as it brakes, and rolls and slips in bends. */
export function car(random: Random, restS: number, speedMps: number): Motion {
  const signal = fading(random, restS, 10);
  const speed = signal(
    [
      [0.4 * speedMps, 0.02],
      [0.15 * speedMps, 0.06],
    ],
    speedMps,
  );
  const course = signal([
    [12 / speedMps, 0.012],
    [3.5 / speedMps, 0.04],
  ]);
  const grade = signal([[0.03, 0.015]]);
  const sway = signal([
    [0.01, 0.05],
    [0.002, 1.2],
  ]);
  const bumps = [0.3, 0.3, 1].map((share) =>
    signal([
      [0.03 * share, 1.4],
      [0.005, 11],
    ]),
  );
  const angles: Path = (timeS) => {
    const [heading, turning] = course(timeS);
    const [along, speedingUp] = speed(timeS);
    const sideways = along * turning;
    return [
      heading + 0.004 * sideways,
      -grade(timeS)[0] - 0.003 * speedingUp,
      sway(timeS)[0] + 0.008 * sideways,
    ];
  };
  return trace(angles, alongCourse(speed, course, grade, bumps));
}

/** It takes off, and then banks into its turns through gusts. Its nose rises with the load on its wings. */
export function plane(random: Random, restS: number, speedMps: number): Motion {
  const rolling = fading(random, restS, 10);
  const flying = fading(random, restS + 8, 15);
  const speed = rolling([[0.12 * speedMps, 0.03]], speedMps);
  const course = flying([
    [45 / speedMps, 0.012],
    [13 / speedMps, 0.035],
  ]);
  const climb = flying([[0.1, 0.03]]);
  const attack = flying([[0.01, 0.3]], 0.05);
  const gusts = [0, 1, 2].map(() =>
    rolling([
      [0.6, 0.08],
      [0.15, 0.4],
      [0.008, 23],
    ]),
  );
  const angles: Path = (timeS) => {
    const [heading, turning] = course(timeS);
    const bank = Math.atan((speed(timeS)[0] * turning) / STANDARD_GRAVITY);
    const nose = attack(timeS)[0] / Math.cos(bank);
    return [heading + nose * Math.sin(bank), -climb(timeS)[0] - nose * Math.cos(bank), -bank];
  };
  return trace(angles, alongCourse(speed, course, climb, gusts));
}

/** It leans so that its thrust gives its acceleration and overcomes its drag, in a gusty breeze. */
export function multirotor(random: Random, restS: number, dragPerS: number): Motion {
  const signal = fading(random, restS, 6);
  const velocity = [1, 1, 0.2].map((share) =>
    signal([
      [3.5 * share, 0.03],
      [2.5 * share, 0.1],
    ]),
  );
  const wind = [1.5, -1, 0].map((mean) => signal([[0.4, 0.15]], mean));
  const shaking = [0, 1, 2].map(() => signal([[0.005, 37]]));
  const yaw = signal([[1.5, 0.02]]);
  const thrust: Path = (timeS) =>
    velocity.map((axis, index) => {
      const [speed, acceleration] = axis(timeS);
      return acceleration + dragPerS * (speed - wind[index](timeS)[0]) + (index === 2 ? STANDARD_GRAVITY : 0);
    });
  return trace(
    (timeS) => leaning(yaw(timeS)[0], thrust(timeS)),
    (timeS) => velocity.map((axis, index) => axis(timeS)[1] + shaking[index](timeS)[1]),
  );
}

/** It circles with the water in two trains of waves, lies flat on their surface, and swings slowly on its mooring. */
export function buoy(random: Random, heightM: number, periodS: number): Motion {
  const yaw = wobble(random, [[0.3, 0.01]]);
  const trains = [1, 0.6].map((share) => ({
    speed: (2 * Math.PI) / (share * periodS),
    amplitude: (heightM / 2) * share ** 3,
    azimuth: random.between(0, Math.PI),
  }));
  const acceleration: Path = (timeS) =>
    trains.reduce(
      ([east, north, up], { speed, amplitude, azimuth }) => {
        const size = amplitude * speed * speed,
          along = size * Math.sin(speed * timeS);
        return [
          east + along * Math.cos(azimuth),
          north + along * Math.sin(azimuth),
          up - size * Math.cos(speed * timeS),
        ];
      },
      [0, 0, 0],
    );
  const angles: Path = (timeS) => {
    const [east, north, up] = acceleration(timeS);
    return leaning(yaw(timeS)[0], [east, north, up + STANDARD_GRAVITY]);
  };
  return trace(angles, acceleration);
}
