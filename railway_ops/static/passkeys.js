// Passkeys. It is a module, so it runs once however often a live page draws its button again.
const bytes = (text) => Uint8Array.from(atob(text.replace(/-/g, "+").replace(/_/g, "/")), (char) => char.charCodeAt(0));
const text = (buffer) => btoa(String.fromCharCode(...new Uint8Array(buffer))).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");

function put(form, name, value) {
  const input = form.querySelector('input[name="' + name + '"]') || form.appendChild(document.createElement("input"));
  Object.assign(input, { type: "hidden", name: name, value: value });
}

// The form goes without its PIN, and the server answers with the words to sign.
document.addEventListener("click", function (event) {
  const form = event.target.closest("[data-ask-passkey]")?.form;
  if (!form) return;
  put(form, "passkey", "ask");
  Object.assign(form.elements.pin, { value: "", required: false });
  form.requestSubmit();
  form.elements.pin.required = true;
});

async function ask(button) {
  const form = button.form, publicKey = JSON.parse(button.dataset.options), failed = document.querySelector("[data-passkey-failed]");
  publicKey.challenge = bytes(publicKey.challenge);
  for (const each of [publicKey.user || [], publicKey.allowCredentials || publicKey.excludeCredentials].flat()) each.id = bytes(each.id);
  button.disabled = failed.hidden = true;
  try {
    const { rawId, response } = await navigator.credentials[publicKey.user ? "create" : "get"]({ publicKey: publicKey });
    const sent = {
      credential: rawId,
      client_data: response.clientDataJSON,
      attestation: response.attestationObject,
      authenticator_data: response.authenticatorData,
      signature: response.signature,
      user: response.userHandle,
    };
    for (const [name, value] of Object.entries(sent)) if (value) put(form, "passkey_" + name, text(value));
    // A field of the form that is carried here may itself be named "submit".
    HTMLFormElement.prototype.submit.call(form);
  } catch {
    // A browser does not say whether the person cancelled or has no passkey here.
    failed.hidden = false;
    failed.scrollIntoView({ block: "nearest" });
  }
  button.disabled = false;
}

const button = document.querySelector("[data-options]");
if (button) {
  // Otherwise Back would land on a sending, which the browser cannot show again.
  history.replaceState(null, "", location.href);
  button.addEventListener("click", () => ask(button));
  if ("atOnce" in button.dataset) ask(button);
}
