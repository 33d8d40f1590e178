// A component numbers what it tells the server, and `heard` is the last that the server acted on.
// So it knows when the server's values include its own changes, and what to say again after a break.
export const tellers = new Set();

export default {
  props: { heard: { type: Number, default: 0 } },
  emits: ["told"],
  data: () => ({ count: 0, unheard: [] }),
  watch: {
    heard() {
      this.unheard = this.unheard.filter((message) => message.number > this.heard);
      if (!this.unheard.length) this.caughtUp?.();
    },
  },
  mounted() {
    tellers.add(this);
  },
  unmounted() {
    tellers.delete(this);
  },
  methods: {
    tell(action, more = {}) {
      const message = { number: ++this.count, action, ...more };
      this.unheard.push(message);
      this.$emit("told", message);
    },
    repeat() {
      for (const message of this.unheard) this.$emit("told", { ...message });
    },
  },
};
