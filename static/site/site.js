"use strict";

// A page that has stopped updating must not look as if it were current.
document.addEventListener("htmx:afterRequest", (event) => {
  const status = event.detail.xhr.status;
  document.getElementById("out-of-touch").hidden = status >= 200 && status < 300;
});

// After a row is added the page comes back at its form, ready for the next one.
const addForm = location.hash.startsWith("#add-") && document.getElementById(location.hash.slice(1));
if (addForm) {
  window.addEventListener("load", () => {
    (addForm.querySelector("[aria-invalid=true]") ?? addForm.querySelector("input[type=text]"))?.focus();
  });
}

// A large file takes a while to send and read, and a second click would send it twice.
document.addEventListener("submit", (event) => {
  if (![...event.target.querySelectorAll("[type=file]")].some((box) => box.files.length)) return;
  document.getElementById("sending").hidden = false;
  setTimeout(() => event.submitter?.setAttribute("disabled", ""));
});
window.addEventListener("pageshow", (event) => event.persisted && !document.getElementById("sending").hidden && location.reload());
