import drafts from "drafts";

const HAS_UNIT = /[^\d\s.,;'’eE+\-−]/;

export default {
  mixins: [drafts],
  props: { fields: Array },
  methods: {
    input(field, text) {
      this.typed(field.name, text, { name: field.name, unit: field.unit });
    },
    chosen(field, text) {
      this.input(field, text);
      this.finish();
    },
    unit(field) {
      const text = this.text(field.name, field.value) || field.placeholder;
      return HAS_UNIT.test(text) ? "" : field.shownUnit;
    },
    shared(field) {
      return {
        id: `${this.$attrs.id}-${field.name}`,
        name: field.name,
        value: this.text(field.name, field.value),
        disabled: field.disabled,
        "aria-invalid": !!field.error,
        "aria-describedby": `${this.$attrs.id}-${field.name}-help`,
      };
    },
  },
  template: `
    <div class="fields">
      <div v-for="f in fields" :key="f.name" class="field" :class="{ bad: f.error, wide: f.wide }">
        <label :for="shared(f).id">{{ f.label }} <code v-if="f.symbol">{{ f.symbol }}</code></label>
        <div class="box">
          <select v-if="f.choices.length" v-bind="shared(f)" :class="{ unset: !shared(f).value }"
            @change="chosen(f, $event.target.value)">
            <option v-for="[value, words] in f.choices" :value="value">{{ words }}</option>
          </select>
          <template v-else>
            <input v-bind="shared(f)" :placeholder="f.placeholder" autocomplete="off"
              spellcheck="false" @input="input(f, $event.target.value)"
              @blur="finish" @keydown.enter="flush">
            <span class="unit">{{ unit(f) }}</span>
          </template>
        </div>
        <div class="help" :id="shared(f).id + '-help'">{{ f.error || f.help }}</div>
      </div>
    </div>`,
};
