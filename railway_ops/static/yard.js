// A yard too big for its frame pans and zooms, and opens on what is wrong. Without this file it still scrolls.
"use strict";
(function () {
  // Down to this scale the labels can still be read, so a yard that nearly fits is shrunk and not scrolled.
  const LEGIBLE = 0.8, LARGEST = 2;
  // Where the reader has moved each yard to, since a live page replaces its drawing.
  const views = {};
  const keyOf = (pane) => pane.parentNode.dataset.yard;
  const natural = (pane, side) => pane.firstElementChild.getAttribute(side);
  const scaleOf = (pane) => pane.firstElementChild.getBoundingClientRect().width / natural(pane, "width");
  const across = (pane) => Math.min(1, (pane.clientWidth - 1) / natural(pane, "width"));
  const resize = (pane, scale) => { pane.firstElementChild.style.width = natural(pane, "width") * scale + "px"; };
  const whole = (pane) => Math.min(across(pane), parseFloat(getComputedStyle(pane).maxHeight) / natural(pane, "height") || 1);
  const remember = (pane) => { views[keyOf(pane)] = { scale: scaleOf(pane), left: pane.scrollLeft, top: pane.scrollTop, wrong: wrongIn(pane) }; };
  const wrongIn = (pane) => [...pane.querySelectorAll(".defective, .disconnected, .suspect, .watched, .asked_for, .focus, .path")]
    .map((each) => each.textContent || each.getAttribute("d")).join();

  function zoom(pane, wanted) {
    const before = scaleOf(pane), scale = Math.max(whole(pane), Math.min(LARGEST, wanted));
    const x = (pane.scrollLeft + pane.clientWidth / 2) / before, y = (pane.scrollTop + pane.clientHeight / 2) / before;
    resize(pane, scale);
    pane.scrollTo(x * scale - pane.clientWidth / 2, y * scale - pane.clientHeight / 2);
    remember(pane);
  }

  function open(pane) {
    const view = views[keyOf(pane)], scale = across(pane) >= LEGIBLE ? across(pane) : 0.9;
    resize(pane, scale);
    const big = pane.scrollWidth > pane.clientWidth || pane.scrollHeight > pane.clientHeight + 1;
    pane.classList.toggle("pannable", big);
    pane.parentNode.querySelector(".zoom").hidden = !big;
    if (!big) return;
    if (view && view.wrong === wrongIn(pane)) {
      resize(pane, view.scale);
      return pane.scrollTo(view.left, view.top);
    }
    const first = [".focus", ".defective, .disconnected", ".suspect, .watched, .asked_for, .clamped", ".path", ".barred", ".track"];
    const target = first.map((each) => pane.querySelector(each)).find(Boolean);
    if (!target) return;
    const box = target.getBoundingClientRect(), frame = pane.getBoundingClientRect();
    pane.scrollBy((box.left + box.right - frame.left - frame.right) / 2, (box.top + box.bottom - frame.top - frame.bottom) / 2);
  }

  // Each drawing is opened when it first has a size, which may be only once a <details> is opened, and on resizing.
  const sizes = new ResizeObserver((changes) => changes.forEach(function ({ target }) {
    const pane = target.querySelector(".pans");
    if (!target.isConnected) return sizes.unobserve(target);
    if (pane.clientWidth && pane.opened !== target.clientWidth) requestAnimationFrame(() => open(pane));
    pane.opened = target.clientWidth;
  }));
  const watch = () => document.querySelectorAll(".yard[data-yard]").forEach(function (figure) {
    if (figure.watched) return;
    figure.watched = true;
    if (figure.clientWidth) open(figure.querySelector(".pans"));
    sizes.observe(figure);
  });
  watch();
  document.addEventListener("htmx:afterSwap", watch);

  const paneOf = (event) => event.target.closest?.(".pans.pannable");
  document.addEventListener("scroll", (event) => paneOf(event) && remember(event.target), true);
  document.addEventListener("click", function (event) {
    const button = event.target.closest("[data-zoom]"), pane = button?.closest(".yard").querySelector(".pans");
    if (pane) zoom(pane, scaleOf(pane) * { in: 1.4, out: 1 / 1.4, whole: 0 }[button.dataset.zoom]);
  });

  // A mouse drags it, and two fingers pinch it. The end of a drag is not a press on the gear under the pointer.
  let dragged = 0, pinch = 0;
  document.addEventListener("mousedown", () => { dragged = 0; });
  document.addEventListener("dragstart", (event) => paneOf(event) && event.preventDefault());
  document.addEventListener("mousemove", function (event) {
    if (event.buttons !== 1 || !event.target.closest?.(".pans.pannable > svg")) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    paneOf(event).scrollBy(-event.movementX, -event.movementY);
  });
  document.addEventListener("click", (event) => paneOf(event) && event.detail && dragged > 6 && event.preventDefault());
  document.addEventListener("touchend", () => { pinch = 0; });
  document.addEventListener("touchmove", function (event) {
    const pane = paneOf(event), [one, other] = event.touches;
    if (!pane || !other) return;
    const apart = Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    if (pinch) zoom(pane, scaleOf(pane) * apart / pinch);
    pinch = apart;
  });
})();
