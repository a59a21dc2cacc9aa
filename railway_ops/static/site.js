// The theme, printing, keys, menus, tabs, exports and the clocks. Every page works without this file.
"use strict";
(function () {
  const root = document.documentElement;
  root.classList.add("js");
  root.dataset.theme = localStorage.theme || (matchMedia("(prefers-color-scheme: dark)").matches ? "night" : "day");

  document.addEventListener("click", function (event) {
    if (event.target.closest("[data-theme-switch]")) {
      localStorage.theme = root.dataset.theme = root.dataset.theme === "night" ? "day" : "night";
    }
  });

  document.addEventListener("click", (event) => event.target.closest("[data-print]") && window.print());
  window.addEventListener("load", function () {
    if ("printAtOnce" in document.body.dataset) document.fonts.ready.then(() => window.print());
  });

  document.addEventListener("keydown", function (event) {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("input, textarea, select")) return;
    if (event.key === "/" && document.getElementById("find")) {
      event.preventDefault();
      document.getElementById("find").focus();
    }
    for (const link of document.querySelectorAll("[data-key]")) {
      if (link.dataset.key === event.key.toLowerCase()) link.click();
    }
  });

  // A list that drops down goes away at Escape, or at a press elsewhere.
  const dropped = () => document.querySelectorAll(".menu[open], .chooser[open]");
  document.addEventListener("click", (event) => dropped().forEach((list) => { list.open = list.contains(event.target); }));
  document.addEventListener("keydown", function (event) {
    for (const list of event.key === "Escape" ? dropped() : []) {
      list.open = false;
      list.firstElementChild.focus();
    }
  });

  // On a phone the tabs are one row, which scrolls.
  window.addEventListener("load", function () {
    for (const tab of document.querySelectorAll(".tabs [aria-current]")) tab.parentNode.scrollLeft = tab.offsetLeft - 60;
  });

  // An export takes the filters that are on the screen, whether or not they have been applied.
  document.addEventListener("submit", function (event) {
    if (!event.target.matches("form.exports")) return;
    const filters = new URLSearchParams(new FormData(document.querySelector("form.filters")));
    event.target.action = event.target.action.split("?")[0] + "?" + filters;
  });

  // Clocks count on from the server's figure, since a station PC's own time may be wrong.
  function span(minutes) {
    const hours = Math.floor(minutes / 60), days = Math.floor(hours / 24);
    const values = { days: days, hours: hours % 24, minutes: String(minutes % 60).padStart(hours ? 2 : 1, "0") };
    return document.body.dataset.spans.split("|")[days ? 0 : hours ? 1 : 2].replace(/{(\w+)}/g, (_, name) => values[name]);
  }
  const IST = { timeZone: "Asia/Kolkata", hour: "2-digit", minute: "2-digit" }, loaded = Date.now();
  setInterval(function () {
    const now = document.getElementById("now");
    if (now) now.textContent = new Date(now.dataset.stamp * 1000 + Date.now() - loaded).toLocaleTimeString("en-GB", IST);
    for (const clock of document.querySelectorAll(".clock")) {
      clock.zero = clock.zero || Date.now() - clock.dataset.seconds * 1000;
      clock.textContent = span(Math.max(0, Math.floor((Date.now() - clock.zero) / 60000)));
    }
  }, 1000);
})();
