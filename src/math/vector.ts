// Throughout this folder the output comes first, is returned, and may be the same array as an input.

/** Three 64-bit numbers: x, y, z. */
export type Vector3 = Float64Array;

/** Numbers that a function only reads. A plain array will do. */
export type Numbers = ArrayLike<number>;

/** With no arguments, the zero vector. */
export function createVector(x = 0, y = 0, z = 0): Vector3 {
  return setVector(new Float64Array(3), x, y, z);
}

/** Writes three components. */
export function setVector(out: Vector3, x: number, y: number, z: number): Vector3 {
  out[0] = x;
  out[1] = y;
  out[2] = z;
  return out;
}

/** Copies any three numbers. */
export function copyVector(out: Vector3, vector: Numbers): Vector3 {
  out[0] = vector[0];
  out[1] = vector[1];
  out[2] = vector[2];
  return out;
}

/** The sum a + b. */
export function addVectors(out: Vector3, a: Numbers, b: Numbers): Vector3 {
  out[0] = a[0] + b[0];
  out[1] = a[1] + b[1];
  out[2] = a[2] + b[2];
  return out;
}

/** The difference a − b. */
export function subtractVectors(out: Vector3, a: Numbers, b: Numbers): Vector3 {
  out[0] = a[0] - b[0];
  out[1] = a[1] - b[1];
  out[2] = a[2] - b[2];
  return out;
}

/** Multiplies each component by `factor`. */
export function scaleVector(out: Vector3, vector: Numbers, factor: number): Vector3 {
  out[0] = vector[0] * factor;
  out[1] = vector[1] * factor;
  out[2] = vector[2] * factor;
  return out;
}

/** The scalar product a · b. */
export function dot(a: Numbers, b: Numbers): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** The right-handed vector product a × b. */
export function cross(out: Vector3, a: Numbers, b: Numbers): Vector3 {
  const x = a[1] * b[2] - a[2] * b[1];
  const y = a[2] * b[0] - a[0] * b[2];
  out[2] = a[0] * b[1] - a[1] * b[0];
  out[0] = x;
  out[1] = y;
  return out;
}

/** The Euclidean norm. */
export function vectorLength(vector: Numbers): number {
  return Math.sqrt(dot(vector, vector));
}
