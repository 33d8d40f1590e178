import { send } from "sending";

// Chooses a file, or takes a dropped one, and sends it.
export default {
  props: { target: Object, words: String, accept: String },
  emits: ["refused"],
  data: () => ({ over: false, sending: false }),
  methods: {
    async take(file) {
      this.over = false;
      if (!file) return;
      if (this.sending) return this.$emit("refused", `${file.name}: another is still on its way`);
      this.sending = true;
      await send(file, this.target, (cause) => this.$emit("refused", cause));
      [this.sending, this.$refs.input.value] = [false, ""];
    },
  },
  template: `
    <label class="drop" :class="{ over }" @dragover.prevent="over = true" @dragleave="over = false"
      @drop.prevent.stop="take($event.dataTransfer.files[0])">
      <input ref="input" type="file" :accept="accept" @change="take($event.target.files[0])">
      {{ sending ? "Sending…" : words }}
    </label>`,
};
