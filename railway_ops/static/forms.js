// Conveniences on a step's form. The server does the same checks, so the form works without this file.
"use strict";
(function () {
  const form = document.querySelector("[data-step]");
  if (!form) return;
  const all = (selector, within) => Array.from((within || form).querySelectorAll(selector));
  const shown = (element) => element.getClientRects().length > 0 && !element.closest("details:not([open])");
  const chosen = (name) => form.querySelector('[name="' + name + '"]:checked');

  function focusAfter(field) {
    const inputs = all("input, select, textarea, button.primary").filter(shown);
    const next = inputs.find(function (input) {
      const later = !field || (!field.contains(input) && field.compareDocumentPosition(input) & Node.DOCUMENT_POSITION_FOLLOWING);
      const answered = input.type === "radio" ? chosen(input.name) : input.type !== "checkbox" && input.value;
      return later && (input.matches("button, [data-filter], [data-ticks] input") || ((input.required || input.matches("[data-asked] input")) && !answered));
    });
    if (next) next.focus({ preventScroll: !field });
  }

  function wordsOf(field) {
    return all("input, select, textarea", field).map(function (input) {
      if (input.dataset.words) return input.checked ? input.dataset.words : "";
      if (input.type === "file") return input.files[0] && input.files[0].name;
      if (input.type === "hidden") return "";
      if (input.selectedOptions) return input.value && input.selectedOptions[0].text;
      return input.name && input.type !== "search" ? input.value.trim() : "";
    }).filter(Boolean).join(", ");
  }

  function summarise() {
    const summary = form.querySelector("[data-summary]");
    if (!summary) return;
    summary.textContent = "";
    for (const field of all("[data-field]")) {
      const words = field.getClientRects().length ? wordsOf(field) : "";
      if (!words) continue;
      summary.appendChild(document.createElement("dt")).textContent = field.dataset.label;
      summary.appendChild(document.createElement("dd")).textContent = words;
    }
  }

  function refresh() {
    const naming = form.querySelector('[data-field="gear_text"]');
    if (naming) {
      naming.hidden = !form.querySelector('[value$="/?"]:checked');
      naming.querySelector("input").required = !naming.hidden;
    }
    const inspection = form.querySelector("[data-obstruction]");
    if (inspection) {
      const gear = chosen("gear"), symptom = chosen("symptom");
      const isPoint = "point" in form.dataset && !gear || gear?.dataset.kind === "point";
      const flashing = isPoint && symptom && symptom.value === "no_indication";
      inspection.hidden = !flashing || Boolean(chosen("also"));
      form.querySelector("[data-signing]").hidden = form.elements.pin.disabled = !inspection.hidden;
    }
    summarise();
  }

  // A box that a script ticks fires no event of its own, and the draft must hear of it.
  const changed = () => form.dispatchEvent(new Event("input", { bubbles: true }));

  // Names that start with what is typed come before those that only contain it.
  function filter(search) {
    const field = search.closest("[data-field]"), wanted = search.value.trim().toLowerCase();
    const chips = all(".chip", field);
    const name = (chip) => chip.querySelector("b").textContent.toLowerCase();
    const words = (chip) => (chip.textContent + " " + chip.firstChild.dataset.words).toLowerCase();
    const matching = chips.filter((chip) => wanted.split(/\s+/).every((term) => words(chip).includes(term)));
    const best = wanted && (matching.find((chip) => name(chip) === wanted) || matching.find((chip) => name(chip).startsWith(wanted)) || matching[0]);
    for (const chip of chips) {
      chip.hidden = !matching.includes(chip) && !chip.firstChild.checked && !chip.firstChild.value.endsWith("/?");
      chip.classList.toggle("first-match", chip === best);
    }
    for (const group of all(".gear-group", field)) group.hidden = !group.querySelector(".chip:not([hidden])");
  }

  // Gear with a line that does not agree, or was not tested, cannot return with the rest.
  function leaveOut(gear) {
    const box = all("[name=except]").find((box) => box.value === gear);
    if (box) box.checked = all(".test").some((line) => line.dataset.gear === gear && line.querySelector(':checked:not([value="yes"])'));
  }

  // At a junction the page holds only some of the gear, and the server finds the rest. What is ticked stays.
  async function lookUp(search, button) {
    const field = search.closest("[data-field]"), address = new URL(location.href);
    clearTimeout(search.pause);
    address.searchParams.set(search.name, search.value);
    address.searchParams.set("looking", button ? button.value : field.dataset.field + ":0");
    search.asked = address;
    const text = await fetch(address).then((reply) => reply.text(), () => "");
    const found = new DOMParser().parseFromString(text, "text/html").querySelector('[data-field="' + field.dataset.field + '"] [data-found]');
    if (!found || search.asked !== address) return false;
    const kept = all(":checked", field), values = new Set(kept.map((input) => input.value));
    for (const input of all("input", found)) {
      input.checked = false;
      if (values.has(input.value)) input.parentNode.remove();
    }
    field.querySelector("[data-chosen]").replaceChildren(...kept.map((input) => input.parentNode));
    field.querySelector("[data-found]").replaceWith(found);
    filter(search);
    return true;
  }

  form.addEventListener("input", function (event) {
    const input = event.target;
    if (input.matches("[data-filter]")) filter(input);
    if (input.closest(".test")) leaveOut(input.closest(".test").dataset.gear);
    if (input.matches("[data-filter][name]")) {
      clearTimeout(input.pause);
      input.pause = setTimeout(lookUp, 250, input);
    }
    refresh();
  });

  // Nothing that has been filled in can be folded out of sight and then signed.
  for (const fold of all("details")) {
    fold.addEventListener("toggle", () => (fold.open ||= all("[data-field]", fold).some(wordsOf)));
  }

  form.addEventListener("click", function (event) {
    if (event.target.name === "looking") {
      event.preventDefault();
      lookUp(event.target.closest("[data-field]").querySelector("[data-filter]"), event.target);
    }
    if (!event.target.matches("[data-tick-all]")) return;
    for (const box of all('.chip:not([hidden]) input:not([value$="/?"])', event.target.closest("fieldset"))) if (!box.closest(".once-ticked")) box.checked = true;
    changed();
  });

  // After a choice that opens more of the form, the next thing to type is ready. Arrow keys must stay in their list.
  form.addEventListener("pointerup", function (event) {
    const choice = event.target.closest(".chip")?.querySelector('[value^="will_not_set"], [name="steady"]:not([value=""])');
    if (choice && event.pointerType === "mouse") setTimeout(() => focusAfter(choice.closest("[data-field]")));
  });

  // In a list of choices, Enter picks and moves on. It signs only from the PIN or the button.
  form.addEventListener("keydown", async function (event) {
    const input = event.target, field = input.closest("[data-field]");
    if (event.key !== "Enter" || !field || !input.matches("input")) return;
    event.preventDefault();
    if (input.matches("[data-filter][name]") && input.value && !(await lookUp(input))) return;
    const match = input.matches("[data-filter]") && field.querySelector(".first-match input");
    if (match) {
      match.checked = true;
      if (match.type === "checkbox") input.value = "";
      filter(input);
    } else if (input.matches("[data-filter]") && !field.querySelector(":checked")) {
      return;
    } else if (input.type === "radio" || input.type === "checkbox") {
      input.checked = true;
      if (input.closest(".test")) leaveOut(input.closest(".test").dataset.gear);
    }
    changed();
    if (!(match && match.type === "checkbox")) focusAfter(input.closest(".test, .item") || field);
  });

  form.addEventListener("change", function (event) {
    const input = event.target;
    if (input.type === "file") input.setCustomValidity(input.files[0] && input.files[0].size > input.dataset.largest ? input.dataset.tooLarge : "");
  });

  // Ask first whether the server is there, so that if it is not, the page can truly say that nothing was sent.
  form.addEventListener("submit", function (event) {
    const unsent = form.querySelector("[data-unsent]");
    if (!unsent) return;
    event.preventDefault();
    if (form.getAttribute("aria-busy")) return;
    form.setAttribute("aria-busy", "true");
    const probe = new XMLHttpRequest();
    probe.open("GET", document.body.dataset.health + "?" + Date.now());
    probe.timeout = 8000;
    probe.responseType = "json";
    probe.onloadend = function () {
      form.removeAttribute("aria-busy");
      // A proxy may answer 200 with a page of its own.
      unsent.hidden = Boolean(probe.response) && probe.response.status === "ok";
      if (unsent.hidden) return HTMLFormElement.prototype.submit.call(form);
      if (form.elements.pin) form.elements.pin.value = "";
      unsent.scrollIntoView({ block: "nearest" });
    };
    probe.send();
  });
  window.addEventListener("pageshow", function () {
    if (form.elements.pin) form.elements.pin.value = "";
    refresh();
  });

  refresh();
  const refusal = document.getElementById("refusal");
  // Otherwise Back would land on the refused sending, which the browser cannot show again.
  if (refusal) history.replaceState(null, "", location.href);
  if (form.querySelector(".sign .fault")) form.elements.pin.focus();
  else if (refusal) refusal.focus();
  else if (matchMedia("(pointer: fine)").matches) focusAfter(null);
})();
