// Keeping a page live: the stream, the count in the tab's title, the sound, the warning that the server is lost, and the focus.
"use strict";
(function () {
  const tabs = new BroadcastChannel("stream");
  // A page with no reader may mean that someone has signed out, which the other tabs should find at once.
  if (!document.getElementById("attention")) return tabs.postMessage("lost");
  const title = document.title, lost = document.getElementById("lost"), silent = document.getElementById("silent");
  const lostAt = document.getElementById("lost-at"), audio = new AudioContext();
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

  document.addEventListener("htmx:afterRequest", function (event) {
    const reply = event.detail.xhr, answered = isOurs(reply) && reply.status >= 200 && reply.status < 300;
    // A record that has passed out of sight answers 404, and the page itself should say so.
    if (isOurs(reply) && reply.status === 404) return location.reload();
    // Someone else has signed in from another tab.
    if ((reply.getResponseHeader("X-Reader") || document.body.dataset.owner) !== document.body.dataset.owner) return location.replace("/");
    if (!answered) {
      warn();
    } else if (!missed) {
      const serverTime = new Date(reply.getResponseHeader("Date") || Date.now());
      lostAt.textContent = serverTime.toLocaleTimeString("en-GB", { timeZone: "Asia/Kolkata" });
    }
    if (answered && reply.responseURL.includes("/since/") && reply.response.includes("notice")) sound([660, 440, 660]);
    show();
  });

  // htmx would poll on a chain of timers, which a hidden tab runs once a minute. A timer set by a reply is not slowed.
  const LIVE = "[hx-trigger$='every 2s']", WHOLE_EVERY = 600000;
  let asking, busy, again, missed, streaming, poll, looked = Date.now(), drawn = looked;
  document.addEventListener("htmx:confirm", (event) => !asking && event.target.matches(LIVE) && event.preventDefault());
  // htmx never settles a request whose reply it failed to show.
  document.addEventListener("htmx:onLoadError", () => { busy = false; warn(); });

  function warn() {
    if (lost.hidden) sound([330, 220, 330, 220]);
    [missed, lost.hidden] = [true, false];
    plan();
  }

  function plan() {
    clearTimeout(poll);
    if (missed || !streaming) poll = setTimeout(look, 2000);
  }

  async function look() {
    again = busy;
    if (busy) return;
    clearTimeout(poll);
    // Now and then it is drawn whole, for what time alone has changed. That also keeps its session alive.
    const whole = (looked = Date.now()) - drawn > WHOLE_EVERY;
    const address = (part) => part.getAttribute("hx-get").replace(/beat=\d+/, whole ? "beat=" : "$&");
    if (whole) drawn = looked;
    [busy, asking, missed] = [true, true, false];
    const replies = [...document.querySelectorAll(LIVE)].map((part) => htmx.ajax("get", address(part), { source: part }));
    asking = false;
    await Promise.allSettled(replies);
    [busy, lost.hidden] = [false, !missed];
    show();
    again ? look() : plan();
  }

  // Tabs share one stream, as a browser has only six connections to a host. The last to claim it holds it, and passes
  // on each word. Web Locks would do this only over https, and a shared worker only off Android.
  let source, claim, alarm, tries = 0;
  const say = (word) => { tabs.postMessage(word); hear(word); };

  function take() {
    claim = 0;
    say(Date.now() + Math.random());
    source = new EventSource("/stream");
    source.onmessage = (event) => say(event.data);
    source.onerror = () => say("lost");
  }

  // A word is "look", a heartbeat's time of day, "lost", or a tab's claim, which is a number.
  function hear(word) {
    const isClaim = typeof word === "number", wasStreaming = streaming;
    if (isClaim && source && word < claim) return;
    streaming = !isClaim && word !== "lost";
    clearTimeout(alarm);
    // After two missed heartbeats, a proxy is holding them back, or the link or the holder has died.
    if (word !== "lost") alarm = setTimeout(say, 12000, "lost");
    else alarm = setTimeout(take, Math.min(60, 2 ** tries++) * 500 * (1 + Math.random()));
    if (!streaming) {
      source?.close();
      [source, claim] = [null, word];
      if (wasStreaming) isClaim ? plan() : look();
    } else if (word === "look" || !wasStreaming) {
      look();
    } else {
      tries = 0;
      if (!busy && !missed) lostAt.textContent = word;
      // Any page but the desk may show a neighbouring station, of which the stream says nothing.
      if (Date.now() - looked > (location.pathname === "/" ? WHOLE_EVERY : 12000)) look();
    }
  }

  document.addEventListener("DOMContentLoaded", function () {
    tabs.onmessage = (event) => hear(event.data);
    plan();
    take();
    addEventListener("offline", () => say("lost"));
    addEventListener("online", take);
    addEventListener("pagehide", () => source && tabs.postMessage("lost"));
    // A phone stops a hidden page altogether.
    document.addEventListener("visibilitychange", () => document.hidden || look());
  });
  show();
})();
