// A drill's window. The server says whose turn it is, cues.js finds the press on their page, and this points at it.
"use strict";
(function () {
  const [guide, ring, prompt, doIt] = ["guide", "ring", "prompt", "do"].map((id) => document.getElementById(id));
  const seatOf = (user) => document.querySelector(`.seat[data-user="${user}"]`);
  const frameOf = (user) => seatOf(user).querySelector("iframe");
  // The stream is the visitor's own, and says nothing of a drill's stations. So the pages are told from here to look.
  const pages = new BroadcastChannel("stream");
  // How long a live page is given to show the next step's button, before its seat is taken to a page that has it.
  const PATIENCE = 1200;
  let turn, said, began, mayLead, cue, place, asked = 0, isUnsure, isSilent;

  function show(user) {
    const seat = seatOf(user), side = seat.parentNode, frame = frameOf(user);
    for (const each of side.querySelectorAll(".seat")) each.hidden = each !== seat;
    for (const name of side.querySelectorAll("[data-show]")) name.setAttribute("aria-pressed", name.dataset.show === user);
    for (const each of document.querySelectorAll(".side")) each.classList.toggle("front", each === side);
    if (!frame.src) frame.src = user === turn.user ? turn.page : frame.dataset.src;
  }

  function begin() {
    turn = JSON.parse(document.getElementById("turn").dataset.cue);
    [said, began, mayLead] = [document.getElementById("turn").outerHTML, Date.now(), true];
    for (const seat of document.querySelectorAll(".seat")) seat.classList.toggle("acting", seat.dataset.user === turn.user);
    show(turn.user);
  }

  async function ask() {
    const mine = ++asked;
    const reply = await fetch(guide.dataset.address).catch(() => null), text = await reply?.text().catch(() => "");
    if (mine !== asked) return;
    if (reply?.status === 204 || reply?.status === 404) return location.reload();
    isSilent = !(reply?.ok && text);
    const latest = !isSilent && new DOMParser().parseFromString(text, "text/html").getElementById("turn");
    if (latest && latest.outerHTML !== said) {
      document.getElementById("turn").replaceWith(latest);
      begin();
      pages.postMessage("look");
    }
    isUnsure = isSilent;
    // A step may also be taken in another window, or be overtaken by the clock.
    setTimeout(() => mine === asked && ask(), 5000);
  }

  function goThere() {
    const frame = frameOf(turn.user), here = frame.contentDocument?.location;
    mayLead = false;
    frame.page = null;
    frame.contentWindow.location.assign(here && here.pathname + here.search === turn.page ? turn.step : turn.page);
  }

  function fill() {
    cue.element.value = cue.label;
    cue.element.dispatchEvent(new Event("input", { bubbles: true }));
    // So that someone who would rather type writes over it.
    if (cue.element.name !== "pin" && cue.element.matches(":focus")) cue.element.select();
  }

  function watch(frame) {
    const page = (frame.page = frame.contentDocument);
    if (!page) return;
    page.addEventListener("click", function (event) {
      // Someone who is looking round is not pulled away.
      mayLead = false;
      page.getElementById("refusal")?.toggleAttribute("data-read", true);
      if (cue?.verb === "fill" && event.target === cue.element) fill();
      unsettle();
    });
    page.addEventListener("scroll", point, true);
    frame.contentWindow.addEventListener("beforeunload", function () {
      frame.page = null;
      unsettle();
      // A download leaves the page where it was.
      setTimeout(() => frame.contentDocument === page && (frame.page = page), 10000);
    });
    isUnsure = true;
    ask();
  }

  function unsettle() {
    place = null;
    ring.removeAttribute("data-settled");
  }

  // An element of a seat's page, which is drawn to a scale, as a box in this window.
  function boxOf(element, frame) {
    const outer = frame.getBoundingClientRect(), inner = element.getBoundingClientRect(), scale = outer.width / frame.offsetWidth;
    const box = new DOMRect(outer.x + inner.x * scale, outer.y + inner.y * scale, inner.width * scale, inner.height * scale);
    const middle = box.x + box.width / 2;
    box.isInView = box.top >= outer.top && box.bottom <= outer.bottom + 1 && middle > outer.left && middle < outer.right;
    box.isLow = box.bottom > outer.bottom - 50;
    return box;
  }

  function draw(box, words) {
    const label = ring.firstElementChild;
    ring.hidden = !box?.isInView;
    ring.toggleAttribute("data-settled", !ring.hidden && place === JSON.stringify(box) + words);
    place = JSON.stringify(box) + words;
    if (ring.hidden) return;
    Object.assign(ring.style, { left: `${box.x - 5}px`, top: `${box.y - 5}px`, width: `${box.width + 10}px`, height: `${box.height + 10}px` });
    ring.classList.toggle("low", box.isLow);
    label.textContent = words;
    label.style.left = `${Math.min(-3, innerWidth - box.x - label.offsetWidth - 8)}px`;
  }

  function point() {
    const frame = frameOf(turn.user), page = frame.contentDocument, before = cue;
    const isShown = !seatOf(turn.user).hidden && getComputedStyle(frame).visibility === "visible";
    const isReady = page && frame.page === page && !isUnsure && !page.querySelector("form[aria-busy]");
    cue = turn.step && isReady && isShown ? cues.find(page, turn) : null;
    let isLost = Boolean(turn.step) && !cue && (isReady || !isShown || !page);
    if (isLost && isShown && mayLead) {
      if (Date.now() - began > PATIENCE) goThere();
      isLost = false;
    }
    if (cue && cue.element !== before?.element) {
      const box = boxOf(cue.element, frame);
      if (!box.isInView || box.isLow) cue.element.scrollIntoView({ block: "center", inline: "center" });
    }
    const words = cue ? guide.dataset[cue.verb].replace("{label}", () => cue.label) : isLost ? guide.dataset.lost : "";
    const isReading = cue?.verb === "read";
    if (isLost || isReading) draw(Object.assign(doIt.getBoundingClientRect(), { isInView: true }), words);
    else draw(cue && boxOf(cue.element, frame), words);
    const news = isSilent ? guide.dataset.silent : words, offer = doIt.dataset[isLost ? "go" : isReading ? "on" : "do"];
    if (prompt.textContent !== news) prompt.textContent = news;
    if (doIt.textContent !== offer) doIt.textContent = offer;
    prompt.classList.toggle("beside-the-ring", !ring.hidden && !isSilent);
    doIt.setAttribute("aria-disabled", !cue && !isLost);
  }

  doIt.addEventListener("click", function () {
    if (doIt.getAttribute("aria-disabled") === "true") return;
    if (!cue) {
      show(turn.user);
      const page = frameOf(turn.user).contentDocument;
      if (!page || !cues.find(page, turn)) goThere();
    } else if (cue.verb === "answer") {
      cue.element.scrollIntoView({ block: "center" });
      (cue.element.querySelector("input, textarea, select") || cue.element).focus();
    } else {
      // A point on the yard is SVG, which has no click() of its own.
      cue.element.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true }));
    }
    unsettle();
  });

  for (const name of document.querySelectorAll("[data-show]")) name.addEventListener("click", () => show(name.dataset.show));
  for (const frame of document.querySelectorAll(".seat iframe")) {
    frame.addEventListener("load", () => frame.src && watch(frame));
    if (frame.contentDocument?.readyState === "complete" && frame.contentDocument.URL !== "about:blank") watch(frame);
  }
  begin();
  setInterval(point, 60);
})();
