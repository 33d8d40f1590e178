// Asks how a job is getting on, one question at a time, so a slow browser never falls behind.
export default {
  props: { url: String, running: Boolean },
  emits: ["cancel"],
  data: () => ({ words: "Working", share: null }),
  watch: { running: { handler: "follow", immediate: true } },
  methods: {
    async follow() {
      [this.words, this.share] = ["Working", null];
      const turn = (this.turn = Symbol());
      for (;;) {
        await new Promise((wake) => setTimeout(wake, 500));
        if (!this.running || turn !== this.turn) return;
        if (!window.socket.connected) continue;
        const doing = await fetch(this.url).then((reply) => reply.json()).catch(() => null);
        if (doing && turn === this.turn) [this.words, this.share] = doing;
      }
    },
  },
  template: `
    <div class="progress" role="status" v-show="running">
      <progress :value="share ?? 0"></progress><span>{{ words }}…</span>
      <button class="link" @click="$emit('cancel')">Cancel</button>
    </div>`,
};
