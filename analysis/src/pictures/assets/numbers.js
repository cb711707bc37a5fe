// Weights as they are shown. One that is rounded says so.

// Past this many digits, a float8 holds only the noise of its arithmetic.
const TRUE_DIGITS = 15;
const MOST_DIGITS_SHOWN_WHOLE = 10;
const FEWEST_DIGITS = 6;

const roundedTo = (digits, weight) => Number(weight.toPrecision(digits));
const numberFormat = new Intl.NumberFormat("en", { maximumSignificantDigits: 17 });

function everyDigit(weight) {
  // JSON has no number for a weight that overflows.
  if (weight === null) return "out of range";
  const size = Math.abs(weight);
  return size !== 0 && (size < 1e-6 || size >= 1e16) ? weight.toExponential() : numberFormat.format(weight);
}

function formatWeight(weight) {
  if (weight === null || Number.isSafeInteger(weight)) return everyDigit(weight);
  const size = Math.abs(weight);
  const meant = size < 1e13 ? roundedTo(TRUE_DIGITS, weight) : weight;
  if (roundedTo(MOST_DIGITS_SHOWN_WHOLE, meant) === meant) return everyDigit(meant);
  const toTheCent = size < 1e13 ? Math.floor(Math.log10(size)) + 3 : 0;
  let digits = Math.max(FEWEST_DIGITS, toTheCent);
  // What sets 1.0000004 apart from 1 lies past its zeros.
  while (digits < TRUE_DIGITS && roundedTo(digits, meant) === roundedTo(digits - 3, meant)) digits++;
  const shown = roundedTo(digits, meant);
  return shown === meant || !Number.isFinite(shown) ? everyDigit(meant) : `\u2248${everyDigit(shown)}`;
}
