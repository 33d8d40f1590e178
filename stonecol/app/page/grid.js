import drafts from "drafts";
import { send } from "sending";

// A table of cells with an empty row at its foot, moved through as in a spreadsheet.
// With a `target`, a row takes a file: `target.words` names that in the row's menu.
export default {
  mixins: [drafts],
  props: { columns: Array, rows: Array, faults: Array, name: String, hint: String, limit: Number,
    target: Object },
  data: () => ({ column: null, over: null, chosen: null }),
  computed: {
    lines() {
      return [...this.rows, this.columns.map(() => "")];
    },
    help() {
      const column = this.columns.find((c) => c.name === this.column);
      return column ? `${column.label}. ${column.help}` : this.hint;
    },
  },
  methods: {
    input(row, { name, unit }, text) {
      this.typed(`${row} ${name}`, text, { row, name, unit });
    },
    left() {
      this.column = null;
      this.finish();
    },
    pasted(row, j, event) {
      const text = event.clipboardData.getData("text/plain");
      if (!/[\t\n\r]/.test(text.replace(/\r?\n$/, ""))) return; // one cell
      event.preventDefault();
      this.finish();
      const onto = this.columns.slice(j).map((c) => c.name);
      this.tell("paste", { row, onto, text: text.slice(0, this.limit + 1) });
    },
    step(row, column, by, event) {
      const to = this.$el.querySelector(`[data-cell="${row + by} ${column.name}"]`);
      event.preventDefault();
      this.flush();
      to?.focus();
      to?.select();
    },
    wrong(row, column) {
      return this.faults.some((f) => f.row === row && [column.name, null].includes(f.column));
    },
    hover(row, event) {
      const file = this.target && event.dataTransfer.types.includes("Files");
      this.over = file && row < this.rows.length ? row : null;
    },
    async take(row, file) {
      this.over = null;
      if (!file || !this.target || row >= this.rows.length) return;
      await send(file, this.target, (text) => this.tell("refuse", { text }), { row });
      this.$refs.input.value = "";
    },
    choose(row) {
      this.chosen = row;
      this.$refs.input.click();
    },
  },
  template: `
    <div class="grid" :data-grid="name">
      <div class="scroll"><table>
        <thead><tr>
          <th></th>
          <th v-for="c in columns" :key="c.name" scope="col" :class="c.kind"
            :title="c.label + '. ' + c.help">{{ c.heading }}<small>{{ c.shownUnit }}&nbsp;</small></th>
          <th></th>
        </tr></thead>
        <tbody><tr v-for="(line, i) in lines" :key="i" :class="{ over: over === i }"
          @dragover="hover(i, $event)" @dragleave="over = null"
          @drop="take(i, $event.dataTransfer.files[0])">
          <th scope="row">{{ i < rows.length ? i + 1 : "+" }}</th>
          <td v-for="(c, j) in columns" :key="c.name" :class="[c.kind, { bad: wrong(i, c) }]">
            <input :value="text(i + ' ' + c.name, line[j])" :data-cell="i + ' ' + c.name"
              :placeholder="c.assumed[i]" :aria-label="c.label + ', row ' + (i + 1)"
              :aria-invalid="wrong(i, c)" :style="{ minWidth: c.width + 'ch' }" autocomplete="off"
              spellcheck="false" @input="input(i, c, $event.target.value)"
              @paste="pasted(i, j, $event)" @focus="column = c.name" @blur="left"
              @keydown.down="step(i, c, 1, $event)" @keydown.up="step(i, c, -1, $event)"
              @keydown.enter="step(i, c, $event.shiftKey ? -1 : 1, $event)">
          </td>
          <td class="actions">
            <q-btn v-if="i < rows.length" flat dense size="sm" icon="more_vert"
              :aria-label="'Change row ' + (i + 1)">
              <q-menu auto-close><q-list dense>
                <q-item v-for="[change, words, able] in [['insert', 'Insert a row above', true],
                  ['up', 'Move up', i > 0], ['down', 'Move down', i < rows.length - 1],
                  ['remove', 'Remove', true]]" clickable :disable="!able"
                  @click="tell('row', { row: i, change })">
                  <q-item-section>{{ words }}</q-item-section>
                </q-item>
                <q-item v-if="target" clickable @click="choose(i)">
                  <q-item-section>{{ target.words }}</q-item-section>
                </q-item>
              </q-list></q-menu>
            </q-btn>
          </td>
        </tr></tbody>
      </table></div>
      <input ref="input" type="file" hidden @change="take(chosen, $event.target.files[0])">
      <div v-for="f in faults.slice(0, 4)" class="help bad">{{ f.message }}</div>
      <div v-if="!faults.length" class="help">{{ help }}</div>
    </div>`,
};
