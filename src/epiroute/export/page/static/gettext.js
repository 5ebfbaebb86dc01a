// gettext's functions for one catalogue, as `text/browser.py` gives it. They also fill in the placeholders.

export const NO_TRANSLATIONS = { language: "en", intl: "en-GB", plural: "", forms: {} };

/** Mark a message in a table or a constant, which `_` translates later. */
export const N_ = (message) => message;

export function translator({ language, intl, plural, forms }) {
  const formsByKey = new Map(Object.entries(forms));
  const counts = new Intl.NumberFormat(intl);
  const filled = (form, values = {}) =>
    form.replace(/\{(\w+)\}/g, (whole, name) => (Object.hasOwn(values, name) ? values[name] : whole));
  const byKey = (key, message, values) => filled(formsByKey.get(key)?.[0] ?? message, values);

  function byCount(singular, pluralForm, count, values) {
    const whole = Math.abs(Math.round(count));
    const place = Number(plural[whole < plural.length ? whole : 100 + (whole % 100)]);
    const form = formsByKey.get(singular)?.[place] ?? (count === 1 ? singular : pluralForm);
    return filled(form, { count: counts.format(count), ...values });
  }

  return {
    LANGUAGE: language,
    INTL_LOCALE: intl,
    _: (message, values) => byKey(message, message, values),
    pgettext: (context, message, values) => byKey(`${context}\u0004${message}`, message, values),
    ngettext: byCount,
    isTranslated: (message) => language === "en" || formsByKey.has(message),
  };
}

/** Return the first of the browser's wishes, such as "nl-BE", that one of the codes meets. */
export function bestLanguage(wishes, codes) {
  const tried = wishes.flatMap((wish) => [wish, wish.split("-")[0]]);
  return tried.find((wish) => codes.includes(wish)) ?? "en";
}

/** Return a translated message as a list of text and elements, where elements stand for its placeholders. */
export const withElements = (text, elements) =>
  text.split(/(\{\w+\})/).map((part, place) => (place % 2 ? (elements[part.slice(1, -1)] ?? part) : part));
