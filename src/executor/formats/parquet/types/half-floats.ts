// Numbers of 16 bits: a sign, 5 bits of exponent and 10 of fraction. Node 20 has no array of them.

const LEAST_EXPONENT = -14;
const FRACTION_BITS = 10;
const GREATEST = 65_504;

export function nearestHalf(value: number): number {
  if (!Number.isFinite(value) || value === 0) return value;
  const step = 2 ** (exponentOf(value) - FRACTION_BITS);
  const nearest = Math.round(value / step) * step;
  return Math.abs(nearest) > GREATEST ? nearest * Infinity : nearest;
}

/** The value must be one that `nearestHalf` has given. */
export function halfBits(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  if (!Number.isFinite(value)) return sign | 0x7c00;
  const exponent = exponentOf(value);
  // A normal number's leading 1 adds the last step to the exponent's field.
  const significand = Math.abs(value) / 2 ** (exponent - FRACTION_BITS);
  return sign | (((exponent - LEAST_EXPONENT) << FRACTION_BITS) + significand);
}

function exponentOf(value: number): number {
  return Math.max(LEAST_EXPONENT, Math.floor(Math.log2(Math.abs(value))));
}
