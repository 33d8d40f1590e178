import telling, { tellers } from "telling";

// What belongs to the whole window: shortcuts, a copy of the work, and what a lost connection means.
export default {
  mixins: [telling],
  props: { desk: String, name: String, file: String, content: String, unsaved: Boolean },
  data: () => ({ lost: false, unkept: [] }),
  watch: { content: "keep", name: "keep", unsaved: "keep" },
  mounted() {
    this.keep();
    addEventListener("keydown", this.pressed);
    addEventListener("beforeunload", (event) => {
      const changed = this.flushAll().length;
      if (this.unsaved || changed) event.preventDefault();
    });
    // A file dropped beside its target would otherwise replace the page.
    for (const type of ["dragover", "drop"]) {
      addEventListener(type, (e) => e.dataTransfer?.types.includes("Files") && e.preventDefault());
    }
    // What stays in view while the page scrolls keeps clear of the header, however tall that is.
    new ResizeObserver(([{ target }]) => {
      document.documentElement.style.setProperty("--top", `${target.offsetHeight}px`);
    }).observe(document.querySelector(".top"));
    window.socket.on("disconnect", () => this.connected(false));
    window.socket.on("connect", () => this.connected(true));
  },
  methods: {
    keep() {
      const { desk, name, content, unsaved } = this;
      try {
        sessionStorage.stonecol = JSON.stringify({ desk, name, content, unsaved });
      } catch {
        sessionStorage.stonecol = JSON.stringify({ desk }); // too large for the browser to hold
      }
    },
    // Sends all that has been typed, and returns the changes that have not been heard yet.
    flushAll() {
      for (const teller of tellers) (teller.finish ?? teller.flush)?.();
      return [...tellers].flatMap((teller) => teller.unheard).filter((m) => m.action !== "leave");
    },
    connected(now) {
      this.lost = !now;
      if (now) for (const teller of tellers) teller.repeat();
      else this.unkept = this.flushAll().map((m) => `${m.text ?? m.value ?? m.action}`.slice(0, 40));
      for (const part of document.querySelectorAll(".top, .panels, .q-menu")) part.inert = !now;
    },
    download() {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([this.content]));
      link.download = this.file;
      link.click();
    },
    pressed(event) {
      const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
      const action = { s: "save", y: "redo", z: event.shiftKey ? "redo" : "undo" }[key];
      const own = document.activeElement?.matches("textarea, .own-undo input");
      if (!action || (own && action !== "save")) return;
      event.preventDefault();
      if (this.lost) return action === "save" && this.download();
      this.flushAll();
      this.tell(action);
    },
  },
  template: `
    <div><div v-if="lost" class="lost" role="alertdialog" aria-label="No connection">
      <h2>The page has lost the <code>stonecol app</code> command</h2>
      <p>Nothing can be changed, and the answer may be out of date. If the command has stopped,
        start it again: the page then comes back with this case.</p>
      <p v-if="unkept.length">Your last change, “{{ unkept.at(-1) }}”, is not in the case yet.</p>
      <button class="link" @click="download">Save the case</button>
    </div></div>`,
};
