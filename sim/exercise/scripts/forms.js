"use strict";
// The one dialog, and the fields of its forms. A refusal leaves it open, with the cause, for another try.

const [dialog, form] = [byId("dialog"), byId("form")];

const field = (label, control) => make("label", {}, label, control);
const pairOf = (...fields) => make("div", { class: "pair-of-fields" }, ...fields);
const options = (choices) => choices.map(([value, text]) => make("option", { value }, text));
const selectField = (label, name, choices) => field(label, make("select", { name }, ...options(choices)));
const textField = (label, name, attributes = {}) => field(label, make("input", { name, autocomplete: "off", ...attributes }));
const numberField = (label, name, attributes = {}) => textField(label, name, { type: "number", min: 0, step: "any", ...attributes });
const siteChoices = (sites) => sites.map(({ id, label }) => [id, label ?? id]);
const typed = (name) => form.elements[name]?.value.trim() ?? "";

// A number for each product. `volumes` has those to offer.
function volumeFields(volumes) {
  const label = (product) => (/^\d+$/.test(product) ? `Grade ${product}` : product) + (day.unit && ` (${day.unit})`);
  return pairOf(...Object.entries(volumes).map(([product, value]) => numberField(label(product), "volume", { value, "data-product": product })));
}

function typedVolumes() {
  const filled = [...form.querySelectorAll("[data-product]")].filter(({ value }) => value !== "");
  return Object.fromEntries(filled.map((input) => [input.dataset.product, input.valueAsNumber]));
}

// `submit` sends the action and returns its answer. `onChange` gets the name of a field that has changed.
function ask({ title, fields, confirm, submit, done = () => "", onChange = () => {} }) {
  byId("dialog-title").textContent = title;
  byId("fields").replaceChildren(...fields);
  byId("confirm").textContent = confirm;
  byId("fault").textContent = "";
  form.onchange = ({ target }) => onChange(target.name);
  form.onsubmit = (event) => {
    event.preventDefault();
    whileBusy(byId("confirm"), async () => {
      const answer = await submit();
      byId("fault").textContent = answer.error ?? "";
      if (answer.error) return byId("fault").scrollIntoView({ block: "nearest" });
      dialog.close();
      notify(done(answer));
    });
  };
  onChange();
  dialog.showModal();
}

byId("cancel").addEventListener("click", () => dialog.close());
