import type { Encoder, EncoderOptions } from './encoder.js';

function fields(values: Float64Array, decimals: number, present = true): string {
  return Array.from(values, (value) => (present ? Number(value.toFixed(decimals)) : '')).join(',');
}

export function csvEncoder({ truth, header }: EncoderOptions): Encoder {
  const text = new TextEncoder();
  let opening = header
    ? `time_s,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z,mag_x,mag_y,mag_z${truth ? ',ref_w,ref_x,ref_y,ref_z' : ''}\n`
    : '';
  return {
    encode(sample) {
      const readings = [
        fields(sample.gyro, 8),
        fields(sample.accel, 6),
        fields(sample.mag, 3, sample.hasMag),
      ];
      if (truth) readings.push(fields(sample.reference, 9));
      const line = `${opening}${sample.timeS.toFixed(6)},${readings.join(',')}\n`;
      opening = '';
      return text.encode(line);
    },
  };
}
