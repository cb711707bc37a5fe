// The best weight against the path's length.

function drawCurve(data, currentLength) {
  const curve = byId("curve");
  const { width, height } = curve.viewBox.baseVal;
  const [side, top, bottom] = [30, 22, height - 28];
  const count = data.lengths.length;
  const points = data.lengths.flatMap(({ paths }, index) => (paths.length ? [{ l: index + 1, weight: paths[0].weight }] : []));
  // The difference of two halves cannot overflow.
  const halves = points.map((point) => point.weight / 2);
  const [least, most] = [Math.min(...halves), Math.max(...halves)];
  const xOf = (l) => side + (width - 2 * side) * (count > 1 ? (l - 1) / (count - 1) : 0.5);
  const yOf = (weight) => bottom - (bottom - top) * (most > least ? (weight / 2 - least) / (most - least) : 0.5);
  const emphasis = (l) => (l === currentLength ? "current" : "");
  const step = Math.ceil(count / 10);
  const ticks = data.lengths.map((_, index) => index + 1).filter((l) => l % step === 0);
  const describe = ({ l, weight }) => `${counted(l, "edge")}: ${everyDigit(weight)}`;
  const boxOf = ({ l, weight }) => {
    const across = textWidth(formatWeight(weight), 11, 600) + 4;
    return boxAround(clamp(xOf(l), across / 2, width - across / 2), yOf(weight) - 9, across, 12);
  };
  const named = points.filter(({ l }) => l === currentLength);
  for (const point of count <= 6 ? points : []) {
    if (!named.some((other) => overlap(boxOf(point), boxOf(other)))) named.push(point);
  }

  curve.setAttribute("aria-label", `Best weight by path length. ${points.map(describe).join("; ")}`);
  refill(curve, [
    svg("line", { class: "axis", x1: 0, x2: width, y1: height - 18, y2: height - 18 }),
    ...ticks.map((l) => svg("text", { class: emphasis(l), x: xOf(l), y: height - 3 }, [l])),
    svg("polyline", { points: points.map(({ l, weight }) => `${xOf(l)},${yOf(weight)}`).join(" ") }),
    ...points.map((point) =>
      svg("circle", { class: emphasis(point.l), cx: xOf(point.l), cy: yOf(point.weight), r: count > 30 ? 2 : 3.5 }, [
        svg("title", {}, [describe(point)]),
      ]),
    ),
    ...named.map((point) => svg("text", { class: emphasis(point.l), x: boxOf(point).x, y: boxOf(point).y }, [formatWeight(point.weight)])),
  ]);
}
