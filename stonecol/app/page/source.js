import drafts from "drafts";

export default {
  mixins: [drafts],
  props: { content: String },
  template: `
    <textarea class="source" aria-label="The case file" spellcheck="false" wrap="off"
      :value="text('all', content)" @input="typed('all', $event.target.value, {})"
      @blur="finish"></textarea>`,
};
