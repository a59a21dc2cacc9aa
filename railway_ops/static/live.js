// What calls for this person: the count in the tab's title, the sound, and the warning that the server is lost.
"use strict";
(function () {
  if (!document.getElementById("attention")) return;
  const title = document.title, lost = document.getElementById("lost"), silent = document.getElementById("silent");
  const audio = new AudioContext();
  const heardKey = "heard " + document.body.dataset.owner;

  // A browser keeps a page silent until someone has touched it.
  audio.onstatechange = () => { if (audio.state === "running") silent.hidden = true; };
  for (const touch of ["click", "keydown"]) document.addEventListener(touch, () => audio.resume());

  function sound(pitches) {
    silent.hidden = audio.state === "running";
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

  document.addEventListener("htmx:afterSettle", show);
  document.addEventListener("htmx:afterRequest", function (event) {
    const reply = event.detail.xhr, answered = reply.status >= 200 && reply.status < 300;
    // A record that has passed out of sight answers 404, and the page itself should say so.
    if (reply.status === 404) return location.reload();
    // Someone else has signed in from another tab.
    if ((reply.getResponseHeader("X-Reader") || document.body.dataset.owner) !== document.body.dataset.owner) return location.replace("/");
    if (!answered && lost.hidden) sound([330, 220, 330, 220]);
    if (reply.status === 200 && reply.responseURL.includes("/since/") && reply.response.includes("notice")) sound([660, 440, 660]);
    lost.hidden = answered;
    if (answered) {
      const serverTime = new Date(reply.getResponseHeader("Date") || Date.now());
      document.getElementById("lost-at").textContent = serverTime.toLocaleTimeString("en-GB", { timeZone: "Asia/Kolkata" });
    }
    show();
  });
  show();
})();
