// Once the points are affirmed with the pointer, the caret goes to whatever is still to be typed.
"use strict";
document.querySelector('[data-field="secured"] .chips')?.addEventListener("click", function (event) {
  // An arrow key also sends a click, with no count, and must leave the focus among the choices.
  if (!event.detail) return;
  const empty = [...event.target.closest("form").elements].find((each) => each.required && !each.value);
  // A label gives the focus to its own button after this handler has run.
  setTimeout(() => empty?.focus());
});
