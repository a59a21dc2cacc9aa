// Moves through a replay. The server has drawn every yard (see evidence/replay/reel.py): this only swaps the drawings.
// Without this file, the same controls are links.
"use strict";
(function () {
  if (!document.getElementById("reel")) return;
  const { pieces, drawings, cuts } = JSON.parse(document.getElementById("reel").textContent);
  const replay = document.getElementById("replay"), slider = replay.querySelector("[type=range]");
  const rows = [...replay.querySelectorAll("[data-at]")], yards = [...replay.querySelectorAll("[data-station]")];
  const drawingAt = (yard, at) => cuts[yard.dataset.station].findLast(([from]) => from <= at)[1];
  let place = Number(replay.dataset.place), settling;

  // Each gear's title has its name and its state.
  const gearIn = (yard) => [...yard.querySelectorAll("svg[role=group] > :is(a, g), .listed")];
  const wordsOf = (gear) => gear.getAttribute("title") || gear.querySelector("title")?.textContent || gear.textContent;

  function redraw(yard, drawing) {
    const before = new Set(gearIn(yard).map(wordsOf)), wasOpen = yard.querySelector("details")?.open;
    const pane = yard.querySelector(".pannable");
    const wasWhole = pane && pane.scrollWidth <= pane.clientWidth && pane.scrollHeight <= pane.clientHeight + 1;
    yard.innerHTML = drawings[drawing].flatMap(([from, to]) => pieces.slice(from, to)).join("");
    // What has changed is ringed, and a big yard opens on it.
    for (const gear of gearIn(yard)) gear.classList.toggle("focus", !before.has(wordsOf(gear)));
    if (wasOpen) yard.querySelector("details")?.setAttribute("open", "");
    // yard.js fits a new drawing to its frame at this word, as it does on a live desk.
    document.dispatchEvent(new Event("htmx:afterSwap"));
    if (wasWhole) yard.querySelector("[data-zoom=whole]")?.click();
  }

  function moveTo(wanted) {
    const to = Math.max(0, Math.min(rows.length - 1, wanted));
    if (to === place) return;
    const changed = yards.filter((yard) => drawingAt(yard, to) !== drawingAt(yard, place));
    replay.querySelectorAll(".focus").forEach((gear) => gear.classList.remove("focus"));
    changed.forEach((yard) => redraw(yard, drawingAt(yard, to)));
    if (yards.length > 1) changed[0]?.parentNode.scrollIntoView({ block: "nearest" });
    rows[place].removeAttribute("aria-current");
    place = to;
    mark();
    // A browser allows only so many changes of address in a second, and a slider makes more.
    clearTimeout(settling);
    settling = setTimeout(settle, 200);
  }

  function mark() {
    const row = rows[place], list = row.parentNode;
    row.setAttribute("aria-current", "step");
    list.scrollTop = row.offsetTop - Math.max(0, list.clientHeight - row.offsetHeight) / 2;
    document.getElementById("moment").textContent = row.dataset.at;
    slider.value = place;
    slider.setAttribute("aria-valuetext", `${row.dataset.at} ${row.querySelector("p").innerText}`);
    for (const button of replay.querySelectorAll("[data-move]")) {
      button.setAttribute("aria-disabled", !rows[place + Number(button.dataset.move)]);
    }
  }

  // The address names the moment, so it can be sent to someone, and Back from a record returns to it.
  function settle() {
    const address = new URL(location);
    if (address.search) address.searchParams.set("at", rows[place].id);
    address.hash = address.search ? "" : rows[place].id;
    history.replaceState(null, "", address);
    if (document.activeElement !== slider) replay.querySelector("[role=status]").textContent = slider.getAttribute("aria-valuetext");
  }

  slider.addEventListener("input", () => moveTo(slider.valueAsNumber));
  replay.addEventListener("click", function (event) {
    const button = event.target.closest("[data-move]"), row = event.target.closest("[data-at]");
    if (!(button || row) || event.target.closest(".told a")) return;
    event.preventDefault();
    moveTo(button ? place + Number(button.dataset.move) : rows.indexOf(row));
  });
  document.addEventListener("keydown", function (event) {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    // In a box the arrows move the caret, and in a big yard they pan it.
    if (!by || event.altKey || event.ctrlKey || event.metaKey || event.target.closest("input, select, .pannable")) return;
    event.preventDefault();
    moveTo(place + by);
  });

  mark();
  const named = rows.findIndex((row) => `#${row.id}` === location.hash);
  if (named >= 0) moveTo(named);
})();
