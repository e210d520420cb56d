// Numbers with their units. A figure that is missing reads "n/a".

export const DAY_S = 86400;

export function number(value, decimals = 0) {
  if (!Number.isFinite(value)) return "n/a";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en-US", digits);
}

export function withUnit(value, unit, decimals = 0) {
  return Number.isFinite(value) ? `${number(value, decimals)}${unit}` : "n/a";
}

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const percent = (share, decimals = 0) => withUnit((share ?? NaN) * 100, "%", decimals);
export const milliseconds = (ms) => withUnit(ms, " ms", ms < 100 ? 1 : 0);

export function duration(seconds) {
  const whole = Math.round(seconds ?? NaN);
  if (!(whole >= 100)) return withUnit(seconds, " s");
  if (whole < 3600) return `${Math.floor(whole / 60)} min${whole % 60 ? ` ${whole % 60} s` : ""}`;
  const minutes = Math.round(whole / 60);
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function distance(metres) {
  if (!(metres >= 1000)) return withUnit(metres, " m", metres % 1 && metres < 10 ? 1 : 0);
  return withUnit(metres / 1000, " km", metres % 1000 && metres < 100_000 ? 1 : 0);
}

/** Formats seconds since the first day's midnight as a time of day. */
export function clock(seconds, showsSeconds = true) {
  const day = Math.floor(seconds / DAY_S);
  const time = new Date(seconds * 1000).toISOString().slice(11, showsSeconds ? 19 : 16);
  return day > 0 ? `${time} +${day}d` : time;
}
