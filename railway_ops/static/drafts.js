// Keeps what is typed in this browser until its step is recorded. A PIN is never kept, and nothing is ever sent from here.
"use strict";
(function () {
  const owner = document.body.dataset.owner;
  if (!owner) return;
  const HOUR = 3600000, NEVER = ["pin", "sure", "looking"];
  const drafts = () => Object.keys(localStorage).filter((key) => key.startsWith("draft "));
  const recorded = document.body.dataset.recorded.split(" ");

  for (const key of drafts()) {
    const draft = JSON.parse(localStorage[key]);
    const anothers = !key.startsWith("draft " + owner);
    if (anothers || recorded.includes(draft.once) || Date.now() - draft.at > 12 * HOUR) localStorage.removeItem(key);
  }
  document.querySelector("[data-sign-out]").addEventListener("submit", () => drafts().forEach((key) => localStorage.removeItem(key)));

  const form = document.querySelector("form[data-step][method=post]");
  if (!form) return;
  const key = "draft " + owner + location.pathname + location.search;
  const kept = (input) => input.name && !NEVER.includes(input.name) && !["hidden", "file", "search"].includes(input.type);
  const inputs = () => Array.from(form.elements).filter(kept);
  const ticked = (input) => input.type === "radio" || input.type === "checkbox";
  const nameOf = (input) => (ticked(input) ? input.name + "=" + input.value : input.name);
  const version = form.elements.version && form.elements.version.value;
  const offer = document.querySelector("[data-draft]");

  function wordsOf(input) {
    if (ticked(input)) return input.checked ? input.dataset.words : "";
    return input.value;
  }

  function keep() {
    const typed = {}, words = {};
    for (const input of inputs()) {
      typed[nameOf(input)] = ticked(input) ? input.checked : input.value;
      if (wordsOf(input)) words[nameOf(input)] = wordsOf(input);
    }
    // With the same mark, sending it again after a lost reply cannot take the step twice.
    localStorage[key] = JSON.stringify({ at: Date.now(), once: form.elements.once.value, version: version, typed: typed, words: words });
  }

  // At a junction the form shows only some of the gear, and a draft's words must never come back without theirs.
  function addMissingGear(draft) {
    const present = new Set(inputs().map(nameOf));
    for (const chosen of form.querySelectorAll("[data-chosen]")) {
      const field = chosen.closest("[data-field]"), prefix = field.dataset.field + "=";
      for (const name of Object.keys(draft.words || {}).filter((name) => name.startsWith(prefix) && !present.has(name))) {
        const chip = chosen.appendChild(field.querySelector(".chip").cloneNode(true));
        chip.firstChild.value = name.slice(prefix.length);
        chip.firstChild.dataset.kind = "";
        chip.lastChild.replaceChildren(document.createElement("b"));
        chip.lastChild.firstChild.textContent = chip.firstChild.dataset.words = draft.words[name];
      }
    }
  }

  function restore(draft) {
    form.elements.once.value = draft.once;
    addMissingGear(draft);
    for (const input of inputs()) {
      // An answer such as "the section is vacant", or a private number, goes out of date, and must be given afresh.
      const perishable = ticked(input) ? ["yes", "no", "untested"].includes(input.value) || ["except", "with"].includes(input.name) : /private_number|counter_/.test(input.name);
      if (!(nameOf(input) in draft.typed) || (perishable && Date.now() - draft.at > HOUR / 12)) continue;
      input[ticked(input) ? "checked" : "value"] = draft.typed[nameOf(input)];
      if (draft.typed[nameOf(input)] && input.closest("details")) input.closest("details").open = true;
    }
    offer.hidden = true;
    form.querySelector("[data-restored]").hidden = false;
    form.elements.once.dispatchEvent(new Event("input", { bubbles: true }));
  }

  // A draft comes back unasked only where it cannot be about something else. One address serves every new memo, so
  // that needs a reload of the page being typed in; or the same record, unchanged, with nothing under "More".
  function isSameWork(draft) {
    const [arrival] = performance.getEntriesByType("navigation");
    if (arrival.type === "reload" && Date.now() - draft.at < HOUR / 12) return true;
    return Boolean(version) && draft.version === version && !inputs().some((input) => input.closest("details") && draft.typed[nameOf(input)]);
  }

  function propose(draft) {
    const words = Object.values(draft.words || draft.typed).filter((each) => each && each !== true).join(" · ");
    offer.querySelector("q").textContent = words.length > 300 ? words.slice(0, 300) + "…" : words;
    offer.hidden = !words;
    offer.querySelector("[data-bring-back]").addEventListener("click", () => restore(draft));
    offer.querySelector("[data-discard]").addEventListener("click", function () {
      localStorage.removeItem(key);
      offer.hidden = true;
    });
  }

  if (document.getElementById("refusal")) {
    keep();
  } else if (localStorage[key]) {
    const draft = JSON.parse(localStorage[key]);
    (isSameWork(draft) ? restore : propose)(draft);
  }
  // On the document, so that it hears last, after whatever the form itself ticks in answer.
  document.addEventListener("input", (event) => form.contains(event.target) && event.target.type !== "search" && keep());
  form.addEventListener("submit", keep);
})();
