// Asks the browser for a push subscription, and sends it with the form that turns alerts on.
"use strict";
(function () {
  const form = document.querySelector("[data-push-key]");
  if (!form.elements.endpoint || !window.PushManager) return;
  form.querySelector("[data-able]").hidden = false;
  form.querySelector("[data-unable]").hidden = true;

  async function subscribe() {
    // First, since Safari asks only in direct answer to a press.
    if ((await Notification.requestPermission()) !== "granted") throw new Error("Notifications are not allowed.");
    const { pushManager } = await navigator.serviceWorker.ready;
    // An old one may be dead, or made for a key that has since been replaced.
    await (await pushManager.getSubscription())?.unsubscribe();
    const { endpoint, keys } = (await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: form.dataset.pushKey })).toJSON();
    for (const [name, value] of Object.entries({ endpoint: endpoint, p256dh: keys.p256dh, auth: keys.auth })) form.elements[name].value = value;
    form.submit();
  }

  form.addEventListener("submit", function (event) {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    subscribe().catch(function () {
      form.ariaBusy = null;
      form.querySelector("[data-failed]").hidden = false;
    });
  });
})();
