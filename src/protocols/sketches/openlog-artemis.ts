// SparkFun's OpenLog Artemis: CSV in milli-g and °/s, with the time of day.
import { Sample } from '../../sensors/sample.js';
import { hasText } from '../bytes.js';
import { ColumnLayout, withUnits } from '../../text/columns.js';
import { Fields } from '../fields.js';
import { LineDecoder } from '../line-decoder.js';
import type { DecoderContext, Protocol } from '../protocol.js';
import { NOT_A_NUMBER, WRONG_WIDTH } from '../row-gate.js';
import { hasLines } from '../trial.js';
import { NumberList } from './number-list.js';

/** For a stream that is joined after its header. */
const FACTORY_HEADER = 'rtcDate,rtcTime,aX,aY,aZ,gX,gY,gZ,mX,mY,mZ,imu_degC,output_Hz,';
const HEADER =
  /^(?=.*\b(rtcTime|output_Hz|imu_degC)\b)(\w+,)*aX,aY,aZ,gX,gY,gZ,(mX,mY,mZ,)?((?![agm][XYZ],)\w+,)*$/;
const FACTORY_ROW = /^\d\d\/\d\d\/\d{4},\d\d:\d\d:\d\d\.\d\d,(-?\d+\.\d+,){11}$/;
const COMMA = 0x2c;

class OpenLogDecoder extends LineDecoder {
  readonly #fields = new Fields();
  readonly #numbers = new NumberList();
  readonly #sample = new Sample();
  #layout!: ColumnLayout;
  /** The field that holds the time of day, or −1 if that is not the clock. */
  #clockField = -1;

  constructor(context: DecoderContext) {
    super(context);
    this.#adopt(FACTORY_HEADER);
    context.notices.inform(
      'mag-axes',
      "The OpenLog's magnetometer may have other axes than its gyro. If the heading is wrong, add --mount mag=x,-y,-z.",
    );
  }

  protected readLine(line: Uint8Array): void {
    const fields = this.#fields,
      layout = this.#layout;
    if (hasText(line, 0, 'rtc') || hasText(line, 0, 'micros') || hasText(line, 0, 'aX')) {
      const text = this.lines.text();
      if (HEADER.test(text)) return this.#adopt(text);
    }
    fields.read(line);
    // Every line ends with a comma.
    if (fields.count !== layout.width + 1) return this.skipLine(WRONG_WIDTH);
    if (this.#clockField >= 0) this.#readClock(line);
    if (layout.fill(this.#sample, fields.values, layout.width)) this.context.sink(this.#sample);
    else this.skipLine(NOT_A_NUMBER);
  }

  #adopt(header: string): void {
    const names = header.split(',').slice(0, -1);
    const clock = names.includes('micros') ? 'micros' : 'rtcTime';
    const options = withUnits(this.context.options, { accelUnit: 'mg', gyroUnit: 'deg/s' });
    this.#layout = new ColumnLayout(
      names.map((name) => (name === clock ? 'time_s' : /^[agm][XYZ]$/.test(name) ? name : '_')),
      { ...options, timeUnit: clock === 'micros' ? 'us' : 's' },
    );
    this.context.onLayout?.({ ...this.#layout.units, timeUnit: undefined });
    this.#clockField = clock === 'micros' ? -1 : names.indexOf(clock);
    this.#sample.timeWrapS = clock === 'micros' ? 2 ** 32 / 1e6 : 86_400;
  }

  /** Puts hh:mm:ss.cc into its field as seconds. The line is cut off after it. */
  #readClock(line: Uint8Array): void {
    const numbers = this.#numbers;
    let start = 0;
    for (let field = 0; field < this.#clockField; start++) if (line[start] === COMMA) field++;
    let end = start;
    while (line[end] !== COMMA) end++;
    line[end] = 0x0a;
    numbers.read(line, start);
    if (numbers.count !== 3) this.#fields.values[this.#clockField] = Infinity;
    else
      this.#fields.values[this.#clockField] =
        numbers.values[0] * 3600 + numbers.values[1] * 60 + numbers.values[2];
  }
}

export const openLogProtocol: Protocol = {
  name: 'openlog-artemis',
  description: "SparkFun's OpenLog Artemis",
  recognises: (probe) =>
    !probe.options.columns && (hasLines(probe, HEADER, 1) || hasLines(probe, FACTORY_ROW)),
  createDecoder: (context) => new OpenLogDecoder(context),
  example: '01/01/2000,00:04:28.51,12.21,-31.74,998.05,0.07,-0.12,0.02,1.20,19.80,-43.90,27.31,10.02,\r\n',
};
