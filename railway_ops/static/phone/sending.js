// Sending the facts that wait on a phone. Only the service worker does this.
"use strict";
self.sendFacts = (function () {
  const FACTS = "/phone/facts", MINUTE = 60000;

  async function ask(patience, request) {
    const reply = await (await fetch(FACTS, { ...request, signal: AbortSignal.timeout(patience) })).json();
    if (!(reply.csrf || reply.recorded || reply.fields)) throw new Error("Something other than the server has answered.");
    return reply;
  }

  // The phone's clock may be wrong by any amount, so it is read against the server's. If it has also been changed,
  // that was either before the fact was noted or after, and only a time between the two readings can be right.
  function realTime(fact, now) {
    const [before, after] = [fact.noted + fact.clock.ahead, fact.noted + now.ahead];
    const guesses = Math.abs(before - after) < MINUTE ? [before] : [before, after];
    const possible = guesses.filter((time) => fact.clock.read <= time && time <= now.read + MINUTE);
    return possible.length === 1 ? Math.min(possible[0], now.read) : null;
  }

  async function refuse(fact, refusal) {
    await store.change(fact.id, { refusal: refusal });
    // The phone may be back in a pocket by now.
    if (self.Notification?.permission === "granted") {
      await registration.showNotification(refusal.title, { body: fact.about, tag: fact.id, data: "/" });
    }
  }

  async function send(waiting, server, now) {
    const at = waiting.at || realTime(waiting, now);
    if (!at) return refuse(waiting, { code: "clock", title: server.unrecorded, fields: ["at"] });
    const fact = await store.change(waiting.id, { at: at, tried: true, refusal: null });
    if (!fact) return;
    const body = new FormData();
    for (const name of ["id", "user", "number", "step", "text", "caption", "photograph"]) if (fact[name]) body.set(name, fact[name]);
    body.set("at", new Date(at).toISOString());
    const reply = await ask(fact.photograph ? 4 * MINUTE : MINUTE / 2, { method: "POST", body: body, headers: { "X-CSRFToken": server.csrf } });
    if (reply.recorded) {
      store.tell({ sent: { ...fact, photograph: null } });
      await store.remove(fact.id);
    } else {
      await refuse(fact, reply);
    }
  }

  // Rejects if any is left for want of an answer. An outage's page or a proxy's counts as none.
  return async function () {
    const facts = (await store.facts()).filter((fact) => !fact.refusal || fact.refusal.code === "unauthenticated");
    if (!facts.length) return;
    const server = await ask(MINUTE / 2);
    if (!server.user) return Promise.all(facts.filter((fact) => !fact.refusal).map((fact) => refuse(fact, server)));
    const now = await store.setClock(server.now), failures = [];
    // Words go first, so that they never wait for a photograph.
    for (const fact of facts.sort((one, other) => Boolean(one.photograph) - Boolean(other.photograph))) {
      if (fact.user === server.user) await send(fact, server, now).catch((error) => failures.push(error));
    }
    if (failures.length) throw failures[0];
  };
})();
