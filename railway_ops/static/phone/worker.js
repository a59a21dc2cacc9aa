// The service worker. It shows push alerts, keeps one dated copy for no signal, and sends what was noted on that.
// It stores no live page, and leaves alone every form, poll and event stream.
"use strict";
importScripts("/static/phone/store.js", "/static/phone/sending.js");

const KEPT = "/phone/kept", CACHE = "kept";
// How long a page may take before the copy is shown, in milliseconds. One bar of signal hangs more often than it fails.
const PATIENCE = 10000;
const NO_SERVER_BEHIND_THE_PROXY = [502, 504];

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

// The kept copy.

async function refreshCopy() {
  const get = (address) => fetch(address, { signal: AbortSignal.timeout(60000) });
  const page = await get(KEPT);
  if (!page.headers.has("X-Needs")) return;
  await store.setClock(Number(page.headers.get("X-Now")));
  const cache = await caches.open(CACHE), needs = page.headers.get("X-Needs").split(" ").map((each) => origin + each);
  const held = (await cache.keys()).map((each) => each.url);
  await Promise.all(needs.filter((each) => !held.includes(each)).map(async function (address) {
    const file = await get(address);
    if (!file.ok) throw new Error(address + " answered " + file.status);
    await cache.put(address, file);
  }));
  // The page goes in last, so that it is never there without its files.
  await cache.put(KEPT, page);
  await Promise.all(held.filter((each) => each !== origin + KEPT && !needs.includes(each)).map((each) => cache.delete(each)));
  store.tell("signal");
}

const kept = (address) => caches.match(address, { ignoreVary: true });

async function whole(request) {
  const reply = await fetch(request);
  if (reply.headers.get("Content-Type")?.startsWith("text/html")) await reply.clone().blob();
  return reply;
}

async function liveOrCopy(request) {
  const live = whole(request), wanted = new URL(request.url);
  if (!(await kept(KEPT))) return live;
  // From the copy there is no limit, or a very slow link could never be got through. The copy stays in view meanwhile.
  const limit = new Promise((resolve) => request.referrer.startsWith(origin + KEPT) || setTimeout(resolve, PATIENCE));
  const reply = await Promise.race([live.catch(() => null), limit]);
  if (reply && !NO_SERVER_BEHIND_THE_PROXY.includes(reply.status)) return reply;
  return Response.redirect(KEPT + "?" + new URLSearchParams({ for: wanted.pathname + wanted.search }));
}

addEventListener("fetch", function (event) {
  const { request } = event, address = new URL(request.url);
  const fromTheCopy = (key) => event.respondWith(kept(key).then((found) => found || fetch(request)));
  if (request.method !== "GET") return;
  if (address.pathname === KEPT) fromTheCopy(KEPT);
  else if (request.mode === "navigate") event.respondWith(liveOrCopy(request));
  else if (address.searchParams.has("kept")) fromTheCopy(request);
  else if (request.destination === "font" && request.referrer.includes("?kept=")) fromTheCopy(request);
});

// Catching up.

// Runs the work once at a time. Those who ask while it runs share one further run.
function inTurn(work) {
  let running = Promise.resolve(), next = null;
  return () => (next ||= running.catch(() => {}).then(function () {
    next = null;
    return (running = work());
  }));
}
const send = inTurn(sendFacts), refresh = inTurn(refreshCopy);
const catchUp = () => send().finally(refresh);
// With no signal it fails, and an open page or the browser's background sync will ask again.
const tryToCatchUp = () => catchUp().catch(() => {});

addEventListener("message", (event) => event.waitUntil(tryToCatchUp()));
addEventListener("sync", (event) => event.waitUntil(catchUp()));

// Push.

addEventListener("push", function (event) {
  const alert = event.data.json();
  // With its id for a tag, an alert that is sent twice shows once.
  const shown = registration.showNotification(alert.title, {
    body: alert.body, tag: alert.id, renotify: true, data: alert.path, icon: "/static/phone/icon-192.png", requireInteraction: true,
  });
  // There is signal now, and may be none at the gear, so the new call goes into the copy at once.
  event.waitUntil(shown.then(() => kept(KEPT)).then((copy) => copy && tryToCatchUp()));
});

addEventListener("notificationclick", function (event) {
  event.notification.close();
  event.waitUntil(clients.openWindow(event.notification.data));
});
