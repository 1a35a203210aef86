// A colour bar, as `pictures/colours.rs` has it.
import { decoded, rounded } from "./data.js";

/** A value counts as beyond the bar if it passes an end by this share of the range. */
export const BEYOND = 0.002;
/** A value below this share of the range is written as 0. */
const ROUND_OFF = 1e-7;
/** A bar has about so many ticks. None comes nearer to an end than the second share, where its text would not fit. */
const TICKS = 7;
const CLEAR_OF_END = 0.05;

export class Scale {
  /** @param {import("./data.js").Colormap} map @param {number[]} range @param {number[]} extremes */
  constructor(map, range, extremes) {
    this.map = map;
    this.colours = new Uint8Array(decoded(map.colours));
    this.range = range;
    this.extremes = extremes;
    /** Whether the field goes on below it, and above. */
    this.isCut = [this.share(extremes[0]) < -BEYOND, this.share(extremes[1]) > 1 + BEYOND];
  }

  /** How far along the bar a value lies. @param {number} value @returns {number} */
  share(value) {
    return (value - this.range[0]) / (this.range[1] - this.range[0]);
  }

  /** The places in the map of the bar's ends. A diverging map is palest at 0, or at the end that is nearest to that.
   * @returns {number[]} */
  ends() {
    const [low, high] = this.range;
    if (!this.map.isDiverging) return [0, 1];
    if (low >= 0) return [0.5, 1];
    if (high <= 0) return [0, 0.5];
    return this.range.map((end) => 0.5 + (0.5 * end) / Math.max(high, -low));
  }

  /** @param {number} share from 0 to 1 @returns {number[]} */
  colourAt(share) {
    const [first, last] = this.ends();
    const entry = Math.round(255 * (first + (last - first) * share));
    return [...this.colours.subarray(3 * entry, 3 * entry + 3)];
  }

  /** A value with the digits that tell the ticks apart, and so many `more`.
   * @param {number} value @param {number} more @returns {string} */
  inWords(value, more = 0) {
    const [low, high] = this.range;
    const offset = Math.log10(Math.max(Math.abs(low), Math.abs(high)) / (high - low));
    return rounded(Math.abs(value) < ROUND_OFF * (high - low) ? 0 : value, 3 + more + Math.round(Math.max(0, Math.min(5, offset))));
  }

  /** The two ends, and round values between. @returns {number[]} */
  ticks() {
    const [low, high] = this.range;
    const least = (high - low) / TICKS;
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * ([1, 2, 5].find((k) => k * decade >= least) ?? 10);
    const round = Array.from({ length: TICKS + 1 }, (_, k) => (Math.ceil(low / step) + k) * step);
    return [low, ...round.filter((value) => Math.abs(this.share(value) - 0.5) <= 0.5 - CLEAR_OF_END), high];
  }
}
