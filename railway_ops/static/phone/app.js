// On a Maintainer's every page: has the service worker catch up, and shows what was noted and is not yet recorded.
"use strict";
(function () {
  // A browser has none at an address that is not secure.
  if (!navigator.serviceWorker) return;
  navigator.serviceWorker.register("/service-worker.js").catch(() => {});
  const tray = document.getElementById("tray");
  if (!tray) return;
  const copyOf = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);
  const sent = [];
  let unrecorded = [];

  async function catchUp() {
    const registration = await navigator.serviceWorker.ready;
    registration.active.postMessage("catch up");
    // Where the browser offers it, this sends them even after the app is closed.
    if ((await store.facts()).length) registration.sync?.register("facts").catch(() => {});
  }

  // As 2026-01-31T14:05, in IST whatever the phone's own zone.
  const IST = 5.5 * 3600000;
  const inIST = (time) => new Date(time + IST).toISOString().slice(0, 16);

  function draw(fact) {
    const item = copyOf("fact"), part = (selector) => item.querySelector(selector);
    const isSent = sent.includes(fact), refusal = fact.refusal, untimed = refusal?.fields.includes("at");
    const isFinal = refusal && !untimed && refusal.code !== "unauthenticated";
    const time = inIST(fact.at || fact.noted + fact.clock.ahead);
    const again = (changes) => store.change(fact.id, { ...changes, refusal: null }).then(catchUp);
    item.classList.add(isSent ? "success" : refusal ? "error" : "warning");
    part("time").textContent = time.replace(/(\d+)-(\d+)-(\d+)T/, "$3-$2-$1 ");
    Object.assign(part("[data-record]"), { href: "/records/" + fact.number, textContent: fact.about + " · " + fact.number });
    part("[data-words]").textContent = fact.text || fact.caption || "";
    part("[data-reason]").textContent = refusal?.message || "";
    if (refusal && fact.photograph) part("[download]").href = URL.createObjectURL(fact.photograph);
    part("[name=at]").value = time;
    part("form").onsubmit = function (event) {
      event.preventDefault();
      again({ at: Date.parse(event.target.elements.at.value + "+05:30") });
    };
    part("[data-retry]").onclick = () => again({});
    part("[data-retell]").onclick = (event) => again({ step: "remark", text: event.target.dataset.retell });
    part("[data-withdraw]").onclick = () => confirm(tray.dataset.discardWarning) && store.remove(fact.id);
    const holds = {
      [fact.step]: true, sent: isSent, unrecorded: !isSent, waiting: !isSent && !refusal, refused: refusal, reason: refusal?.message,
      untimed: untimed, clock: refusal?.code === "clock", retry: isFinal, retell: isFinal && fact.step === "arrive",
      photograph: refusal && fact.photograph,
      // One that is on its way may be recorded whatever is done here.
      withdraw: refusal || !fact.tried,
    };
    for (const each of item.querySelectorAll("[data-if]")) if (!holds[each.dataset.if]) each.remove();
    return item;
  }

  async function show() {
    const isTheirs = (fact) => !tray.dataset.user || fact.user === tray.dataset.user;
    unrecorded = (await store.facts()).filter((fact) => isTheirs(fact) && !sent.some((each) => each.id === fact.id));
    tray.replaceChildren(...[...sent, ...unrecorded].map(draw));
    tray.dispatchEvent(new CustomEvent("shown", { detail: [...sent, ...unrecorded] }));
  }

  new BroadcastChannel("phone").onmessage = function ({ data }) {
    if (data.sent) sent.push(data.sent);
    if (data === "changed") show();
  };
  tray.addEventListener("noted", catchUp);
  addEventListener("online", catchUp);
  document.addEventListener("visibilitychange", () => document.hidden || catchUp());
  document.addEventListener("htmx:afterSwap", catchUp);
  setInterval(() => unrecorded.some((fact) => !fact.refusal) && catchUp(), 30000);

  // Wherever a live page says that the server has not answered, the copy is one press away.
  for (const notice of document.querySelectorAll("#lost, [data-unsent]")) notice.append(copyOf("to-kept"));

  // It hears before the page's other scripts, which must not clear anything if the answer is no.
  document.addEventListener("submit", function (event) {
    if (event.target.matches("[data-sign-out]") && unrecorded.length && !confirm(tray.dataset.signOutWarning)) {
      event.preventDefault();
      event.stopPropagation();
    }
    // With no signal, a step that is taken at one press would end on the browser's own error page.
    if (event.target.matches("form.press, form.advices") && !(navigator.onLine && document.getElementById("lost").hidden)) {
      event.preventDefault();
      location.assign(copyOf("to-kept").href);
    }
  }, true);

  show();
  catchUp();
})();
