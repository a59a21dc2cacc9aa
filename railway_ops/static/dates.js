// A calendar beside each day-first box, and a time typed alone gets today's date. The boxes work without this file.
"use strict";
(function () {
  const dayFirst = (iso) => iso.slice(0, 10).split("-").reverse().join("-");
  function put(box, text) {
    box.value = text;
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }

  document.addEventListener("click", function (event) {
    const button = event.target.closest("[data-calendar]");
    if (!button) return;
    const box = button.previousElementSibling, [day, time] = box.value.split(" ");
    // It belongs to no form, so that neither a draft nor a summary takes it for an answer.
    const calendar = document.getElementById("calendar") || document.body.appendChild(document.createElement("input"));
    Object.assign(calendar, { id: "calendar", type: "date", tabIndex: -1, ariaHidden: true, className: "unseen" });
    const place = box.getBoundingClientRect();
    Object.assign(calendar.style, { left: place.left + scrollX + "px", top: place.top + scrollY + "px" });
    calendar.value = /^\d\d-\d\d-\d{4}$/.test(day) ? day.split("-").reverse().join("-") : "";
    calendar.onchange = function () {
      put(box, calendar.value && dayFirst(calendar.value) + (box.dataset.date === "moment" ? " " + (time || "") : ""));
      box.focus();
    };
    calendar.getBoundingClientRect(); // The picker opens where the input was last laid out.
    calendar.showPicker();
  });

  document.addEventListener("change", function (event) {
    const time = event.target.dataset.date === "moment" && event.target.value.trim().match(/^(\d\d?)[:.]?(\d\d)$/);
    if (!time) return;
    const now = new Date(document.getElementById("now").dataset.stamp * 1000 + performance.now());
    // Where a time still to come is wanted, 00:30 typed at 23:00 is tomorrow's.
    const clock = now.toLocaleTimeString("en-GB", { timeZone: "Asia/Kolkata" }).slice(0, 5), typed = `${time[1].padStart(2, "0")}:${time[2]}`;
    if (event.target.closest("[data-ahead]") && typed < clock) now.setTime(now.getTime() + 86400000);
    const day = now.toLocaleDateString("en-GB", { timeZone: "Asia/Kolkata" }).replaceAll("/", "-");
    put(event.target, `${day} ${typed}`);
  });
})();
