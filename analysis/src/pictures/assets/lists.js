// Lists of paths, communities or routes. Pointing at a row, or moving to it, lights it up in the
// picture, and pressing it keeps it lit.

const MOST_ROWS = 1000;

// What is kept lit.
let pinned = null;
const buttons = new WeakMap();

function pin(subject) {
  buttons.get(pinned)?.setAttribute("aria-pressed", false);
  pinned = subject;
  buttons.get(pinned)?.setAttribute("aria-pressed", true);
  lightUpPinned();
  document.dispatchEvent(new Event("pin"));
}

const lightUpPinned = () => lightUp(pinned);

// The list alone moves. On a phone, the page would carry the picture out of sight.
function scrollListTo(subject) {
  const list = buttons.get(subject).closest("ol");
  const [row, room] = [buttons.get(subject), list].map((element) => element.getBoundingClientRect());
  if (row.top < room.top || row.bottom > room.bottom) list.scrollTop += row.top - room.top;
}

const chainOf = (data, nodes) => nodes.flatMap((id) => [joint(data), html("bdi", {}, [data.labels[id]])]).slice(1);

function drawList(id, items, noteIfEmpty, describe) {
  const found = [...items.entries()].filter(([, item]) => passesSought(item));
  const rows = found.slice(0, MOST_ROWS).map(([number, item]) => ({ rank: number + 1, ...describe(item, number) }));
  refill(byId(id), rows.map(drawRow));
  const notes = [
    sought && `${found.length} of ${items.length} with \u201c${byId("search").value.trim()}\u201d.`,
    found.length > MOST_ROWS && `${found.length - MOST_ROWS} more are drawn but not listed.`,
  ];
  byId(`${id}-note`).textContent = items.length ? notes.filter(Boolean).join(" ") : noteIfEmpty;
}

// `details` are shown while the row is pressed.
function drawRow({ subject, weight, text, rank, details = [] }, index) {
  // A list is one stop for the Tab key. The arrow keys move within it.
  const button = html("button", { type: "button", "aria-pressed": subject === pinned, tabindex: index === 0 ? 0 : -1 }, [
    html("span", { class: subject.colour ? "rank coloured" : "rank" }, [rank]),
    html("span", { class: "route" }, text),
    html("span", { class: "weight", title: everyDigit(weight) }, [formatWeight(weight)]),
  ]);
  buttons.set(subject, button);
  if (subject.colour) button.style.setProperty("--colour", subject.colour);
  button.onpointerenter = button.onfocus = () => lightUp(subject);
  button.onpointerleave = button.onblur = lightUpPinned;
  button.onclick = () => pin(pinned === subject ? null : subject);
  button.onkeydown = moveFocus;
  return html("li", {}, [button, ...details]);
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
