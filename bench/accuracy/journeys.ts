// Motions that go somewhere. Every reference recording stays in one room, which would flatter the tilt aid.
import { trace, type Path } from '../../firmware-sim/journeys.js';
import { Random } from '../../firmware-sim/random.js';
import { ramp, wobble, product, type Signal } from '../../firmware-sim/signals.js';
import type { Motion } from '../../firmware-sim/truth.js';
import { STANDARD_GRAVITY } from '../../src/sensors/units.js';

const LENGTH_S = 200;

/** From yaw, pitch and roll and the world acceleration, through a building whose field is uneven by `fieldUt`. */
function journey(random: Random, angles: Path, acceleration: Path, fieldUt: number): Motion {
  const field = [0, 1, 2].map(() =>
    wobble(random, [
      [fieldUt, 0.03],
      [0.7 * fieldUt, 0.11],
      [0.4 * fieldUt, 0.3],
    ]),
  );
  const move = trace(angles, acceleration);
  return (timeS, truth) => {
    move(timeS, truth);
    truth.roomField.set(field.map((signal) => signal(timeS)[0]));
  };
}

/** A sum of smooth steps, each as [start, length, height]. */
function steps(list: readonly number[][]): Signal {
  const ramps = list.map(([startS, lengthS]) => ramp(startS, lengthS));
  return (timeS) => {
    const sum = (order: number): number =>
      ramps.reduce((total, signal, index) => total + list[index][2] * signal(timeS)[order], 0);
    return [sum(0), sum(1), sum(2)];
  };
}

/** Straight legs with turns between and a stop now and then. `bounce` is 1 for a walker's gait. */
export function walk(
  seed: number,
  { speed = 1.3, legS = 8, turnS = 2, bounce = 1, fieldUt = 1 } = {},
): Motion {
  const random = new Random(seed);
  const turns: number[][] = [];
  for (let timeS = 8; timeS < LENGTH_S; timeS += random.between(0.5 * legS, 1.5 * legS))
    turns.push([timeS, turnS, random.between(-2.5, 2.5)]);
  const changes = [[4, 1.5 * speed, 1]];
  for (let timeS = 30; timeS < LENGTH_S; timeS += random.between(25, 40))
    changes.push([timeS, 1.2 * speed, -1], [timeS + 4 + speed, 1.5 * speed, 1]);
  const [yaw, pace] = [steps(turns), steps(changes)];
  const [pitch, roll] = [0, 1].map(() =>
    product(
      pace,
      wobble(random, [
        [0.15 * bounce, 0.1],
        [0.03 * bounce, 1.8],
      ]),
    ),
  );
  const acceleration: Path = (timeS) => {
    const [heading, turning] = yaw(timeS);
    const [share, gaining] = pace(timeS);
    const forward = speed * gaining + bounce * share * Math.sin(11.3 * timeS);
    const left = speed * share * turning + 0.6 * bounce * share * Math.sin(5.65 * timeS);
    const [sine, cosine] = [Math.sin(heading), Math.cos(heading)];
    return [
      forward * cosine - left * sine,
      forward * sine + left * cosine,
      2 * bounce * share * Math.cos(11.3 * timeS),
    ];
  };
  return journey(
    random,
    (timeS) => [yaw(timeS)[0], pitch(timeS)[0] + 0.4 * bounce, roll(timeS)[0]],
    acceleration,
    fieldUt,
  );
}

/** A multirotor leans into its acceleration, so its accelerometer always reads straight up. */
export function drone(seed: number): Motion {
  const random = new Random(seed);
  const takeOff = ramp(4, 4);
  const position = [0, 1, 2].map(() =>
    product(
      takeOff,
      wobble(random, [
        [2, 0.04],
        [1, 0.1],
        [0.25, 0.25],
      ]),
    ),
  );
  const yaw = product(
    takeOff,
    wobble(random, [
      [2, 0.02],
      [0.4, 0.1],
    ]),
  );
  const angles: Path = (timeS) => {
    const [east, north] = position.map((signal) => signal(timeS)[2] / STANDARD_GRAVITY);
    const [heading] = yaw(timeS);
    return [
      heading,
      east * Math.cos(heading) + north * Math.sin(heading),
      east * Math.sin(heading) - north * Math.cos(heading),
    ];
  };
  return journey(
    random,
    angles,
    (timeS) => position.map((signal) => signal(timeS)[2] + 0.7 * takeOff(timeS)[0] * random.normal()),
    0.5,
  );
}
