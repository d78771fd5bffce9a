// Shows the state that the server reports: stale results, a running job, an invalid setting.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const byId = (id) => document.getElementById(id);
  const setText = (id, text) => byId(id).textContent === text || (byId(id).textContent = text);
  const setProps = (id, props) => dash_clientside.set_props(id, props);
  const flag = (name, on) => document.body.classList.toggle(name, Boolean(on));
  let running = null;
  let started = 0;
  let invalid = {};
  let place = null;

  windash.tell = function (text, action) {
    document.querySelector(".toast")?.remove();
    const toast = Object.assign(document.createElement("div"), { className: "toast", role: "alert" });
    const button = document.createElement("button");
    Object.assign(button, { className: action ? "button" : "button quiet", onclick: action?.run });
    button.append(action?.label ?? "Close");
    toast.append(text, button);
    toast.toggleAttribute("data-passing", Boolean(action));
    toast.addEventListener("click", () => toast.remove());
    document.body.append(toast);
  };

  function showStage(stage, done) {
    const seconds = running ? Math.floor((Date.now() - started) / 1000) : 0;
    setText("job-stage", `${stage}…`);
    setText("job-time", seconds ? `${seconds} s` : "");
    if (done == null) byId("job-bar").removeAttribute("value");
    else byId("job-bar").value = done;
  }

  function stopShowingJob() {
    running = null;
    flag("working", false);
  }

  function markInvalid() {
    for (const field of document.querySelectorAll("#panel [data-param]")) {
      const { param, key } = field.dataset;
      const isSet = key === undefined || field.querySelector("input")?.value;
      if (param === invalid.setting && isSet) {
        field.dataset.error = invalid.reason;
        field.closest("details")?.setAttribute("open", "");
      } else delete field.dataset.error;
    }
  }

  document.addEventListener("windash-slots", () => invalid.setting && markInvalid());

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.windash = {
    showState(state) {
      if (!state) return;
      document.title = `${state.title} · windash`;
      // A message stays until it is closed or the user goes elsewhere. An offer passes.
      document.querySelector(state.place === place ? ".toast[data-passing]" : ".toast")?.remove();
      place = state.place;
      flag("stale", state.stale);
      flag("with-panel", state.panel && !state.present);
      document.documentElement.classList.toggle("presenting", state.present);
      invalid = { setting: state.invalid, reason: state.reason };
      markInvalid();
      windash.isHolding = state.held;
      const revision = String(state.revision ?? "");
      const isNoted = new URLSearchParams(location.search).get("revision") === revision;
      const isBusy = state.job || state.download;
      const mustNote = revision && !isNoted && state.href === location.href && !isBusy;
      document.body.dataset.drawn = isBusy || mustNote ? "" : state.href;
      if (state.job) {
        const same = running?.page === state.job.page && running.query === state.job.query;
        if (!same) {
          showStage(state.stage);
          setProps("job-request", { data: state.job });
        }
      } else if (running && !running.action) {
        setProps("job-request", { data: null }); // nobody is waiting for it any more
      }
      if (state.download) {
        windash.download(state.download, state.query);
        windash.go({}, { replace: true });
      }
      if (mustNote) windash.go({ params: { revision } }, { replace: true });
    },
    showRequest(request) {
      [running, started] = [request, Date.now()];
      flag("working", request);
      if (request?.action) showStage("Starting");
    },
    showProgress(progress) {
      if (!progress) return;
      showStage(progress.queued ? "Waiting for other jobs" : progress.stage, progress.done);
    },
    showOutcome(outcome) {
      if (outcome?.request?.nonce === running?.nonce) stopShowingJob();
    },
    showRemark(remark) {
      if (remark?.go) windash.go(remark.go, { replace: true });
      if (remark?.text) windash.tell(remark.text);
    },
    showUpload(upload) {
      if (!upload) return;
      flag("uploading", upload.state === "sending");
      if (upload.state === "sending") {
        showStage(upload.message || `Uploading ${upload.name}`, upload.fraction);
      }
      if (upload.state === "error") windash.tell(upload.message);
      if (upload.state === "arrived") {
        const request = { page: "data", query: upload.query, action: "add", payload: upload.id };
        setProps("job-request", { data: { ...request, nonce: String(Date.now()) } });
      }
      if (upload.state === "done") {
        windash.go({ page: "overview", params: { dataset: upload.dataset } });
      }
    },
  };

  document.addEventListener("click", (event) => {
    if (event.target.id !== "job-cancel" || !running) return;
    stopShowingJob();
    windash.tell("Cancelled.", { label: "Start again", run: () => windash.go({}) });
  });

  document.addEventListener("keydown", ({ key }) => {
    const presenting = document.documentElement.classList.contains("presenting");
    if (key === "Escape" && presenting) windash.go({ params: { present: null } });
  });
})();
