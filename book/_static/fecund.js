// Narrow the register by paper and by verdict.
function filterRegister(form) {
  const paper = form.querySelector("#filter-paper").value;
  const verdict = form.querySelector("#filter-verdict").value;
  let shown = 0;
  for (const group of document.querySelectorAll(".register")) {
    const chosen = !paper || group.querySelector(".rubric").textContent === paper;
    const rows = [...group.querySelectorAll("tbody tr")];
    for (const row of rows) {
      row.hidden = !chosen || (verdict !== "" && !row.querySelector(`.verdict-${verdict}`));
    }
    const left = rows.filter((row) => !row.hidden).length;
    group.hidden = left === 0;
    shown += left;
  }
  form.querySelector("output").value = `${shown} ${shown === 1 ? "result" : "results"}`;
}

// Only a formula wider than its line may scroll: scrolling moves the baseline.
function markOverflowingMath() {
  for (const span of document.querySelectorAll("span.math")) {
    const formula = span.querySelector("mjx-math");
    const room = span.closest("p, li, dd, div").clientWidth;
    span.classList.toggle("overflows", !!formula && formula.offsetWidth > room + 2);
  }
}

window.addEventListener("load", () => {
  const form = document.getElementById("register-filter");
  if (form) {
    form.addEventListener("change", () => filterRegister(form));
    filterRegister(form);
  }
  window.MathJax?.startup?.promise?.then(markOverflowingMath);
  window.addEventListener("resize", markOverflowingMath);
});
