// The pages work without this script. It checks a file as soon as it is chosen,
// says so while a large one travels, and saves a few clicks.
"use strict";

for (const form of document.querySelectorAll("form.file")) {
  const zone = form.querySelector(".drop");
  const input = zone.querySelector("input");
  const progress = form.querySelector(".progress");
  form.classList.add("scripted");

  input.addEventListener("dragenter", () => zone.classList.add("over"));
  for (const end of ["dragleave", "drop"]) {
    input.addEventListener(end, () => zone.classList.remove("over"));
  }
  input.addEventListener("change", () => {
    const [file] = input.files;
    const limit = Number(input.dataset.maxBytes);
    if (!file) return;
    if (file.size > limit) {
      progress.textContent = `${file.name} is over the limit of ${limit / 2 ** 20} MiB for an upload. Split it into several files.`;
      input.value = "";
      return;
    }
    progress.textContent = `Checking ${file.name}…`;
    form.requestSubmit();
  });
  // After the back button, choosing the same file must count as a change.
  addEventListener("pageshow", () => {
    input.value = "";
    progress.textContent = "";
  });
}

// A file that misses the zone must not take the page's place.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => {
    if (event.dataTransfer.types.includes("Files") && event.target.type !== "file") event.preventDefault();
  });
}

// On a narrow screen, a lineage starts at the sample that it is about.
for (const focus of document.querySelectorAll(".lineage [aria-current]")) {
  const frame = focus.closest(".lineage");
  const box = focus.getBBox();
  frame.scrollLeft = box.x + box.width / 2 - frame.clientWidth / 2;
}

// An editor opens with its cell ready for typing.
for (const editor of document.querySelectorAll(".editor")) {
  editor.addEventListener("toggle", (event) => {
    if (event.newState === "open") editor.querySelector("input:not([type=hidden]), select, textarea")?.focus();
  });
}
