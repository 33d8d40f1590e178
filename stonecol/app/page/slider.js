import telling from "telling";

// One value is on its way at a time, and the last one always follows, however busy either end is.
export default {
  mixins: [telling],
  props: { value: Number, min: Number, max: Number, step: Number, label: String, words: String,
    disabled: Boolean },
  data: () => ({ own: null, held: false }),
  computed: {
    shown() {
      return this.own ?? this.value;
    },
    filled() {
      return `${(100 * (this.shown - this.min)) / (this.max - this.min || 1)}%`;
    },
  },
  methods: {
    moved(event, held) {
      [this.own, this.held] = [event.target.valueAsNumber, held];
      this.waiting = { value: this.own, held };
      if (!this.unheard.length) this.flush();
    },
    released(event) {
      if (this.held) this.moved(event, false); // dragged back to where it began: no change event
    },
    flush() {
      if (this.waiting) this.tell("move", this.waiting);
      this.waiting = null;
    },
    caughtUp() {
      if (this.waiting) this.flush();
      else if (!this.held) this.own = null;
    },
  },
  template: `
    <input type="range" class="slider" :min="min" :max="max" :step="step" :value="shown"
      :disabled="disabled" :aria-label="label" :aria-valuetext="words" :style="{ '--filled': filled }"
      @input="moved($event, true)" @change="moved($event, false)" @pointerup="released">`,
};
