// Keeping a page live: the count in the tab's title, the sound, the warning that the server is lost, and the focus.
"use strict";
(function () {
  if (!document.getElementById("attention")) return;
  const title = document.title, lost = document.getElementById("lost"), silent = document.getElementById("silent");
  const audio = new AudioContext();
  const heardKey = "heard " + document.body.dataset.owner;

  // A browser keeps a page silent until someone has touched it. Say so before an alarm is missed, but give a
  // browser that allows sound a moment in which to start it.
  const sayIfSilent = () => { silent.hidden = audio.state === "running"; };
  audio.onstatechange = sayIfSilent;
  setTimeout(sayIfSilent, 500);
  for (const touch of ["click", "keydown"]) document.addEventListener(touch, () => audio.resume());

  function sound(pitches) {
    pitches.forEach(function (pitch, place) {
      const tone = audio.createOscillator();
      tone.frequency.value = pitch;
      tone.connect(audio.destination);
      tone.start(audio.currentTime + place * 0.25);
      tone.stop(audio.currentTime + place * 0.25 + 0.18);
    });
  }

  function show() {
    const attention = document.getElementById("attention").dataset;
    if (attention.count === undefined) return;
    document.title = (lost.hidden ? "" : "⚠ ") + (Number(attention.count) ? "(" + attention.count + ") " : "") + title;
    const calls = attention.calls.split(" ").filter(Boolean), heard = (sessionStorage[heardKey] || "").split(" ");
    // What follows from one's own step, just taken, is no news.
    const own = !show.shown && document.querySelector(".notice.success");
    if (!own && calls.some((call) => !heard.includes(call))) sound([880, 1175, 880]);
    sessionStorage[heardKey] = attention.calls;
    show.shown = true;
  }

  // A proxy may answer with a page of its own, and with any status.
  const isOurs = (reply) => reply.getResponseHeader("X-Railway-Ops") !== null;

  // A control is known again after an update by what it is and where it leads, since its place may have changed.
  const CONTROLS = "a[href], button, summary, input:not([type=hidden]), select, textarea, [tabindex]";
  function identity(control) {
    const leadsTo = control.getAttribute("href") || control.closest("form")?.getAttribute("action");
    const words = control.textContent.replace(/\d/g, "").trim();
    return [control.tagName, control.id, control.name, control.matches("button") && control.value, leadsTo || words].join();
  }
  const alike = (area, name) => [...area.querySelectorAll(CONTROLS)].filter((each) => identity(each) === name);

  function keepPlace(area) {
    const focused = document.activeElement, name = area.contains(focused) && identity(focused);
    const place = Math.max(0, alike(area, name).indexOf(focused));
    const opened = [...area.querySelectorAll("details[open] > summary")].map(identity);
    return function (updated) {
      for (const each of opened) for (const summary of alike(updated, each)) summary.parentNode.open = true;
      if (!name) return;
      const same = alike(updated, name);
      // If it has gone, no other control may stand in for it: Enter would take a step that nobody chose.
      if (!same.length) updated.tabIndex = -1;
      (same[place] || same[0] || updated).focus({ preventScroll: true });
    };
  }

  const places = {};
  document.addEventListener("htmx:beforeSwap", function (event) {
    const { xhr: reply, target } = event.detail;
    if (!isOurs(reply)) event.detail.shouldSwap = false;
    if (!event.detail.shouldSwap) return;
    if (reply.response.includes(`id="${target.id}"`)) {
      places[target.id] = keepPlace(target);
    } else {
      // This address now gives some other page, as it does when a posting has ended.
      event.detail.shouldSwap = false;
      location.reload();
    }
  });
  document.addEventListener("htmx:afterSwap", function (event) {
    places[event.target.id]?.(event.target);
    delete places[event.target.id];
  });

  document.addEventListener("htmx:afterSettle", show);
  document.addEventListener("htmx:afterRequest", function (event) {
    const reply = event.detail.xhr, answered = isOurs(reply) && reply.status >= 200 && reply.status < 300;
    // A record that has passed out of sight answers 404, and the page itself should say so.
    if (isOurs(reply) && reply.status === 404) return location.reload();
    // Someone else has signed in from another tab.
    if ((reply.getResponseHeader("X-Reader") || document.body.dataset.owner) !== document.body.dataset.owner) return location.replace("/");
    if (!answered && lost.hidden) sound([330, 220, 330, 220]);
    if (answered && reply.responseURL.includes("/since/") && reply.response.includes("notice")) sound([660, 440, 660]);
    lost.hidden = answered;
    if (answered) {
      const serverTime = new Date(reply.getResponseHeader("Date") || Date.now());
      document.getElementById("lost-at").textContent = serverTime.toLocaleTimeString("en-GB", { timeZone: "Asia/Kolkata" });
    }
    show();
  });
  show();
})();
