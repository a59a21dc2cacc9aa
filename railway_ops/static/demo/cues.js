// What to press next on one of the product's pages. It goes by the page as it stands, so no order of presses is assumed.
"use strict";
const cues = (function () {
  const folded = (element) => element.parentElement.closest("details:not([open])");
  const isThere = (element) => (folded(element) || element).getClientRects().length > 0;
  const tidy = (words) => words.trim().replace(/\s+/g, " ");
  // Gear on a yard is SVG, which has no innerText.
  const wordsOf = (element) => tidy(element.innerText ?? element.querySelector("text").textContent);
  const press = (element) => ({ element: element, verb: "press", label: wordsOf(element) });

  // The same step, and about the same gear.
  function leadsTo(address, page, step) {
    const given = new URL(address || "", page.URL), wanted = new URL(step, page.URL), gear = wanted.searchParams.get("gear");
    return given.pathname === wanted.pathname && (!gear || given.searchParams.getAll("gear").includes(gear));
  }

  // A field's name may have several parts, as "test:BBU/103:normal" has.
  function unanswered(control, answers) {
    const answer = control.name.split(":").map((part) => answers[part]).find(Boolean);
    if (!answer) return null;
    if (control.type === "radio" || control.type === "checkbox") {
      if (control.checked || (answer !== "*" && answer !== control.value)) return null;
      const chip = control.closest("label");
      return { element: chip, verb: "choose", label: tidy((chip.querySelector("b") || chip).textContent) };
    }
    const isGiven = control.name === "pin" ? control.value === answer : control.value.trim();
    return isGiven ? null : { element: control, verb: "fill", label: answer };
  }

  function inForm(form, answers) {
    const controls = [...form.querySelectorAll("input, textarea, select")].filter((each) => isThere(each) && !folded(each));
    const wanted = controls.map((control) => unanswered(control, answers)).find(Boolean);
    if (wanted) return wanted;
    const missing = controls.find((control) => !control.validity.valid);
    if (missing) return { element: missing.closest("[data-field]") || missing, verb: "answer", label: "" };
    const send = [...form.querySelectorAll("button:not([type=button]):not([name])")].filter(isThere).pop();
    return send && press(send);
  }

  function next(page, turn) {
    const forms = [...page.querySelectorAll("form[method=post]")];
    const form = forms.find((each) => each.matches(".step") && leadsTo(each.getAttribute("action"), page, turn.step));
    if (form) return inForm(form, turn.answers);
    // The step's own page, with no form on it yet, links only to itself.
    if (leadsTo("", page, turn.step)) return null;
    const buttons = forms.filter((each) => each.matches(".press") && leadsTo(each.getAttribute("action"), page, turn.step));
    const links = [...page.querySelectorAll("main a[href]")].filter((each) => leadsTo(each.getAttribute("href"), page, turn.step));
    const ways = [...buttons.map((each) => each.querySelector("button")), ...links.filter((each) => !each.closest("#guest"))].filter(isThere);
    // A form to print has no steps on it, only a way back.
    const back = [...page.querySelectorAll("body > nav a")].find((each) => each.pathname === turn.page);
    const way = ways.find((each) => !folded(each)) || ways[0] || back;
    return way && press(folded(way)?.querySelector("summary") || way);
  }

  // A refusal is at the top of its page, and would be scrolled away unread.
  function find(page, turn) {
    const cue = next(page, turn), refusal = page.querySelector("#refusal:not([data-read])");
    return cue && refusal && !refusal.contains(cue.element) ? { element: refusal, verb: "read", label: "" } : cue;
  }

  return { find: find };
})();
