// A run of a program or a board: it is sent what Plumbline's estimator gets, and its answers take the place of Plumbline's.
import { InputError } from '../../src/errors.js';
import { printable } from '../../src/wording.js';
import { Cursor, gathered, type Batches } from '../batches.js';
import { binaryFrame, CSV_HEADER, csvLine, FRAME_WRAP_S } from '../sample-bytes.js';
import type { Script } from '../script.js';
import type { Facts, Tick, Trace } from '../trace.js';
import { runUnpaced } from '../unpaced.js';
import { SubjectFault, type Answer } from './answers.js';
import { openBoard } from './board.js';
import { converterOf } from './convention.js';
import { Exchange, type Packet } from './exchange.js';
import { startProgram } from './program.js';
import type { BoardSubject, ProgramSubject } from './subject.js';

type Answering = ProgramSubject | BoardSubject;

/** All that a float holds, which keeps the lines short on a slow wire. */
const BOARD_DIGITS = 7;
const BITS_PER_BYTE = 10;
/** An answer's time may be rounded to the millisecond, or miss by half a step. */
const LEAST_REACH_S = 0.00051;
/** A subject may leave this much of the end unanswered, or twice its longest silence before. */
const LONGEST_TAIL_S = 0.25;
const [LAST_LINES, BATCH_TICKS] = [5, 128];

async function* packetsOf(script: Script, subject: Answering): AsyncGenerator<Packet[]> {
  const encoded: Uint8Array[] = [];
  const digits = subject.type === 'device' ? BOARD_DIGITS : undefined;
  let counter = -1;
  const { ticks } = runUnpaced(script, (sample, { options }) => {
    const [isFirst, hasMag] = [counter < 0, sample.hasMag];
    counter += 1 + (isFirst ? 0 : sample.missing);
    sample.hasMag &&= options.useMagnetometer !== false;
    if (subject.input === 'binary') encoded.push(binaryFrame(sample, counter));
    else encoded.push(Buffer.from((isFirst ? CSV_HEADER : '') + csvLine(sample, digits)));
    sample.hasMag = hasMag;
  });
  for await (const batch of ticks)
    yield encoded.splice(0, batch.length).map((bytes, index) => ({ bytes, dueS: batch[index].dueS }));
}

/** Gives each tick its answer. They come in order, and a sample that was passed over is known by the time. */
async function* answered(
  ticks: Batches<Tick>,
  answers: Batches<Answer>,
  { subject, exchange, facts }: { subject: Answering; exchange: Exchange; facts: Facts },
): AsyncGenerator<Tick[]> {
  const cursor = new Cursor(ticks);
  const wrapS = subject.input === 'binary' ? FRAME_WRAP_S : undefined;
  const missS = (answer: Answer, tick: Tick | undefined): number => {
    const apartS = answer.timeS - (tick?.stampS ?? NaN);
    return Math.abs(wrapS ? apartS - wrapS * Math.round(apartS / wrapS) : apartS);
  };
  const done: Tick[] = [];
  let [taken, endS, answeredS, longestSilenceS] = [0, 0, NaN, 0];
  const take = (): Tick => {
    const tick = cursor.take() as Tick;
    [tick.plumbline, tick.quaternion, endS] = [tick.quaternion, undefined, tick.timeS];
    taken++;
    done.push(tick);
    return tick;
  };
  let toEnu: ((values: number[]) => number[]) | undefined;
  let firstReadS: number | undefined;
  try {
    for await (const batch of answers) {
      for (const answer of batch) {
        let tick: Tick;
        do {
          if (cursor.isLow) await cursor.fill();
          if (taken >= answer.sentCount || !cursor.peek())
            throw new SubjectFault(
              `gave an answer for ${answer.timeS} s, and no sample that was waiting has that time. It must answer in order and once only, with the sample's own time_s in all its digits.`,
            );
          if (done.length >= BATCH_TICKS) yield done.splice(0);
          tick = take();
        } while (
          !(missS(answer, tick) <= Math.max(tick.stepS / 2, LEAST_REACH_S)) ||
          missS(answer, cursor.peek()) < missS(answer, tick)
        );
        const order = subject.convention.order ?? (exchange.reader.isScalarLast ? 'xyzw' : 'wxyz');
        toEnu ??= converterOf((facts.convention = { ...subject.convention, order }));
        const sentS: number | undefined = exchange.sentS[taken - 1];
        tick.answer = answer.values;
        tick.quaternion = toEnu(answer.values);
        tick.tickUs = answer.tickUs;
        tick.wireUs = sentS && (answer.readS - sentS) * 1e6;
        tick.isStartUp = sentS < (firstReadS ??= answer.readS);
        longestSilenceS = Math.max(longestSilenceS, tick.timeS - answeredS || 0);
        answeredS = tick.timeS;
      }
    }
    if (Number.isNaN(answeredS)) throw new SubjectFault('ended without an answer.');
    for (await cursor.fill(); cursor.peek(); await cursor.fill()) {
      take();
      if (endS - answeredS > Math.max(LONGEST_TAIL_S, 2 * longestSilenceS))
        throw new SubjectFault(`stopped answering at ${answeredS.toFixed(3)} s, before the samples ended.`);
    }
    yield done;
  } finally {
    await cursor.close();
  }
  const warn = (code: string, message: string): void =>
    void facts.notices.push({ code, level: 'warning', message });
  const unanswered = taken - exchange.reader.count;
  if (unanswered > 0)
    warn('subject-unanswered', `The subject left ${unanswered} of ${taken} samples unanswered.`);
  if (exchange.lingered)
    warn('subject-lingered', 'The subject did not exit at the end of its input, and was stopped.');
}

function checkBaud({ baud, input }: BoardSubject, packets: readonly Packet[], facts: Facts): void {
  const bits = BITS_PER_BYTE * packets.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const needed = bits / (packets[packets.length - 1].dueS - packets[0].dueS);
  if (!(needed > baud && needed < Infinity)) return;
  const remedy = `Raise baud${input === 'csv' ? ', or use input: binary' : ''}.`;
  const message = `The samples need ${Math.ceil(needed)} baud and the port has ${baud}, so on a real wire they queue. ${remedy}`;
  facts.notices.push({ code: 'subject-baud', level: 'warning', message });
}

function withLastWords({ message }: SubjectFault, lines: readonly string[]): InputError {
  const words = lines.map((line) => line.trim()).filter(Boolean);
  const shown = words.slice(-LAST_LINES).map((line) => `"${printable(line, 200)}"`);
  const isTold = shown.length === 0 || (words.length === 1 && message.includes(words[0].slice(0, 100)));
  return new InputError(`The subject ${message}${isTold ? '' : ` Its last words: ${shown.join(', ')}`}`);
}

/**
 * Unpaced, the script is told twice side by side, once to send and once to judge, so that nothing piles up for a
 * subject that answers late. Paced, all is worked out before and judged after, so that no work delays the timing.
 */
export function runAnswering(script: Script, subject: Answering, isPaced: boolean): Trace {
  const plumbline = runUnpaced(script);
  const facts = Object.assign(plumbline.facts, { isPaced });
  async function* ticks(): AsyncGenerator<Tick[]> {
    const prepared = isPaced ? await gathered(packetsOf(script, subject)) : undefined;
    if (prepared && subject.type === 'device' && subject.address.startsWith('serial:'))
      checkBaud(subject, prepared, facts);
    const link = await (subject.type === 'command' ? startProgram(subject) : openBoard(subject));
    const exchange = new Exchange(link, {
      isPaced,
      isBoard: subject.type === 'device',
      timeoutS: subject.timeoutS,
    });
    try {
      const answers = exchange.answers(prepared ? [prepared] : packetsOf(script, subject));
      yield* answered(plumbline.ticks, isPaced ? [await gathered(answers)] : answers, {
        subject,
        exchange,
        facts,
      });
    } catch (error) {
      await link.close();
      if (!(error instanceof SubjectFault)) throw error;
      const aside = link.lastWords();
      throw withLastWords(error, aside.join('').trim() ? aside : [exchange.reader.lastLine]);
    } finally {
      await link.close();
    }
  }
  return { ticks: ticks(), facts };
}
