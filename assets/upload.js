// Sends dropped or chosen files to the server in slices, and reports to the `upload-status` store.
// They become one dataset, or join the one that the page's upload zone names. A slice that fails
// is sent again, so an upload survives a restart.
(() => {
  "use strict";

  const PATIENCE_MS = 10 * 60 * 1000; // without any progress
  const SLICE_TIMEOUT_MS = 2 * 60 * 1000;
  const SMALLEST_SLICE = 64 * 1024;

  class Refusal extends Error {
    constructor(message, status) {
      super(message);
      this.status = status;
    }
  }

  let current = null; // the address of the upload under way
  let isCancelled = false;
  let waiting = 0;
  let queue = Promise.resolve();

  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const prefix = () =>
    JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;

  function report(status) {
    const data = { fraction: null, message: "", dataset: null, ...status };
    window.dash_clientside.set_props("upload-status", { data });
  }

  // One try. Resolves to null where another try may succeed.
  async function attempt(method, url, body) {
    let response, answer;
    try {
      response = await fetch(url, { method, body, signal: AbortSignal.timeout(SLICE_TIMEOUT_MS) });
      answer = await response.text();
    } catch {
      return null;
    }
    if ([408, 502, 503, 504].includes(response.status)) return null;
    try {
      answer = JSON.parse(answer);
    } catch {
      throw new Refusal(`The server refused the upload (HTTP ${response.status}).`, response.status);
    }
    if (!response.ok) throw new Refusal(answer.message, response.status);
    return answer;
  }

  async function persist(action, onRetry) {
    const deadline = Date.now() + PATIENCE_MS;
    for (let wait = 250; Date.now() < deadline; wait = Math.min(2 * wait, 4000)) {
      if (isCancelled) throw new Refusal("The upload was cancelled.");
      const answer = await action();
      if (answer) return answer;
      await onRetry();
      await pause(wait);
    }
    throw new Refusal("The server could not be reached. Check the connection and try again.");
  }

  // `fetch` fails alike for a lost server and for a file that can no longer be read.
  async function checkReadable(file) {
    try {
      await file.slice(0, 1).arrayBuffer();
    } catch {
      throw new Refusal(
        `'${file.name}' cannot be read. It may be a folder, or have changed since you chose it.`,
      );
    }
  }

  async function send(files, name, addTo) {
    const total = files.reduce((sum, file) => sum + file.size, 0);
    let sent = 0;
    const show = (message = "") =>
      report({ state: "sending", name, fraction: total ? sent / total : 0, message });
    const retrying = () => show("The connection was interrupted. Trying again…");

    show();
    for (const file of files) await checkReadable(file);
    const list = JSON.stringify({ files: files.map((f) => ({ name: f.name, size_bytes: f.size })) });
    const upload = await persist(() => attempt("POST", `${prefix()}uploads`, list), retrying);
    current = `${prefix()}uploads/${upload.id}`;

    let sliceBytes = upload.slice_bytes;
    const shrink = () => (sliceBytes = Math.max(sliceBytes / 2, SMALLEST_SLICE));
    for (const [index, file] of files.entries()) {
      for (let offset = 0; offset < file.size; ) {
        const put = async () => {
          const started = Date.now();
          const slice = file.slice(offset, offset + sliceBytes);
          const answer = await attempt("PUT", `${current}/${index}/${offset}`, slice);
          if (Date.now() - started > SLICE_TIMEOUT_MS / 8) shrink(); // a slow line
          return answer;
        };
        try {
          const next = await persist(put, () => checkReadable(file).then(retrying));
          sent += next.offset - offset;
          offset = next.offset;
          show();
        } catch (error) {
          // A proxy may take less at once than we do: nginx's default is 1 MB.
          if (error.status !== 413 || sliceBytes <= SMALLEST_SLICE) throw error;
          shrink();
        }
      }
    }
    return addTo ? upload : persist(() => attempt("POST", `${current}/finish`), retrying);
  }

  function abandon() {
    if (current) fetch(current, { method: "DELETE", keepalive: true }).catch(() => {});
  }

  async function upload(files, addTo) {
    const name = files.length === 1 ? files[0].name : `${files.length} files`;
    isCancelled = false;
    try {
      const done = await send(files, name, addTo).catch((error) => {
        if (error.status !== 404) throw error;
        return send(files, name, addTo); // the server cleared it during a long interruption
      });
      if (addTo) report({ state: "arrived", name, id: done.id, query: addTo });
      else report({ state: "done", name: done.name, fraction: 1, dataset: done.dataset });
    } catch (error) {
      abandon();
      report({ state: "error", name, message: error.message });
    } finally {
      current = null;
      waiting -= 1;
    }
  }

  function enqueue(fileList) {
    const files = Array.from(fileList);
    if (!files.length) return;
    const addTo = document.getElementById("upload-zone")?.dataset.addQuery;
    document.querySelector(".toast")?.remove();
    waiting += 1;
    queue = queue.then(() => upload(files, addTo));
  }

  const picker = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  picker.addEventListener("change", () => {
    enqueue(picker.files);
    picker.value = ""; // so that the same file can be chosen again
  });
  document.addEventListener("click", (event) => {
    if (event.target.closest?.("#upload-button")) picker.click();
    if (event.target.id === "job-cancel") isCancelled = true;
  });

  // Other drop targets, such as a dcc.Upload, mark the events that they handle.
  const isOurs = (event) => event.dataTransfer?.types.includes("Files") && !event.defaultPrevented;
  function highlight(on) {
    document.body.classList.toggle("dragging", on);
    document.getElementById("upload-zone")?.classList.toggle("dragging", on);
  }
  window.addEventListener("dragover", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    highlight(true);
  });
  window.addEventListener("dragleave", (event) => event.relatedTarget || highlight(false));
  window.addEventListener("drop", (event) => {
    highlight(false);
    if (!isOurs(event)) return;
    event.preventDefault();
    enqueue(event.dataTransfer.files);
  });

  window.addEventListener("beforeunload", (event) => waiting && event.preventDefault());
  window.addEventListener("pagehide", abandon);
})();
