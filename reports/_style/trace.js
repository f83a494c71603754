// Pointing at a quoted number, or giving it the focus, shows where it came from.
(() => {
  const values = JSON.parse(document.getElementById("values").textContent);
  const tip = Object.assign(document.createElement("span"), { id: "about-value", role: "tooltip", hidden: true });

  function line(tag, text) {
    const element = Object.assign(document.createElement(tag), { textContent: text });
    tip.append(element);
    return element;
  }

  function show(event) {
    const number = event.target.closest?.(".value");
    const about = number && values[number.dataset.name];
    if (tip.contains(event.target)) return;
    tip.previousElementSibling?.removeAttribute("aria-describedby");
    tip.hidden = !about;
    if (!about) return;
    tip.replaceChildren();
    line("code", number.dataset.name);
    line("span", about.value);
    if (about.earlier) line("span", about.earlier);
    if (about.cell) line("a", `Made by ${about.title}`).href = `#code-${about.cell}`;
    number.after(tip); // so that the Tab key reaches its link
    number.setAttribute("aria-describedby", tip.id);
    const box = number.getBoundingClientRect();
    const fitsBelow = box.bottom + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(4, Math.min(box.left, document.documentElement.clientWidth - tip.offsetWidth - 4))}px`;
    tip.style.top = `${fitsBelow ? box.bottom : box.top - tip.offsetHeight}px`;
  }

  // Not every browser opens the folds round the target of a link.
  function unfold(id) {
    const target = document.getElementById(decodeURIComponent(id));
    for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  }

  addEventListener("mouseover", show);
  addEventListener("focusin", show);
  addEventListener("keydown", (event) => { if (event.key === "Escape") tip.hidden = true; });
  addEventListener("scroll", () => { tip.hidden = true; show({ target: document.activeElement }); });
  addEventListener("click", (event) => unfold(event.target.closest("a[href^='#']")?.hash.slice(1) ?? ""));
})();
