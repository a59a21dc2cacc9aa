// Keeps what is typed in this browser until its step is recorded. A PIN is never kept, and nothing is ever sent from here.
"use strict";
(function () {
  const owner = document.body.dataset.owner;
  if (!owner) return;
  const HOUR = 3600000, NEVER = ["pin", "csrfmiddlewaretoken", "version", "plan"];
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
  const inputs = Array.from(form.elements).filter((input) => input.name && !NEVER.includes(input.name) && !["hidden", "file"].includes(input.type));
  const ticked = (input) => input.type === "radio" || input.type === "checkbox";
  const nameOf = (input) => (ticked(input) ? input.name + "=" + input.value : input.name);

  function keep() {
    const typed = {};
    for (const input of inputs) typed[nameOf(input)] = ticked(input) ? input.checked : input.value;
    // With the same mark, sending it again after a lost reply cannot take the step twice.
    localStorage[key] = JSON.stringify({ at: Date.now(), once: form.elements.once.value, typed: typed });
  }

  if (document.getElementById("refusal")) {
    keep();
  } else if (localStorage[key]) {
    const draft = JSON.parse(localStorage[key]);
    form.elements.once.value = draft.once;
    for (const input of inputs.filter((input) => nameOf(input) in draft.typed)) {
      // An answer such as "the section is vacant", or a private number, goes out of date, and must be given afresh.
      const perishable = ticked(input) ? ["yes", "no"].includes(input.value) : /private_number|counter_/.test(input.name);
      if (perishable && Date.now() - draft.at > HOUR / 12) continue;
      input[ticked(input) ? "checked" : "value"] = draft.typed[nameOf(input)];
      if (draft.typed[nameOf(input)] && input.closest("details")) input.closest("details").open = true;
    }
    form.querySelector("[data-restored]").hidden = false;
  }
  for (const event of ["input", "submit"]) form.addEventListener(event, keep);
})();
