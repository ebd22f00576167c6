import type { ReadContext } from '../sensors/reading.js';
import type { Sample } from '../sensors/sample.js';
import { unknownTopic, warnOfOtherTopics } from '../sensors/topics.js';
import { printable } from '../wording.js';
import { QUOTE, SPACE } from './characters.js';
import { PLAIN_TABLE } from './families.js';
import type { TextPlan } from './plan.js';
import type { Fields, TextRecord } from './record.js';
import { SampleMaker } from './sample-maker.js';
import { SecondSpreader } from './second-spreader.js';
import { TimeReader, type Origin } from './time-reader.js';

const MOST_DEVICES = 100;
const STATED_RATE = /^\W*sampl(?:e|ing)[ _]?(?:rate|frequency)[\s:=,;"]+([1-9][\d.]*)[\s,;"]*hz/im;

/** Tells the records of one device from those of the others that share its log. */
class DeviceChoice {
  readonly #field: number;
  readonly #context: ReadContext;
  /** By a hash of their names, so that a known one costs no string. */
  readonly #names = new Map<number, string>();
  #chosen: string | undefined;

  constructor(field: number, context: ReadContext) {
    this.#field = field;
    this.#context = context;
    this.#chosen = context.options.topic;
  }

  admits(record: TextRecord): boolean {
    let hash = 0;
    for (let i = record.starts[this.#field]; i < record.ends[this.#field]; i++)
      if (record.bytes[i] !== SPACE && record.bytes[i] !== QUOTE)
        hash = (hash * 31 + record.bytes[i]) & 0x1ffffff;
    const name = this.#names.get(hash) ?? record.cell(this.#field);
    if (this.#names.size < MOST_DEVICES) this.#names.set(hash, name);
    return name === (this.#chosen ??= name);
  }

  /** `isComplete` if no other device can turn up. */
  report(names: readonly string[], isComplete: boolean): void {
    const { options, notices } = this.#context;
    const all = [...new Set([...this.#names.values(), ...names])];
    if (options.topic === undefined) warnOfOtherTopics(this.#chosen ?? all[0], all, notices);
    else if (isComplete && all.length > 0 && !all.includes(options.topic))
      throw unknownTopic(options.topic, all);
  }
}

/** Turns the records of a text into timed samples, and passes them on. */
export class SampleWriter {
  readonly maker: SampleMaker;
  /** The fields of the time and the device. */
  readonly sharedFields: number[];

  readonly #context: ReadContext;
  readonly #time: TimeReader | undefined;
  readonly #timeField: number;
  readonly #wrapS: number;
  readonly #spreader: SecondSpreader | undefined;
  readonly #devices: DeviceChoice | undefined;
  /** For a table without times that states its rate or whose family has a usual one, or 0. */
  readonly #rateHz: number;
  #count = 0;
  /** The clock goes by the first sample, so that one must have a time if any has. */
  #awaitsTime: boolean;

  constructor(plan: TextPlan, fields: Fields, context: ReadContext, origin: Origin, isFile: boolean) {
    const { time, family, groups, deviceField } = plan;
    const { options, notices } = context;
    this.#context = context;
    this.maker = new SampleMaker(plan, notices);
    this.#time = time && new TimeReader(time, fields.dialect, family.keepsTimeOfDay ? undefined : origin);
    this.#timeField = time?.field ?? -1;
    this.#wrapS = time?.wrapS ?? 0;
    this.#spreader = time?.isShared ? new SecondSpreader(context.sink, isFile) : undefined;
    this.#devices = deviceField >= 0 ? new DeviceChoice(deviceField, context) : undefined;
    if (!isFile)
      this.#devices?.report(
        fields.rows.flatMap((row) => row[deviceField] || []),
        false,
      );
    this.sharedFields = [this.#timeField, time?.fractionField ?? -1, deviceField].filter(
      (field) => field >= 0,
    );
    this.#awaitsTime = fields.rows.some((row) => row[this.#timeField]);
    const statedHz = Number(STATED_RATE.exec(fields.preamble.join('\n'))?.[1]);
    this.#rateHz = time || options.rateHz ? 0 : statedHz || (family.usualRateHz ?? 0);
    if (this.#rateHz === statedHz)
      notices.inform(
        'rate-stated',
        `The samples carry no time, so the ${statedHz} Hz that the text states is taken.`,
      );
    else if (this.#rateHz > 0)
      notices.warn(
        'rate-assumed',
        `The file has no times, so the device's usual ${this.#rateHz} Hz is assumed. If it was set otherwise, give --rate-hz.`,
      );
    const attitude = plan.columns.includes('ref_w') ? undefined : groups.quaternion;
    if (attitude && family === PLAIN_TABLE)
      notices.inform(
        'reference-assumed',
        `"${printable(fields.names[attitude.fields[0] ?? 0])}" and its like are taken as the reference attitude, from body to ENU.`,
      );
  }

  get sample(): Sample {
    return this.maker.sample;
  }

  /** Fills the sample, and says whether the record is usable, is another device's, or is spoilt. */
  read(record: TextRecord, count: number): 'usable' | 'foreign' | 'spoilt' {
    const { sample } = this.maker;
    if (!this.maker.fill(record.values, count)) return 'spoilt';
    if (this.#devices && !this.#devices.admits(record)) return 'foreign';
    sample.hasTime = false;
    sample.timeS = 0;
    sample.timeWrapS = this.#wrapS;
    if (!this.#time) return 'usable';
    this.#time.read(record);
    sample.hasTime = !Number.isNaN(record.values[this.#timeField]);
    if (sample.hasTime) sample.timeS = record.values[this.#timeField];
    const lacksTime = this.#awaitsTime && sample.hasGyro && !sample.hasTime;
    return Number.isFinite(sample.timeS) && !lacksTime ? 'usable' : 'spoilt';
  }

  /** Passes on the sample that was last read. */
  pass(): void {
    const { sample } = this.maker;
    if (sample.hasGyro) this.#awaitsTime = false;
    if (this.#rateHz > 0) {
      sample.hasTime = true;
      sample.timeS = this.#count++ / this.#rateHz;
    }
    if (this.#spreader) this.#spreader.push(sample);
    else this.#context.sink(sample);
  }

  end(): void {
    this.#spreader?.end();
    this.#devices?.report([], true);
  }
}
