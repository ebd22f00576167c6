// A run that judges the attitude which a device sent along with its samples.
import { readAttitudeTable } from '../../src/analysis/compare/read-track.js';
import { Track } from '../../src/analysis/compare/track.js';
import { InputError } from '../../src/errors.js';
import { quaternionFromMatrix } from '../../src/math/matrix.js';
import { conjugateQuaternion, createQuaternion, multiplyQuaternions } from '../../src/math/quaternion.js';
import type { RunOptions } from '../../src/pipeline/options.js';
import { parseMounting } from '../../src/sensors/mounting.js';
import { quaternionOf, type Script } from '../script.js';
import type { Tick, Trace } from '../trace.js';
import { runUnpaced } from '../unpaced.js';
import { converterOf, type Convention } from './convention.js';

/** Where a source has the device's attitude: on the link, as its only attitude, or in columns beside a reference. */
export type OwnPlace = 'link' | 'reference' | Track;

/** A log's samples have room for one attitude. A table that has a reference too is read once more for the other. */
export async function findOwnInFile(path: string, { timeUnit, encoding }: RunOptions): Promise<OwnPlace> {
  const read = (columns?: string[]): Promise<unknown> =>
    readAttitudeTable(path, { columns, timeUnit, encoding }).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
    });
  const hasReference = (await read([...'wxyz'].map((axis) => `q${axis}=ref_${axis}`))) instanceof Track;
  const own = hasReference && (await read());
  return own instanceof Track ? own : 'reference';
}

/** The device tells the attitude of its own axes, and `mount` turns the samples into the body's. */
function deviceFromBody({ mount = [] }: RunOptions): Float64Array {
  const whole = mount.flatMap((text) => text.split(';')).filter((text) => !text.includes('='));
  const turn = quaternionFromMatrix(createQuaternion(), parseMounting(whole).gyro);
  return conjugateQuaternion(turn, turn);
}

export function runOwn(script: Script, place: OwnPlace, convention: Convention): Trace {
  const run = runUnpaced(script);
  const facts = Object.assign(run.facts, { convention });
  const [toEnu, q] = [converterOf(convention), createQuaternion()];
  const ownOf = ({ sent, reference, stampS }: Tick): number[] | undefined => {
    if (place instanceof Track) return place.attitudeAt(q, stampS) ? quaternionOf(q) : undefined;
    return place === 'link' ? sent : (sent ?? reference);
  };
  async function* ticks(): AsyncGenerator<Tick[]> {
    let [found, unmount] = [false, undefined as Float64Array | undefined];
    for await (const batch of run.ticks) {
      unmount ??= deviceFromBody(facts.options);
      for (const tick of batch) {
        tick.answer = ownOf(tick);
        tick.plumbline = tick.quaternion;
        tick.quaternion = tick.answer && toEnu(tick.answer);
        found ||= tick.answer !== undefined;
        if (place !== 'reference') continue;
        tick.reference = undefined;
        if (tick.quaternion) tick.quaternion = quaternionOf(multiplyQuaternions(q, tick.quaternion, unmount));
      }
      yield batch;
    }
    if (!found)
      throw new InputError(
        'The source holds no attitude of its own. Set the device to send one with its samples, or leave out the subject.',
      );
  }
  return { ticks: ticks(), facts };
}
