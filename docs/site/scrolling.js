// A phone shows no scroll bar, so a table that is wider than the page says so.
document.addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll(".bd-article table")) {
    const scroller = table.closest(".pst-scrollable-table-container") ?? table;
    const hint = document.createElement("div");
    hint.className = "scroll-hint";
    hint.textContent = "Scroll sideways for more columns →";
    hint.hidden = true;
    scroller.before(hint);
    new ResizeObserver(() => {
      hint.hidden = scroller.scrollWidth <= scroller.clientWidth + 1;
    }).observe(scroller);
  }
});
