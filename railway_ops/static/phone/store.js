// What a phone keeps in IndexedDB, for its pages and its service worker alike.
//
// A fact is { id, user, number, about, step, text, caption, photograph }, with:
//   noted     when it was noted, by the phone's clock
//   clock     the last reading of the server's clock before that: { read: its time, ahead: by how much it led the phone's }
//   at        its real time, once that is settled
//   tried     whether it may have reached the server
//   refusal   why it was not recorded. It then waits for its author
"use strict";
self.store = (function () {
  const news = new BroadcastChannel("phone");

  // It is opened for each use, since a connection left open would hold up the wiping at sign-out.
  function within(name, mode, work) {
    return new Promise(function (resolve, reject) {
      const opening = indexedDB.open("phone");
      opening.onupgradeneeded = () => ["facts", "clock"].forEach((each) => opening.result.createObjectStore(each));
      opening.onerror = () => reject(opening.error);
      opening.onsuccess = function () {
        const transaction = opening.result.transaction(name, mode, { durability: "strict" });
        const request = work(transaction.objectStore(name));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
        opening.result.close();
      };
    });
  }
  const write = (work) => within("facts", "readwrite", work).then(() => news.postMessage("changed"));

  return {
    facts: () => within("facts", "readonly", (facts) => facts.getAll()).then((all) => all.sort((one, other) => one.noted - other.noted)),
    add: (fact) => write((facts) => facts.add(fact, fact.id)),
    remove: (id) => write((facts) => facts.delete(id)),
    // Gives the fact as changed; or nothing, if it has been discarded meanwhile.
    async change(id, changes) {
      let changed;
      await write(function (facts) {
        const reading = facts.get(id);
        reading.onsuccess = () => reading.result && facts.put((changed = { ...reading.result, ...changes }), id);
        return reading;
      });
      return changed;
    },
    clock: () => within("clock", "readonly", (clock) => clock.get("last")),
    async setClock(read) {
      const reading = { read: read, ahead: read - Date.now() };
      await within("clock", "readwrite", (clock) => clock.put(reading, "last"));
      return reading;
    },
    tell: (word) => news.postMessage(word),
  };
})();
