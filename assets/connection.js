// Dash gives up silently when a callback's request fails. This says so on the page, waits for the
// server to return, and sends the request again.
(() => {
  "use strict";

  const MAX_RESENDS = 3; // a request that itself brings the server down must not do so for ever
  const SUSPICIOUS_MS = 4000;
  const GATEWAY_ERRORS = [502, 503, 504];
  const plainFetch = window.fetch.bind(window);
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  let comeback = null;

  function show(text, action) {
    document.getElementById("connection-notice")?.remove();
    const notice = Object.assign(document.createElement("div"), { id: "connection-notice" });
    notice.setAttribute("role", "alert");
    notice.style.cssText = `position: fixed; z-index: 10000; left: 50%; top: 64px;
      transform: translateX(-50%); display: flex; align-items: center; gap: 16px;
      padding: 12px 18px; border-radius: 10px; background: #14212b; color: #fff; font-size: 14px;
      box-shadow: 0 8px 28px rgb(20 33 43 / 30%)`;
    notice.append(text);
    if (action) {
      const button = Object.assign(document.createElement("button"), { textContent: action });
      button.style.cssText = `padding: 6px 12px; border: 0; border-radius: 6px; background: #fff;
        color: #14212b; font: inherit; font-weight: 600; cursor: pointer; white-space: nowrap`;
      button.addEventListener("click", () => location.reload());
      notice.append(button);
    }
    document.body.append(notice);
    return notice;
  }

  async function isAnswering(url) {
    try {
      const response = await plainFetch(url, { signal: AbortSignal.timeout(5000) });
      return "status" in (await response.json()); // if it is unwell, its pages will say why
    } catch {
      return false;
    }
  }

  async function awaitServer(healthUrl) {
    let notice = null;
    await pause(200);
    for (let wait = 500; !(await isAnswering(healthUrl)); wait = Math.min(1.5 * wait, 3000)) {
      notice ??= show("The server does not answer. This page will carry on when it is back.");
      await pause(wait);
    }
    notice?.remove();
  }

  const serverIsBack = (prefix) =>
    (comeback ??= awaitServer(`${prefix}health`).finally(() => (comeback = null)));

  async function explain(response) {
    if (response.status === 401) return show("You are signed out.", "Sign in");
    const answer = await response.clone().json().catch(() => ({}));
    show(answer.message ?? `The server refused a request (HTTP ${response.status}).`, "Reload");
  }

  window.fetch = async (resource, options) => {
    const [prefix, rest] = String(resource).split("_dash-update-component");
    if (rest === undefined) return plainFetch(resource, options);
    for (let resends = 0; ; resends += 1) {
      // Over a dead network a request does not fail: it hangs.
      const watch = setInterval(() => serverIsBack(prefix), SUSPICIOUS_MS);
      try {
        const response = await plainFetch(resource, options);
        if (!GATEWAY_ERRORS.includes(response.status)) {
          await response.clone().arrayBuffer(); // the connection can also break mid-answer
          if (!response.ok) await explain(response);
          return response;
        }
      } catch (error) {
        if (error.name === "AbortError") throw error;
      } finally {
        clearInterval(watch);
      }
      if (resends === MAX_RESENDS) {
        show("The server could not complete a request.", "Reload");
        throw new TypeError("The server did not answer");
      }
      await serverIsBack(prefix);
    }
  };
})();
