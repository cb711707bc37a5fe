// Narrows the lists to what passes some nodes: those of a typed name, or one that was clicked.

// The nodes, or null for any.
let sought = null;

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
const foldedLabels = data.labels.map(folded);

// A whole name stands for itself alone, or node 1 could not be told from node 10.
function nodesNamed(text) {
  const wanted = folded(text);
  if (wanted === "") return null;
  const ids = [...data.labels.keys()];
  const whole = ids.filter((id) => foldedLabels[id] === wanted);
  return new Set(whole.length ? whole : ids.filter((id) => foldedLabels[id].includes(wanted)));
}

const passesSought = ({ nodes }) => !sought || nodes.some((id) => sought.has(id));

function seek(nodes) {
  sought = nodes;
  document.dispatchEvent(new Event("seek"));
  lightUpPinned();
}

function seekEverything() {
  byId("search").value = "";
  if (sought) seek(null);
}

function seekClickedNode({ target }) {
  const mark = target.closest(".node, .label[data-node]");
  if (!mark) return;
  const id = Number(mark.dataset.node);
  if (sought?.size === 1 && sought.has(id)) return seekEverything();
  byId("search").value = data.labels[id];
  seek(new Set([id]));
}

byId("search").oninput = ({ target }) => seek(nodesNamed(target.value));
document.querySelector("main").addEventListener("click", seekClickedNode);
