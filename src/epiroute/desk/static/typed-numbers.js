// Numbers with decimals, as operators type them.
// A box of type "number" follows the browser's own language, not the page's, and may turn "1,5" into 15.
import { _, INTL_LOCALE } from "../map/text.js";
import { badInput } from "./placing.js";

const DECIMAL_MARK = (1.5).toLocaleString(INTL_LOCALE).includes(",") ? "," : ".";
const PLAIN = /^-?(\d+([.,]\d*)?|[.,]\d+)$/;
const MAYBE_THOUSANDS = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
const SPACE_BEFORE_THOUSANDS = /(?<=\d)\s(?=\d{3}(\D|$))/g;

/** Return a number, or a cell that holds one, as a box shows it. */
export const numberText = (value) => String(value).replace(/^(-?\d*)\.(\d+)$/, `$1${DECIMAL_MARK}$2`);

/** Return null for an empty box. Either mark will do for decimals, unless it could also mark thousands. */
export function readNumber(typed, field) {
  const text = typed.trim().replace(SPACE_BEFORE_THOUSANDS, "");
  if (!text) return null;
  if (PLAIN.test(text) && (text.includes(DECIMAL_MARK) || !MAYBE_THOUSANDS.test(text)))
    return Number(text.replace(",", "."));
  throw badInput(
    _("{field}: Write a number such as {example} or 12000, with no mark between the thousands.", {
      field,
      example: numberText(1.5),
    }),
  );
}

/** Return it as a table's cell. One with a unit, such as "12 t", is left for the server to read. */
export const numberCell = (typed, field) =>
  /\p{L}/u.test(typed) ? typed : String(readNumber(typed, field) ?? "");
