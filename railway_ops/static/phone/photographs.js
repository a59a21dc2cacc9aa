// Shrinks a photograph as soon as it is chosen, so that it goes over 2G. Without this file it goes whole.
"use strict";
(function () {
  const MOST_BYTES = 150000;
  // The longer side in pixels, and the JPEG quality. The first that fits is taken.
  const TRIES = [[1600, 0.8], [1600, 0.6], [1280, 0.6], [1024, 0.6], [800, 0.5]];
  const done = new WeakSet();

  async function shrunk(file) {
    // This turns it upright as the camera's note says. That note, with the place and the time, is not carried over.
    const picture = await createImageBitmap(file), canvas = document.createElement("canvas");
    let small;
    for (const [side, quality] of TRIES) {
      const scale = Math.min(1, side / Math.max(picture.width, picture.height));
      canvas.width = Math.round(picture.width * scale) || 1;
      canvas.height = Math.round(picture.height * scale) || 1;
      const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff", imageSmoothingQuality: "high" });
      pen.fillRect(0, 0, canvas.width, canvas.height);
      pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
      small = await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", quality));
      if (small.size <= MOST_BYTES) break;
    }
    picture.close();
    return new File([small], file.name.replace(/(\.\w+)?$/, ".jpg"), { type: "image/jpeg" });
  }

  document.addEventListener("change", async function ({ target: input }) {
    if (!input.dataset.shrinking) return;
    const [file] = input.files;
    if (!file || file.size <= MOST_BYTES) return input.setCustomValidity("");
    if (done.has(file)) return;
    input.setCustomValidity(input.dataset.shrinking);
    // What the browser cannot read goes as it is, and the server says what is wrong with it.
    const result = await shrunk(file).catch(() => file);
    if (input.files[0] !== file) return;
    const chosen = new DataTransfer();
    chosen.items.add(result);
    input.files = chosen.files;
    done.add(input.files[0]);
    input.setCustomValidity("");
    for (const name of ["input", "change"]) input.dispatchEvent(new Event(name, { bubbles: true }));
  });
})();
