// Lists of paths, communities or routes. Pointing at a row, or moving to it, lights it up in the
// picture, and pressing it keeps it lit.

const MOST_ROWS = 1000;

let pinned = null;

function pin(row) {
  pinned?.button.setAttribute("aria-pressed", false);
  pinned = row;
  pinned?.button.setAttribute("aria-pressed", true);
  lightUpPinned();
  document.dispatchEvent(new Event("pin"));
}

const lightUpPinned = () => lightUp(pinned?.subject);

const chainOf = (data, nodes) => nodes.flatMap((id) => [joint(data), html("bdi", {}, [data.labels[id]])]).slice(1);

function drawList(id, items, noteIfEmpty, describe) {
  refill(byId(id), items.slice(0, MOST_ROWS).map((item, index) => drawRow(index, describe(item, index))));
  const unlisted = items.length > MOST_ROWS ? `${items.length - MOST_ROWS} more are drawn but not listed.` : "";
  byId(`${id}-note`).textContent = items.length ? unlisted : noteIfEmpty;
}

function drawRow(index, { subject, weight, text, rank = index + 1 }) {
  // A list is one stop for the Tab key. The arrow keys move within it.
  const button = html("button", { type: "button", "aria-pressed": false, tabindex: index === 0 ? 0 : -1 }, [
    html("span", { class: subject.colour ? "rank coloured" : "rank" }, [rank]),
    html("span", { class: "route" }, text),
    html("span", { class: "weight", title: weight }, [formatWeight(weight)]),
  ]);
  if (subject.colour) button.style.setProperty("--colour", subject.colour);
  button.onpointerenter = button.onfocus = () => lightUp(subject);
  button.onpointerleave = button.onblur = lightUpPinned;
  button.onclick = () => pin(pinned?.button === button ? null : { button, subject });
  button.onkeydown = moveFocus;
  return html("li", {}, [button]);
}

function moveFocus(event) {
  const row = event.currentTarget.parentElement;
  const next = {
    ArrowUp: row.previousElementSibling,
    ArrowDown: row.nextElementSibling,
    Home: row.parentElement.firstElementChild,
    End: row.parentElement.lastElementChild,
  }[event.key]?.firstElementChild;
  if (!next) return;
  event.preventDefault();
  for (const stop of row.parentElement.querySelectorAll('[tabindex="0"]')) stop.tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
}
