// Lays out one route alone, so that it reads in order: in rows that wind down, or as a ring.

const ROOM_FOR_A_NAME = 190;
const LARGEST_RING = 30;

// Returns each node's place, as `layOut` does.
function layOutRoute(data, route, frame) {
  const ids = [...new Set(route.nodes)];
  const closed = ids.length < route.nodes.length;
  if (closed && ids.length > LARGEST_RING) return layOut(data, [[route]], frame);
  const places = closed ? inARing(ids.length) : inWindingRows(ids.length, frame);
  return new Map(ids.map((id, index) => [id, places[index]]));
}

function inWindingRows(count, { width, height }) {
  const most = Math.max(2, Math.floor(width / ROOM_FOR_A_NAME) + 1, Math.sqrt((count * width) / height / 2));
  const rows = Math.ceil(count / Math.ceil(most));
  const columns = Math.ceil(count / rows);
  return Array.from({ length: count }, (_, index) => {
    const [row, along] = [Math.floor(index / columns), (index % columns) / (columns - 1)];
    return { x: row % 2 ? 1 - along : along, y: rows > 1 ? row / (rows - 1) : 0.5 };
  });
}

// Out along the top and back along the bottom, which leaves the outside clear for names.
function inARing(count) {
  if (count <= 2) return [{ x: 0, y: 0.5 }, { x: 1, y: 0.5 }];
  const row = (length, y) => Array.from({ length }, (_, index) => ({ x: length > 1 ? index / (length - 1) : 0.5, y }));
  return [...row(Math.ceil(count / 2), 0), ...row(Math.floor(count / 2), 1).reverse()];
}
