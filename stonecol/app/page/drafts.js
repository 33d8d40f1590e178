import telling from "telling";

// What is typed stays as typed until its field has been left and the server has heard all of it.
export default {
  mixins: [telling],
  data: () => ({ drafts: {}, typing: null }),
  methods: {
    text(id, value) {
      return this.drafts[id] ?? value;
    },
    typed(id, text, message) {
      if (id !== this.typing) this.finish();
      [this.drafts[id], this.typing] = [text, id];
      clearTimeout(this.timer);
      this.waiting = { ...message, text };
      this.timer = setTimeout(this.flush, 250);
    },
    flush() {
      clearTimeout(this.timer);
      if (this.waiting) this.tell("edit", this.waiting);
      this.waiting = null;
    },
    finish() {
      this.flush();
      if (this.typing !== null) this.tell("leave");
      this.typing = null;
    },
    caughtUp() {
      for (const id of Object.keys(this.drafts)) if (id !== this.typing) delete this.drafts[id];
    },
  },
};
