// On the kept copy: noting a fact, and the way back to the live page.
"use strict";
(function () {
  const tray = document.getElementById("tray");
  const wanted = new URL(new URLSearchParams(location.search).get("for") || "/", origin);
  if (wanted.origin === origin) document.getElementById("live-page").href = wanted;
  new BroadcastChannel("phone").onmessage = ({ data }) => { if (data === "signal") document.getElementById("signal").hidden = false; };

  async function note(form) {
    const call = form.closest("[data-number]"), noted = Date.now();
    const fact = { id: crypto.randomUUID(), user: tray.dataset.user, step: form.dataset.fact, ...call.dataset, ...Object.fromEntries(new FormData(form)) };
    // The bytes themselves, since a camera's file may be gone by the time that there is signal.
    if (fact.photograph) fact.photograph = new Blob([await fact.photograph.arrayBuffer()], { type: fact.photograph.type });
    await store.add({ ...fact, noted: noted, clock: await store.clock() });
    form.reset();
    form.closest("details")?.removeAttribute("open");
    tray.dispatchEvent(new Event("noted"));
    tray.scrollIntoView();
  }

  for (const form of document.querySelectorAll("[data-fact]")) {
    form.addEventListener("submit", async function (event) {
      event.preventDefault();
      const button = form.querySelector("button"), failed = form.closest("[data-number]").querySelector("[data-not-kept]");
      button.disabled = true;
      failed.hidden = await note(form).then(() => true, () => false);
      button.disabled = false;
    });
  }

  tray.addEventListener("shown", function ({ detail: facts }) {
    for (const form of document.querySelectorAll("[data-fact=arrive]")) {
      form.hidden = facts.some((fact) => fact.step === "arrive" && fact.number === form.closest("[data-number]").dataset.number);
    }
  });
})();
