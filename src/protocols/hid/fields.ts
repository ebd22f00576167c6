// How the user describes the report of a custom HID board.

export const FIELD_TYPES = ['i8', 'u8', 'i16', 'u16', 'i32', 'u32', 'f32', 'f64'] as const;

export interface HidField {
  /** In bytes, counting the report id if there is one. A sensor's axes follow each other, or have an offset each. */
  offset: number | number[];
  type: (typeof FIELD_TYPES)[number];
  /** As for the unit flags, such as deg/s/16.4. The default is SI. */
  unit?: string;
}

export interface HidLayout {
  /** Reports that start with another byte are passed over. Leave it out if the board does not number them. */
  reportId?: number;
  bigEndian?: boolean;
  gyro: HidField;
  accel?: HidField;
  mag?: HidField;
  time?: HidField;
  counter?: HidField;
}
