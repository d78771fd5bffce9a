// A log travels in one request. dcc.Upload would drop a file that is too large without a word.
(function () {
  "use strict";
  const MOST_MB = 11;

  function refuseLarge(event) {
    if (!event.target.closest?.(".log-upload")) return;
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    if (files.reduce((bytes, file) => bytes + file.size, 0) <= MOST_MB * 1e6) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.remove("dragging");
    event.target.value = "";
    window.windash.tell(`The log is larger than ${MOST_MB} MB. Pack it as .zip, and add that.`);
  }
  window.addEventListener("change", refuseLarge, true);
  window.addEventListener("drop", refuseLarge, true);
})();
