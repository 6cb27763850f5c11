// ---- Two clips in phase

/**
 * What a blend needs of one clip at a steady speed.
 * @typedef {object} Steady
 * @property {{duration: number}} clip
 * @property {import("./animator.js").Voice} voice
 * @property {(time: number) => number} weight
 * @property {(from: number, to: number, share: number, sum: import("three").Vector3) => void} addTravel
 * @property {(from: number, to: number) => Iterable<{name: string, clip: string, time: number}>} events
 */

/** @typedef {{speed?: number, fade?: number, offset?: number, loop?: boolean}} Timing */

const MOST_STRETCHES = 64; // that it remembers, for questions about travel and events

/** @param {number} weight */
export function checkedWeight(weight) {
  if (!(weight >= 0 && weight <= 1)) throw new RangeError(`Bonebake: a weight runs from 0 to 1, and cannot be ${weight}.`);
  return weight;
}

/** Its lap lasts between the two clips' durations, so their steps fall together whatever the weight. */
export class Blend {
  #clips;
  #takeOf;
  #speed;
  #first;
  #durations;
  /** @type {{time: number, phase: number, rate: number, weight: number, takes: Steady[]}[]} One for each weight. */
  #stretches = [];

  /**
   * @param {number[]} clips
   * @param {number} began
   * @param {(clip: number, began: number, timing: Timing) => Steady} takeOf
   * @param {Timing & {weight?: number}} [options]
   */
  constructor(clips, began, takeOf, { weight = 0.5, speed = 1, fade = 0, offset = 0 } = {}) {
    const takes = clips.map((clip) => takeOf(clip, began, { speed, fade, offset }));
    this.#clips = clips;
    this.#takeOf = takeOf;
    this.#speed = speed;
    this.#first = takes[0];
    this.#durations = takes.map((take) => take.clip.duration);
    this.began = began;
    this.fade = fade;
    this.#add(began, (speed < 0 ? -offset : offset) * this.#lapsASecond(checkedWeight(weight)), weight);
  }

  /** @returns {import("./animator.js").Voice} */
  get voice() {
    const { time, phase, rate, weight } = this.#stretches[this.#stretches.length - 1];
    return { ...this.#first.voice, other: this.#clips[1], blend: weight, time, phase, rate, loop: true };
  }

  /**
   * @param {number} weight
   * @param {number} time
   */
  setWeight(weight, time) {
    const last = this.#stretches[this.#stretches.length - 1];
    this.#add(time, last.phase + (time - last.time) * last.rate, checkedWeight(weight));
  }

  /**
   * How far it has taken over from the clip before.
   * @param {number} time
   */
  weight(time) {
    return this.#first.weight(time);
  }

  /** @type {Steady["addTravel"]} */
  addTravel(from, to, share, sum) {
    for (const { start, end, takes, weight } of this.#within(from, to)) {
      takes[0].addTravel(start, end, share * (1 - weight), sum);
      takes[1].addTravel(start, end, share * weight, sum);
    }
  }

  /**
   * Those of the stronger clip.
   * @param {number} from
   * @param {number} to
   */
  *events(from, to) {
    for (const { start, end, takes, weight } of this.#within(from, to)) yield* takes[Number(weight > 0.5)].events(start, end);
  }

  /** @param {number} weight */
  #lapsASecond(weight) {
    const duration = this.#durations[0] * (1 - weight) + this.#durations[1] * weight;
    return duration ? 1 / duration : 0;
  }

  /**
   * @param {number} time
   * @param {number} laps
   * @param {number} weight
   */
  #add(time, laps, weight) {
    const [phase, rate] = [laps - Math.floor(laps), this.#speed * this.#lapsASecond(weight)];
    const takes = this.#durations.map((duration, at) => {
      const offset = (rate < 0 ? 1 - phase : phase) * duration;
      return this.#takeOf(this.#clips[at], time, { speed: rate * duration, offset, loop: true });
    });
    const earlier = this.#stretches.filter((each) => each.time < time).slice(1 - MOST_STRETCHES);
    this.#stretches = [...earlier, { time, phase, rate, weight, takes }];
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  #within(from, to) {
    const cut = this.#stretches.map((each, at, all) => ({
      ...each,
      start: at ? Math.max(from, each.time) : from,
      end: Math.min(to, all[at + 1]?.time ?? to),
    }));
    return cut.filter(({ start, end }) => start < end);
  }
}
